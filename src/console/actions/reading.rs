//! Fetches values, and changes nothing.

use super::desk::Desk;
use crate::{
    browser::clock,
    console::stores::{Job, Outcome},
    widgets::Message,
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Link,
    device::Device,
    mbus::{self, Finding, Target, Visit},
    site::RowKey,
};
use meterscope_codec::{
    command::{Route, Values},
    mbus::Address,
};

impl Desk {
    fn enter_visit(self, visit: &Visit) -> Result<RowKey, String> {
        let options = untrack(|| self.shelf.options());
        let key = visit.enter_in(&mut self.meters.list.write(), &options, clock::now())?;
        self.selection.show_listed(key, visit.entries.clone());
        Ok(key)
    }

    /// A full list is reported at once, as the scan goes on.
    pub(super) fn enter_finding(self, finding: Finding) {
        let entered = match &finding {
            Finding::Address(..) => Ok(()),
            Finding::Read(visit) => self.enter_visit(visit).map(drop),
            _ => {
                let (options, line) = untrack(|| (self.shelf.options(), self.preferences.settings().line));
                finding.enter_in(&mut self.meters.list.write(), &options, line, clock::now())
            }
        };
        entered.unwrap_or_else(|why| self.jobs.tell("list", Message::error(why)));
    }

    pub(super) async fn read_mbus(self, link: &mut Link, address: Address) -> Result<Outcome, Fault> {
        let route = Route::Mbus(address);
        self.selection.show(route, Vec::new());
        let visit = Target::new(address, &self.meters.site(), &self.library()).read(link).await.inspect_err(
            |fault| {
                if let Some(key) = untrack(|| self.meters.key_at(route)).filter(|_| !fault.ends_work()) {
                    self.meters.list.write().enter_fault(key, &fault.to_string());
                }
            },
        )?;
        match self.enter_visit(&visit) {
            Ok(key) => {
                self.selection.adopt_pick(route, key);
                // An address such as 254, or one that is shared, does not lead back to the meter's row.
                if self.route() == Ok(route) && untrack(|| self.meters.key_at(route)) != Some(key) {
                    self.selection.show(route, visit.entries.clone());
                }
            }
            Err(_) => self.selection.show(route, visit.entries.clone()),
        }
        if self.route() == Ok(route) && visit.address != address {
            self.preferences.go_to(Route::Mbus(visit.address), None);
        }
        Ok(visit.verdict.into())
    }

    pub fn read_meter(self) -> Result<Job, String> {
        let address = self.address()?;
        Ok(Job::new(async move |link: &mut Link| self.read_mbus(link, address).await))
    }

    pub fn read_listed(self) -> Job {
        Job::new(async move |link: &mut Link| {
            let report = &mut |finding| self.enter_finding(finding);
            mbus::read_listed(link, &self.meters.site(), &self.library(), report).await.map(Into::into)
        })
    }

    pub fn read_alarms(self) -> Result<Job, String> {
        let address = self.address()?;
        Ok(Job::new(async move |link: &mut Link| {
            if mbus::read_alarms(link, address).await?.is_none() {
                return Ok(Message::done("The meter has no alarm to report.").into());
            }
            self.selection.show(Route::Mbus(address), link.take_transcript());
            Ok(Message::warning("The meter reports an alarm; see its reply.").into())
        }))
    }

    /// Runs one of a profile's read commands, or with none, all that read values.
    pub(super) async fn read_by_profile(
        self,
        link: &mut Link,
        device: &Device,
        command: Option<(&str, &Values)>,
    ) -> Result<Outcome, Fault> {
        self.selection.show(device.route, Vec::new());
        let outcome = match command {
            Some((id, values)) => {
                device.read(link, id, values).await.map(|()| Message::done("The device answered.").into())
            }
            None => device.read_all(link).await.map(Into::into),
        };
        self.take_replies(device.route, link.settings().line, link.take_transcript())
            .map_err(Fault::Refused)?;
        outcome
    }

    pub fn read_device(self, device: Device, command: Option<(String, Values)>) -> Job {
        Job::new(async move |link: &mut Link| {
            self.read_by_profile(link, &device, command.as_ref().map(|(id, values)| (id.as_str(), values)))
                .await
        })
    }

    pub fn identify(self) -> Result<Job, String> {
        let (server, route) = (self.server()?, self.route()?);
        Ok(Job::new(async move |link: &mut Link| {
            let objects = server.identification(link).await?;
            self.take_replies(route, link.settings().line, link.take_transcript()).map_err(Fault::Refused)?;
            let sentences: Vec<String> =
                objects.iter().map(|(name, text)| format!("{name}: {text}.")).collect();
            Ok(Message::done(sentences.join(" ")).into())
        }))
    }
}
