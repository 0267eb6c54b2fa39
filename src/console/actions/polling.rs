//! Work that goes on until it is stopped.

use super::desk::Desk;
use crate::{
    console::stores::{Job, SavedStoreFields, in_real_time},
    widgets::Message,
};
use leptos::prelude::*;
use meterscope_bus::{
    Link,
    watch::{self, Source},
};

impl Desk {
    /// On M-Bus the chosen meter or `every_meter` of the list; on Modbus the watch list.
    pub fn poll(self, every_meter: bool) -> Result<Job, String> {
        let saved = self.preferences.saved;
        let (interval, library) = (watch::parse_interval(&saved.interval().get_untracked())?, self.library());
        let source = match saved.mode().get_untracked().framing() {
            Some(framing) => Some(Source::Registers(framing, saved.watch_list().get_untracked())),
            None if every_meter => None,
            None => Some(Source::Meters(vec![self.address()?])),
        };
        let work = async move |link: &mut Link| {
            self.polled.restore().await;
            let keep = &mut |samples| self.polled.keep(samples);
            match &source {
                Some(source) => in_real_time(watch::poll(link, source, &library, interval, keep)).await?,
                None => in_real_time(watch::poll_site(link, &self.meters.site(), interval, keep)).await?,
            }
            Ok(Message::done("Polling has ended.").into())
        };
        Ok(Job::new(work).resuming())
    }

    pub fn listen(self) -> Job {
        Job::new(async |link: &mut Link| {
            link.listen().await.map(|()| Message::done("Listening has ended.").into())
        })
        .resuming()
    }
}
