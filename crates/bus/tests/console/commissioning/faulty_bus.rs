//! Random plans on a line with every fault at once, cut short at random: no meter is lost or gets another's address.
//!
//! `PLAN_SEEDS` sets how many are tried, and `PLAN_SEED` picks one.

use super::*;
use crate::meters::water;
use fastrand::Rng;
use meterscope_bus::sim::Faults;
use std::time::Duration;

/// How often the user goes on while the line is faulty.
const ATTEMPTS: usize = 4;
/// Few addresses make for many swaps, rings and chains.
const ADDRESSES_IN_USE: u8 = 10;

/// What the runs have met, to show that they are no empty ones.
#[derive(Debug, Default)]
struct Totals {
    writes: usize,
    parked: usize,
    unconfirmed: usize,
    interruptions: usize,
    /// Meters that reached their planned address while the line was faulty.
    arrived_under_faults: usize,
    arrived: usize,
}

/// The planned meters come first on the bus, and then the unlisted ones.
struct Building {
    plan: Vec<(u32, u8)>,
    is_locked: Vec<bool>,
    /// Each meter's address before the first write.
    starts: Vec<u8>,
}

fn at_any_rate(random: &mut Rng, meter: Meter) -> Meter {
    at_baud(random.choice([2400, 2400, 2400, 9600, 300]).unwrap(), meter)
}

fn shuffled_addresses(random: &mut Rng, count: usize) -> Vec<u8> {
    let highest = if random.bool() { count as u8 } else { ADDRESSES_IN_USE };
    let mut addresses: Vec<u8> = (1..=highest).collect();
    random.shuffle(&mut addresses);
    addresses
}

fn building(random: &mut Rng, seed: u64) -> (Tab, Building) {
    let count = random.usize(2..=8);
    let plan: Vec<(u32, u8)> = (0x11..).zip(shuffled_addresses(random, count)).take(count).collect();
    let is_locked: Vec<bool> = (0..count).map(|_| random.u8(..20) == 0).collect();

    let mut meters = Vec::new();
    for (index, own) in shuffled_addresses(random, count).into_iter().take(count).enumerate() {
        let address = match random.u8(..12) {
            0 | 1 => 0,
            2 => random.u8(1..=ADDRESSES_IN_USE),
            _ => own,
        };
        let meter = at_any_rate(random, water(plan[index].0, address, 1));
        meters.push(if is_locked[index] { meter.locked() } else { meter });
    }
    let tab = Tab::on(Bus::new(meters, Line::at(2400), seed));
    expect(&tab, &plan);
    for baud in [2400, 9600, 300] {
        tab.page.line.set(Line::at(baud));
        tab.run(Job::ReadAll);
    }
    tab.page.line.set(Line::at(2400));

    for id in 0x91..0x91 + random.u32(..3) {
        let address = if random.bool() { random.u8(..=ADDRESSES_IN_USE) } else { random.u8(249..=250) };
        tab.bus().meters.push(at_any_rate(random, water(id, address, 1)));
    }
    // Another tool has moved a meter that is not at its planned address, so the list is stale.
    if random.u8(..4) == 0 && addresses(&tab)[0] != plan[0].1 {
        tab.bus().meters[0].primary = random.u8(..=ADDRESSES_IN_USE);
    }
    let starts = addresses(&tab);
    (tab, Building { plan, is_locked, starts })
}

fn spoil_line(bus: &mut Bus, random: &mut Rng) {
    bus.faults = Faults {
        echo: random.bool(),
        batch: Duration::from_millis(random.u64(..33)),
        lost_requests: random.u16(..200),
        late_replies: random.u16(..120),
        noise_bursts: random.u16(..100),
        lost_bytes: random.u16(..4),
        line_errors: random.u16(..4),
        ignores_parity: random.bool(),
        unplugged_at: None,
    };
    if random.bool() {
        let disorder = &mut bus.disorder;
        [disorder.stalled, disorder.overtaken, disorder.doubled, disorder.swapped] =
            [(); 4].map(|()| random.u16(..40));
        disorder.longest_wait = Duration::from_millis(random.u64(500..8000));
    }
}

/// Applies the plan until a random moment, which is often right after a write, and cuts it short there.
fn attempt(mut tab: Tab, random: &mut Rng, totals: &mut Totals) -> Tab {
    let all_writes = |tab: &Tab| write_counts(tab).iter().sum::<usize>();
    let last_write = all_writes(&tab) + random.usize(1..10);
    let end = tab.bus().now() + Duration::from_millis(random.u64(..600_000));
    start(&tab, ADDRESSES);
    work_until(&tab, |tab| all_writes(tab) == last_write || tab.bus().now() > end);
    if tab.console.activity() != Activity::Running {
        return tab;
    }

    totals.interruptions += 1;
    match random.u8(..4) {
        0 => {
            tab.console.stop();
            work_until(&tab, |_| false);
        }
        1 => tab = reload(tab),
        _ => {
            tab.unplug();
            tab.connect(PortKind::Adapter);
        }
    }
    assert_eq!(tab.console.activity(), Activity::Idle);
    tab
}

impl Building {
    fn arrived(&self, tab: &Tab) -> usize {
        self.plan.iter().zip(addresses(tab)).filter(|&(&(_, planned), address)| planned == address).count()
    }

    fn check_end(&self, tab: &Tab) {
        let ends = addresses(tab);
        let listed = self.plan.len();
        assert!(
            write_counts(tab)[listed..].iter().all(|&count| count == 0),
            "an unlisted meter was written to"
        );
        assert_eq!(tab.console.list().rows().len(), listed);

        for (index, &(id, planned)) in self.plan.iter().enumerate() {
            let address = ends[index];
            let row = tab.row(&format!("{id:08X}"));
            let line = tab.bus().meters[index].line;
            assert_eq!((row.seen_address(), row.line), (Some(address), Some(line)), "meter {id:X}");
            if address == planned {
                continue;
            }
            let is_planned_for_another = self.plan.iter().any(|&(_, other)| other == address);
            assert!(address == self.starts[index] || !is_planned_for_another, "{id:X} has another's address");
            assert!(self.is_held_back(index, &ends), "{id:X} could have moved: {:?} {ends:?}", self.plan);
        }
    }

    /// Whether it is locked, or waits through any number of others for a locked or an unlisted meter, or for one that
    /// shares the address of a meter which stays.
    fn is_held_back(&self, index: usize, ends: &[u8]) -> bool {
        let mut awaited = vec![index];
        let mut next = 0;
        while let Some(&meter) = awaited.get(next) {
            let Some(&(_, planned)) = self.plan.get(meter) else { return true };
            if self.is_locked[meter] || ends[meter] == planned {
                return true;
            }
            let holders: Vec<usize> =
                (0..ends.len()).filter(|other| ends[*other] == planned && !awaited.contains(other)).collect();
            awaited.extend(holders);
            next += 1;
        }
        false
    }
}

fn one_run(seed: u64, totals: &mut Totals) {
    let mut random = Rng::with_seed(seed);
    let (mut tab, building) = building(&mut random, seed);
    let arrived_before = building.arrived(&tab);

    spoil_line(&mut tab.bus(), &mut random);
    for _ in 0..ATTEMPTS {
        tab = attempt(tab, &mut random, totals);
    }
    totals.arrived_under_faults += building.arrived(&tab) - arrived_before;

    tab.bus().faults = Faults::default();
    tab.bus().disorder = Default::default();
    tab.bus().idle(Duration::from_secs(60));
    tab.connect(PortKind::Adapter);
    apply(&tab, ADDRESSES);
    // A meter that the list leaves out is not asked, so only a read shows that another tool has moved it.
    if preview(&tab, ADDRESSES).left_out.iter().any(|meter| meter.id == "00000011") {
        tab.run(Job::ReadAll);
        apply(&tab, ADDRESSES);
    }
    building.check_end(&tab);

    // What the record calls done, the meter has taken.
    for write in tab.console.list().writes() {
        totals.unconfirmed += usize::from(!write.confirmed);
        if write.confirmed {
            let address: u8 = write.after.parse().unwrap();
            let bus = tab.bus();
            let index = bus.meters.iter().position(|meter| meter.identity.id_text() == write.meter).unwrap();
            let has_taken_it = bus.meters[index].writes.iter().any(|taken| taken.last() == Some(&address));
            assert!(has_taken_it || building.starts[index] == address, "{write:?}");
            totals.parked += usize::from(address > ADDRESSES_IN_USE);
        }
    }
    totals.writes += write_counts(&tab).iter().sum::<usize>();
    totals.arrived += building.arrived(&tab) - arrived_before;
}

/// Every acknowledgement of an unlisted meter stalls until its try has counted as silence.
#[test]
fn a_late_acknowledgement_shows_that_an_address_is_taken() {
    one_run(6279, &mut Totals::default());
}

#[test]
fn no_meter_is_lost_or_gets_another_s_address() {
    let setting = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let seeds = match setting("PLAN_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..setting("PLAN_SEEDS").unwrap_or(300),
    };
    let mut totals = Totals::default();
    // One failing seed should not hide the others.
    let fails = |&seed: &u64| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| one_run(seed, &mut totals))).is_err()
    };
    let failed: Vec<u64> = seeds.clone().filter(fails).collect();
    println!("{totals:?}");
    assert!(failed.is_empty(), "seeds {failed:?}");

    // Sending nothing on a faulty line would be safe as well.
    if seeds.count() >= 100 {
        assert!(totals.arrived_under_faults * 2 > totals.arrived, "{totals:?}");
        assert!(totals.parked > 0 && totals.unconfirmed > 0 && totals.interruptions > 0, "{totals:?}");
    }
}
