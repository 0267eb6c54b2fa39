//! What arrives while no reply is awaited.

use super::Link;
use crate::{Event, Fault};
use meterscope_codec::{
    capture::{Mark, split_bytes},
    mbus::ACK,
};
use std::time::Duration;

/// The longest wait between two looks at the stop flag.
const STOP_CHECK: Duration = Duration::from_millis(100);

impl Link {
    pub(super) async fn event(&mut self, deadline: Duration) -> Result<Event, Fault> {
        loop {
            self.check_stop()?;
            let step = deadline.min(self.now() + STOP_CHECK);
            match self.port.read(step).await? {
                Event::Timeout if step < deadline => {}
                event => return Ok(event),
            }
        }
    }

    pub(super) fn log(&mut self, bytes: &[u8], mark: Option<Mark>, since: Duration) {
        let age = self.now().saturating_sub(since);
        for entry in split_bytes(bytes, mark) {
            self.stray_acks += usize::from(entry.bytes == [ACK]);
            (self.on_traffic)(entry, age);
        }
    }

    /// Logs and sets aside what arrives up to `deadline`, and the rest of a frame that is under way then.
    /// Gives each burst of bytes with the time it began.
    pub(crate) async fn drain(&mut self, deadline: Duration) -> Result<Vec<(Duration, Vec<u8>)>, Fault> {
        let gap = self.settings.line.time_of(4) + Duration::from_millis(60);
        let latest = deadline.max(self.now()) + self.settings.line.time_of(300) + gap;
        let (mut bursts, mut burst) = (Vec::new(), None::<(Duration, Vec<u8>)>);
        loop {
            let event = self.event(if burst.is_some() { self.now() + gap } else { deadline }).await;
            let is_over = self.now() > latest;
            match &event {
                Ok(Event::Bytes(bytes)) => burst.get_or_insert((self.now(), Vec::new())).1.extend(bytes),
                Ok(Event::LineError) => _ = burst.get_or_insert((self.now(), Vec::new())),
                _ => {}
            }
            let has_paused = !matches!(event, Ok(Event::Bytes(_) | Event::LineError));
            if let Some((since, bytes)) = burst.take_if(|_| has_paused || is_over) {
                self.log(&bytes, Some(Mark::Received), since);
                self.ledger.hear(&bytes, None, since);
                bursts.push((since, bytes));
            }
            if event? == Event::Timeout && self.now() >= deadline || is_over {
                return Ok(bursts);
            }
        }
    }

    pub(crate) async fn pause(&mut self, length: Duration) -> Result<(), Fault> {
        self.drain(self.now() + length).await.map(drop)
    }
}
