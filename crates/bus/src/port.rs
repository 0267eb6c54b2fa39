//! The serial port and the clock, as the masters need them.

use meterscope_codec::profile::{self, FactoryLine};
use serde::{Deserialize, Serialize};
use std::{fmt, pin::Pin, time::Duration};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Parity {
    Even,
    None,
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
}

impl Line {
    /// 8E1, the default of both protocols.
    pub const fn at(baud: u32) -> Self {
        Self { baud, data_bits: 8, parity: Parity::Even, stop_bits: 1 }
    }

    pub(crate) fn bit_times(self, bits: usize) -> Duration {
        Duration::from_micros(bits as u64 * 1_000_000 / u64::from(self.baud.max(1)))
    }

    /// How long `count` characters take on the wire.
    pub fn time_of(self, count: usize) -> Duration {
        let bits = 1
            + usize::from(self.data_bits)
            + usize::from(self.parity != Parity::None)
            + usize::from(self.stop_bits);
        self.bit_times(bits * count)
    }
}

impl From<&FactoryLine> for Line {
    fn from(factory: &FactoryLine) -> Self {
        let parity = match factory.parity {
            profile::Parity::Even => Parity::Even,
            profile::Parity::None => Parity::None,
            profile::Parity::Odd => Parity::Odd,
        };
        Self { parity, stop_bits: factory.stop_bits, ..Self::at(factory.baud) }
    }
}

/// "2400 8E1"
impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::Even => 'E',
            Parity::None => 'N',
            Parity::Odd => 'O',
        };
        write!(f, "{} {}{parity}{}", self.baud, self.data_bits, self.stop_bits)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Bytes(Vec<u8>),
    /// A parity, framing or break error. The damaged byte is lost.
    LineError,
    Timeout,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PortError {
    Unplugged,
    Failed(String),
}

pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, PortError>> + 'a>>;

pub trait Port {
    /// The time since any fixed moment.
    fn now(&self) -> Duration;

    /// May finish before the bytes are on the wire.
    fn write<'a>(&'a mut self, bytes: &'a [u8]) -> Pending<'a, ()>;

    /// The next event. What has already arrived is given even after the deadline.
    fn read(&mut self, deadline: Duration) -> Pending<'_, Event>;

    fn configure(&mut self, line: Line) -> Pending<'_, ()>;
}
