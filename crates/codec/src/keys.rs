//! AES-128 keys, matched to meters by ID or by system title.

use crate::hex;
use std::{collections::HashSet, fmt};

/// Stands before a system title in a key list, since its 16 digits alone would be a secondary address.
const TITLE_MARK: &str = "title";
/// Between an owner and its key.
const SEPARATORS: [char; 4] = [',', ';', ' ', '\t'];

/// The meter that a key belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    /// An M-Bus meter, by its ID.
    Meter(u32),
    /// A customer port, by its system title.
    Port([u8; 8]),
}

impl Owner {
    fn parse_meter(text: &str) -> Option<Self> {
        if text.len() != 8 || !text.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        u32::from_str_radix(text, 16).ok().map(Self::Meter)
    }

    /// Reads `title 4B464D6750AB1234`.
    pub fn parse_port(text: &str) -> Option<Self> {
        let (mark, digits) = text.split_at_checked(TITLE_MARK.len())?;
        if !mark.eq_ignore_ascii_case(TITLE_MARK) {
            return None;
        }
        hex::parse(digits).ok()?.try_into().ok().map(Self::Port)
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Meter(id) => write!(f, "{id:08X}"),
            Self::Port(title) => write!(f, "{TITLE_MARK} {}", hex::compact(title)),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    /// A key with none is tried on every meter.
    pub(crate) owner: Option<Owner>,
    pub(crate) secret: [u8; 16],
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

impl Key {
    /// Reads 32 hex digits. The message never repeats them.
    pub fn parse(text: &str) -> Result<Self, String> {
        let secret = hex::parse(text).ok().and_then(|bytes| bytes.try_into().ok());
        secret.map(|secret| Self { owner: None, secret }).ok_or_else(|| "A key is 32 hex digits.".into())
    }

    /// What stands before the 32 hex digits that end `line`, and their key.
    pub(crate) fn split_off(line: &str) -> Option<(&str, Self)> {
        let (before, digits) = line.trim().rsplit_once(SEPARATORS)?;
        if digits.len() != 32 {
            return None;
        }
        let secret = hex::pairs(digits.as_bytes())?.try_into().ok()?;
        Some((before.trim_end_matches(SEPARATORS), Self { owner: None, secret }))
    }

    /// Reads an ID of eight digits or a system title, then a key, and nothing else.
    pub(crate) fn parse_with_owner(line: &str) -> Option<Self> {
        let (before, key) = Self::split_off(line)?;
        let owner = Owner::parse_meter(before).or_else(|| Owner::parse_port(before))?;
        Some(Self { owner: Some(owner), ..key })
    }

    /// `ID,key`, `title …,key`, or the key alone.
    pub(crate) fn line(&self) -> String {
        let owner = self.owner.map(|owner| format!("{owner},")).unwrap_or_default();
        format!("{owner}{}\n", hex::compact(&self.secret))
    }
}

/// Joins what two tabs did to a key list: `stored`, without the lines that `mine` took out of `base`, and with
/// those that it added.
pub fn merge(base: &str, mine: &str, stored: &str) -> String {
    if stored == base {
        return mine.into();
    }
    let [in_base, in_mine, in_stored] = [base, mine, stored].map(|text| text.lines().collect::<HashSet<_>>());
    let kept = stored.lines().filter(|line| in_mine.contains(line) || !in_base.contains(line));
    let added = mine.lines().filter(|line| !in_base.contains(line) && !in_stored.contains(line));
    kept.chain(added).flat_map(|line| [line, "\n"]).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn two_tabs_keep_each_other_s_additions_and_removals() {
        assert_eq!(super::merge("a\nb\nc", "b\nc\nd\nf", "a\nc\ne\nf\n"), "c\ne\nf\nd\n");
    }
}
