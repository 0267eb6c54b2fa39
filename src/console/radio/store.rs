//! The stick that the user has named, and the radio meter that is on screen.

use crate::console::stores::{Connection, Preferences, State};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::Job,
    radio::{Mode, Stick},
    site::RowKey,
};

#[derive(Clone, Copy)]
pub struct Walk {
    /// Never stored: another stick may be plugged in next time, and would transmit this one's commands.
    pub(super) stick: RwSignal<Option<Stick>>,
    pub(super) mode: RwSignal<Mode>,
    pub(super) chosen: RwSignal<Option<RowKey>>,
}

impl Walk {
    pub fn new(connection: Connection, preferences: Preferences) -> Self {
        let stick = RwSignal::default();
        // A stick might transmit the requests of another protocol.
        Effect::new(move || {
            let had_stick = !preferences.is_wireless() && stick.try_update(Option::take).flatten().is_some();
            if had_stick && matches!(*connection.state.read_untracked(), State::Open(_) | State::Unplugged) {
                connection.disconnect();
            }
        });
        Self { stick, mode: RwSignal::new(Mode::T1AndC1), chosen: RwSignal::default() }
    }

    pub(super) fn name_stick(self, stick: Option<Stick>) {
        self.mode.set(stick.and_then(|stick| stick.modes().next()).unwrap_or(Mode::T1AndC1));
        self.stick.set(stick);
    }

    pub(super) fn job(self) -> Result<Job, String> {
        let unnamed =
            "Choose your stick first. It is not probed for: some sticks transmit whatever they are sent.";
        Ok(Job::Receive(self.stick.get_untracked().ok_or(unnamed)?, self.mode.get_untracked()))
    }
}
