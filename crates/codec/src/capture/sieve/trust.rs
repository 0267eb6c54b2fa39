//! Decides which chunks are traffic, by where they stand and who printed them.

use super::repeats::{Repeats, Verdict};
use crate::capture::{
    chunk::{Chunk, KEY, NO_TRAFFIC, REPEATED, Source, Trust},
    cut::Splitter,
    entry::Mark,
};
use std::collections::VecDeque;

const MOST_LEARNT: usize = 16;

#[derive(Default)]
pub(in crate::capture) struct Sieve {
    repeats: Repeats,
    /// The last chunk waits here, since the next may say the same better.
    held: Option<Chunk>,
    /// Statements whose numbers made frames in a trial.
    trusted: Vec<Source>,
    /// Statements that have lately printed traffic.
    learnt: VecDeque<Source>,
    /// The text has no sound frame to compare with, so whatever looks like bytes is shown.
    is_lenient: bool,
}

impl Sieve {
    pub fn new(trusted: Vec<Source>, is_lenient: bool) -> Self {
        Self { trusted, is_lenient, ..Self::default() }
    }

    /// Whether a frame with no direction has begun and not ended.
    pub fn is_in_unmarked_frame(&self) -> bool {
        self.held.as_ref().is_some_and(|chunk| chunk.mark.is_none()) && self.is_in_frame(None)
    }

    /// Whether bytes with this mark would go on with a frame that has begun.
    pub fn is_in_frame(&self, mark: Option<Mark>) -> bool {
        !self.repeats.turns(mark) && !self.repeats.lane(mark).unfinished().is_empty()
    }

    /// Passes `chunk` on, or says why not.
    pub fn offer(&mut self, mut chunk: Chunk, splitter: &mut Splitter) -> Result<(), &'static str> {
        let is_traffic = self.is_traffic(&chunk);
        if !is_traffic && chunk.trust == Trust::Weak {
            return Err(NO_TRAFFIC);
        }
        match self.repeats.judge(&chunk, self.held.as_ref()) {
            Verdict::Copy => return Err(REPEATED),
            Verdict::New(0) if !is_traffic => return Err(if chunk.may_be_key { KEY } else { NO_TRAFFIC }),
            Verdict::New(0) => {}
            Verdict::New(repeated) => {
                chunk.bytes.drain(..repeated.min(chunk.bytes.len()));
                (chunk.may_be_key, chunk.whole) = (false, None);
            }
            Verdict::Replaces => {
                if let Some(last) = self.held.take() {
                    self.repeats.retract(&last);
                    (chunk.mark, chunk.time) = (chunk.mark.or(last.mark), chunk.time.or(last.time));
                }
            }
        }
        if chunk.source.is_named() {
            chunk.may_be_key &= !self.is_known(chunk.source);
            if chunk.trust == Trust::Firm && !self.is_known(chunk.source) {
                self.learnt.truncate(MOST_LEARNT);
                self.learnt.push_front(chunk.source);
            }
        }
        self.repeats.add(&chunk);
        self.flush(splitter);
        self.held = Some(chunk);
        Ok(())
    }

    pub fn flush(&mut self, splitter: &mut Splitter) {
        if let Some(chunk) = self.held.take() {
            splitter.push(chunk);
        }
    }

    fn is_known(&self, source: Source) -> bool {
        self.learnt.contains(&source) || self.trusted.contains(&source)
    }

    fn is_traffic(&self, chunk: &Chunk) -> bool {
        let lane = self.repeats.lane(chunk.mark);
        let goes_on = !self.repeats.turns(chunk.mark);
        let is_in_frame = self.is_in_frame(chunk.mark);
        match chunk.trust {
            Trust::Firm => true,
            Trust::Sequel => is_in_frame,
            _ if self.is_known(chunk.source) => true,
            Trust::Doubtful => {
                self.is_lenient || is_in_frame || goes_on && lane.is_garbled && !chunk.source.is_named()
            }
            Trust::Weak => goes_on && lane.is_completed_by(&chunk.bytes),
        }
    }
}
