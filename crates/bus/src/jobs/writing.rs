//! Changes a meter, after the user has seen the bytes.

use super::{
    asking::Planner,
    clock::{self},
    order::{Aim, Writing},
    outcome::Outcome,
    reading::first_named,
    work::Work,
};
use crate::{
    Fault, Link,
    device::Device,
    mbus::{Change, State, Write, Written, write::RunningClock},
    site::{Event, RowKey},
};
use meterscope_codec::{command::Values, profile::Effect};

const NOT_READ_SINCE: &str = "It has not been read since it was written to.";

impl Writing {
    /// An address, a rate or the clock leaves the reading as it is. Anything else may reset or rescale it.
    fn may_change_reading(&self) -> bool {
        match self {
            Self::Mbus(write, _) => write.change == Change::Other,
            // Reading it would wake it again.
            Self::Command(device, id, _) => device
                .profile
                .command(id)
                .is_none_or(|command| command.effect != Some(Effect::EnergycamPowerDown)),
            _ => true,
        }
    }
}

impl Work {
    pub async fn prepare(
        &self,
        link: &mut Link,
        device: &Device,
        id: &str,
        values: &Values,
    ) -> Result<Outcome, Fault> {
        let complete = async |link: &mut Link| device.complete(link, id, values).await;
        let values = self.at_its_line(link, self.aim()?, complete).await?;
        let planner = Planner { console: &self.console, spot: self.order.spot.clone() };
        self.console.ask(planner.command_question(device.clone(), id, values).map_err(Fault::Refused)?);
        Ok(Outcome::note("The present settings were read. Nothing is written until you confirm."))
    }

    pub async fn write(&self, link: &mut Link, writing: &Writing) -> Result<Outcome, Fault> {
        let own_line = self.order.aim.and_then(|aim| self.line_of(aim));
        link.set_line(own_line.unwrap_or(self.home)).await?;
        let now = self.console.host().now();
        // The user has confirmed the write for the meter on screen, and for no other that answers there.
        let expected = self.order.aim.and_then(|aim| self.console.row_of(aim)?.seen_identity());
        let written = match writing {
            Writing::Addresses(plan) => {
                let enter = &mut |written: &Written| {
                    self.enter_write(written, None);
                };
                return plan.run(link, enter).await.map(Into::into);
            }
            Writing::Mbus(write, clock) => {
                let running_clock = clock.clone().map(|(field, draft)| RunningClock {
                    draft,
                    time: field.time(now),
                    key: field.key,
                    since: link.now(),
                });
                Write { running_clock, expected: expected.or(write.expected), ..(**write).clone() }
                    .apply(link)
                    .await
            }
            Writing::Command(device, id, values) => {
                let params = device.profile.command(id).map(|command| command.params.as_slice());
                let values = clock::as_of(now, params.unwrap_or_default(), values);
                device.clone().apply_to(link, expected, id, &values).await
            }
            Writing::Firmware(device, firmware) => device.apply_update_to(link, expected, firmware).await,
            Writing::Request(request) => request.apply(link, &self.library()).await,
        };
        self.follow_write(link, &written, writing.may_change_reading()).await;
        Ok(outcome_of(&written))
    }

    fn enter_write(&self, written: &Written, key: Option<RowKey>) -> Option<RowKey> {
        let event = written.event(&self.console.list(), key);
        event.and_then(|event| self.enter(event))
    }

    /// Follows the meter to where it is now, and reads it again, so that the list has what the write has left.
    async fn follow_write(&self, link: &mut Link, written: &Written, may_change_reading: bool) {
        let Some(mut aim) = self.order.aim else { return };
        if written.state == State::NotSent {
            return self.list_stranger(link, aim).await;
        }
        self.show(aim.sender(), Vec::new());
        aim.key = self.enter_write(written, aim.key).or(aim.key);
        let Some(place) = written.place else {
            if may_change_reading {
                self.doubt_reading(aim.key);
            }
            return;
        };
        aim = Aim { route: place.route, key: aim.key };
        self.follow(place.route, Some(place.line));
        if may_change_reading && self.console.row_of(aim).is_some_and(|row| row.reading.is_some()) {
            match self.read(link, aim).await {
                Ok(taken) => aim.key = taken.key,
                Err(fault) if fault.ends_work() => self.doubt_reading(aim.key),
                Err(_) => {}
            }
        }
        self.show(aim.sender(), written.entries.clone());
    }

    /// The check before the write may have met another meter than the listed one.
    async fn list_stranger(&self, link: &mut Link, aim: Aim) {
        let meant = self.console.row_of(aim).and_then(|row| row.identity);
        let found = first_named(&link.take_transcript()).and_then(|reply| reply.identity());
        if meant.zip(found).is_some_and(|(meant, found)| meant.id != found.id) {
            self.read(link, aim).await.ok();
        }
    }

    fn doubt_reading(&self, key: Option<RowKey>) {
        if let Some(key) = key.filter(|&key| self.row(key).is_some_and(|row| row.reading.is_some())) {
            self.enter(Event::Failed(key, NOT_READ_SINCE.into()));
        }
    }
}

fn outcome_of(written: &Written) -> Outcome {
    let labelled = match written.state.label() {
        label if written.sentence.starts_with(label) => written.sentence.clone(),
        label => format!("{label}. {}", written.sentence),
    };
    match written.state {
        State::Verified => Outcome::done(&written.sentence),
        State::Unverified => Outcome::warning(labelled),
        _ => Outcome::error(labelled),
    }
}
