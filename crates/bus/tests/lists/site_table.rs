//! The order of the site table, its filter, and which meters need attention.

use crate::support::*;
use meterscope_bus::site::{
    Concern, Edit, MeterList, Moment, RowKey, Severity, SiteColumn, SiteEvent, SiteFilter, Sorting,
};
use meterscope_codec::{
    CheckCode, Options,
    sheet::{Import, Purpose},
};
use serde_json::{Value, json};

const NOW: &str = "2026-03-01T10:41:00";

/// `rows` are lines of an ID, a place and an address.
fn planned(rows: &str) -> MeterList {
    let mut list = MeterList::default();
    let file = format!("Meter ID;Place;Primary address\n{rows}");
    list.import(&Import::of_text(&file, Purpose::Meters).unwrap()).unwrap();
    list
}

/// Stores `list`, changes one field of its meter at `index`, and opens it again.
fn with_field(list: &MeterList, index: usize, field: &str, value: Value) -> MeterList {
    let mut stored: Value = serde_json::from_str(&list.to_json()).unwrap();
    stored["meters"][index][field] = value;
    MeterList::from_json(&stored.to_string()).unwrap()
}

fn ids(list: &MeterList, keys: &[RowKey]) -> Vec<u32> {
    keys.iter().map(|&key| list.row(key).unwrap().title().parse().unwrap()).collect()
}

fn by(list: &MeterList, column: SiteColumn, is_descending: bool) -> Vec<u32> {
    ids(list, &list.sorted(Sorting { column, is_descending }))
}

fn passing(list: &MeterList, search: &str, problems_only: bool) -> Vec<u32> {
    let all = list.sorted(Sorting { column: SiteColumn::Id, is_descending: false });
    ids(list, &list.filtered(&all, &SiteFilter { search: search.into(), problems_only }))
}

/// Meter 1 is well. 2 is off its plan, 3 has alarms, 4 has a check, 5 has failed and 6 was never found.
fn building() -> MeterList {
    let mut list = planned("1;WE 1;1\n2;WE 2;102\n3;WE 3;3\n4;WE 4;4\n5;WE 5;5\n6;Küche;6");
    for number in 1..=5 {
        read(&mut list, number.into(), number, 1000, NOW);
    }
    list.enter_fault(list.rows()[4].key, "No reply.");
    let list = with_field(&list, 2, "alarms", json!(["Battery low", "Leak"]));
    with_field(&list, 3, "checks", json!([{ "code": "reverse-flow", "message": "The flow is negative." }]))
}

#[test]
fn places_sort_as_people_count() {
    let places = [
        "2. OG",
        "10. OG",
        "Ärztehaus",
        "Bad",
        "WE 2",
        "we2 Bad",
        "WE 003",
        "WE 10",
        "WE 10.2",
        "WE 10.11",
        "WE 123456789012345678901234567890",
        "WE Nord",
    ];
    let mut list = MeterList::default();
    for (index, place) in places.iter().enumerate().rev() {
        let key = find(&mut list, index as u32, 0);
        list.set_label(key, place);
    }
    assert_eq!(by(&list, SiteColumn::Place, false), (0..12).collect::<Vec<_>>());
}

#[test]
fn either_way_round_empty_cells_come_last_and_equal_ones_keep_their_order() {
    let list = planned("9;;\n7;Loft;20\n8;Loft;3\n6;Cellar;100");
    assert_eq!(by(&list, SiteColumn::Place, false), [6, 7, 8, 9]);
    assert_eq!(by(&list, SiteColumn::Place, true), [7, 8, 6, 9]);
    assert_eq!(by(&list, SiteColumn::Address, false), [8, 7, 6, 9]);
    assert_eq!(by(&list, SiteColumn::Id, true), [9, 8, 7, 6]);
}

#[test]
fn readings_sort_by_their_values_within_each_quantity() {
    let mut list = MeterList::default();
    // 10 m³, 5 kWh, 9 m³ counted in whole cubic metres, and 2 MWh.
    let records = ["04 13 10270000", "04 06 05000000", "04 16 09000000", "04 07 C8000000"];
    for (number, records) in (1..).zip(records) {
        read_records(&mut list, number.into(), number, records, NOW);
    }
    assert_eq!(by(&list, SiteColumn::Reading, false), [2, 4, 3, 1]);
}

#[test]
fn due_date_values_and_temperatures_get_a_column_once_a_meter_has_them() {
    let mut list = MeterList::default();
    read(&mut list, 1, 1, 1000, NOW);
    assert_eq!(list.columns().len(), 6);

    read_records(&mut list, 2, 2, "04 13 10270000 42 6C 3F3C 44 13 E8030000", NOW);
    read_records(&mut list, 3, 3, "04 13 20270000 42 6C 3F3C 44 13 84030000", NOW);
    assert!(list.columns().contains(&SiteColumn::DueReading));
    assert!(!list.columns().contains(&SiteColumn::Temperatures));
    assert_eq!(by(&list, SiteColumn::DueReading, false), [3, 2, 1]);

    let list = with_field(&list, 0, "temperatures", json!({ "flow_pipe": "101e0" }));
    let list = with_field(&list, 2, "temperatures", json!({ "flow_pipe": "95e-1" }));
    assert_eq!(list.columns().len(), 8);
    assert_eq!(by(&list, SiteColumn::Temperatures, false), [3, 1, 2]);
}

#[test]
fn the_worst_state_comes_first() {
    assert_eq!(by(&building(), SiteColumn::State, false), [3, 5, 4, 2, 6, 1]);
}

#[test]
fn a_second_click_turns_the_order_round() {
    let once = Sorting::default().after_click(SiteColumn::Reading);
    let twice = once.after_click(SiteColumn::Reading);
    assert!(!once.is_descending && twice.is_descending);
    assert_eq!(twice.after_click(SiteColumn::Reading), once);
    assert!(!twice.after_click(SiteColumn::Id).is_descending);
}

#[test]
fn a_kept_order_only_gains_and_loses_rows() {
    let mut list = planned("1;C;\n2;B;\n3;A;");
    let shown = list.sorted(Sorting::default());
    list.set_label(shown[0], "Z");
    list.remove(shown[1]);
    find(&mut list, 4, 4);
    assert_eq!(ids(&list, &list.in_same_order(&shown)), [3, 1, 4]);
}

#[test]
fn alarms_checks_failures_and_differences_from_the_plan_need_attention() {
    let list = building();
    assert_eq!(list.tally().to_string(), "4 of 6 read · 5 need attention");
    assert_eq!(passing(&list, "", true), [2, 3, 4, 5, 6]);

    let concerns = |index: usize| list.concerns(&list.rows()[index], list.tally());
    assert_eq!(concerns(1), [(Severity::Warning, Concern::OffPlan)]);
    assert_eq!(concerns(2), [(Severity::Fault, Concern::Alarms)]);
    assert_eq!(concerns(3), [(Severity::Warning, Concern::Check(CheckCode::ReverseFlow))]);
}

#[test]
fn a_list_that_nobody_has_begun_to_read_needs_no_attention() {
    let mut list = planned("1;A;1\n2;B;2");
    assert_eq!(list.tally().to_string(), "2 meters, none read yet");
    read(&mut list, 1, 1, 1000, NOW);
    assert_eq!(list.tally().to_string(), "1 of 2 read · 1 needs attention");
    read(&mut list, 2, 2, 1000, NOW);
    assert_eq!(list.tally().to_string(), "2 of 2 read");

    edit(&mut list, Edit::BeginVisit);
    assert_eq!(list.tally().to_string(), "2 meters, none read yet");
}

#[test]
fn a_replaced_meter_is_not_counted() {
    let mut list = building();
    let old = list.rows()[2].key;
    let new = read(&mut list, 7, 3, 0, NOW);
    edit(&mut list, Edit::Replace { old, new });
    assert_eq!(list.tally().to_string(), "4 of 6 read · 4 need attention");
    assert_eq!(passing(&list, "", true), [2, 4, 5, 6]);
}

#[test]
fn the_search_finds_what_the_table_says() {
    let list = building();
    for (search, found) in
        [(" KÜCHE ", 6), ("0000003", 3), ("102", 2), ("battery", 3), ("backwards", 4), ("not read", 5)]
    {
        assert_eq!(passing(&list, search, false), [found], "{search}");
    }
    assert_eq!(passing(&list, "we ", true), [2, 3, 4, 5]);
}

fn edit(list: &mut MeterList, edit: Edit) {
    let now = Moment { local: at(NOW), unix_millis: 1, tab: 1 };
    list.apply(SiteEvent::Edited(edit), &Options::default(), now).unwrap();
}
