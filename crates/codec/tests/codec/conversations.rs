use crate::{modbus::rtu, support::*};
use meterscope_codec::{Direction, History, compare};

fn flags(text: &str) -> Vec<&'static str> {
    let conversation = read(text);
    let flag = |index| match conversation.thread(index).unwrap() {
        thread if thread.echo => "echo",
        thread if thread.retry => "retry",
        thread if thread.unanswered => "unanswered",
        thread if thread.direction == Some(Direction::Response) => "reply",
        _ => "request",
    };
    (0..conversation.len()).map(flag).collect()
}

#[test]
fn retries_echoes_and_silence_are_marked() {
    assert_eq!(
        flags(&format!("10 7B 03 7E 16\n10 7B 03 7E 16\n{ENERGYCAM}")),
        ["unanswered", "retry", "reply"]
    );
    assert_eq!(
        flags(&format!("TX 10 7B 03 7E 16\nRX 10 7B 03 7E 16 {ENERGYCAM}")),
        ["request", "echo", "reply"]
    );
    assert_eq!(flags("10 40 FF 3F 16\n10 40 01 41 16\nE5"), ["request", "request", "reply"]);
    assert_eq!(flags(&format!("10 7B 04 7F 16\n{ENERGYCAM}")), ["unanswered", "reply"]);
    assert_says(
        &read("TX 01 03 00 5E 00 02 A5 D9\nRX 01 03 00 5E 00 02 A5 D9").frame(0).unwrap(),
        &["Only our own request came back"],
    );
}

#[test]
fn one_copy_of_a_write_is_no_answer_on_an_echoing_adapter() {
    let (write, request) = (rtu("01 06 00 01 00 02"), rtu("01 03 00 01 00 01"));
    assert_eq!(flags(&format!("TX {write}\nRX {write}")), ["request", "reply"]);
    assert_eq!(flags(&format!("TX {write}\nRX {write} {write}")), ["request", "echo", "reply"]);
    assert_eq!(
        flags(&format!("TX {request}\nRX {request}\nTX {write}\nRX {write}"))[2..],
        ["unanswered", "echo"]
    );
}

#[test]
fn a_readout_of_several_telegrams_is_one_meter() {
    let (first, second) = (reply("01 13 01 1F"), reply("01 13 02 0F"));
    let conversation =
        read(&format!("10 7B 01 7C 16\n{first}\n10 5B 01 5C 16\n{second}\n10 7B 01 7C 16\n{first}"));
    assert_eq!(
        (conversation.readout(1), conversation.readout(3), conversation.readout(5)),
        (vec![1, 3], vec![1, 3], vec![5])
    );
}

#[test]
fn comparing_gives_the_changed_records() {
    let changes =
        compare(&frame(&reply("02 06 10 00 01 5B 14 01 2B 05")), &frame(&reply("02 06 13 00 01 5B 14")));
    let rows: Vec<_> = changes
        .iter()
        .map(|change| (change.name.as_str(), change.after.as_deref(), change.difference.as_deref()))
        .collect();
    assert_eq!(rows, [("Energy", Some("19 kWh"), Some("+3 kWh")), ("Power", None, None)]);
}

#[test]
fn history_pairs_values_with_their_dates() {
    let frame = frame(&reply("01 16 09 41 16 07 42 EC 7E 7F 2C 42 6C 5F 2C 81 01 16 05"));
    let history = History::of(frame.records().iter());
    let rows: Vec<_> = history
        .rows
        .iter()
        .map(|(storage, date, values)| {
            (*storage, date.map(|date| date.to_string()), values[0].exact().unwrap())
        })
        .collect();
    assert_eq!(
        rows,
        [(0, None, "9".into()), (1, Some("2018-12-31T00:00:00".into()), "7".into()), (2, None, "5".into())]
    );
}
