//! A request, its repeats, and a reply that is known to be its own.

use super::{
    Link,
    ledger::Standing,
    memory::content,
    reception::{Expect, Reception},
    request::Request,
    tally::Tally,
};
use crate::{Fault, fault::Survivable, settings::LATEST_REPLY};
use meterscope_codec::{Protocol, mbus::ACK, modbus::Framing};
use std::time::Duration;

/// So many replies without agreement will not reach one.
const MOST_REPLIES: usize = 16;
/// A longer timeout than this is offered, but not taken on unasked.
const LONGEST_PATIENCE_MS: u32 = 30_000;
/// No line that keeps sending holds up a request for longer.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const UNATTRIBUTED: &str = "A reply came, but it may answer an earlier request, so it was dropped. Something on the \
                            line delays or repeats replies; try a longer timeout.";

/// The tries of one request.
#[derive(Default)]
struct Round {
    tally: Tally,
    failures: usize,
    /// When the first reply was complete.
    answered: Option<Duration>,
}

impl Link {
    /// Sends the same bytes until a reply is taken or `tries` tries have failed.
    ///
    /// A reply that might be an earlier request's is not taken. If `tries` allows repeats, it is asked for again.
    /// An E5 names nobody, so only the wait for overdue replies guards it: the caller must read the meter.
    pub(crate) async fn ask(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        tries: usize,
    ) -> Result<Vec<u8>, Fault> {
        let patience = self.patience(expect.protocol);
        match self.ask_in_turn(request, expect, tries).await {
            Err(Fault::Late(_)) if tries > 1 && self.patience(expect.protocol) > patience => {
                self.ask_in_turn(request, expect, tries).await
            }
            outcome => outcome,
        }
    }

    /// The timeout, lengthened to meet the late replies of this job.
    pub(crate) fn patience(&self, protocol: Protocol) -> Duration {
        let learned = self.better_timeout.unwrap_or(0).min(LONGEST_PATIENCE_MS);
        self.settings.timeout(protocol != Protocol::Mbus).max(Duration::from_millis(learned.into()))
    }

    /// The timeout to offer for a reply that took `delay`.
    pub(crate) fn note_late(&mut self, delay: Duration) -> u32 {
        let better =
            (delay.as_millis() as u32 * 5 / 4).next_multiple_of(100).max(self.better_timeout.unwrap_or(0));
        *self.better_timeout.insert(better)
    }

    /// How many replies are still owed that would pass for the reply to this Modbus request.
    pub(crate) fn owed_like(&self, frame: &[u8], framing: Framing) -> usize {
        self.ledger.open_like(&Request::modbus(frame, framing), self.settings.line, self.now())
    }

    /// One patient try, whose reply serves only to show that the device is done with all before it.
    pub(crate) async fn fence(&mut self, request: &[u8], expect: Expect<'_>) -> Result<Vec<u8>, Fault> {
        self.ledger.next_turn(self.now());
        let (reply, standing) = self.try_once(request, expect, self.patience(expect.protocol)).await?;
        if standing.copies > 0 {
            self.ledger.note_copy(self.now());
        }
        Ok(reply)
    }

    /// Whether a reply has come that was, or may have been, out of turn.
    pub(crate) fn is_troubled(&self) -> bool {
        self.ledger.is_troubled()
    }

    /// Whether the meter at this address has acknowledged a reset or a selection before.
    pub(crate) fn acknowledges(&self, primary: u8) -> bool {
        self.ledger.acknowledges(primary)
    }

    async fn ask_in_turn(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        tries: usize,
    ) -> Result<Vec<u8>, Fault> {
        self.settle(expect.kind).await?;
        self.ledger.next_turn(self.now());
        let (started, mut round) = (self.now(), Round::default());
        let outcome = self.repeat(request, expect, tries, &mut round).await;
        // A copy paid for a reply that is still to come.
        let copies = round.tally.copies(outcome.as_deref().ok());
        (0..copies).for_each(|_| self.ledger.note_copy(started));
        let outcome = outcome.survivable()?.inspect(|reply| self.take(request, reply, expect.protocol));
        if round.failures == 0 && copies == 0 {
            return outcome;
        }
        let late = self.await_stragglers(request, expect, started, round.answered).await?;
        match (outcome, late.filter(|_| round.failures > 0)) {
            (Err(_), Some(delay)) if round.answered.is_none() => Err(Fault::Late(self.note_late(delay))),
            (outcome, late) => {
                late.into_iter().for_each(|delay| _ = self.note_late(delay));
                outcome
            }
        }
    }

    async fn repeat(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        tries: usize,
        round: &mut Round,
    ) -> Result<Vec<u8>, Fault> {
        let (mut noise, mut replies) = (None, 0);
        while replies < if tries > 1 { MOST_REPLIES } else { 1 } {
            match self.try_once(request, expect, self.patience(expect.protocol)).await.survivable()? {
                Ok((reply, standing)) => {
                    replies += 1;
                    round.answered.get_or_insert(self.now());
                    if self.is_own(request, expect, (&reply, standing), tries > 1, &mut round.tally).await? {
                        return Ok(reply);
                    }
                }
                Err(fault) => {
                    round.failures += 1;
                    noise = fault.is_noise().then(|| fault.clone()).or(noise);
                    if round.failures >= tries && replies == 0 {
                        // Noise says more about the fault than the silence after it.
                        return Err(noise.unwrap_or(fault));
                    } else if round.failures >= tries {
                        break;
                    }
                }
            }
        }
        Err(Fault::Failed(UNATTRIBUTED.into()))
    }

    async fn is_own(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        (reply, standing): (&[u8], Standing),
        may_repeat: bool,
        tally: &mut Tally,
    ) -> Result<bool, Fault> {
        // A tunnelled reply that waited for a request for data is handed over only once.
        let is_once_only = matches!((request, reply), ([0x10, ..], [0x68, _, _, _, _, _, 0x51, ..]));
        if !may_repeat || !self.ledger.last_is_read() || reply == [ACK] || is_once_only {
            return Ok(standing.is_in_turn || expect.protocol == Protocol::Mbus);
        }
        if standing.is_stale {
            self.ledger.note_copy(self.now());
            return Ok(false);
        }
        if !tally.is_settled_by(reply, standing) {
            return Ok(false);
        }
        if tally.most_rivals() == 0 {
            return Ok(true);
        }
        self.ledger.note_agreement(self.now());
        // If this was a straggler after all, our own reply is right behind it.
        let wait = 2 * self.response_time.unwrap_or_default() + Duration::from_millis(50);
        let behind = self.drain(self.now() + wait.min(self.patience(expect.protocol))).await?;
        Ok(behind
            .iter()
            .filter_map(|(_, bytes)| (expect.find)(bytes))
            .all(|other| content(other) == content(reply)))
    }

    /// Listens for the replies to the tries that failed. If one comes, gives how long the first reply took.
    async fn await_stragglers(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        started: Duration,
        mut answered: Option<Duration>,
    ) -> Result<Option<Duration>, Fault> {
        let last_sent = self.last_sent.unwrap_or(started) + self.settings.line.time_of(request.len());
        self.expect_overdue(expect.kind, last_sent);
        let (mut last_reply, mut any_came) = (answered, false);
        loop {
            // A device that works through its requests in turn takes as long for each as for the first.
            let pace = answered.unwrap_or(started).saturating_sub(started) * 5 / 4;
            let next_due = last_reply.filter(|_| self.ledger.is_owed()).map(|last| last + pace);
            let deadline = next_due.unwrap_or_default().max(last_sent + LATEST_REPLY);
            if self.now() >= deadline {
                return Ok(answered.filter(|_| any_came).map(|answered| answered.saturating_sub(started)));
            }
            for (began, bytes) in self.drain(deadline).await? {
                if Reception::late(&bytes, request, expect) && began < last_sent + LONGEST_WAIT {
                    (last_reply, any_came) = (Some(began), true);
                    answered.get_or_insert(began);
                }
            }
        }
    }
}
