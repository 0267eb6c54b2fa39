//! The six bytes, S0 to S5, that choose which values an ECS interface sends.

use crate::hex;
use std::{fmt, str::FromStr};

/// The most record bytes in one reply.
pub const MOST_BYTES: usize = 240;

/// By the code after VIFE FF.
const PHASES: [&str; 8] = ["total", "L1", "L2", "L3", "", "L1–L2", "L2–L3", "L3–L1"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParameterSet(pub [u8; 6]);

/// A value that a set selects.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Item {
    pub name: String,
    /// The DIFs and VIFs of its record.
    pub head: Vec<u8>,
    pub data_length: usize,
    pub is_export: bool,
}

impl Item {
    fn new(name: impl Into<String>, head: &[u8]) -> Self {
        let data_length = usize::from(head.first().copied().unwrap_or_default() & 7);
        Self { name: name.into(), head: head.into(), data_length, is_export: false }
    }

    /// Phase 0 is the total, which has no suffix.
    fn on_phase(name: &str, head: &[u8], phase: u8, tariff: Option<u8>) -> Self {
        let mut head = head.to_vec();
        if let Some(last) = head.last_mut().filter(|_| phase != 0) {
            *last |= 0x80;
            head.extend([0xFF, phase]);
        }
        let phase = PHASES.get(usize::from(phase)).unwrap_or(&"");
        Self::new(
            format!(
                "{name} {phase}{}",
                tariff.map(|tariff| format!(", tariff {tariff}")).unwrap_or_default()
            ),
            &head,
        )
    }

    fn energy(bit: u8, reactive: bool, is_export: bool) -> Self {
        let tariff = 1 + bit / 4;
        let head: &[u8] =
            if reactive { &[0x84, 0x80 | tariff << 4, 0x40, 0x03] } else { &[0x84, tariff << 4, 0x03] };
        let name = format!(
            "{} energy {}",
            if reactive { "Reactive" } else { "Active" },
            if is_export { "export" } else { "import" }
        );
        Self { is_export, ..Self::on_phase(&name, head, (bit + 1) % 4, Some(tariff)) }
    }

    /// Whether a record with this head and sign can be the item.
    pub(super) fn describes(&self, head: &[u8], sign: i128) -> bool {
        let is_energy = self.name.contains("energy");
        self.head.iter().map(|byte| byte & 0x7F).eq(head.iter().map(|byte| byte & 0x7F))
            && (!is_energy || sign == 0 || (sign < 0) == self.is_export)
    }
}

impl ParameterSet {
    pub const DEFAULT: Self = Self([0x02, 0xFF, 0x00, 0x0F, 0xC7, 0xFF]);

    /// From the 48-bit integer of its record, whose low byte is S0.
    pub(super) fn from_number(number: i128) -> Self {
        Self(std::array::from_fn(|index| (number >> (8 * index)) as u8))
    }

    pub fn has(self, byte: usize, bit: u8) -> bool {
        self.0.get(byte).is_some_and(|bits| bits >> bit & 1 == 1)
    }

    /// What a bit stands for, given the substitutions in S0.
    pub fn label(self, byte: usize, bit: u8) -> String {
        let substitution = match bit {
            2 => "S1: reactive import instead of active import",
            3 => "S2: reactive import instead of active export",
            4 => "S2: reactive export instead of active export",
            5 => "S3: reactive import instead of power",
            6 => "S3: reactive export instead of power",
            7 => "S3: apparent instead of reactive power",
            _ => "",
        };
        self.item(byte, bit).map_or_else(|| substitution.into(), |item| item.name)
    }

    pub(super) fn item(self, byte: usize, bit: u8) -> Option<Item> {
        let swapped = |bit| self.has(0, bit);
        let phase = (bit + 1) % 4;
        Some(match (byte, bit) {
            (0, 0) => Item::new("Parameter set", &[0x06, 0xFD, 0x0B]),
            (0, 1) => Item::new("Range overflow alarms", &[0x01, 0xFD, 0x17]),
            (1, _) => Item::energy(bit, swapped(2), false),
            (2, _) => Item::energy(bit, swapped(3) || swapped(4), !swapped(3)),
            (3, _) if swapped(5) || swapped(6) => Item::energy(bit, true, !swapped(5)),
            (3, 0..4) => Item::on_phase("Active power", &[0x04, 0x2B], phase, None),
            (3, _) if swapped(7) => Item::on_phase("Apparent power", &[0x84, 0xC0, 0x40, 0x2B], phase, None),
            (3, _) => Item::on_phase("Reactive power", &[0x84, 0x80, 0x40, 0x2B], phase, None),
            (4, 0..6) => Item::on_phase("Voltage", &[0x02, 0xFD, 0x48], bit + 1 + bit / 3, None),
            (4, 6) => Item::new("Frequency", &[0x02, 0xFF, 0x52]),
            (4, _) => Item::new("Running tariff", &[0x01, 0xFF, 0x13]),
            (5, 0..4) => Item::on_phase("Current", &[0x03, 0xFD, 0x59], phase, None),
            (5, _) => Item::on_phase("Power factor", &[0x01, 0xFF, 0x61], phase, None),
            _ => return None,
        })
    }

    /// The values that are sent, in order. A single-phase meter sends only the totals.
    pub fn items(self, three_phase: bool) -> Vec<Item> {
        let ticked = (0..6)
            .flat_map(|byte| (0..8).map(move |bit| (byte, bit)))
            .filter(|&(byte, bit)| self.has(byte, bit));
        let sent = ticked.filter_map(|(byte, bit)| match (byte, bit) {
            _ if three_phase => self.item(byte, bit),
            (4, 0) => Some(Item::on_phase("Voltage", &[0x02, 0xFD, 0x48], 0, None)),
            (0, _) | (4, 6..) | (1 | 2 | 3 | 5, 3 | 7) => self.item(byte, bit),
            _ => None,
        });
        sent.collect()
    }

    /// The length of the records that it selects.
    pub fn length(self, three_phase: bool) -> usize {
        self.items(three_phase).iter().map(|item| item.head.len() + item.data_length).sum()
    }

    /// Why an interface cannot take this set.
    pub fn check(self) -> Result<(), String> {
        let swapped = |bit| self.has(0, bit);
        if swapped(3) && swapped(4) || (5..8).filter(|&bit| swapped(bit)).count() > 1 {
            return Err(
                "S0 gives the same byte two meanings. Keep one substitution for S2 and one for S3.".into()
            );
        }
        match self.length(true) {
            length @ 241.. => {
                Err(format!("This set selects {length} bytes, and a reply holds at most {MOST_BYTES}."))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for ParameterSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::spaced(&self.0))
    }
}

impl FromStr for ParameterSet {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        hex::parse(text)?.try_into().map(Self).map_err(|_| "A parameter set is six bytes, S0 to S5.".into())
    }
}
