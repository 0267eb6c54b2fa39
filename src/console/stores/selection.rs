//! The chosen meter. It is always the one whose address is typed in, so that a write goes to the meter on screen.

use super::{meters::Meters, preferences::Preferences};
use crate::{browser::clock, frames::Capture, shelf::Shelf};
use leptos::prelude::*;
use meterscope_bus::{
    site::{Row, RowKey},
    unit::Proof,
};
use meterscope_codec::{DateTime, Overview, capture::Entry, command::Route, modbus::Table, profile::Profile};
use std::{collections::HashMap, sync::Arc};

/// Whose replies they are: a listed meter's, or those of whatever answers at an address.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Sender {
    Listed(RowKey),
    At(String),
}

#[derive(Clone, PartialEq)]
struct Replies {
    entries: Vec<Entry>,
    time: DateTime,
}

/// Registers to read, as typed.
#[derive(Clone)]
pub struct RegisterRange {
    pub table: Table,
    pub address: String,
    pub quantity: String,
}

#[derive(Clone, Copy)]
pub struct Selection {
    meters: Meters,
    pub route: Memo<Option<Route>>,
    pub row: Memo<Option<Row>>,
    /// The ID of a profile picked by hand, or "none".
    pub picked: Memo<Option<String>>,
    /// The profile in use, picked or detected.
    pub profile: Memo<Option<Arc<Profile>>>,
    /// Its latest replies since the page was loaded.
    pub capture: Capture,
    pub read_at: Memo<Option<DateTime>>,
    pub registers: RwSignal<RegisterRange>,
    replies: RwSignal<HashMap<Sender, Replies>>,
    /// What each Modbus unit has shown itself to be. Unlike an M-Bus meter's, its replies do not say.
    proofs: RwSignal<HashMap<Sender, Proof>>,
    /// Picked for an address at which no meter is listed yet.
    early_pick: RwSignal<Option<(Route, String)>>,
}

fn sender(meters: Meters, route: Route) -> Sender {
    meters.key_at(route).map_or_else(|| Sender::At(format!("{route:?}")), Sender::Listed)
}

impl Selection {
    pub fn new(preferences: Preferences, meters: Meters, shelf: Shelf) -> Self {
        let (replies, early_pick) =
            (RwSignal::<HashMap<Sender, Replies>>::default(), RwSignal::<Option<(Route, String)>>::default());
        let route = Memo::new(move |_| preferences.route().ok());
        let row = Memo::new(move |_| meters.list.read().row(meters.key_at(route.get()?)?).cloned());
        let picked = Memo::new(move |_| match row.get() {
            Some(row) => row.profile,
            None => early_pick.get().filter(|(at, _)| Some(*at) == route.get()).map(|(_, id)| id),
        });
        let proofs = RwSignal::<HashMap<Sender, Proof>>::default();
        let proven = move || Some(proofs.read().get(&sender(meters, route.get()?))?.profile.clone());
        let profile = Memo::new_with_compare(
            move |_| {
                let library = shelf.profiles.library.read();
                picked.get().map_or_else(
                    || proven().or_else(|| library.for_meter(row.get()?.identity?).cloned()),
                    |id| library.get(&id).cloned(),
                )
            },
            |old, new| {
                old.map(|old| old.as_ref().map(Arc::as_ptr)) != new.map(|new| new.as_ref().map(Arc::as_ptr))
            },
        );
        let latest = Memo::new(move |_| replies.read().get(&sender(meters, route.get()?)).cloned());
        let (capture, read_at) =
            (Capture::of_one_meter(), Memo::new(move |_| latest.read().as_ref().map(|latest| latest.time)));
        Effect::new(move |last: Option<(Option<RowKey>, Option<String>)>| {
            let mut options = shelf.options();
            options.profile = picked.get().or(profile.read().as_ref().map(|profile| profile.id().into()));
            capture.show(latest.get().map(|latest| latest.entries).unwrap_or_default(), options);
            // The first exchanges only name the device.
            if matches!(route.get_untracked(), Some(Route::Modbus(..))) {
                capture.selected.set(capture.peek(|conversation| conversation.len().checked_sub(1)));
            }
            let key = row.read_untracked().as_ref().map(|row| row.key);
            // Another profile may make another reading of the same replies, and the list must agree with the card.
            if last.is_some_and(|(same, earlier)| same == key && earlier != picked.get())
                && let Some((key, time)) = key.zip(read_at.get())
                && let Some(overview) = Overview::of(&capture.shown.read_untracked().readout)
            {
                meters.list.write().enter_overview(key, &overview, time);
            }
            (key, picked.get())
        });
        let registers =
            RwSignal::new(RegisterRange { table: Table::Holding, address: "0".into(), quantity: "1".into() });
        Self { meters, route, row, picked, profile, capture, read_at, registers, replies, proofs, early_pick }
    }

    pub fn pick_profile(self, id: Option<String>) {
        match self.row.get_untracked() {
            Some(row) => self.meters.list.write().set_profile(row.key, id),
            None => self.early_pick.set(self.route.get_untracked().zip(id)),
        }
    }

    /// The ID of the profile picked for the meter at `route`, chosen or not.
    pub fn picked_at(self, route: Route) -> Option<String> {
        match self.meters.key_at(route) {
            Some(key) => self.meters.list.read().row(key)?.profile.clone(),
            None => self.early_pick.get().filter(|(at, _)| *at == route).map(|(_, id)| id),
        }
    }

    /// Gives a meter that was just listed the profile that was picked for its address.
    pub fn adopt_pick(self, route: Route, key: RowKey) {
        if let Some((_, id)) = self.early_pick.get_untracked().filter(|(at, _)| *at == route) {
            self.early_pick.set(None);
            self.meters.list.write().set_profile(key, Some(id));
        }
    }

    /// Keeps the replies of the meter at `route`. With none, an old reading does not stay beside a new failure.
    pub fn show(self, route: Route, entries: Vec<Entry>) {
        self.keep(untrack(|| sender(self.meters, route)), self.behind_proof(route, entries));
    }

    /// `entries` after the exchanges by which the unit at `route` was named, so that its profile applies to them.
    pub fn behind_proof(self, route: Route, entries: Vec<Entry>) -> Vec<Entry> {
        match self.proofs.read_untracked().get(&untrack(|| sender(self.meters, route))) {
            Some(proof) if !entries.is_empty() => [proof.entries.clone(), entries].concat(),
            _ => entries,
        }
    }

    /// After a unit was asked what it is. `entries` include those of `proof`.
    pub fn show_unit(self, route: Route, proof: Option<Proof>, entries: Vec<Entry>) {
        let sender = untrack(|| sender(self.meters, route));
        match proof {
            Some(proof) => self.proofs.write().insert(sender.clone(), proof),
            None => self.proofs.write().remove(&sender),
        };
        self.keep(sender, entries);
    }

    pub fn show_listed(self, key: RowKey, entries: Vec<Entry>) {
        self.keep(Sender::Listed(key), entries);
    }

    fn keep(self, sender: Sender, entries: Vec<Entry>) {
        let mut replies = self.replies.write();
        if entries.is_empty() {
            replies.remove(&sender);
        } else {
            replies.insert(sender, Replies { entries, time: clock::now() });
        }
    }

    pub fn forget_replies(self) {
        self.replies.write().clear();
        self.proofs.write().clear();
    }
}
