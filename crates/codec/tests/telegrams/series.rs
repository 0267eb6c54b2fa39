//! Compact profiles.

use crate::{SENDER, last, radio, read};
use meterscope_codec::{
    export::Report,
    listing::{Listing, Naming},
};
use serde_json::json;

/// 10 m³ on 31 May 2026, as stored value 8.
const BASE: &str = "82 04 6C 5F 35  82 04 13 10 27";

fn stored(records: &str) -> Vec<String> {
    let listing = Listing::of(&[last(&[&radio(SENDER, &format!("78 {records}"))], None)], Naming::Standard);
    listing.stored.iter().map(|line| format!("{}, {}: {}", line.name, line.when, line.value)).collect()
}

#[test]
fn values_step_from_the_base_date_in_either_direction() {
    assert_eq!(
        stored(&format!("{BASE} 8D 04 93 13 08 32 FE 28 23 FF FF 40 1F")),
        [
            "Volume, 2026-05-31: 10.000",
            "Volume, 2026-04-30: 9.000",
            "Volume, 2026-03-31: no value",
            "Volume, 2026-02-28: 8.000"
        ]
    );
    assert_eq!(stored(&format!("{BASE} 8D 04 93 1F 04 22 06 F8 2A"))[1], "Volume, 2026-05-31 06:00: 11.000");
}

#[test]
fn differences_add_up_from_the_base_value_until_one_is_missing() {
    for (vife, control, second) in [("1F", "71", "10.030"), ("13", "71", "9.970"), ("1F", "B1", "9.970")] {
        let lines = stored(&format!("{BASE} 8D 04 93 {vife} 06 {control} 01 0A 14 FF 01"));
        assert!(lines[2].ends_with(second) && lines[4].ends_with("no value"), "{lines:?}");
    }
    assert_eq!(stored("8D 04 93 1F 03 F1 01 FE"), ["Volume, change, value 1 of a series: -0.002"]);
}

#[test]
fn the_api_gives_elements_and_the_chart_draws_them() {
    let text = radio(SENDER, &format!("78 {BASE} 8D 04 93 13 04 32 FE 28 23"));
    let report = serde_json::to_value(Report::of(&read(&text, None))).unwrap();
    let record = &report["frames"][0]["records"][2];
    assert_eq!(
        (&record["unit"], &record["elements"]),
        (&json!("m³"), &json!([{"value": "9", "date": "2026-04-30"}]))
    );
    let listing = Listing::of(&[last(&[&text], None)], Naming::Standard);
    assert_eq!(listing.series[0].points.iter().map(|point| point.y).collect::<Vec<_>>(), [9.0, 10.0]);
}
