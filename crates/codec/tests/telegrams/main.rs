//! What radio meters send beside plain records: compact frames and profiles, fragments and makers' own layouts.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod corpus;
mod layouts;
mod series;

use meterscope_codec::{Conversation, Frame, Key, Lock, Options, hex, share};

const KEY: &str = "0F0F0F0F0F0F0F0F1E1E1E1E1E1E1E1E";
/// PAD 60020304, version 1, water.
const SENDER: &str = "2440 04030260 0107";

fn radio(sender: &str, content: &str) -> String {
    let body = hex::parse(&format!("44 {sender} {content}")).unwrap();
    format!("{:02X}{}", body.len(), hex::compact(&body))
}

fn read(text: &str, key: Option<&str>) -> Conversation {
    let mut options = Options::default();
    options.keys.extend(key.map(|key| Key::parse(key).unwrap()));
    Conversation::read(text, options)
}

fn last(lines: &[&str], key: Option<&str>) -> Frame {
    let frame = read(&lines.join("\n"), key).frames().last().unwrap();
    for source in frame.sources() {
        assert_eq!(
            source.fields.iter().map(|field| field.span.end - field.span.start).sum::<usize>(),
            source.bytes.len()
        );
    }
    frame
}

fn main_reading(frame: &Frame) -> Option<String> {
    Some(frame.overview()?.headline?.text())
}

fn codes(frame: &Frame) -> Vec<&'static str> {
    frame.problems().iter().map(|problem| problem.code).collect()
}

fn crc(text: &str) -> String {
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_EN_13757);
    hex::compact(&crc.checksum(&hex::parse(text).unwrap()).to_le_bytes())
}

#[test]
fn a_well_known_format_is_taken_only_with_its_crc() {
    let head = format!("79 {} {}", crc("02FF20 0413 4413"), crc("02FF20 0000 0413 10270000 4413 E8030000"));
    let frame = |total| last(&[&radio(SENDER, &format!("{head} 0000 {total} E8030000"))], None);
    assert_eq!(main_reading(&frame("10270000")).as_deref(), Some("10.000 m³"));
    assert_eq!((main_reading(&frame("11270000")), codes(&frame("11270000"))), (None, vec!["no-full-frame"]));
}

#[test]
fn on_radio_ci_73_is_a_compact_frame_with_a_long_header() {
    let header = "99887766 2440 0107 05 00 0000";
    let full = radio(SENDER, &format!("72 {header} 0213 0100"));
    let compact = radio(SENDER, &format!("73 {header} {} {} 0200", crc("0213"), crc("0213 0200")));
    let frame = last(&[&full, &compact], None);
    assert_eq!(
        (frame.identity().unwrap().id, main_reading(&frame).as_deref()),
        (0x6677_8899, Some("0.002 m³"))
    );
}

#[test]
fn fragments_are_joined_by_sender_and_number() {
    let [first, second, third] =
        ["90 05 0170 40 0B00 7A 01 00", "90 02 0240 0000 04 13 10", "90 02 0300 27 00 00"]
            .map(|content| radio(SENDER, content));
    let other = radio("2440 05030260 0107", "90 02 0240 0000 04 13 99");
    let whole = last(&[&first, &second, &other, &second, &third], None);
    assert_eq!((main_reading(&whole).as_deref(), codes(&whole)), (Some("10.000 m³"), vec!["joined"]));
    let gap = last(&[&first, &other, &third], None);
    assert!(gap.records().is_empty() && gap.problems()[0].message.contains("lacks fragment 2"));
    let short = last(&[&first, &second, &radio(SENDER, "90 02 0300 27 00")], None);
    assert!(short.problems()[0].message.contains("announces 11 bytes, and they hold 10"));
}

#[test]
fn the_mac_of_joined_fragments_is_checked() {
    // The mode 7 telegram of `codec/wireless.rs`, cut inside its first cipher block.
    let sender = "2440 21436587 0107";
    let first = radio(sender, "90 07 0168 25 05000000 7A2A002007101E3CC600A82078F0");
    let rest = "FAF20358BE343308C62C49B2CC13ADD6D9615DEAF8869626";
    let frame = |mac| {
        last(
            &[&first, &radio(sender, &format!("90 0A 0204 {mac} {rest}"))],
            Some("8F1E2D3C4B5A69788796A5B4C3D2E1F0"),
        )
    };
    let good = frame("81F0683128764A34");
    assert!(main_reading(&good).is_some() && good.problems()[0].message.contains("Its MAC holds"));
    let altered = frame("81F0683128764A35");
    assert_eq!((main_reading(&altered), codes(&altered)), (None, vec!["mac-mismatch"]));
}

#[test]
fn a_scrambled_meter_shows_its_id_and_plain_alarms_and_can_hide_the_id() {
    let text = radio("A511 7807 04030260", "A2 81 8E 00 135B21C0774E0A93D1628F3C");
    let card = last(&[&text], None).overview().unwrap();
    assert_eq!(
        (card.id.as_deref(), card.headline, card.lock),
        (Some("60020304"), None, Some(Lock::Unreadable))
    );
    assert_eq!(card.alarms, ["Leak"]);
    let mut privacy = share::Privacy::default();
    privacy.hide_identity = true;
    let (entries, _) = share::outgoing(&read(&text, None), &[0], "", privacy);
    assert_eq!(
        hex::compact(&entries[0].bytes),
        radio("A511 7807 01000099", &format!("A2 81 8E 00 {}", "FF".repeat(12)))
    );
}

#[test]
fn a_makers_layout_is_never_read_as_records() {
    let frame = last(&[&radio("D708 04030260 0208", "7A 01 C0 0000 2F2F 031F 0258 013B 0000")], None);
    assert_eq!((frame.records().len(), codes(&frame)), (0, vec![]));
    assert_eq!(frame.summary(), "SND_NR from BFW 60020304 (BFW 240 radio): Allocation units 315 HCA");
}

#[test]
fn apators_own_block_opens_with_the_users_key() {
    let frame = |key| last(&["1C440106040302601407A005002E4B5B126456CD75FC9BBB86697CB805"], key);
    assert_eq!(main_reading(&frame(Some(KEY))).as_deref(), Some("160.05 m³"));
    assert_eq!(frame(None).overview().unwrap().lock, Some(Lock::KeyMissing));
    let wrong = frame(Some(&KEY.replace('E', "D"))).overview().unwrap();
    assert_eq!((wrong.lock, wrong.headline), (Some(Lock::KeyWrong), None));
}

#[test]
fn an_unknown_meter_takes_the_model_of_a_converter_that_is_made_for_its_kind() {
    let behind_techem = |medium| {
        let content = format!("72 99887766 2440 01{medium} 05 00 0000 0413 10270000");
        last(&[&radio("6850 04030260 9537", &content)], None).overview().unwrap().model
    };
    assert_eq!((behind_techem("06").as_deref(), behind_techem("03")), (Some("Techem MK Radio 4a"), None));
}

#[test]
fn data_that_a_receiver_has_decrypted_is_read_in_spite_of_stray_bytes_after_its_padding() {
    let text = radio(SENDER, "7A 01 00 1005 2F2F 0413 10270000 2F2F2F2F2F2F2F2F 8C11");
    assert_eq!(main_reading(&last(&[&text], None)).as_deref(), Some("10.000 m³"));
}
