use crate::support::*;
use meterscope_codec::{
    Conversation, Frame, Options,
    authoring::{draft, sample, try_out},
    profile::{Library, Profile},
};

fn last(capture: &str) -> Frame {
    frames_in(Library::default(), None, capture).pop().unwrap()
}

#[test]
fn a_draft_detects_its_meter_and_names_each_record() {
    // A text unit with a quote and a brace in it, a repeated record, and a text with a line break.
    let records = "04 13 39 30 00 00 44 13 01 00 00 00 12 3B 09 00 01 FD 17 02 02 FF 12 64 00 02 FF 12 65 00 \
                   01 7C 03 7B 22 5C 07 0D FD 11 03 41 0A 42";
    let capture = reply(ABC, 0, records);
    let source = draft(&last(&capture)).unwrap();
    assert!(source.contains("readings = { \"Volume\" = \"12.345 m³\" }"), "{source}");
    let known =
        frames_in(Library::default().with(Profile::parse(&source).unwrap()), None, &capture).remove(0);
    assert_eq!((known.profile(), known.readings().len()), (Some("ABC water meter"), known.records().len()));
    assert_eq!(alarms(&known), ["Error flags: bit 1"]);
}

#[test]
fn a_draft_starts_from_registers_too() {
    let source = draft(&last(&exchange(100, "0001 0002"))).unwrap();
    assert!(source.contains("\"Register 100\" = \"1\""), "{source}");
    assert_eq!(Profile::parse(&source).unwrap().registers().len(), 2);
}

#[test]
fn what_cannot_start_a_draft_says_why() {
    for (capture, phrase) in
        [("10 5B 01 5C 16", "request"), ("E5", "which meter"), (&reply(ABC, 0, ""), "no records")]
    {
        assert!(draft(&last(capture)).unwrap_err().contains(phrase), "{capture}");
    }
}

#[test]
fn a_text_shows_its_readings_while_its_own_test_fails() {
    let conversation = Conversation::read(&exchange(100, "0901"), Options::default());
    let source = draft(&conversation.frame(1).unwrap()).unwrap();
    let scaled = source.replace("address = 100 }", "address = 100, scale = -1, unit = \"V\" }");
    let trial = try_out(&scaled, &Library::default()).unwrap();
    assert!(trial.failing_test.as_ref().unwrap().to_string().contains("gives “230.5 V”"));
    let frames = frames_in(trial.library, Some(&trial.id), &sample(&scaled).unwrap());
    assert_eq!(shown(&frames[1]), ["Register 100 = 230.5 V"]);
    let line = source.lines().position(|line| line.contains("address = 100")).unwrap() + 1;
    let mistake = try_out(&source.replace("address = 100", "adress = 100"), &Library::default()).unwrap_err();
    assert_eq!(mistake.line(), line);
}
