//! A reply's tables and curves, and the filter of the frame list.

use crate::support::*;
use meterscope_codec::{
    Frame, Span, hex,
    listing::{Filter, Line, Listing, Naming, Show},
};

fn listing(records: &str) -> Listing {
    Listing::of(&[frame(&reply(records))], Naming::Profile)
}

fn rows(lines: &[Line]) -> Vec<String> {
    lines.iter().map(|line| format!("{} | {} | {} {}", line.name, line.when, line.value, line.unit)).collect()
}

#[test]
fn stored_values_carry_their_date_in_place_of_a_line_for_it() {
    let listing = listing("01 16 09 02 6C 2F 33 41 16 05 42 6C 1F 3C 81 04 16 07 82 05 6C 3F 31 D1 10 3E 02");
    assert_eq!(rows(&listing.present), ["Volume |  | 9 m³", "Date |  | 2025-03-15 "]);
    assert_eq!(
        rows(&listing.stored),
        [
            "Volume | 2024-12-31 | 5 m³",
            "Volume | stored value 8 | 7 m³",
            "Date | stored value 10 | 2025-01-31 ",
            "Volume flow, maximum, tariff 1 | 2024-12-31 | 2 m³/h"
        ]
    );
    let points: Vec<_> =
        listing.series[0].points.iter().map(|point| (point.when.as_str(), point.y)).collect();
    assert_eq!((listing.series.len(), points), (1, vec![("2024-12-31", 5.0), ("2025-03-15", 9.0)]));
}

#[test]
fn phases_stand_side_by_side_and_nowhere_else() {
    let listing = listing("01 AB FC 01 0A 01 AB FC 03 1E 01 FD D9 FC 01 05");
    assert_eq!(listing.phases.len(), 1);
    assert_eq!(listing.phases[0].values, ["10 W", "", "30 W", ""]);
    assert_eq!(rows(&listing.present), ["Current (phase L1) |  | 0.005 A"]);
}

#[test]
fn the_filter_takes_kinds_words_and_hex() {
    let conversation = read(&format!("10 7B 01 7C 16\n{}\n{}", reply("01 16 09"), reply("01 FD 17 04")));
    let passing = |show, text: &str| {
        let filter = Filter { show, text: text.into() };
        (0..4).filter(|&index| filter.passes(&conversation, index)).collect::<Vec<_>>()
    };
    assert_eq!(passing(Show::Requests, ""), [0]);
    assert_eq!(passing(Show::All, " VOLUME 9"), [1]);
    assert_eq!(passing(Show::Replies, "fd 17"), [2]);
    assert_eq!(passing(Show::Problems, ""), [2]);
    assert_eq!(conversation.most_telling(), Some(1));
}

/// The bytes that a line points at.
fn bytes_at(frame: &Frame, place: Option<(usize, Span)>) -> String {
    hex::spaced(place.unwrap().1.of(&frame.sources().last().unwrap().bytes))
}

#[test]
fn each_phase_points_at_its_record() {
    let frame = frame(&reply("01 AB FC 01 0A 01 AB FC 03 1E"));
    let places = Listing::of(std::slice::from_ref(&frame), Naming::Profile).phases[0].places;
    assert_eq!(
        [bytes_at(&frame, places[0]), bytes_at(&frame, places[2])],
        ["01 AB FC 01 0A", "01 AB FC 03 1E"]
    );
    assert_eq!(places[1], None);
}

#[test]
fn each_value_of_a_compact_profile_points_at_its_own_bytes() {
    let frame = frame(&reply("8D 04 93 13 06 32 FE 28 23 40 1F"));
    let stored = Listing::of(std::slice::from_ref(&frame), Naming::Profile).stored;
    assert_eq!(
        stored.iter().map(|line| bytes_at(&frame, line.place)).collect::<Vec<_>>(),
        ["28 23", "40 1F"]
    );
}

#[test]
fn months_that_share_a_byte_and_a_named_status_point_at_their_bytes() {
    let frame =
        frame(&format!("3644D7080403026002087A01C000002F2F031F0258013B0000{}2C1258190526", "00".repeat(24)));
    let lines = Listing::of(std::slice::from_ref(&frame), Naming::Profile).present;
    let of =
        |name: &str| bytes_at(&frame, lines.iter().find(|line| line.name.starts_with(name)).unwrap().place);
    assert_eq!([of("Month 17"), of("Month 18"), of("Maker's status")], ["2C 12", "12 58", "C0"]);
    assert!(lines.iter().all(|line| line.place.is_some()));

    let fields = &frame.sources()[0].fields;
    let layout = fields.iter().find(|field| field.name == "Maker's own layout").unwrap();
    assert_eq!(layout.children.iter().filter(|field| field.name.starts_with("Month")).count(), 18);
    assert_leaves_cover(&frame);
}
