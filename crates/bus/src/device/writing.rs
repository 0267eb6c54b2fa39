//! Carries a profile's write out, and reads it back.

use super::{
    handle::Device,
    interface::Order,
    read_back::{Job, STILL_WORKING},
};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::{
        Change, Place, State, Written,
        write::{UNACKNOWLEDGED, attach_readout},
    },
};
use meterscope_codec::{
    Identity,
    command::{Route, Values},
    profile::{Command, Effect, Message},
};

impl Device {
    /// Runs a confirmed write and reads it back. Afterwards `self.route` is where the device answers.
    /// [`Self::apply`] says more, also of a failure.
    pub async fn write(&mut self, link: &mut Link, id: &str, values: &Values) -> Result<String, Fault> {
        self.carry_out(link, None, id, values).await.into_result()
    }

    /// Runs a confirmed write. Afterwards `self.route` and the link are where the device answers.
    pub async fn apply(&mut self, link: &mut Link, id: &str, values: &Values) -> Written {
        self.apply_to(link, None, id, values).await
    }

    /// As [`Self::apply`], but nothing is sent if another M-Bus meter answers than the `expected` one.
    pub(crate) async fn apply_to(
        &mut self,
        link: &mut Link,
        expected: Option<Identity>,
        id: &str,
        values: &Values,
    ) -> Written {
        let mut written = self.carry_out(link, expected, id, values).await;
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
    async fn carry_out(
        &mut self,
        link: &mut Link,
        expected: Option<Identity>,
        id: &str,
        values: &Values,
    ) -> Written {
        let command = match self.command(id) {
            Ok(command) => command.clone(),
            Err(fault) => return Written::not_sent(fault),
        };
        let mut written = match self.prepare(link, expected, &command, values).await {
            Ok(job) => self.see_through(link, &job).await,
            Err(fault) => Written::not_sent(fault),
        };
        written.what = command.title;
        written
    }

    async fn prepare<'a>(
        &mut self,
        link: &mut Link,
        expected: Option<Identity>,
        command: &'a Command,
        values: &Values,
    ) -> Result<Job<'a>, Fault> {
        let message = self.checked_message(command, values)?;
        *self = self.reached(link).await?;
        let subject = self.check_kind(link, expected, &message).await?;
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
        // Stop waits for the read-back, unless the write starts an action that may take minutes.
        link.commit(job.expectation.is_some());
        let mut written = self.send(link, job).await;
        link.commit(job.expectation.is_some());
        written.before = job.subject.and_then(|subject| subject.identity);
        if written.state == State::Unknown && !written.can_go_on() && job.may_rename() {
            (written.place, written.after) = (None, None);
        }
        if let Some(place) = written.place {
            (self.route, written.after) = (place.route, written.after.or(written.before));
            let wakes_it = job.command.effect == Some(Effect::EnergycamPowerDown);
            if written.state != State::NotSent && written.can_go_on() && !wakes_it {
                self.verify(link, job, sent_at, &mut written).await;
            }
        }
        link.commit(false);
        if written.sentence == UNACKNOWLEDGED && !job.command.if_silent.is_empty() {
            written.sentence = format!("The device stayed silent. {}", job.command.if_silent);
        }
        if written.place.is_none() && job.subject.is_some() && job.may_rename() && written.can_go_on() {
            written.sentence += " It has not answered since.";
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
}
