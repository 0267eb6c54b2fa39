//! Logs another master's traffic.

use super::Link;
use crate::{Event, Fault, Line};
use meterscope_codec::capture::{Entry, split_bytes};
use std::time::Duration;

/// After this much silence, no frame is under way.
const QUIET: Duration = Duration::from_millis(100);
/// Longer than any frame.
const UNFINISHED: usize = 600;

/// Bytes that are not logged yet, and when each began on the wire.
#[derive(Default)]
struct Heard {
    bytes: Vec<u8>,
    times: Vec<Duration>,
}

impl Heard {
    /// An adapter hands bytes over in batches, so all but the last came earlier than `now`.
    fn push(&mut self, bytes: &[u8], now: Duration, line: Line) {
        let floor = self.times.last().copied().unwrap_or_default();
        self.bytes.extend(bytes);
        self.times
            .extend((1..=bytes.len()).rev().map(|count| now.saturating_sub(line.time_of(count)).max(floor)));
    }

    /// Takes each frame that has `margin` bytes after it, with the time of its first byte.
    fn take_frames(&mut self, margin: usize) -> Vec<(Entry, Duration)> {
        let (mut frames, mut start) = (Vec::new(), 0);
        for entry in split_bytes(&self.bytes, None) {
            let end = start + entry.bytes.len();
            if end + margin > self.bytes.len() && start > 0 {
                break;
            }
            frames.push((entry, self.times.get(start).copied().unwrap_or_default()));
            start = end;
        }
        let taken = if margin == 0 { self.bytes.len() } else { start.min(self.bytes.len()) };
        self.bytes.drain(..taken);
        self.times.drain(..taken);
        frames
    }
}

const LISTENING: &str = "Listening; nothing is sent";

/// How many line errors came among so many bytes, and their likely cause.
fn trouble(line_errors: usize, bytes: usize, line: Line) -> String {
    let cause = if line_errors * 10 > bytes {
        format!("the bus probably has another parity or baud rate than {line}")
    } else {
        "probably noise, or two devices that sent at once".into()
    };
    format!("{line_errors} parity or framing {}: {cause}", if line_errors == 1 { "error" } else { "errors" })
}

impl Link {
    /// Logs another master's traffic until stopped. It never transmits. Line errors are reported as progress,
    /// and by [`Self::diagnose`] afterwards.
    pub async fn listen(&mut self) -> Result<(), Fault> {
        self.listen_noting(&mut |_| {}).await
    }

    /// As [`Self::listen`]. `heard_frame` gets each frame too.
    pub(crate) async fn listen_noting(&mut self, heard_frame: &mut dyn FnMut(&Entry)) -> Result<(), Fault> {
        let line = self.settings.line;
        let (mut heard, mut bytes, mut line_errors) = (Heard::default(), 0, 0);
        self.report(LISTENING.into(), None);
        loop {
            let event = self.event(self.now() + line.time_of(4) + QUIET).await;
            let frames = match &event {
                Ok(Event::Bytes(chunk)) => {
                    bytes += chunk.len();
                    heard.push(chunk, self.now(), line);
                    // A busy bus never pauses, so all but its last frames are logged as they come.
                    if heard.bytes.len() > 2 * UNFINISHED {
                        heard.take_frames(UNFINISHED)
                    } else {
                        Vec::new()
                    }
                }
                Ok(Event::LineError) => {
                    line_errors += 1;
                    Vec::new()
                }
                _ => heard.take_frames(0),
            };
            if event == Ok(Event::LineError) || line_errors > 0 && !frames.is_empty() {
                let trouble = trouble(line_errors, bytes, line);
                self.report(format!("{LISTENING}. {trouble}"), None);
                self.line_trouble = Some(trouble);
            }
            for (entry, began) in frames {
                let age = self.now().saturating_sub(began);
                heard_frame(&entry);
                (self.on_traffic)(entry, age);
            }
            event?;
        }
    }
}
