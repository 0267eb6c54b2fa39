//! Weighs the replies to one read, when they might be another request's.

use super::{ledger::Standing, memory::content};

struct Answer {
    said: Vec<u8>,
    /// As it was when this answer first came.
    standing: Standing,
    times: usize,
}

#[derive(Default)]
pub(super) struct Tally(Vec<Answer>);

impl Tally {
    /// Counts a reply, and says whether it can be taken.
    pub fn is_settled_by(&mut self, reply: &[u8], standing: Standing) -> bool {
        let said = content(reply);
        if self.0.iter().all(|answer| answer.said != said) {
            self.0.push(Answer { said: said.clone(), standing, times: 0 });
        }
        let new_values = self
            .0
            .iter()
            .filter(|answer| answer.standing.copies == 0 && answer.said.len() == said.len())
            .count();
        let rivals = self.most_rivals();
        let Some(answer) = self.0.iter_mut().find(|answer| answer.said == said) else { return false };
        answer.times += 1;
        // Of more equal replies than others could have had, at least one is ours.
        let is_agreed = answer.times > answer.standing.rivals + answer.standing.copies;
        // A value that moves never agrees with itself. Then the order must do.
        let is_moving = new_values > rivals + 1 && standing.is_in_turn && answer.standing.copies == 0;
        is_agreed || is_moving
    }

    pub fn most_rivals(&self) -> usize {
        self.0.iter().map(|answer| answer.standing.rivals).max().unwrap_or(0)
    }

    /// How many replies were copies of earlier ones, given the one that was `taken`.
    pub fn copies(&self, taken: Option<&[u8]>) -> usize {
        let taken = taken.map(content);
        let is_copy = |answer: &&Answer| answer.standing.copies > 0 && Some(&answer.said) != taken.as_ref();
        self.0.iter().filter(is_copy).map(|answer| answer.times).sum()
    }
}
