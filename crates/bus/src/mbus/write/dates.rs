//! Reads a meter's clock or next due date, before and after a write that sets it.

use super::{
    due_date::NextDueDate,
    request::{Change, Write},
    written::{State, Written},
};
use crate::{Fault, Link, fault::Survivable, mbus::read::read};
use meterscope_codec::{DateTime, Value, mbus::Telegram};
use std::time::Duration;

/// Most meters' clocks show whole minutes.
const CLOCK_STEP_SECONDS: i64 = 60;

impl Write {
    /// The date that this write sets, as the meter has it now. None if it sets none, or the meter sends none.
    pub(super) async fn read_date(&self, link: &mut Link) -> Result<Option<String>, Fault> {
        Ok(match self.change {
            Change::Clock => self.read_clock(link).await?.map(clock_text),
            Change::DueDate => self.read_due_date(link).await?.map(|due| due.value.friendly_text("")),
            Change::PrimaryAddress(_) | Change::Id(_) | Change::Baud(_) | Change::Other => None,
        })
    }

    /// Compares the meter's date with the one that was written at `sent_at`. None if there is none to compare.
    pub(super) async fn check_date(
        &self,
        link: &mut Link,
        sent_at: Duration,
    ) -> Result<Option<Written>, Fault> {
        match self.change {
            Change::Clock => self.check_clock(link, sent_at).await,
            Change::DueDate => self.check_due_date(link).await,
            Change::PrimaryAddress(_) | Change::Id(_) | Change::Baud(_) | Change::Other => Ok(None),
        }
    }

    async fn read_clock(&self, link: &mut Link) -> Result<Option<DateTime>, Fault> {
        let Ok(readout) = read(link, self.target).await.survivable()? else { return Ok(None) };
        Ok(readout.telegrams.iter().find_map(clock_in))
    }

    async fn read_due_date(&self, link: &mut Link) -> Result<Option<NextDueDate>, Fault> {
        let Ok(readout) = read(link, self.target).await.survivable()? else { return Ok(None) };
        Ok(readout.frames.iter().find_map(|frame| NextDueDate::in_frame(frame)))
    }

    async fn check_clock(&self, link: &mut Link, sent_at: Duration) -> Result<Option<Written>, Fault> {
        let Some(clock) = self.read_clock(link).await? else { return Ok(None) };
        let Some(wanted) = clock_in(&Telegram::decode(&self.frame)) else { return Ok(None) };

        let seconds_passed = link.now().saturating_sub(sent_at).as_secs() as i64;
        let seconds_ahead = clock.to_unix() - wanted.to_unix();
        let is_set = (-CLOCK_STEP_SECONDS..=seconds_passed + CLOCK_STEP_SECONDS).contains(&seconds_ahead);

        let shown = clock_text(clock);
        let written = if is_set {
            Written::new(State::Verified, format!("The meter's clock now reads {shown}."))
        } else {
            Written::new(State::Failed, format!("The meter did not take the time: its clock reads {shown}."))
        };
        Ok(Some(Written { value_after: Some(shown), ..written }))
    }

    async fn check_due_date(&self, link: &mut Link) -> Result<Option<Written>, Fault> {
        let Some(due) = self.read_due_date(link).await? else { return Ok(None) };
        let Some(wanted) = NextDueDate::in_frame(&self.frame) else { return Ok(None) };

        let shown = due.value.friendly_text("");
        let written = if due.agrees_with(&wanted) {
            Written::new(State::Verified, format!("The meter's next due date is now {shown}."))
        } else {
            Written::new(
                State::Failed,
                format!("The meter did not take the due date: its next one is {shown}."),
            )
        };
        Ok(Some(Written { value_after: Some(shown), ..written }))
    }
}

fn clock_in(telegram: &Telegram) -> Option<DateTime> {
    telegram.records().iter().find_map(|record| match record.value {
        Value::DateTime(time) if record.is_clock() => Some(time),
        _ => None,
    })
}

fn clock_text(time: DateTime) -> String {
    Value::DateTime(time).friendly_text("")
}
