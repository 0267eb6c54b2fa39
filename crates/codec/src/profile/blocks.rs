//! Joins a profile's registers into few reads.

use super::{
    definition::Profile,
    rule::{Access, Rule},
};
use crate::modbus::Table;
use std::{collections::BTreeMap, iter::successors, ops::Range};

/// The most that the protocol allows.
pub(super) const MOST_REGISTERS: u16 = 125;

/// One Modbus read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    pub table: Table,
    pub first: u16,
    pub quantity: u16,
}

impl Profile {
    /// The most registers that one read may ask for.
    pub fn most_registers(&self) -> u16 {
        self.most_registers.unwrap_or(MOST_REGISTERS)
    }

    /// A read's first address and its count must be multiples of this.
    pub fn alignment(&self) -> u16 {
        self.alignment.unwrap_or(1)
    }

    /// The reads that give every readable register, within the device's limit and alignment. None cuts a value
    /// in two, touches a hazard or a write-only register, or spans more than `widest_gap` unlisted registers. A
    /// value is read with its scale register wherever one read can hold both.
    pub fn blocks(&self, widest_gap: u16) -> Vec<Block> {
        let most = u32::from(self.most_registers());
        let mut blocks = Vec::new();
        for table in [Table::Input, Table::Holding, Table::Discrete, Table::Coil] {
            let (barred, readable): (Vec<&Rule>, Vec<&Rule>) =
                (self.register.iter()).filter(|rule| rule.table == table).partition(|rule| rule.is_barred());
            let is_allowed = |range: &Range<u32>| {
                let overlaps = |other: Range<u32>| other.start < range.end && range.start < other.end;
                range.end - range.start <= most
                    && range.end <= 0x1_0000
                    && !barred.iter().any(|rule| overlaps(own_range(rule)))
            };
            let mut wanted = Vec::new();
            for rule in readable {
                let value = self.aligned(own_range(rule));
                let scale = rule.scale_register.map(|at| self.aligned(at.into()..u32::from(at) + 1));
                match scale.as_ref().map(|scale| hull(&value, scale)).filter(is_allowed) {
                    Some(both) => wanted.push(both),
                    None => wanted.extend(scale.into_iter().chain([value]).filter(is_allowed)),
                }
            }
            wanted.sort_by_key(|range| (range.start, u32::MAX - range.end));
            let joined = join(&wanted, widest_gap.into(), is_allowed);
            blocks.extend(joined.into_iter().map(|range| Block {
                table,
                first: range.start as u16,
                quantity: (range.end - range.start) as u16,
            }));
        }
        blocks
    }

    pub(super) fn aligned(&self, range: Range<u32>) -> Range<u32> {
        let step = u32::from(self.alignment().max(1));
        range.start / step * step..range.end.next_multiple_of(step)
    }
}

impl Rule {
    /// No read may touch it.
    pub(super) fn is_barred(&self) -> bool {
        self.hazard.is_some() || self.access == Access::WriteOnly
    }
}

/// The cheapest reads of the sorted `ranges`, where one more read costs as much as `widest_gap` registers.
///
/// Filling each read to its limit is not enough: that may read one gap along and leave a wider one for the next.
fn join(ranges: &[Range<u32>], widest_gap: u32, is_allowed: impl Fn(&Range<u32>) -> bool) -> Vec<Range<u32>> {
    // By the index of a range: the cost from there on, the first read, and the index after that read.
    let mut best: BTreeMap<usize, (u32, Range<u32>, usize)> = BTreeMap::new();
    for (index, first) in ranges.iter().enumerate().rev() {
        let mut read = first.clone();
        for (next, range) in (1..).zip(ranges).skip(index) {
            if range.start > read.end + widest_gap || !is_allowed(&hull(&read, range)) {
                break;
            }
            read = hull(&read, range);
            let cost = widest_gap + (read.end - read.start) + best.get(&next).map_or(0, |(cost, ..)| *cost);
            if best.get(&index).is_none_or(|(least, ..)| cost <= *least) {
                best.insert(index, (cost, read.clone(), next));
            }
        }
    }
    successors(best.get(&0), |(.., next)| best.get(next)).map(|(_, read, _)| read.clone()).collect()
}

fn own_range(rule: &Rule) -> Range<u32> {
    let start = u32::from(rule.address.unwrap_or_default());
    start..start + u32::from(rule.length())
}

fn hull(one: &Range<u32>, other: &Range<u32>) -> Range<u32> {
    one.start.min(other.start)..one.end.max(other.end)
}
