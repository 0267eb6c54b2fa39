//! Looks for meters, with reads only.

use super::desk::Desk;
use crate::{
    console::stores::{Job, Next, Outcome},
    widgets::Message,
};
use leptos::prelude::*;
use meterscope_bus::{Fault, Link, find, mbus::Scan, modbus::Server};
use meterscope_codec::command::Route;
use std::ops::RangeInclusive;

impl Desk {
    /// Ends on the meter's card.
    pub fn find_meter(self) -> Job {
        let protocol = untrack(|| self.preferences.mode()).protocol();
        Job::new(async move |link: &mut Link| {
            let found = find::meter(link, protocol, &self.library()).await?;
            self.preferences.go_to(found.route, Some(found.line));
            let read = match found.route {
                Route::Mbus(address) => self.read_mbus(link, address).await?,
                Route::Modbus(framing, unit) => {
                    let key = self.meters.list.write().enter_unit(framing, unit, found.line);
                    self.selection.adopt_pick(found.route, key.map_err(Fault::Refused)?);
                    self.read_modbus(link, Server { framing, unit }).await?
                }
            };
            Ok(Message::new(read.message.tone, format!("{} {}", found.summary, read.message.text)).into())
        })
    }

    /// `on_answers` gets what each run of addresses answered.
    pub fn scan(self, scan: Scan, on_answers: Callback<Vec<(RangeInclusive<u8>, String)>>) -> Job {
        let work = async move |link: &mut Link| {
            on_answers.try_run(Vec::new());
            let survey = scan.run(link, &mut |finding| self.enter_finding(finding)).await?;
            on_answers.try_run(survey.ranges());
            // With no meter chosen yet, the scan ends on the first one's card.
            let first = self.meters.list.read_untracked().rows().iter().find_map(|row| row.mbus_address());
            if let (Err(_), Some(address)) = (self.route(), first) {
                self.preferences.go_to(Route::Mbus(address), None);
            }
            Ok(Outcome { next: survey.next.map(Next::Scan), ..survey.verdict.into() })
        };
        Job::new(work).resuming()
    }
}
