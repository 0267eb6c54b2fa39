//! What a capture is made of.

use super::placement::Placement;
use crate::{Protocol, wmbus::stick};

/// Which way a log says that bytes went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Sent,
    Received,
}

/// A frame, or a run of noise, as it was captured.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    pub bytes: Vec<u8>,
    pub protocol: Protocol,
    pub mark: Option<Mark>,
    /// As the log wrote it.
    pub time: Option<String>,
    /// The tool that printed it left bytes out.
    pub cut: bool,
    /// The receiver says that the CRC failed. It has removed the CRC, so the bytes cannot show that.
    pub rejected: bool,
    /// The TCP connection of a packet capture, counted from 1. A reply answers only within its own.
    pub connection: Option<u32>,
    /// As a radio stick measured it.
    pub signal_dbm: Option<i16>,
    /// Only the frames of an excerpt have one.
    pub(crate) placement: Option<Placement>,
}

impl Entry {
    pub fn new(bytes: Vec<u8>, protocol: Protocol) -> Self {
        Self { bytes, protocol, ..Self::default() }
    }

    /// In an excerpt, the frame before may be from another readout.
    pub(crate) fn may_continue(&self) -> bool {
        self.placement.is_none_or(|placement| placement.continues)
    }

    /// Without the frame that a radio stick has put around it.
    pub(crate) fn unwrapped(self) -> Self {
        match stick::unwrapped(&self.bytes) {
            Some((length, bytes, signal_dbm))
                if self.protocol == Protocol::Wmbus && length == self.bytes.len() =>
            {
                Self { bytes, signal_dbm, ..self }
            }
            _ => self,
        }
    }
}
