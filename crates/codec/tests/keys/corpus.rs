//! Real meters' records, encrypted anew, must prove their key. `scripts/test` runs this when METERSCOPE_CORPUS
//! names the corpus folder.

use crate::support::*;
use meterscope_codec::{Conversation, Key, Options};
use serde_json::Value;

/// The most that fits into a radio frame.
const LONGEST: usize = 222;

fn real_records(file: &str) -> Vec<Vec<u8>> {
    let folder = std::env::var("METERSCOPE_CORPUS").expect("METERSCOPE_CORPUS names the corpus folder");
    let text = std::fs::read_to_string(format!("{folder}/{file}.jsonl")).unwrap();
    let records_of = |line: &str| {
        let case: Value = serde_json::from_str(line).unwrap();
        let mut options = Options::default();
        options.keys.extend(case["key"].as_str().map(|key| Key::parse(key).unwrap()));
        let frame = Conversation::read(case["hex"].as_str()?, options).frame(0)?;
        assert!(!frame.is_unproven() && !codes(&frame).contains(&"wrong-key"), "{line}");
        let message = frame.sources().pop()?.bytes;
        let start = frame.records().first()?.span.start;
        let end = frame.records().iter().map(|record| record.span.end).rfind(|end| end - start <= LONGEST)?;
        Some(message[start..end].to_vec())
    };
    text.lines().filter_map(records_of).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn real_records_prove_their_key() {
    let all = ["wireless", "models", "wired"].map(real_records).concat();
    assert!(all.len() > 200);
    let key = secret(0);
    let crowd: Vec<Key> = (0..5000).map(|seed| without_id(&secret(seed))).collect();
    for (how, keys) in [("with its ID", vec![with_id(ID, &key)]), ("among 5,000 without IDs", crowd)] {
        let telegrams = all.iter().map(|records| mode_5(ID, records, &key));
        let with_ci = all.iter().map(|records| link_layer(&[&[0x78], &records[..]].concat(), &key));
        let frames: Vec<_> = telegrams.chain(with_ci).map(|entry| frame(&entry, keys.clone())).collect();
        let unread = frames.iter().filter(|frame| !frame.was_decrypted()).count();
        let unproven = frames.iter().filter(|frame| frame.is_unproven()).count();
        println!("{} telegrams, the key {how}: {unread} unread, {unproven} unproven", frames.len());
        let allowed =
            if keys.len() == 1 { (0, frames.len() / 100) } else { (frames.len() / 100, frames.len() / 25) };
        assert!(unread <= allowed.0 && unproven <= allowed.1, "the key {how}");
    }
}
