//! One try of a request: its echo, its timeout and what came back.

use super::{
    Link,
    ledger::Standing,
    reception::{Expect, Kind, Reception},
    sending::STAYS_AWAKE,
};
use crate::{Event, Fault, settings::LATEST_REPLY};
use meterscope_codec::{
    Protocol,
    capture::{Entry, Mark},
    mbus::ACK,
};
use std::time::Duration;

const LONGEST_TRANSCRIPT: usize = 1000;
/// So much garbage is a damaged M-Bus telegram, or several at once, and no burst of noise.
const DAMAGED_TELEGRAM: usize = 12;

impl Link {
    /// One try, with no wait for overdue replies: the caller must verify whose reply it got.
    pub(crate) async fn probe(&mut self, request: &[u8], expect: Expect<'_>) -> Result<Vec<u8>, Fault> {
        self.ledger.next_turn(self.now());
        let timeout = self.settings.timeout(expect.protocol != Protocol::Mbus);
        let (reply, _) = self.try_once(request, expect, timeout).await?;
        self.take(request, &reply, expect.protocol);
        Ok(reply)
    }

    /// `timeout` is the time for the reply to start.
    pub(super) async fn try_once(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        timeout: Duration,
    ) -> Result<(Vec<u8>, Standing), Fault> {
        let (line, is_mbus) = (self.settings.line, expect.protocol == Protocol::Mbus);
        let asked = self.ledger.prepare(request, expect.protocol);
        let party = Some(asked.party);
        let sent = self.transmit(request, party).await?;
        self.ledger.note_sent(asked, expect.protocol, line, sent);
        self.last_request = Some((expect.protocol, request.into()));

        let mut reception = Reception::new(request, expect, self.echoes);
        let (began, ended) = self.receive(&mut reception, expect, sent, sent + timeout).await;
        self.log(&reception.bytes, Some(Mark::Received), began.unwrap_or(sent));
        self.echoes = reception.shows_echo().or(self.echoes);
        let (heard, now) = (reception.after_echo(), self.now());
        let standing = self.ledger.hear(heard, reception.reply(), now);
        if is_mbus && reception.is_all_garbage(DAMAGED_TELEGRAM) {
            self.ledger.cancel_last();
        }

        let outcome = ended.and_then(|()| reception.outcome());
        self.awake = outcome.is_ok().then_some((party, now + STAYS_AWAKE));
        let idle = line.time_of(4).max(Duration::from_millis(2));
        self.quiet_until = match &outcome {
            Ok(_) if is_mbus => now.max(sent) + line.bit_times(11),
            Err(fault) if fault.is_silence() => sent,
            _ => now.max(sent) + idle,
        };
        let reply = outcome.inspect_err(|_| self.expect_overdue(expect.kind, sent))?;
        self.stray_acks = self.stray_acks.saturating_sub((reply == [ACK]).into());
        self.response_time = began.map(|began| began.saturating_sub(sent));
        // An unchanged value that comes sooner than before may be a copy, with the new value still to come.
        if let Some(took) = standing.took_before.filter(|&took| !is_mbus && Some(took) > self.response_time) {
            self.quiet_until = self.quiet_until.max(sent + took.min(timeout) * 9 / 8);
        }
        Ok((reply, standing))
    }

    /// Fills `reception`. Gives the time at which more than the echo began to come.
    async fn receive(
        &mut self,
        reception: &mut Reception<'_>,
        expect: Expect<'_>,
        sent: Duration,
        window_end: Duration,
    ) -> (Option<Duration>, Result<(), Fault>) {
        let line = self.settings.line;
        let gap = line.time_of(4)
            + Duration::from_millis(if expect.protocol == Protocol::ModbusAscii { 1000 } else { 120 });
        let latest = window_end + line.time_of(1100) + 4 * gap;
        let (mut deadline, mut began) = (window_end, None);
        self.last_heard_after = None;
        loop {
            match self.event(deadline).await {
                Ok(Event::Bytes(bytes)) => reception.bytes.extend(bytes),
                Ok(Event::LineError) => reception.line_errors += 1,
                other => return (began, other.map(drop)),
            }
            if reception.has_more_than_echo() {
                began = began.or(Some(self.now()));
                self.last_heard_after = Some(self.now().saturating_sub(sent));
                deadline = window_end.max(self.now() + gap);
            }
            let has_reply = reception.reply().is_some();
            if has_reply {
                deadline = window_end;
            }
            if has_reply && !expect.hear_out || self.now() > latest || reception.bytes.len() > 4096 {
                return (began, Ok(()));
            }
        }
    }

    /// Records `reply` as the answer to `request`.
    pub(super) fn take(&mut self, request: &[u8], reply: &[u8], protocol: Protocol) {
        self.ledger.note_taken(reply, self.response_time.unwrap_or_default(), self.now());
        if self.transcript.len() >= LONGEST_TRANSCRIPT {
            self.transcript.drain(..LONGEST_TRANSCRIPT / 2);
        }
        for (bytes, mark) in [(request, Mark::Sent), (reply, Mark::Received)] {
            let mut entry = Entry::new(bytes.into(), protocol);
            entry.mark = Some(mark);
            self.transcript.push(entry);
        }
    }

    pub(super) fn expect_overdue(&mut self, kind: Kind, sent: Duration) {
        if let Some(until) = self.overdue_until.get_mut(kind as usize) {
            *until = sent + LATEST_REPLY;
        }
    }

    /// Waits out the usual time for overdue replies of this kind.
    pub(crate) async fn settle(&mut self, kind: Kind) -> Result<Vec<(Duration, Vec<u8>)>, Fault> {
        self.drain(self.overdue_until.get(kind as usize).copied().unwrap_or_default()).await
    }
}
