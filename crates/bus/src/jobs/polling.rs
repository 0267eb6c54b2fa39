//! Reads round after round. Each round also brings the list up to date.

use super::{
    job::Scope,
    order::Aim,
    outcome::{Outcome, describe},
    reading::{Depth, Taken},
    work::Work,
};
use crate::{
    Fault, Link,
    fault::Survivable,
    modbus::Server,
    site::{Row, RowKey},
    unit,
    watch::{Item, Sample, briefly, measurements, repeat},
};
use meterscope_codec::{Conversation, Frame, capture::Entry, command::Route};
use std::time::Duration;

const NO_VALUES: &str = "It gives no measured values";
const NO_PROFILE: &str = "It has no profile to be polled by. Read it, and pick one";

/// After a longer pause, another Modbus meter may be wired in with no round having failed.
const TOO_SHORT_TO_REWIRE: Duration = Duration::from_secs(5);

/// A meter that is polled.
struct Member {
    aim: Aim,
    /// The round before gave its values. If not, it may have been swapped, and is named anew.
    is_steady: bool,
    /// On the link's clock.
    last_read: Duration,
    /// It will never give values, and that has been noted once.
    is_left_out: bool,
}

impl From<Aim> for Member {
    fn from(aim: Aim) -> Self {
        Self { aim, is_steady: false, last_read: Duration::ZERO, is_left_out: false }
    }
}

impl Work {
    pub async fn poll(&self, link: &mut Link, scope: &Scope, interval: Duration) -> Result<Outcome, Fault> {
        let ended = match scope {
            Scope::WatchList(items) => self.poll_items(link, items, interval).await,
            _ => self.poll_meters(link, scope, interval).await,
        };
        if ended == Err(Fault::Unplugged) {
            self.console.keep_polled(vec![Sample::notice("Adapter".into(), briefly(Fault::Unplugged))]);
        }
        ended.and(link.set_line(self.home).await)?;
        Ok(Outcome::done("Polling has ended."))
    }

    async fn poll_meters(&self, link: &mut Link, scope: &Scope, interval: Duration) -> Result<(), Fault> {
        let mut members: Vec<Member> = match scope {
            Scope::EveryMeter => {
                let aim_of = |key| Some(Aim { route: self.row(key)?.route()?, key: Some(key) });
                self.listed()?.into_iter().filter_map(aim_of).map(Member::from).collect()
            }
            _ => vec![self.aim()?.into()],
        };
        let round = async |link: &mut Link| {
            let mut last_excuse = None;
            for member in members.iter_mut().filter(|member| !member.is_left_out) {
                let read = self.poll_once(link, scope, member).await.survivable()?;
                let samples = read.unwrap_or_else(|fault| vec![notice(member.aim, briefly(fault))]);
                last_excuse = samples.first().map(|sample| format!("{}: {}.", sample.name, sample.fault));
                let has_values = samples.iter().any(|sample| !sample.is_notice);
                self.keep(samples, member.aim.key, !member.is_steady);
                member.is_steady = has_values;
                member.last_read = link.now();
            }
            match members.iter().all(|member| member.is_left_out) {
                true => Err(Fault::Failed(format!(
                    "There is nothing to poll. {}",
                    last_excuse.unwrap_or_default()
                ))),
                false => Ok(()),
            }
        };
        repeat(link, interval, round).await
    }

    async fn poll_once(
        &self,
        link: &mut Link,
        scope: &Scope,
        member: &mut Member,
    ) -> Result<Vec<Sample>, Fault> {
        let aim = member.aim;
        let listed = self.console.row_of(aim);
        let (samples, taken) = match (aim.route, scope, listed) {
            (Route::Modbus(framing, unit), _, listed) => {
                let can_be_told_apart = listed.is_some_and(|row| row.proven_profile().is_some());
                let has_paused = link.now().saturating_sub(member.last_read) > TOO_SHORT_TO_REWIRE;
                let is_in_doubt = !member.is_steady || can_be_told_apart && has_paused;
                let depth = if is_in_doubt { Depth::Whole } else { Depth::ValuesOnly };
                let (visit, taken) = self.read_unit(link, Server { framing, unit }, aim.key, depth).await?;
                if visit.model.is_none() {
                    member.is_left_out = true;
                    member.aim.key = taken.key;
                    return Ok(vec![notice(aim, NO_PROFILE.into())]);
                }
                (unit::samples(&visit, &self.options()), taken)
            }
            (_, Scope::EveryMeter, Some(row)) => {
                let read = self.read_listed(link, &row).await;
                let (visit, taken) = read.inspect_err(|fault| self.enter_fault(aim.key, fault))?;
                (self.measurements(&visit.entries, &taken), taken)
            }
            (_, Scope::AllOfChosen, _) => {
                let (entries, taken) = self.read_all_of(link, aim).await?;
                (self.measurements(&entries, &taken), taken)
            }
            (Route::Mbus(address), ..) => {
                let (visit, taken) = self.read_mbus(link, address, aim.key).await?;
                (self.measurements(&visit.entries, &taken), taken)
            }
        };
        if let (Scope::Chosen | Scope::AllOfChosen, Some(before)) = (scope, self.console.row_of(aim)) {
            self.tell_of_swap(&before, taken.key);
        }
        // The values are those of the meter that has answered.
        member.is_steady &= taken.key == aim.key;
        member.aim.key = taken.key;
        if !samples.is_empty() {
            return Ok(samples);
        }
        let fault = taken.key.and_then(|key| self.row(key)?.fault);
        Ok(vec![notice(aim, fault.map_or(NO_VALUES.into(), |fault| briefly(Fault::Failed(fault))))])
    }

    fn tell_of_swap(&self, before: &Row, now: Option<RowKey>) {
        let Some(now) = now.filter(|&key| key != before.key).and_then(|key| self.row(key)) else { return };
        let text =
            format!("{} answers in place of {}, and is polled from now on.", now.mention(), before.mention());
        self.console.tell(self.order.spot.clone(), Outcome::warning(text));
    }

    fn measurements(&self, entries: &[Entry], taken: &Taken) -> Vec<Sample> {
        let row = taken.key.and_then(|key| self.row(key));
        let mut options = self.options();
        options.profile = row.as_ref().and_then(|row| row.profile.clone());
        let mut conversation = Conversation::new(options);
        entries.iter().for_each(|entry| conversation.push(entry.clone()));
        let frames: Vec<Frame> = conversation.frames().collect();
        measurements::of_frames(&row.map_or_else(|| describe(taken.route), |row| row.title()), &frames)
    }

    fn keep(&self, mut samples: Vec<Sample>, key: Option<RowKey>, follows_gap: bool) {
        let meter = key.and_then(|key| self.console.list().row(key).map(Into::into));
        for sample in &mut samples {
            sample.meter = meter;
            sample.follows_gap = follows_gap;
        }
        self.console.keep_polled(samples);
    }

    async fn poll_items(&self, link: &mut Link, items: &[Item], interval: Duration) -> Result<(), Fault> {
        if items.is_empty() {
            return Err(Fault::Refused("Add a value to the watch list first.".into()));
        }
        let framing = self.framing()?;
        let mut is_first_round = true;
        let round = async |link: &mut Link| {
            let library = self.library();
            for item in items {
                let key = self.console.list().key_of_unit(item.server);
                let aim = Aim { route: Route::Modbus(framing, item.server), key };
                let read = async |link: &mut Link| item.read(link, framing, &library).await;
                let value = self.at_its_line(link, aim, read).await.survivable()?;
                self.keep(
                    vec![Sample::new(item.name.clone(), &item.unit, value.map_err(briefly))],
                    key,
                    is_first_round,
                );
            }
            is_first_round = false;
            Ok(())
        };
        repeat(link, interval, round).await
    }
}

fn notice(aim: Aim, why: String) -> Sample {
    Sample::notice(describe(aim.route), why)
}
