//! Repeats a request until it has a reply that is known to be its own.

use super::{
    Link,
    attempt::AttributedReply,
    history::content,
    reception::{ExpectedReply, Reception, ReplyKind, find_ack},
    request::Request,
    votes::ReplyVotes,
};
use crate::{
    Fault,
    fault::Survivable,
    mbus_bytes::{CI_SEND_DATA, LONG_START, SHORT_START},
    settings::LATEST_REPLY,
};
use meterscope_codec::{Protocol, mbus::ACK, modbus::Framing};
use std::time::Duration;

/// If so many replies have not agreed, more will not either.
const MOST_REPLIES: usize = 16;
/// A longer timeout than this is offered to the user, but not used unasked.
const LONGEST_LEARNED_TIMEOUT_MS: u32 = 30_000;
/// A line that keeps sending late replies holds up a request for no longer than this.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const UNATTRIBUTED: &str = "A reply came, but it may answer an earlier request, so it was dropped. Something on the \
                            line delays or repeats replies; try a longer timeout.";
const UNANSWERED_REPEATS: &str = "Only some requests were answered, and a reply may answer an earlier request, so it \
                                  was dropped. In Line settings, try a longer “Pause between requests”, or else a \
                                  longer timeout.";

/// An M-Bus selection for readout. A meter may serve it only once, so each request for its records needs it anew.
#[derive(Clone, Copy)]
struct Selection<'a> {
    frame: &'a [u8],
    /// A request for data has followed it.
    is_used: bool,
}

/// One request, and what its tries have brought so far.
struct Transaction<'a> {
    request: &'a [u8],
    selection: Option<Selection<'a>>,
    expected: ExpectedReply<'a>,
    /// How many tries may fail.
    tries: usize,
    started: Duration,
    failures: usize,
    /// When the first reply was complete.
    first_answered: Option<Duration>,
    votes: ReplyVotes,
}

impl Transaction<'_> {
    fn may_repeat(&self) -> bool {
        self.tries > 1
    }
}

/// A delay and a quarter on top, since the next reply may take a little longer.
fn with_margin(delay: Duration) -> Duration {
    delay * 5 / 4
}

/// A tunnelled Modbus reply that waited for a request for data is handed over only once.
fn is_sent_only_once(request: &[u8], reply: &[u8]) -> bool {
    matches!(request, [SHORT_START, ..]) && matches!(reply, [LONG_START, _, _, _, _, _, CI_SEND_DATA, ..])
}

impl Link {
    /// Sends the same bytes until a reply is accepted or `tries` tries have failed.
    ///
    /// A reply that might be an earlier request's is not accepted. If `tries` allows repeats, it is asked for
    /// again. An E5 names nobody, so only the wait for overdue replies guards it: the caller must read the meter.
    pub(crate) async fn ask(
        &mut self,
        request: &[u8],
        expected: ExpectedReply<'_>,
        tries: usize,
    ) -> Result<Vec<u8>, Fault> {
        self.ask_after(None, request, expected, tries).await
    }

    /// As [`Self::ask`]. A `selection` for readout that the meter has just acknowledged goes before each repeat.
    pub(crate) async fn ask_after(
        &mut self,
        selection: Option<&[u8]>,
        request: &[u8],
        expected: ExpectedReply<'_>,
        tries: usize,
    ) -> Result<Vec<u8>, Fault> {
        let timeout_before = self.learned_timeout(expected.protocol);
        let fresh = selection.map(|frame| Selection { frame, is_used: false });
        let outcome = self.transact(fresh, request, expected, tries).await;

        let was_late = matches!(outcome, Err(Fault::Late(_)));
        let waits_longer = self.learned_timeout(expected.protocol) > timeout_before;
        if was_late && waits_longer && tries > 1 {
            let used = selection.map(|frame| Selection { frame, is_used: true });
            return self.transact(used, request, expected, tries).await;
        }
        outcome
    }

    /// The timeout of the settings, lengthened to meet the late replies of this job.
    fn learned_timeout(&self, protocol: Protocol) -> Duration {
        let learned_ms = self.better_timeout.unwrap_or(0).min(LONGEST_LEARNED_TIMEOUT_MS);
        self.configured_timeout(protocol).max(Duration::from_millis(learned_ms.into()))
    }

    /// Notes a reply that took `delay`, and gives the timeout to offer for it, in milliseconds.
    pub(crate) fn learn_timeout(&mut self, delay: Duration) -> u32 {
        let with_margin_ms = delay.as_millis() as u32 * 5 / 4;
        let better = with_margin_ms.next_multiple_of(100).max(self.better_timeout.unwrap_or(0));
        self.better_timeout = Some(better);
        better
    }

    /// How many requests are pending whose replies would pass for the reply to this Modbus request.
    pub(crate) fn pending_like(&self, frame: &[u8], framing: Framing) -> usize {
        self.pending.count_like(&Request::modbus(frame, framing), self.settings.line, self.now())
    }

    /// One try with the learned timeout. Its reply serves only to show that the device is done with all
    /// earlier requests.
    pub(crate) async fn synchronise(
        &mut self,
        request: &[u8],
        expected: ExpectedReply<'_>,
    ) -> Result<Vec<u8>, Fault> {
        self.begin_request(false);
        let reply = self.try_once(request, expected, self.learned_timeout(expected.protocol)).await?;
        if reply.attribution.possible_duplicates > 0 {
            self.pending.note_duplicate(self.now());
        }
        Ok(reply.frame)
    }

    /// Whether a reply has come that was, or may have been, out of order.
    pub(crate) fn has_seen_disorder(&self) -> bool {
        self.pending.has_seen_disorder()
    }

    /// Whether the meter at this address has acknowledged a reset or a selection before.
    pub(crate) fn acknowledges(&self, primary: u8) -> bool {
        self.pending.acknowledges(primary) && !self.may_ignore_reset()
    }

    /// Whether the last request was for data, from a meter that had just acknowledged.
    pub(crate) fn asked_after_ack(&self) -> bool {
        self.pending.last_follows_ack()
    }

    /// Whether the meter under the optical head is of a kind that need not answer SND_NKE.
    pub(crate) fn may_ignore_reset(&self) -> bool {
        self.head().is_some_and(|head| head.ignores_reset)
    }

    /// The tries of one request, and then the wait for the replies that they have left pending.
    async fn transact(
        &mut self,
        selection: Option<Selection<'_>>,
        request: &[u8],
        expected: ExpectedReply<'_>,
        tries: usize,
    ) -> Result<Vec<u8>, Fault> {
        self.await_overdue(expected.kind).await?;
        self.begin_request(tries > 1);
        let mut transaction = Transaction {
            request,
            selection,
            expected,
            tries,
            started: self.now(),
            failures: 0,
            first_answered: None,
            votes: ReplyVotes::default(),
        };
        let outcome = self.repeat(&mut transaction).await;

        // Each duplicate has closed a pending request whose real reply is still to come.
        let duplicates = transaction.votes.duplicates(outcome.as_deref().ok());
        for _ in 0..duplicates {
            self.pending.note_duplicate(transaction.started);
        }

        let outcome = outcome.survivable()?;
        if let Ok(reply) = &outcome {
            self.accept(request, reply, expected.protocol);
            self.answers.add(transaction.failures);
        }
        if transaction.failures == 0 && duplicates == 0 {
            return outcome;
        }

        let delay = self.await_late_replies(&transaction).await?;
        if delay.is_none() && outcome.is_ok() {
            self.note_answered_in_time();
        }
        if let Some(delay) = delay
            && transaction.failures > 0
        {
            let better_timeout = self.learn_timeout(delay);
            if outcome.is_err() && transaction.first_answered.is_none() {
                return Err(Fault::Late(better_timeout));
            }
        }
        outcome
    }

    async fn repeat(&mut self, transaction: &mut Transaction<'_>) -> Result<Vec<u8>, Fault> {
        let most_replies = if transaction.may_repeat() { MOST_REPLIES } else { 1 };
        let mut replies = 0;
        let mut last_noise = None;

        while replies < most_replies {
            match self.next_try(transaction).await.survivable()? {
                Ok(reply) => {
                    replies += 1;
                    transaction.first_answered.get_or_insert(self.now());
                    if self.is_own_reply(transaction, &reply).await? {
                        return Ok(reply.frame);
                    }
                }
                Err(fault) => {
                    transaction.failures += 1;
                    if fault.is_noise() {
                        last_noise = Some(fault.clone());
                    }
                    if transaction.failures < transaction.tries {
                        continue;
                    }
                    if replies == 0 {
                        // Noise says more about the fault than the silence after it.
                        return Err(last_noise.unwrap_or(fault));
                    }
                    break;
                }
            }
        }
        let may_be_deaf = transaction.failures > 0 && transaction.expected.protocol != Protocol::Mbus;
        Err(Fault::Failed(if may_be_deaf { UNANSWERED_REPEATS } else { UNATTRIBUTED }.into()))
    }

    /// One try of the request, after its selection if an earlier try has used that.
    async fn next_try(&mut self, transaction: &mut Transaction<'_>) -> Result<AttributedReply, Fault> {
        let timeout = self.learned_timeout(transaction.expected.protocol);
        if let Some(selection) = &mut transaction.selection {
            if selection.is_used {
                let expected =
                    ExpectedReply { kind: ReplyKind::Ack, find: &find_ack, ..transaction.expected };
                self.try_once(selection.frame, expected, timeout).await?;
            }
            selection.is_used = true;
        }
        self.try_once(transaction.request, transaction.expected, timeout).await
    }

    /// Whether `reply` can be accepted as the answer to this request, and not to an earlier one.
    async fn is_own_reply(
        &mut self,
        transaction: &mut Transaction<'_>,
        reply: &AttributedReply,
    ) -> Result<bool, Fault> {
        let AttributedReply { frame, attribution } = reply;
        let expected = transaction.expected;

        let can_ask_again = transaction.may_repeat()
            && self.pending.last_is_read()
            && *frame != [ACK]
            && !is_sent_only_once(transaction.request, frame);
        if !can_ask_again {
            return Ok(attribution.is_in_order || expected.protocol == Protocol::Mbus);
        }
        if attribution.is_stale {
            self.pending.note_duplicate(self.now());
            return Ok(false);
        }
        if !transaction.votes.add_and_decide(frame, *attribution) {
            return Ok(false);
        }
        if transaction.votes.most_possible_late_replies() == 0 {
            return Ok(true);
        }
        self.pending.note_agreement(self.now());

        // If this was a late reply after all, our own is right behind it.
        let wait = 2 * self.response_time.unwrap_or_default() + Duration::from_millis(50);
        let following = self.drain(self.now() + wait.min(self.learned_timeout(expected.protocol))).await?;
        let mut further_replies = following.iter().filter_map(|burst| (expected.find)(&burst.bytes));
        Ok(further_replies.all(|other| content(other) == content(frame)))
    }

    /// Listens for the replies to the tries that failed. If one comes, gives how long the first reply took.
    async fn await_late_replies(&mut self, transaction: &Transaction<'_>) -> Result<Option<Duration>, Fault> {
        let &Transaction { request, expected, started, mut first_answered, .. } = transaction;
        let last_sent = self.last_sent.unwrap_or(started) + self.settings.line.time_of(request.len());
        self.expect_overdue(expected.kind, last_sent);

        let mut last_answered = first_answered;
        let mut any_came_late = false;
        loop {
            let first_delay = first_answered.map(|answered| answered.saturating_sub(started));
            let mut deadline = last_sent + LATEST_REPLY;
            if let Some(last_answered) = last_answered
                && self.pending.has_open_try()
            {
                // A device that works through its requests in order takes as long for each as for the first.
                deadline = deadline.max(last_answered + with_margin(first_delay.unwrap_or_default()));
            }
            if self.now() >= deadline {
                return Ok(if any_came_late { first_delay } else { None });
            }

            for burst in self.drain(deadline).await? {
                let is_reply = Reception::holds_late_reply(&burst.bytes, request, expected);
                if is_reply && burst.began < last_sent + LONGEST_WAIT {
                    any_came_late = true;
                    last_answered = Some(burst.began);
                    first_answered.get_or_insert(burst.began);
                }
            }
        }
    }
}
