//! Random wrong keys on each scheme. `KEYS=1000000` gives the figures of docs/wireless.md.

use crate::support::*;
use meterscope_codec::{Frame, capture::Entry};

/// One block each where the scheme allows it, as a short text is the easiest to hit by chance.
fn schemes(key: &Secret) -> [(&'static str, Entry); 8] {
    let volume = bytes(VOLUME);
    [
        ("mode 5", mode_5(ID, &volume, key)),
        ("mode 7, MAC of 8 bytes", mode_7(&volume, key, 5, 8)),
        ("mode 7, MAC of 2 bytes", mode_7(&volume, key, 3, 2)),
        ("link layer", link_layer(&bytes(&format!("78 {VOLUME}")), key)),
        ("DLMS", push(key, None)),
        ("DLMS with a tag", push(key, Some(&secret(u64::MAX - 1)))),
        ("Apator 16-2", apator_16_2(key)),
        ("Apator NA-1", apator_na_1(APATOR_BLOCK, key)),
    ]
}

fn has_number(frame: &Frame) -> bool {
    let records = frame.records().iter().map(|record| &record.value);
    let readings = frame.readings().iter().map(|reading| &reading.value);
    records.chain(readings).any(|value| value.number().is_some())
}

#[test]
fn wrong_keys_give_no_number_that_is_not_marked() {
    let count = count_of_keys(20_000);
    let right = secret(u64::MAX);
    for (name, entry) in schemes(&right) {
        let owner = frame(&entry, Vec::new()).key_owner().unwrap();
        for (has_id, how) in [(true, "with its ID"), (false, "without an ID")] {
            let key = |secret: &Secret| if has_id { with_owner(&owner, secret) } else { without_id(secret) };
            let opened = frame(&entry, vec![key(&right)]);
            assert!(has_number(&opened) && !opened.is_unproven(), "{name}, the right key {how}");
            let frames = (0..count).map(|seed| frame(&entry, vec![key(&secret(seed))]));
            let (marked, unmarked): (Vec<_>, Vec<_>) =
                frames.filter(has_number).partition(Frame::is_unproven);
            println!("{name}, {count} keys {how}: {} unmarked, {} marked", unmarked.len(), marked.len());
            assert!(unmarked.len() as u64 <= count / 2_000_000, "{name}, {how}");
            assert!(marked.len() as u64 <= 1 + count / 50_000, "{name}, {how}");
        }
    }
}

/// One wrong key in 65,536 gives the marker and then a random text, so each text here stands for so many keys.
#[test]
fn few_random_texts_after_the_marker_prove_a_key() {
    let count = count_of_keys(20_000);
    let key = secret(u64::MAX);
    for length in [14, 46] {
        let text =
            |seed: u64| (0..3).flat_map(|part| secret(3 * seed + part)).take(length).collect::<Vec<_>>();
        let frames = (0..count).map(|seed| frame(&mode_5(ID, &text(seed), &key), vec![with_id(ID, &key)]));
        let marks: Vec<bool> = frames.filter(has_number).map(|frame| frame.is_unproven()).collect();
        let marked = marks.iter().filter(|&&is_marked| is_marked).count() as u64;
        let unmarked = marks.len() as u64 - marked;
        println!("{count} random texts of {length} bytes: {unmarked} unmarked, {marked} marked");
        assert!(unmarked <= count / 256 && marked <= count / 10);
    }
}
