//! Asks a stick and waits for its reply, while telegrams keep coming.

use super::{
    stick::Stick,
    stream::{Cutter, Stream},
};
use crate::{Event, Fault, Link, fault::excerpt};
use meterscope_codec::stick::Said;
use std::time::Duration;

/// After this much silence, the stick has finished what it was sending.
const PAUSE: Duration = Duration::from_millis(100);
const REPLY_TIME: Duration = Duration::from_millis(700);
/// A stick may have so many bytes of telegrams to send before it replies.
const BACKLOG: usize = 600;

pub(super) struct Session<'a> {
    pub link: &'a mut Link,
    pub stream: Stream,
    stick: Stick,
    last_byte_at: Duration,
    has_paused: bool,
    /// The first bytes since the last request, for a fault's message.
    answer: Vec<u8>,
}

impl<'a> Session<'a> {
    pub fn new(link: &'a mut Link, stick: Stick, cutter: Cutter) -> Self {
        let (stream, last_byte_at) = (Stream::new(cutter), link.now());
        Self { link, stream, stick, last_byte_at, has_paused: false, answer: Vec::new() }
    }

    /// What the stick says next, if it does by `deadline`.
    pub async fn next(&mut self, deadline: Duration) -> Result<Option<Said>, Fault> {
        loop {
            if let Some(said) = self.stream.next(self.has_paused) {
                return Ok(Some(said));
            }
            if self.link.now() >= deadline {
                return Ok(None);
            }
            let pause_at = self.last_byte_at + PAUSE;
            match self.link.read_raw(if self.has_paused { deadline } else { pause_at.min(deadline) }).await? {
                Event::Timeout => {
                    self.has_paused = self.link.now() >= pause_at;
                    continue;
                }
                Event::LineError => self.stream.break_off(),
                Event::Bytes(bytes) => {
                    self.answer.extend(bytes.iter().take(16_usize.saturating_sub(self.answer.len())));
                    self.stream.push(&bytes);
                }
            }
            (self.last_byte_at, self.has_paused) = (self.link.now(), false);
        }
    }

    /// Drops what the stick says for `length`.
    pub async fn wait(&mut self, length: Duration) -> Result<(), Fault> {
        let deadline = self.link.now() + length;
        while self.next(deadline).await?.is_some() {}
        Ok(())
    }

    /// Sends `request` up to `tries` times, and gives the first reply that `read` can use.
    pub async fn ask<T>(
        &mut self,
        request: &[u8],
        tries: usize,
        read: impl Fn(u16, &[u8]) -> Option<T>,
    ) -> Result<Option<T>, Fault> {
        self.answer.clear();
        for _ in 0..tries {
            self.link.write_raw(request).await?;
            let deadline = self.link.now() + REPLY_TIME + self.stick.line().time_of(BACKLOG);
            while let Some(said) = self.next(deadline).await? {
                if let Said::Reply { code, payload } = said
                    && let Some(reply) = read(code, &payload)
                {
                    return Ok(Some(reply));
                }
            }
        }
        Ok(None)
    }

    /// The payload of the reply with `code`. A stick that gives none is not the one that was named.
    pub async fn command(&mut self, request: &[u8], code: u16) -> Result<Vec<u8>, Fault> {
        let reply = self.ask(request, 3, |own, payload| (own == code).then(|| payload.to_vec())).await?;
        reply.ok_or_else(|| self.no_reply())
    }

    pub fn no_reply(&self) -> Fault {
        let seen = match self.answer.as_slice() {
            [] => "nothing came back".into(),
            bytes => format!("other bytes came ({})", excerpt(bytes)),
        };
        Fault::Failed(format!(
            "No {} answered at {}: {seen}. Check that this is the stick on the chosen port and that its baud \
             rate is the factory's. Then unplug it, plug it in and try again.",
            self.stick.name(),
            self.stick.line()
        ))
    }

    pub fn refusal(&self, reply: &[u8]) -> Fault {
        Fault::Failed(format!(
            "The {} refused the mode (its reply: {}). Its firmware may lack it: try T1.",
            self.stick.name(),
            excerpt(reply)
        ))
    }
}

/// What a stick has told about itself.
pub(super) struct Started {
    /// Such as "firmware 1.5".
    pub detail: Option<String>,
    pub measures_signal: bool,
}
