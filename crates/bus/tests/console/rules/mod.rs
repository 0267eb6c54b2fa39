//! Random work in two tabs, with mishaps. The site's six rules are checked after each step.
//!
//! `SEEDS=100000` runs more seeds than the usual 1,000, and `SEED=7` only that one.

mod building;
mod checks;
mod steps;

use std::{env, panic::catch_unwind};
use steps::World;

const STEPS: usize = 40;

#[test]
fn the_six_rules_hold_after_any_work() {
    let number = |name| env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let seeds = number("SEED").map_or(0..number("SEEDS").unwrap_or(1000), |seed| seed..seed + 1);
    let mut totals = checks::Totals::default();
    for seed in seeds.clone() {
        let run = || {
            let mut world = World::new(seed, number("SEED").is_some());
            (0..STEPS).for_each(|_| world.step());
            world.end()
        };
        totals += catch_unwind(run).unwrap_or_else(|_| panic!("run SEED={seed} to see its steps"));
    }
    println!("{} seeds of {STEPS} steps: {totals:?}", seeds.end - seeds.start);
    if number("SEED").is_none() {
        totals.assert_that_each_rule_was_tried();
    }
}
