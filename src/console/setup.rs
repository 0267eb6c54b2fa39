//! The standard ways of setting up an M-Bus meter.

use super::{
    Session,
    confirmation::Confirmation,
    session::{Job, done},
};
use crate::widgets::{
    Choice, Html, Notice, Tone, count, hint, live, nothing, param_form, row, select, stack,
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Link,
    mbus::{self, Change, Write},
    site::Meter,
};
use meterscope_codec::{
    capture::Entry,
    command::{self, Draft, Values},
    mbus::{Address, Telegram},
};

const COMMANDS: [&str; 5] =
    ["set-primary-address", "set-id", "set-baud-rate", "set-clock", "application-reset"];

impl Session {
    /// Brings the meter list up to date with the replies before and after a write.
    pub(super) fn note_change(self, transcript: &[Entry], baud: u32) {
        let replies: Vec<Telegram> = transcript
            .iter()
            .map(|entry| Telegram::decode(&entry.bytes))
            .filter(|reply| reply.identity().is_some())
            .collect();
        if let Some((before, after)) = replies.first().and_then(Telegram::identity).zip(replies.last()) {
            self.site.update(|site| {
                after.identity().into_iter().for_each(|now| site.rename(before, now));
                site.add(Meter::found(after.identity(), after.address(), baud));
            });
        }
    }

    /// Asks before `write`, which must find the meter that the list has at its address.
    pub(super) fn confirm_write(self, title: &str, mut write: Write) -> Confirmation {
        let site = self.site.get_untracked();
        let listed = site
            .meters
            .iter()
            .find(|meter| !meter.is_missing() && site.address_of(meter) == Some(write.target));
        write.expected = listed.and_then(Meter::identity);
        let mut warnings: Vec<String> = listed
            .map(|meter| {
                format!("This goes to meter {} {}", meter.id_text(), meter.label).trim_end().to_owned() + "."
            })
            .into_iter()
            .collect();
        if let Change::Id(_) = write.change {
            warnings.push("Billing and readout systems know the meter by its ID, and will not find it under the new one.".into());
        }
        let (frames, is_broadcast) = (write.preview(), write.is_broadcast());
        let job = Job::new(async move |link: &mut Link| {
            let (text, address) = write.run(link).await?;
            self.note_change(&link.take_transcript(), link.settings().line.baud);
            self.set_address(address);
            done(text)
        });
        Confirmation { warnings, ..Confirmation::new(title, frames, job) }.broadcast(is_broadcast)
    }

    fn standard_write(self, target: Address, mut draft: Draft) -> Result<Write, String> {
        draft = draft.with("address", target.field());
        Ok(Write::new(target, draft.build(&self.shelf.library.get_untracked())?))
    }

    fn assign_addresses(self) -> Result<Confirmation, String> {
        let mut writes = Vec::new();
        for (meter, address) in self.site.get_untracked().address_plan() {
            let target =
                meter.identity().map(Address::Secondary).ok_or("A meter has no secondary address.")?;
            let mut write =
                self.standard_write(target, Draft::new("set-primary-address").with("newAddress", address))?;
            write.expected = meter.identity();
            writes.push((meter, write));
        }
        if writes.is_empty() {
            return Err("Every meter in the list has a primary address of its own. Scan secondary first to find new ones.".into());
        }
        let (title, frames) = (
            format!("Give {} a free primary address", count(writes.len(), "meter")),
            writes.iter().flat_map(|(_, write)| write.preview()).collect(),
        );
        let job = Job::new(async move |link: &mut Link| {
            let (home, mut failures) = (link.settings().line, Vec::new());
            for (meter, write) in &writes {
                link.set_line(meterscope_bus::Line { baud: meter.baud, ..home }).await?;
                link.take_transcript();
                match write.run(link).await {
                    Ok(_) => self.note_change(&link.take_transcript(), meter.baud),
                    Err(fault) if fault.ends_work() => return link.set_line(home).await.and(Err(fault)),
                    Err(fault) => failures.push(format!("{}: {fault}", meter.id_text())),
                }
            }
            link.set_line(home).await?;
            let text = format!(
                "{} got an address and answered at it. {}",
                count(writes.len() - failures.len(), "meter"),
                failures.join(" ")
            );
            Ok(Notice::new(if failures.is_empty() { Tone::Done } else { Tone::Warning }, text))
        });
        Ok(Confirmation::new(&title, frames, job))
    }

    async fn read_alarms(self, link: &mut Link, address: Address) -> Result<Notice, Fault> {
        let alarm = mbus::read_alarms(link, address).await?;
        self.show_result(link.take_transcript(), None);
        if alarm.is_some() {
            Ok(Notice::new(Tone::Warning, "The meter reports an alarm; see its reply."))
        } else {
            done("The meter has no alarm to report.")
        }
    }
}

pub fn panel(session: Session) -> Html {
    let mut forms = command::forms(&Default::default());
    forms.retain(|form| form.profile.is_none() && COMMANDS.contains(&form.id.as_str()));
    forms
        .iter_mut()
        .for_each(|form| form.params.retain(|param| !matches!(param.key.as_str(), "address" | "fcb")));
    let choices = forms.iter().map(|form| Choice::new(&form.id, &form.title)).collect();
    let (forms, chosen, values) = (
        StoredValue::new(forms),
        RwSignal::new("set-primary-address".to_owned()),
        RwSignal::new(Values::default()),
    );
    let form = move || forms.read_value().iter().find(|form| form.id == chosen.get()).cloned();
    let choose = move |id| {
        values.set(Values::default());
        chosen.set(id);
    };
    let review = move || {
        let Some(form) = untrack(form) else { return };
        let mut draft = Draft::new(&form.id);
        draft.values = values.get_untracked();
        session.ask(
            session
                .address()
                .and_then(|target| session.standard_write(target, draft))
                .map(|write| session.confirm_write(&form.title, write)),
        );
    };
    let alarms = move || {
        session.try_run(
            session
                .address()
                .map(|address| Job::new(async move |link| session.read_alarms(link, address).await)),
        )
    };
    stack(vec![
        hint("Changes go to the meter in the address field. Each is shown before it is sent."),
        row(vec![select("Change", choices, move || chosen.get(), choose)]),
        live(move || form().map_or_else(nothing, |form| param_form(&form.params, values))),
        row(vec![session.bus_button("Review and send…").class("primary").on(review)]),
        row(vec![
            session.bus_button("Request alarms").on(alarms),
            session
                .bus_button("Give free addresses to all…")
                .on(move || session.ask(session.assign_addresses())),
        ]),
    ])
}
