//! Values as a locale writes them, and numbers as its people type them.

use crate::support::{bytes, frame, read, read_as, reply};
use meterscope_codec::{
    DateTime, Field, Grouping, Notation, TimeParts,
    command::{Draft, Values},
    compare_in,
    discover::ProfileConfidence,
    hex,
    listing::{Filter, Listing, Naming},
    modbus::Framing,
    profile::Library,
};

const fn marks(decimal_mark: char, mark: char) -> Notation {
    let grouping = Some(Grouping { mark, higher_digits: 3, fewest_digits: 4 });
    Notation { decimal_mark, minus: '-', grouping, write_time: bracketed }
}

/// Shows which times have gone through the notation.
fn bracketed(time: DateTime, parts: TimeParts) -> String {
    format!("<{}>", Notation::PLAIN.time(time, parts))
}

const GERMAN: Notation = marks(',', '.');
const ENGLISH: Notation = marks('.', ',');
const FRENCH: Notation = marks(',', '\u{202F}');
const SWISS: Notation = marks('.', '’');
const INDIAN: Notation =
    Notation { grouping: Some(Grouping { mark: ',', higher_digits: 2, fewest_digits: 4 }), ..ENGLISH };

/// 7654.320 m³, and 54.321 m³ on 2025-12-31.
const VOLUMES: &str = "0C 13 20 43 65 07 42 6C 3F 3C 4C 13 21 43 05 00";

#[test]
fn no_digit_is_lost_or_added() {
    let long = "-123456789012345678901234567890.1200";
    assert_eq!(GERMAN.number(long), "-123.456.789.012.345.678.901.234.567.890,1200");
    assert_eq!(INDIAN.number("123456789.0"), "12,34,56,789.0");
    assert_eq!(["999", "1000", "0.000"].map(|plain| GERMAN.number(plain)), ["999", "1.000", "0,000"]);
    for no_number in ["", "-", "1.2.3", "182 d 22", "1e5", "½"] {
        assert_eq!(GERMAN.number(no_number), no_number);
    }
}

#[test]
fn a_readout_is_in_one_notation_throughout() {
    let frame = frame(&reply(VOLUMES));
    assert!(frame.summary_in(GERMAN).contains("Volume 7.654,320 m³"));
    assert!(frame.summary().contains("Volume 7654.320 m³"));

    let listing = Listing::of_in(std::slice::from_ref(&frame), Naming::Profile, GERMAN);
    assert_eq!(listing.present[0].value, "7.654,320");
    assert_eq!([&listing.stored[0].when, &listing.stored[0].value], ["<2025-12-31>", "54,321"]);

    let later = crate::support::frame(&reply("0C 13 21 43 65 09"));
    assert_eq!(compare_in(&frame, &later, GERMAN)[0].difference.as_deref(), Some("+2.000,001 m³"));

    fn texts(fields: &[Field]) -> Vec<String> {
        fields.iter().flat_map(|field| [vec![field.value.clone()], texts(&field.children)].concat()).collect()
    }
    let tree = texts(&frame.sources_in(GERMAN)[0].fields);
    for text in ["54,321 m³", "<2025-12-31>", "Volume, in steps of 0,001 m³", "7654320"] {
        assert!(tree.contains(&text.into()), "{text} is not in {tree:?}");
    }
}

#[test]
fn a_stored_main_reading_has_its_date_in_the_notation_and_keeps_its_name() {
    let frame = frame(&reply("42 6C 3F 3C 4C 13 21 43 05 00"));
    let figure = frame.overview().unwrap().headline.unwrap();
    assert_eq!([figure.name_in(GERMAN), figure.name], ["Volume, on <2025-12-31>", "Volume, on 2025-12-31"]);
    assert!(frame.summary_in(GERMAN).contains("Volume 54,321 m³ (on <2025-12-31>)"));
}

#[test]
fn what_is_no_quantity_stays_as_it_is() {
    // A fabrication number, a baud rate, a version, the text "1.500", and a date of every year.
    let records = "04 78 4E 61 BC 00 02 FD 1C 80 25 02 FD 0E 39 30 0D FD 11 05 30 30 35 2E 31 02 6C FF FC";
    let listing = Listing::of_in(&[frame(&reply(records))], Naming::Profile, GERMAN);
    let values: Vec<&str> = listing.present.iter().map(|line| line.value.as_str()).collect();
    assert_eq!(values, ["12345678", "9600", "12345", "1.500", "every year on day 31 of month 12"]);
}

#[test]
fn a_profiles_words_and_doubts_are_in_the_notation() {
    let [request, reply] =
        ["04 00 00 00 02", "04 04 44 9A 50 00"].map(|pdu| hex::spaced(&Framing::Rtu.wrap(1, &bytes(pdu))));
    let log = read_as("eastron-sdm630", &format!("{request}\n{reply}"));
    assert!(log.frame(1).unwrap().summary_in(GERMAN).ends_with("Voltage L1 1.234,5 V"));
    assert_eq!(
        ProfileConfidence::of_in(&log, 1, GERMAN).unwrap().doubt.as_deref(),
        Some("Voltage L1 1.234,5 V")
    );
}

#[test]
fn a_search_finds_a_value_as_it_is_shown_and_as_it_is_exported() {
    let log = read(&reply(VOLUMES));
    let finds = |text: &str| Filter { text: text.into(), ..Filter::default() }.passes_in(&log, 0, GERMAN);
    assert_eq!(["7.654,32", "7654.32", "7.654,33"].map(finds), [true, true, false]);
}

#[test]
fn a_typed_number_is_read_one_way_or_refused() {
    for (notation, typed, plain) in [
        (GERMAN, "54,321", "54.321"),
        (GERMAN, "21.5", "21.5"),
        (GERMAN, "0.001", "0.001"),
        (GERMAN, "-1.234,50", "-1234.50"),
        (GERMAN, "1.234.567", "1234567"),
        (ENGLISH, "54.321", "54.321"),
        (ENGLISH, "1,234.5", "1234.5"),
        (FRENCH, "1 234,5", "1234.5"),
        (SWISS, "1'000", "1000"),
        (INDIAN, "12,34,567", "1234567"),
    ] {
        assert_eq!(notation.read_number(typed).as_deref(), Ok(plain));
    }
    for (notation, typed) in [(GERMAN, "1.000"), (GERMAN, "+54.321"), (FRENCH, "1.000"), (ENGLISH, "-1,000")]
    {
        assert!(notation.read_number(typed).unwrap_err().contains("two ways"), "{typed}");
    }
    for (notation, typed) in
        [(GERMAN, "1,234.5"), (GERMAN, "12.34,5"), (ENGLISH, "1.234,5"), (ENGLISH, "21,5")]
    {
        assert!(notation.read_number(typed).unwrap_err().contains("not a number"), "{typed}");
    }
}

#[test]
fn a_frame_opens_in_the_builder_as_it_would_be_typed_and_builds_again() {
    let original = reply(&format!("{VOLUMES} 0D FD 11 05 30 30 35 2E 31"));
    for notation in [GERMAN, ENGLISH, FRENCH, SWISS, INDIAN] {
        let typed = Draft::of(&frame(&original)).typed_in(notation);
        assert_eq!(typed.records[2].get("value"), Some(notation.number("54.321").as_str()));
        assert_eq!(typed.read_in(notation).unwrap().build(&Library::default()), Ok(bytes(&original)));
    }

    let mut draft = Draft::new("snd-ud");
    draft.records = ["1", "1.000"].map(|value| Values::default().with("value", value)).into();
    let refusal = draft.read_in(GERMAN).unwrap_err();
    assert_eq!((refusal.record, refusal.key.as_deref()), (Some(1), Some("value")));
}

#[test]
fn one_number_is_never_written_as_two_registers() {
    let values = |notation, value_type: &str, typed: &str| {
        let draft = Draft::new("write-registers").with("type", value_type).with("values", typed);
        Some(draft.read_in(notation).ok()?.values.get("values")?.to_owned())
    };
    for (notation, value_type, typed, plain) in [
        (GERMAN, "f32", "21,5; 1.234,5", Some("21.5 1234.5")),
        (GERMAN, "u16", "21, 500", Some("21 500")),
        (ENGLISH, "f32", "1.5,2.5", Some("1.5 2.5")),
        (ENGLISH, "u16", "1,2,0x10", Some("1,2,0x10")),
        (FRENCH, "u16", "1; 200, 300", Some("1 200 300")),
        (GERMAN, "f32", "1.000", None),
        (GERMAN, "u16", "21,5", None),
        (ENGLISH, "u16", "1,000", None),
        (ENGLISH, "u32", "1,000,000", None),
        (FRENCH, "u16", "1 000", None),
        (FRENCH, "f32", "0,5;1 234,5", None),
    ] {
        assert_eq!(values(notation, value_type, typed).as_deref(), plain, "{typed}");
    }
}
