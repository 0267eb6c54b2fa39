//! Whether memory levels off under a day of polling, with the log and the samples kept as the console keeps them.

use crate::{HEAP, log_bound::trimmed};
use meterscope_bus::{
    Line, Link, Settings,
    sim::{Bus, VirtualPort, run},
    watch::{self, Samples, Source},
};
use meterscope_codec::{Conversation, mbus::Address, profile::Library};
use std::time::Duration;

const HOURS_A_PERIOD: u64 = 4;

pub fn a_day_of_polling() {
    let port = VirtualPort::new(Bus::new(vec![crate::bus::meter(7, 1, 1)], Line::at(2400), 0));
    let (bus, mut log, mut samples) = (port.0.clone(), Conversation::default(), Samples::default());
    let record = move |entry, _| {
        log.push(entry);
        if let Some(rest) = trimmed(&log) {
            log = rest;
        }
    };
    let mut link = Link::new(Box::new(port), Settings::new(Line::at(2400))).observed(record, drop);
    let (stop, mut peaks) = (link.stop_handle(), Vec::new());
    HEAP.reset_peak_usage();
    let mut keep = |polled: Vec<_>| {
        polled.into_iter().for_each(|sample| samples.push(sample));
        let hour = bus.borrow().now().as_secs() / 3600;
        if hour == HOURS_A_PERIOD * (peaks.len() as u64 + 1) {
            peaks.push(format!("{:.1}", HEAP.peak_usage() as f64 / 1e6));
            HEAP.reset_peak_usage();
        }
        stop.set(hour == 24);
    };
    run(watch::poll(
        &mut link,
        &Source::Meters(vec![Address::Primary(1)]),
        &Library::default(),
        Duration::from_secs(2),
        &mut keep,
    ))
    .ok();
    println!("24 hours of polling every 2 s, peak heap in each 4 hours: {} MB", peaks.join(", "));
}
