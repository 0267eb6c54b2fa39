//! Real telegrams, and reported faults, with their right results. METERSCOPE_CORPUS names their folder.

use crate::read;
use meterscope_codec::export::Report;
use serde_json::Value;

fn corpus(file: &str) -> Vec<Value> {
    let folder = std::env::var("METERSCOPE_CORPUS").unwrap();
    let text = std::fs::read_to_string(format!("{folder}/{file}.jsonl")).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn frames(text: &str, case: &Value) -> Vec<Value> {
    list(&serde_json::to_value(Report::of(&read(text, case["key"].as_str()))).unwrap()["frames"])
        .cloned()
        .collect()
}

/// Each record, element and reading of a frame, with its unit.
fn values(frame: &Value) -> impl Iterator<Item = (&Value, &Value)> {
    let with_elements = list(&frame["records"]).chain(list(&frame["readings"]));
    with_elements.flat_map(|item| {
        [item].into_iter().chain(list(&item["elements"])).map(|own| (&own["value"], &item["unit"]))
    })
}

/// Whether `text` holds a match of `pattern`, which has only `|`, `.*`, `\.`, `\b` and one-character classes.
fn matches(pattern: &str, text: &str) -> bool {
    if let Some((before, (class, after))) =
        pattern.split_once('[').and_then(|(before, rest)| Some((before, rest.split_once(']')?)))
    {
        return class.chars().any(|member| matches(&format!("{before}{member}{after}"), text));
    }
    let (pattern, text) =
        (pattern.replace("\\.", ".").replace("\\b", "").to_lowercase(), text.to_lowercase());
    let in_order = |parts: &str| {
        parts.split(".*").try_fold(text.as_str(), |rest, part| Some(rest.split_once(part)?.1)).is_some()
    };
    pattern.split('|').any(in_order)
}

#[test]
#[ignore = "needs the corpus"]
fn faults_of_devices_and_radio_telegrams() {
    let is_own = |case: &Value| {
        let is_elsewhere = ["dlms", "han", "length", "stick"]
            .iter()
            .any(|topic| case["id"].as_str().unwrap().starts_with(topic));
        case["group"] != "captures" && !is_elsewhere
    };
    let cases: Vec<_> = corpus("faults").into_iter().filter(is_own).collect();
    assert!(cases.len() >= 19);
    let mut wrong = Vec::new();
    for case in cases {
        let (frames, expect) = (frames(case["text"].as_str().unwrap(), &case), &case["expect"]);
        let said: Vec<&str> = frames
            .iter()
            .flat_map(|frame| {
                list(&frame["problems"]).map(|problem| &problem["message"]).chain([&frame["summary"]])
            })
            .filter_map(Value::as_str)
            .collect();
        let says = |key| expect[key].as_str().map(|pattern| said.iter().any(|text| matches(pattern, text)));
        let has = |wanted: &Value| {
            let mut all = frames.iter().flat_map(values);
            all.any(|(value, unit)| {
                *value == wanted["value"] && (wanted["unit"].is_null() || *unit == wanted["unit"])
            })
        };
        if says("says") == Some(false) || says("not_says") == Some(true) || !list(&expect["records"]).all(has)
        {
            wrong.push(format!("{}: {said:?}", case["id"]));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Whether a value in a base unit is the published one, which is rounded to six decimals.
fn is_published(main: &Value, value: &Value, unit: &Value) -> bool {
    let divisor = match (main["unit"].as_str().unwrap(), unit.as_str().unwrap_or_default()) {
        ("kWh", "Wh") | ("kW", "W") => 1e3,
        ("kWh", "J") => 3.6e6,
        ("kWh", "cal") => 3.6e6 / 4.1868,
        (published, own) if published == own => 1.0,
        _ => return false,
    };
    let (published, value) =
        (main["value"].as_f64().unwrap(), value.as_str().and_then(|text| text.parse::<f64>().ok()));
    value.is_some_and(|value| (value / divisor - published).abs() <= 1e-6 + 2e-7 * published.abs())
}

#[test]
#[ignore = "needs the corpus"]
fn every_telegram_gives_its_model_and_main_reading() {
    let cases = corpus("models");
    assert!(cases.len() >= 203);
    let mut wrong = Vec::new();
    for case in cases {
        let lines: Vec<&str> =
            list(&case["before"]).chain([&case["hex"]]).filter_map(Value::as_str).collect();
        let frame = frames(&lines.join("\n"), &case).pop().unwrap();
        let (main, headline) = (&case["main"], &frame["headline"]);
        let is_read = if case["leads"] == false {
            values(&frame).any(|(value, unit)| is_published(main, value, unit))
        } else {
            is_published(main, &headline["value"], &headline["unit"])
        };
        if !is_read || frame["profile"].is_null() {
            wrong.push(format!(
                "{} {}: {main}, but {} {}",
                case["family"], case["id"], frame["profile"], frame["summary"]
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
