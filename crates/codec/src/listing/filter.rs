//! Which frames of a capture to list, and which to open first.

use crate::{Conversation, Direction, Frame, Severity, hex};

/// The first frame is chosen among this many, so that a long capture opens at once.
const MOST_RANKED: usize = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Show {
    #[default]
    All,
    Requests,
    Replies,
    Values,
    /// Errors, warnings, retries and the meter's own alarms.
    Problems,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    pub show: Show,
    /// Hex, or words of the summary, the time or a value, in any letter case.
    pub text: String,
}

impl Filter {
    pub fn passes(&self, conversation: &Conversation, index: usize) -> bool {
        let (Some(thread), Some(entry)) = (conversation.thread(index), conversation.entries().get(index))
        else {
            return false;
        };
        let is_shown = match self.show {
            Show::All => true,
            Show::Requests => thread.direction == Some(Direction::Request),
            Show::Replies => thread.direction == Some(Direction::Response),
            Show::Values => thread.has_values,
            Show::Problems => {
                thread.retry || conversation.frame(index).is_some_and(|frame| has_problem(&frame))
            }
        };
        let wanted = self.text.trim().to_lowercase();
        let holds = |text: &String| text.to_lowercase().contains(&wanted);
        is_shown
            && (wanted.is_empty()
                || hex::compact(&entry.bytes).contains(&wanted.replace(' ', "").to_uppercase())
                || entry.time.iter().any(holds)
                || conversation.frame(index).is_some_and(|frame| texts(&frame).any(|text| holds(&text))))
    }
}

fn has_problem(frame: &Frame) -> bool {
    frame.problems().iter().any(|problem| problem.severity != Severity::Note)
        || frame.overview().is_some_and(|overview| !overview.alarms.is_empty())
}

fn texts(frame: &Frame) -> impl Iterator<Item = String> {
    let records =
        frame.records().iter().map(|record| format!("{} {}", record.name(), record.friendly_text()));
    let readings = frame
        .readings()
        .iter()
        .map(|reading| format!("{} {}", reading.name, reading.value.friendly_text(&reading.unit)));
    let title = std::iter::once_with(|| frame.overview().map(|overview| overview.title())).flatten();
    [frame.summary()].into_iter().chain(records).chain(readings).chain(title)
}

impl Conversation {
    /// The frame to open first: a reply with values before any other reply, and that before a request.
    pub fn most_telling(&self) -> Option<usize> {
        self.most_telling_of(0..self.len())
    }

    pub(crate) fn most_telling_of(&self, indices: impl Iterator<Item = usize>) -> Option<usize> {
        let rank = |&index: &usize| {
            let (thread, length) = (self.thread(index)?, self.entries().get(index)?.bytes.len());
            let is_reply = thread.direction == Some(Direction::Response);
            Some((
                !(is_reply && thread.has_values),
                !(is_reply && length > 1),
                !thread.has_values,
                thread.direction.is_none(),
                length == 1,
            ))
        };
        indices.take(MOST_RANKED).min_by_key(rank)
    }
}
