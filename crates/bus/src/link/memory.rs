//! The replies heard lately, to know one that comes again.

use std::{collections::VecDeque, time::Duration};

const MOST_REMEMBERED: usize = 512;

/// What a reply says, without the access number, which may move with each repeat.
pub(super) fn content(frame: &[u8]) -> Vec<u8> {
    match Numbered::of(frame) {
        Some(Numbered { meter, rest, .. }) => [meter, rest].concat(),
        None => frame.into(),
    }
}

/// An M-Bus telegram with a long header.
struct Numbered<'a> {
    /// From its primary address to its medium.
    meter: &'a [u8],
    access_number: u8,
    rest: &'a [u8],
}

impl<'a> Numbered<'a> {
    fn of(frame: &'a [u8]) -> Option<Self> {
        let [0x68, length, again, 0x68, _, body @ .., _, 0x16] = frame else { return None };
        let (meter @ [_, 0x72, ..], [access_number, rest @ ..]) = body.split_at_checked(10)? else {
            return None;
        };
        (length == again).then_some(Self { meter, access_number: *access_number, rest })
    }
}

struct Heard {
    frame: Vec<u8>,
    said: Vec<u8>,
    /// The question that it was put down to.
    question: Option<Vec<u8>>,
    /// How long it took, if it was taken as that question's answer.
    took: Option<Duration>,
    turn: u64,
    at: Duration,
}

/// What is known of a reply that has just come.
#[derive(Default)]
pub(super) struct Recall {
    /// The questions that replies with this content were put down to.
    pub questions: Vec<Option<Vec<u8>>>,
    /// It came in an earlier turn without being taken for this question.
    pub is_foreign: bool,
    /// How long this question took when it last had this content.
    pub took_before: Option<Duration>,
    /// It came lately with this very access number, from a meter that counts its readouts.
    pub is_old: bool,
}

#[derive(Default)]
pub(super) struct Memory(VecDeque<Heard>);

impl Memory {
    /// An access number counts if it was heard after `since`.
    pub fn recall(&self, frame: &[u8], question: &[u8], turn: u64, since: Duration) -> Recall {
        let (said, mut recall) = (content(frame), Recall::default());
        for heard in self.0.iter().filter(|heard| heard.said == said) {
            let is_same_question = heard.question.as_deref() == Some(question);
            recall.questions.push(heard.question.clone());
            recall.is_foreign |= heard.turn != turn && !is_same_question;
            recall.took_before = heard.took.filter(|_| is_same_question).or(recall.took_before);
            recall.is_old |= heard.turn != turn && heard.at >= since && heard.frame == frame;
        }
        recall.is_old = recall.is_old && self.counts_readouts(frame);
        recall
    }

    /// Whether the sender of `frame` has answered one question with two access numbers.
    fn counts_readouts(&self, frame: &[u8]) -> bool {
        let Some(Numbered { meter, .. }) = Numbered::of(frame) else { return false };
        let own = self.0.iter().filter(|heard| heard.took.is_some()).filter_map(|heard| {
            let numbered = Numbered::of(&heard.frame).filter(|numbered| numbered.meter == meter)?;
            Some((&heard.question, numbered.access_number))
        });
        let own: Vec<_> = own.collect();
        own.iter().any(|one| own.iter().any(|other| one.0 == other.0 && one.1 != other.1))
    }

    pub fn note_heard(&mut self, frame: &[u8], question: Option<Vec<u8>>, turn: u64, at: Duration) {
        match self.0.iter_mut().find(|heard| heard.frame == frame) {
            Some(known) => known.at = at,
            None => {
                self.push(Heard { frame: frame.into(), said: content(frame), question, took: None, turn, at })
            }
        }
    }

    pub fn note_taken(&mut self, frame: &[u8], question: &[u8], took: Duration, turn: u64, at: Duration) {
        let question = Some(question.to_vec());
        self.0.retain(|heard| heard.frame != frame || heard.took.is_some() && heard.question != question);
        self.push(Heard { frame: frame.into(), said: content(frame), question, took: Some(took), turn, at });
    }

    fn push(&mut self, heard: Heard) {
        if self.0.len() == MOST_REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back(heard);
    }
}
