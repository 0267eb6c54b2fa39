//! Sets the line and puts bytes on it, after a wake-up where one is needed.

use super::{Link, request::Party};
use crate::{Fault, Line, Parity, Settings, WakeUp, progress::Estimate};
use meterscope_codec::capture::Mark;
use std::time::Duration;

/// How long a meter is taken to stay awake. If it dozes off sooner, the repeat wakes it.
pub(super) const STAYS_AWAKE: Duration = Duration::from_secs(1);

impl Link {
    /// Clears what the last job left, and takes on `settings`.
    pub async fn begin(&mut self, settings: Settings) -> Result<(), Fault> {
        self.stop.set(false);
        (self.committed, self.better_timeout, self.response_time, self.last_request) =
            (false, None, None, None);
        (self.estimate, self.line_trouble) = (Estimate::default(), None);
        self.transcript.clear();
        self.set_line(settings.line).await?;
        self.settings = settings;
        Ok(())
    }

    pub async fn set_line(&mut self, line: Line) -> Result<(), Fault> {
        if line != self.settings.line {
            // Closing a port drops what it has not sent yet.
            match self.drain(self.quiet_until).await {
                Ok(_) | Err(Fault::Stopped) => {}
                Err(fault) => return Err(fault),
            }
            self.port.configure(line).await?;
            (self.settings.line, self.awake) = (line, None);
        }
        Ok(())
    }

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

    async fn wake(&mut self, wake_up: WakeUp) -> Result<(), Fault> {
        let line = self.settings.line;
        self.set_line(if wake_up.no_parity { Line { parity: Parity::None, ..line } } else { line }).await?;
        let sent = self.put(&vec![wake_up.byte; wake_up.count.into()]).await;
        self.set_line(line).await?;
        self.drain(sent? + Duration::from_millis(wake_up.pause_ms.into())).await?;
        self.awake = Some((None, self.now() + STAYS_AWAKE));
        Ok(())
    }

    /// Sends to `party`, or to everyone.
    pub(super) async fn transmit(&mut self, bytes: &[u8], party: Option<Party>) -> Result<Duration, Fault> {
        self.drain(self.quiet_until).await?;
        let is_awake =
            self.awake.is_some_and(|(who, until)| self.now() < until && (who.is_none() || who == party));
        if let Some(wake_up) = self.settings.wake_up.filter(|_| !is_awake) {
            self.wake(wake_up).await?;
        }
        self.put(bytes).await
    }

    /// Sends what gets no reply, and keeps the line idle for `pause` after it.
    pub(crate) async fn broadcast(&mut self, bytes: &[u8], pause: Duration) -> Result<(), Fault> {
        self.quiet_until = self.transmit(bytes, None).await? + pause;
        Ok(())
    }
}
