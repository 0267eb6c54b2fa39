//! Reads a profile's write back, and says what that shows.

use super::{
    evidence::{Answer, Evidence, Expectation},
    handle::Device,
};
use crate::{
    Fault, Link,
    mbus::{
        Change, Place, State, Write, Written,
        write::{
            checks::{Subject, primary_of},
            locate::look_at,
        },
    },
};
use meterscope_codec::{
    Identity,
    command::{Route, Values},
    mbus::Address,
    modbus::read_request,
    profile::{Access, Command, Message},
};
use std::time::Duration;

/// The Modbus exception of a device that has taken a request and needs time for it.
pub(super) const STILL_WORKING: u8 = 0x05;
/// A device may acknowledge first and change afterwards, so a read-back that differs is repeated.
const READ_BACKS: usize = 3;
const BETWEEN_READ_BACKS: Duration = Duration::from_secs(2);

/// A write that has passed every check.
pub(super) struct Job<'a> {
    pub command: &'a Command,
    pub message: Message,
    /// For a command in M-Bus's own terms.
    pub write: Option<Write>,
    pub subject: Option<Subject>,
    /// Where it moves a device that speaks Modbus before or afterwards.
    pub destination: Option<Place>,
    pub expectation: Option<Expectation>,
    /// What the read-back gave before the write.
    pub before: Option<Answer>,
}

impl Job<'_> {
    /// Whether it could change the secondary address with nothing following that change.
    pub fn may_rename(&self) -> bool {
        self.destination.is_none() && self.write.as_ref().is_none_or(|write| write.change == Change::Other)
    }

    fn judge(&self, answer: &Answer, passed: Duration) -> Option<Evidence> {
        self.expectation.as_ref()?.judge(self.before.as_ref(), answer, passed)
    }
}

impl Device {
    /// The command's own read-back, or else the registers that it writes. None if it has neither.
    pub(super) async fn read_back(&self, link: &mut Link, job: &Job<'_>) -> Result<Option<Answer>, Fault> {
        if let Some(id) = &job.command.read_back {
            let Ok(command) = self.command(id) else { return Ok(None) };
            return self.read_with_context(link, command, &Values::default()).await.map(Some);
        }
        let Some(Expectation::Registers { table, first, words, .. }) = &job.expectation else {
            return Ok(None);
        };
        let is_readable = self.profile.registers().iter().any(|rule| {
            rule.table == *table && rule.address == Some(*first) && rule.access == Access::ReadWrite
        });
        if !is_readable || self.library.hazard(*table, *first, words.len() as u16).is_some() {
            return Ok(None);
        }
        let pdu = read_request(*table, *first, words.len() as u16).map_err(Fault::Refused)?;
        self.pdu(link, &pdu, self.tries()).await.map(|reply| Some(Answer::of_registers(&reply)))
    }

    /// Brings `written` in line with what the device shows. `sent_at` is when the write went out.
    pub(super) async fn verify(
        &mut self,
        link: &mut Link,
        job: &Job<'_>,
        sent_at: Duration,
        written: &mut Written,
    ) {
        let before = job.before.as_ref().and_then(|before| job.judge(before, Duration::ZERO));
        written.value_before = before.map(|before| before.value).or(written.value_before.take());
        let route = self.route;
        if job.may_rename()
            && let Err(fault) = self.find_again(link, job, written).await
        {
            return not_read_back(written, fault);
        }
        for tries_left in (0..READ_BACKS).rev() {
            link.take_transcript();
            let answer = match self.read_back(link, job).await {
                Ok(Some(answer)) => answer,
                Ok(None) => return,
                Err(fault) => return not_read_back(written, fault),
            };
            if written.place.is_none() {
                written.place = Some(Place { route, line: link.settings().line });
                written.after = answer.identity();
            }
            let Some(evidence) = job.judge(&answer, link.now().saturating_sub(sent_at)) else { return };
            if evidence.is_as_written || tries_left == 0 || written.state != State::Unverified {
                return conclude(written, evidence, job);
            }
            if let Err(fault) = link.pause(BETWEEN_READ_BACKS).await {
                return not_read_back(written, fault);
            }
        }
    }

    /// A new medium or manufacturer is a new secondary address, but the ID still finds the meter.
    async fn find_again(
        &mut self,
        link: &mut Link,
        job: &Job<'_>,
        written: &mut Written,
    ) -> Result<(), Fault> {
        let Some(Subject { identity: Some(Identity { id, .. }), address, .. }) = job.subject else {
            return Ok(());
        };
        (written.place, written.after, written.primary) = (None, None, None);
        let line = link.settings().line;
        let mut spots = vec![(address, line)];
        if let Address::Secondary(_) = address {
            spots.push((Address::Secondary(Identity { id, ..Identity::ANY }), line));
        }
        for _ in 0..2 {
            if let Some(seen) =
                look_at(link, &spots, |found| found.is_some_and(|found| found.id == id)).await?
            {
                self.route = Route::Mbus(seen.address);
                written.place = Some(Place { route: self.route, line });
                (written.after, written.primary) = (seen.reply.identity(), primary_of(&seen.reply));
                return Ok(());
            }
        }
        Ok(())
    }
}

fn not_read_back(written: &mut Written, fault: Fault) {
    if written.state == State::Unverified {
        written.sentence = format!("The device acknowledged the write, but could not be read back. {fault}");
    }
    if fault.ends_work() {
        written.fault = Some(fault);
    }
}

fn conclude(written: &mut Written, Evidence { is_as_written, value }: Evidence, job: &Job<'_>) {
    let has_changed = written.value_before.as_ref().is_some_and(|before| *before != value);
    let is_at_work = written.fault == Some(Fault::Exception(STILL_WORKING));
    let verdict = match (written.state, is_as_written) {
        // A refusal stands, unless it was only the answer to a repeat.
        (State::Failed, _) if !(is_as_written && has_changed) => None,
        (_, true) => Some((State::Verified, format!("Written and read back: {value}."))),
        _ if is_at_work => None,
        (State::Unverified, false) => {
            let excuse = job.expectation.as_ref().map_or("", Expectation::excuse);
            Some((
                State::Failed,
                format!("The device acknowledged the write, but reads back {value}. {excuse}"),
            ))
        }
        (_, false) => {
            let sentence =
                format!("The device stayed silent, and reads back {value}. {}", job.command.if_silent);
            Some((State::Failed, sentence.trim_end().into()))
        }
    };
    if let Some((state, sentence)) = verdict {
        (written.state, written.sentence, written.fault) = (state, sentence, None);
    }
    written.value_after = Some(value);
}
