//! Prepares frames, and what goes with them, for someone else's eyes.

use super::{
    known_keys::KnownKeys,
    own_profiles::{OwnProfiles, outgoing_id},
    parts::{self, Part},
    rebuild::{self, Privacy},
    stand_ins::StandIns,
    strays::{self, Strays},
    without_keys::sound_frames_in,
};
use crate::{
    Conversation, Frame, Options,
    capture::{Entry, Placement, own::View},
    profile::{Library, Profile},
};
use std::sync::Arc;

/// What to tell the user while identity is hidden.
pub const HIDING_NOTE: &str = "IDs, serial numbers and customer fields become 99000001 and up. Bytes that are not \
    understood, and those that stay encrypted, become FF. Registers and a maker's own numbers go as they are, unless a \
    profile says that they name the meter.";

/// A radio frame's length field must also have room for format B's CRCs.
const LONGEST_RADIO: usize = 252;

/// What goes out: for a link, or for an [`crate::export::Export`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shared {
    pub entries: Vec<Entry>,
    pub view: View,
    /// What an export decodes the entries with.
    pub(crate) options: Options,
}

/// Counts the frames of which the reader may see less than the sender.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shortfall {
    /// A key of the sender's has opened them.
    pub opened: usize,
    /// That key is not proven, so they stay encrypted.
    pub unproven: usize,
    /// They have bytes that belong to no frame and may be a key.
    pub strays: usize,
    /// They are compact, only another meter's full frame opens them, and they cannot go expanded.
    pub without_layout: usize,
    /// An own profile has named their values, and will not for the reader of a link.
    pub unnamed: usize,
}

/// Frames on their way out, prepared a few at a time. Give every call the same conversation.
pub struct Outgoing {
    indices: Vec<usize>,
    /// The frames are some of a capture's, and are to read as they did among all.
    pub(crate) is_excerpt: bool,
    privacy: Privacy,
    keys: KnownKeys,
    strays: Option<Strays>,
    stand_ins: StandIns,
    /// Names are learned from all frames, so that one which only a frame left out explains is hidden too.
    to_learn: usize,
    /// First the frames learned from, then those prepared.
    done: usize,
    own_profiles: OwnProfiles,
    shortfall: Shortfall,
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
            frame,
            field: frame.map(|_| view.field.clone()).unwrap_or_default(),
            ..View::default()
        };
        Self {
            indices,
            is_excerpt: false,
            privacy,
            keys: KnownKeys::new(&options.keys),
            strays: Strays::of(conversation),
            stand_ins: StandIns::default(),
            to_learn: if privacy.hide_identity { conversation.len() } else { 0 },
            done: 0,
            own_profiles: OwnProfiles::default(),
            shortfall: Shortfall::default(),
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
        let entry = conversation.entries().get(index)?;
        let whole = conversation.frame(index)?;
        self.count_shortfall(conversation, index, &whole);
        self.own_profiles.note(
            &whole,
            conversation.profile_at(index, &whole),
            &conversation.options().library,
        );
        let borrows_layout = self.is_excerpt && conversation.borrows_layout(index, &whole);
        let is_joined = whole.is_joined();
        let frame = whole.alone();
        let mut message = self.message(conversation, index, &frame);
        if let Some(data) = self.fragment_data(conversation, index, &frame) {
            message.truncate(message.len().saturating_sub(data.len()));
            message.extend(data);
        }
        // The other meter's full frame stays here, so this one goes as a full frame itself.
        let privacy = self.privacy.for_frame(&frame);
        let stays_encrypted = frame.was_decrypted() && !privacy.decrypted;
        let is_expanded = borrows_layout && !is_joined && !stays_encrypted && message.len() <= LONGEST_RADIO;
        self.shortfall.without_layout += usize::from(borrows_layout && !is_expanded);
        let mut bytes = rebuild::frame_bytes(&frame, message, &self.keys, privacy, is_expanded);
        if let Some(strays) = self.strays.and_then(|strays| strays.within(&frame)) {
            strays::blank(&mut bytes, strays);
            self.shortfall.strays += 1;
        }
        let time = entry.time.as_deref().map(|time| self.time(time));
        self.shared.entries.push(Entry { bytes, time, ..entry.clone() });
        Some(())
    }

    fn message(&mut self, conversation: &Conversation, index: usize, frame: &Frame) -> Vec<u8> {
        let message = parts::message(frame);
        if !self.privacy.hide_identity {
            return message.to_vec();
        }
        let profile = conversation.profile_at(index, frame);
        rebuild::from_parts(message, &parts::of(frame, profile.map(Arc::as_ref)), &mut self.stand_ins)
    }

    /// Only the joined message can be decrypted and understood. Each fragment takes its share of what that becomes.
    fn fragment_data(&mut self, conversation: &Conversation, index: usize, frame: &Frame) -> Option<Vec<u8>> {
        frame.application()?.afl?.fragment()?;
        let (last, share) = conversation.place_of_fragment(index)?;
        let joined = conversation.frame(last).filter(Frame::is_joined)?;
        let message = self.message(conversation, last, &joined);
        let data = rebuild::joined_data(&joined, message, &self.keys, self.privacy.for_frame(&joined))?;
        data.get(share).map(Into::into)
    }

    fn count_shortfall(&mut self, conversation: &Conversation, index: usize, frame: &Frame) {
        let has_values = conversation.thread(index).is_some_and(|thread| thread.has_values);
        // A push in several segments counts once.
        if frame.is_unproven() {
            self.shortfall.unproven += 1;
        } else if frame.was_decrypted() && (has_values || frame.push().is_none()) {
            self.shortfall.opened += 1;
        }
    }

    /// A log's prefix may have passed for a time.
    fn time(&self, time: &str) -> String {
        let longest_word = time.split(|c: char| !c.is_alphanumeric()).map(str::len).max().unwrap_or(0);
        let is_clock = time.contains(':') && longest_word <= 6 && time.len() <= 32;
        if is_clock && time.bytes().all(|byte| !byte.is_ascii_alphabetic() || b"TZ".contains(&byte)) {
            return time.into();
        }
        self.stand_ins.in_text(&self.keys.strike_all(time, &[]))
    }

    /// The frames prepared so far, with the note and the profile as they may be sent. An export of them holds the
    /// values of encrypted frames too, since it is made with the keys.
    pub fn finish(mut self) -> Shared {
        self.clean_view();
        self.word_by_outgoing_profiles();
        self.shared
    }

    /// As [`Self::finish`], but an export holds no more than the reader of a link sees. An excerpt has a placement
    /// for each frame.
    pub(crate) fn finish_for_reader(
        mut self,
        conversation: &Conversation,
        placements: &[Placement],
    ) -> (Shared, Shortfall) {
        self.clean_view();
        for (entry, placement) in self.shared.entries.iter_mut().zip(placements) {
            entry.placement = Some(*placement);
        }
        let as_captured = self.indices.iter().zip(&self.shared.entries).filter_map(|(&index, outgoing)| {
            let captured = conversation.entries().get(index)?.clone();
            Some((index, Entry { placement: outgoing.placement, ..captured }))
        });
        self.shortfall.unnamed =
            self.own_profiles.suit_reader(&mut self.shared.view, conversation, as_captured);
        self.word_by_outgoing_profiles();
        self.shared.options.keys = Options::default().keys;
        (self.shared, self.shortfall)
    }

    fn clean_view(&mut self) {
        let cleaned = |text: &str| self.stand_ins.in_text(&self.keys.strike_known(text));
        let view = &mut self.shared.view;
        if !view.note.is_empty() {
            let frames = [sound_frames_in(&view.note).as_slice(), &self.shared.entries].concat();
            view.note = self.keys.strike_all(&view.note, &frames);
        }
        if self.privacy.hide_identity {
            view.note = self.stand_ins.in_note(&view.note);
        }
        let library = &self.shared.options.library;
        view.profile = match view.profile.take() {
            Some(id) if self.own_profiles.has(&id) => Some(cleaned(&outgoing_id(&id))),
            // It is for another bus than these frames, so it stays here.
            Some(id) if library.own().iter().chain(library.all_linked()).any(|own| own.id() == id) => None,
            // The sender has removed it, and sees the frames by none.
            Some(id) if library.get(&id).is_none() => Some("none".into()),
            picked => picked.as_deref().map(cleaned),
        };
        view.set_own_profiles(self.own_profiles.sources(cleaned));
    }

    /// An export words its values by the profiles that go out, and by no others of the user's own.
    fn word_by_outgoing_profiles(&mut self) {
        let Shared { view, options, .. } = &mut self.shared;
        let mut library = Library::default();
        for profile in view.own_profiles().filter_map(|source| Profile::parse(source).ok()) {
            let is_linked = options.library.all_linked().any(|linked| linked.id() == profile.id());
            library = if is_linked { library.and_linked(profile) } else { library.with(profile) };
        }
        options.library = library;
        options.profile.clone_from(&view.profile);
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
