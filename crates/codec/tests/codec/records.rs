//! Record codings, with the sequences that other decoders have got wrong.

use crate::support::*;
use serde_json::json;

#[track_caller]
fn check(record: &str, kind: &str, value: Option<&str>, unit: &str) {
    let report = api(&read(&reply(&format!("{record} 01 FD 17 07"))));
    let records = &report["frames"][0]["records"];
    assert_eq!(
        json!([records[0]["kind"], records[0]["value"], records[0]["unit"]]),
        json!([kind, value, unit]),
        "{record}"
    );
    assert_eq!(records[1]["value"], "7", "the record after {record} is lost");
}

#[test]
fn numbers() {
    for (record, value, unit) in [
        ("0B 2D 02 00 F0", "-200", "W"),
        ("0C 2B 22 00 00 F0", "-22", "W"),
        ("0B 61 18 00 F0", "-0.18", "K"),
        ("07 03 FF FF FF FF FF FF FF 7F", "9223372036854775807", "Wh"),
        ("06 13 FE FF FF FF FF FF", "-0.002", "m³"),
        ("0E 00 12 90 78 56 34 12", "123456789.012", "Wh"),
        ("05 5B CD CC AC 41", "21.6", "°C"),
        ("01 7A FA", "250", ""),
        ("01 FD 17 80", "128", ""),
        ("02 43 0A 00", "0.06", "m³/h"),
        ("02 4E 01 00", "3.6", "m³/h"),
        ("02 22 02 00", "7200", "s"),
        ("02 FD 74 02 00", "172800", "s"),
        ("01 FD 28 01", "1", "months"),
        ("04 BE 50 71 BB B0 00", "11582321", "s"),
        ("02 BE 59 02 00", "120", "s"),
        ("02 DA 49 03 00", "3", ""),
        ("02 FB 01 05 00", "5000000", "Wh"),
        ("02 FB 81 74 05 00", "50000", "Wh"),
        ("02 FD C8 7D 05 00", "500", "V"),
        ("04 FD BA 75 FD 85 0A 00", "68966.1", ""),
        ("02 93 22 05 00", "0.005", "m³/h"),
        ("02 93 3D 05 00", "5", "US gal"),
        ("02 FF F4 75 05 00", "5", ""),
        ("02 AB FF 74 05 00", "5", "W"),
        ("02 FC 03 48 52 25 74 D4 11", "45.64", "%RH"),
        ("02 FC 74 03 48 52 25 D4 11", "45.64", "%RH"),
        ("81 02 7C 03 49 55 23 00", "0", "#UI"),
        ("0D 13 C2 34 12", "1.234", "m³"),
        ("0D 13 D2 34 12", "-1.234", "m³"),
        ("0D 13 E3 01 00 01", "65.537", "m³"),
    ] {
        check(record, "number", Some(value), unit);
    }
}

#[test]
fn what_is_no_number_has_no_value() {
    check("05 FF 3A 00 00 C0 FF", "number", None, "");
    check("0A 5A 1E 00", "number", None, "°C");
    check("0A 5A FF FF", "number", None, "°C");
    check("02 93 15 00 00", "number", None, "m³");
    check("02 6F 01 02", "bytes", Some("0102"), "");
    check("08 13", "none", None, "m³");
    check("00 13", "none", None, "m³");
    check("0D FD 11 03 43 42 41", "text", Some("ABC"), "");
    check(&format!("0D 13 F0 {}", "11".repeat(16)), "bytes", Some(&"11".repeat(16)), "m³");
    check("0D 93 1F 02 31 32", "bytes", Some("3132"), "");
}

#[test]
fn dates() {
    for (record, kind, value) in [
        ("02 6C 5F 2C", "date", Some("2018-12-31")),
        ("02 6C 7F CC", "date", Some("1999-12-31")),
        ("04 6D 32 32 50 07", "datetime", Some("2002-07-16T18:50:00")),
        ("04 6D 00 40 01 01", "datetime", Some("2100-01-01T00:00:00")),
        ("46 6D 00 00 09 14 27 00", "datetime", Some("2016-07-20T09:00:00")),
        ("03 6D 05 04 03", "datetime", Some("03:04:05")),
        ("04 DA 6F 32 14 7A 18", "datetime", Some("2011-08-26T20:50:00")),
        ("02 6C FF FF", "date", None),
        ("02 6C 00 00", "date", None),
        ("02 6C 5E 22", "date", None),
        ("04 6D B2 12 50 07", "datetime", None),
        ("04 6D 00 19 50 07", "datetime", None),
    ] {
        check(record, kind, value, "");
    }
    assert_eq!(frame(&reply("02 6C FF FF")).records()[0].friendly_text(), "not set");
}

#[test]
fn ten_difes_give_storage_tariff_and_subunit() {
    let frame = frame(&reply(&format!("C1 {} 7F 13 01", "FF ".repeat(9))));
    let record = &frame.records()[0];
    assert_eq!((record.storage, record.tariff, record.subunit), ((1 << 41) - 1, (1 << 20) - 1, 1023));
}

#[test]
fn extensions_show_in_the_name() {
    let name = |record| frame(&reply(record)).records()[0].name();
    assert_eq!(name("01 93 3C 01"), "Volume (backward flow only)");
    assert_eq!(name("01 93 44 01"), "Volume (unknown VIFE 44)");
    assert_eq!(name("01 FF 81 82 03 01"), "Manufacturer specific (81 82 03)");
    assert_eq!(name("01 AB FC 02 01"), "Power (phase L2)");
}

#[test]
fn the_order_of_a_plain_text_unit_is_stated() {
    assert_says(&frame(&reply("02 FC 74 03 48 52 25 D4 11")), &["after its VIFEs"]);
    assert_says(&frame(&reply("02 FC 03 48 52 25 74 D4 11")), &["before its VIFEs"]);
}

#[test]
fn every_ci_has_a_meaning() {
    for (control, ci, data, phrase) in [
        (0x53, 0x50, "10", "application reset, subcode 10 (user data)"),
        (0x53, 0x51, "01 7A 02", "set primary address to 2"),
        (0x53, 0x51, "7F", "select all records"),
        (0x53, 0x52, "02 00 00 00 FF FF FF FF", "select ID 00000002"),
        (0x53, 0xB8, "", "set baud rate to 300"),
        (0x53, 0xBF, "", "set baud rate to 38400"),
        (0x53, 0x00, "01 02 03", "DLMS"),
        (0x08, 0x70, "08", "too busy"),
        (0x08, 0x71, "11", "alarm, flags 11"),
        (0x08, 0x73, "78 56 34 12 0A 00 E9 7E 01 00 00 00 35 01 00 00", "12345678 (water): Volume 0.001 m³"),
        (0x08, 0x77, "12 34 56 78 0A 00 E9 7E 00 00 00 01 00 00 01 35", "12345678 (water): Volume 0.001 m³"),
        (
            0x08,
            0x76,
            "12 34 56 78 40 24 01 07 00 00 00 00 02 13 01 00",
            "PAD 12345678 (water): Volume 0.256 m³",
        ),
        (0x08, 0x78, "01 13 05", "Volume 0.005 m³"),
        (0x08, 0x7A, "01 00 00 00 01 13 05", "Volume 0.005 m³"),
        (0x08, 0xB7, "01 02", "CI B7"),
        (0x08, 0x45, "01 02", "unknown CI"),
    ] {
        let built = meterscope_codec::mbus::encode::long(control, 1, ci, &bytes(data)).unwrap();
        let frame = frame(&meterscope_codec::hex::spaced(&built));
        assert!(frame.is_valid());
        assert_says(&frame, &[phrase]);
        assert_leaves_cover(&frame);
    }
}

#[test]
fn an_odd_signature_is_not_encryption() {
    for signature in ["FF FF", "27 B6", "00 05", "34 02"] {
        let data = bytes(&format!("78 56 34 12 24 40 01 07 01 00 {signature} 04 13 01 00 00 00"));
        let frame = frame(&meterscope_codec::hex::spaced(
            &meterscope_codec::mbus::encode::long(8, 1, 0x72, &data).unwrap(),
        ));
        assert_eq!((frame.records().len(), codes(&frame)), (1, vec![]), "{signature}");
    }
}

#[test]
fn the_summary_prefers_a_total_to_one_phase() {
    let report = api(&read(&reply("84 10 83 FF 01 E8 03 00 00 84 10 03 B8 0B 00 00")));
    let summary = report["frames"][0]["summary"].as_str().unwrap();
    assert!(summary.contains("Energy 3.000 kWh (tariff 1)"), "{summary}");
}

#[test]
fn a_placeholder_is_no_number() {
    check("02 13 00 80", "number", None, "m³");
    check("07 06 00 00 00 00 00 00 00 80", "number", None, "Wh");
    check("02 13 01 80", "number", Some("-32.767"), "m³");
    check("02 FD 17 00 80", "number", Some("32768"), "");
    assert_eq!(codes(&frame(&reply("02 13 00 80"))), ["lowest-value"]);
}

#[test]
fn dates_in_digits_are_read_and_those_of_variable_length_stay_bytes() {
    check("0E 6D 09 58 17 28 02 27", "datetime", Some("2027-02-28T17:58:09"), "");
    check("0E 6D 09 58 17 30 02 27", "datetime", None, "");
    check("0D 6D E4 32 32 50 07", "bytes", Some("32325007"), "");
}

#[test]
fn only_abb_closes_its_own_codes_with_a_status() {
    let value = |maker: &str, status: &str| {
        let reply = reply_from(&format!("01 00 00 00 {maker} 01 02"), &format!("02 AB FF 83 {status} 07 00"));
        frame(&reply).records()[0].friendly_text()
    };
    assert_eq!(value("42 04", "18"), "no value (data error)");
    assert_eq!(value("42 04", "00"), "7 W");
    assert_eq!(value("24 40", "18"), "7 W");
}

#[test]
fn maker_and_medium_codes_show_by_name() {
    let frame = frame(&reply("02 FD 0A 93 44 01 FD 09 08"));
    let shown: Vec<_> = frame.records().iter().map(|record| record.friendly_text()).collect();
    assert_eq!(shown, ["QDS – Qundis", "Heat cost allocator"]);
    check("01 FD 09 08", "number", Some("8"), "");
}

#[test]
fn a_gateway_may_leave_out_the_framing() {
    let body = "08 04 72 11 22 33 44 24 40 01 07 05 00 00 00 0C 13 50 12 00 00 01 5B 16";
    let whole = frame(body);
    assert_eq!((whole.is_valid(), whole.has_checksum(), whole.records().len()), (true, false, 2));
    assert_eq!(codes(&whole), ["gateway-form"]);
    assert_leaves_cover(&whole);
    assert!(!frame(body.trim_end_matches(" 16")).is_valid());
}
