//! What a conversation remembers from one frame to the next.

use super::thread::{Known, KnownFrom, Station};
use crate::{
    Identity,
    modbus::Adu,
    profile::Timeline,
    wmbus::{compact::Layout, fragments::Fragments},
};
use std::{collections::BTreeMap, mem};

/// The latest request.
#[derive(Clone)]
pub(super) struct Pending {
    pub index: usize,
    pub adu: Option<Adu>,
    pub good_reply: Option<usize>,
}

/// The exchange under way on one bus or connection.
#[derive(Clone, Default)]
pub(super) struct Line {
    pub pending: Option<Pending>,
    /// The latest tunnelled request, whose reply may come only after an E5 and a REQ_UD2.
    pub tunnelled: Option<(usize, Adu)>,
    pub adapter_echoes: bool,
    pub selection: Option<(usize, u8)>,
    /// The telegram that announced another, and its meter.
    pub open_readout: Option<(usize, Identity)>,
}

#[derive(Clone, Default)]
pub(super) struct Tracker {
    /// That of the latest frame.
    pub line: Line,
    connection: Option<u32>,
    other_lines: BTreeMap<Option<u32>, Line>,
    pub known: BTreeMap<Station, Known>,
    pub known_from: BTreeMap<Station, KnownFrom>,
    pub meters: BTreeMap<Station, Identity>,
    pub units: BTreeMap<Station, Timeline>,
    pub fragments: BTreeMap<Identity, Fragments>,
    pub layouts: BTreeMap<u16, Layout>,
    /// For each of those layouts, the first frame of each sender that has it.
    pub full_frames: BTreeMap<u16, BTreeMap<Option<Identity>, usize>>,
}

impl Line {
    fn forget(&mut self, count: usize) {
        fn moved<T>(named: Option<(usize, T)>, count: usize) -> Option<(usize, T)> {
            named.and_then(|(index, rest)| Some((index.checked_sub(count)?, rest)))
        }
        self.pending = self.pending.take().and_then(|Pending { index, adu, good_reply }| {
            let good_reply = good_reply.and_then(|reply| reply.checked_sub(count));
            Some(Pending { index: index.checked_sub(count)?, adu, good_reply })
        });
        self.tunnelled = moved(self.tunnelled.take(), count);
        self.selection = moved(self.selection, count);
        self.open_readout = moved(self.open_readout, count);
    }
}

impl Tracker {
    /// The conversation has let go of its first `count` frames.
    pub fn forget(&mut self, count: usize) {
        self.line.forget(count);
        // Only an excerpt needs these, and none is taken from a stream.
        self.known_from.clear();
        self.full_frames.clear();
        self.other_lines.values_mut().for_each(|line| line.forget(count));
        self.other_lines.retain(|_, line| line.pending.is_some());
        self.units.values_mut().for_each(|timeline| timeline.forget(count));
    }

    pub fn turn_to(&mut self, connection: Option<u32>) {
        if connection != self.connection {
            let line = self.other_lines.remove(&connection).unwrap_or_default();
            self.other_lines
                .insert(mem::replace(&mut self.connection, connection), mem::replace(&mut self.line, line));
        }
    }
}
