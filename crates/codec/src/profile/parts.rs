//! Copies of a profile that suit one device or one job, and the smaller reads for a device that refuses a block.

use super::{
    blocks::Block,
    definition::Profile,
    rule::{Format, Rule},
};
use crate::modbus::Table;
use std::{cmp::Reverse, ops::Range, sync::Arc};

impl Block {
    pub fn new(table: Table, first: u16, quantity: u16) -> Self {
        Self { table, first, quantity }
    }

    fn range(self) -> Range<u32> {
        self.first.into()..u32::from(self.first) + u32::from(self.quantity)
    }

    fn holds(self, other: Self) -> bool {
        self.first <= other.first && other.range().end <= self.range().end
    }
}

impl Profile {
    pub(super) fn named(self: &Arc<Self>, name: &str) -> Arc<Self> {
        Arc::new(Self { name: name.into(), ..Self::clone(self) })
    }

    /// Hazards stay, so that no read spans them.
    pub(super) fn with_registers(&self, keep: impl Fn(&Rule) -> bool) -> Self {
        let mut part = self.clone();
        part.register.retain(|rule| keep(rule) || rule.is_barred());
        part
    }

    /// The part that never changes, such as the serial number, and the part that is worth polling.
    pub fn plate_and_values(&self) -> [Self; 2] {
        let is_plate = |rule: &Rule| rule.identifies || matches!(rule.format, Format::Text | Format::Version);
        [self.with_registers(is_plate), self.with_registers(|rule| !is_plate(rule))]
    }

    /// `block` with its ends on the device's alignment.
    pub(super) fn widened(&self, block: Block) -> Block {
        let range = self.aligned(block.range());
        Block::new(block.table, range.start as u16, (range.end - range.start) as u16)
    }

    /// The rules that lie within `block`, each with its own read.
    fn within(&self, block: Block) -> impl Iterator<Item = (&Rule, Block)> {
        let rules = self.register.iter().filter(move |rule| self.reads(rule, Some(block.table)));
        let placed = rules.filter_map(move |rule| {
            Some((rule, self.widened(Block::new(block.table, rule.address?, rule.length()))))
        });
        placed.filter(move |(_, own)| block.holds(*own))
    }

    /// The names of the values that `block` reads.
    pub fn names_in(&self, block: Block) -> Vec<&str> {
        self.within(block).map(|(rule, _)| rule.name.as_str()).collect()
    }

    /// Two reads in place of `block`, in the order in which to make them; none if it is one value.
    ///
    /// It is cut at its widest gap, or else near its middle, and never within a value. A value is parted from its
    /// scale register only as a last resort, and then the scale is read first.
    pub fn split(&self, block: Block) -> Option<[Block; 2]> {
        let scale_of = |rule: &Rule| Some(self.widened(Block::new(block.table, rule.scale_register?, 1)));
        let scaled: Vec<(Block, Block)> = (self.within(block))
            .filter_map(|(rule, value)| Some((value, scale_of(rule).filter(|scale| block.holds(*scale))?)))
            .collect();
        let values = self.within(block).map(|(_, value)| value);
        let mut pieces: Vec<Range<u32>> =
            values.chain(scaled.iter().map(|(_, scale)| *scale)).map(Block::range).collect();
        pieces.sort_by_key(|piece| piece.start);
        let (mut cuts, mut end) = (Vec::new(), pieces.first()?.end);
        for piece in &pieces {
            if piece.start >= end {
                cuts.push(end..piece.start);
            }
            end = end.max(piece.end);
        }
        let is_left = |piece: &Block, cut: &Range<u32>| u32::from(piece.first) < cut.start;
        let parted = |cut: &Range<u32>| {
            scaled.iter().find(|(value, scale)| is_left(value, cut) != is_left(scale, cut))
        };
        let (start, middle) = (pieces.first()?.start, u32::from(block.first) + u32::from(block.quantity / 2));
        let cut = cuts
            .iter()
            .max_by_key(|cut| (parted(cut).is_none(), cut.len(), Reverse(cut.start.abs_diff(middle))))?;
        let read = |range: Range<u32>| Block::new(block.table, range.start as u16, range.len() as u16);
        let (left, right) = (read(start..cut.start), read(cut.end..end));
        Some(if parted(cut).is_some_and(|(value, _)| is_left(value, cut)) {
            [right, left]
        } else {
            [left, right]
        })
    }
}
