//! The chosen meter, for the views.

use super::{handle::ConsoleHandle, preferences::Preferences};
use crate::{decode_settings::DecodeSettings, frames::Capture};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Intent, Replies, Topic},
    modbus::Server,
    site::{Readout, Row, RowKey},
};
use meterscope_codec::{
    Conversation, Options,
    command::Route,
    modbus::Table,
    profile::{KnownSettings, Profile},
};
use std::sync::Arc;

/// The parts of the console that say anything about the chosen meter.
const METER_TOPICS: [Topic; 2] = [Topic::List, Topic::Session];

/// Registers to read, as typed.
#[derive(Clone)]
pub struct RegisterRange {
    pub table: Table,
    pub address: String,
    pub quantity: String,
}

/// The meter whose address is typed in, or whose row was clicked.
#[derive(Clone, Copy)]
pub struct Selection {
    handle: ConsoleHandle,
    preferences: Preferences,
    /// None while the typed address is not valid.
    pub route: Memo<Option<Route>>,
    /// None if the meter is not in the list.
    pub row: Memo<Option<Row>>,
    /// The key of `row`.
    pub key: Memo<Option<RowKey>>,
    /// The ID of a profile picked by hand, or [`Options::NO_PROFILE`]. None if the profile is to be detected.
    pub picked_profile: Memo<Option<String>>,
    /// The profile in use, picked or detected.
    pub profile: Memo<Option<Arc<Profile>>>,
    /// What it has answered since its last whole readout.
    pub replies: Memo<Option<Replies>>,
    /// The meter whose readout is shown although a later attempt has failed, or a new visit has begun.
    pub shows_earlier: RwSignal<Option<RowKey>>,
    /// Its replies, or else its readout.
    pub capture: Capture,
    /// What is typed into the form that reads single registers.
    pub registers: RwSignal<RegisterRange>,
}

/// Profiles cannot be compared, but an edited profile is a new allocation.
fn profile_identity(profile: &Option<Arc<Profile>>) -> Option<*const Profile> {
    profile.as_ref().map(Arc::as_ptr)
}

impl Selection {
    pub(super) fn new(
        handle: ConsoleHandle,
        preferences: Preferences,
        decode_settings: DecodeSettings,
    ) -> Self {
        let route = Memo::new(move |_| preferences.route().ok());
        let key = Memo::new(move |_| handle.tracked(&METER_TOPICS).chosen(route.get()));
        let row = Memo::new(move |_| handle.tracked(&METER_TOPICS).list().row(key.get()?).cloned());
        let picked_profile = Memo::new(move |_| handle.tracked(&METER_TOPICS).picked_profile(route.get()?));
        let profile = Memo::new_with_compare(
            move |_| {
                handle.tracked(&METER_TOPICS).profile(route.get()?, &decode_settings.profiles.library.read())
            },
            |old, new| old.map(profile_identity) != new.map(profile_identity),
        );
        let selection = Self {
            handle,
            preferences,
            route,
            row,
            key,
            picked_profile,
            profile,
            replies: Memo::new(move |_| handle.tracked(&METER_TOPICS).replies(route.get()?)),
            shows_earlier: RwSignal::default(),
            capture: Capture::of_one_meter(),
            registers: RwSignal::new(RegisterRange {
                table: Table::Holding,
                address: "0".into(),
                quantity: "1".into(),
            }),
        };

        // These two change only what is drawn: the frames on screen, and the field that is marked in them.
        let readout = Memo::new(move |_| selection.shown_readout());
        Effect::new(move || selection.show_frames(readout, decode_settings.options()));
        Effect::new(move || {
            key.track();
            selection.capture.field.set(Vec::new());
        });
        selection
    }

    /// The listed readout, if it is the present one or the user has asked to see it.
    fn shown_readout(self) -> Option<Readout> {
        let key = self.key.get()?;
        let shows_earlier = self.shows_earlier.get() == Some(key);
        let list = self.handle.tracked(&METER_TOPICS).list();
        let row = list.row(key)?;
        if shows_earlier || list.has_present_readout(row) { row.readout().cloned() } else { None }
    }

    fn show_frames(self, readout: Memo<Option<Readout>>, mut options: Options) {
        let conversation = match (self.replies.get(), readout.get()) {
            (Some(replies), _) => {
                let detected = self.profile.read().as_ref().map(|profile| profile.id().into());
                options.profile = self.picked_profile.get().or(detected);
                let mut conversation = Conversation::new(options);
                for entry in replies.entries {
                    conversation.push(entry);
                }
                conversation
            }
            (None, Some(readout)) => readout.conversation(&options),
            (None, None) => Conversation::new(options),
        };
        self.capture.show_meter(conversation);
    }

    /// Whether there is a card to show: of a listed meter, or of replies that name none.
    pub fn has_meter(self) -> bool {
        self.key.read().is_some() || self.capture.len() > 0
    }

    /// What the chosen meter has reported of its settings.
    pub fn known_settings(self) -> KnownSettings {
        // The same replies give other settings under another profile.
        self.profile.with(|_| ());
        let Some(route) = self.route.get() else { return KnownSettings::default() };
        self.handle.tracked(&METER_TOPICS).known_settings(route)
    }

    /// Makes the listed meter with `key` the chosen one. Nothing is sent.
    pub fn choose(self, key: RowKey) {
        self.handle.console().choose(key);
    }

    /// Gives the chosen meter the profile with `id`. With None, its profile is detected.
    pub fn pick_profile(self, id: Option<String>) {
        self.handle.console().pick_profile(id);
    }

    /// Whether the user has said that the meter is to be read without a profile.
    pub fn is_profile_turned_off(self) -> bool {
        self.picked_profile.read().as_deref() == Some(Options::NO_PROFILE)
    }

    /// The Modbus unit that is typed in.
    pub fn server(self) -> Result<Server, String> {
        match untrack(|| self.preferences.route())? {
            Route::Modbus(framing, unit) => Ok(Server { framing, unit }),
            Route::Mbus(_) => Err("This is for Modbus devices.".into()),
        }
    }

    /// A read of the registers that are typed in.
    pub fn register_read(self) -> Result<Intent, String> {
        let RegisterRange { table, address, quantity } = self.registers.get_untracked();
        Ok(Intent::Frame(self.server()?.read_draft(table, &address, &quantity)))
    }
}
