//! Changes to a whole site: planned addresses, clocks and due dates, and the search for missing meters.

mod addresses;
mod dates;
mod faulty_bus;
mod missing;

use crate::{
    meters::{mbus, plan_of},
    tab::Tab,
};
use meterscope_bus::{
    Line,
    jobs::{Activity, Intent, Job, Outcome, PortKind, SiteChange, SitePreview},
    sim::{Bus, Meter},
};

const ADDRESSES: SiteChange = SiteChange::PlannedAddresses;

fn at_baud(baud: u32, mut meter: Meter) -> Meter {
    meter.line = Line::at(baud);
    meter
}

/// A site that expects the meters in `plan`, each an ID with its address, and has read them at any rate.
fn site(meters: Vec<Meter>, plan: &[(u32, u8)]) -> Tab {
    site_on(mbus(meters), plan)
}

fn site_on(bus: Bus, plan: &[(u32, u8)]) -> Tab {
    let tab = Tab::on(bus);
    expect(&tab, plan);
    tab.run(Job::ReadAll);
    tab.run(Job::FindMissing);
    tab
}

fn expect(tab: &Tab, plan: &[(u32, u8)]) {
    let lines: String =
        plan.iter().map(|(id, address)| format!("{id:08X},Flat {id:X},{address}\n")).collect();
    tab.console.expect(&plan_of(&format!("Meter ID,Place,Primary address\n{lines}"))).unwrap();
}

/// Asks for `change`, and leaves the question open.
fn preview(tab: &Tab, change: SiteChange) -> SitePreview {
    let sent = tab.sent();
    tab.console.propose("here", Intent::ChangeSite(change));
    assert_eq!((tab.console.activity(), tab.sent()), (Activity::Idle, sent));
    tab.console.pending_write().unwrap().preview.unwrap()
}

/// Each as "place: old → new".
fn changes(preview: &SitePreview) -> Vec<String> {
    let lines = preview.changes.iter();
    lines
        .map(|line| {
            format!("{}: {} → {}", line.place, line.old.friendly_text(""), line.new.friendly_text(""))
        })
        .collect()
}

/// Each as "ID: reason".
fn left_out(preview: &SitePreview) -> Vec<String> {
    preview.left_out.iter().map(|line| format!("{}: {}", line.id, line.reason)).collect()
}

fn addresses(tab: &Tab) -> Vec<u8> {
    tab.bus().meters.iter().map(|meter| meter.primary).collect()
}

fn write_counts(tab: &Tab) -> Vec<usize> {
    tab.bus().meters.iter().map(|meter| meter.writes.len()).collect()
}

/// Each write in the site's record, as "ID: old → new", with a question mark unless it was read back.
fn record(tab: &Tab) -> Vec<String> {
    let list = tab.console.list();
    let lines = list.writes().iter().map(|write| {
        let doubt = if write.confirmed { "" } else { "?" };
        format!("{}: {} → {}{doubt}", write.meter.trim_start_matches('0'), write.before, write.after)
    });
    lines.collect()
}

/// Lets the job work until it ends or `is_reached`, with the page's clock running along. No meter may ever come to
/// an address that another has.
fn work_until(tab: &Tab, mut is_reached: impl FnMut(&Tab) -> bool) {
    let mut before = addresses(tab);
    let mut seconds = tab.bus().now().as_secs();
    while tab.console.activity() == Activity::Running && !is_reached(tab) {
        tab.work(1);
        let now = addresses(tab);
        for (index, &address) in now.iter().enumerate() {
            let is_shared = now.iter().filter(|&&other| other == address).count() > 1;
            assert!(address == before[index] || !is_shared, "{before:?} became {now:?}");
        }
        before = now;

        let later = tab.bus().now().as_secs();
        tab.page.browser.wait(later - seconds);
        seconds = later;
    }
}

fn start(tab: &Tab, change: SiteChange) {
    preview(tab, change);
    tab.console.confirm();
}

fn apply(tab: &Tab, change: SiteChange) -> Outcome {
    start(tab, change);
    work_until(tab, |_| false);
    tab.outcome().unwrap()
}

/// Starts `change`, and holds it at the moment at which the meters have taken so many writes.
fn start_until_write(tab: &Tab, change: SiteChange, writes: usize) {
    start(tab, change);
    work_until(tab, |tab| write_counts(tab).iter().sum::<usize>() == writes);
}

/// The page is loaded anew in the middle of whatever it does, and connected to the same bus.
fn reload(tab: Tab) -> Tab {
    let reloaded = tab.another();
    std::mem::swap(&mut *tab.bus(), &mut *reloaded.bus());
    reloaded.connect(PortKind::Adapter);
    reloaded
}
