//! Random logs: the exchanges of many devices, mixed, with frames lost, doubled, damaged and echoed.

use crate::support::*;
use meterscope_codec::{
    Conversation, Direction, Options,
    document::{Choices, Document},
    hex,
    listing::{Filter, Show},
    modbus::Framing,
};
use proptest::{prelude::*, sample::Index};
use std::sync::LazyLock;

#[path = "../pushes/support.rs"]
#[expect(dead_code, reason = "only its frames are needed")]
mod pushes;

pub const KEYS: [&str; 2] = [KEY, pushes::KEY];
pub const PROFILES: [&str; 2] = [
    r#"format = 1
    id = "tank"
    name = "Tank"
    detect = [{ table = "holding", address = 900, registers = [0x5441, 0x4E4B] }]
    register = [
      { name = "Level", table = "input", address = 4, type = "u16", scale_register = 9, unit = "m" },
      { name = "Scale", table = "input", address = 9, type = "i16" },
    ]"#,
    r#"format = 1
    id = "garden"
    name = "Garden tap"
    detect = [{ manufacturer = "PAD", medium = 7, versions = [9] }]
    record = [{ name = "Hose", vif = "FF 01", scale = -1, unit = "m³" }]"#,
];

/// The frames of one device's exchanges, each with whether the master sends it.
type Exchanges = Vec<(bool, String)>;

fn exchanges(text: &str) -> Exchanges {
    let conversation = Conversation::read(text, Options::default());
    let frames = conversation.frames().filter(|frame| frame.bytes().first() != Some(&b':'));
    frames.map(|frame| (frame.direction() == Some(Direction::Request), hex::spaced(frame.bytes()))).collect()
}

/// Those whose frames explain each other.
static INTERWOVEN: LazyLock<Vec<Exchanges>> = LazyLock::new(|| {
    let [full, compact] = full_and_compact();
    let tcp = |id: u8, pdu: &str| {
        let mut frame = Framing::Tcp.wrap(1, &bytes(pdu));
        frame[1] = id;
        hex::spaced(&frame)
    };
    let segments =
        |message: &[u8]| pushes::segments(message, 50).iter().map(|frame| hex::spaced(frame)).collect();
    let groups: Vec<Vec<String>> = vec![
        vec![rtu(1, "03 0384 0002"), rtu(1, "03 04 5441 4E4B"), rtu(1, "04 0009 0001"), rtu(1, "04 02 FFFF")],
        vec![rtu(1, "04 0009 0001"), rtu(1, "04 02 FFFE"), rtu(1, "04 0004 0001"), rtu(1, "04 02 007B")],
        vec![rtu(1, "03 0384 0002"), rtu(1, "03 04 0000 0000"), rtu(1, "04 0004 0001"), rtu(1, "04 02 0011")],
        vec![rtu(2, "06 0010 0005"), rtu(2, "06 0010 0005"), rtu(2, "03 0010 0001"), rtu(2, "83 02")],
        vec![tcp(1, "03 0000 0001"), tcp(2, "03 0007 0001"), tcp(2, "03 02 0022"), tcp(1, "03 02 0011")],
        vec![
            "10 7B 05 80 16".into(),
            reply(5, "11223344", "04 13 01000000 1F"),
            "10 5B 05 60 16".into(),
            reply(5, "11223344", "44 13 02000000"),
        ],
        vec!["10 7B 06 81 16".into(), "10 7B 06 81 16".into(), reply(6, "55667788", "04 13 03000000")],
        vec![radio("01020304", &full), radio("01020304", &compact)],
        vec![radio("0A0B0C0D", &compact)],
        vec![radio("05060708", "7A 01 00 0000 02 FF 01 2A00").replace("0107", "0907")],
        ["90 05 0170 40 0B00 7A 01 00", "90 02 0240 0000 04 13 10", "90 02 0300 27 00 00"]
            .map(|content| radio("09090909", content))
            .into(),
        encrypted_fragments().into(),
        vec![ENCRYPTED.into()],
        segments(&pushes::flat_list()),
        segments(&pushes::ciphered(&pushes::flat_list(), 0x20)),
    ];
    groups.iter().map(|frames| exchanges(&frames.join("\n"))).collect()
});

/// The content of two radio frames with the same records.
pub fn full_and_compact() -> [String; 2] {
    let records = "04 13 39300000 02 5B 1500";
    let crc = |data: &str| {
        let sum = crc::Crc::<u16>::new(&crc::CRC_16_EN_13757).checksum(&bytes(data));
        hex::compact(&sum.to_le_bytes())
    };
    [format!("7A 01 00 0000 {records}"), format!("79 {} {} 39300000 1500", crc("04 13 02 5B"), crc(records))]
}

/// A customer port's frame whose check fails.
pub fn damaged_push() -> String {
    let mut frame = pushes::hdlc(&pushes::flat_list(), 500).remove(0);
    frame[45] ^= 1;
    hex::spaced(&frame)
}

/// Meter 87654321 at 12.345 m³, in security mode 7.
pub fn encrypted_fragments() -> [String; 2] {
    [
        radio("21436587", "90 07 0168 25 05000000 7A2A002007101E3CC600A82078F0"),
        radio("21436587", "90 0A 0204 81F0683128764A34 FAF20358BE343308C62C49B2CC13ADD6D9615DEAF8869626"),
    ]
}

/// The tests of the built-in profiles.
static BUILT_IN: LazyLock<Vec<Exchanges>> = LazyLock::new(|| {
    let captures = |source: &str| {
        let profile: toml::Table = source.parse().unwrap();
        let tests = profile.get("test").and_then(|tests| tests.as_array()).into_iter().flatten();
        tests.map(|test| exchanges(test["capture"].as_str().unwrap())).collect::<Vec<_>>()
    };
    let options = Options::default();
    let groups = options.library.all().flat_map(|profile| captures(profile.source()));
    // Most M-Bus profiles have a lone reply, which would crowd out the exchanges.
    groups.enumerate().filter(|(at, group)| group.len() > 1 || at % 8 == 0).map(|(_, group)| group).collect()
});

fn lines(group: &Exchanges, mishaps: &[u8], is_marked: bool) -> Vec<String> {
    let line = |is_sent: bool, frame: &str| match (is_marked, is_sent) {
        (false, _) => frame.to_owned(),
        (true, true) => format!("TX {frame}"),
        (true, false) => format!("RX {frame}"),
    };
    let with_mishap = |((is_sent, frame), mishap): (&(bool, String), &u8)| match mishap {
        0 => vec![],
        1 => vec![line(*is_sent, frame); 2],
        2 => vec![line(*is_sent, frame), line(false, frame)],
        3 => vec![line(*is_sent, &format!("{}00", &frame[..frame.len() - 2]))],
        _ => vec![line(*is_sent, frame)],
    };
    group.iter().zip(mishaps.iter().cycle()).flat_map(with_mishap).collect()
}

fn log() -> impl Strategy<Value = String> {
    let part = (any::<bool>(), any::<Index>(), prop::collection::vec(0..24_u8, 9));
    (prop::collection::vec(part, 1..9), any::<bool>()).prop_map(|(parts, is_marked)| {
        let lines = parts.iter().flat_map(|(is_built_in, which, mishaps)| {
            lines(which.get(if *is_built_in { &BUILT_IN } else { &INTERWOVEN }), mishaps, is_marked)
        });
        lines.collect::<Vec<_>>().join("\n")
    })
}

/// With marks, a filter or neither, and sometimes with a profile picked.
pub fn document() -> impl Strategy<Value = Document> {
    let show =
        prop::sample::select(vec![Show::All, Show::Requests, Show::Replies, Show::Values, Show::Problems]);
    let search = prop::sample::select(vec!["", "", "", "01 04", "m³", "unit 1"]);
    let marks = prop::option::of(prop::collection::vec(any::<Index>(), 1..5));
    let profile =
        prop::sample::select(vec![None, None, None, None, Some("tank"), Some("sunspec-203"), Some("none")]);
    (log(), show, search, marks, profile, any::<bool>()).prop_map(
        |(log, show, search, marks, profile, decrypted)| {
            let mut document = pasted(&log);
            let length = read(&document, Options::default()).len().max(1);
            let mut marks: Vec<usize> =
                marks.unwrap_or_default().iter().map(|mark| mark.index(length)).collect();
            marks.sort_unstable();
            marks.dedup();
            document.profile = profile.map(Into::into);
            let filter = Filter { show, text: search.into() };
            document.choices = Choices { marks, filter, decrypted, ..Choices::default() };
            document
        },
    )
}

/// The marked frames, or else those that the list shows.
pub fn chosen(document: &Document, conversation: &Conversation) -> Vec<usize> {
    let Choices { marks, filter, .. } = &document.choices;
    let is_chosen = |index: &usize| match marks.is_empty() {
        true => conversation.len() == 1 || filter.passes(conversation, *index),
        false => marks.contains(index),
    };
    (0..conversation.len()).filter(is_chosen).collect()
}
