//! Real telegrams with their published values. The corpus is not part of this repository:
//! `scripts/test` runs these when METERSCOPE_CORPUS names its folder.

use crate::support::*;
use meterscope_codec::{
    Overview, Protocol,
    command::Draft,
    hex,
    listing::{Listing, Naming},
    profile::Library,
};
use serde_json::Value;

fn corpus(file: &str) -> Vec<Value> {
    let folder = std::env::var("METERSCOPE_CORPUS").expect("METERSCOPE_CORPUS names the corpus folder");
    let text = std::fs::read_to_string(format!("{folder}/{file}.jsonl")).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn text<'a>(value: &'a Value, key: &str) -> &'a str {
    value[key].as_str().unwrap_or_default()
}

fn same_value(got: &Value, expected: &Value, is_float: bool) -> bool {
    let number = |value: &Value| text(value, "value").parse::<f64>().unwrap_or(f64::NAN);
    let is_close = is_float && (number(got) - number(expected)).abs() <= 2e-7 * number(expected).abs();
    got["unit"] == expected["unit"]
        && (is_close || got["value"].is_string() && text(got, "value") == text(expected, "value").trim())
}

#[test]
#[ignore = "needs the corpus"]
fn wired_headers_and_records() {
    let mut checked = 0;
    let mut wrong = Vec::new();
    for case in corpus("wired") {
        let name = text(&case, "name");
        let conversation = read(text(&case, "hex"));
        let got = &api(&conversation)["frames"][0];
        assert_eq!(
            (conversation.len(), &got["protocol"], &got["valid"]),
            (1, &"mbus".into(), &true.into()),
            "{name}"
        );
        for key in ["id", "manufacturer", "version", "medium"] {
            assert_eq!(got["meter"][key], case[key], "{name}: {key}");
        }
        assert_eq!(text(got, "manufacturerData"), text(&case, "manufacturer_data"), "{name}");
        assert_eq!(got["moreRecords"], case["more_records"].as_bool().unwrap_or(false), "{name}");
        let records = got["records"].as_array().unwrap();
        let expected = case["records"].as_array().unwrap();
        assert_eq!(records.len(), expected.len(), "{name}");
        for (record, expected) in records.iter().zip(expected) {
            let is_placed =
                ["function", "storage", "tariff", "subunit"].iter().all(|key| record[key] == expected[key]);
            let is_right = if expected["unchecked"] == true {
                let is_invalid = ["Not a calendar", "non-decimal", "invalid", "outside"]
                    .iter()
                    .any(|word| text(expected, "note").contains(word));
                !is_invalid || record["value"].is_null()
            } else {
                checked += 1;
                record["kind"] == expected["kind"]
                    && same_value(record, expected, bytes(text(expected, "raw"))[0] & 15 == 5)
            };
            if !is_placed || !is_right {
                wrong.push(format!("{name}: {record} for {expected}"));
            }
        }
        let frame = conversation.frame(0).unwrap();
        assert_leaves_cover(&frame);
        assert_eq!(Draft::of(&frame).build(&Library::default()).unwrap(), frame.bytes(), "{name}");
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(checked >= 747, "only {checked} records were checked");
}

#[test]
#[ignore = "needs the corpus"]
fn wired_errors() {
    let cases = corpus("wired-errors");
    assert!(cases.len() >= 27);
    for case in cases {
        let (records, valid, phrases): (usize, bool, &[&str]) = match text(&case, "name") {
            "application_busy" => (0, true, &["error 8", "too busy"]),
            "buffer_too_long" => (0, true, &["error 2", "buffer too long"]),
            "error" => (0, true, &["unspecified application error"]),
            "premature_end_of_data1" => (2, true, &["Record 3 needs 3 data bytes and has none"]),
            "premature_end_of_data2" => (2, true, &["Record 3 needs 3 data bytes and has only 2"]),
            "premature_end_of_dif1" => (2, true, &["after DIF 8B", "announces a DIFE"]),
            "premature_end_of_dif2" => (2, true, &["after DIFE 8B", "announces another DIFE"]),
            "premature_end_of_record" => (0, true, &["error 4", "premature end"]),
            "premature_end_of_var_vif1" => (3, true, &["record 4 claims 19 characters", "only 6 bytes"]),
            "premature_end_of_vif1" => (2, true, &["where the VIF of record 3 should be"]),
            "too_long_var_vif" => (3, true, &["record 4 claims 243 characters", "only 6 bytes"]),
            "too_many_dife" => (2, true, &["Record 3 has 11 DIFEs", "at most 10"]),
            "too_many_difes" => (0, true, &["error 5", "10 DIFEs"]),
            "too_many_readouts" => (0, true, &["error 9", "too many readouts"]),
            "too_many_records" => (0, true, &["error 3", "too many records"]),
            "too_many_vife" => (2, true, &["Record 3 has 11 VIFEs", "at most 10"]),
            "too_many_vifes" => (0, true, &["error 6", "10 VIFEs"]),
            "too_short_header" => (0, true, &["CI 72 needs 12 bytes", "only 5"]),
            "unimplemented_ci" => (0, true, &["error 1", "unimplemented CI"]),
            "unspecified_error" => (0, true, &["error 0", "unspecified"]),
            "invalid_length" => (0, false, &["length field is 0", "at least 3"]),
            "invalid_length2" => (0, true, &["needs 16 bytes", "only 15"]),
            "manual_frame1" => (0, false, &["0D, is not a start byte", "application reset, subcode 10"]),
            "manual_frame4" => (1, true, &["to 254", "set primary address to 8"]),
            "manual_frame5" => (1, true, &["ID 01020304, manufacturer PAD, version 1, medium 4 (heat"]),
            "manual_frame6" => (2, true, &["12345678", "energy to 107 kWh"]),
            "svm_f22_telegram2" => {
                (0, true, &["SVM 01006089", "206 manufacturer bytes", "more records follow"])
            }
            other => panic!("no expectation for {other}: {}", case["expect"]),
        };
        let frame = frame(text(&case, "hex"));
        assert_says(&frame, phrases);
        assert_eq!((frame.records().len(), frame.is_valid()), (records, valid), "{}", case["name"]);
        assert!(!text(&case, "expect").starts_with("Not an error") || frame.problems().is_empty());
        assert_leaves_cover(&frame);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn pastes() {
    let cases = corpus("pastes");
    let misread = |case: &Value| {
        let got = Value::from(frames_hex(&read(text(case, "text"))));
        (got != case["frames"]).then(|| format!("{}: {got}", case["name"]))
    };
    assert_eq!(cases.iter().filter_map(misread).collect::<Vec<_>>(), [""; 0]);
    assert!(cases.len() >= 66);
}

#[test]
#[ignore = "needs the corpus"]
fn wireless() {
    let cases = corpus("wireless");
    assert!(cases.len() >= 51);
    for case in &cases {
        let name = text(case, "name");
        let digits = text(case, "hex");
        let conversation =
            case["key"].as_str().map_or_else(|| read(digits), |key| read_with_key(digits, key));
        let frame = conversation.frame(0).unwrap();
        let got = &api(&conversation)["frames"][0];
        assert_eq!(
            (conversation.len(), frame.protocol(), frame.is_valid()),
            (1, Protocol::Wmbus, true),
            "{name}: {}",
            said(&frame)
        );
        assert_eq!(
            (&got["meter"]["id"], &got["meter"]["manufacturer"]),
            (&case["id"], &case["manufacturer"]),
            "{name}"
        );
        for expected in case["expect"].as_array().unwrap() {
            let mut candidates = expected["records"]
                .as_array()
                .unwrap()
                .iter()
                .map(|at| &got["records"][at.as_u64().unwrap() as usize]);
            assert!(
                candidates.any(|record| same_value(record, expected, false)),
                "{name}: {expected} in {}; {}",
                got["records"],
                said(&frame)
            );
        }
        assert_eq!(codes(&frame).contains(&"already-plain"), case["predecrypted"] == true, "{name}");
        assert_leaves_cover(&frame);
        if case["key"].is_string() {
            let locked = read(digits).frame(0).unwrap();
            let wrong = read_with_key(digits, &"5A".repeat(16)).frame(0).unwrap();
            assert_eq!((codes(&locked), codes(&wrong)), (vec!["no-key"], vec!["wrong-key"]), "{name}");
            assert!(locked.records().is_empty() && wrong.records().is_empty());
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn all_telegrams_in_one_capture() {
    let all: Vec<String> =
        ["wired", "wireless"].into_iter().flat_map(corpus).map(|case| text(&case, "hex").into()).collect();
    for separator in ["\n", "\nE5\n"] {
        let got: Vec<_> =
            frames_hex(&read(&all.join(separator))).into_iter().filter(|frame| frame != "E5").collect();
        assert_eq!((got.iter().zip(&all).find(|(got, sent)| got != sent), got.len()), (None, all.len()));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_wired_date_opens_in_the_builder_as_a_date() {
    let mut dates = 0;
    for case in corpus("wired") {
        let frame = frame(text(&case, "hex"));
        let draft = Draft::of(&frame);
        for record in frame.records().iter().filter(|record| record.name().starts_with("Date")) {
            let raw = hex::spaced(record.span.of(frame.bytes()));
            assert!(draft.records.iter().all(|row| row.get("value") != Some(&raw)), "{raw}");
            dates += usize::from(!draft.records.is_empty());
        }
    }
    assert!(dates > 50, "only {dates} dates were opened");
}

#[test]
#[ignore = "needs the corpus"]
fn every_value_of_a_model_points_at_bytes() {
    let mut lines = Vec::new();
    for case in corpus("models") {
        let conversation = match text(&case, "key") {
            "" => read(text(&case, "hex")),
            key => read_with_key(text(&case, "hex"), key),
        };
        let listing = Listing::of(&conversation.frames().collect::<Vec<_>>(), Naming::Profile);
        lines.extend(listing.present.into_iter().chain(listing.stored));
    }
    assert!(lines.len() > 1000, "only {} values were listed", lines.len());
    lines.retain(|line| line.place.is_none());
    assert_eq!(lines, []);
}

/// The card of each telegram and Modbus exchange that has one, with its name.
fn every_overview() -> Vec<(String, Overview)> {
    let mut overviews = Vec::new();
    for case in ["wired", "wireless", "models", "modbus-meters"].into_iter().flat_map(corpus) {
        let before = case["before"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let capture = before.chain([text(&case, "hex")]).collect::<Vec<_>>().join("\n");
        let conversation = match text(&case, "key") {
            _ if case["text"].is_string() => read_as(text(&case, "family"), text(&case, "text")),
            "" => read(&capture),
            key => read_with_key(&capture, key),
        };
        let name = format!("{}{}", text(&case, "name"), text(&case, "family"));
        let overview = conversation.frames().last().and_then(|frame| frame.overview());
        overviews.extend(overview.map(|overview| (name, overview)));
    }
    overviews
}

#[test]
#[ignore = "needs the corpus"]
fn only_these_checks_fire() {
    let overviews = every_overview();
    assert!(overviews.len() > 300, "only {} cards", overviews.len());
    let mut fired = Vec::new();
    for (name, overview) in overviews {
        fired.extend(overview.checks.iter().map(|check| format!("{name}: {}", check.code.id())));
    }
    fired.sort();
    // Each has counted more than a test bench would, and sends an empty due date and no next one.
    let without_due_date = ["ACW_Itron-BM-plus-m", "emerlin868", "gwfgas", "itron_bm_+m", "kamheat"];
    // Each has a return pipe above 40 °C, a flow pipe over 20 K warmer, and neither flow nor power.
    // An idle return pipe would have cooled to the room, as it has in the other heat meters that measure no flow.
    let without_flow = ["allmess_cf50", "engelmann_sensostar2c", "ultraheat"];
    let mut expected = without_due_date.map(|name| format!("{name}: no-due-date")).to_vec();
    expected.extend(without_flow.map(|name| format!("{name}: no-flow")));
    expected.sort();
    assert_eq!(fired, expected);
}
