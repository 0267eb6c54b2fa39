//! Our doubts about a meter's values, and the meters that must raise none.

use crate::support::*;
use meterscope_codec::{CheckCode, Overview, ReadTime};

const HEAT: u8 = 0x04;
const HEAT_IN_FLOW_PIPE: u8 = 0x0C;
const COOLING: u8 = 0x0A;
const HEAT_AND_COOLING: u8 = 0x0D;
const WATER: u8 = 0x07;
const GAS: u8 = 0x03;
const ELECTRICITY: u8 = 0x02;
const NONE: [&str; 0] = [];

fn telegram(medium: u8, records: &str) -> String {
    reply_from(&format!("11 22 33 44 24 40 01 {medium:02X}"), records)
}

/// The codes that `decode` gives for the last frame of `text`.
fn codes_in(text: &str) -> Vec<String> {
    let result = api(&read(text));
    let checks = result["frames"].as_array().unwrap().last().unwrap()["checks"].as_array().unwrap();
    checks.iter().map(|check| check["code"].as_str().unwrap().into()).collect()
}

fn checks(medium: u8, records: &str) -> Vec<String> {
    codes_in(&telegram(medium, records))
}

fn two_bytes(number: i16) -> String {
    format!("{:04X}", number.swap_bytes())
}

/// 4,000 kWh, the flow in l/h, and the temperatures in °C.
fn pipes(flow: i16, flow_pipe: i16, return_pipe: i16) -> String {
    format!(
        "0406 A00F0000 023B {} 025B {} 025F {}",
        two_bytes(flow),
        two_bytes(flow_pipe),
        two_bytes(return_pipe)
    )
}

/// One record for each phase, by the standard's extension. `vif` announces a further VIFE.
fn phases(vif: &str, values: [i16; 3]) -> String {
    (1..).zip(values).map(|(phase, value)| format!("02 {vif} FC {phase:02X} {} ", two_bytes(value))).collect()
}

const VOLTS: &str = "FD C9";
const AMPS: &str = "FD DC";
const WATTS: &str = "AB";

#[test]
fn swapped_sensors_need_flow_and_a_clear_difference() {
    assert_eq!(checks(HEAT, &pipes(300, 41, 68)), ["sensors-swapped"]);
    assert_eq!(checks(HEAT_IN_FLOW_PIPE, &pipes(300, 28, 33)), ["sensors-swapped"]);
    assert_eq!(checks(COOLING, &pipes(300, 13, 7)), ["sensors-swapped"]);

    assert_eq!(checks(HEAT, &pipes(300, 68, 41)), NONE);
    assert_eq!(checks(HEAT, &pipes(0, 24, 39)), NONE);
    assert_eq!(checks(HEAT, &pipes(300, 40, 42)), NONE);
    assert_eq!(checks(HEAT, &pipes(300, 0, 42)), NONE);
    assert_eq!(checks(WATER, &pipes(300, 41, 68)), NONE);
}

#[test]
fn a_meter_that_cools_raises_nothing() {
    let cooling = pipes(300, 7, 13);
    assert_eq!(checks(COOLING, &cooling), NONE);
    assert_eq!(checks(HEAT_AND_COOLING, &cooling), NONE);
    assert_eq!(checks(HEAT, &format!("{cooling} 04863C 20000000")), NONE);
    assert_eq!(checks(HEAT, &format!("{cooling} 841006 20000000")), NONE);
    // A tariff excuses only cold water.
    assert_eq!(checks(HEAT, &format!("{} 841006 20000000", pipes(300, 41, 68))), ["sensors-swapped"]);
}

#[test]
fn stored_values_extremes_and_subunits_are_no_evidence() {
    assert_eq!(checks(HEAT, "023B 2C01 425B 2900 425F 4400"), NONE);
    assert_eq!(checks(HEAT, "023B 2C01 225B 2900 125F 4400"), NONE);
    assert_eq!(checks(WATER, "0413 01000000 223B 00FF 82403B 00FF"), NONE);
}

#[test]
fn a_negative_flow_is_doubted_unless_it_is_the_sway_of_standing_water() {
    assert_eq!(checks(WATER, "0413 01000000 023B 88FF"), ["reverse-flow"]);
    assert_eq!(checks(WATER, "0413 01000000 0B3B 2001F0"), ["reverse-flow"]);
    assert_eq!(checks(HEAT, &pipes(-300, 68, 41)), ["reverse-flow"]);
    assert_eq!(checks(WATER, "0413 01000000 023B FDFF"), NONE);
    assert_eq!(checks(GAS, "0413 01000000 023B 88FF"), NONE);
}

#[test]
fn no_flow_needs_a_warm_return_pipe() {
    assert_eq!(checks(HEAT, &pipes(0, 72, 44)), ["no-flow"]);
    assert_eq!(checks(HEAT, &pipes(0, 21, 22)), NONE);
    assert_eq!(checks(HEAT, &pipes(0, 66, 24)), NONE);
    assert_eq!(checks(HEAT, &pipes(0, 60, 55)), NONE);
    // The flow is only too small for its steps.
    assert_eq!(checks(HEAT, &format!("{} 022B 1400", pipes(0, 72, 44))), NONE);
    assert_eq!(checks(WATER, "0413 01000000 023B 0000"), NONE);
}

/// 2015-06-10 08:30.
const CLOCK: &str = "0413 01000000 046D 1E08EA16";

#[test]
fn the_clock_is_checked_only_against_a_known_time() {
    let reply = telegram(WATER, CLOCK);
    for undated in ["", "08:30:00 ", "1970-01-01 00:04:10 "] {
        assert_eq!(codes_in(&format!("{undated}RX {reply}")), NONE, "{undated}");
    }
    for dated in ["2026-06-12 09:00:00.120", "2026-06-12T09:00:00Z", "12.06.2026 09:00:00", "1781254800.000"]
    {
        assert_eq!(codes_in(&format!("{dated} RX {reply}")), ["clock-off"], "{dated}");
    }
    // The log may be in another time zone.
    assert_eq!(codes_in(&format!("2015-06-10 20:30:00 RX {reply}")), NONE);
}

#[test]
fn a_clock_on_winter_time_is_right() {
    let at = |records: &str, time: &str| {
        let read_time = ReadTime::Local(time.parse().unwrap());
        let overview = Overview::read_at(&[frame(&telegram(WATER, records))], Some(read_time)).unwrap();
        overview.checks.first().map(|check| check.message.clone()).unwrap_or_default()
    };
    assert_eq!(at(CLOCK, "2015-06-10 10:40"), "");
    assert!(at(CLOCK, "2026-06-12 09:00").contains("about 11 years behind"));
    assert!(at(CLOCK, "2015-06-07 08:30").contains("about 3 days ahead of"));
    assert!(at(CLOCK, "2015-06-10 14:30").contains("about 6 hours behind"));
    assert!(at("046D 9E08EA16", "2015-06-10 08:30").contains("no valid time"));
    assert_eq!(at("026C EA16", "2026-06-12 09:00"), "");
}

#[test]
fn a_due_date_is_missed_only_in_a_meter_that_is_in_use() {
    let in_use = "0413 50C30000 4413 00000000";
    assert_eq!(checks(WATER, &format!("{in_use} 426C 0000")), ["no-due-date"]);
    assert_eq!(checks(WATER, &format!("{in_use} 426C FFFF")), ["no-due-date"]);

    assert_eq!(checks(WATER, in_use), NONE);
    assert_eq!(checks(WATER, &format!("{in_use} 426C 3F3C")), NONE);
    assert_eq!(checks(WATER, &format!("{in_use} 426C FFFC")), NONE, "every 31 December");
    assert_eq!(checks(WATER, &format!("{in_use} 426C 0000 42EC7E 5F3C")), NONE, "the next one is set");
    assert_eq!(checks(WATER, &format!("{in_use} 426C 0000 0223 5A00")), NONE, "90 days old");
    assert_eq!(checks(WATER, "0413 28000000 426C 0000"), NONE, "new");
}

#[test]
fn a_phase_is_missed_unless_the_supply_has_only_one() {
    assert_eq!(checks(ELECTRICITY, &phases(VOLTS, [231, 0, 229])), ["phase-missing"]);
    assert_eq!(checks(ELECTRICITY, &phases(VOLTS, [231, 232, 64])), ["phase-missing"]);
    let one_voltage = phases(VOLTS, [231, 0, 0]);
    assert_eq!(checks(ELECTRICITY, &(one_voltage.clone() + &phases(AMPS, [4, 4, 4]))), ["phase-missing"]);

    assert_eq!(checks(ELECTRICITY, &(one_voltage + &phases(AMPS, [4, 0, 0]))), NONE);
    assert_eq!(checks(ELECTRICITY, &phases(VOLTS, [231, 207, 240])), NONE);
    assert_eq!(checks(ELECTRICITY, &phases(VOLTS, [0, 0, 0])), NONE);
}

#[test]
fn a_house_that_feeds_in_has_no_reversed_phase() {
    let machine = phases(WATTS, [1500, -1450, 1600]);
    assert_eq!(checks(ELECTRICITY, &machine), ["phase-reversed"]);

    assert_eq!(checks(ELECTRICITY, &format!("{machine} 04863C 20000000")), NONE);
    assert_eq!(checks(ELECTRICITY, &phases(WATTS, [-1500, -1450, -1600])), NONE);
    assert_eq!(checks(ELECTRICITY, &phases(WATTS, [-1500, -1450, 1600])), NONE);
    assert_eq!(checks(ELECTRICITY, &phases(WATTS, [-2800, 240, 310])), NONE);
    let uneven = phases(WATTS, [-400, 300, 500]);
    assert_eq!(checks(ELECTRICITY, &uneven), NONE);
    assert_eq!(checks(ELECTRICITY, &format!("{uneven} 04863C 00000000")), ["phase-reversed"]);
    assert_eq!(checks(ELECTRICITY, &phases(WATTS, [-9, 11, 8])), NONE);
}

#[test]
fn a_modbus_meter_is_checked_by_its_profile() {
    let rtu = |digits: &str| {
        let mut frame = bytes(digits);
        frame.extend(crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&frame).to_le_bytes());
        meterscope_codec::hex::spaced(&frame)
    };
    let exchange = format!("{}\n{}", rtu("01 04 0000 0006"), rtu("01 04 0C 43660000 43670000 00000000"));
    let reply = read_as("eastron-sdm630", &exchange).frame(1).unwrap();
    let checks = reply.overview().unwrap().checks;
    assert_eq!(checks[0].code, CheckCode::PhaseMissing);
    assert!(checks[0].message.contains("on L3"), "{checks:?}");
}

#[test]
fn values_in_different_telegrams_of_a_readout_count_together() {
    let frames = [frame(&telegram(HEAT, "023B 2C01 1F")), frame(&telegram(HEAT, "025B 2900 025F 4400"))];
    let overview = Overview::of(&frames).unwrap();
    assert_eq!(overview.checks[0].code, CheckCode::SensorsSwapped);
    assert!(overview.alarms.is_empty());
}

#[test]
fn a_damaged_frame_raises_nothing() {
    let damaged = telegram(HEAT, &pipes(300, 41, 68)).replacen("A0 0F", "A1 0F", 1);
    assert_eq!(codes_in(&damaged), NONE);
}

#[test]
fn a_stored_code_is_its_id() {
    for code in CheckCode::ALL {
        assert_eq!(serde_json::to_value(code).unwrap(), code.id());
    }
}
