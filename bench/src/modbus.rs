//! The bus time of a full read of each Modbus family, against the least that its limits allow.

use meterscope_bus::{
    Line, Link, Settings,
    modbus::Server,
    sim::{self, Bus, Map, VirtualPort, run},
    unit::{self, Reader},
};
use meterscope_codec::{
    Options,
    modbus::{Framing, Table},
    profile::Profile,
};
use std::time::Duration;

/// The simulated meters' time to answer.
const DELAY: Duration = Duration::from_millis(30);

/// A request, the meter's delay, the reply, and the 3.5 idle characters before the next request.
fn exchange(line: Line, registers: u32) -> Duration {
    line.time_of(8 + 5 + 2 * registers as usize) + line.time_of(7) / 2 + DELAY
}

/// Tries every way to cut the registers into reads within the family's limit and alignment.
fn least_time(profile: &Profile, line: Line) -> Duration {
    let step = u32::from(profile.alignment());
    let of_table = |table| {
        let rules = profile.registers().iter().filter(|rule| rule.table == table);
        let mut values: Vec<(u32, u32)> = rules
            .filter_map(|rule| Some((u32::from(rule.address?), u32::from(rule.length()))))
            .map(|(first, length)| (first / step * step, (first + length).next_multiple_of(step)))
            .collect();
        values.sort_unstable();
        // The least time for the first so many values.
        let mut least = vec![Duration::ZERO];
        for &(_, end) in &values {
            let last_reads = values.iter().zip(&least).map(|(&(first, _), &before)| (end - first, before));
            let allowed = last_reads.filter(|&(count, _)| count <= profile.most_registers().into());
            least.push(
                allowed.map(|(count, before)| before + exchange(line, count)).min().unwrap_or_default(),
            );
        }
        least.pop().unwrap_or_default()
    };
    of_table(Table::Holding) + of_table(Table::Input)
}

/// The time of a round of polling, which reads every value.
fn read_time(profile: &Profile, line: Line) -> Duration {
    let mut map = Map::default();
    (map.most_registers, map.alignment, map.fills_gaps) =
        (profile.most_registers(), profile.alignment(), true);
    let mut server = sim::Server::mapped(1, line, move |_| map.clone());
    server.delay = DELAY;
    let mut bus = Bus::new(Vec::new(), line, 0);
    bus.servers.push(server);
    let port = VirtualPort::new(bus);
    let mut link = Link::new(Box::new(port.clone()), Settings::new(line));
    let mut reader = Reader::new(Server { framing: Framing::Rtu, unit: 1 }, line);
    reader.picked = Some(profile.id().into());
    let (stop, mut ends) = (link.stop_handle(), Vec::new());
    let mut report = |_, visit: Result<unit::Visit, _>, _| {
        assert!(visit.is_ok_and(|visit| !visit.verdict.is_warning), "{} was not read whole", profile.id());
        ends.push(port.0.borrow().now());
        stop.set(ends.len() == 2);
    };
    run(unit::poll(&mut link, &mut [reader], &Options::default(), Duration::ZERO, &mut report)).ok();
    ends.last().zip(ends.first()).map(|(second, first)| *second - *first).unwrap_or_default()
}

pub fn full_reads() {
    let library = Options::default().library;
    let families =
        library.catalogue().filter(|entry| !entry.speaks_mbus()).filter_map(|entry| library.get(&entry.id));
    let families: Vec<_> = families.collect();
    for baud in [2400, 9600, 38400] {
        let line = Line::at(baud);
        let mut ratios: Vec<(f64, Duration, &str)> = (families.iter())
            .map(|profile| {
                let ([_, values], time) = (profile.plate_and_values(), read_time(profile, line));
                (time.div_duration_f64(least_time(&values, line)), time, profile.id())
            })
            .collect();
        ratios.sort_by(|one, other| one.0.total_cmp(&other.0));
        if let (Some((best, ..)), Some((worst, time, id))) = (ratios.first(), ratios.last()) {
            println!(
                "Bus time, full read of {} Modbus families at {baud} baud: {best:.2} to {worst:.2} times the minimum (worst: {id}, {:.2} s)",
                ratios.len(),
                time.as_secs_f64()
            );
        }
    }
}
