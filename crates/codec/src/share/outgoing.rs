//! Prepares frames, and what goes with them, for someone else's eyes.

use super::{
    known_keys::KnownKeys,
    parts::{self, Part},
    rebuild::{self, Privacy},
    stand_ins::StandIns,
};
use crate::{
    Conversation, Options,
    capture::{Entry, own::View},
    profile::Profile,
};
use std::sync::Arc;

/// What to tell the user while identity is hidden.
pub const HIDING_NOTE: &str = "IDs, serial numbers and customer fields become 99000001 and up. Bytes that are not \
    understood, and those that stay encrypted, become FF. Registers and a maker's own numbers go as they are, unless a \
    profile says that they name the meter.";

/// What goes out: for a link, or for an [`crate::export::Export`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shared {
    pub entries: Vec<Entry>,
    pub view: View,
    /// What an export decodes the entries with.
    pub(crate) options: Options,
}

/// Frames on their way out, prepared a few at a time. Give every call the same conversation.
pub struct Outgoing {
    indices: Vec<usize>,
    privacy: Privacy,
    keys: KnownKeys,
    stand_ins: StandIns,
    /// Names are learned from all frames, so that one which only a frame left out explains is hidden too.
    to_learn: usize,
    /// First the frames learned from, then those prepared.
    done: usize,
    own_profile: Option<Arc<Profile>>,
    shared: Shared,
}

impl Outgoing {
    /// Of `view` it takes the note, the selected frame as an index into `conversation`, and the field.
    pub fn new(conversation: &Conversation, indices: Vec<usize>, view: &View, privacy: Privacy) -> Self {
        let options = conversation.options().clone();
        let frame = view.frame.and_then(|selected| indices.iter().position(|&index| index == selected));
        let view = View {
            note: view.note.clone(),
            protocol: options.protocol,
            profile: options.profile.clone(),
            own_profile: None,
            frame,
            field: frame.map(|_| view.field.clone()).unwrap_or_default(),
        };
        Self {
            indices,
            privacy,
            keys: KnownKeys::new(&options.keys),
            stand_ins: StandIns::default(),
            to_learn: if privacy.hide_identity { conversation.len() } else { 0 },
            done: 0,
            own_profile: None,
            shared: Shared { entries: Vec::new(), view, options },
        }
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f64 {
        self.done as f64 / (self.to_learn + self.indices.len()).max(1) as f64
    }

    /// Works through up to `frames` frames. True once none is left.
    pub fn step(&mut self, conversation: &Conversation, frames: usize) -> bool {
        let total = self.to_learn + self.indices.len();
        for step in (self.done..total).take(frames.max(1)) {
            match step.checked_sub(self.to_learn).and_then(|at| self.indices.get(at)) {
                None => self.learn(conversation, step),
                Some(&index) => self.prepare(conversation, index),
            };
            self.done += 1;
        }
        self.done == total
    }

    fn learn(&mut self, conversation: &Conversation, index: usize) -> Option<()> {
        let frame = conversation.frame(index)?;
        for part in parts::of(&frame, None) {
            if let Part::Name { value, .. } = part {
                self.stand_ins.learn(&value);
            }
        }
        Some(())
    }

    fn prepare(&mut self, conversation: &Conversation, index: usize) -> Option<()> {
        let (entry, frame) = (conversation.entries().get(index)?, conversation.frame(index)?.alone());
        let profile = conversation.profile_at(index, &frame);
        let library = &conversation.options().library;
        if self.own_profile.is_none() {
            let mut own = library.own().iter().chain(library.linked());
            self.own_profile =
                own.find(|own| profile.is_some_and(|applied| Arc::ptr_eq(own, applied))).cloned();
        }
        let message = parts::message(&frame);
        let message = if self.privacy.hide_identity {
            rebuild::from_parts(message, &parts::of(&frame, profile.map(Arc::as_ref)), &mut self.stand_ins)
        } else {
            message.to_vec()
        };
        let bytes = rebuild::frame_bytes(&frame, message, &self.keys, self.privacy);
        let time = entry.time.as_deref().map(|time| self.time(time));
        self.shared.entries.push(Entry { bytes, time, ..entry.clone() });
        Some(())
    }

    /// A log's prefix may have passed for a time.
    fn time(&self, time: &str) -> String {
        let longest_word = time.split(|c: char| !c.is_alphanumeric()).map(str::len).max().unwrap_or(0);
        let is_clock = time.contains(':') && longest_word <= 6 && time.len() <= 32;
        if is_clock && time.bytes().all(|byte| !byte.is_ascii_alphabetic() || b"TZ".contains(&byte)) {
            return time.into();
        }
        self.stand_ins.in_text(&self.keys.strike_all(time))
    }

    /// The frames prepared so far, with the note and the profile as they may be sent.
    pub fn finish(mut self) -> Shared {
        let cleaned = |text: &str| self.stand_ins.in_text(&self.keys.strike_known(text));
        let view = &mut self.shared.view;
        view.note = self.keys.strike_all(&view.note);
        view.profile = view.profile.as_deref().map(cleaned);
        view.own_profile = self.own_profile.and_then(|profile| {
            let source = profile.source();
            // Its tests are real telegrams, and its comments free text.
            let is_harmless = !self.privacy.hide_identity && self.keys.strike_all(source) == source;
            if is_harmless { Some(source.into()) } else { Profile::stripped(source, cleaned) }
        });
        if self.privacy.hide_identity {
            view.note = self.stand_ins.in_note(&view.note);
        }
        // An export words its values as the reader of a link sees them, by the profile that goes out.
        if self.privacy.hide_identity || view.own_profile.is_some() {
            let options = &mut self.shared.options;
            let outgoing = view.own_profile.as_deref().and_then(|source| Profile::parse(source).ok());
            let library =
                if self.privacy.hide_identity { Default::default() } else { options.library.clone() };
            options.library = match outgoing {
                Some(profile)
                    if options.library.linked().is_some_and(|linked| linked.id() == profile.id()) =>
                {
                    library.with_linked(profile)
                }
                Some(profile) => library.with(profile),
                None => library,
            };
            options.profile.clone_from(&view.profile);
        }
        self.shared
    }
}

/// The frames at `indices` and the note, as they may be sent. No key is in either.
pub fn outgoing(
    conversation: &Conversation,
    indices: &[usize],
    note: &str,
    privacy: Privacy,
) -> (Vec<Entry>, String) {
    let view = View { note: note.into(), ..View::default() };
    let mut outgoing = Outgoing::new(conversation, indices.into(), &view, privacy);
    outgoing.step(conversation, usize::MAX);
    let shared = outgoing.finish();
    (shared.entries, shared.view.note)
}
