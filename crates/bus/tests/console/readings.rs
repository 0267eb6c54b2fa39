//! What is listed is what the meter said.

use crate::{
    meters::*,
    tab::{Tab, assert_has, at, unit},
};
use meterscope_bus::{
    Line,
    jobs::{Intent, Job, Next, Tone},
    modbus::Server,
    radio::{Mode, Stick},
    sim::{Meter, Radio, Transmitter, demo_bus},
    site::Edit,
};
use meterscope_codec::{
    Identity, Protocol,
    modbus::{Framing, Table},
};

fn read_input(tab: &Tab, address: &str) {
    let draft = Server { framing: Framing::Rtu, unit: 1 }.read_draft(Table::Input, address, "2");
    assert_eq!(tab.send(Intent::Frame(draft)).tone, Tone::Done);
}

#[test]
fn only_a_read_of_the_main_reading_replaces_it() {
    let tab = Tab::on(modbus(vec![server(1, sdm630(800.5, 1))]));
    tab.read(unit(1));
    let first = tab.row("Unit 1").reading;
    tab.bus().servers = vec![server(1, sdm630(801.5, 1))];
    for other in ["74", "346", "0"] {
        read_input(&tab, other);
        assert_eq!(tab.row("Unit 1").reading, first, "register {other}");
        assert_eq!(tab.card("Unit 1").unwrap(), "800.5 kWh");
        assert!(tab.console.replies(unit(1)).is_some());
    }
    read_input(&tab, "72");
    assert_eq!(tab.lines(), ["Unit 1: 801.5 kWh"]);
    assert_eq!(tab.card("Unit 1").unwrap(), "801.5 kWh");
}

#[test]
fn a_profile_that_does_not_fit_gives_no_reading_and_can_be_taken_back() {
    let tab = Tab::on(modbus(vec![server(1, sdm630(800.5, 1))]));
    tab.read(unit(1));
    let library = tab.page.options.borrow().library.clone();
    let other = library.catalogue().find(|entry| entry.name.contains("EM300")).unwrap().id.clone();
    tab.console.pick_profile(Some(other));
    assert_eq!(tab.lines(), ["Unit 1 (not read)"]);
    assert_eq!(tab.card("Unit 1"), None);
    tab.console.pick_profile(None);
    assert_eq!(tab.lines(), ["Unit 1: 800.5 kWh"]);
}

#[test]
fn a_meter_that_gives_no_valid_value_does_not_look_read() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 5000), water(0x1002, 2, 6000)]));
    tab.read(at("1"));
    tab.read(at("2"));
    tab.bus().meters[0] = faulty_water(0x1001, 1);
    let outcome = tab.run(Job::ReadAll);
    assert_eq!(outcome.tone, Tone::Warning);
    assert_eq!(outcome.text, "1 meter read. Not read, or only in part: 00001001.");
    assert_eq!(tab.lines(), ["00001001: 5.000 m³ (not read)", "00001002: 6.000 m³"]);
    assert_eq!(tab.card("00001001"), None);
    assert_has(&tab.report("Meters", None)[0], "the last read failed");
    assert_eq!(tab.read(at("1")).tone, Tone::Warning);
}

#[test]
fn a_stored_value_does_not_stand_in_for_an_invalid_one() {
    let tab = Tab::on(mbus(vec![faulty_water(0x1001, 1)]));
    assert_has(&tab.read(at("1")).text, "no valid value");
    assert_eq!(tab.lines(), ["00001001 (not read)"]);
}

#[test]
fn a_silent_meter_keeps_its_reading_as_an_earlier_one() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 5000)]));
    tab.read(at("1"));
    let reading = tab.row("00001001").reading;
    tab.bus().meters.clear();
    assert_eq!(tab.read(at("1")).tone, Tone::Error);
    assert_eq!(tab.lines(), ["00001001: 5.000 m³ (not read)"]);
    assert_eq!(tab.row("00001001").reading, reading);
    assert_eq!(tab.card("00001001"), None);
}

#[test]
fn all_that_a_device_has_gives_the_reading_of_its_standard_frame() {
    let tab = Tab::on(demo_bus(Line::at(2400)));
    let library = tab.page.options.borrow().library.clone();
    let mut tried = 0;
    for address in ["3", "4", "5", "6"] {
        tab.read(at(address));
        let row = tab.console.list().row_at(at(address)).unwrap().clone();
        let profile = tab.console.profile(at(address), &library).unwrap();
        if !profile.commands_on(at(address)).any(|command| command.everything) {
            continue;
        }
        tried += 1;
        assert_has(&tab.run(Job::ReadEverything).text, "Everything was read");
        let (before, after) = (row.reading.clone().unwrap(), tab.row(&row.title()).reading.unwrap());
        assert_eq!((&after.name, &after.shown), (&before.name, &before.shown), "address {address}");
        assert!(after.time > before.time);
        assert_eq!(tab.card(&row.title()), Some(after.shown));
    }
    assert!(tried >= 2);
}

#[test]
fn another_meter_at_the_address_is_named_and_offered_as_the_replacement() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 5000)]));
    tab.read(at("1"));
    let old = tab.row("00001001").key;
    tab.edit(Edit::Label(old, "Cellar".into()));
    tab.bus().meters = vec![water(0x2002, 1, 12)];
    let outcome = tab.run(Job::Read);
    assert_eq!(outcome.tone, Tone::Warning);
    assert_has(&outcome.text, "it is SIM water 00002002, not SIM water 00001001");
    let new = tab.row("00002002").key;
    assert_eq!(outcome.next, Some(Next::Replace { old, new }));
    tab.edit(Edit::Replace { old, new });
    assert_eq!(tab.lines(), ["00001001: 5.000 m³ (replaced)", "00002002: 0.012 m³"]);
    assert_eq!(tab.row("00002002").label, "Cellar");
}

#[test]
fn a_profile_picked_for_one_device_does_not_pass_to_the_next() {
    let tab = Tab::on(modbus(vec![server(1, controller())]));
    tab.read(unit(1));
    let library = tab.page.options.borrow().library.clone();
    let other = library.catalogue().find(|entry| entry.name.contains("EM300")).unwrap().id.clone();
    tab.console.pick_profile(Some(other));
    tab.bus().servers = vec![server(1, sdm630(77.5, 1))];
    tab.run(Job::Read);
    let row = tab.row("Unit 1");
    assert_eq!((row.model.as_str(), row.profile), ("Eastron SDM630", None));
    assert_eq!(tab.card("Unit 1").unwrap(), "77.5 kWh");
}

#[test]
fn a_meter_is_looked_for_at_other_settings_and_no_other_will_do() {
    let mut slow = water(0x1002, 2, 6000);
    slow.line = Line::at(300);
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 5000), slow]));
    assert_eq!(tab.read(at("00001002")).tone, Tone::Error);
    assert_eq!(tab.run(Job::FindChosen).tone, Tone::Done);
    assert_eq!(tab.lines(), ["00001002: 6.000 m³"]);
    assert_eq!(tab.page.line.get().baud, 300);
}

fn walk_by(tab: &Tab, transmitters: Vec<Transmitter>) {
    let stick = Stick::ALL[0];
    tab.page.protocol.set(Protocol::Wmbus);
    let radio = Radio::new(stick, transmitters, tab.bus().now());
    tab.bus().plug_in(Some(radio));
    tab.start(Job::Receive(stick, Mode::T1AndC1));
    tab.work_for(60);
    tab.console.stop();
    tab.finish();
}

fn expect(tab: &Tab, ids: &str) {
    let plan = plan_of(ids);
    tab.console.expect(&plan).unwrap();
}

#[test]
fn a_status_telegram_does_not_renew_the_last_rounds_reading() {
    let tab = Tab::on(mbus(Vec::new()));
    expect(&tab, "id\n00003003");
    let meter = identity(0x3003);
    walk_by(&tab, vec![Transmitter::new(meter, "7A 01 00 0000 0413 39300000")]);
    assert_eq!(tab.lines(), ["00003003: 12.345 m³"]);
    tab.edit(Edit::BeginVisit);
    walk_by(&tab, vec![Transmitter::new(meter, "7A 01 00 0000 01FD17 00")]);
    assert_eq!(tab.lines(), ["00003003: 12.345 m³ (not read)"]);
    assert_eq!(tab.card("00003003"), None);
}

#[test]
fn two_makers_meters_with_one_planned_id_are_shown_as_a_clash() {
    let tab = Tab::on(mbus(Vec::new()));
    expect(&tab, "id\n00003003");
    let other = Identity { manufacturer: 0x2C2D, ..identity(0x3003) };
    let senders =
        [identity(0x3003), other].map(|meter| Transmitter::new(meter, "7A 01 00 0000 0413 39300000"));
    walk_by(&tab, senders.into());
    assert_eq!(tab.lines(), ["00003003: 12.345 m³ (same ID as another meter)"; 2]);
}

#[test]
fn a_multi_telegram_readout_is_kept_whole() {
    let telegrams = vec![vec![0x04, 0x13, 1, 0, 0, 0], vec![0x44, 0x13, 2, 0, 0, 0]];
    let tab = Tab::on(mbus(vec![Meter::new(identity(0x1001), 1, telegrams)]));
    tab.read(at("1"));
    let reloaded = tab.another();
    let conversation = reloaded.row("00001001").readout().unwrap().conversation(&Default::default());
    let values: Vec<String> = conversation
        .frames()
        .flat_map(|frame| {
            frame.records().iter().map(|record| record.value.friendly_text(record.unit())).collect::<Vec<_>>()
        })
        .filter(|value| value.contains("m³"))
        .collect();
    assert_eq!(values, ["0.001 m³", "0.002 m³"]);
    assert_eq!(reloaded.card("00001001").unwrap(), "0.001 m³");
}
