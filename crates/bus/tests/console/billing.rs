//! What a site keeps of a readout to bill from, and the table of all records.

use crate::{
    meters::*,
    tab::{Tab, at, unit},
};
use meterscope_bus::{
    sim::Meter,
    site::{Edit, MeterList},
};
use meterscope_codec::{CheckCode, Identity, Options, hex};

const WATER: u8 = 0x07;
const HEAT: u8 = 0x04;
const HEAT_IN_FLOW_PIPE: u8 = 0x0C;
const ELECTRICITY: u8 = 0x02;

fn meter(primary: u8, medium: u8, telegrams: &[&str]) -> Meter {
    let identity = Identity { medium, ..identity(0x1000 + u32::from(primary)) };
    Meter::new(identity, primary, telegrams.iter().map(|records| hex::parse(records).unwrap()).collect())
}

/// A tab in which these meters were read, each at its own address.
fn after_reading(meters: Vec<Meter>) -> Tab {
    let count = meters.len();
    let tab = Tab::on(mbus(meters));
    for address in 1..=count {
        tab.read(at(&address.to_string()));
    }
    tab
}

/// Each row without its place, model and time.
fn all_records(list: &MeterList) -> Vec<String> {
    let rows = list.all_records(&Options::default()).rows;
    rows.iter().map(|cells| [1, 3, 4, 5, 6, 7, 8, 10].map(|column| &*cells[column].text).join("|")).collect()
}

#[test]
fn each_record_stands_once_with_its_storage_date_and_tariff() {
    let first = "0C78 21436500 0406 A00F0000 841006 07000000 426C 3F3C 4406 B80B0000";
    let second = "0406 A00F0000 025A BD02 0A5E EEEE 02FD16 3412";
    let tab = after_reading(vec![meter(1, HEAT, &[first, second])]);
    let rows = all_records(&tab.console.list());
    let expected = [
        "00001001|Fabrication number|0||0|00654321||",
        "00001001|Energy|0||0|4000|kWh|",
        "00001001|Energy|0||1|7|kWh|",
        "00001001|Due date|1|2025-12-31|0|2025-12-31||",
        "00001001|Energy|1|2025-12-31|0|3000|kWh|",
        "00001001|Flow temperature|0||0|70.1|°C|",
    ];
    assert_eq!(rows[..6], expected);
    assert!(rows[6].starts_with("00001001|Return temperature|0||0|||no value: "), "{}", rows[6]);
    assert_eq!(rows[7..], ["00001001|Password|0||0|||left out, since it may be a password"]);
}

#[test]
fn a_placeholder_is_no_value_and_each_telegram_dates_its_own_values() {
    let telegrams = ["0413 01000000 426C 3F3C 4413 FFFFFFFF", "426C 3E3B 4413 07000000"];
    let rows = all_records(&after_reading(vec![meter(1, WATER, &telegrams)]).console.list());
    assert_eq!(rows[2], "00001001|Volume|1|2025-12-31|0|||no value: the meter sent a placeholder");
    assert_eq!(rows[4], "00001001|Volume|1|2025-11-30|0|0.007|m³|");
}

#[test]
fn a_modbus_meter_gives_each_register_once() {
    let tab = Tab::on(modbus(vec![server(1, sdm630(10.5, 1))]));
    tab.read(unit(1));
    tab.read(unit(1));
    let rows = all_records(&tab.console.list());
    assert_eq!(rows.iter().filter(|row| row.contains("|Voltage L1||||229.3|V|")).count(), 1, "{rows:#?}");
    assert_eq!(rows.iter().filter(|row| row.contains("|10.5|kWh|")).count(), 1, "{rows:#?}");
}

#[test]
fn a_meter_that_was_not_read_has_one_row_that_says_so() {
    let tab = after_reading(vec![water(0x1001, 1, 2500), water(0x1002, 2, 9)]);
    tab.edit(Edit::BeginVisit);
    tab.read(at("1"));
    let rows = all_records(&tab.console.list());
    assert_eq!(rows, ["00001001|Volume|0||0|2.5|m³|", "00001002|||||||not read; from an earlier visit"]);
    assert_eq!(all_records(&plan_of("ID,Place\n00001003,Loft")), ["00001003|||||||not read; not found"]);
}

#[test]
fn a_medium_has_one_unit_however_its_meters_count() {
    let in_wh = meter(1, HEAT, &["0403 87D61200"]);
    let in_mwh = meter(2, HEAT_IN_FLOW_PIPE, &["04FB01 0C000000"]);
    let electricity = meter(3, ELECTRICITY, &["0406 64000000"]);
    let tab = after_reading(vec![in_wh, in_mwh, electricity]);
    let amounts = || {
        let list = tab.console.list();
        let units = list.units();
        let amount = |row| units.of_reading(row, row.reading.as_ref().unwrap()).unwrap().to_string();
        list.rows().iter().map(amount).collect::<Vec<_>>()
    };
    assert_eq!(amounts(), ["1234.567 kWh", "12000 kWh", "100 kWh"]);

    tab.bus().meters.push(meter(4, HEAT, &["040E F4010000"]));
    tab.read(at("4"));
    assert_eq!(amounts(), ["4.4444412 GJ", "43.2 GJ", "100 kWh", "0.500 GJ"]);
}

#[test]
fn checks_temperatures_and_the_due_reading_follow_the_latest_readout_and_are_saved() {
    let swapped = "0406 A00F0000 023B 2C01 025B 2900 025F 4400 046D 1E08EA16 426C 3F3C 4406 B80B0000";
    let tab = after_reading(vec![meter(1, HEAT, &[swapped])]);
    let row = tab.row("00001001");
    let codes: Vec<CheckCode> = row.checks.iter().map(|check| check.code).collect();
    assert_eq!(codes, [CheckCode::SensorsSwapped, CheckCode::ClockOff]);
    assert!(row.alarms.is_empty());
    assert_eq!(row.temperatures.unwrap().return_pipe, Some(68.into()));
    assert_eq!(row.due_reading.as_ref().unwrap().shown, "3000 kWh");
    assert_eq!(MeterList::from_json(&tab.console.list().to_json()).unwrap().rows(), [row]);

    tab.bus().meters = vec![meter(1, HEAT, &["0406 A10F0000"])];
    tab.read(at("1"));
    let row = tab.row("00001001");
    assert_eq!((row.checks, row.temperatures), (vec![], None));
    assert_eq!(row.due_reading.unwrap().shown, "3000 kWh", "a dated value stays true");
}

#[test]
fn a_water_meter_has_no_pipe_temperatures() {
    let tab = after_reading(vec![meter(1, WATER, &["0413 01000000 025B 1100"])]);
    assert_eq!(tab.row("00001001").temperatures, None);
}
