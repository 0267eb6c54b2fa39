//! Sets the line and puts bytes on it, after a wake-up where one is needed.

use super::{Link, line_errors::TelegramTally, request::Recipient};
use crate::{Fault, Line, Settings, progress::Estimate};
use meterscope_codec::capture::Mark;
use std::time::Duration;

/// How often the wait for an idle line begins anew. A line that never rests is sent on all the same.
const IDLE_WAITS: usize = 3;

/// A request that has been sent.
pub(super) struct Transmission {
    pub started: Duration,
    /// When its last bit will have left.
    pub ended: Duration,
    /// The time since the last traffic.
    pub idle_before: Duration,
    /// The meter needs a wake-up, but was taken to be awake still.
    pub skipped_wake_up: bool,
}

impl Link {
    /// Clears what the last job left, and takes on `settings`.
    pub async fn begin(&mut self, settings: Settings) -> Result<(), Fault> {
        self.stop.set(false);
        self.is_stop_deferred = false;
        self.better_timeout = None;
        self.response_time = None;
        self.last_request = None;
        self.answering_unit = None;
        self.under_head = None;
        self.estimate = Estimate::default();
        self.line_error_summary = None;
        self.telegrams = TelegramTally::default();
        self.answers = Default::default();
        self.dozes_off = false;
        self.transcript.clear();
        self.set_line(settings.line).await?;
        self.set_wake_up(settings.wake_up);
        self.settings = settings;
        Ok(())
    }

    /// Changes the line, once all that was sent is on the wire. It does so even if the job is stopped, so
    /// that a job can put the line back.
    pub async fn set_line(&mut self, line: Line) -> Result<(), Fault> {
        if line != self.settings.line {
            // Closing a port drops what it has not sent yet.
            match self.drain(self.quiet_until).await {
                Ok(_) | Err(Fault::Stopped) => {}
                Err(fault) => return Err(fault),
            }
            self.port.configure(line).await?;
            self.settings.line = line;
            self.awake = None;
        }
        Ok(())
    }

    /// Puts bytes on the wire, and gives the time at which their last bit will have left.
    pub(super) async fn put(&mut self, bytes: &[u8]) -> Result<Duration, Fault> {
        self.check_stop()?;
        let started = self.now();
        self.port.write(bytes).await?;
        self.log(bytes, Some(Mark::Sent), started);
        self.last_sent = Some(self.now());
        self.quiet_until = self.now() + self.settings.line.time_of(bytes.len());
        self.last_traffic = Some(self.quiet_until);
        Ok(self.quiet_until)
    }

    /// How long nothing has been on the wire.
    fn idle_time(&self) -> Duration {
        self.last_traffic.map_or(Duration::MAX, |traffic| self.now().saturating_sub(traffic))
    }

    /// Waits until nothing has been on the wire for `length`.
    pub(super) async fn await_idle(&mut self, length: Duration) -> Result<(), Fault> {
        for _ in 0..IDLE_WAITS {
            let Some(traffic) = self.last_traffic else { break };
            if self.idle_time() >= length {
                break;
            }
            self.drain(traffic + length).await?;
        }
        Ok(())
    }

    /// Sends to `recipient`, or to everyone, once the line has been idle for `pause`.
    pub(super) async fn transmit(
        &mut self,
        bytes: &[u8],
        recipient: Option<Recipient>,
        pause: Duration,
    ) -> Result<Transmission, Fault> {
        self.drain(self.quiet_until).await?;
        let frame_pause_ms = self.head().map_or(0, |head| head.frame_pause_ms);
        self.await_idle(pause.max(Duration::from_millis(frame_pause_ms.into()))).await?;

        let mut skipped_wake_up = false;
        if let Some(wake_up) = self.settings.wake_up {
            skipped_wake_up = self.is_awake(recipient);
            if !skipped_wake_up {
                self.wake(wake_up).await?;
            }
        }
        let started = self.now();
        let idle_before = self.idle_time();
        let ended = self.put(bytes).await?;
        Ok(Transmission { started, ended, idle_before, skipped_wake_up })
    }

    /// Sends what gets no reply, and keeps the line idle for `pause` after it.
    pub(crate) async fn broadcast(&mut self, bytes: &[u8], pause: Duration) -> Result<(), Fault> {
        self.quiet_until = self.transmit(bytes, None, Duration::ZERO).await?.ended + pause;
        Ok(())
    }

    /// As [`Self::broadcast`], after the longest pause that a Modbus unit needs.
    pub(crate) async fn broadcast_to_units(&mut self, bytes: &[u8], pause: Duration) -> Result<(), Fault> {
        self.await_idle(self.configured_pause().max(self.pauses.before_broadcast())).await?;
        self.broadcast(bytes, pause).await
    }

    pub(super) fn configured_pause(&self) -> Duration {
        Duration::from_millis(self.tuning.pause_ms.into())
    }
}
