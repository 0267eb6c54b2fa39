//! The one way out. Link, QR code, exports, print and their preview are all made from what this gives.

use super::{choices::Choices, outbound::Outbound};
use crate::{
    Conversation,
    capture::own::View,
    listing::Filter,
    share::{Outgoing, Privacy},
};
use std::collections::BTreeSet;

/// A capture on its way out, prepared a few frames at a time. Give every call the same conversation.
pub struct Sending {
    view: View,
    privacy: Privacy,
    filter: Filter,
    /// Frames that a growing log gains later do not go.
    length: usize,
    /// The marked frames, or else those that pass the filter.
    chosen: BTreeSet<usize>,
    /// Those, and the frames that give them their meaning.
    taken: BTreeSet<usize>,
    stage: Stage,
}

enum Stage {
    Filtering { next: usize },
    Gathering { waiting: Vec<usize> },
    Preparing(Box<Outgoing>),
    Ended,
}

impl Sending {
    pub fn new(conversation: &Conversation, choices: &Choices, hide_identity: bool) -> Self {
        let length = conversation.len();
        let mut sending = Self {
            view: View {
                note: choices.note.clone(),
                frame: choices.frame,
                field: choices.field.clone(),
                ..View::default()
            },
            privacy: Privacy { hide_identity, decrypted: choices.decrypted },
            // A single frame has no list, so no filter is in sight.
            filter: if length > 1 { choices.filter.clone() } else { Filter::default() },
            length,
            chosen: choices.marks.iter().copied().filter(|&index| index < length).collect(),
            taken: BTreeSet::new(),
            stage: Stage::Filtering { next: 0 },
        };
        if !sending.chosen.is_empty() {
            sending.begin_gathering();
        }
        sending
    }

    /// Works through up to `frames` frames. None until all is ready.
    pub fn step(&mut self, conversation: &Conversation, frames: usize) -> Option<Outbound> {
        for _ in 0..frames.max(1) {
            match &mut self.stage {
                Stage::Filtering { next } if *next < self.length => {
                    if self.filter.passes(conversation, *next) {
                        self.chosen.insert(*next);
                    }
                    *next += 1;
                }
                Stage::Filtering { .. } => self.begin_gathering(),
                Stage::Gathering { waiting } => match waiting.pop() {
                    Some(index) => {
                        let sources = conversation.sources_of(index).into_iter();
                        waiting.extend(sources.filter(|&source| self.taken.insert(source)));
                    }
                    None => self.begin_preparing(conversation),
                },
                Stage::Preparing(outgoing) => {
                    if outgoing.step(conversation, 1) {
                        return self.finish(conversation);
                    }
                }
                Stage::Ended => return None,
            }
        }
        None
    }

    fn begin_gathering(&mut self) {
        self.taken = self.chosen.clone();
        let is_whole = self.chosen.len() == self.length;
        let waiting = if is_whole { Vec::new() } else { self.chosen.iter().copied().collect() };
        self.stage = Stage::Gathering { waiting };
    }

    fn begin_preparing(&mut self, conversation: &Conversation) {
        let is_selection_chosen = self.view.frame.is_some_and(|frame| self.chosen.contains(&frame));
        if !is_selection_chosen && self.taken != self.chosen {
            // The reader starts at what the sender has picked, not at a frame that only explains it.
            self.view.frame = conversation.most_telling_of(self.chosen.iter().copied());
            self.view.field.clear();
        }
        let indices = self.taken.iter().copied().collect();
        let mut outgoing = Outgoing::new(conversation, indices, &self.view, self.privacy);
        outgoing.is_excerpt = self.taken.len() < self.length;
        self.stage = Stage::Preparing(outgoing.into());
    }

    fn finish(&mut self, conversation: &Conversation) -> Option<Outbound> {
        let Stage::Preparing(outgoing) = std::mem::replace(&mut self.stage, Stage::Ended) else {
            return None;
        };
        let placements =
            if self.taken.len() < self.length { conversation.placements(&self.taken) } else { Vec::new() };
        let (shared, shortfall) = outgoing.finish_for_reader(conversation, &placements);
        let is_context = self.taken.iter().map(|index| !self.chosen.contains(index)).collect();
        Some(Outbound { shared, is_context, shortfall, privacy: self.privacy })
    }
}
