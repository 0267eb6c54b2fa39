//! Probes and bus time, on the simulated bus.

use meterscope_bus::{
    Line, Link, Pace, Settings,
    mbus::{self, DigitOrder, Search},
    sim::{Bus, Meter, VirtualPort, run},
};
use meterscope_codec::{Identity, mbus::Address};
use std::{cell::Cell, rc::Rc, time::Duration};

const LINE: Line = Line::at(2400);
/// The simulated meters' time to answer.
const DELAY: Duration = Duration::from_millis(30);
const SITES: usize = 50;

/// Each telegram holds twelve records.
pub fn meter(number: u32, primary: u8, telegrams: u32) -> Meter {
    let id = u32::from_str_radix(&number.to_string(), 16).unwrap_or_default();
    let records = (0..telegrams)
        .map(|index| [[0x04, 0x13].as_slice(), &(number + index).to_le_bytes()].concat().repeat(12));
    Meter::new(Identity { id, manufacturer: 0x4024, version: 1, medium: 7 }, primary, records.collect())
}

fn link(meters: Vec<Meter>) -> Link {
    let mut bus = Bus::new(meters, LINE, 0);
    bus.faults.batch = Duration::from_millis(16);
    Link::new(Box::new(VirtualPort::new(bus)), Settings { pace: Pace::Fast, ..Settings::new(LINE) })
}

fn selections(numbers: &[u32], order: DigitOrder) -> f64 {
    let count = Rc::new(Cell::new(0_u32));
    let counter = count.clone();
    let is_selection = |bytes: &[u8]| bytes.starts_with(&[0x68, 0x0B, 0x0B, 0x68, 0x53, 0xFD, 0x52]);
    let mut link = link(numbers.iter().map(|&number| meter(number, 0, 1)).collect())
        .observed(move |entry, _| counter.set(counter.get() + u32::from(is_selection(&entry.bytes))), drop);
    let (mut search, mut found) = (Search::default(), 0);
    search.order = order;
    let outcome = run(mbus::scan_secondary(&mut link, &search, &mut |_| found += 1));
    assert!(outcome.is_ok() && found == numbers.len(), "the search missed a meter");
    count.get().into()
}

pub fn probe_ratios() {
    let mut random = fastrand::Rng::with_seed(1);
    for (name, batches, size) in [
        ("a batch of 5", 1, 5),
        ("a batch of 20", 1, 20),
        ("three batches of 10", 3, 10),
        ("20 random IDs", 20, 1),
        ("100 random IDs", 100, 1),
    ] {
        let (mut ours, mut plain, mut worst) = (0.0, 0.0, 0.0_f64);
        for _ in 0..SITES {
            let numbers: Vec<u32> = (0..batches)
                .map(|_| random.u32(..99_999_000))
                .flat_map(|first| first..first + size)
                .collect();
            let [batched, top_down] =
                [DigitOrder::Batches, DigitOrder::TopDown].map(|order| selections(&numbers, order));
            (ours, plain, worst) = (ours + batched, plain + top_down, worst.max(batched / top_down));
        }
        let sites = SITES as f64;
        println!(
            "Selections, {name}: {:.0} against {:.0} top-down, ratio {:.2} (worst site {worst:.2})",
            ours / sites,
            plain / sites,
            ours / plain
        );
    }
}

/// The least time that a request and its reply take: their bytes, the meter's delay, and one idle character.
fn exchange(request: usize, reply: usize) -> Duration {
    LINE.time_of(request + reply + 1) + DELAY
}

pub fn bus_time() {
    let telegram = |is_last: bool| exchange(5, 21 + 72 + usize::from(!is_last));
    for (name, address, opening) in
        [("primary", Address::Primary(1), 5), ("secondary", Address::Secondary(meter(7, 1, 1).identity), 17)]
    {
        let mut link = link(vec![meter(7, 1, 3)]);
        assert!(run(mbus::read(&mut link, address)).is_ok_and(|readout| readout.telegrams.len() == 3));
        let least = exchange(opening, 1) + 2 * telegram(false) + telegram(true);
        println!(
            "Bus time, three telegrams by {name} address: {:.2} s, {:.2} times the minimum",
            link.now().as_secs_f64(),
            link.now().div_duration_f64(least)
        );
    }
    for count in [10, 250] {
        let mut link = link((1..=count).map(|primary| meter(primary.into(), primary, 1)).collect());
        assert!(run(mbus::scan_primary(&mut link, 0..=250, &[], &mut drop)).is_ok());
        // Silence is certain after 330 bit times and 50 ms.
        let silent = LINE.time_of(5 + 30) + Duration::from_millis(50);
        let least = silent * (251 - u32::from(count)) + (exchange(5, 1) + telegram(true)) * count.into();
        println!(
            "Bus time, primary scan with {count} meters: {:.0} s, {:.2} times the minimum",
            link.now().as_secs_f64(),
            link.now().div_duration_f64(least)
        );
    }
}
