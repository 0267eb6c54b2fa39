//! Holds the latest frames of an input, and writes each once those after it have had their say.

use super::output::{Output, Writer};
use crate::{
    Conversation, Frame, Options, Problem, Protocol, Severity,
    capture::{Feed, Flow},
};

/// So many frames before and after one may explain it: its request, its reply, the rest of its readout.
const CONTEXT: usize = 128;
/// Forgetting moves the context, so it waits until that is a small part of what goes.
const MOST_KEPT: usize = 16 * CONTEXT;
/// A whole file is read in slices of this many bytes, so that its lines do not all wait at once.
const SLICE: usize = 1 << 20;
/// Text is given in pieces of about this many bytes.
const PIECE: usize = 32 << 10;

/// What a stream has written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    pub frames: usize,
    /// Of those: frames that fail their checks, and noise. A wake-up is neither.
    pub damaged: usize,
}

/// Takes inputs one after the other, and counts frames through all of them.
pub struct Stream {
    options: Options,
    feed: Feed,
    conversation: Conversation,
    writer: Writer,
    flow: Flow,
    /// How many of the conversation's frames have been written.
    written: usize,
    told: Vec<Problem>,
    tally: Tally,
}

impl Stream {
    pub fn new(options: Options, output: Output) -> Self {
        Self {
            feed: Feed::new(options.protocol),
            conversation: Conversation::new(options.clone()),
            options,
            writer: Writer::new(output),
            flow: Flow::Running,
            written: 0,
            told: Vec::new(),
            tally: Tally::default(),
        }
    }

    /// Takes the next bytes of a file in any layout, and gives what it has newly found about the input as a whole.
    /// Call [`Self::text`] until that has no more, before adding again. After [`Flow::Ended`] or an error, a new
    /// input begins.
    pub fn add(&mut self, bytes: &[u8], flow: Flow) -> Result<Vec<Problem>, String> {
        self.make_room();
        let mut problems = Vec::new();
        let outcome = self.feed.add(bytes, flow, |reader| {
            if flow == Flow::Ended {
                while !self.conversation.absorb(reader, SLICE) {}
            } else {
                self.conversation.absorb(reader, usize::MAX);
            }
            problems = reader.problems().into();
        });
        self.flow = if outcome.is_ok() { flow } else { Flow::Ended };
        let known = self.told.len();
        for problem in problems.iter().chain(self.conversation.problems()) {
            if !self.told.contains(problem) {
                self.told.push(problem.clone());
            }
        }
        outcome.map(|()| self.told.iter().skip(known).cloned().collect())
    }

    fn make_room(&mut self) {
        if self.flow == Flow::Ended {
            self.feed = Feed::new(self.options.protocol);
            self.conversation = Conversation::new(self.options.clone());
            (self.written, self.told) = (0, Vec::new());
        } else if self.written > MOST_KEPT {
            self.conversation.forget(self.written - CONTEXT);
            self.written = CONTEXT;
        }
    }

    /// The next few frames as text. None until more are settled.
    pub fn text(&mut self) -> Option<String> {
        let settled = self.settled();
        while self.written < settled && self.writer.size() < PIECE {
            let frame = self.conversation.frame(self.written)?;
            self.writer.write(&self.conversation, self.written, &frame, self.tally.frames - self.written);
            self.written += 1;
            self.tally.frames += 1;
            self.tally.damaged += usize::from(is_damaged(&frame));
        }
        Some(self.writer.take()).filter(|text| !text.is_empty())
    }

    /// How many of the conversation's frames need not wait for later ones.
    fn settled(&self) -> usize {
        let length = self.conversation.len();
        match self.flow {
            Flow::Running => length.saturating_sub(CONTEXT),
            Flow::Paused => self.conversation.first_awaiting(CONTEXT).unwrap_or(length),
            Flow::Silent | Flow::Ended => length,
        }
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }
}

fn is_damaged(frame: &Frame) -> bool {
    let is_wake_up = || {
        frame.protocol() == Protocol::Unknown
            && frame.problems().iter().all(|problem| problem.severity == Severity::Note)
    };
    !frame.is_valid() && !is_wake_up()
}
