use crate::{
    browser::clock,
    console::stores::{Jobs, Meters, Polled, Preferences, Selection},
    shelf::Shelf,
};
use leptos::prelude::*;
use meterscope_bus::{Line, device::Device, modbus::Server};
use meterscope_codec::{
    Conversation, Frame, Overview, capture::Entry, command::Route, mbus::Address, profile::Library,
};

/// The stores that an action works with. A job outlives its screen, so it cannot ask the context later.
#[derive(Clone, Copy)]
pub struct Desk {
    pub jobs: Jobs,
    pub preferences: Preferences,
    pub meters: Meters,
    pub selection: Selection,
    pub polled: Polled,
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
        let profile = self.selection.profile.get_untracked().ok_or("Choose the device's profile first.")?;
        Ok(Device { profile, route: self.route()?, library: self.library() })
    }

    /// Shows what the device at `route` answered, and enters a Modbus unit and its reading in the list.
    pub(super) fn take_replies(self, route: Route, line: Line, entries: Vec<Entry>) -> Result<(), String> {
        if let (Route::Modbus(framing, unit), false) = (route, entries.is_empty()) {
            let key = self.meters.list.write().enter_unit(framing, unit, line)?;
            self.selection.adopt_pick(route, key);
            let mut options = untrack(|| self.shelf.options());
            options.profile = self.meters.list.read_untracked().row(key).and_then(|row| row.profile.clone());
            let is_picked = options.profile.is_some();
            let mut conversation = Conversation::new(options);
            entries.iter().for_each(|entry| conversation.push(entry.clone()));
            let (frames, library): (Vec<Frame>, _) = (conversation.frames().collect(), self.library());
            let mut list = self.meters.list.write();
            if let Some(detected) =
                frames.iter().find_map(|frame| library.for_registers(frame.modbus()?)).filter(|_| !is_picked)
            {
                list.set_profile(key, Some(detected.id().into()));
            }
            Overview::of(&frames).inspect(|overview| list.enter_overview(key, overview, clock::now()));
        }
        self.selection.show(route, entries);
        Ok(())
    }
}
