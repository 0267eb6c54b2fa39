//! "Apply planned addresses…"

use super::*;
use crate::{
    meters::{identity, water},
    tab::{assert_has, at},
};
use meterscope_bus::{
    jobs::{NextStep, Tone},
    site::Edit,
};
use meterscope_codec::Identity;

fn swap() -> Tab {
    site(vec![water(0x11, 1, 10), water(0x12, 2, 20)], &[(0x11, 2), (0x12, 1)])
}

#[test]
fn a_chain_a_ring_and_new_meters_get_their_addresses_at_their_own_rates() {
    let starts = [(0x11, 1), (0x12, 2), (0x21, 5), (0x22, 6), (0x23, 7), (0x31, 0), (0x32, 0), (0x41, 9)];
    let plan = [(0x11, 2), (0x12, 3), (0x21, 6), (0x22, 7), (0x23, 5), (0x31, 1), (0x32, 4), (0x41, 9)];
    let mut meters: Vec<Meter> = starts.iter().map(|&(id, address)| water(id, address, 1)).collect();
    meters[3].line = Line::at(300);
    meters[5].line = Line::at(9600);
    let tab = site(meters, &plan);
    assert!(ADDRESSES.applies_to(&tab.console.list()));

    let shown = preview(&tab, ADDRESSES);
    assert_eq!(changes(&shown)[..3], ["Flat 11: 1 → 2", "Flat 12: 2 → 3", "Flat 21: 5 → 6"]);
    assert_eq!((shown.changes.len(), shown.left_out.len(), shown.unchanged), (7, 0, 1));

    assert_eq!(apply(&tab, ADDRESSES), Outcome::done("7 meters got an address and answered at it."));
    assert_eq!(addresses(&tab), plan.map(|(_, address)| address));
    let expected = [
        "12: 2 → 3",
        "11: 1 → 2",
        "31: 0 → 1",
        "32: 0 → 4",
        "22: 6 → 250",
        "21: 5 → 6",
        "23: 7 → 5",
        "22: 250 → 7",
    ];
    assert_eq!(record(&tab), expected);
    assert!(!ADDRESSES.applies_to(&tab.console.list()));
    assert_eq!(tab.page.line.get(), Line::at(2400));
    assert_eq!(tab.run(Job::ReadAll), Outcome::done("8 meters read."));
}

#[test]
fn the_preview_says_why_each_meter_is_left_out() {
    let twin = Meter::new(Identity { manufacturer: 0x2C2D, ..identity(0x17) }, 27, vec![vec![1, 0x13, 1]]);
    let mut meters: Vec<Meter> = (2..=9).map(|number| water(0x10 + number, 10 + number as u8, 1)).collect();
    meters.extend([twin, water(0x99, 40, 1), water(0x2F, 28, 1)]);
    let plan = [(0x11, 1), (0x12, 2), (0x13, 2), (0x14, 40), (0x15, 14), (0x16, 0), (0x17, 7), (0x18, 8)];
    let tab = Tab::on(mbus(meters));
    expect(&tab, &plan);
    for address in ["17", "27", "40"] {
        tab.read(at(address));
    }
    tab.run(Job::ReadAll);

    let shown = preview(&tab, ADDRESSES);
    assert_eq!(changes(&shown), ["Flat 18: 18 → 8"]);
    let shared_id =
        "00000017: Another meter has the same ID, and the list does not say which gets address 7.";
    let expected = [
        "00000011: It was not found. Press Read all meters to look for it.",
        "00000012: Address 2 is also planned for 00000013 (Flat 13).",
        "00000013: Address 2 is also planned for 00000012 (Flat 12).",
        "00000016: It is planned at 0, and an address of its own is 1 to 250.",
        shared_id,
        shared_id,
        "00000014: Address 40 is held by 00000099, which stays there.",
        "00000015: Address 14 is held by 00000014 (Flat 14), which stays there.",
    ];
    assert_eq!(left_out(&shown), expected);
    apply(&tab, ADDRESSES);
    assert_eq!(record(&tab), ["18: 18 → 8"]);
    assert_eq!(write_counts(&tab).iter().sum::<usize>(), 1);
}

#[test]
fn unlisted_meters_keep_a_planned_and_a_spare_address_at_any_common_rate() {
    let tab = site(
        vec![water(0x11, 1, 1), water(0x12, 2, 1), water(0x13, 3, 1), water(0x14, 4, 1)],
        &[(0x11, 2), (0x12, 1), (0x13, 30), (0x14, 3)],
    );
    let strangers =
        [at_baud(300, water(0x91, 30, 1)), water(0x92, 250, 1), at_baud(9600, water(0x93, 249, 1))];
    tab.bus().meters.extend(strangers);

    let outcome = apply(&tab, ADDRESSES);
    assert_eq!(addresses(&tab), [2, 1, 3, 4, 30, 250, 249]);
    assert_eq!(record(&tab), ["11: 1 → 248", "12: 2 → 1", "11: 248 → 2"]);
    assert_has(&outcome.text, "2 meters got an address and answered at it. Still to do: 2 of 4.");
    assert_has(&outcome.text, "00000013 (Flat 13): Not sent. Address 30 is taken by meter 00000091.");
    assert_has(
        &outcome.text,
        "00000014 (Flat 14): Not sent, as 00000013 (Flat 13) may still have address 3.",
    );
}

#[test]
fn a_stale_list_is_put_right_by_the_bus() {
    let tab = site(vec![water(0x11, 1, 1), water(0x12, 2, 1)], &[(0x11, 5), (0x12, 6)]);
    tab.bus().meters[0].primary = 6;
    tab.bus().meters[1].primary = 5;
    assert_eq!(apply(&tab, ADDRESSES).tone, Tone::Done);
    assert_eq!(record(&tab), ["11: 6 → 250", "12: 5 → 6", "11: 250 → 5"]);
}

#[test]
fn a_locked_meter_holds_back_only_its_own_ring_and_the_parked_meter_returns() {
    let meters = vec![water(0x11, 1, 1), water(0x12, 2, 1).locked(), water(0x13, 3, 1), water(0x14, 4, 1)];
    let tab = site(meters, &[(0x11, 2), (0x12, 1), (0x13, 4), (0x14, 3)]);
    let outcome = apply(&tab, ADDRESSES);
    assert_eq!(addresses(&tab), [1, 2, 4, 3]);
    assert_eq!((outcome.tone, outcome.next), (Tone::Warning, Some(NextStep::GoOn(ADDRESSES))));
    assert_has(&outcome.text, "00000011 (Flat 11) is back at address 1.");
    assert_has(
        &outcome.text,
        "00000012 (Flat 12): The meter acknowledged the write, but answers with address 2.",
    );
    assert!(record(&tab).contains(&"12: 2 → 2?".into()));
}

#[test]
fn a_meter_that_has_gone_silent_is_not_written_to_and_keeps_its_address() {
    let tab = swap();
    tab.bus().meters[1].line = Line::at(1200);
    assert_has(&apply(&tab, ADDRESSES).text, "00000012 (Flat 12): It did not answer to its ID");
    assert_eq!(write_counts(&tab), [0, 0]);
    assert!(!tab.console.list().is_read(&tab.row("00000012")));
}

#[test]
fn after_an_unplug_nothing_is_sent_until_the_user_goes_on() {
    let tab = swap();
    start_until_write(&tab, ADDRESSES, 2);
    tab.unplug();
    let sent = tab.sent();
    tab.connect(PortKind::Adapter);
    tab.finish();
    assert_eq!((tab.sent(), tab.console.activity()), (sent, Activity::Idle));

    let outcome = tab.outcome().unwrap();
    assert_has(&outcome.text, "The adapter was unplugged. 0 meters got an address");
    assert_has(&outcome.text, "Still to do: 2 of 2. 00000011 (Flat 11) waits at the spare address 250.");
    assert_has(&outcome.text, "00000012 (Flat 12): The write may or may not have arrived");
    assert_eq!(outcome.next, Some(NextStep::GoOn(ADDRESSES)));
    assert!(!tab.console.list().is_read(&tab.row("00000012")));

    assert_has(
        &apply(&tab, ADDRESSES).text,
        "1 meter got an address and answered at it. 1 meter needed no write.",
    );
    assert_eq!((addresses(&tab), write_counts(&tab)), (vec![2, 1], vec![2, 1]));
    assert_eq!(record(&tab), ["11: 1 → 250", "12: 2 → ?", "12: 2 → 1", "11: 250 → 2"]);
}

#[test]
fn a_swap_is_finished_after_a_stop_or_a_reload_at_any_write() {
    for writes in 1..=3 {
        let stopped = swap();
        start_until_write(&stopped, ADDRESSES, writes);
        stopped.console.stop();
        stopped.finish();
        // The write that was out is seen through, and no other follows.
        assert_eq!(record(&stopped), ["11: 1 → 250", "12: 2 → 1", "11: 250 → 2"][..writes]);
        assert_has(&stopped.outcome().unwrap().text, "Stopped.");

        let interrupted = swap();
        start_until_write(&interrupted, ADDRESSES, writes);
        for tab in [stopped, reload(interrupted)] {
            assert_eq!(apply(&tab, ADDRESSES).tone, Tone::Done);
            assert_eq!((addresses(&tab), write_counts(&tab)), (vec![2, 1], vec![2, 1]));
            assert_eq!(tab.row("00000011").seen_address(), Some(2));
            assert_eq!(tab.row("00000012").seen_address(), Some(1));
        }
    }
}

#[test]
fn each_documented_device_takes_its_planned_address() {
    let meters = vec![
        water(0x11, 0, 1),
        Meter::ecs(0x12, 4, true),
        Meter::conto(0x13, 5),
        Meter::dhz(0x14, 6),
        Meter::energycam(0x15, 0, false, 0),
    ];
    let plan = [(0x11, 101), (0x12, 102), (0x13, 103), (0x14, 104), (0x15, 105)];
    let tab = Tab::on(mbus(meters));
    expect(&tab, &plan);
    tab.run(Job::ReadAll);
    assert_eq!(apply(&tab, ADDRESSES), Outcome::done("5 meters got an address and answered at it."));
    assert_eq!(addresses(&tab), [101, 102, 103, 104, 105]);
}

#[test]
fn removing_a_meter_withdraws_the_question() {
    let tab = swap();
    preview(&tab, ADDRESSES);
    tab.edit(Edit::Remove(vec![tab.row("00000011").key]));
    tab.console.confirm();
    tab.finish();
    assert_eq!(write_counts(&tab), [0, 0]);
}

#[test]
fn two_hundred_meters_are_renumbered_in_reverse() {
    let id = |address: u8| u32::from_str_radix(&format!("7{address:03}"), 16).unwrap();
    let plan: Vec<(u32, u8)> = (1..=200).map(|address| (id(address), 201 - address)).collect();
    let tab = site((1..=200).map(|address| water(id(address), address, 1)).collect(), &plan);
    let began = tab.bus().now();
    assert_eq!(apply(&tab, ADDRESSES).text, "200 meters got an address and answered at it.");
    assert_eq!(addresses(&tab), (1..=200).rev().collect::<Vec<u8>>());
    assert_eq!(record(&tab).len(), 300);
    println!("300 writes took {:?} on the bus's clock", tab.bus().now() - began);
}

#[test]
fn free_addresses_are_not_for_meters_that_have_a_planned_one() {
    let meters = vec![water(0x11, 5, 1), water(0x12, 5, 1), water(0x13, 0, 1)];
    let tab = site(meters, &[(0x11, 7), (0x12, 5)]);
    tab.read(at("0"));
    assert_eq!(changes(&preview(&tab, SiteChange::FreeAddresses)), [": 0 → 1"]);
}

#[test]
fn the_last_address_of_a_meter_that_is_not_found_is_given_away_only_with_a_warning() {
    let tab = site(vec![water(0x11, 5, 1), water(0x12, 6, 1)], &[(0x11, 9), (0x12, 5)]);
    tab.bus().meters.remove(0);
    tab.run(Job::Scan(meterscope_bus::mbus::Scan::primary(5..=6, &[])));
    preview(&tab, ADDRESSES);
    assert_has(&tab.console.pending_write().unwrap().warnings[0], "was last seen at address 5");
}
