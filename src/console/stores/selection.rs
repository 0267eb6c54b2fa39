//! The chosen meter, for the views.

use super::{model::Model, preferences::Preferences};
use crate::{frames::Capture, shelf::Shelf};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Intent, Replies, Topic},
    modbus::Server,
    site::{Readout, Row, RowKey},
};
use meterscope_codec::{Conversation, Options, command::Route, modbus::Table, profile::Profile};
use std::sync::Arc;

const CHOSEN: [Topic; 2] = [Topic::List, Topic::Notes];

/// Registers to read, as typed.
#[derive(Clone)]
pub struct RegisterRange {
    pub table: Table,
    pub address: String,
    pub quantity: String,
}

#[derive(Clone, Copy)]
pub struct Selection {
    model: Model,
    preferences: Preferences,
    pub route: Memo<Option<Route>>,
    pub row: Memo<Option<Row>>,
    pub key: Memo<Option<RowKey>>,
    /// The ID of a profile picked by hand, or "none".
    pub picked: Memo<Option<String>>,
    /// The profile in use, picked or detected.
    pub profile: Memo<Option<Arc<Profile>>>,
    /// What it has answered since its last whole readout.
    pub replies: Memo<Option<Replies>>,
    /// The meter whose readout is shown although a later attempt has failed, or a new visit has begun.
    pub shows_earlier: RwSignal<Option<RowKey>>,
    /// Its replies, or else its readout.
    pub capture: Capture,
    pub registers: RwSignal<RegisterRange>,
}

impl Selection {
    pub(super) fn new(model: Model, preferences: Preferences, shelf: Shelf) -> Self {
        let route = Memo::new(move |_| preferences.route().ok());
        let key = Memo::new(move |_| model.watch(&CHOSEN).chosen(route.get()));
        let row = Memo::new(move |_| model.watch(&CHOSEN).list().row(key.get()?).cloned());
        let picked = Memo::new(move |_| model.watch(&CHOSEN).picked(route.get()?));
        let profile = Memo::new_with_compare(
            move |_| model.watch(&CHOSEN).profile(route.get()?, &shelf.profiles.library.read()),
            |old, new| {
                old.map(|old| old.as_ref().map(Arc::as_ptr)) != new.map(|new| new.as_ref().map(Arc::as_ptr))
            },
        );
        let selection = Self {
            model,
            preferences,
            route,
            row,
            key,
            picked,
            profile,
            replies: Memo::new(move |_| model.watch(&CHOSEN).replies(route.get()?)),
            shows_earlier: RwSignal::default(),
            capture: Capture::of_one_meter(),
            registers: RwSignal::new(RegisterRange {
                table: Table::Holding,
                address: "0".into(),
                quantity: "1".into(),
            }),
        };
        let readout = Memo::new(move |_| selection.shown_readout());
        Effect::new(move || selection.draw(readout, shelf.options()));
        Effect::new(move || {
            key.track();
            selection.capture.field.set(Vec::new());
        });
        selection
    }

    fn shown_readout(self) -> Option<Readout> {
        let key = self.key.get()?;
        let shows_earlier = self.shows_earlier.get() == Some(key);
        let list = self.model.watch(&CHOSEN).list();
        let row = list.row(key)?;
        if shows_earlier || list.has_present_readout(row) { row.readout().cloned() } else { None }
    }

    fn draw(self, readout: Memo<Option<Readout>>, mut options: Options) {
        let conversation = match (self.replies.get(), readout.get()) {
            (Some(replies), _) => {
                let detected = self.profile.read().as_ref().map(|profile| profile.id().into());
                options.profile = self.picked.get().or(detected);
                let mut conversation = Conversation::new(options);
                replies.entries.into_iter().for_each(|entry| conversation.push(entry));
                conversation
            }
            (None, Some(readout)) => readout.conversation(&options),
            (None, None) => Conversation::new(options),
        };
        self.capture.show_meter(conversation);
    }

    pub fn choose(self, key: RowKey) {
        self.model.console().choose(key);
    }

    pub fn pick_profile(self, id: Option<String>) {
        self.model.console().pick_profile(id);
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
