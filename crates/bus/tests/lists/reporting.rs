use crate::{storing::sample, support::*};
use meterscope_bus::site::{MeterList, Report};
use meterscope_codec::sheet::{Import, Purpose};

fn lines(report: &Report, title: &str) -> Vec<String> {
    let section = report.sections.iter().find(|section| section.title == title).unwrap();
    let line = |row: &Vec<meterscope_bus::site::Cell>| {
        assert_eq!(row.len(), section.headings.len());
        row.iter().map(|cell| cell.text.as_str()).collect::<Vec<_>>().join("|")
    };
    section.rows.iter().map(line).collect()
}

#[test]
fn a_report_has_the_meters_those_missing_and_extra_and_the_writes() {
    let mut list = sample();
    list.import(&Import::of_text("ID,Place\n1234567,\n2,\n31415926,Loft", Purpose::Meters).unwrap()).unwrap();
    let report = Report::new(&list, None, at("2026-03-02 08:00"));
    assert_eq!(
        report.facts.iter().map(|(_, value)| value.as_str()).collect::<Vec<_>>(),
        [
            "Cellar B",
            "Night shift",
            "2026-03-02 08:00:00",
            "M-Bus 2400 8E1, Modbus ASCII 9600 8E1",
            "4 meters, 1 not found, 1 not expected, 1 not read"
        ]
    );
    assert_eq!(
        lines(&report, "Meters")[0],
        "=Kitchen|PAD water|01234567|primary 5\n0123456724400107|2.500 m³|2026-03-01 10:00:00|"
    );
    assert_eq!(lines(&report, "Expected, not found"), ["Loft||31415926|"]);
    assert_eq!(lines(&report, "Found, not expected"), ["||Unit 9|unit 9"]);
    assert_eq!(
        lines(&report, "Writes"),
        ["2026-03-01 10:02:00|01234567|=Kitchen|Primary address|4|5|It answers at 5."]
    );
}

#[test]
fn consumption_is_exact_and_compares_only_like_with_like() {
    let mut earlier = MeterList::default();
    let mut list = MeterList::default();
    let pairs = [
        ("04 13 64 00 00 00", "04 13 2C 01 00 00"),
        ("04 06 0A 00 00 00", "04 03 11 27 00 00"),
        ("04 13 64 00 00 00", "04 13 63 00 00 00"),
        ("04 13 64 00 00 00", "04 14 0A 00 00 00"),
        ("04 06 01 00 00 00", "04 0E 05 00 00 00"),
        ("84 10 13 01 00 00 00", "84 20 13 05 00 00 00"),
    ];
    for (id, (before, now)) in (1..).zip(pairs) {
        read_records(&mut earlier, id, id as u8, before, "2026-01-01");
        read_records(&mut list, id, id as u8, now, "2026-02-01");
    }
    read(&mut list, 7, 7, 1, "2026-02-01");
    read(&mut earlier, 8, 8, 1, "2026-01-01");
    read(&mut list, 8, 8, 1, "2026-01-01");
    let report = Report::new(&list, Some(&earlier), at("2026-02-02"));
    let ends: Vec<String> =
        lines(&report, "Consumption").iter().map(|line| line.splitn(7, '|').last().unwrap().into()).collect();
    assert_eq!(
        ends,
        [
            "0.2|m³|",
            "0.0000036|GJ|",
            "-0.001|m³|the reading fell",
            "0|m³|the reading stood still",
            "|GJ|the earlier reading is of another quantity",
            "|m³|the earlier reading is of another quantity",
            "|m³|not in the earlier list",
            "|m³|not read since",
        ]
    );
}

#[test]
#[cfg(feature = "spreadsheets")]
fn a_workbook_keeps_leading_zeros_and_every_digit() {
    let mut list = sample();
    read_records(&mut list, 3, 3, "07 13 01 00 00 00 00 00 00 70", "2026-03-01");
    let file = Report::new(&list, None, at("2026-03-02")).to_xlsx().unwrap();
    let tables = meterscope_codec::sheet::tables(&file).unwrap();
    assert_eq!(
        tables.iter().map(|table| table.name.as_str()).collect::<Vec<_>>(),
        ["Meters", "Summary", "Writes"]
    );
    let cells = |row: usize| [0, 1, 11].map(|column| tables[0].rows[row].cell(column));
    assert_eq!(
        [cells(1), cells(4)],
        [["01234567", "=Kitchen", "2.5"], ["00000003", "", "8070450532247928.833"]]
    );
    assert_eq!(MeterList::open(&file).unwrap().name, "Cellar B");
}
