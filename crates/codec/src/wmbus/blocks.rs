//! Frame formats A and B: where the block CRCs lie, and which format a frame has.

use crate::{
    Identity, Span,
    mbus::{RADIO_CRC, link::control_name},
};

/// L, C, manufacturer and address.
pub(super) const LINK_LENGTH: usize = 10;
/// What a receiver may append: its signal strength and link quality.
pub(super) const MOST_TRAILING: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    A,
    B,
    /// The receiver has checked and removed the CRCs.
    Stripped,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::A => "format A",
            Self::B => "format B",
            Self::Stripped => "no CRCs",
        }
    }

    /// The data of each block of a frame with this L field. Unless stripped, a CRC follows each.
    pub fn blocks(self, length_field: u8) -> Vec<Span> {
        // No frame is shorter than its link header, whatever its L field says.
        let total = (usize::from(length_field) + 1).max(LINK_LENGTH + if self == Self::B { 2 } else { 0 });
        match self {
            Self::Stripped => vec![Span::new(0, total)],
            Self::B if total <= 128 => vec![Span::new(0, total.saturating_sub(2))],
            Self::B => vec![Span::new(0, 126), Span::new(128, total - 2)],
            Self::A => {
                let later = (LINK_LENGTH..total).step_by(16).enumerate();
                let later =
                    later.map(|(index, start)| Span::at(start + 2 * (index + 1), (total - start).min(16)));
                [Span::new(0, LINK_LENGTH)].into_iter().chain(later).collect()
            }
        }
    }

    pub fn frame_length(self, length_field: u8) -> usize {
        self.blocks(length_field)
            .last()
            .map_or(0, |last| last.end + if self == Self::Stripped { 0 } else { 2 })
    }

    /// Tells the format by which CRCs hold, and else by the length.
    pub fn detect(bytes: &[u8]) -> Self {
        let length_field = bytes.first().copied().unwrap_or_default();
        let any_holds =
            |format: Self| format.blocks(length_field).into_iter().any(|block| crc_holds(bytes, block));
        let has_length_of_a = bytes.len() > usize::from(length_field) + 1 + MOST_TRAILING
            && bytes
                .len()
                .checked_sub(Self::A.frame_length(length_field))
                .is_some_and(|extra| extra <= MOST_TRAILING);
        // Two bytes of a stripped frame equal a CRC now and then, so its exact length needs more proof.
        let all_hold = |format: Self| {
            format
                .blocks(length_field)
                .into_iter()
                .filter(|block| block.end + 2 <= bytes.len())
                .all(|block| crc_holds(bytes, block))
        };
        let has_stripped_length = bytes.len() == usize::from(length_field) + 1;
        if has_length_of_a || any_holds(Self::A) && (!has_stripped_length || all_hold(Self::A)) {
            Self::A
        } else if any_holds(Self::B) && !is_encrypted_to_its_end(bytes) {
            Self::B
        } else {
            Self::Stripped
        }
    }
}

/// Blocks of security mode 5 that fill the frame leave no room for a CRC, even where two bytes equal one.
fn is_encrypted_to_its_end(bytes: &[u8]) -> bool {
    let header_length = match bytes.get(LINK_LENGTH) {
        Some(0x7A) => 4,
        Some(0x72) => 12,
        _ => return false,
    };
    let start = LINK_LENGTH + 1 + header_length;
    let Some(&[blocks, mode]) = bytes.get(start - 2..start) else { return false };
    let length = bytes.first().map_or(0, |&length_field| usize::from(length_field) + 1);
    mode & 0x1F == 5 && start + 16 * usize::from(blocks >> 4) == length
}

pub(super) fn crc(data: &[u8]) -> [u8; 2] {
    RADIO_CRC.checksum(data).to_be_bytes()
}

pub(super) fn crc_holds(bytes: &[u8], block: Span) -> bool {
    bytes.get(block.end..block.end + 2).is_some_and(|sent| !block.is_empty() && sent == crc(block.of(bytes)))
}

fn has_link_header(bytes: &[u8]) -> bool {
    let Some(&[length, control, ref address @ ..]) = bytes.first_chunk::<LINK_LENGTH>() else { return false };
    length >= 9
        && control_name(control).is_some()
        && Identity::from_radio(*address).manufacturer_letters().is_some()
}

/// The length of the frame at the start of `bytes`, if it has block CRCs and all of them hold.
pub(crate) fn checked_length(bytes: &[u8]) -> Option<usize> {
    let &length_field = bytes.first().filter(|_| has_link_header(bytes))?;
    let holds =
        |format: &Format| format.blocks(length_field).into_iter().all(|block| crc_holds(bytes, block));
    [Format::A, Format::B].into_iter().find(holds).map(|format| format.frame_length(length_field))
}

/// The lengths that a frame at the start of `bytes` may have, if its first bytes are those of one.
///
/// With no CRC to go by, the signs must agree: a C field in use on the radio, a manufacturer of three
/// letters and a CI that the standard assigns.
pub(crate) fn resembles_radio(bytes: &[u8]) -> Option<[usize; 2]> {
    let &[length_field, control] = bytes.first_chunk().filter(|_| has_link_header(bytes))?;
    let has_crc = crc_holds(bytes, Span::new(0, LINK_LENGTH));
    let is_ci = |at: usize| matches!(bytes.get(at), Some(0x50..=0x90 | 0xA0..=0xB8));
    let is_unasked = matches!(control, 0x44 | 0x46);
    let is_radio = is_unasked
        || matches!(
            control,
            0x00 | 0x06
                | 0x08
                | 0x18
                | 0x28
                | 0x38
                | 0x40
                | 0x43
                | 0x47
                | 0x48
                | 0x53
                | 0x73
                | 0x5A
                | 0x7A
                | 0x5B
                | 0x7B
        );
    let with_crcs = Format::A.frame_length(length_field);
    (has_crc || is_radio && is_ci(LINK_LENGTH) || is_unasked)
        .then(|| [if has_crc { with_crcs } else { usize::from(length_field) + 1 }, with_crcs])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_has_its_blocks() {
        assert_eq!(Format::A.blocks(30), [Span::new(0, 10), Span::new(12, 28), Span::new(30, 35)]);
        assert_eq!(Format::B.blocks(140), [Span::new(0, 126), Span::new(128, 139)]);
        assert_eq!(
            [Format::A, Format::B, Format::Stripped].map(|format| format.frame_length(30)),
            [37, 31, 31]
        );
    }

    #[test]
    fn the_crcs_tell_the_format() {
        let data = [13, 0x44, 0x24, 0x40, 4, 3, 2, 0x60, 1, 7, 0x78, 0x2F];
        assert_eq!(Format::detect(&[&data[..], &crc(&data)].concat()), Format::B);
        assert_eq!(Format::detect(&[&data[..], &[0x2F, 0x2F]].concat()), Format::Stripped);
    }
}
