//! A line that may be a bare key never becomes part of an entry.

use crate::support::*;
use meterscope_codec::{hex, modbus::Framing};

const KEYS: [&str; 3] = [
    "8F1E2D3C4B5A69788796A5B4C3D2E1F0",
    "000102030405060708090A0B0C0D0E0F",
    "E510447B0355C1D2E3F4A5B6C7D8E916",
];

#[test]
fn a_key_after_a_cut_off_frame_is_no_part_of_it() {
    let long_radio = format!("2A{}{}", &RADIO[2..], "041339300000".repeat(3));
    let values = format!("03 14 {}", "4248".repeat(10));
    let tcp = hex::compact(&Framing::Tcp.wrap(9, &bytes(&values)));
    for frame in [WIRED.into(), RADIO.into(), with_crcs(RADIO), long_radio, rtu(&values), tcp] {
        for (length, key) in (8..frame.len() / 2).flat_map(|length| KEYS.map(|key| (length, key))) {
            let cut = &frame[..2 * length];
            for [first, second] in [
                [cut.into(), key.into()],
                [spaced(cut), spaced(key)],
                [cut.into(), spaced(key)],
                [spaced(cut), key.into()],
            ] {
                let text = format!("{first}\n{second}\n");
                let conversation = read(&text);
                assert_eq!(
                    (frames_hex(&conversation).concat().as_str(), conversation.options().keys.len()),
                    (cut, 1),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn nor_after_half_a_byte_or_before_the_next_frame() {
    let key = KEYS[0];
    assert_eq!(frames_hex(&read(&format!("{}\n{key}", &RADIO[..31]))), [&RADIO[..30]]);
    let text = format!("RX {}\n{}\nRX {WIRED}", spaced(&RADIO[..22]), spaced(key));
    assert_eq!(frames_hex(&read(&text)), [&RADIO[..22], WIRED]);
}

#[test]
fn rows_of_sixteen_bytes_stay_data() {
    let frame = bytes(&format!("2A{}{}", &RADIO[2..], "041339300000".repeat(3)));
    for write in [hex::spaced, hex::compact] {
        let text = frame.chunks(16).map(write).collect::<Vec<_>>().join("\n");
        assert_reads(&text, &[&hex::compact(&frame)]);
    }
}
