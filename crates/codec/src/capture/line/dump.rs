//! Hex dumps: an offset, groups of bytes, and often the same bytes again as text.

use crate::hex;

/// How the groups of a dump are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::capture) enum Groups {
    InOrder,
    /// Plain `hexdump` and `od -x` print words low byte last.
    Swapped,
    /// Plain `od` prints octal words; `od -b`, octal bytes.
    Octal,
}

/// Follows a dump from row to row.
#[derive(Default)]
pub(in crate::capture) struct Dump {
    /// The last row is held back until the next offset tells its true length and how often it repeats.
    held: Vec<u8>,
    offset: String,
    indent: usize,
    repeats: bool,
    /// Ruled out once two offsets disagree with it.
    not_radix: [bool; 3],
}

const RADIXES: [u32; 3] = [16, 8, 10];

pub(in crate::capture) struct Row<'a> {
    /// What a logger wrote before the offset.
    pub prefix: &'a str,
    indent: usize,
    pub offset: &'a str,
    pub bytes: Vec<u8>,
}

impl<'a> Row<'a> {
    /// An offset with no bytes after it ends a dump.
    pub fn parse(line: &'a str, groups: Groups) -> Option<Self> {
        let behind_prefix = || {
            let mut words = line.match_indices([' ', '\t', '|']).take(40);
            words.find_map(|(at, _)| {
                let (prefix, rest) = line.split_at_checked(at + 1)?;
                let (first, after) = rest.split_once(' ')?;
                let stands_out = first.starts_with("0x") || first.ends_with(':') || after.starts_with(' ');
                let row = Self::bare(Some(rest).filter(|_| stands_out && first.len() >= 4)?, groups)?;
                (!row.bytes.is_empty()).then_some(Self { prefix, ..row })
            })
        };
        Self::bare(line, groups).or_else(behind_prefix)
    }

    fn bare(line: &'a str, groups: Groups) -> Option<Self> {
        let (indent, line) = (line.len() - line.trim_start().len(), line.trim());
        let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let offset = first.trim_start_matches("0x").trim_end_matches([':', 'h', '-']);
        if !(4..=16).contains(&offset.len()) || !offset.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return None;
        }
        let mut rest = rest.trim_start_matches([' ', '\t', '|', '-', ':']);
        let width = rest.split([' ', '\t', '-']).next().unwrap_or_default().len();
        let mut bytes = Vec::new();
        while !rest.is_empty() {
            let (group, after) = rest.split_once([' ', '\t', '-']).unwrap_or((rest, ""));
            let Some(read) = read_group(group, groups).filter(|_| group.len() <= width) else { break };
            bytes.extend(read);
            rest = after.trim_start();
            if after.starts_with(' ') && is_text_column(rest, &bytes) {
                break;
            }
        }
        let offset_stands_out = offset.len() > width || first.len() > offset.len();
        (offset_stands_out && (width == 0 || !bytes.is_empty())).then_some(Self {
            prefix: "",
            indent,
            offset,
            bytes,
        })
    }

    pub fn is_first(&self) -> bool {
        self.offset.bytes().all(|digit| digit == b'0')
    }
}

fn read_group(group: &str, groups: Groups) -> Option<Vec<u8>> {
    match (groups, group.len()) {
        (Groups::Octal, 3) => Some(vec![u8::from_str_radix(group, 8).ok()?]),
        (Groups::Octal, 6) => Some(u16::from_str_radix(group, 8).ok()?.to_le_bytes().into()),
        (Groups::InOrder, 2 | 4 | 6 | 8) => hex::pairs(group.as_bytes()),
        (Groups::Swapped, 2 | 4 | 8) => {
            hex::pairs(group.as_bytes()).map(|bytes| bytes.into_iter().rev().collect())
        }
        _ => None,
    }
}

/// A row of hex pairs without the same bytes as text beside it, as socat and others print them.
pub(super) fn without_text_column(line: &str) -> &str {
    let gaps = line
        .match_indices("  ")
        .filter_map(|(at, _)| line.split_at_checked(at))
        .filter(|(left, _)| !left.ends_with(' '));
    let is_row = |(left, right): &(&str, &str)| {
        let pairs = left
            .split_whitespace()
            .rev()
            .map_while(|word| hex::pairs(word.as_bytes()).filter(|bytes| bytes.len() == 1));
        let mut bytes: Vec<u8> = pairs.take(64).flatten().collect();
        bytes.reverse();
        !bytes.is_empty() && is_text_column(right, &bytes)
    };
    gaps.take(8).find(is_row).map_or(line, |(left, _)| left)
}

/// Whether `text` spells `bytes`, with dots or the like for what cannot be printed.
fn is_text_column(text: &str, bytes: &[u8]) -> bool {
    let in_bars = text.trim().strip_prefix('|').and_then(|rest| rest.strip_suffix('|'));
    spells(text, bytes) || in_bars.is_some_and(|text| spells(text, bytes))
}

fn spells(text: &str, bytes: &[u8]) -> bool {
    let shown = bytes.iter().filter(|&&byte| byte != b' ');
    let mut characters = text.chars().filter(|&character| !matches!(character, ' ' | '\t'));
    let matches = shown.into_iter().all(|&byte| {
        characters
            .next()
            .is_some_and(|c| c == char::from(byte) || !byte.is_ascii_graphic() && !c.is_ascii_alphanumeric())
    });
    matches && characters.next().is_none()
}

impl Dump {
    pub fn is_open(&self) -> bool {
        !self.offset.is_empty()
    }

    /// A `*` row: the last row repeats up to the next offset.
    pub fn repeat(&mut self) {
        self.repeats = true;
    }

    /// Whether `row` is the next of this dump. Some begin at an address in memory, so zero is no guide.
    pub fn goes_on_with(&mut self, row: &Row) -> bool {
        // Wireshark indents the other direction, which has offsets of its own.
        let (held, is_in_line) = (self.held.len(), row.indent == self.indent || self.repeats);
        let fits = |distance: usize| is_in_line || distance == held;
        self.is_open()
            && !row.is_first()
            && (row.bytes.is_empty() || self.distance(row.offset).is_some_and(fits))
    }

    /// Takes a row, and gives the bytes up to its offset. None if they would be more than `most`.
    pub fn advance(&mut self, row: Row, most: usize) -> Option<Vec<u8>> {
        let distance = self.distance(row.offset);
        let held = std::mem::replace(&mut self.held, row.bytes);
        let length = distance.unwrap_or(held.len());
        (self.repeats, self.indent) = (false, row.indent);
        row.offset.clone_into(&mut self.offset);
        (length <= most).then(|| held.iter().cycle().take(length).copied().collect())
    }

    fn distance(&mut self, offset: &str) -> Option<usize> {
        let held = self.held.len();
        let distances = RADIXES.map(|radix| {
            let [from, to] = [self.offset.as_str(), offset].map(|text| u64::from_str_radix(text, radix).ok());
            let distance = usize::try_from(to?.checked_sub(from?)?).ok()?;
            // The last word of a dump may be padded.
            let fits = if self.repeats {
                distance.checked_rem(held) == Some(0) || distance > held
            } else {
                distance <= held && distance + 3 >= held
            };
            (fits && distance > 0).then_some(distance)
        });
        if distances.iter().any(Option::is_some) {
            self.not_radix
                .iter_mut()
                .zip(distances)
                .for_each(|(ruled_out, distance)| *ruled_out |= distance.is_none());
        }
        // od's offsets have seven digits like hexdump's; a first row that repeats leaves only their digits to go by.
        distances
            .into_iter()
            .zip(self.not_radix)
            .find_map(|(distance, ruled_out)| distance.filter(|_| !ruled_out))
    }

    /// The last row.
    pub fn close(&mut self) -> Vec<u8> {
        std::mem::take(self).held
    }
}
