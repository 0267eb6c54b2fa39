//! The verdict on the console's own traffic.

use crate::{
    meters::*,
    tab::{Tab, assert_has, at, unit},
};
use meterscope_bus::{
    Line,
    jobs::{Intent, Job, SiteChange, Tone},
    mbus::{Scan, Search},
    sim::demo_bus,
};
use meterscope_codec::{Conversation, Options, command::Draft, verdict::Verdict};

fn verdict(tab: &Tab) -> Verdict {
    let mut conversation = Conversation::new(Options::default());
    for entry in tab.page.log.borrow().iter() {
        conversation.push(entry.clone());
    }
    Verdict::of(&conversation)
}

#[track_caller]
fn assert_no_fault(tab: &Tab) {
    assert_eq!(verdict(tab).fault_count(), 0, "{:#?}", verdict(tab).lines());
}

#[track_caller]
fn set_up(tab: &Tab, draft: Draft) {
    let outcome = tab.send(Intent::SetUp(draft));
    assert_eq!(outcome.tone, Tone::Done, "{}", outcome.text);
}

#[test]
fn changes_of_address_are_no_faults() {
    let tab = Tab::on(mbus(vec![water(0x1001, 7, 1000), water(0x2002, 8, 2000)]));
    tab.read(at("8"));
    tab.read(at("7"));
    for address in [20, 21, 7] {
        set_up(&tab, Draft::new("set-primary-address").with("newAddress", address));
        assert_no_fault(&tab);
    }
    let addresses: Vec<String> = verdict(&tab).meters().iter().map(|row| row.address()).collect();
    assert_eq!(addresses, ["7", "8"]);

    for id in ["55667788", "00001001"] {
        set_up(&tab, Draft::new("set-id").with("id", id));
        assert_no_fault(&tab);
    }
}

#[test]
fn the_checks_before_a_swap_of_addresses_are_no_faults() {
    let tab = Tab::on(mbus(vec![water(0x1001, 7, 1000), water(0x2002, 8, 2000)]));
    tab.console.expect(&plan_of("Meter ID,Primary address\n00001001,8\n00002002,7")).unwrap();
    tab.run(Job::ReadAll);
    let outcome = tab.send(Intent::ChangeSite(SiteChange::PlannedAddresses));
    assert_has(&outcome.text, "2 meters got an address");
    assert_no_fault(&tab);
}

#[test]
fn commissioning_the_demo_bus_has_no_fault() {
    let tab = Tab::on(demo_bus(Line::at(2400)));
    tab.run(Job::Scan(Scan::secondary(Search::default())));
    let addresses: Vec<String> = verdict(&tab).meters().iter().map(|row| row.address()).collect();
    // The DHZ at 6 does not answer to wildcards.
    assert_eq!(addresses, ["0", "0", "1", "2", "3", "4", "5"]);
    tab.send(Intent::GiveAddresses);
    tab.run(Job::ReadAll);
    tab.run(Job::Scan(Scan::primary(0..=20, &[])));
    assert_no_fault(&tab);

    tab.read(at("77"));
    assert_has(&verdict(&tab).message(), "Address 77 answered none of 6 requests");
}

#[test]
fn a_meter_that_is_asked_by_both_its_addresses_is_one_meter() {
    let tab = Tab::on(mbus(vec![water(0x1001, 1, 1000), water(0x2002, 2, 2000)]));
    tab.run(Job::Scan(Scan::primary(1..=2, &[])));
    tab.bus().meters.pop();
    for _ in 0..3 {
        tab.run(Job::ReadAll);
    }
    assert_has(&verdict(&tab).message(), "Meter 2 (00002002) stopped answering");
    assert_eq!((verdict(&tab).causes().len(), verdict(&tab).meters().len()), (1, 2));
}

#[test]
fn reading_modbus_meters_again_and_again_has_no_fault() {
    let tab = Tab::on(demo_bus(Line::at(9600)));
    tab.page.line.set(Line::at(9600));
    for _ in 0..5 {
        for address in 2..=4 {
            tab.read(unit(address));
        }
    }
    assert_no_fault(&tab);
}
