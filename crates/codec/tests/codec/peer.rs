//! Frames made by pymodbus, which `scripts/test` writes to the file that PYMODBUS_FRAMES names.

use crate::support::*;
use meterscope_codec::{Direction, Field, command::Draft, profile::Library};
use serde_json::Value;

fn leaves(fields: &[Field]) -> Vec<String> {
    let lines = |field: &Field| {
        if field.children.is_empty() {
            vec![format!("{}: {}", field.name, field.value)]
        } else {
            leaves(&field.children)
        }
    };
    fields.iter().flat_map(lines).collect()
}

#[test]
#[ignore = "needs pymodbus"]
fn agrees_with_pymodbus_on_every_function_and_framing() {
    let cases: Vec<Value> =
        serde_json::from_str(&std::fs::read_to_string(std::env::var("PYMODBUS_FRAMES").unwrap()).unwrap())
            .unwrap();
    assert_eq!(cases.len(), 20 * 3);
    for case in cases {
        let text = |key: &str| case[key].as_str().unwrap();
        let parameters = case["parameters"].as_object().unwrap().iter();
        let draft = parameters.fold(Draft::new(text("command")), |draft, (key, value)| {
            draft.with(key, value.as_str().unwrap())
        });
        assert_eq!(draft.build(&Library::default()).unwrap(), bytes(text("request")), "{case}");

        let conversation = read(&format!("{}\n{}", text("request"), text("response")));
        assert_eq!(frames_hex(&conversation), [text("request"), text("response")], "{case}");
        for (frame, direction) in conversation.frames().zip([Direction::Request, Direction::Response]) {
            assert_eq!(
                (frame.protocol().id(), frame.direction(), said(&frame)),
                (text("protocol"), Some(direction), frame.summary()),
                "{case}"
            );
            assert_leaves_cover(&frame);
        }
        let shown = leaves(&conversation.frame(1).unwrap().sources()[0].fields).join("\n");
        assert!(shown.contains(text("shows")), "{case}: {shown}");
    }
}
