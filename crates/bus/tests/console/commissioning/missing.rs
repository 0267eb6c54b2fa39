//! The search for missing meters that "Read all meters" offers.

use super::*;
use crate::{meters::water, tab::assert_has};
use meterscope_bus::jobs::NextStep;

fn read_once(meters: Vec<Meter>, plan: &[(u32, u8)]) -> Tab {
    let tab = Tab::on(mbus(meters));
    expect(&tab, plan);
    tab.run(Job::ReadAll);
    tab
}

#[test]
fn meters_at_other_rates_are_found_read_and_keep_their_rate() {
    let meters = vec![water(0x11, 1, 5), at_baud(300, water(0x12, 0, 6)), at_baud(9600, Meter::dhz(0x13, 8))];
    let tab = read_once(meters, &[(0x11, 1), (0x12, 2), (0x13, 3), (0x14, 4)]);
    assert_eq!(tab.outcome().unwrap().next, Some(NextStep::FindMissing(3)));
    assert_eq!(tab.console.activity(), Activity::Idle);
    assert!(tab.row("00000012").is_missing());

    let outcome = tab.run(Job::FindMissing);
    let found = "2 meters found and read: 00000013 (Flat 13) at 9600 baud, 00000012 (Flat 12) at 300 baud.";
    assert_has(&outcome.text, found);
    assert_has(&outcome.text, "Still missing: 00000014 (Flat 14).");
    assert_eq!(tab.card("00000012").unwrap(), "0.006 m³");
    assert_eq!((tab.page.line.get(), write_counts(&tab)), (Line::at(2400), vec![0, 0, 0]));

    let tab = reload(tab);
    assert_has(&tab.run(Job::ReadAll).text, "3 meters read. Not read, or only in part: 00000014.");
}

#[test]
fn a_meter_that_has_changed_its_rate_is_found_at_the_console_s_too() {
    let tab = site(vec![at_baud(300, water(0x11, 1, 5))], &[(0x11, 1)]);
    tab.bus().meters[0].line = Line::at(2400);
    assert_eq!(tab.run(Job::ReadAll).next, Some(NextStep::FindMissing(1)));
    assert_eq!(tab.run(Job::FindMissing).text, "1 meter found and read: 00000011 (Flat 11) at 2400 baud.");
    assert_eq!(tab.run(Job::ReadAll), Outcome::done("1 meter read."));
}

#[test]
fn an_unplug_ends_the_search_and_keeps_what_it_has_found() {
    let tab = read_once(vec![at_baud(9600, water(0x11, 1, 5))], &[(0x11, 1), (0x12, 2)]);
    tab.start(Job::FindMissing);
    work_until(&tab, |tab| !tab.row("00000011").is_missing());
    tab.unplug();
    tab.connect(PortKind::Adapter);
    assert_eq!(tab.console.activity(), Activity::Idle);
    let outcome = tab.outcome().unwrap();
    assert_has(&outcome.text, "The adapter was unplugged. 1 meter found and read");
    assert_eq!(outcome.next, Some(NextStep::FindMissing(1)));
}
