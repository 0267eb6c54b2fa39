//! AES-128 keys, matched to meters by ID.

use crate::hex;
use std::{collections::HashSet, fmt};

#[derive(Clone, PartialEq, Eq)]
pub struct Key {
    /// The meter that the key belongs to. A key with none is tried on every meter.
    pub(crate) id: Option<u32>,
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
        secret.map(|secret| Self { id: None, secret }).ok_or_else(|| "A key is 32 hex digits.".into())
    }

    pub(crate) fn suits(&self, id: u32) -> bool {
        self.id.is_none_or(|own| own == id)
    }

    /// `ID,key`, or the key alone.
    pub(crate) fn line(&self) -> String {
        let id = self.id.map(|id| format!("{id:08X},")).unwrap_or_default();
        format!("{id}{}\n", hex::compact(&self.secret))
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
