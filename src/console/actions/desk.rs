use crate::{
    browser::clock,
    console::stores::{Jobs, Meters, Polled, Preferences, Selection, Units},
    shelf::Shelf,
};
use leptos::prelude::*;
use meterscope_bus::{Line, device::Device, modbus::Server, unit::Visit};
use meterscope_codec::{capture::Entry, command::Route, mbus::Address, profile::Library};

/// The stores that an action works with. A job outlives its screen, so it cannot ask the context later.
#[derive(Clone, Copy)]
pub struct Desk {
    pub jobs: Jobs,
    pub preferences: Preferences,
    pub meters: Meters,
    pub selection: Selection,
    pub polled: Polled,
    pub units: Units,
    pub shelf: Shelf,
}

impl Desk {
    pub fn from_context() -> Self {
        Self {
            jobs: expect_context(),
            preferences: expect_context(),
            meters: expect_context(),
            selection: expect_context(),
            polled: expect_context(),
            units: expect_context(),
            shelf: expect_context(),
        }
    }

    pub(super) fn library(self) -> Library {
        self.shelf.profiles.library.get_untracked()
    }

    pub(super) fn route(self) -> Result<Route, String> {
        untrack(|| self.preferences.route())
    }

    pub(super) fn address(self) -> Result<Address, String> {
        match self.route()? {
            Route::Mbus(address) => Ok(address),
            Route::Modbus(..) => Err("This is for M-Bus meters.".into()),
        }
    }

    pub fn server(self) -> Result<Server, String> {
        match self.route()? {
            Route::Modbus(framing, unit) => Ok(Server { framing, unit }),
            Route::Mbus(_) => Err("This is for Modbus devices.".into()),
        }
    }

    /// The chosen meter with its profile.
    pub fn device(self) -> Result<Device, String> {
        let profile =
            self.selection.profile.get_untracked().ok_or("Read the device first, or choose its profile.")?;
        Ok(Device { profile, route: self.route()?, library: self.library() })
    }

    /// Shows what the device at `route` answered, and enters a Modbus unit and its reading in the list.
    pub(super) fn take_replies(self, route: Route, line: Line, entries: Vec<Entry>) -> Result<(), String> {
        if let (Route::Modbus(framing, unit), false) = (route, entries.is_empty()) {
            let (options, picked) = untrack(|| (self.shelf.options(), self.selection.picked_at(route)));
            let whole = self.selection.behind_proof(route, entries.clone());
            let visit = Visit::new(Server { framing, unit }, line, whole, picked);
            let key = visit.enter_in(&mut self.meters.list.write(), &options, clock::now())?;
            self.selection.adopt_pick(route, key);
        }
        self.selection.show(route, entries);
        Ok(())
    }
}
