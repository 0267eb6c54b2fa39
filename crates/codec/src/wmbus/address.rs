//! The sender's address in the link header, which Diehl's meters write in orders of their own.

use crate::Identity;

/// DME, EWT, HYD and SPL.
const DIEHL: [u16; 4] = [0x11A5, 0x16F4, 0x2324, 0x4E0C];
const SAPPEL: u16 = 0x4C30;
const WATER: u8 = 0x07;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Order {
    #[default]
    Standard,
    /// Version and medium stand before the ID.
    VersionFirst,
    /// The letters and digits of the meter's label, as bit fields.
    Packed,
}

impl Order {
    /// Diehl's own orders come with its scrambled payloads.
    pub fn of(message: &[u8]) -> Self {
        let Some(&[_, 0x44 | 0x46, low, high, .., ci]) = message.first_chunk::<11>() else {
            return Self::Standard;
        };
        let maker = u16::from_le_bytes([low, high]) & 0x7FFF;
        let has_own_mode = message.get(14).is_some_and(|configuration| configuration & 0x10 != 0);
        match ci {
            _ if maker != SAPPEL && !DIEHL.contains(&maker) => Self::Standard,
            0xA0..=0xA7 if maker == SAPPEL => Self::Packed,
            0x71 | 0xA0..=0xA7 | 0xB1..=0xB3 => Self::VersionFirst,
            0x7A if has_own_mode => Self::VersionFirst,
            _ => Self::Standard,
        }
    }

    pub fn id_offset(self) -> usize {
        if self == Self::VersionFirst { 6 } else { 4 }
    }

    pub fn sender(self, message: &[u8]) -> Option<Identity> {
        let &address @ [low, high, a, b, c, d, e, f] = message.get(2..)?.first_chunk()?;
        let standard = Identity::from_radio(address);
        Some(match self {
            Self::Standard => standard,
            Self::VersionFirst => Identity::from_radio([low, high, c, d, e, f, a, b]),
            Self::Packed => {
                let id = u32::from_str_radix(&(standard.id & 0x03FF_FFFF).to_string(), 16).ok()?;
                Identity { id, version: 0, medium: WATER, ..standard }
            }
        })
    }
}

/// What a meter with a packed address has printed on it: a letter, the year, two letters and the serial number.
pub(super) fn label(message: &[u8], sender: Identity) -> Option<String> {
    let &[a, b, c] = message.get(7..)?.first_chunk()?;
    let letter = |shift: u8| char::from(b'@' + (u32::from_le_bytes([a, b, c, 0]) >> shift & 31) as u8);
    let (year, serial) = (sender.id >> 24, sender.id & 0x00FF_FFFF);
    Some(format!("{}{year:02X}{}{}{serial:06X}", letter(15), letter(10), letter(5)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sender(text: &str) -> Option<String> {
        let message = crate::hex::parse(text).ok()?;
        Some(Order::of(&message).sender(&message)?.to_string())
    }

    #[test]
    fn only_diehls_scrambled_telegrams_put_the_version_first() {
        assert_eq!(sender("19 44 A511 7806 44332211 A2").as_deref(), Some("11223344A5117806"));
        assert_eq!(sender("19 44 2423 7806 44332211 7A 01 00 0010").as_deref(), Some("1122334424237806"));
        assert_eq!(sender("19 44 2423 44332211 7806 7A 01 00 1005").as_deref(), Some("1122334424237806"));
        assert_eq!(sender("19 44 2440 44332211 7806 A2").as_deref(), Some("1122334424407806"));
    }

    #[test]
    fn a_packed_address_gives_the_label() {
        let message = [0x19, 0x44, 0x30, 0x4C, 0x87, 0x10, 0x50, 0x21, 0x08, 0x02, 0xA1];
        let label = Order::of(&message).sender(&message).and_then(|sender| label(&message, sender));
        assert_eq!(label.as_deref(), Some("D22BA024327"));
    }
}
