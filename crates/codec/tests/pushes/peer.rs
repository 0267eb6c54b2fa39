//! Pushes made by Gurux, which `scripts/test` writes to the file that GURUX_FRAMES names.

use crate::support::*;
use meterscope_codec::Decimal;
use serde_json::Value;

#[test]
#[ignore = "needs gurux-dlms"]
fn agrees_with_gurux_on_types_units_segments_and_ciphering() {
    let text = std::fs::read_to_string(std::env::var("GURUX_FRAMES").unwrap()).unwrap();
    let cases: Vec<Value> = serde_json::from_str(&text).unwrap();
    assert_eq!(cases.len(), 4 * 3);
    for case in &cases {
        let texts = |key: &str| -> Vec<&str> {
            case[key].as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
        };
        let conversation = read_text(&texts("frames").join("\n"), &texts("keys"));
        assert_eq!(conversation.len(), texts("frames").len(), "{case}");
        assert!(conversation.frames().all(|frame| frame.is_valid() && frame.problems().is_empty()), "{case}");
        let frame = conversation.frames().last().unwrap();
        let ours =
            frame.readings().iter().map(|reading| (reading.value.number().unwrap(), reading.unit.as_str()));
        let theirs =
            texts("values").into_iter().map(|value| value.parse::<Decimal>().unwrap()).zip(texts("units"));
        assert_eq!(Vec::from_iter(ours), Vec::from_iter(theirs));
        assert_eq!(frame.overview().unwrap().time.as_deref(), case["time"].as_str());
    }
}
