//! The worker's answers, through the same bytes as the page sends and gets.
#![allow(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used)]

use meterscope_bus::site::{ListReader, MeterList};
use meterscope_codec::{csv::Locale, discover::Numbering, modbus::ValueType};
use meterscope_spreadsheets::{Answer, Change, Decoding, Export, Message, Preview, Request, Session};

const KEY: &str = "6B1D90C4E27A35F80D4C19B7A2E6583F";
const SITE: &str = r#"{"format": 3, "name": "Mill\nLane", "technician": "", "writes": [], "meters": [
  {"key": 1, "protocol": "mbus", "identity": "2718281824400107", "label": "Loft\n\"meters\":[",
   "line": {"baud": 2400, "data_bits": 8, "parity": "even", "stop_bits": 1},
   "reading": {"name": "Volume", "value": "2501e-3", "unit": "m³", "shown": "2.501 m³", "time": "2026-03-01T10:00:00"},
   "readout": {"time": "2026-03-01T10:00:00", "frames": ["RX mbus E5"], "gave_reading": true}},
  {"key": 2, "protocol": "mbus", "identity": "3141592624400107", "label": "Shop"}]}"#;

fn ask(session: &mut Session, request: Request, files: &[&[u8]]) -> Message<Answer> {
    let request = Message { body: request, files: files.iter().map(|file| file.to_vec()).collect() };
    Message::from_parts(session.answer_parts(request.into_parts())).unwrap()
}

fn preview(answer: Message<Answer>) -> Preview {
    let Answer::Preview(preview) = answer.body else { panic!("no preview") };
    *preview
}

fn refusal(answer: Message<Answer>) -> String {
    let Answer::Refused(why) = answer.body else { panic!("not refused") };
    why
}

fn site(answer: Message<Answer>) -> MeterList {
    assert!(matches!(answer.body, Answer::Site));
    ListReader::new(str::from_utf8(&answer.files[0]).unwrap()).unwrap().finish().unwrap()
}

fn export(export: Export) -> Vec<u8> {
    let lines: String = MeterList::from_json(SITE).unwrap().json_lines().collect();
    let mut answer = ask(&mut Session::default(), Request::Export(export), &[lines.as_bytes()]);
    assert!(matches!(answer.body, Answer::File));
    answer.files.remove(0)
}

#[test]
fn meters_are_taken_with_the_columns_that_the_user_chose() {
    let mut session = Session::default();
    let first =
        preview(ask(&mut session, Request::OpenMeters, &[b"Meter ID;Place;Note\n12345678;Loft;left\n"]));
    assert_eq!(first.columns, [("Meter ID".into(), 1), ("Place".into(), 2), ("Note".into(), 0)]);

    let change = Request::Change(Change::Meaning { column: 2, meaning: 2 });
    assert_eq!(preview(ask(&mut session, change, &[])).columns[2].1, 2);
    let Answer::Meters(rows) = ask(&mut session, Request::TakeMeters, &[]).body else { panic!("no meters") };
    assert_eq!(rows[0].label, "Loft, left");
    assert_eq!(rows[0].identity.unwrap().id_text(), "12345678");
}

#[test]
fn a_long_table_gives_the_page_little_to_read() {
    let good = (0..5001).map(|index| format!("{},{}\n", 20_000_000 + index, "long ".repeat(100)));
    let bad = (0..5007).map(|_| "follows,Shop\n".to_owned());
    let file = format!("Meter ID,Place\n{}", good.chain(bad).collect::<String>());

    let mut session = Session::default();
    let shown = preview(ask(&mut session, Request::OpenMeters, &[file.as_bytes()]));
    assert_eq!(shown.summary, "5001 meters; 5007 rows not used.");
    assert_eq!(shown.faults.len(), 5001);
    assert_eq!(shown.faults[5000], "And 7 more.");
    assert_eq!(shown.rows[0].1[1].chars().count(), 61);
    assert!(refusal(ask(&mut session, Request::TakeMeters, &[])).contains("up to 5000 meters"));
}

#[test]
fn keys_are_added_once() {
    let mut session = Session::default();
    let file = format!("Meter ID,Key\n11111111,{KEY}\n22222222,{KEY}\n");
    assert_eq!(preview(ask(&mut session, Request::OpenKeys, &[file.as_bytes()])).usable, 2);

    let request = Request::AddKeysTo(format!("22222222 {KEY}"));
    let Answer::Keys(list) = ask(&mut session, request, &[]).body else { panic!("no keys") };
    assert_eq!(list, format!("22222222,{KEY}\n11111111,{KEY}\n"));
}

#[test]
fn registers_follow_what_the_user_says_of_their_list() {
    let mut session = Session::default();
    let first = preview(ask(&mut session, Request::OpenRegisters, &[b"Address,Name\n11,Voltage\n"]));
    assert!(first.registers.is_empty());

    ask(&mut session, Request::Change(Change::Numbering(Some(Numbering::FromOne))), &[]);
    let change = Request::Change(Change::ValueType(Some(ValueType::default())));
    let last = preview(ask(&mut session, change, &[]));
    assert_eq!(last.assumptions.numbering, Some(Numbering::FromOne));
    assert_eq!(last.registers[0].address, 10);
}

#[test]
fn a_saved_site_arrives_whole_and_an_earlier_list_without_its_readouts() {
    let saved = MeterList::from_json(SITE).unwrap();
    assert_eq!(site(ask(&mut Session::default(), Request::OpenMeters, &[SITE.as_bytes()])), saved);

    let earlier = site(ask(&mut Session::default(), Request::OpenEarlierList, &[SITE.as_bytes()]));
    assert!(saved.rows()[0].readout().is_some());
    assert!(earlier.rows()[0].readout().is_none());
    assert_eq!(earlier.rows()[0].reading, saved.rows()[0].reading);
}

#[test]
fn a_site_in_lines_is_plain_json_and_is_refused_if_it_is_cut_off() {
    for list in [MeterList::default(), MeterList::from_json(SITE).unwrap()] {
        let lines: Vec<String> = list.json_lines().collect();
        assert_eq!(lines.len(), list.rows().len() + 2);
        assert_eq!(MeterList::from_json(&lines.concat()).unwrap(), list);
        assert_eq!(ListReader::new(&lines.concat()).unwrap().finish().unwrap(), list);
        assert_eq!(ListReader::new(&list.to_json()).unwrap().finish().unwrap(), list);

        let cut_off = lines[..lines.len() - 1].concat();
        assert!(ListReader::new(&cut_off).and_then(ListReader::finish).is_err());
    }
}

#[test]
fn exports_open_again_and_hold_no_key() {
    let decoding = || Decoding { keys: format!("27182818,{KEY}"), ..Decoding::default() };
    let workbook = export(Export::Workbook {
        now: "2026-03-02T08:00:00".into(),
        choices: Default::default(),
        decoding: decoding(),
    });
    for file in [export(Export::ListCsv(Locale::Comma)), workbook] {
        let opened = site(ask(&mut Session::default(), Request::OpenMeters, &[&file]));
        assert_eq!(opened.rows().len(), 2);
        assert_eq!(opened.rows()[0].reading.as_ref().unwrap().value, "2.501".parse().ok());
    }

    let records = String::from_utf8(export(Export::AllRecordsCsv(Locale::Comma, decoding()))).unwrap();
    assert!(records.contains("Place;ID;"));
    assert!(records.contains("31415926"));
    assert!(!records.contains(KEY));
}

#[test]
fn what_cannot_be_done_is_refused_with_a_reason() {
    let mut session = Session::default();
    assert!(refusal(ask(&mut session, Request::OpenMeters, &[b"PK\x03\x04cut off"])).contains("damaged"));
    assert!(refusal(ask(&mut session, Request::TakeMeters, &[])).contains("Reload"));

    let answer = session.answer_parts(vec![format!("\"{KEY}\"").into()]);
    assert!(!refusal(Message::from_parts(answer).unwrap()).contains(KEY));
}
