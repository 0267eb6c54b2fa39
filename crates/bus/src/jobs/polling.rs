//! Reads round after round. Each round also brings the list up to date.

use super::{
    job::Scope,
    outcome::{Outcome, describe},
    reading::{Depth, Taken},
    selection::Aim,
    work::Work,
};
use crate::{
    Fault, Link,
    fault::Survivable,
    modbus::Server,
    site::RowKey,
    unit,
    watch::{Item, Sample, briefly, measurements, repeat},
};
use meterscope_codec::{Conversation, Frame, capture::Entry, command::Route};
use std::time::Duration;

const NO_VALUES: &str = "It gives no measured values";
const NO_PROFILE: &str = "It has no profile to be polled by. Read it, and pick one";

/// One meter's place in the round.
struct Turn {
    aim: Aim,
    /// The round before gave its values. If not, it may have been swapped, and is named anew.
    is_steady: bool,
    /// It will never give values, and that has been noted once.
    is_left_out: bool,
}

impl From<Aim> for Turn {
    fn from(aim: Aim) -> Self {
        Self { aim, is_steady: false, is_left_out: false }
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
        let mut turns: Vec<Turn> = match scope {
            Scope::EveryMeter => {
                let aim_of = |key| Some(Aim { route: self.row(key)?.route()?, key: Some(key) });
                self.listed()?.into_iter().filter_map(aim_of).map(Turn::from).collect()
            }
            _ => vec![self.aim()?.into()],
        };
        let round = async |link: &mut Link| {
            let mut last_excuse = None;
            for turn in turns.iter_mut().filter(|turn| !turn.is_left_out) {
                let read = self.take_turn(link, scope, turn).await.survivable()?;
                let samples = read.unwrap_or_else(|fault| vec![notice(turn.aim, briefly(fault))]);
                last_excuse = samples.first().map(|sample| format!("{}: {}.", sample.name, sample.fault));
                let has_values = samples.iter().any(|sample| !sample.is_notice);
                self.keep(samples, turn.aim.key, !turn.is_steady);
                turn.is_steady = has_values;
            }
            match turns.iter().all(|turn| turn.is_left_out) {
                true => Err(Fault::Failed(format!(
                    "There is nothing to poll. {}",
                    last_excuse.unwrap_or_default()
                ))),
                false => Ok(()),
            }
        };
        repeat(link, interval, round).await
    }

    async fn take_turn(&self, link: &mut Link, scope: &Scope, turn: &mut Turn) -> Result<Vec<Sample>, Fault> {
        let aim = turn.aim;
        let listed = self.console.row_of(aim);
        let (samples, taken) = match (aim.route, scope, listed) {
            (Route::Modbus(framing, unit), ..) => {
                let depth = if turn.is_steady { Depth::ValuesOnly } else { Depth::Whole };
                let (visit, taken) = self.read_unit(link, Server { framing, unit }, aim.key, depth).await?;
                if visit.model.is_none() {
                    turn.is_left_out = true;
                    turn.aim.key = taken.key;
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
        // The values are those of the meter that has answered.
        turn.is_steady &= taken.key == aim.key;
        turn.aim.key = taken.key;
        if !samples.is_empty() {
            return Ok(samples);
        }
        let fault = taken.key.and_then(|key| self.row(key)?.fault);
        Ok(vec![notice(aim, fault.map_or(NO_VALUES.into(), |fault| briefly(Fault::Failed(fault))))])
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
