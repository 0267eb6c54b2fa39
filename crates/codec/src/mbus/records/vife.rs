//! A VIF with its chain of extensions.

use super::{
    vif::{self, EXTENSION_BIT, Nature, ValueInfo},
    vife_names::{combinable, extended, per_unit, record_error},
};
use crate::{FlowDirection, Notation, Phase};

/// The VIF and up to ten VIFEs, as sent, without any plain-text unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Chain {
    codes: [u8; 11],
    length: u8,
    /// Codes 00 to 0F are actions in a command and errors in a reply.
    pub from_master: bool,
}

/// One link of a chain, by the table that it is read from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ChainLink {
    /// Points to the table of the next code.
    Table,
    Vif(ValueInfo),
    Combinable(u8),
    /// After `FC`.
    Extended(u8),
    Manufacturer(u8),
}

/// The table that the next code of a chain is from.
#[derive(Clone, Copy)]
enum CodeTable {
    Primary,
    Fb,
    Fd,
    /// After `FD FD`.
    SecondFd,
    Combinable,
    /// After a combinable `FC`.
    Extended,
    /// Once the maker's own codes have begun, all the rest are the maker's.
    Manufacturer,
}

impl CodeTable {
    /// Reads one byte of a chain, and moves on to the table of the next.
    #[inline]
    fn read(&mut self, byte: u8) -> ChainLink {
        if let Some(table) = self.pointed_to_by(byte) {
            *self = table;
            return ChainLink::Table;
        }
        let code = byte & !EXTENSION_BIT;
        let hands_over =
            code == vif::MANUFACTURER && matches!(self, Self::Primary | Self::Fd | Self::Combinable);
        let link = match self {
            Self::Primary => ChainLink::Vif(vif::primary(code)),
            Self::Fb => ChainLink::Vif(vif::table_fb(code)),
            Self::Fd if hands_over => ChainLink::Vif(vif::primary(code)),
            Self::Fd => ChainLink::Vif(vif::table_fd(code)),
            Self::SecondFd => ChainLink::Vif(vif::table_fd_second(code)),
            Self::Combinable => ChainLink::Combinable(code),
            Self::Extended => ChainLink::Extended(code),
            Self::Manufacturer => return ChainLink::Manufacturer(byte),
        };
        *self = if hands_over { Self::Manufacturer } else { Self::Combinable };
        link
    }

    fn pointed_to_by(self, byte: u8) -> Option<Self> {
        match (self, byte) {
            (Self::Primary, 0xFB) => Some(Self::Fb),
            (Self::Primary, 0xFD) => Some(Self::Fd),
            (Self::Fd, 0xFD) => Some(Self::SecondFd),
            (Self::Combinable, 0xFC) => Some(Self::Extended),
            _ => None,
        }
    }
}

impl ChainLink {
    pub fn phase(self) -> Option<Phase> {
        match self {
            Self::Extended(0x01) => Some(Phase::L1),
            Self::Extended(0x02) => Some(Phase::L2),
            Self::Extended(0x03) => Some(Phase::L3),
            Self::Extended(0x04) => Some(Phase::Neutral),
            Self::Extended(0x05) => Some(Phase::L1L2),
            Self::Extended(0x06) => Some(Phase::L2L3),
            Self::Extended(0x07) => Some(Phase::L3L1),
            _ => None,
        }
    }

    pub fn direction(self) -> Option<FlowDirection> {
        match self {
            Self::Combinable(0x3B) => Some(FlowDirection::Import),
            Self::Combinable(0x3C) => Some(FlowDirection::Export),
            _ => None,
        }
    }
}

/// The whole chain applied.
pub(crate) struct ChainMeaning {
    pub info: ValueInfo,
    /// Added to the unit, such as "/h".
    pub per: String,
    /// The meter says that this record has no valid value.
    pub record_error: Option<&'static str>,
    pub has_unknown_code: bool,
}

impl Chain {
    /// A VIF with no extension yet.
    pub fn of_vif(vif: u8, from_master: bool) -> Self {
        Self { codes: [vif, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], length: 1, from_master }
    }

    /// False when the chain is full.
    pub fn push(&mut self, code: u8) -> bool {
        let Some(slot) = self.codes.get_mut(usize::from(self.length)) else { return false };
        *slot = code;
        self.length += 1;
        true
    }

    /// The chain with one VIFE left out.
    pub fn without(&self, at: usize) -> Self {
        let mut chain = Self { from_master: self.from_master, ..Self::default() };
        for (index, &code) in self.codes().iter().enumerate() {
            if index == at {
                continue;
            }
            let is_last = chain.length + 2 == self.length;
            chain.push(if is_last { code & !EXTENSION_BIT } else { code });
        }
        chain
    }

    pub fn codes(&self) -> &[u8] {
        self.codes.get(..usize::from(self.length)).unwrap_or_default()
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = ChainLink> {
        let mut table = CodeTable::Primary;
        self.codes().iter().map(move |&byte| table.read(byte))
    }

    #[inline]
    pub fn meaning(&self) -> ChainMeaning {
        // Most records have no extension but the one that leads into a table.
        match *self.codes() {
            [code @ ..0x80] => ChainMeaning::of(vif::primary(code)),
            [0xFD, code @ ..vif::TABLE_FD] => ChainMeaning::of(vif::table_fd(code)),
            _ => self.extended_meaning(),
        }
    }

    fn extended_meaning(&self) -> ChainMeaning {
        let mut meaning = ChainMeaning::of(vif::RESERVED);
        for link in self.links() {
            match link {
                ChainLink::Vif(info) => meaning.info = info,
                ChainLink::Combinable(code) => meaning.combine(code, self.from_master),
                // Unsigned, or a bit field.
                ChainLink::Extended(0x11 | 0x12) if meaning.info.nature == Nature::Measure => {
                    meaning.info.nature = Nature::Code;
                }
                ChainLink::Extended(code) => meaning.has_unknown_code |= extended(code).is_none(),
                ChainLink::Table | ChainLink::Manufacturer(_) => {}
            }
        }
        meaning
    }

    /// The error in a status code that closes the chain after the maker's own codes.
    pub fn closing_error(&self) -> Option<&'static str> {
        match *self.codes() {
            [.., 0x80..=0xFE, status @ (0x15 | 0x18)]
                if self.links().last() == Some(ChainLink::Manufacturer(status)) =>
            {
                record_error(status)
            }
            _ => None,
        }
    }

    /// The words that the extensions add to the quantity's name.
    pub fn qualifiers(&self) -> Vec<String> {
        self.words_for(self.qualifying_links())
    }

    /// As [`Self::qualifiers`], without the phase.
    pub fn qualifiers_without_phase(&self) -> Vec<String> {
        self.words_for(self.qualifying_links().filter(|link| link.phase().is_none()))
    }

    /// The extensions that narrow or change what the VIF says. A scale or a "no error" does neither.
    pub fn qualifying_links(&self) -> impl Iterator<Item = ChainLink> {
        self.links().filter(|link| match link {
            ChainLink::Combinable(0x00) => self.from_master,
            ChainLink::Combinable(0x1D | 0x70..=0x77 | 0x7D) | ChainLink::Table | ChainLink::Vif(_) => false,
            ChainLink::Combinable(_) | ChainLink::Extended(_) | ChainLink::Manufacturer(_) => true,
        })
    }

    /// Whether the extensions add nothing to the quantity.
    pub fn is_plain(&self) -> bool {
        self.qualifying_links().next().is_none()
    }

    fn words_for(&self, links: impl Iterator<Item = ChainLink>) -> Vec<String> {
        let mut words = Vec::new();
        let mut own_codes = Vec::new();
        let mut is_marked = false;
        for link in links {
            if let ChainLink::Manufacturer(code) = link {
                own_codes.push(code);
            } else {
                is_marked = link == ChainLink::Combinable(vif::MANUFACTURER);
                words.push(self.describe(link, Notation::PLAIN));
            }
        }
        if own_codes.is_empty() {
            return words;
        }

        // The maker's codes stand together with the VIFE that announces them.
        let own_codes = crate::hex::spaced(&own_codes);
        match words.last_mut() {
            Some(mark) if is_marked => *mark = format!("{mark} {own_codes}"),
            _ => words.push(own_codes),
        }
        words
    }

    pub(crate) fn describe(&self, link: ChainLink, notation: Notation) -> String {
        match link {
            ChainLink::Table => "the next byte is from an extension table".into(),
            ChainLink::Vif(ValueInfo { quantity, unit: "", exponent: 0, .. }) => quantity.name().into(),
            ChainLink::Vif(ValueInfo { quantity, unit, exponent, factor, .. }) => {
                let name = quantity.name();
                let step = notation.number(&crate::Decimal::new(factor.into(), exponent).to_string());
                format!("{name}, in steps of {step} {unit}")
            }
            ChainLink::Combinable(code) => {
                combinable(code, self.from_master).unwrap_or_else(|| format!("unknown VIFE {code:02X}"))
            }
            ChainLink::Extended(code) => {
                extended(code).map_or_else(|| format!("unknown VIFE FC {code:02X}"), Into::into)
            }
            ChainLink::Manufacturer(code) => format!("manufacturer's code {code:02X}"),
        }
    }
}

impl ChainMeaning {
    fn of(info: ValueInfo) -> Self {
        Self { info, per: String::new(), record_error: None, has_unknown_code: false }
    }

    fn combine(&mut self, code: u8, from_master: bool) {
        let info = &mut self.info;
        match code {
            // The meter reports an error of this record.
            0x01..=0x0F | 0x15..=0x18 | 0x1C if !from_master => {
                self.record_error = record_error(code);
                self.has_unknown_code |= self.record_error.is_none();
            }
            // Compact profiles, and an OBIS declaration.
            0x13 | 0x1E | 0x1F | 0x3F => *info = vif::bare(info.quantity, Nature::Bytes),
            // A relative deviation has no unit.
            0x14 => *info = ValueInfo { unit: "", ..*info },
            // Per or times another unit.
            0x20..=0x26 | 0x2C..=0x38 => self.per.push_str(per_unit(code).unwrap_or_default()),
            0x3D => *info = non_metric(*info),
            // The date on which something happened to the quantity.
            0x39 | 0x42 | 0x43 | 0x46 | 0x47 | 0x4A | 0x4B | 0x4E | 0x4F | 0x6A | 0x6B | 0x6E | 0x6F => {
                self.replace(vif::bare(self.info.quantity, Nature::Date));
            }
            // How often, and for how long, a limit was passed.
            0x41 | 0x49 => self.replace(vif::bare(self.info.quantity, Nature::Code)),
            0x50..=0x67 => self.replace(vif::duration(self.info.quantity, code & 3)),
            // Corrections of the scale.
            0x70..=0x77 => info.exponent += i16::from(code & 7) - 6,
            0x78..=0x7B => info.exponent += i16::from(code & 3) - 3,
            0x7D => info.exponent += 3,
            // Reserved.
            0x10 | 0x11 | 0x19..=0x1B | 0x44 | 0x45 | 0x4C | 0x4D | 0x7C => self.has_unknown_code = true,
            _ => {}
        }
    }

    fn replace(&mut self, info: ValueInfo) {
        self.info = info;
        self.per.clear();
    }
}

/// VIFE 3D swaps the unit for the one in annex C of EN 13757-3.
fn non_metric(info: ValueInfo) -> ValueInfo {
    let (unit, shift) = match (info.unit, info.factor) {
        ("Wh", _) => ("kBTU", 0),
        ("m³", _) => ("US gal", 3),
        ("W", _) => ("mBTU/s", 0),
        ("m³/h", 60) => ("US gal/min", 3),
        ("°C" | "K", _) => ("°F", 0),
        _ => return vif::bare(info.quantity, Nature::Reserved),
    };
    vif::measure(info.quantity, unit, info.exponent + shift)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain(codes: &[u8]) -> Chain {
        let mut chain = Chain::default();
        assert!(codes.iter().all(|&code| chain.push(code)));
        chain
    }

    #[test]
    fn extensions_change_scale_and_unit() {
        let meaning = chain(&[0x93, 0xF4, 0x22]).meaning();
        assert_eq!((meaning.info.exponent, meaning.info.unit, meaning.per.as_str()), (-5, "m³", "/h"));
    }

    #[test]
    fn the_short_cut_agrees_with_the_tables() {
        for chain in (0..0x80).flat_map(|code| [chain(&[code]), chain(&[0xFD, code])]) {
            assert_eq!(chain.meaning().info, chain.extended_meaning().info);
        }
    }

    #[test]
    fn codes_after_the_makers_mark_are_the_makers() {
        let own = chain(&[0xAB, 0xFF, 0x81, 0x15]);
        assert_eq!((own.meaning().record_error, own.closing_error()), (None, Some("no data available")));
        assert_eq!(chain(&[0xAB, 0xFF, 0x15]).closing_error(), None);
    }
}
