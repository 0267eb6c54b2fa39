//! Which key is taken, and what is said of its values.

use crate::support::*;
use meterscope_codec::{Key, csv::Locale, export};

/// Each text is what a wrong key may give: it begins as it should, and goes on at random.
#[test]
fn a_text_that_only_begins_well_gives_no_number() {
    let key = secret(1);
    for entry in [
        mode_5(ID, &bytes("2231 C7FD 3B8E 77A9 52C4 19E6 D13A"), &key),
        mode_5(ID, &bytes("0213 C7FD 3F8E 77A9 52C4 19E6 D13A"), &key),
        link_layer(&bytes("78 2231 C7FD 3F8E 77A9"), &key),
        apator_na_1("2F C5 E873A1 9935E030 4471 10A2B3 5C 17", &key),
    ] {
        for given in [with_id(ID, &key), without_id(&key)] {
            let frame = frame(&entry, vec![given]);
            assert_eq!(
                (codes(&frame), frame.records().len(), frame.readings().len()),
                (vec!["wrong-key"], 0, 0)
            );
        }
    }
}

/// One usual record and one rare one, with no zero and no filler.
const THIN: &str = "0413 39302211 2631 C7FD52C419E6";

#[test]
fn a_reading_with_too_little_behind_it_is_marked_everywhere() {
    let key = secret(1);
    let thin = mode_5(ID, &bytes(THIN), &key);
    for entry in [thin, apator_na_1("2F 15 E80300 0035E030 0000 100000 08 11", &key)] {
        let conversation = conversation(&[entry], vec![with_id(ID, &key)]);
        let frame = conversation.frame(0).unwrap();
        assert_eq!(codes(&frame), ["unproven-key"]);
        let card = frame.overview().unwrap();
        assert!(card.is_unproven && card.headline.is_some());
        assert!(frame.summary().contains("key unproven"));
        let report = serde_json::to_value(export::FrameReport::of(&conversation, 0, false)).unwrap();
        assert!(report["headline"].is_null() && report["valid"] == true, "{report}");
        let csv = export::csv(&conversation, Locale::Point);
        assert!(csv.lines().skip(1).all(|row| row.contains(",no,") && row.contains("key unproven")), "{csv}");
    }
}

#[test]
fn a_text_that_breaks_off_is_not_proven_by_its_start() {
    let entry = mode_5(ID, &bytes(&format!("{VOLUME} 3F8E 77A9 52C4 19E6")), &secret(1));
    assert!(frame(&entry, vec![with_id(ID, &secret(1))]).is_unproven());
}

#[test]
fn the_more_keys_are_tried_the_more_proof_it_takes() {
    let entry = apator_na_1(APATOR_BLOCK, &secret(1));
    let crowd = || (1..2000).map(|seed| without_id(&secret(seed)));
    assert!(!frame(&entry, crowd().take(1).collect()).is_unproven());
    assert!(frame(&entry, crowd().collect()).is_unproven());
    assert!(!frame(&entry, crowd().chain([with_id(ID, &secret(1))]).collect()).is_unproven());
}

#[test]
fn a_wrong_key_that_fits_does_not_beat_the_right_one() {
    let right = secret(u64::MAX);
    let entry = apator_na_1(APATOR_BLOCK, &right);
    let fits = |secret: &Secret| frame(&entry, vec![with_id(ID, secret)]).was_decrypted();
    let wrong = (0..2_000_000).map(secret).find(fits).unwrap();
    let lists: [[Key; 2]; 4] = [
        [without_id(&wrong), without_id(&right)],
        [without_id(&wrong), with_id(ID, &right)],
        [with_id(ID, &wrong), with_id(ID, &right)],
        [with_id(ID, &wrong), without_id(&right)],
    ];
    for keys in lists {
        let frame = frame(&entry, keys.into());
        assert_eq!((headline(&frame).as_str(), codes(&frame)), ("160.05 m³", vec![]));
    }
}

#[test]
fn a_key_that_is_proven_for_a_meter_is_so_for_its_thin_telegrams_too() {
    let key = secret(1);
    let thin = |id| mode_5(id, &bytes(THIN), &key);
    let other = ID + 1;
    for keys in [vec![without_id(&key)], vec![with_id(ID, &key), with_id(other, &key)]] {
        assert_eq!(codes(&frame(&thin(ID), keys.clone())), ["unproven-key"]);
        let all = conversation(&[mode_5(ID, &bytes(VOLUME), &key), thin(ID), thin(other)], keys);
        assert_eq!(
            Vec::from_iter(all.frames().map(|frame| codes(&frame))),
            [vec![], vec![], vec!["unproven-key"]]
        );
    }
}

#[test]
fn a_cipher_text_that_begins_like_a_plain_one_is_still_decrypted() {
    let key = [0x5A; 16];
    let entry = mode_5(ID, &bytes("0413 2660F100"), &key);
    assert_eq!(codes(&frame(&entry, Vec::new())), ["already-plain"]);
    assert!(frame(&entry, vec![without_id(&key)]).was_decrypted());
}
