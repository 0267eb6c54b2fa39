//! The list that the demo starts with.

use crate::tab::Tab;
use meterscope_bus::{
    Line,
    jobs::{FIRST_SITE, Intent, Job, PortKind, SiteChange},
    sim::demo_bus,
    site::{Edit, Row},
};

fn in_the_demo() -> Tab {
    let tab = Tab::on(demo_bus(Line::at(2400)));
    enter_demo(&tab);
    tab
}

fn enter_demo(tab: &Tab) {
    tab.disconnect();
    tab.connect(PortKind::Demo);
    tab.console.list_demo_meters();
    tab.console.restore_demo_bus(&mut tab.bus());
}

#[test]
fn the_demo_lists_each_of_its_meters_without_sending() {
    let tab = in_the_demo();
    let list = tab.console.list().clone();
    let devices = tab.bus().meters.len();
    assert_eq!(list.rows().len(), devices + tab.bus().servers.len());
    assert!(list.rows().iter().all(|row| !row.label.is_empty() && row.reading.is_none()));
    assert_eq!(list.rows().iter().filter_map(Row::unmet_planned_address).collect::<Vec<_>>(), [7, 8]);
    assert!(!list.can_undo_import());
    assert_eq!(tab.sent(), 0);
}

#[test]
fn the_listed_meters_are_those_on_the_demo_bus() {
    let tab = in_the_demo();
    assert_eq!(tab.run(Job::ReadAll).text, "8 meters read.");
    assert_eq!(tab.console.list().tally().meters, 12);
    assert!(tab.row("26041101").due_reading.is_some());
}

#[test]
fn what_the_user_has_changed_in_the_demo_stays() {
    let tab = in_the_demo();
    tab.edit(Edit::Label(tab.row("26041101").key, "Kitchen".into()));
    tab.edit(Edit::Remove(vec![tab.row("30100655").key]));
    let again = tab.another();
    enter_demo(&again);
    assert_eq!(again.row("26041101").label, "Kitchen");
    assert_eq!(again.console.list().rows().len(), 11);
}

#[test]
fn a_new_demo_bus_has_its_meters_at_the_addresses_that_they_were_given() {
    let tab = in_the_demo();
    tab.send(Intent::ChangeSite(SiteChange::PlannedAddresses));
    assert_eq!(tab.row("26041102").address, Some(7));

    tab.bus().meters = demo_bus(Line::at(2400)).meters;
    enter_demo(&tab);
    assert_eq!(tab.run(Job::ReadAll).text, "8 meters read.");
    assert_eq!(tab.row("26041102").address, Some(7));
}

#[test]
fn no_real_site_gets_the_demos_list() {
    let tab = in_the_demo();
    tab.console.open(FIRST_SITE).unwrap();
    tab.console.list_demo_meters();
    assert!(tab.console.list().rows().is_empty());
}
