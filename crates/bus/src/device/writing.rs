//! Carries a profile's write out, and reads it back.

use super::{
    evidence::{Answer, Evidence, Expectation},
    handle::Device,
    interface::Order,
};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::{
        Change, Place, State, Write, Written,
        write::{
            UNACKNOWLEDGED, attach_readout,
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
    profile::{Access, Command, Effect, Message},
};
use std::time::Duration;

/// A device may acknowledge first and change afterwards, so a read-back that differs is repeated.
const READ_BACKS: usize = 3;
const BETWEEN_READ_BACKS: Duration = Duration::from_secs(2);
/// The Modbus exception of a device that has taken a request and needs time for it.
const STILL_WORKING: u8 = 0x05;

/// A write that has passed every check.
struct Job<'a> {
    command: &'a Command,
    message: Message,
    /// For a command in M-Bus's own terms.
    write: Option<Write>,
    subject: Option<Subject>,
    destination: Option<Place>,
    expectation: Option<Expectation>,
    before: Option<Answer>,
}

impl Device {
    /// Runs a confirmed write and reads it back. Afterwards `self.route` is where the device answers.
    /// [`Self::apply`] says more, also of a failure.
    pub async fn write(&mut self, link: &mut Link, id: &str, values: &Values) -> Result<String, Fault> {
        self.carry_out(link, id, values).await.into_result()
    }

    /// Runs a confirmed write. Afterwards `self.route` and the link are where the device answers.
    pub async fn apply(&mut self, link: &mut Link, id: &str, values: &Values) -> Written {
        let mut written = self.carry_out(link, id, values).await;
        match self.profile.command(id) {
            Some(command)
                if written.state == State::NotSent || command.effect == Some(Effect::EnergycamPowerDown) => {}
            Some(command) if command.read_back.is_none() && !command.is_modbus() => {
                attach_readout(link, &mut written).await
            }
            _ if written.place.is_some() => written.entries = link.take_transcript(),
            _ => {}
        }
        written
    }

    /// Leaves the read-back in the link's transcript.
    async fn carry_out(&mut self, link: &mut Link, id: &str, values: &Values) -> Written {
        let command = match self.command(id) {
            Ok(command) => command.clone(),
            Err(fault) => return Written::not_sent(fault),
        };
        let mut written = match self.prepare(link, &command, values).await {
            Ok(job) => self.see_through(link, &job).await,
            Err(fault) => Written::not_sent(fault),
        };
        written.what = command.title;
        written
    }

    async fn prepare<'a>(
        &mut self,
        link: &mut Link,
        command: &'a Command,
        values: &Values,
    ) -> Result<Job<'a>, Fault> {
        let message = self.checked_message(command, values)?;
        *self = self.reached(link).await?;
        let subject = self.check_kind(link, &message).await?;
        if let Some(obstacle) = self.obstacle(link, &message).await? {
            return Err(obstacle.into());
        }
        let write = match (&message, self.route) {
            (Message::Pdu(_), _) => None,
            (_, Route::Mbus(address)) => Some(self.mbus_write(command, values, address, &message)?),
            (_, Route::Modbus(..)) => return Err(Fault::Refused("This is an M-Bus command.".into())),
        };
        let destination = self.destination(command, values, link.settings().line)?;
        let checks_itself = destination.is_some()
            || write.as_ref().is_some_and(|write| write.change != Change::Other || subject.is_none());
        let expectation = self.expectation(command, &message).filter(|_| !checks_itself);
        let mut job = Job { command, message, write, subject, destination, expectation, before: None };
        if job.expectation.is_some() {
            job.before = self.read_back(link, &job).await.survivable()?.ok().flatten();
        }
        if let Some(
            effect @ (Effect::EnergycamOcr | Effect::EnergycamInstallation | Effect::EnergycamPowerDown),
        ) = command.effect
        {
            self.get_ready(link, effect).await?;
        }
        link.check_stop().map(|()| job)
    }

    async fn see_through(&mut self, link: &mut Link, job: &Job<'_>) -> Written {
        let sent_at = link.now();
        let mut written = self.send(link, job).await;
        written.before = job.subject.and_then(|subject| subject.identity);
        if let Some(place) = written.place {
            (self.route, written.after) = (place.route, written.after.or(written.before));
            let may_ask =
                written.state != State::NotSent && job.command.effect != Some(Effect::EnergycamPowerDown);
            if may_ask && written.can_go_on() {
                let verified = self.verify(link, job, sent_at, &mut written).await;
                written.fault = verified.err().or(written.fault);
            }
        }
        if written.sentence == UNACKNOWLEDGED && !job.command.if_silent.is_empty() {
            written.sentence = format!("The device stayed silent. {}", job.command.if_silent);
        }
        written
    }

    async fn send(&mut self, link: &mut Link, job: &Job<'_>) -> Written {
        match (&job.message, &job.write, job.subject, job.destination) {
            (_, Some(write), Some(subject), Some(new)) => {
                self.change_interface(link, Order::Mbus(write, subject), new, job.subject).await
            }
            (_, Some(write), Some(subject), None) => write.send_to(link, subject).await,
            (_, Some(write), None, _) => write.broadcast(link).await,
            (Message::Pdu(pdu), _, _, Some(new)) => {
                self.change_interface(link, Order::Pdu(pdu), new, job.subject).await
            }
            (Message::Pdu(pdu), ..) => Written {
                place: Some(Place { route: self.route, line: link.settings().line }),
                primary: job.subject.and_then(|subject| subject.primary),
                ..self.write_registers(link, job.command, pdu).await
            },
            _ => Written::not_sent(Fault::Refused("This is an M-Bus command.".into())),
        }
    }

    async fn write_registers(&self, link: &mut Link, command: &Command, pdu: &[u8]) -> Written {
        let written = match command.effect {
            Some(Effect::EnergycamOcr) => self.ocr(link, pdu).await,
            Some(Effect::EnergycamInstallation) => self.install(link, pdu).await,
            Some(Effect::EnergycamPowerDown) => self.power_down(link, pdu).await,
            _ => {
                let reply = self.pdu(link, pdu, if command.repeatable { self.tries() } else { 1 }).await;
                let sentence = "The device confirmed the write. No read-back can verify it.";
                reply.map(|_| Written::new(State::Unverified, sentence))
            }
        };
        written.unwrap_or_else(|fault| match fault {
            Fault::Exception(code) => {
                let state = if code == STILL_WORKING { State::Unknown } else { State::Failed };
                Written { fault: Some(fault.clone()), ..Written::new(state, fault.to_string()) }
            }
            Fault::Failed(sentence) => Written::new(State::Unknown, sentence),
            _ if fault.ends_work() => Written::cut_short(fault),
            _ => Written::new(State::Unknown, UNACKNOWLEDGED),
        })
    }

    /// The command's own read-back, or else the registers that it writes. None if it has neither.
    async fn read_back(&self, link: &mut Link, job: &Job<'_>) -> Result<Option<Answer>, Fault> {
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

    /// Brings `written` in line with what the device shows. Fails only if the link does.
    async fn verify(
        &mut self,
        link: &mut Link,
        job: &Job<'_>,
        sent_at: Duration,
        written: &mut Written,
    ) -> Result<(), Fault> {
        if job.destination.is_none() && job.write.as_ref().is_none_or(|write| write.change == Change::Other) {
            self.find_again(link, job, written).await?;
        }
        let judge =
            |answer: &Answer, passed| job.expectation.as_ref()?.judge(job.before.as_ref(), answer, passed);
        if let Some(before) = job.before.as_ref().and_then(|before| judge(before, Duration::ZERO)) {
            written.value_before = Some(before.value);
        }
        for tries_left in (0..READ_BACKS).rev() {
            link.take_transcript();
            let answer = match self.read_back(link, job).await.survivable()? {
                Ok(answer) => answer,
                Err(fault) => {
                    if written.state == State::Unverified {
                        written.sentence =
                            format!("The device acknowledged the write, but could not be read back. {fault}");
                    }
                    None
                }
            };
            match answer.and_then(|answer| judge(&answer, link.now().saturating_sub(sent_at))) {
                Some(Evidence { is_as_written: false, .. })
                    if tries_left > 0 && written.state == State::Unverified =>
                {
                    link.pause(BETWEEN_READ_BACKS).await?
                }
                Some(evidence) => {
                    conclude(written, evidence, job);
                    break;
                }
                None => break,
            }
        }
        Ok(())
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
        (written.place, written.after, written.primary) = (None, None, None);
        Ok(())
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
