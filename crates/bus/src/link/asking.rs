//! A request and its reply: echo, timeouts, retries and replies that come late.

use super::{Expect, Kind, Link, reception::Reception};
use crate::{Event, Fault, Line, Parity, fault::Survivable, settings::LATEST_REPLY};
use meterscope_codec::{
    Protocol,
    capture::{Entry, Mark},
    mbus::ACK,
};
use std::time::Duration;

const LONGEST_TRANSCRIPT: usize = 1000;

impl Link {
    /// Puts bytes on the wire, and gives the time at which their last bit will have left.
    async fn put(&mut self, bytes: &[u8]) -> Result<Duration, Fault> {
        self.check_stop()?;
        let started = self.now();
        self.port.write(bytes).await?;
        self.log(bytes, Some(Mark::Sent), started);
        self.last_sent = Some(self.now());
        self.quiet_until = self.now() + self.settings.line.time_of(bytes.len());
        Ok(self.quiet_until)
    }

    async fn transmit(&mut self, bytes: &[u8]) -> Result<Duration, Fault> {
        self.drain(self.quiet_until).await?;
        if let Some(wake_up) = self.settings.wake_up {
            let line = self.settings.line;
            self.set_line(if wake_up.no_parity { Line { parity: Parity::None, ..line } } else { line })
                .await?;
            let sent = self.put(&vec![wake_up.byte; wake_up.count.into()]).await;
            self.set_line(line).await?;
            self.drain(sent? + Duration::from_millis(wake_up.pause_ms.into())).await?;
        }
        self.put(bytes).await
    }

    /// Sends what gets no reply, and keeps the line idle for `pause` after it.
    pub(crate) async fn broadcast(&mut self, bytes: &[u8], pause: Duration) -> Result<(), Fault> {
        self.quiet_until = self.transmit(bytes).await? + pause;
        Ok(())
    }

    /// One try, with no wait for overdue replies: the caller must verify whose reply it got.
    pub(crate) async fn probe(&mut self, request: &[u8], expect: Expect<'_>) -> Result<Vec<u8>, Fault> {
        let line = self.settings.line;
        let sent = self.transmit(request).await?;
        self.last_request = Some((expect.protocol, request.into()));
        let window_end = sent + self.settings.timeout(expect.protocol != Protocol::Mbus);
        let gap = line.time_of(4)
            + Duration::from_millis(if expect.protocol == Protocol::ModbusAscii { 1000 } else { 120 });
        let latest = window_end + line.time_of(1100) + 4 * gap;
        let mut reception = Reception::new(request, expect, self.echoes);
        let (mut deadline, mut began) = (window_end, None);
        self.last_heard_after = None;
        let ended = loop {
            match self.event(deadline).await {
                Ok(Event::Bytes(bytes)) => reception.bytes.extend(bytes),
                Ok(Event::LineError) => reception.line_errors += 1,
                other => break other.map(drop),
            }
            if reception.has_more_than_echo() {
                began = began.or(Some(self.now()));
                self.last_heard_after = Some(self.now().saturating_sub(sent));
                deadline = window_end.max(self.now() + gap);
            }
            if reception.reply().is_some() {
                deadline = window_end;
            }
            if reception.reply().is_some() && !expect.hear_out
                || self.now() > latest
                || reception.bytes.len() > 4096
            {
                break Ok(());
            }
        };
        self.log(&reception.bytes, Some(Mark::Received), began.unwrap_or(sent));
        self.echoes = reception.shows_echo().or(self.echoes);
        let outcome = ended.and_then(|()| reception.outcome());
        match &outcome {
            Ok(reply) => {
                self.accept(request, reply, expect.protocol, began.map(|began| began.saturating_sub(sent)))
            }
            Err(_) => self.expect_overdue(expect.kind, sent),
        }
        let idle = if expect.protocol == Protocol::Mbus && outcome.is_ok() {
            line.bit_times(11)
        } else {
            line.time_of(4).max(Duration::from_millis(2))
        };
        self.quiet_until =
            if outcome.as_ref().is_err_and(Fault::is_silence) { sent } else { self.now().max(sent) + idle };
        outcome
    }

    fn accept(&mut self, request: &[u8], reply: &[u8], protocol: Protocol, response_time: Option<Duration>) {
        self.stray_acks = self.stray_acks.saturating_sub((reply == [ACK]).into());
        self.response_time = response_time;
        if self.transcript.len() >= LONGEST_TRANSCRIPT {
            self.transcript.drain(..LONGEST_TRANSCRIPT / 2);
        }
        for (bytes, mark) in [(request, Mark::Sent), (reply, Mark::Received)] {
            let mut entry = Entry::new(bytes.into(), protocol);
            entry.mark = Some(mark);
            self.transcript.push(entry);
        }
    }

    fn expect_overdue(&mut self, kind: Kind, sent: Duration) {
        if let Some(until) = self.overdue_until.get_mut(kind as usize) {
            *until = sent + LATEST_REPLY;
        }
    }

    /// Waits until no overdue reply of this kind can be mistaken for the next one.
    pub(crate) async fn settle(&mut self, kind: Kind) -> Result<Vec<(Duration, Vec<u8>)>, Fault> {
        self.drain(self.overdue_until.get(kind as usize).copied().unwrap_or_default()).await
    }

    /// Up to `tries` tries of the same bytes. The reply is surely to this request, not to an earlier one.
    pub(crate) async fn ask(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        tries: usize,
    ) -> Result<Vec<u8>, Fault> {
        self.settle(expect.kind).await?;
        let started = self.now();
        let mut outcome = self.probe(request, expect).await.survivable()?;
        let mut repeated = false;
        for _ in 1..tries {
            let Err(earlier) = outcome else { break };
            repeated = true;
            // Noise says more about the fault than the silence after it.
            outcome = self
                .probe(request, expect)
                .await
                .survivable()?
                .map_err(|fault| if fault.is_silence() && earlier.is_noise() { earlier } else { fault });
        }
        if outcome.is_ok() && !repeated {
            return outcome;
        }
        // The reply that we took may belong to an earlier try, and then the last try's is still to come.
        let (answered, last_sent) = (self.now(), self.last_sent.unwrap_or(started));
        self.expect_overdue(expect.kind, last_sent + self.settings.line.time_of(request.len()));
        let late = self
            .settle(expect.kind)
            .await?
            .into_iter()
            .find(|(_, bytes)| Reception::late(bytes, request, expect));
        let Some((began, _)) = late else { return outcome };
        let better = self.note_late(if outcome.is_ok() { answered } else { began }.saturating_sub(started));
        outcome.map_err(|_| Fault::Late(better))
    }

    /// The timeout to offer for a reply that took `delay`.
    pub(crate) fn note_late(&mut self, delay: Duration) -> u32 {
        let better =
            (delay.as_millis() as u32 * 5 / 4).next_multiple_of(100).max(self.better_timeout.unwrap_or(0));
        *self.better_timeout.insert(better)
    }
}
