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
        let interval = watch::parse_interval(&saved.interval().get_untracked())?;
        let framing = saved.mode().get_untracked().framing();
        let registers = framing.map(|framing| Source::Registers(framing, saved.watch_list().get_untracked()));
        let only = (registers.is_none() && !every_meter).then(|| self.address()).transpose()?;
        let work = async move |link: &mut Link| {
            self.polled.restore().await;
            let (list, options) = untrack(|| (self.meters.list.get(), self.shelf.options()));
            let keep = &mut |samples| self.polled.keep(samples);
            match &registers {
                Some(source) => {
                    in_real_time(watch::poll(link, source, &options.library, interval, keep)).await?
                }
                None => in_real_time(watch::poll_list(link, &list, only, &options, interval, keep)).await?,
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
