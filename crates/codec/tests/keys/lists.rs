//! Long lists of keys.

use crate::support::*;
use meterscope_codec::{Key, capture::Entry, hex};

fn telegrams(meters: impl Iterator<Item = u64>) -> Vec<Entry> {
    meters.map(|number| mode_5(id(number), &bytes(VOLUME), &secret(number))).collect()
}

fn without_ids(count: u64) -> Vec<Key> {
    (0..count).map(|number| without_id(&secret(number))).collect()
}

#[test]
fn each_meter_finds_its_own_key_among_thousands_without_ids() {
    let conversation = conversation(&telegrams((0..5000).step_by(50)), without_ids(5000));
    assert_eq!(conversation.problems(), []);
    assert!(conversation.frames().all(|frame| headline(&frame) == "12.345 m³" && codes(&frame).is_empty()));
}

#[test]
fn keys_with_ids_have_no_such_limit() {
    let keys = (0..20_000).map(|number| with_id(id(number), &secret(number))).collect();
    let conversation = conversation(&telegrams((0..20_000).step_by(10)), keys);
    assert_eq!(conversation.problems(), []);
    assert!(conversation.frames().all(|frame| headline(&frame) == "12.345 m³"));
}

#[test]
fn past_the_limit_the_first_meters_are_read_and_the_others_are_told_why_not() {
    let mut keys = without_ids(5001);
    keys.push(with_id(id(99), &secret(99)));
    let conversation = conversation(&telegrams((0..100).chain([0])), keys);
    let warning = &conversation.problems()[0];
    assert_eq!(warning.code, "too-many-keys");
    assert!(warning.message.starts_with("5001 keys have no meter ID, and the limit is 5000"));
    let of_frame = |index| codes(&conversation.frame(index).unwrap());
    assert_eq!([0, 48, 49, 99, 100].map(of_frame), [vec![], vec![], vec!["too-many-keys"], vec![], vec![]]);
}

#[test]
fn a_meter_whose_key_is_not_in_the_list_does_not_use_up_the_search() {
    let unknown = |number: u8| mode_5(ID, &[1, 0x13, number], &secret(u64::MAX));
    let entries: Vec<Entry> = (0..100).map(unknown).chain(telegrams(0..1)).collect();
    let conversation = conversation(&entries, without_ids(5001));
    assert_eq!(codes(&conversation.frame(0).unwrap()), ["wrong-key"]);
    assert_eq!(codes(&conversation.frame(99).unwrap()), ["too-many-keys"]);
    assert_eq!(headline(&conversation.frame(100).unwrap()), "12.345 m³");
}

#[test]
fn bad_telegrams_do_not_lock_out_a_meter_s_key() {
    let bad = |number: u8| mode_5(id(70), &[1, 0x13, number], &secret(u64::MAX));
    // The longer list uses up the further trials, so its good telegram is the next that is due.
    for (keys, bad_ones) in [(71, 3), (71, 200), (5000, 127)] {
        let entries: Vec<Entry> = (0..bad_ones).map(bad).chain(telegrams(70..71)).collect();
        let conversation = conversation(&entries, without_ids(keys));
        assert_eq!(headline(&conversation.frame(bad_ones.into()).unwrap()), "12.345 m³", "{keys} keys");
    }
}

#[test]
fn a_port_s_two_keys_are_found_anywhere_in_a_list() {
    let frame = frame(&push(&secret(150), Some(&secret(199))), without_ids(200));
    assert_eq!((frame.readings().len(), codes(&frame)), (1, vec![]));
}

#[test]
fn one_line_alone_is_read_as_in_a_longer_list() {
    let key = hex::compact(&secret(1));
    for owner in
        ["31415926", "00000007", "20261231", "3141592", "3141592624400107", &format!("title {TITLE}")]
    {
        for separator in [",", ";", "\t", " ", ", "] {
            let line = format!("{owner}{separator}{key}\n");
            assert_eq!(Key::parse_list(&line).0.len(), 1, "{line}");
            assert_eq!(Key::tidy_list(&line.repeat(2)), Key::tidy_list(&line).repeat(2), "{line}");
        }
    }
}
