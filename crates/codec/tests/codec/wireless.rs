//! Radio frames and encryption. The cipher texts were made with Python's `cryptography` package.

use crate::support::*;
use meterscope_codec::{Conversation, Frame, Key, Options, Protocol, hex};

pub const KEY: &str = "8F1E2D3C4B5A69788796A5B4C3D2E1F0";
pub const PLAIN: &str = "184424402143658701077A2A000000041339300000025B1500";
pub const MODE_5: &str = "224424402143658701077A2A0010056FDD8848C535567BF6BAC167FFEC295701FD1704";
const MODE_5_FORMAT_A: &str =
    "2244244021436587010729977A2A0010056FDD8848C535567BF6BAC1E41967FFEC295701FD170499F4";
const LONG_FORMAT_B: &str = "944424402143658701077A2A000000041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500041339300000025B1500043E361339300000025B1500041339300000025B15008723";
const MODE_7: &str = "434424402143658701078C202A900F002C250500000081F0683128764A347A2A002007101E3CC600A82078F0FAF20358BE343308C62C49B2CC13ADD6D9615DEAF8869626";
const LINK_LAYER_CTR: &str = "1D4424402143658701078D302A1122332493B0DFE830451AFD9039BD6D88";
const COMPACT: &str = "1D4424402143658701078D302A11223324038FDE05C94F23BDA03BE66E88";
const WIRED_MODE_5: &str = "681F1F6808017221436587244001072A0010056FDD8848C535567BF6BAC167FFEC2957A016";
pub const ENCRYPTED: [&str; 5] = [MODE_5, MODE_5_FORMAT_A, MODE_7, LINK_LAYER_CTR, WIRED_MODE_5];

fn flipped(text: &str, at: usize) -> String {
    let mut frame = bytes(text);
    frame[at] ^= 1;
    hex::compact(&frame)
}

#[track_caller]
fn assert_reads(frame: &Frame) {
    assert_says(frame, &["PAD 87654321", "Volume 12.345 m³"]);
    assert_leaves_cover(frame);
}

#[test]
fn every_scheme_opens_with_its_key_and_with_no_other() {
    for text in ENCRYPTED {
        let opened = read_with_key(text, KEY).frame(0).unwrap();
        assert_reads(&opened);
        assert_eq!((codes(&opened), opened.sources()[1].name), (vec![], "Decrypted"));
        for (conversation, code) in
            [(read(text), "no-key"), (read_with_key(text, &"11".repeat(16)), "wrong-key")]
        {
            let locked = conversation.frame(0).unwrap();
            assert_eq!((codes(&locked), locked.records().len(), locked.is_valid()), (vec![code], 0, true));
            assert_leaves_cover(&locked);
        }
    }
    assert_eq!(read_with_key(MODE_5, KEY).frame(0).unwrap().records()[2].name(), "Error flags");
}

#[test]
fn an_altered_telegram_fails_its_mac() {
    for at in [23, 32, MODE_7.len() / 2 - 1] {
        let frame = read_with_key(&flipped(MODE_7, at), KEY).frame(0).unwrap();
        assert_eq!((codes(&frame), frame.records().len()), (vec!["mac-mismatch"], 0));
    }
}

#[test]
fn formats_and_trailing_bytes_are_detected() {
    for text in [PLAIN, LONG_FORMAT_B] {
        assert_reads(&frame(text));
        assert_eq!(codes(&frame(text)), [""; 0]);
        assert_eq!(
            (codes(&frame(&format!("{text}B4"))), frame(&format!("{text}B4C7")).is_valid()),
            (vec!["trailing-rssi"], true)
        );
    }
    assert_eq!(frame(LONG_FORMAT_B).records().len(), 26);
}

#[test]
fn a_bad_block_is_pointed_at() {
    for (at, block, crc_at) in [(5, 1, 10), (14, 2, 28)] {
        let frame = frame(&flipped(MODE_5_FORMAT_A, at));
        assert_says(&frame, &[&format!("CRC of block {block}")]);
        assert_eq!(
            (frame.protocol(), frame.is_valid(), frame.problems()[0].span.unwrap().start),
            (Protocol::Wmbus, false, crc_at)
        );
    }
    assert_says(&frame(&PLAIN[..PLAIN.len() - 6]), &["3 bytes short"]);
}

#[test]
fn receivers_logs_and_links_are_read() {
    for text in [
        format!("T1;1;1;2026-12-21 10:15:02.000;97;148;87654321;0x{}", MODE_5.to_lowercase()),
        format!("(wmbus) parseDLL @0 35\ntelegram=|{}_{}|+7", &MODE_5[..30], &MODE_5[30..]),
    ] {
        assert_eq!(frames_hex(&read(&text)), [MODE_5], "{text}");
    }
    for text in [
        format!("https://wmbusmeters.org/analyze/{MODE_5}:auto:{KEY}"),
        format!("{MODE_5}\nkey={KEY}"),
        format!("{KEY}\n{MODE_5}"),
        format!("AES key: {}\n{MODE_5}", hex::spaced(&bytes(KEY))),
        format!("wmbusmeters --analyze=auto:{KEY} {MODE_5}"),
        format!("{MODE_5}\nMyWater multical21 87654321 {KEY}"),
        format!("{MODE_5} {KEY}"),
    ] {
        let conversation = read(&text);
        assert_eq!(frames_hex(&conversation), [MODE_5], "{text}");
        assert_reads(&conversation.frame(0).unwrap());
    }
}

#[test]
fn a_compact_frame_needs_its_full_frame() {
    assert_eq!(codes(&read_with_key(COMPACT, KEY).frame(0).unwrap()), ["no-full-frame"]);
    let compact = read_with_key(&format!("{COMPACT}\n{LINK_LAYER_CTR}"), KEY).frame(0).unwrap();
    assert_eq!(
        (compact.records()[0].friendly_text().as_str(), codes(&compact)),
        ("12.352 m³", vec!["compact-frame"])
    );
    assert_leaves_cover(&compact);
}

#[test]
fn other_payloads_are_named() {
    assert_says(&frame(&MODE_5.replace("2A001005", "2A001009")), &["mode 9", "not supported"]);
    assert_says(&frame(&PLAIN.replace("7A2A", "A22A")), &["proprietary"]);
    assert_says(&frame(&PLAIN.replace("7A2A", "7D2A")), &["DLMS"]);
}

#[test]
fn imported_keys_are_matched_by_id() {
    let opens = |list: &str| {
        let mut options = Options::default();
        options.keys = Key::parse_list(list).0;
        codes(&Conversation::read(MODE_5, options).frame(0).unwrap())
    };
    assert_eq!(opens(&format!("\u{FEFF}Flat;Meter ID;Key\r\n12345;87654321;{KEY}\r\n")), [""; 0]);
    assert_eq!(opens(&format!("87654321 {KEY}")), [""; 0]);
    assert_eq!(opens(&format!("87654322,{KEY}")), ["no-key"]);
    assert_eq!(
        Key::parse_list(&format!("87654321,{}", &KEY[1..])).1,
        ["Row 1 holds no key: a key is 32 hex digits."]
    );
}
