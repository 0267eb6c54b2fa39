//! What a capture is made of.

use crate::Protocol;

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
}

impl Entry {
    pub fn new(bytes: Vec<u8>, protocol: Protocol) -> Self {
        Self { bytes, protocol, ..Self::default() }
    }
}
