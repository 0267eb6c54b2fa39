//! The list that the demo starts with, and the bus that it comes back to.

use super::{console::Console, sites::DEMO_SITE};
use crate::{
    Line,
    sim::{Bus, DEMO_METER_PLAN, DEMO_UNIT_PLAN, demo_bus},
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

    /// Gives the meters of a new demo `bus` the addresses and rates at which the open demo site last saw them, so
    /// that what the user has written to them lasts as the list does.
    #[doc(hidden)]
    pub fn restore_demo_bus(&self, bus: &mut Bus) {
        let list = self.list();
        if !list.is_demo() {
            return;
        }
        for meter in &mut bus.meters {
            let Some(row) = list.meters_with_id(meter.identity.id).next() else { continue };
            meter.primary = row.seen_address().unwrap_or(meter.primary);
            meter.line = row.line.unwrap_or(meter.line);
        }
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
