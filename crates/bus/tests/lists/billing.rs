//! Due dates, replaced meters, and the consumption that is billed from them.

use crate::support::*;
use meterscope_bus::site::{
    Edit, ExchangeEnd, MeterList, Moment, Period, Report, ReportChoices, RowKey, SiteEvent,
};
use meterscope_codec::{Options, csv::Locale, hex};

const LITRES: &str = "13";
const KILOWATT_HOURS: &str = "06";
const MEGAJOULES: &str = "0E";
const ALLOCATOR: &str = "6E";

/// The records of a counter, with its value on 31 December of a year. The year 0 stands for no date.
pub fn records(vif: &str, now: u32, due: Option<(u16, u32)>) -> String {
    let mut records = format!("04 {vif} {}", hex::spaced(&now.to_le_bytes()));
    let Some((year, value)) = due else { return records };
    records += &format!(" 44 {vif} {}", hex::spaced(&value.to_le_bytes()));
    if let Some(year) = year.checked_sub(2000) {
        records += &format!(" 42 6C {:02X} {:02X}", (year & 7) << 5 | 31, (year >> 3) << 4 | 12);
    }
    records
}

pub fn visit(
    list: &mut MeterList,
    id: u32,
    vif: &str,
    day: &str,
    now: u32,
    due: Option<(u16, u32)>,
) -> RowKey {
    read_records(list, id, id as u8, &records(vif, now, due), day)
}

pub fn edit(list: &mut MeterList, edit: Edit) {
    list.apply(SiteEvent::Edited(edit), &Options::default(), Moment::default()).unwrap();
}

pub fn enter(list: &mut MeterList, key: RowKey, end: ExchangeEnd, text: &str) {
    let value = list.typed_reading(key, text, Locale::Point).unwrap();
    edit(list, Edit::ExchangeReading(key, end, value));
}

/// Each line as "meter: earlier..later = consumption [part] unit; remark".
pub fn bill(list: &MeterList, earlier: Option<&MeterList>, period: Period) -> Vec<String> {
    let choices = ReportChoices { period, ..ReportChoices::default() };
    let report = Report::with_choices(list, earlier, at("2027-03-01"), &choices);
    let section = report.sections.iter().find(|section| section.title == "Consumption").unwrap();
    let line = |cells: &Vec<meterscope_bus::site::Cell>| {
        let [meter, from, to, used, unit, remark] = [1, 2, 4, 6, 7, 8].map(|column| &cells[column].text);
        let part = cells.get(9).filter(|part| !part.text.is_empty());
        let used = part.map_or(used.clone(), |part| format!("[{}]", part.text));
        format!("{}: {from}..{to} = {used} {unit}; {remark}", meter.trim_start_matches('0'))
    };
    section.rows.iter().map(line).collect()
}

#[test]
fn consumption_runs_between_due_dates_or_says_why_not() {
    let mut earlier = MeterList::default();
    let mut list = MeterList::default();
    let pairs = [
        (Some((2025, 1000)), Some((2026, 4500))),
        (Some((2025, 1000)), Some((2025, 1000))),
        (Some((2025, 1000)), Some((0, 4500))),
        (Some((0, 1000)), Some((2026, 4500))),
        (None, Some((2026, 4500))),
        (Some((2025, 1000)), None),
        (Some((2025, 1000)), Some((2026, 900))),
        (Some((2025, 1000)), Some((2024, 500))),
    ];
    for (id, (before, now)) in (1..).zip(pairs) {
        visit(&mut earlier, id, LITRES, "2026-02-01", 1200, before);
        visit(&mut list, id, LITRES, "2027-02-01", 5000, now);
    }
    visit(&mut earlier, 9, KILOWATT_HOURS, "2026-02-01", 12, Some((2025, 10)));
    visit(&mut list, 9, LITRES, "2027-02-01", 5000, Some((2026, 4500)));
    visit(&mut earlier, 10, LITRES, "2026-02-01", 1200, Some((2025, 1000)));

    assert_eq!(
        bill(&list, Some(&earlier), Period::DueDates),
        [
            "1: 1.000..4.500 = 3.500 m³; ",
            "2: ..1.000 =  m³; the earlier list has the same due date; \
             the due date is more than a year before the reading",
            "3: ..4.500 =  m³; the due date is not known",
            "4: ..4.500 =  m³; the earlier due date is not known",
            "5: ..4.500 =  m³; no earlier due-date value",
            "6: .. =  m³; no due-date value",
            "7: 1.000..0.900 = -0.100 m³; the reading fell",
            "8: ..0.500 =  m³; the earlier list has a later due date; \
             the due date is more than a year before the reading",
            "9: ..4.500 =  m³; the earlier reading is of another quantity",
            "10: 1.000.. =  m³; not found now",
        ]
    );
}

#[test]
fn a_site_that_has_seen_two_due_dates_needs_no_earlier_list() {
    let mut list = MeterList::default();
    visit(&mut list, 1, KILOWATT_HOURS, "2026-02-01", 1200, Some((2025, 1000)));
    edit(&mut list, Edit::BeginVisit);
    let key = visit(&mut list, 1, KILOWATT_HOURS, "2027-02-01", 9000, Some((2026, 8112)));
    let line = "1: 1,000..8,112 = 7,112 kWh; ";
    assert_eq!(bill(&list, None, Period::DueDates), [line]);
    assert_eq!(bill(&list, list.earlier_visit().as_ref(), Period::DueDates), [line]);
    assert_eq!(
        bill(&list, Some(&list), Period::DueDates),
        [format!("{line}the earlier list has the same due date")]
    );
    list.enter_fault(key, "No answer.");
    assert_eq!(bill(&list, None, Period::DueDates), [format!("{line}its last reading: not read now")]);
}

#[test]
fn an_allocator_starts_from_zero_at_its_due_date() {
    let mut earlier = MeterList::default();
    let mut list = MeterList::default();
    for (id, day, before, now) in [
        (1, "2026-02-01", Some((2025, 700)), Some((2026, 650))),
        (2, "2027-01-10", Some((2026, 650)), Some((2026, 650))),
        (3, "2026-02-01", None, None),
        (4, "2025-02-01", Some((2024, 700)), Some((2026, 650))),
    ] {
        visit(&mut earlier, id, ALLOCATOR, day, 100, before);
        visit(&mut list, id, ALLOCATOR, "2027-02-01", 130, now);
    }
    assert_eq!(
        bill(&list, Some(&earlier), Period::Readings),
        [
            "1: 100..130 = 680 HCA; allocator: includes 650 up to 2026-12-31, when it is taken to have started \
             from zero",
            "2: 100..130 = 30 HCA; ",
            "3: 100..130 = 30 HCA; allocator: too low if it started from zero at a due date in between",
            "4: 100..130 =  HCA; allocator: the value of a due date in between is missing",
        ]
    );
    let period = "..650 = 650 HCA; allocator: taken to start from zero at each due date";
    assert_eq!(
        bill(&list, Some(&earlier), Period::DueDates),
        [
            format!("1: {period}"),
            format!("2: {period}; the earlier list has the same due date"),
            "3: .. =  HCA; no due-date value".into(),
            format!("4: {period}; allocator: the value of a due date in between is missing"),
        ]
    );
}

/// Meter 1 was read in February and in June. Meter 2 took its place, and meter 3 that of meter 2. The first list is
/// that of February.
pub fn twice_replaced() -> (MeterList, MeterList, [RowKey; 3]) {
    let mut list = MeterList::default();
    let first = visit(&mut list, 1, LITRES, "2026-02-01", 10_200, Some((2025, 10_000)));
    let earlier = list.clone();
    visit(&mut list, 1, LITRES, "2026-06-01", 14_000, Some((2025, 10_000)));
    let second = visit(&mut list, 2, LITRES, "2026-08-01", 700, None);
    edit(&mut list, Edit::Replace { old: first, new: second });
    let third = visit(&mut list, 3, LITRES, "2027-02-01", 3000, Some((2026, 2500)));
    edit(&mut list, Edit::Replace { old: second, new: third });
    (earlier, list, [first, second, third])
}

#[test]
fn consumption_runs_across_replaced_meters_and_says_what_it_assumes() {
    let (earlier, mut list, [first, second, third]) = twice_replaced();
    let no_final = "final reading not known: counted only up to its last reading";
    let no_start = "start reading not known: taken as 0";
    assert_eq!(
        bill(&list, Some(&earlier), Period::Readings),
        [
            format!("1: 10.200..14.000 = [3.800] m³; replaced by 00000002; {no_final}"),
            format!("2: 0.000..0.700 = [0.700] m³; replaced by 00000003; {no_start}; {no_final}"),
            format!("3: 0.000..3.000 = [3.000] m³; {no_start}"),
            "Sum: .. = 7.500 m³; uncertain: see the remarks on its parts".into(),
        ]
    );

    enter(&mut list, first, ExchangeEnd::Final, "14.5");
    enter(&mut list, second, ExchangeEnd::Start, "0.01");
    enter(&mut list, second, ExchangeEnd::Final, "0.81");
    enter(&mut list, third, ExchangeEnd::Start, "0.1");
    assert_eq!(bill(&list, Some(&earlier), Period::Readings)[3], "Sum: .. = 8.000 m³; ");
    for earlier in [Some(&earlier), None] {
        let lines = bill(&list, earlier, Period::DueDates);
        assert_eq!(
            lines[0],
            "1: 10.000..14.5 = [4.500] m³; replaced by 00000002; final reading entered by hand"
        );
        assert_eq!(lines[2], "3: 0.1..2.500 = [2.400] m³; start reading entered by hand");
        assert_eq!(lines[3..], ["Sum: .. = 7.700 m³; "]);
    }

    enter(&mut list, first, ExchangeEnd::Final, "1.45");
    let lines = bill(&list, Some(&earlier), Period::Readings);
    assert!(lines[0].ends_with("the final reading is below its last reading"), "{lines:?}");
    assert_eq!(lines[3], "Sum: .. =  m³; no sum: a part is missing or negative");
}

#[test]
fn a_replacement_counts_only_in_its_own_period() {
    let (_, mut list, _) = twice_replaced();
    let earlier = list.clone();
    visit(&mut list, 3, LITRES, "2028-02-01", 9000, Some((2027, 8500)));
    assert_eq!(bill(&list, Some(&earlier), Period::Readings), ["3: 3.000..9.000 = 6.000 m³; "]);
    assert_eq!(bill(&list, Some(&earlier), Period::DueDates), ["3: 2.500..8.500 = 6.000 m³; "]);
}

#[test]
fn a_meter_that_was_fitted_after_the_due_date_counts_in_the_next_period() {
    let mut list = MeterList::default();
    visit(&mut list, 1, LITRES, "2026-02-01", 1200, Some((2025, 1000)));
    let old = visit(&mut list, 1, LITRES, "2027-01-20", 5000, Some((2026, 4800)));
    // It has stored the litres of its test run on the shelf.
    let new = visit(&mut list, 2, LITRES, "2027-02-01", 90, Some((2026, 30)));
    edit(&mut list, Edit::Replace { old, new });
    assert_eq!(
        bill(&list, None, Period::DueDates),
        [
            "2: ..0.030 =  m³; seems to have been fitted after the due date",
            "1: 1.000..4.800 = 3.800 m³; its last reading: replaced by 00000002"
        ]
    );

    let earlier = list.clone();
    enter(&mut list, old, ExchangeEnd::Final, "5.000");
    enter(&mut list, new, ExchangeEnd::Start, "0.030");
    visit(&mut list, 2, LITRES, "2028-02-01", 4000, Some((2027, 3530)));
    assert_eq!(bill(&list, Some(&earlier), Period::DueDates)[2], "Sum: .. = 3.700 m³; ");
}

#[test]
fn parts_are_added_only_where_their_units_convert_exactly() {
    for (old_vif, new_vif, sum) in [
        (MEGAJOULES, KILOWATT_HOURS, "Sum: .. = 0.3360 GJ; uncertain"),
        (LITRES, KILOWATT_HOURS, "Sum: .. =  kWh; no sum: the meters count in other units"),
        (ALLOCATOR, ALLOCATOR, "Sum: .. =  HCA; no sum: each allocator"),
    ] {
        let mut list = MeterList::default();
        visit(&mut list, 1, old_vif, "2026-02-01", 100, None);
        let earlier = list.clone();
        let old = visit(&mut list, 1, old_vif, "2026-06-01", 400, None);
        let new = visit(&mut list, 2, new_vif, "2027-02-01", 10, None);
        edit(&mut list, Edit::Replace { old, new });
        let lines = bill(&list, Some(&earlier), Period::Readings);
        assert!(lines[2].starts_with(sum), "{lines:?}");
    }
}

#[test]
fn a_typed_reading_has_one_meaning() {
    let mut list = MeterList::default();
    let key = visit(&mut list, 1, KILOWATT_HOURS, "2026-02-01", 100, None);
    let typed =
        |text, locale| list.typed_reading(key, text, locale).map(|value| value.map(|own| own.to_string()));
    assert_eq!(typed(" 8112,5 ", Locale::Comma), Ok(Some("8112500".into())));
    assert_eq!(typed("", Locale::Point), Ok(None));
    for (text, locale) in
        [("8,112", Locale::Point), ("8.112", Locale::Comma), ("-1", Locale::Point), ("1.2.3", Locale::Point)]
    {
        assert!(typed(text, locale).unwrap_err().contains("no thousands separator"), "{text}");
    }

    // A card that was drawn again would take the field away after the first digit.
    let on_card = |list: &MeterList| list.rows()[0].clone().without_label();
    let before = on_card(&list);
    enter(&mut list, key, ExchangeEnd::Final, "8112.5");
    assert_eq!(on_card(&list), before);
    assert_eq!(list.exchange_text(key, ExchangeEnd::Final, Locale::Comma), "8112,5");
}

#[test]
fn entered_readings_are_stored_and_merged() {
    let (_, base, [first, _, third]) = twice_replaced();
    let mut mine = base.clone();
    let mut theirs = base.clone();
    enter(&mut mine, first, ExchangeEnd::Final, "14.5");
    enter(&mut theirs, third, ExchangeEnd::Start, "0.1");
    edit(&mut theirs, Edit::Label(first, "Loft".into()));
    for merged in [MeterList::merge(&base, &mine, &theirs), MeterList::merge(&base, &theirs, &mine)] {
        let merged = MeterList::from_json(&merged.to_json()).unwrap();
        assert_eq!(merged.exchange_text(first, ExchangeEnd::Final, Locale::Point), "14.5");
        assert_eq!(merged.exchange_text(third, ExchangeEnd::Start, Locale::Point), "0.1");
        assert_eq!(merged.row(first).unwrap().label, "Loft");
    }
}

#[test]
fn a_ring_of_replacements_ends() {
    let (earlier, list, [first, ..]) = twice_replaced();
    let mut json: serde_json::Value = serde_json::from_str(&list.to_json()).unwrap();
    json["meters"][2]["replaced_by"] = serde_json::to_value(first).unwrap();
    json["meters"][2]["is_gone"] = true.into();
    let ring = MeterList::from_json(&json.to_string()).unwrap();
    assert_eq!(bill(&ring, Some(&earlier), Period::Readings).len(), 4);
}

#[test]
fn a_period_of_other_than_one_year_says_so() {
    let mut list = MeterList::default();
    visit(&mut list, 1, LITRES, "2025-02-01", 1200, Some((2024, 1000)));
    visit(&mut list, 1, LITRES, "2027-02-01", 5000, Some((2026, 4500)));
    let line = "1: 1.000..4.500 = 3.500 m³; the due dates are not one year apart";
    assert_eq!(bill(&list, None, Period::DueDates), [line]);
}

#[test]
fn a_monthly_value_does_not_push_out_last_years() {
    let mut list = MeterList::default();
    visit(&mut list, 1, LITRES, "2026-01-10", 1200, Some((2025, 1000)));
    // 4 m³ on 30 November.
    read_records(&mut list, 1, 1, "0413 04100000 426C 5E3B 4413 A00F0000", "2026-12-10");
    visit(&mut list, 1, LITRES, "2027-01-10", 5000, Some((2026, 4500)));
    assert_eq!(bill(&list, None, Period::DueDates), ["1: 1.000..4.500 = 3.500 m³; "]);
}

#[test]
fn test_water_at_the_earlier_due_date_does_not_hide_the_replaced_meter() {
    let mut list = MeterList::default();
    let old = visit(&mut list, 1, LITRES, "2025-11-01", 80_000, Some((2024, 50_000)));
    let new = visit(&mut list, 2, LITRES, "2026-02-20", 30, Some((2025, 30)));
    edit(&mut list, Edit::Replace { old, new });
    visit(&mut list, 2, LITRES, "2027-01-10", 31_000, Some((2026, 30_000)));
    let lines = bill(&list, None, Period::DueDates);
    assert!(lines[0].ends_with("the old meter's part is missing: enter its start reading"), "{lines:?}");

    enter(&mut list, new, ExchangeEnd::Start, "0.030");
    let lines = bill(&list, None, Period::DueDates);
    assert!(
        lines[0].starts_with("1: 50.000..80.000") && lines[0].contains("not one year apart"),
        "{lines:?}"
    );
    assert!(lines[2].ends_with("uncertain: see the remarks on its parts"), "{lines:?}");
}

#[test]
fn a_year_that_was_billed_is_not_billed_again_for_a_meter_that_is_gone() {
    let mut list = MeterList::default();
    for id in [1, 2] {
        visit(&mut list, id, LITRES, "2025-01-10", 1100, Some((2024, 1000)));
        visit(&mut list, id, LITRES, "2026-01-10", 4100, Some((2025, 4000)));
    }
    let old = list.rows()[0].key;
    edit(&mut list, Edit::BeginVisit);
    let new = visit(&mut list, 3, LITRES, "2027-01-10", 5, None);
    edit(&mut list, Edit::Replace { old, new });
    enter(&mut list, old, ExchangeEnd::Final, "9.5");

    let lines = bill(&list, None, Period::DueDates);
    assert_eq!(lines[0], "2: 4.000.. =  m³; not read now");
    let removed = "1: 4.000..9.5 =  m³; replaced by 00000003; no value at the last due date";
    assert!(lines[2].starts_with(removed), "{lines:?}");

    let records = list.all_records_csv(&Options::default(), Locale::Point);
    assert!(records.contains("\"Volume, final reading\",,,,9.5,m³,,replaced; entered by hand"), "{records}");
    assert!(records.contains("\"Volume, at the due date\",,2025-12-31,,4,m³"), "{records}");
}

#[test]
fn the_report_goes_by_place_and_names_the_figure_that_it_has_converted() {
    let mut list = MeterList::default();
    for (id, vif, place) in [(1, MEGAJOULES, "Flat 10"), (2, KILOWATT_HOURS, "Flat 9")] {
        let key = visit(&mut list, id, vif, "2027-01-10", 8112, None);
        edit(&mut list, Edit::Label(key, place.into()));
    }
    let report = Report::with_choices(&list, None, at("2027-03-01"), &ReportChoices::default());
    let first: Vec<&str> = report.sections[0].rows[0].iter().map(|cell| &*cell.text).collect();
    for text in ["Flat 9", "29.2032 GJ", "the meter shows 8,112 kWh"] {
        assert!(first.contains(&text), "{first:?}");
    }
}

#[test]
fn last_year_is_not_billed_again_just_after_the_due_date_or_without_a_new_visit() {
    let mut list = MeterList::default();
    visit(&mut list, 1, LITRES, "2025-01-02", 1100, Some((2024, 1000)));
    visit(&mut list, 1, LITRES, "2026-01-02", 4100, Some((2025, 4000)));
    visit(&mut list, 2, LITRES, "2027-01-01", 5, None);
    assert!(bill(&list, None, Period::DueDates)[0].starts_with("1: 4.000.. =  m³"));
}

#[test]
fn a_due_date_that_was_moved_ends_a_short_period() {
    let mut list = MeterList::default();
    visit(&mut list, 1, LITRES, "2025-01-10", 1100, Some((2024, 1000)));
    visit(&mut list, 1, LITRES, "2026-01-10", 4100, Some((2025, 4000)));
    // 5 m³ on 30 June.
    read_records(&mut list, 1, 1, "0413 EC130000 426C 5E36 4413 88130000", "2026-07-10");
    let line = "1: 4.000..5.000 = 1.000 m³; the due dates are not one year apart";
    assert_eq!(bill(&list, None, Period::DueDates), [line]);
}
