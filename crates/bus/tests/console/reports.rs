//! What the customer gets, and what comes back from the customer's spreadsheet.

use crate::{
    meters::*,
    tab::{Tab, assert_has, at, unit},
};
use meterscope_bus::{
    jobs::{Intent, Job},
    mbus::Scan,
    modbus::Server,
    site::{Edit, MeterList},
};
use meterscope_codec::{DateTime, command::Draft, csv::Locale, modbus::Framing};

fn time_of_first(list: &MeterList) -> Option<DateTime> {
    list.rows()[0].reading.as_ref()?.time
}

#[test]
fn a_csv_keeps_its_times_when_a_german_spreadsheet_saves_it_again() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 2500)]));
    tab.page.browser.wait(7);
    tab.read(at("1"));
    let list = tab.console.list().clone();
    let csv = list.to_csv(Locale::Comma);
    // It writes a time in its own way, and without the seconds.
    let saved_again = csv.replace(";2027-01-15 08:01:07;", ";15.01.2027 08:01;");
    assert_ne!(saved_again, csv);
    assert_eq!(time_of_first(&MeterList::open(saved_again.as_bytes()).unwrap()), time_of_first(&list));
}

#[test]
fn so_does_a_csv_of_format_2_to_the_minute() {
    let csv = include_str!("../lists/samples/v2.site.csv").replace("2026-03-01 10:00:00", "01.03.2026 10:00");
    assert_eq!(time_of_first(&MeterList::open(csv.as_bytes()).unwrap()), "2026-03-01T10:00:00".parse().ok());
}

#[test]
fn a_write_is_reported_without_the_advice_for_the_operator() {
    let tab = Tab::on(modbus(vec![server(1, sdm630(10.5, 1))]));
    tab.read(unit(1));
    tab.bus().servers.clear();
    let coil = Draft::new("write-coil").with("address", 3).with("values", 1);
    let outcome = tab.send(Intent::Frame(Server { framing: Framing::Rtu, unit: 1 }.draft(coil)));
    assert_has(&outcome.text, "swap A and B");
    let [line] = tab.report("Writes", None).try_into().unwrap();
    assert_has(&line, "| Coil 3 ");
    assert!(line.ends_with("| Sent. It is not known whether the meter took it."), "{line}");
}

#[test]
fn consumption_names_a_meter_that_the_earlier_list_has_and_this_one_lacks() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 1000), water(0x1002, 2, 2000)]));
    tab.read(at("1"));
    tab.read(at("2"));
    let earlier = tab.console.list().clone();
    tab.add_site("A year on");
    tab.page.type_in(at("1"));
    tab.run(Job::Read);
    let [_, missing] = tab.report("Consumption", Some(&earlier)).try_into().unwrap();
    assert_has(&missing, "00001002 | 2");
    assert_has(&missing, "not found now");
}

#[test]
fn consumption_has_a_meter_that_was_replaced_in_this_visit_and_not_in_the_next() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 1000)]));
    let consumption = || tab.report("Consumption", tab.console.list().earlier_visit().as_ref());
    tab.read(at("1"));
    tab.edit(Edit::BeginVisit);
    tab.bus().meters = vec![water(0x2002, 1, 5)];
    tab.read(at("1"));
    tab.edit(Edit::Replace { old: tab.row("00001001").key, new: tab.row("00002002").key });
    let [old, _, _] = consumption().try_into().unwrap();
    assert_has(&old, "00001001 | 1");
    assert_has(&old, "replaced by 00002002");
    tab.edit(Edit::BeginVisit);
    tab.run(Job::Scan(Scan::primary(1..=2, &[])));
    assert_eq!(consumption().len(), 1);
}

#[test]
fn consumption_up_to_a_reading_that_is_not_the_present_one_says_so() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 1000)]));
    tab.read(at("1"));
    let january = tab.console.list().clone();
    tab.bus().meters = vec![water(0x1001, 1, 1500)];
    tab.read(at("1"));
    tab.bus().meters.clear();
    tab.read(at("1"));
    assert_has(&tab.report("Consumption", Some(&january))[0], "| 0.5 | m³ | its last reading: not read now");
}

#[test]
#[cfg(feature = "spreadsheets")]
fn a_real_sites_workbook_opens_as_real_whatever_its_earlier_list_was() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 1000)]));
    tab.read(at("1"));
    let mut earlier = MeterList::default();
    earlier.has_used_demo = true;
    let report = meterscope_bus::site::Report::new(&tab.console.list(), Some(&earlier), DateTime::default());
    assert!(!MeterList::open(&report.to_xlsx().unwrap()).unwrap().has_used_demo);
}

#[test]
fn a_unit_of_an_opened_table_is_known_by_its_serial_number() {
    let tab = Tab::on(modbus(vec![server(1, sdm120(800.5, 1))]));
    tab.read(unit(1));
    let csv = tab.console.list().to_csv(Locale::Point);
    for (serial, count) in [(1, 1), (2, 2)] {
        tab.console.add_site(MeterList::open(csv.as_bytes()).unwrap()).unwrap();
        tab.bus().servers = vec![server(1, sdm120(900.5, serial))];
        tab.read(unit(1));
        assert_eq!(tab.lines().len(), count, "{:?}", tab.lines());
    }
}

#[test]
fn a_round_reading_is_exported_in_the_unit_that_the_list_shows() {
    let tab = Tab::on(modbus(vec![server(1, sdm630(3000.0, 1))]));
    tab.read(unit(1));
    let earlier = tab.console.list().clone();
    tab.bus().servers = vec![server(1, sdm630(4000.0, 1))];
    tab.read(unit(1));
    assert_eq!(tab.lines(), ["Unit 1: 4000 kWh"]);
    assert_has(&tab.console.list().to_csv(Locale::Point), ",4000,kWh,");
    assert_has(&tab.report("Consumption", Some(&earlier))[0], "| 1000 | kWh");
}
