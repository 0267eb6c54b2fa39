//! Gives each ID, serial number and customer of a capture one stand-in, the same wherever it occurs.

use super::{
    prose::{Folded, fold},
    spelling::{Digits, Order, Spelling},
};
use crate::hex;
use std::collections::{BTreeSet, HashMap};

/// Stand-ins count up from here.
const FIRST: usize = 99_000_001;
/// A shorter name is looked for in text only as a word of its own.
const SHORTEST_WITHIN_WORDS: usize = 7;
const REMOVED: &str = "[number removed]";

#[derive(Default)]
pub(super) struct StandIns {
    /// By the name without its leading zeros.
    by_name: HashMap<String, usize>,
    in_bytes: Needles<u8, (usize, Spelling)>,
    in_text: Needles<char, usize>,
    /// The IDs among the names, and their stand-ins, a digit a nibble.
    ids: Vec<(u32, u32)>,
    /// For each pattern of wildcards, the first stand-in that each mask selects.
    by_mask: HashMap<u32, HashMap<u32, u32>>,
}

/// Sequences to look for, at a cost that does not grow with their number.
struct Needles<T, V> {
    values: HashMap<Vec<T>, V>,
    lengths: BTreeSet<usize>,
}

impl<T, V> Default for Needles<T, V> {
    fn default() -> Self {
        Self { values: HashMap::new(), lengths: BTreeSet::new() }
    }
}

impl<T: Eq + std::hash::Hash, V: Copy> Needles<T, V> {
    fn add(&mut self, needle: Vec<T>, value: V) {
        self.lengths.insert(needle.len());
        self.values.entry(needle).or_insert(value);
    }

    /// Those that `rest` starts with, the longest first.
    fn starting(&self, rest: &[T]) -> impl Iterator<Item = (usize, V)> {
        let lengths = self.lengths.range(..=rest.len()).rev();
        lengths.filter_map(|&length| Some((length, *self.values.get(rest.get(..length)?)?)))
    }
}

impl StandIns {
    pub fn learn(&mut self, name: &str) {
        let bare = name.trim_start_matches('0');
        if bare.is_empty() || self.by_name.contains_key(bare) {
            return;
        }
        let next = FIRST + self.by_name.len();
        let stand_in = if next.to_string() == bare { FIRST - 1 } else { next };
        self.by_name.insert(bare.into(), stand_in);
        if let (Ok(id), Ok(packed)) =
            (u32::from_str_radix(bare, 16), u32::from_str_radix(&stand_in.to_string(), 16))
        {
            self.ids.push((id, packed));
        }
        for spelling in Spelling::all() {
            let Some(bytes) = spelling.write(bare, spelling.usual_length(bare)) else { continue };
            // An ID such as 00000001 is also a likely reading.
            if bytes.len() >= 4 && bytes.iter().filter(|&&byte| !matches!(byte, 0 | 0xFF)).count() >= 3 {
                if spelling.1 != Order::LowWordFirst || spelling.0 != Digits::Text {
                    self.in_text.add(fold(&hex::compact(&bytes)), stand_in);
                }
                self.in_bytes.add(bytes, (stand_in, spelling));
            }
        }
        let words = bare.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() >= 4);
        let padded = format!("{bare:0>8}");
        let is_number = bare.bytes().all(|byte| byte.is_ascii_digit());
        for text in [name, bare, &padded].into_iter().chain(words).map(fold) {
            if text.len() >= if is_number { 4 } else { 2 } {
                self.in_text.add(text, stand_in);
            }
        }
    }

    /// `length` bytes to stand for `name`: zeros, where it has no stand-in that can be spelled so.
    pub fn spelled(&self, name: &str, spelling: Option<Spelling>, length: usize) -> Vec<u8> {
        let stand_in = self.by_name.get(name.trim_start_matches('0')).copied().unwrap_or(0);
        // The last bytes of a binary stand-in would pass for a number of the meter's.
        let fits = |spelling: &Spelling| spelling.0 != Digits::Binary || length >= size_of::<u32>();
        let spelled =
            spelling.filter(fits).and_then(|spelling| spelling.write(&stand_in.to_string(), length));
        spelled.unwrap_or(vec![0; length])
    }

    /// A mask keeps its wildcards, and takes the other digits from the stand-in of a meter that it selects.
    pub fn for_mask(&mut self, mask: u32) -> u32 {
        let nibbles = (0..32).step_by(4).map(|shift| 15 << shift);
        let wildcards = nibbles.filter(|nibble| mask & nibble == *nibble).sum::<u32>();
        let selected = || self.ids.iter().rev().map(|&(id, stand_in)| (id | wildcards, stand_in)).collect();
        self.by_mask.entry(wildcards).or_insert_with(selected).get(&mask).copied().unwrap_or(0) | wildcards
    }

    /// The stand-in for a known name that `bytes` start with.
    pub fn at_start_of(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        let (length, (stand_in, spelling)) = self.in_bytes.starting(bytes).next()?;
        spelling.write(&stand_in.to_string(), length)
    }

    /// `text` with a stand-in for each known name.
    pub fn in_text(&self, text: &str) -> String {
        let folded = Folded::new(text);
        folded.replaced(self.places(&folded))
    }

    /// Also removes what has the shape of another meter's ID or secondary address.
    pub fn in_note(&self, note: &str) -> String {
        let folded = Folded::new(note);
        let is_id = |word: &[char]| {
            matches!(word.len(), 8 | 16)
                && word.iter().all(char::is_ascii_hexdigit)
                && word.iter().any(char::is_ascii_digit)
        };
        let others =
            folded.words().filter(|(word, _)| is_id(word)).filter_map(|(_, range)| folded.place(range));
        folded.replaced(
            self.places(&folded).into_iter().chain(others.map(|place| (place, REMOVED.into()))).collect(),
        )
    }

    fn places(&self, folded: &Folded) -> Vec<(std::ops::Range<usize>, String)> {
        let found = (0..folded.characters.len()).filter_map(|at| {
            let mut starting = self.in_text.starting(folded.characters.get(at..)?);
            let (length, stand_in) = starting.find(|(length, _)| {
                *length >= SHORTEST_WITHIN_WORDS || folded.is_whole_words(&(at..at + length))
            })?;
            Some((folded.place(at..at + length)?, stand_in.to_string()))
        });
        found.collect()
    }
}
