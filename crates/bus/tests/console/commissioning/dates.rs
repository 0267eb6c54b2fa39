//! "Set all clocks…" and "Set due date…"

use super::*;
use crate::{
    meters::identity,
    tab::{assert_has, at},
};
use meterscope_bus::jobs::{NextStep, Tone};
use meterscope_codec::{DateTime, hex};

/// 2016-03-09 10:20
const OLD_CLOCK: &str = "046D 142A0923";
/// The last due date was 2026-12-31, and the next is 2027-12-31.
const END_OF_YEAR: &str = "426C 5F3C 42EC7E 7F3C";

/// A water meter for each of `records`, with the IDs 11, 12, … at the addresses 1, 2, …
fn site_with(records: &[&str]) -> Tab {
    let meter = |(index, records): (usize, &&str)| {
        let telegrams = ["0413 07000000", records].map(|text| hex::parse(text).unwrap());
        Meter::new(identity(0x11 + index as u32), 1 + index as u8, telegrams.into())
    };
    let meters: Vec<Meter> = records.iter().enumerate().map(meter).collect();
    let plan: Vec<(u32, u8)> = meters.iter().map(|meter| (meter.identity.id, meter.primary)).collect();
    site(meters, &plan)
}

fn lock(tab: &Tab, index: usize) {
    let meter = tab.bus().meters.remove(index);
    tab.bus().meters.insert(index, meter.locked());
}

fn mid_year() -> SiteChange {
    SiteChange::DueDate("2027-06-30".parse().unwrap())
}

fn writes_of(tab: &Tab, index: usize) -> Vec<String> {
    tab.bus().meters[index].writes.iter().map(|write| hex::spaced(write)).collect()
}

#[test]
fn each_clock_gets_the_time_of_its_own_write() {
    let tab = site_with(&[OLD_CLOCK; 14]);
    for meter in &mut tab.bus().meters[3..7] {
        meter.line = Line::at(300);
    }
    tab.run(Job::ReadAll);
    tab.run(Job::FindMissing);
    assert_eq!(
        changes(&preview(&tab, SiteChange::Clocks))[0],
        "Flat 11: 2016-03-09 10:20:00 → the present time"
    );
    tab.page.browser.wait(3600);
    tab.console.confirm();

    let mut times = Vec::new();
    work_until(&tab, |tab| {
        let writes: usize = write_counts(tab).iter().sum();
        times.resize(writes, tab.page.now());
        false
    });
    assert_eq!(tab.outcome().unwrap(), Outcome::done("14 meters got the time and read it back."));
    assert!(times[13].to_unix() - times[0].to_unix() > 70);
    for (write, time) in tab.console.list().writes().iter().zip(times) {
        let lag = time.to_unix() - write.after.parse::<DateTime>().unwrap().to_unix();
        assert!((-1..=61).contains(&lag) && write.confirmed && write.what == "Clock", "{write:?} at {time}");
    }
    assert_eq!(preview(&tab, SiteChange::Clocks).unchanged, 14);
}

#[test]
fn a_clock_that_is_not_set_is_written_and_one_that_ignores_the_write_does_not_count() {
    let tab = site_with(&["046D 00000000", OLD_CLOCK, "023B 0000"]);
    lock(&tab, 1);
    let shown = preview(&tab, SiteChange::Clocks);
    assert_eq!(shown.changes.len(), 2);
    assert_eq!(left_out(&shown), ["00000013: It sends no clock, so a new time could not be read back."]);

    let outcome = apply(&tab, SiteChange::Clocks);
    assert_has(&outcome.text, "1 meter got the time and read it back. Still to do: 1 of 2.");
    assert_has(&outcome.text, "00000012 (Flat 12): The meter did not take the time");
    assert_eq!(write_counts(&tab), [1, 0, 0]);
    assert_eq!(record(&tab)[1], "12: 2016-03-09 10:20:00 → 2016-03-09 10:20:00?");
}

#[test]
fn a_profile_s_own_command_sets_its_device_s_clock() {
    let tab = Tab::on(mbus(vec![Meter::energycam(0x15, 3, false, 0)]));
    tab.read(at("3"));
    assert_eq!(apply(&tab, SiteChange::Clocks), Outcome::done("1 meter got the time and read it back."));
    assert_eq!(tab.console.list().writes()[0].what, "Set time");
}

#[test]
fn the_due_date_is_written_in_the_form_that_each_meter_sends() {
    let records =
        [END_OF_YEAR, "02EC7E 7F3C", "42EC7E FFFC", "42EC7E FFFF", "426C 5F3C", "42EC7E 7E36", END_OF_YEAR];
    let tab = site_with(&records);
    lock(&tab, 6);
    let shown = preview(&tab, mid_year());
    assert_eq!(changes(&shown)[0], "Flat 11: 2027-12-31 → 2027-06-30");
    assert_eq!((shown.changes.len(), shown.unchanged), (5, 1));
    assert_has(&left_out(&shown)[0], "00000015: It does not send its next due date");
    let question = tab.console.pending_write().unwrap();
    assert!(question.is_dangerous && question.warnings[0].contains("billing period"));

    let outcome = apply(&tab, mid_year());
    let written: Vec<String> = (0..records.len()).map(|index| writes_of(&tab, index).concat()).collect();
    let usual = "51 42 EC 7E 7E 36";
    assert_eq!(written, [usual, "51 02 EC 7E 7E 36", "51 42 EC 7E FE F6", usual, "", "", ""]);
    assert_has(&outcome.text, "4 meters got the due date and read it back. Still to do: 1 of 5.");
    assert_has(
        &outcome.text,
        "00000017 (Flat 17): The meter did not take the due date: its next one is 2027-12-31.",
    );
    assert_eq!(record(&tab)[0], "11: 2027-12-31 → 2027-06-30");
    assert_eq!(record(&tab)[4], "17: 2027-12-31 → 2027-12-31?");
    assert_eq!(changes(&preview(&tab, mid_year())), ["Flat 17: 2027-12-31 → 2027-06-30"]);
}

#[test]
fn a_due_date_must_come_within_a_year() {
    let now: DateTime = "2027-03-10 14:00".parse().unwrap();
    for bad in ["", "30.6.", "2027-03-10", "2026-12-31", "2028-03-11", "2028-02-29", "2027-06-31"] {
        assert!(SiteChange::due_date(bad, now).is_err(), "{bad}");
    }
    for good in ["2027-03-11", "2028-03-10"] {
        assert_eq!(SiteChange::due_date(good, now), Ok(SiteChange::DueDate(good.parse().unwrap())));
    }
    assert_eq!(SiteChange::usual_due_date(now), "2027-12-31");
    assert_eq!(SiteChange::usual_due_date("2027-12-31 09:00".parse().unwrap()), "2028-12-31");

    let tab = site_with(&[END_OF_YEAR]);
    let past = SiteChange::DueDate("2026-12-31".parse().unwrap());
    assert_eq!(tab.send(Intent::ChangeSite(past)).tone, Tone::Error);
    assert_eq!(write_counts(&tab), [0]);
}

#[test]
fn a_meter_that_was_exchanged_after_the_preview_gets_nothing() {
    for change in [SiteChange::Clocks, mid_year()] {
        let tab = site_with(&[&format!("{OLD_CLOCK} {END_OF_YEAR}")]);
        preview(&tab, change);
        tab.bus().meters[0].identity.id = 0x77;
        tab.console.confirm();
        tab.finish();
        assert_has(&tab.outcome().unwrap().text, "Still to do: 1 of 1.");
        assert_eq!(write_counts(&tab), [0]);
    }
}

#[test]
fn going_on_after_an_unplug_or_a_reload_writes_each_meter_once() {
    for change in [SiteChange::Clocks, mid_year()] {
        for is_reloaded in [false, true] {
            let mut tab = site_with(&[format!("{OLD_CLOCK} {END_OF_YEAR}").as_str(); 3]);
            start_until_write(&tab, change, 2);
            if is_reloaded {
                tab = reload(tab);
            } else {
                tab.unplug();
                tab.connect(PortKind::Adapter);
                let outcome = tab.outcome().unwrap();
                assert_has(&outcome.text, "Still to do: 2 of 3.");
                assert_eq!(outcome.next, Some(NextStep::GoOn(change)));
            }
            tab.finish();
            assert_eq!(write_counts(&tab), [1, 1, 0]);
            assert_eq!(preview(&tab, change).unchanged, 1);

            assert_has(&apply(&tab, change).text, "read it back. 1 meter needed no write.");
            assert_eq!(write_counts(&tab), [1, 1, 1]);
        }
    }
}

#[test]
fn a_due_date_that_is_typed_as_a_frame_takes_more_than_a_click() {
    let tab = Tab::on(mbus(vec![crate::meters::water(0x11, 1, 1)]));
    let frame = meterscope_codec::mbus::encode::long(0x53, 1, 0x51, &[0x42, 0xEC, 0x7E, 0x7F, 0x3C]).unwrap();
    let draft = meterscope_codec::command::Draft::of(
        &meterscope_codec::Conversation::read(&meterscope_codec::hex::spaced(&frame), Default::default())
            .frame(0)
            .unwrap(),
    );
    tab.console.propose("here", Intent::Frame(draft));
    assert!(tab.console.pending_write().unwrap().is_dangerous);
}
