//! Changes a meter, after the user has seen the bytes.

use super::desk::Desk;
use crate::{
    browser::clock,
    console::stores::{Confirmation, Job, Outcome, Spot},
    widgets::Message,
};
use leptos::prelude::{Write as _, *};
use meterscope_bus::{
    Fault, Link,
    device::{Device, Firmware},
    mbus::{AddressPlan, State, Write, Written},
};
use meterscope_codec::{
    command::{Draft, Route, Values},
    profile::Command,
};

impl Desk {
    /// Follows the meter that was at `route` to where it is now.
    pub(super) fn take_written(self, route: Route, written: Written) -> Outcome {
        let key = untrack(|| self.meters.key_at(route));
        written.enter_in(&mut self.meters.list.write(), key, clock::now());
        if written.state != State::NotSent {
            self.selection.show(route, Vec::new());
        }
        if let Some(place) = written.place {
            self.preferences.go_to(place.route, Some(place.line));
            if !written.entries.is_empty() {
                self.selection.show(place.route, written.entries);
            }
        }
        let labelled = || match written.state.label() {
            label if written.sentence.starts_with(label) => written.sentence.clone(),
            label => format!("{label}. {}", written.sentence),
        };
        match written.state {
            State::Verified => Message::done(&written.sentence),
            State::Unverified => Message::warning(labelled()),
            _ => Message::error(labelled()),
        }
        .into()
    }

    pub(super) fn confirm_write(self, title: &str, write: Write) -> Confirmation {
        let (frames, warnings, is_broadcast) =
            (write.preview(), write.warnings(&self.meters.site()), write.is_broadcast());
        let job = Job::new(async move |link: &mut Link| {
            Ok(self.take_written(Route::Mbus(write.target), write.apply(link).await))
        });
        Confirmation::new(title, frames, job).noting(warnings).broadcast(is_broadcast)
    }

    /// One of the standard's ways to set up the chosen meter.
    pub fn write_standard(self, title: &str, draft: Draft) -> Result<Confirmation, String> {
        Ok(self.confirm_write(title, Write::standard(self.address()?, draft, &self.meters.site())?))
    }

    pub fn give_addresses(self) -> Result<Confirmation, String> {
        let plan = AddressPlan::new(&self.meters.site())?;
        let (title, frames) = (plan.title(), plan.preview());
        let job = Job::new(async move |link: &mut Link| {
            let enter =
                &mut |written: &Written| written.enter_in(&mut self.meters.list.write(), None, clock::now());
            plan.run(link, enter).await.map(Into::into)
        });
        Ok(Confirmation::new(&title, frames, job))
    }

    /// Runs a read at once, and shows anything else first.
    pub fn run_command(self, spot: Spot, device: Device, id: &str, values: Values) {
        let Some(command) = device.profile.command(id).cloned() else { return };
        if command.read {
            return self.jobs.run(spot, Ok(self.read_device(device, Some((command.id, values)))));
        }
        if command.modified_register().is_none() {
            return self.jobs.ask(spot, self.confirm_command(device, &command, values));
        }
        // The bytes to be shown depend on what the register holds now.
        let asked_at = spot.clone();
        let complete = Job::new(async move |link: &mut Link| {
            let values = device.complete(link, &command.id, &values).await?;
            self.jobs.ask(
                asked_at.clone(),
                Ok(self.confirm_command(device.clone(), &command, values).map_err(Fault::Refused)?),
            );
            Ok(Message::note("The present settings were read. Nothing is written until you confirm.").into())
        });
        self.jobs.run(spot, Ok(complete));
    }

    fn confirm_command(
        self,
        device: Device,
        command: &Command,
        values: Values,
    ) -> Result<Confirmation, String> {
        let frames = device.preview(&command.id, &values).map_err(|fault| fault.to_string())?;
        let (target, id) = (device.clone(), command.id.clone());
        let job = Job::new(async move |link: &mut Link| {
            Ok(self.take_written(target.route, target.clone().apply(link, &id, &values).await))
        });
        Ok(self.for_device(Confirmation::new(&command.title, frames, job), &device, command))
    }

    pub fn update_firmware(self, command: &Command, image: Vec<u8>) -> Result<Confirmation, String> {
        let (device, firmware) = (self.device()?, Firmware::check(image)?);
        let frames = device.preview_update(&firmware).map_err(|fault| fault.to_string())?;
        let image = format!(
            "The image is intact: {}. The first and the last request are shown.",
            firmware.describe()
        );
        let target = device.clone();
        let job = Job::new(async move |link: &mut Link| {
            Ok(self.take_written(target.route, target.apply_update(link, &firmware).await))
        });
        Ok(self
            .for_device(Confirmation::new(&command.title, frames, job), &device, command)
            .grave(Some(image)))
    }

    fn for_device(self, mut confirmation: Confirmation, device: &Device, command: &Command) -> Confirmation {
        let listed = untrack(|| self.meters.list.read().row(self.meters.key_at(device.route)?).cloned());
        let addressee = listed
            .map(|row| format!("This goes to {}.", [row.kind(), row.title(), row.label].join(" ").trim()));
        (confirmation.profile, confirmation.is_grave) =
            (Some(device.profile.id().into()), command.destructive);
        confirmation.noting(addressee).noting([command.warning.clone()]).broadcast(device.is_broadcast())
    }
}
