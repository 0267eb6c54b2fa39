//! Broken frames are named as broken, and still decoded.

use crate::support::*;
use meterscope_codec::{Protocol, hex};

#[test]
fn wired_faults_are_named_and_repaired() {
    for (text, code, phrase) in [
        (ENERGYCAM.replace("9E 16", "9F 16"), "checksum", "should be 9E"),
        (ENERGYCAM.replace("15 15", "15 14"), "length-mismatch", "15 and 14"),
        (ENERGYCAM.replace("15 15", "14 15"), "length-mismatch", "14 and 15"),
        (ENERGYCAM.replace("15 15", "17 17"), "frame-short", "2 bytes short"),
        (ENERGYCAM.replace("15 15", "13 13"), "frame-long", "2 bytes too long"),
        (ENERGYCAM.replace("9E 16", "9E"), "missing-stop", "stop byte"),
        (ENERGYCAM.replace("9E 16", "9E 17"), "bad-stop", "17"),
        (ENERGYCAM.replace(" 9E 16", ""), "frame-short", "2 bytes short"),
        (ENERGYCAM[3..].into(), "missing-start", "lacks 1 byte"),
        (ENERGYCAM[12..].into(), "missing-start", "lacks 4 bytes"),
        (ENERGYCAM.replacen("68", "69", 1), "bad-start", "69"),
    ] {
        let frame = frame(&text);
        assert_eq!((codes(&frame), frame.is_valid()), (vec![code], false), "{text}");
        assert_says(&frame, &[phrase, "68966.1 kWh"]);
        assert!(frame.problems()[0].span.is_some());
        assert_eq!(frame.repaired(), Some(bytes(ENERGYCAM)), "{text}");
        assert_leaves_cover(&frame);
    }
}

#[test]
fn short_frames_are_repaired_too() {
    for text in ["10 7B 03 7F 16", "10 7B 03 7E", "7B 03 7E 16"] {
        assert_eq!(frame(text).repaired(), Some(bytes("10 7B 03 7E 16")), "{text}");
    }
}

#[test]
fn bytes_lost_in_mid_frame_are_counted() {
    let whole = bytes(&reply(&"04 13 01 02 03 04 ".repeat(30)));
    let frame = frame(&hex::spaced(&[&whole[..60], &whole[88..]].concat()));
    assert_says(&frame, &["28 bytes short", "still ends in 16"]);
    assert!(!frame.is_valid() && frame.records().len() >= 6);
}

#[test]
fn a_damaged_frame_does_not_swallow_the_next() {
    for separator in ["\n", " "] {
        let conversation = read(&[&ENERGYCAM[..59], "10 7B 03 7E 16", ENERGYCAM].join(separator));
        assert_eq!(
            conversation.frames().map(|frame| frame.is_valid()).collect::<Vec<_>>(),
            [false, true, true]
        );
    }
}

#[test]
fn bare_records_are_decoded_as_unverified() {
    for (text, value) in [
        ("0B 2D 02 00 F0", "-200 W"),
        ("04 6D 32 32 50 07", "2002-07-16 18:50:00"),
        ("02 FC 03 48 52 25 74 D4 11", "45.64 %RH"),
        ("46 6D 00 00 09 14 27 00", "2016-07-20 09:00:00"),
        ("04 05 FD 85 0A 00", "68966.1 kWh"),
        ("81 02 7C 03 49 55 23 00", "0 #UI"),
    ] {
        let frame = frame(text);
        assert_eq!(
            (frame.records()[0].friendly_text().as_str(), frame.is_valid(), codes(&frame)[0]),
            (value, false, "bare-records")
        );
    }
}

#[test]
fn modbus_faults_are_named_and_repaired() {
    for (text, code, phrase) in [
        ("01 04 06 00 01 0D 66 00 01 7E 21", "crc", "should be 7E 20"),
        ("01 04 06 00 01 0D 66 00 01 20 7E", "crc-swapped", "low byte first"),
        ("01 04 06 00 01 0D 66 00 01", "frame-short", "2 bytes short"),
        ("01 04 06 00 01 0D 66 00 01 7E 55 20", "frame-long", "stray byte 55"),
    ] {
        let frame = frame(text);
        assert_eq!(
            (frame.protocol(), codes(&frame)[0], frame.is_valid()),
            (Protocol::ModbusRtu, code, false),
            "{text}"
        );
        assert_says(&frame, &[phrase, "1, 3430, 1"]);
        assert_eq!(frame.repaired(), Some(bytes("01 04 06 00 01 0D 66 00 01 7E 20")), "{text}");
    }
    assert_says(&frame(":010400430003B6"), &["LRC is B6; it should be B5"]);
}

#[test]
fn a_good_frame_is_found_inside_noise() {
    let conversation = read("TX 04 03 01 21 00 01 D5 A9\nRX 00 04 83 02 D0 F0 00");
    assert_eq!(frames_hex(&conversation), ["040301210001D5A9", "00", "048302D0F0", "00"]);
    assert_says(&conversation.frame(2).unwrap(), &["exception 02, illegal data address"]);
    assert_eq!(conversation.thread(2).unwrap().reply_to, Some(0));
    assert_eq!(
        frames_hex(&read(&format!("FF FE {ENERGYCAM} FD"))),
        ["FFFE", &ENERGYCAM.replace(' ', ""), "FD"]
    );
}

#[test]
fn an_echo_tail_before_a_reply_is_set_aside() {
    let conversation = read("TX 01 03 04 B2 00 01 25 1D\nRX 00 01 25 1D 01 03 02 00 07 F9 86");
    assert_eq!(frames_hex(&conversation)[1..], ["0001251D", "0103020007F986"]);
    assert_eq!(conversation.frame(2).unwrap().modbus().unwrap().first_address(), Some(0x04B2));
}

#[test]
fn line_faults_get_their_cause() {
    assert_says(
        &read("TX 01 04 00 00 00 12 70 07\nRX 00 00 00 00 00").frame(1).unwrap(),
        &["All zeros", "swap A and B"],
    );
    assert_says(&read("TX 10 40 00 40 16\nRX A5").frame(1).unwrap(), &["one bit from"]);
    assert_says(&frame("68 71 70 68 08 01 72"), &["length bytes differ"]);
    assert_says(&frame("E5"), &["acknowledged, a meter is here"]);
    for garbage in ["FD", "00 00 00 40 04"] {
        assert_eq!(frame(garbage).protocol(), Protocol::Unknown);
    }
    for (fill, count) in [("00 ", 210), ("55 ", 528)] {
        let conversation = read(&format!("{}10 5B 00 5B 16", fill.repeat(count)));
        assert_eq!(conversation.len(), 2);
        assert_says(&conversation.frame(0).unwrap(), &[&format!("Wake-up run: {count} bytes")]);
    }
}

#[test]
fn a_tool_that_cut_its_output_is_blamed() {
    for text in [
        "<Buffer 68 15 15 68 08 03 72 64 ... 19 more bytes>",
        r#"read(3, "h\25\25h\10\3rd\26\20\43\304"..., 256) = 27"#,
        "Uint8Array(27) [104, 21, 21, 104, 8, 3, 114, 100, ... 19 more items]",
    ] {
        let frame = frame(text);
        assert!(
            codes(&frame).contains(&"paste-cut") && !codes(&frame).contains(&"frame-short"),
            "{text}: {}",
            said(&frame)
        );
    }
}
