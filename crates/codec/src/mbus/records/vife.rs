//! A VIF with its chain of extensions.

use super::{
    vif::{self, Nature, Quantity},
    vife_names::{MANUFACTURER_MARK, combinable, extended, per_unit, record_error},
};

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
pub(crate) enum Link {
    /// Points to the table of the next code.
    Table,
    Quantity(Quantity),
    Combinable(u8),
    /// After `FC`.
    Extended(u8),
    Manufacturer(u8),
}

/// The whole chain applied.
pub(crate) struct Meaning {
    pub quantity: Quantity,
    /// Added to the unit, such as "/h".
    pub per: String,
    /// The meter says that this record has no valid value.
    pub record_error: Option<&'static str>,
    pub has_unknown_code: bool,
}

impl Chain {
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
        let kept = self.codes().iter().enumerate().filter(|(index, _)| *index != at);
        for (count, (_, &code)) in (2..).zip(kept) {
            chain.push(if count == self.length { code & 0x7F } else { code });
        }
        chain
    }

    pub fn codes(&self) -> &[u8] {
        self.codes.get(..usize::from(self.length)).unwrap_or_default()
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = Link> {
        enum Next {
            Primary,
            Fb,
            Fd,
            SecondFd,
            Combinable,
            Extended,
            Manufacturer,
        }
        self.codes().iter().scan(Next::Primary, |next, &byte| {
            let (code, goes_on) = (byte & 0x7F, byte & 0x80 != 0);
            let link;
            (link, *next) = match (&*next, code) {
                (Next::Primary, vif::TABLE_FB) if goes_on => (Link::Table, Next::Fb),
                (Next::Primary, vif::TABLE_FD) if goes_on => (Link::Table, Next::Fd),
                (Next::Primary, vif::MANUFACTURER) => {
                    (Link::Quantity(vif::primary(code)), Next::Manufacturer)
                }
                (Next::Primary, _) => (Link::Quantity(vif::primary(code)), Next::Combinable),
                (Next::Fb, _) => (Link::Quantity(vif::table_fb(code)), Next::Combinable),
                (Next::Fd, vif::TABLE_FD) if goes_on => (Link::Table, Next::SecondFd),
                (Next::Fd, vif::MANUFACTURER) => (Link::Quantity(vif::primary(code)), Next::Manufacturer),
                (Next::Fd, _) => (Link::Quantity(vif::table_fd(code)), Next::Combinable),
                (Next::SecondFd, _) => (Link::Quantity(vif::table_fd_second(code)), Next::Combinable),
                (Next::Combinable, 0x7C) if goes_on => (Link::Table, Next::Extended),
                (Next::Combinable, vif::MANUFACTURER) => (Link::Combinable(code), Next::Manufacturer),
                (Next::Combinable, _) => (Link::Combinable(code), Next::Combinable),
                (Next::Extended, _) => (Link::Extended(code), Next::Combinable),
                (Next::Manufacturer, _) => (Link::Manufacturer(byte), Next::Manufacturer),
            };
            Some(link)
        })
    }

    #[inline]
    pub fn meaning(&self) -> Meaning {
        // Most records have no extension but the one that leads into a table.
        match *self.codes() {
            [code @ ..0x80] => Meaning::of(vif::primary(code)),
            [0xFD, code @ ..vif::TABLE_FD] => Meaning::of(vif::table_fd(code)),
            _ => self.extended_meaning(),
        }
    }

    fn extended_meaning(&self) -> Meaning {
        let mut meaning = Meaning::of(vif::RESERVED);
        for link in self.links() {
            match link {
                Link::Quantity(quantity) => meaning.quantity = quantity,
                Link::Combinable(code) => meaning.combine(code, self.from_master),
                Link::Extended(0x11 | 0x12) if meaning.quantity.nature == Nature::Measure => {
                    meaning.quantity.nature = Nature::Code;
                }
                Link::Extended(code) => meaning.has_unknown_code |= extended(code).is_none(),
                Link::Table | Link::Manufacturer(_) => {}
            }
        }
        meaning
    }

    /// The error in a status code that closes the chain after the maker's own codes.
    pub fn closing_error(&self) -> Option<&'static str> {
        match *self.codes() {
            [.., 0x80..=0xFE, status @ (0x15 | 0x18)]
                if self.links().last() == Some(Link::Manufacturer(status)) =>
            {
                record_error(status)
            }
            _ => None,
        }
    }

    /// The words that the extensions add to the quantity's name.
    pub fn qualifiers(&self) -> Vec<String> {
        let mut words = Vec::new();
        let mut own_codes = Vec::new();
        for link in self.links() {
            match link {
                Link::Combinable(0x00) if !self.from_master => {}
                Link::Combinable(0x1D | 0x70..=0x77 | 0x7D) | Link::Table | Link::Quantity(_) => {}
                Link::Combinable(_) | Link::Extended(_) => words.push(self.describe(link)),
                Link::Manufacturer(code) => own_codes.push(code),
            }
        }
        if !own_codes.is_empty() {
            let marker = words.pop_if(|last| last == MANUFACTURER_MARK).map(|mark| mark + " ");
            words.push(marker.unwrap_or_default() + &crate::hex::spaced(&own_codes));
        }
        words
    }

    pub(crate) fn describe(&self, link: Link) -> String {
        match link {
            Link::Table => "the next byte is from an extension table".into(),
            Link::Quantity(Quantity { name, unit: "", exponent: 0, .. }) => name.into(),
            Link::Quantity(Quantity { name, unit, exponent, factor, .. }) => {
                format!("{name}, in steps of {} {unit}", crate::Decimal::new(factor.into(), exponent))
            }
            Link::Combinable(code) => {
                combinable(code, self.from_master).unwrap_or_else(|| format!("unknown VIFE {code:02X}"))
            }
            Link::Extended(code) => {
                extended(code).map_or_else(|| format!("unknown VIFE FC {code:02X}"), Into::into)
            }
            Link::Manufacturer(code) => format!("manufacturer's code {code:02X}"),
        }
    }
}

impl Meaning {
    fn of(quantity: Quantity) -> Self {
        Self { quantity, per: String::new(), record_error: None, has_unknown_code: false }
    }

    fn combine(&mut self, code: u8, from_master: bool) {
        let quantity = &mut self.quantity;
        match code {
            0x01..=0x0F | 0x15..=0x18 | 0x1C if !from_master => {
                self.record_error = record_error(code);
                self.has_unknown_code |= self.record_error.is_none();
            }
            0x13 | 0x1E | 0x1F | 0x3F => *quantity = vif::bare(quantity.name, Nature::Bytes),
            0x14 => *quantity = Quantity { unit: "", ..*quantity },
            0x20..=0x26 | 0x2C..=0x38 => self.per.push_str(per_unit(code).unwrap_or_default()),
            0x3D => *quantity = non_metric(*quantity),
            0x39 | 0x42 | 0x43 | 0x46 | 0x47 | 0x4A | 0x4B | 0x4E | 0x4F | 0x6A | 0x6B | 0x6E | 0x6F => {
                self.replace(vif::bare(self.quantity.name, Nature::Date));
            }
            0x41 | 0x49 => self.replace(vif::bare(self.quantity.name, Nature::Code)),
            0x50..=0x67 => self.replace(vif::duration(self.quantity.name, code & 3)),
            0x70..=0x77 => quantity.exponent += i16::from(code & 7) - 6,
            0x78..=0x7B => quantity.exponent += i16::from(code & 3) - 3,
            0x7D => quantity.exponent += 3,
            0x10 | 0x11 | 0x19..=0x1B | 0x44 | 0x45 | 0x4C | 0x4D | 0x7C => self.has_unknown_code = true,
            _ => {}
        }
    }

    fn replace(&mut self, quantity: Quantity) {
        self.quantity = quantity;
        self.per.clear();
    }
}

/// VIFE 3D swaps the unit for the one in annex C of EN 13757-3.
fn non_metric(quantity: Quantity) -> Quantity {
    let (unit, shift) = match (quantity.unit, quantity.factor) {
        ("Wh", _) => ("kBTU", 0),
        ("m³", _) => ("US gal", 3),
        ("W", _) => ("mBTU/s", 0),
        ("m³/h", 60) => ("US gal/min", 3),
        ("°C" | "K", _) => ("°F", 0),
        _ => return vif::bare(quantity.name, Nature::Reserved),
    };
    vif::measure(quantity.name, unit, quantity.exponent + shift)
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
        assert_eq!(
            (meaning.quantity.exponent, meaning.quantity.unit, meaning.per.as_str()),
            (-5, "m³", "/h")
        );
    }

    #[test]
    fn the_short_cut_agrees_with_the_tables() {
        for chain in (0..0x80).flat_map(|code| [chain(&[code]), chain(&[0xFD, code])]) {
            assert_eq!(chain.meaning().quantity, chain.extended_meaning().quantity);
        }
    }

    #[test]
    fn codes_after_the_makers_mark_are_the_makers() {
        let own = chain(&[0xAB, 0xFF, 0x81, 0x15]);
        assert_eq!((own.meaning().record_error, own.closing_error()), (None, Some("no data available")));
        assert_eq!(chain(&[0xAB, 0xFF, 0x15]).closing_error(), None);
    }
}
