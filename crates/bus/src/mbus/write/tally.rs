//! How far a change of many meters has come, and that in words.

use crate::mbus::verdict::{Verdict, count, list_with};

/// What has become of the meters so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// How many were to be changed.
    pub total: usize,
    /// Written, and read back.
    pub changed: usize,
    /// Written by a command that has no read-back. Sending it again would tell no more.
    pub unverified: usize,
    /// They were found to need no write.
    pub unchanged: usize,
    /// A sentence for each meter that is not known to have the new value.
    failures: Vec<String>,
    /// What else the user must know, each a sentence.
    pub notes: Vec<String>,
}

impl Tally {
    pub fn of(total: usize) -> Self {
        Self { total, ..Self::default() }
    }

    pub fn add_failure(&mut self, meter: &str, why: &str) {
        self.failures.push(format!("{meter}: {why}"));
    }

    /// How many have failed, or have not had their turn.
    pub fn remaining(&self) -> usize {
        self.total.saturating_sub(self.changed + self.unverified + self.unchanged)
    }

    /// `success` follows the number of meters that were changed, as in "got an address."
    pub fn verdict(&self, success: &str) -> Verdict {
        let mut sentences = vec![format!("{} {success}", count(self.changed, "meter"))];
        if self.unchanged > 0 {
            sentences.push(format!("{} needed no write.", count(self.unchanged, "meter")));
        }
        if self.unverified > 0 {
            sentences.push(format!(
                "{} acknowledged the write, which was not read back.",
                count(self.unverified, "meter")
            ));
        }
        if self.remaining() == 0 {
            let verdict = if self.unverified == 0 { Verdict::good } else { Verdict::warning };
            return verdict(sentences.join(" "));
        }

        sentences.push(format!("Still to do: {} of {}.", self.remaining(), self.total));
        sentences.extend(self.notes.iter().cloned());
        if !self.failures.is_empty() {
            sentences.push(list_with(" ", &self.failures));
        }
        Verdict::warning(sentences.join(" "))
    }
}
