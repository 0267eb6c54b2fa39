//! Takes the keys out of a text, and leaves its frames.

use super::{
    key_shapes::variety,
    known_keys::KnownKeys,
    parts, rebuild,
    strays::{self, Strays},
};
use crate::{
    Conversation, Key, Options, Protocol,
    capture::{
        Entry, Reader,
        own::{View, document},
    },
    hex,
};
use std::{collections::BTreeMap, sync::Arc};

/// A record that sets a key starts so, with or without an extension.
const KEY_RECORDS: [&str; 2] = ["FD19", "FD99"];
/// A longer text was not put together by hand, and has no key that was pasted askew.
const LONGEST_HANDMADE: usize = 200_000;
/// Each takes a pass over the text. With more, the frames alone are kept.
const MOST_REPLACED: usize = 50;

/// A capture's text that holds no key.
#[derive(Clone, Debug)]
pub(crate) enum Keyless {
    AsItWas,
    Struck(Arc<str>),
    /// Some bytes of a frame were a key, or may have been.
    Blanked(Arc<str>),
    /// The key could not be taken out of the text without harm to a frame.
    FramesOnly(Arc<str>),
}

/// `text` with each of `keys` struck out in any spelling, and all else that has the shape of a key and is no
/// part of a frame.
pub fn without_keys(text: &str, keys: &[Key]) -> String {
    KnownKeys::new(keys).strike_all(text, &sound_frames_in(text))
}

/// The frames in `text` whose checksum holds.
pub(super) fn sound_frames_in(text: &str) -> Vec<Entry> {
    let conversation = Conversation::read(text, Options::default());
    let sound = conversation.frames().filter(|frame| frame.is_valid() && frame.has_checksum());
    sound.map(|frame| Entry::new(frame.bytes().into(), frame.protocol())).collect()
}

/// A key of few different bytes is a factory's and no secret, and a frame's own zeros spell it too.
fn secret_ones(keys: &[Key]) -> KnownKeys {
    let secret: Vec<Key> = keys.iter().filter(|key| variety(&key.secret) >= 4).cloned().collect();
    KnownKeys::new(&secret)
}

impl Keyless {
    /// It reads as the same frames as `text`, but that a key which a frame carries is blanked as in a link.
    pub fn of(text: &Arc<str>, protocol: Option<Protocol>, keys: &[Key]) -> Self {
        let is_handmade = text.len() <= LONGEST_HANDMADE;
        if !is_handmade && !secret_ones(keys).may_be_in(text, &KEY_RECORDS) {
            return Self::AsItWas;
        }
        let (captured, own_keys) = read(text.clone(), protocol);
        let known = secret_ones(&[keys, &own_keys].concat());
        let mut frames: Vec<Entry> = captured.iter().map(|entry| blanked(entry, &known)).collect();
        if is_handmade {
            blank_stray_keys(&mut frames);
        }
        let rewritten = with_frames_replaced(text, &captured, &frames);
        let keeps_frames = |struck: &str| {
            struck == &**text && frames == captured || read(struck.into(), protocol).0 == frames
        };
        let outcome = |struck: String| {
            if frames == captured { Self::changed(text, struck) } else { Self::Blanked(struck.into()) }
        };
        let all_struck = known.strike_all(&rewritten, &frames);
        if keeps_frames(&all_struck) {
            return outcome(all_struck);
        }
        // Some of what has a key's shape is traffic in another coding.
        let known_struck = known.strike_known(&rewritten);
        if keeps_frames(&known_struck) {
            return outcome(known_struck);
        }
        Self::FramesOnly(document(&frames, &View::default()).into())
    }

    /// Strikes out `keys` and words of their length, and does not read the text, which may be what has caused a crash.
    pub fn unread(text: &str, keys: &[Key]) -> Self {
        Self::changed(text, secret_ones(keys).strike_known_and_words(text))
    }

    fn changed(before: &str, after: String) -> Self {
        if after == before { Self::AsItWas } else { Self::Struck(after.into()) }
    }
}

fn blanked(entry: &Entry, keys: &KnownKeys) -> Entry {
    // Few frames can hold a key, and only those are decoded.
    let mut bytes = entry.bytes.clone();
    keys.blank(&mut bytes, false, 0);
    let may_set_key = entry.bytes.windows(2).any(|pair| matches!(pair, [0xFD, 0x19 | 0x99]));
    if bytes == entry.bytes && !may_set_key {
        return entry.clone();
    }
    let mut alone = Conversation::default();
    alone.push(entry.clone());
    if let Some(frame) = alone.frame(0) {
        bytes = rebuild::frame_bytes(&frame, parts::message(&frame).into(), keys, Default::default(), false);
    }
    Entry { bytes, ..entry.clone() }
}

fn blank_stray_keys(entries: &mut [Entry]) {
    let mut conversation = Conversation::default();
    entries.iter().for_each(|entry| conversation.push(entry.clone()));
    let Some(finder) = Strays::of(&conversation) else { return };
    for (entry, frame) in entries.iter_mut().zip(conversation.frames()) {
        if let Some(strays) = finder.within(&frame).filter(|&strays| strays::are_key_sized(strays)) {
            strays::blank(&mut entry.bytes, strays);
        }
    }
}

/// Where the text has a frame in plain hex.
fn with_frames_replaced(text: &str, old: &[Entry], new: &[Entry]) -> String {
    let changed: BTreeMap<&[u8], &[u8]> = old
        .iter()
        .zip(new)
        .filter(|(old, new)| old != new)
        .map(|(old, new)| (old.bytes.as_slice(), new.bytes.as_slice()))
        .collect();
    let mut text = text.to_owned();
    for (old, new) in changed.into_iter().take(MOST_REPLACED) {
        for write in [hex::spaced, hex::compact] {
            text = text.replace(&write(old), &write(new));
            text = text.replace(&write(old).to_lowercase(), &write(new).to_lowercase());
        }
    }
    text
}

fn read(text: Arc<str>, protocol: Option<Protocol>) -> (Vec<Entry>, Vec<Key>) {
    let mut reader = Reader::new(text, protocol);
    let mut entries = Vec::new();
    while !reader.is_finished() {
        entries.extend(reader.step(1 << 20));
    }
    (entries, reader.keys().into())
}
