//! Every built-in layout, on its own test telegrams.

use crate::read;
use meterscope_codec::{
    Conversation, Frame, Options, Protocol, capture::Entry, export::Report, profile::Library, share,
};
use proptest::{prelude::*, sample::Index};
use std::sync::LazyLock;

static TELEGRAMS: LazyLock<Vec<(Protocol, Vec<u8>)>> = LazyLock::new(|| {
    let library = Library::default();
    let lines = library.all().map(|profile| profile.source()).filter(|source| source.contains("[[layout]]"));
    let captures = lines.flat_map(str::lines).filter_map(|line| line.strip_prefix("capture = "));
    let frames = captures.flat_map(|capture| read(capture.trim_matches('"'), None).frames().last());
    frames.map(|frame| (frame.protocol(), frame.bytes().into())).collect()
});

fn alone(protocol: Protocol, bytes: Vec<u8>) -> Conversation {
    let mut conversation = Conversation::new(Options::default());
    conversation.push(Entry::new(bytes, protocol));
    conversation
}

fn measured(frame: &Frame) -> Vec<String> {
    let with_units = frame.readings().iter().filter(|reading| !reading.unit.is_empty());
    with_units
        .map(|reading| format!("{} {}", reading.name, reading.value.friendly_text(&reading.unit)))
        .collect()
}

#[test]
fn hiding_the_identity_keeps_the_readings() {
    let mut privacy = share::Privacy::default();
    privacy.hide_identity = true;
    assert!(TELEGRAMS.len() >= 20);
    for (protocol, bytes) in TELEGRAMS.iter().cloned() {
        let real = alone(protocol, bytes);
        let hidden = alone(protocol, share::outgoing(&real, &[0], "", privacy).0.remove(0).bytes);
        let [real, hidden] = [real, hidden].map(|conversation| conversation.frame(0).unwrap());
        assert_ne!(real.identity(), hidden.identity());
        assert_eq!(measured(&real), measured(&hidden), "{:?}", real.profile());
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn a_changed_or_cut_payload_still_has_each_byte_in_one_field(
        which: Index,
        changes in prop::collection::vec(any::<(Index, u8)>(), 0..12),
        cut: Option<Index>,
    ) {
        let (protocol, mut bytes) = which.get(&TELEGRAMS).clone();
        let payload = bytes.len() - 11;
        changes.iter().for_each(|(at, byte)| bytes[11 + at.index(payload)] = *byte);
        bytes.truncate(11 + cut.map_or(payload, |cut| cut.index(payload)));
        if protocol == Protocol::Wmbus {
            bytes[0] = bytes.len() as u8 - 1;
        }
        let conversation = alone(protocol, bytes);
        prop_assert!(serde_json::to_string(&Report::of(&conversation)).is_ok());
        for source in conversation.frame(0).unwrap().sources() {
            let covered: usize = source.fields.iter().map(|field| field.span.end - field.span.start).sum();
            prop_assert_eq!(covered, source.bytes.len());
        }
    }
}
