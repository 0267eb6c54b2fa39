//! Takes the keys out of a text, and leaves its frames.

use super::known_keys::KnownKeys;
use crate::{
    Conversation, Key, Options, Protocol,
    capture::{
        Entry, Reader,
        own::{View, document},
    },
};
use std::sync::Arc;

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

/// A text that reads as the same frames as `text`, with neither its keys nor any of `keys` beside them.
pub(crate) fn capture_without_keys(text: &Arc<str>, protocol: Option<Protocol>, keys: &[Key]) -> Arc<str> {
    let (frames, own_keys) = read(text.clone(), protocol);
    let known = KnownKeys::new(&[keys, &own_keys].concat());
    let keeps_frames = |struck: &Arc<str>| struck == text || read(struck.clone(), protocol).0 == frames;
    let all_struck: Arc<str> = known.strike_all(text, &frames).into();
    if keeps_frames(&all_struck) {
        return all_struck;
    }
    // Some of what has a key's shape is traffic in another coding.
    let known_struck: Arc<str> = known.strike_known(text).into();
    if keeps_frames(&known_struck) {
        return known_struck;
    }
    document(&frames, &View::default()).into()
}

fn read(text: Arc<str>, protocol: Option<Protocol>) -> (Vec<Entry>, Vec<Key>) {
    let mut reader = Reader::new(text, protocol);
    let mut entries = Vec::new();
    while !reader.is_finished() {
        entries.extend(reader.step(1 << 20));
    }
    (entries, reader.keys().into())
}
