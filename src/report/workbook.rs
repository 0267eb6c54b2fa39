//! The report as a workbook, which the worker writes.

use super::{choices::ReportPreferences, earlier::EarlierList};
use crate::{
    browser::{clock, files},
    console::Meters,
    decode_settings::DecodeSettings,
    spreadsheets,
    widgets::{Message, Task},
};
use leptos::prelude::*;
use meterscope_spreadsheets::Export;

/// All that the open site's workbook is made from.
#[derive(Clone, Copy)]
pub struct Workbook {
    meters: Meters,
    earlier: EarlierList,
    preferences: ReportPreferences,
    decode_settings: DecodeSettings,
}

impl Workbook {
    /// Call it in a component.
    pub fn from_context() -> Self {
        Self {
            meters: expect_context(),
            earlier: expect_context(),
            preferences: expect_context(),
            decode_settings: expect_context(),
        }
    }

    /// Saves the site as it is now, under a name that ends in `ending`. `failure` gets the reason if that fails.
    pub fn save(self, task: Task, ending: &str, failure: RwSignal<Option<Message>>) {
        if untrack(|| self.earlier.is_loading()) {
            failure.set(Some(Message::error("The earlier list is still loading. Try again in a moment.")));
            return;
        }
        failure.set(None);
        let name = self.meters.file_name(ending);
        let list = self.meters.list().clone();
        let earlier = self.earlier.with_list(|list| list.cloned());
        let export = Export::Workbook {
            now: clock::now().to_string(),
            choices: self.preferences.choices(),
            decoding: self.decode_settings.for_worker(),
        };

        let writing = spreadsheets::export(export, list, earlier);
        task.run(format!("Writing {name}…"), writing, move |file| match file {
            Ok(file) => files::save(&name, file),
            Err(why) => self.meters.show_failure(failure, why),
        });
    }
}
