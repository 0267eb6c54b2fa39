//! The console's state: a few stores with one job each, given by context.

mod connection;
mod demo;
mod jobs;
mod log_bound;
mod meters;
mod preferences;
mod samples;
mod selection;
mod sites;
mod traffic;
mod units;

pub use connection::{Connection, State};
pub use demo::in_real_time;
pub use jobs::{Confirmation, Job, Jobs, Next, Outcome, Spot};
pub use meters::Meters;
pub use preferences::{Mode, Preferences, SavedStoreFields};
pub use samples::Polled;
pub use selection::{RegisterRange, Selection};
pub use traffic::Traffic;
pub use units::Units;

use crate::{browser::Storage, shelf::Shelf};
use leptos::prelude::*;

pub fn provide_stores(storage: Storage, shelf: Shelf) {
    let (preferences, meters, traffic) =
        (Preferences::new(storage), Meters::new(storage), Traffic::new(storage, shelf));
    let connection = Connection::new(preferences, traffic);
    provide_context(preferences);
    provide_context(meters);
    provide_context(traffic);
    provide_context(connection);
    provide_context(Jobs::new(connection, preferences));
    let selection = Selection::new(preferences, meters, shelf);
    let units = Units::default();
    // Another site's meter may have the same address.
    let forget = move || {
        selection.forget_replies();
        units.forget();
    };
    Effect::watch(move || meters.sites.open_key(), move |_, _, _| forget(), false);
    // A simulated reading must not pass for a real one in a report.
    Effect::new(move || {
        let is_simulating = connection.is_lent.get() && connection.state.get() == State::Demo;
        if is_simulating && !meters.list.read().has_used_demo {
            meters.list.write().has_used_demo = true;
        }
    });
    provide_context(selection);
    provide_context(units);
    provide_context(Polled::new(storage));
}
