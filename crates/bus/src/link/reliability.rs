//! How far silence can be trusted, by how the line has behaved in this job.

use super::{Link, TRIES};

/// A line that loses one frame in five passes so many requests without a repeat about once in a hundred times.
const ANSWERS_OF_SOUND_LINE: usize = 20;
/// On such a line, a meter misses so many tries in a row about three times in a million.
const TRIES_ON_DOUBTFUL_LINE: usize = 8;

/// The requests of a job that got their reply.
#[derive(Clone, Copy, Default)]
pub(super) struct AnswerTally {
    at_first_try: usize,
    after_repeat: usize,
}

impl AnswerTally {
    /// Counts a request that was answered after so many `failures`.
    pub fn add(&mut self, failures: usize) {
        if failures == 0 {
            self.at_first_try += 1;
        } else {
            self.after_repeat += 1;
        }
    }
}

impl Link {
    /// How many unanswered tries show that nobody is there.
    pub(crate) fn tries_to_trust_silence(&self) -> usize {
        let is_sound = self.answers.after_repeat == 0 && self.answers.at_first_try >= ANSWERS_OF_SOUND_LINE;
        if is_sound { TRIES } else { TRIES_ON_DOUBTFUL_LINE }
    }
}
