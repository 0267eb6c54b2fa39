//! Finds a value in free text, however it is cased, grouped and prefixed.

use std::ops::Range;

/// A text's letters and digits in lower case, without the marks of hex: `0x`, `\x` and a closing `h`.
pub(super) struct Folded<'a> {
    text: &'a str,
    pub characters: Vec<char>,
    /// For each character, the index of its word.
    word_of: Vec<usize>,
    /// Where each word stands in the text, and which characters it gave.
    words: Vec<(Range<usize>, Range<usize>)>,
}

impl<'a> Folded<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut folded = Self { text, characters: Vec::new(), word_of: Vec::new(), words: Vec::new() };
        let mut start = 0;
        for piece in text.split_inclusive(|c: char| !c.is_alphanumeric()) {
            let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
            if !word.is_empty() {
                let first = folded.characters.len();
                folded.characters.extend(without_hex_marks(&word.to_lowercase()).chars());
                folded.word_of.resize(folded.characters.len(), folded.words.len());
                folded.words.push((start..start + word.len(), first..folded.characters.len()));
            }
            start += piece.len();
        }
        folded
    }

    /// The characters of each word, and where they are among all.
    pub fn words(&self) -> impl Iterator<Item = (&[char], Range<usize>)> {
        self.words.iter().filter_map(|(_, range)| Some((self.characters.get(range.clone())?, range.clone())))
    }

    pub fn is_whole_words(&self, range: &Range<usize>) -> bool {
        let is_edge = |at: usize| at == 0 || self.word_of.get(at - 1) != self.word_of.get(at);
        is_edge(range.start) && is_edge(range.end)
    }

    /// Where the words that gave these characters stand in the text.
    pub fn place(&self, range: Range<usize>) -> Option<Range<usize>> {
        let word = |at: usize| self.words.get(*self.word_of.get(at)?).map(|(place, _)| place);
        Some(word(range.start)?.start..word(range.end.checked_sub(1)?)?.end)
    }

    /// The text with something else at each place. Of places that overlap, the first and longest gives the text.
    pub fn replaced(&self, mut places: Vec<(Range<usize>, String)>) -> String {
        places.sort_by_key(|(place, _)| (place.start, std::cmp::Reverse(place.end)));
        let (mut text, mut copied) = (String::new(), 0);
        for (place, with) in places {
            if let Some(between) = self.text.get(copied..place.start) {
                text.extend([between, &with]);
            }
            copied = copied.max(place.end);
        }
        text + self.text.get(copied..).unwrap_or_default()
    }
}

fn without_hex_marks(word: &str) -> String {
    let bare = word.replace("0x", "");
    let digits = bare.strip_prefix('x').or(bare.strip_suffix('h')).unwrap_or(&bare);
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        digits.into()
    } else {
        word.into()
    }
}

pub(super) fn fold(text: &str) -> Vec<char> {
    Folded::new(text).characters
}
