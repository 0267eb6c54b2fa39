//! Which stored value is the reading at the due date.

use crate::support::*;

/// "2025-12-31 48.002 m³", or with a question mark for a date that is not known.
fn due_in(text: &str) -> Option<String> {
    let due = frame(text).overview().unwrap().due?;
    let date = due.date.map_or("?".into(), |date| date.to_string().replace("T00:00:00", ""));
    Some(format!("{date} {}", due.figure.text()))
}

/// Of a water meter that stands at 50 m³ on 2026-06-10.
fn due(records: &str) -> Option<String> {
    due_in(&reply(&format!("0413 50C30000 046D 1E084A36 {records}")))
}

#[test]
fn storage_1_of_the_main_counter_is_the_due_reading() {
    let expected = Some("2025-12-31 40.000 m³".into());
    assert_eq!(due("426C 3F3C 4413 409C0000"), expected);
    assert_eq!(due("446D 3B173F3C 4413 409C0000"), expected);
    assert_eq!(due("82016C 5F35 840113 80BB0000 426C 3F3C 4413 409C0000"), expected);
    // A maximum, a tariff, a pulse input and the backward flow are other counters.
    let others = "5413 01000000 C41013 02000000 C44013 03000000 44933C 04000000";
    assert_eq!(due(&format!("426C 3F3C {others} 4413 409C0000")), expected);
    assert_eq!(due(&format!("426C 3F3C {others}")), None);
}

#[test]
fn it_has_the_name_of_its_counter_in_every_year() {
    let overview = frame(&reply("0413 50C30000 426C 3F3C 4413 409C0000")).overview().unwrap();
    assert_eq!(overview.due.unwrap().figure.name, overview.headline.unwrap().name);
}

#[test]
fn a_heat_meter_is_billed_by_energy_and_not_by_its_stored_volume() {
    let records = "0406 A00F0000 0413 50C30000 426C 3F3C 4413 409C0000 4406 B80B0000";
    assert_eq!(due_in(&reply_from("11 22 33 44 24 40 01 04", records)).unwrap(), "2025-12-31 3000 kWh");
}

#[test]
fn a_meter_before_its_first_due_date_has_none() {
    assert_eq!(due("426C 0000 4413 00000000"), None);
    assert_eq!(due("426C 0101 4413 00000000"), None, "the year 0");
    assert_eq!(due("426C 5F3C 4413 00000000"), None, "still to come");
    assert_eq!(due("426C 3F3C 4413 FFFFFFFF"), None, "a placeholder");
    assert_eq!(due("426C 0000 82046C 5F35 840413 80BB0000"), None, "a month's end does not stand in");
    assert_eq!(due("426C 3F3C 4413 00000000").unwrap(), "2025-12-31 0.000 m³");
}

#[test]
fn a_value_without_a_date_gets_none() {
    assert_eq!(due("4413 409C0000").unwrap(), "? 40.000 m³");
    assert_eq!(due("426C 1F0C 4413 409C0000").unwrap(), "? 40.000 m³");
}

#[test]
fn another_storage_counts_only_with_a_past_date_at_the_turn_of_a_month() {
    assert_eq!(due("C2026C 3F3C C40213 409C0000").unwrap(), "2025-12-31 40.000 m³");
    assert_eq!(due("840113 409C0000"), None);
    assert_eq!(due("82016C 4936 840113 409C0000"), None, "yesterday");
    assert_eq!(due("82046C 5F3C 840413 409C0000"), None, "still to come");
    assert_eq!(due("82046C 3F3C 840413 00000001"), None, "more than the meter has counted");
    let beside_an_empty_one = "426C 0000 4413 00000000 82046C 3F3C 840413 409C0000";
    assert_eq!(due(beside_an_empty_one).unwrap(), "2025-12-31 40.000 m³");
}

#[test]
fn a_mean_temperature_in_storage_1_is_no_due_reading() {
    assert_eq!(due_in(&reply_from("11 22 33 44 24 40 01 1B", "0265 3408 4265 2008")), None);
}

#[test]
fn a_makers_own_layout_names_its_due_reading() {
    let allocator = "18446850040302609480A0119F332C039006F500001B083A11";
    assert_eq!(due_in(allocator).unwrap(), "2025-12-31 812 HCA");
}
