//! Against real exchanges, and against the register tables that the profiles were written from.

use crate::support::*;
use meterscope_codec::{Frame, profile::Reading};
use serde_json::Value;

fn lines(path: &str) -> Vec<Value> {
    let text =
        std::fs::read_to_string(format!("{}/{path}", std::env::var("METERSCOPE_CORPUS").unwrap())).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
fn check(frame: &Frame, expected: &Value, value: f64) -> Reading {
    let found = frame.readings().iter().find(|reading| expected["name"] == *reading.name);
    let found = found.unwrap_or_else(|| panic!("no {expected} in {:?}", frame.profile()));
    let number = found.value.number().unwrap_or_else(|| panic!("{found:?}")).approximate();
    // The posts round their values.
    assert!((number - value).abs() <= 5e-5 * value.abs(), "{expected}: {number}");
    assert_eq!(expected["unit"], *found.unit, "{expected}");
    found.clone()
}

#[test]
#[ignore = "needs the corpus"]
fn real_exchanges_give_their_readings() {
    let lines = lines("modbus-meters.jsonl");
    assert!(lines.len() >= 15);
    for line in lines {
        let conversation = paste(&[line["text"].as_str().unwrap().into()], line["family"].as_str());
        for expected in line["readings"].as_array().unwrap() {
            check(&conversation.frame(1).unwrap(), expected, expected["value"].as_f64().unwrap());
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_listed_register_is_read_as_listed() {
    let families = lines("../devices/modbus-registers.jsonl");
    assert_eq!(families.len(), 32);
    for family in &families {
        for listed in family["registers"].as_array().unwrap() {
            let kind = listed["type"].as_str().unwrap();
            let raw: i64 = if kind.starts_with('u') { 1234 } else { -1234 };
            let mut words = match kind {
                "f32" => floats(&[raw as f32]),
                "f64" => [48, 32, 16, 0].map(|shift| ((raw as f64).to_bits() >> shift) as u16).into(),
                "u16" | "i16" => vec![raw as u16],
                "u32" | "i32" => vec![(raw >> 16) as u16, raw as u16],
                _ => [48, 32, 16, 0].map(|shift| (raw >> shift) as u16).into(),
            };
            if listed["order"] == "CDAB" {
                words.reverse();
            }
            let function = if listed["table"] == "input" { INPUT } else { HOLDING };
            let scale = listed["scale_register"].as_u64().map(|at| read(function, at as u16, &[2]));
            let power = listed["scale"].as_i64().unwrap() as i32 + if scale.is_some() { 2 } else { 0 };
            let exchanges = [
                scale.unwrap_or_default(),
                read(function, listed["address"].as_u64().unwrap() as u16, &words),
            ];
            let frame = paste(&exchanges, family["family"].as_str()).frames().last().unwrap();
            let reading = check(&frame, listed, raw as f64 * 10_f64.powi(power));
            assert_eq!(reading.note.contains("unconfirmed"), listed["confirmed_by"] == 1, "{listed}");
        }
    }
}
