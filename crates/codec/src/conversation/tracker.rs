//! What a conversation remembers from one frame to the next.

use super::thread::{Known, Station};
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
    pub meters: BTreeMap<Station, Identity>,
    pub units: BTreeMap<Station, Timeline>,
    pub fragments: BTreeMap<Identity, Fragments>,
    pub layouts: BTreeMap<u16, Layout>,
}

impl Tracker {
    pub fn turn_to(&mut self, connection: Option<u32>) {
        if connection != self.connection {
            let line = self.other_lines.remove(&connection).unwrap_or_default();
            self.other_lines
                .insert(mem::replace(&mut self.connection, connection), mem::replace(&mut self.line, line));
        }
    }
}
