//! The chosen meter. It is always one whose address is typed in, so that a write goes to the meter on screen.

use super::{
    console::Console,
    host::Topic,
    notes::{Choice, Replies},
    order::Aim,
};
use crate::{
    device::Device,
    site::{Edit, Row, RowKey},
    unit::Run,
};
use meterscope_codec::{
    command::Route,
    mbus::{ALL_WITH_REPLY, Address},
    profile::{Library, Profile},
};
use std::{ops::RangeInclusive, sync::Arc};

impl Console {
    /// Types in the meter's address and line settings. One that only sends has none, and is just shown.
    pub fn choose(&self, key: RowKey) {
        let Some(row) = self.list().row(key).cloned() else { return };
        if let Some(route) = row.route() {
            self.host().point_at(route, row.line);
        }
        self.pin(key);
    }

    pub(super) fn pin(&self, key: RowKey) {
        let typed = self.host().route().ok();
        self.change_site(|state| state.notes.chosen = Some(Choice { typed, key }));
        self.host().redraw(Topic::Notes);
    }

    /// The listed meter that is on screen while `typed` is typed in.
    pub fn chosen(&self, typed: Option<Route>) -> Option<RowKey> {
        let state = self.site();
        let choice = state.notes.chosen.filter(|choice| choice.typed == typed);
        // Of several devices that have had one unit, only the choice tells which is meant.
        let pinned = choice.and_then(|choice| state.list.row(choice.key)).filter(|row| !has_left(row, typed));
        pinned.or_else(|| state.list.row_at(typed?)).map(|row| row.key)
    }

    pub(super) fn aim_at(&self, route: Route) -> Aim {
        let list = self.list();
        let chosen = self.chosen(Some(route)).and_then(|key| list.row(key));
        let row = chosen.filter(|row| row.route().is_some()).or_else(|| list.row_at(route));
        Aim { route, key: row.map(|row| row.key) }
    }

    pub(super) fn row_of(&self, aim: Aim) -> Option<Row> {
        self.list().row(aim.key?).cloned()
    }

    /// The ID of the profile that is picked by hand for the meter at `route`, or "none".
    pub fn picked(&self, route: Route) -> Option<String> {
        match self.row_of(self.aim_at(route)) {
            Some(row) => row.profile,
            None => self.site().notes.early_pick_at(route),
        }
    }

    /// For the meter whose address is typed in. None leaves the profile to detection.
    pub fn pick_profile(&self, profile: Option<String>) {
        let Ok(route) = self.host().route() else { return };
        match self.aim_at(route).key {
            Some(key) => self.edit(Edit::Profile(key, profile)).unwrap_or_default(),
            None => self.change_site(|state| state.notes.early_pick = profile.map(|id| (route, id))),
        }
        self.dismiss();
        self.host().redraw(Topic::Notes);
    }

    /// The profile in use for the meter at `route`, picked or detected.
    pub fn profile(&self, route: Route, library: &Library) -> Option<Arc<Profile>> {
        if let Some(id) = self.picked(route) {
            return library.get(&id).cloned();
        }
        let row = self.row_of(self.aim_at(route))?;
        if let Some(proof) = self.site().notes.proofs.get(&row.key) {
            return Some(proof.profile.clone());
        }
        match row.identity {
            Some(identity) => library.for_meter(identity).cloned(),
            None => library.get(row.proven_profile()?).cloned(),
        }
    }

    pub(super) fn device(&self, route: Route) -> Result<Device, String> {
        let library = self.host().options().library;
        let profile = self.profile(route, &library).ok_or("Read the device first, or choose its profile.")?;
        Ok(Device { profile, route, library })
    }

    /// What the meter at `route` has answered since its last whole readout.
    pub fn replies(&self, route: Route) -> Option<Replies> {
        self.site().notes.replies_of(self.aim_at(route).sender()).cloned()
    }

    /// The registers that answered the latest scan of `unit`.
    pub fn scanned(&self, unit: u8) -> Vec<Run> {
        self.site().notes.scanned.get(&unit).cloned().unwrap_or_default()
    }

    /// What each run of addresses answered in the latest primary scan.
    pub fn answers(&self) -> Vec<(RangeInclusive<u8>, String)> {
        self.site().notes.answers.clone()
    }
}

/// The meter has got another address since it was chosen.
fn has_left(row: &Row, typed: Option<Route>) -> bool {
    match typed {
        _ if row.route().is_none() => false,
        Some(Route::Mbus(Address::Primary(ALL_WITH_REPLY))) => row.is_unit(),
        Some(Route::Mbus(Address::Primary(primary))) => row.seen_address() != Some(primary),
        Some(Route::Mbus(Address::Secondary(mask))) => {
            !row.identity.is_some_and(|own| mask.selects(own) || own.selects(mask))
        }
        Some(Route::Modbus(_, unit)) => row.address != Some(unit),
        None => true,
    }
}
