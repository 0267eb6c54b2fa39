//! Which frames of a capture to list, and which to open first.

use super::fault_words::{is_only_for_faults, names_fault_of_frame, names_fault_of_thread};
use crate::{Conversation, Direction, Frame, Notation, Severity, verdict::Verdict};

/// The first frame is chosen among this many, so that a long capture opens at once.
const MOST_RANKED: usize = 1000;

/// The kind of frames to list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Show {
    /// Every frame.
    #[default]
    All,
    /// What the master sent.
    Requests,
    /// What the meters sent.
    Replies,
    /// Frames that hold values.
    Values,
    /// Errors, warnings, retries and the meter's own alarms.
    Problems,
}

/// What narrows the list of frames. A frame must fit both parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    /// The kind of frames.
    pub show: Show,
    /// Hex, or words of the summary, the time, a value or a fault, in any letter case.
    pub text: String,
}

impl Filter {
    /// Whether the frame at `index` is to be listed.
    pub fn passes(&self, conversation: &Conversation, index: usize) -> bool {
        self.passes_in(conversation, index, Notation::PLAIN)
    }

    /// As [`Self::passes`], and a number or a date is also found as `notation` writes it.
    #[doc(hidden)]
    pub fn passes_in(&self, conversation: &Conversation, index: usize, notation: Notation) -> bool {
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
        if !is_shown {
            return false;
        }

        let wanted = self.text.trim().to_lowercase();
        let has_wanted = |text: &String| text.to_lowercase().contains(&wanted);
        let is_in_hex = || entry.compact_hex().contains(&wanted.replace(' ', "").to_uppercase());
        // Last, because it decodes the frame.
        let is_in_words = || {
            let Some(frame) = conversation.frame(index) else { return false };
            if names_fault_of_frame(&wanted, &frame) {
                return true;
            }
            if is_only_for_faults(&wanted) {
                // A profile may have a reading such as "Firmware checksum".
                return frame.readings().iter().any(|reading| has_wanted(&reading.name));
            }
            let is_in_texts = |notation| texts(&frame, notation).any(|text| has_wanted(&text));
            is_in_texts(Notation::PLAIN) || may_depend_on_notation(&wanted) && is_in_texts(notation)
        };
        wanted.is_empty()
            || names_fault_of_thread(&wanted, thread)
            || is_in_hex()
            || entry.time.iter().any(has_wanted)
            || is_in_words()
    }
}

fn has_problem(frame: &Frame) -> bool {
    frame.problems().iter().any(|problem| problem.severity != Severity::Note)
        || frame.modbus().is_some_and(|adu| adu.exception_code().is_some())
        || frame.overview().is_some_and(|overview| !overview.alarms.is_empty())
}

/// Words and bare digits are found in the plain texts, so a search for them words each frame only once.
fn may_depend_on_notation(wanted: &str) -> bool {
    wanted.contains(|key: char| key.is_ascii_digit()) && wanted.contains(|key: char| !key.is_alphanumeric())
}

fn texts(frame: &Frame, notation: Notation) -> impl Iterator<Item = String> {
    let records = frame
        .records()
        .iter()
        .map(move |record| format!("{} {}", record.name(), record.friendly_text_in(notation)));
    let readings = frame.readings().iter().map(move |reading| reading.phrase(notation));
    let title = std::iter::once_with(|| frame.overview().map(|overview| overview.title())).flatten();
    [frame.summary_in(notation)].into_iter().chain(records).chain(readings).chain(title)
}

impl Conversation {
    /// The frame to open first: the first fault of the log's likeliest cause. Without one it is a reply with values
    /// before any other reply, and that before a request.
    pub fn most_telling(&self) -> Option<usize> {
        let verdict = Verdict::of(self);
        let first_fault = verdict.causes().first().and_then(|cause| cause.frames.first().copied());
        first_fault.or_else(|| self.most_telling_of(0..self.len()))
    }

    /// The frame that shows best why a job failed: its last damaged one, or else its last with any problem, or else
    /// its last. A scan's silent addresses must not hide a garbled reply among them.
    pub(crate) fn telling_of_failure(&self) -> Option<usize> {
        let latest_first = || (0..self.len()).rev();
        let is_damaged = |index: &usize| self.thread(*index).is_some_and(|thread| !thread.valid);
        let is_faulty = |index: &usize| self.frame(*index).is_some_and(|frame| has_problem(&frame));
        let damaged = latest_first().filter(is_damaged).find(is_faulty);
        damaged.or_else(|| latest_first().find(is_faulty)).or_else(|| latest_first().next())
    }

    pub(crate) fn most_telling_of(&self, indices: impl Iterator<Item = usize>) -> Option<usize> {
        indices.take(MOST_RANKED).min_by_key(|&index| self.interest(index))
    }

    fn interest(&self, index: usize) -> Option<Interest> {
        let thread = self.thread(index)?;
        let is_one_byte = self.entries().get(index)?.bytes.len() == 1;
        Some(match thread.direction {
            Some(Direction::Response) if thread.has_values => Interest::ReplyWithValues,
            Some(Direction::Response) if !is_one_byte => Interest::OtherReply,
            Some(Direction::Request) if thread.has_values => Interest::RequestWithValues,
            None if thread.has_values => Interest::ValuesOfNoDirection,
            Some(_) if is_one_byte => Interest::Acknowledgement,
            Some(_) => Interest::OtherRequest,
            None if is_one_byte => Interest::StrayByte,
            None => Interest::Noise,
        })
    }
}

/// How much a frame is likely to tell, the most first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Interest {
    ReplyWithValues,
    OtherReply,
    RequestWithValues,
    ValuesOfNoDirection,
    OtherRequest,
    Acknowledgement,
    Noise,
    StrayByte,
}
