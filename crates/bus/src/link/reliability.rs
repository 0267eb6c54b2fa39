//! Whether the line has lost frames in this job, which says how far silence can be trusted.

/// A line that loses one frame in ten passes so many requests without a repeat about twice in a thousand times.
const ANSWERS_OF_SOUND_LINE: usize = 60;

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

    /// Whether there were many replies, and each came at the first try.
    pub fn shows_sound_line(&self) -> bool {
        self.after_repeat == 0 && self.at_first_try >= ANSWERS_OF_SOUND_LINE
    }
}
