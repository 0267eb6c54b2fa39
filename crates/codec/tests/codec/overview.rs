//! The meter card: main reading, live values and alarms.

use crate::support::*;
use meterscope_codec::{Figure, Overview, hex, mbus::encode};

const WATER: u8 = 0x07;
const HEAT: u8 = 0x04;
const ELECTRICITY: u8 = 0x02;

fn telegram(medium: u8, status: u8, records: &str) -> String {
    let data = bytes(&format!("78 56 34 12 24 40 01 {medium:02X} 01 {status:02X} 00 00 {records}"));
    hex::spaced(&encode::long(0x08, 1, 0x72, &data).unwrap())
}

fn card(medium: u8, status: u8, records: &str) -> Overview {
    frame(&telegram(medium, status, records)).overview().unwrap()
}

fn line(figure: &Figure) -> String {
    format!("{} = {}", figure.name, figure.text())
}

#[test]
fn the_medium_chooses_the_main_reading() {
    let records = "01 74 09 02 65 34 08 02 13 10 27 02 06 2A 00 02 6E 07 00";
    for (medium, expected) in [
        (HEAT, "Energy = 42 kWh"),
        (WATER, "Volume = 10.000 m³"),
        (0x08, "Heat cost allocation = 7 HCA"),
        (0x1B, "External temperature = 21.00 °C"),
        (0x00, "Volume = 10.000 m³"),
    ] {
        assert_eq!(line(&card(medium, 0, records).headline.unwrap()), expected);
    }
}

#[test]
fn a_part_leads_only_for_want_of_a_total_and_says_what_it_is() {
    for (records, expected) in [
        ("81 10 06 01 41 06 02 81 40 06 03 01 86 3C 04 01 86 FC 01 05 01 06 09", "Energy = 9 kWh"),
        ("01 86 3C 04 81 20 06 02", "Energy, tariff 2 = 2 kWh"),
        ("01 86 FC 02 05", "Energy (phase L2) = 5 kWh"),
        ("41 06 02", "Energy, at the due date = 2 kWh"),
        ("41 06 02 42 6C 1F 3C 81 04 06 03 82 04 6C 3F 33", "Energy, on 2025-03-31 = 3 kWh"),
    ] {
        assert_eq!(line(&card(ELECTRICITY, 0, records).headline.unwrap()), expected);
    }
}

#[test]
fn maxima_errors_limits_placeholders_and_durations_never_lead() {
    for records in [
        "11 13 05",
        "31 13 05",
        "01 93 48 05",
        "01 93 7E 05",
        "04 13 FF FF FF FF",
        "04 13 FF FF FF 7F",
        "01 74 09",
    ] {
        assert_eq!(card(WATER, 0, records).headline, None, "{records}");
    }
}

#[test]
fn a_heat_meter_shows_its_work_and_its_clock() {
    let records = "01 5F 28 01 5B 46 01 62 64 11 2E 63 01 3B 78 01 2E 05 02 06 2A 00 04 6D 1E 0A 2F 33";
    let card = card(HEAT, 0, records);
    let live: Vec<_> = card.live.iter().map(Figure::text).collect();
    assert_eq!(live, ["5000 W", "0.120 m³/h", "40 °C", "70 °C"]);
    assert_eq!(card.time.as_deref(), Some("2025-03-15 10:30"));
    assert_eq!(card.title(), "Heat meter · PadMess · 12345678");
}

#[test]
fn status_and_error_flags_are_alarms() {
    assert_eq!(card(WATER, 0, "01 13 05 02 FD 17 00 00 42 FD 17 01 00").alarms, [""; 0]);
    let text = telegram(WATER, 0x4C, "01 13 05 02 FD 17 02 01");
    let report = api(&read(&text));
    assert_eq!(
        report["frames"][0]["alarms"],
        serde_json::json!([
            "Power low",
            "Permanent error",
            "Maker's status bit 6 set (hex 40)",
            "Error flag bits 1, 8 set (hex 102)"
        ])
    );
    assert_eq!(
        report["frames"][0]["headline"],
        serde_json::json!({"name": "Volume", "value": "0.005", "unit": "m³"})
    );
    assert_says(&frame(&text), &["Volume 0.005 m³", "alarm: power low; permanent error"]);
}

#[test]
fn a_damaged_frame_names_its_meter_and_no_more() {
    let card = frame(&telegram(WATER, 4, "01 13 05").replace("13 05", "13 06")).overview().unwrap();
    assert_eq!(
        (card.id.as_deref(), card.headline, card.alarms.len(), card.intact),
        (Some("12345678"), None, 0, false)
    );
}

#[test]
fn requests_and_acknowledgements_have_no_card() {
    assert!(read("10 7B 03 7E 16\nE5").frames().all(|frame| frame.overview().is_none()));
}

#[test]
fn a_readout_has_one_card() {
    let text = [telegram(WATER, 4, "41 13 02 1F"), telegram(WATER, 4, "01 13 05")].join("\n");
    let card = Overview::of(&read(&text).frames().collect::<Vec<_>>()).unwrap();
    assert_eq!((line(&card.headline.unwrap()), card.alarms.len()), ("Volume = 0.005 m³".into(), 1));
}

const OWN_PROFILE: &str = r#"
format = 1
id = "own"
name = "Own meter"
record = [
  { name = "Reactive energy", quantity = "Energy (Wh)", unit = "varh" },
  { name = "Day energy", quantity = "Energy (Wh)", tariff = 1 },
]
register = [
  { address = 0, name = "Voltage L1", unit = "V" },
  { address = 1, name = "Energy", unit = "kWh", scale = -1 },
]
"#;

fn own_frames(text: &str) -> Vec<meterscope_codec::Frame> {
    let mut options = meterscope_codec::Options::default();
    options.library = options.library.with(meterscope_codec::profile::Profile::parse(OWN_PROFILE).unwrap());
    options.profile = Some("own".into());
    meterscope_codec::Conversation::read(text, options).frames().collect()
}

#[test]
fn a_profile_names_the_record_that_leads_and_rules_out_another() {
    let frames = own_frames(&telegram(ELECTRICITY, 0, "01 06 09 81 10 06 04"));
    assert_eq!(line(&Overview::of(&frames).unwrap().headline.unwrap()), "Day energy = 4 kWh");
    assert_says(&frames[0], &["Day energy 4 kWh"]);
    let listing = meterscope_codec::listing::Listing::of(&frames, Default::default());
    assert_eq!(
        listing.present.iter().map(|line| &line.name).collect::<Vec<_>>(),
        ["Reactive energy", "Day energy"]
    );
}

#[test]
fn of_two_modbus_replies_the_later_counts_in_its_base_unit() {
    let pdus = ["03 00 00 00 02", "03 04 00 E6 00 0F", "03 00 01 00 01", "03 02 00 10"];
    let lines = pdus.map(|pdu| hex::spaced(&meterscope_codec::modbus::Framing::Rtu.wrap(1, &bytes(pdu))));
    let card = Overview::of(&own_frames(&lines.join("\n"))).unwrap();
    let main = card.headline.unwrap();
    assert_eq!(
        (main.text(), main.value.to_string(), main.unit),
        ("1.6 kWh".into(), "1600".into(), "Wh".into())
    );
    assert_eq!(card.live.iter().map(line).collect::<Vec<_>>(), ["Voltage L1 = 230 V"]);
}
