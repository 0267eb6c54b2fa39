use crate::support::*;
use meterscope_codec::{Frame, Lock};

fn opened(security: u8, keys: &[&str]) -> Frame {
    last(&segments(&ciphered(&flat_list(), security), 240), keys)
}

fn assert_locked(frame: &Frame, lock: Lock, says: &str) {
    let card = frame.overview().unwrap();
    assert_eq!((card.lock, card.headline, card.live.len(), frame.readings().len()), (Some(lock), None, 0, 0));
    assert!(said(frame).contains(says), "{}", said(frame));
}

#[test]
fn without_a_key_the_grid_operator_is_named() {
    assert_locked(&opened(0x20, &[]), Lock::KeyMissing, "grid operator has the key");
    assert_locked(&opened(0x20, &[&format!("12345678,{OTHER_KEY}")]), Lock::KeyMissing, TITLE);
}

#[test]
fn no_wrong_key_gives_a_number_with_or_without_a_tag() {
    // One in 256 of these turns the first byte into that of a notification.
    let keys: Vec<String> = (1..3000_u32).map(|number| format!("{number:032X}")).collect();
    for security in [0x20, 0x30] {
        let frame = opened(security, &keys.iter().map(String::as_str).collect::<Vec<_>>());
        assert_locked(&frame, Lock::KeyWrong, "key is wrong");
    }
}

#[test]
fn the_tag_is_checked_with_the_second_key_in_either_order() {
    for security in [0x30, 0x10] {
        for (keys, expected) in [
            (&[KEY, SECOND_KEY][..], &[][..]),
            (&[SECOND_KEY, OTHER_KEY, KEY], &[]),
            (&[KEY], &["tag-unchecked"]),
        ] {
            let frame = opened(security, keys);
            assert_eq!(codes(&frame), expected);
            assert_eq!(values(&frame), FLAT_VALUES);
        }
    }
    assert_locked(&opened(0x30, &[KEY, OTHER_KEY]), Lock::KeyWrong, "authentication key is wrong");
}

#[test]
fn a_changed_value_fails_the_tag() {
    let mut message = ciphered(&flat_list(), 0x30);
    message[18 + 46] ^= 1;
    assert_eq!(values(&last(&segments(&message, 240), &[KEY]))[1], "Active energy import: 12345679 Wh");
    assert_locked(&last(&segments(&message, 240), &[KEY, SECOND_KEY]), Lock::KeyWrong, "was changed");
}

#[test]
fn another_suite_is_not_blamed_on_the_key() {
    assert_locked(&opened(0x22, &[KEY]), Lock::Unreadable, "AES-128");
}
