//! The list that the demo starts with.

use super::{console::Console, sites::DEMO_SITE};
use crate::{
    Line,
    sim::{DEMO_METER_PLAN, DEMO_UNIT_PLAN, demo_bus},
    site::{Edit, Endpoint, Row, SiteEvent},
};
use meterscope_codec::Protocol;

impl Console {
    /// Lists the demo bus's meters, if the demo's own site is open and has none. Nothing is sent.
    #[doc(hidden)]
    pub fn list_demo_meters(&self) {
        if self.open_site() != DEMO_SITE || !self.list().rows().is_empty() {
            return;
        }
        let options = self.host().options();
        for event in demo_events(self.host().settings().line) {
            // An empty site has room for them all.
            self.apply(event, &options).ok();
        }
        // The user has imported nothing that they could want to undo.
        self.change_site(|state| state.list.forget_last_import());
        self.redraw_and_save_list();
    }
}

/// The plan, and the M-Bus meters where a scan would find them, so that their differences from it show at once.
fn demo_events(line: Line) -> Vec<SiteEvent> {
    let bus = demo_bus(line);
    let mut plan = Vec::new();
    let mut sightings = Vec::new();
    for (id, place, address) in DEMO_METER_PLAN {
        let Some(meter) = bus.meters.iter().find(|meter| meter.identity.id == id) else { continue };
        let mut row = planned(Protocol::Mbus, place, address);
        row.identity = Some(meter.identity);
        plan.push(row);

        let endpoint = Endpoint::mbus(Some(meter.identity), Some(meter.primary), meter.line);
        sightings.push(SiteEvent::Answered(Box::new(endpoint.into())));
    }
    plan.extend(DEMO_UNIT_PLAN.map(|(unit, place)| planned(Protocol::ModbusRtu, place, unit)));

    let mut events = vec![SiteEvent::Edited(Edit::Import(plan))];
    events.extend(sightings);
    events
}

fn planned(protocol: Protocol, place: &str, address: u8) -> Row {
    let mut row = Row::default();
    row.protocol = protocol;
    row.label = place.into();
    row.address = Some(address);
    row
}
