//! The order in which a secondary search narrows a mask.

use meterscope_codec::Identity;

pub(super) const UNITS: Place = Place::Digit(0);
pub(super) const HUNDREDS: Place = Place::Digit(2);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DigitOrder {
    /// Tens, units, then upwards: a site's meters come in batches that differ in their last digits.
    #[default]
    Batches,
    /// For meters that take only trailing wildcards.
    TopDown,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// From the lowest ID digit.
    Digit(u32),
    /// A whole byte of the address on the wire, and the highest value worth trying.
    Byte(usize, u8),
}

impl Place {
    pub fn is_open(self, mask: Identity) -> bool {
        self.with(mask, u8::MAX) == mask
    }

    pub fn with(self, mask: Identity, value: u8) -> Identity {
        match self {
            Self::Digit(digit) => {
                Identity { id: mask.id & !(15 << (4 * digit)) | u32::from(value & 15) << (4 * digit), ..mask }
            }
            Self::Byte(at, _) => {
                let mut bytes = mask.to_wire();
                bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte = value);
                Identity::from_wire(bytes)
            }
        }
    }
}

/// A mask that is still to be narrowed.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub mask: Identity,
    /// Set when the units digit collided, so batches overlap and the hundreds go first. Lower units are done.
    pub units_from: Option<u8>,
    /// Its part of the whole search, for the progress bar.
    pub share: f64,
    pub collided: bool,
}

impl Branch {
    pub fn next_place(self, order: DigitOrder) -> Option<Place> {
        let digits = match (order, self.units_from) {
            (DigitOrder::TopDown, _) => [7, 6, 5, 4, 3, 2, 1, 0],
            (_, None) => [1, 0, 2, 3, 4, 5, 6, 7],
            (_, Some(_)) => [1, 2, 0, 3, 4, 5, 6, 7],
        };
        // Medium, version, then the manufacturer's two bytes.
        let bytes = [Place::Byte(7, 0x3F), Place::Byte(6, 0xFE), Place::Byte(5, 0x7F), Place::Byte(4, 0xFE)];
        digits.map(Place::Digit).into_iter().chain(bytes).find(|place| place.is_open(self.mask))
    }
}
