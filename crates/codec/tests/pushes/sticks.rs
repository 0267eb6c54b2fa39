use crate::support::*;
use meterscope_codec::{hex, stick::iu891a_request};

/// 0.448 m³, whose C0 an iU891A escapes.
const TELEGRAM: &str = "44 2D4D 01041126 01 07 7A 05 00 0000 0413 C0010000";

fn im871a() -> Vec<u8> {
    let content = bytes(&format!("E2 03 14 {TELEGRAM} 01020304 64"));
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&content);
    [vec![0xA5], content, crc.to_le_bytes().into()].concat()
}

fn iu891a() -> Vec<u8> {
    iu891a_request(&bytes(&format!("09 20 01020304 00 00 02 B8 14 {TELEGRAM}")))
}

fn amber(rssi: &str) -> Vec<u8> {
    let content = bytes(&format!("{TELEGRAM} {rssi}"));
    let frame = [vec![0xFF, 3, content.len() as u8], content].concat();
    [frame.clone(), vec![frame.iter().fold(0, |sum, byte| sum ^ byte)]].concat()
}

#[test]
fn a_stick_s_frames_give_their_telegrams_however_the_lines_break() {
    for frame in [im871a(), iu891a(), amber("04")] {
        for width in [16, frame.len(), 1000] {
            let text: String = frame.repeat(3).chunks(width).map(|row| hex::spaced(row) + "\n").collect();
            let frames: Vec<_> = read_text(&text, &[]).frames().collect();
            assert_eq!(frames.len(), 3, "{text}");
            for frame in frames {
                assert_eq!(frame.bytes(), bytes(&format!("14 {TELEGRAM}")));
                assert!(frame.problems().is_empty() && frame.summary().ends_with("(heard at -72 dBm)"));
            }
        }
    }
}

#[test]
fn an_amber_without_the_signal_strength_keeps_its_last_byte() {
    let frame = last(&[amber("")], &[]);
    assert!(frame.summary().contains("0.448 m³") && !frame.summary().contains("dBm"), "{}", frame.summary());
}

#[test]
fn a_stick_s_frame_whose_check_fails_gives_no_reading() {
    for mut frame in [im871a(), iu891a(), amber("04")] {
        let at = frame.windows(2).position(|pair| pair == [0x01, 0x00]).unwrap();
        frame[at] ^= 2;
        let conversation = read(&[frame], &[]);
        assert!(
            conversation.frames().all(|frame| frame.overview().is_none_or(|card| card.headline.is_none()))
        );
    }
}
