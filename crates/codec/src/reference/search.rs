//! Finds codes by their number or by words.

use super::tables::CodeTable;
use crate::{Field, Notation, hex, mbus::records::RecordHead};

/// A longer text is no code and no name, and is not searched for.
const LONGEST_QUERY: usize = 200;

/// One code, with what it means.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Code {
    /// Which kind of code it is.
    pub table: CodeTable,
    /// A code of an extension table comes with the bytes that lead there.
    pub bytes: Vec<u8>,
    /// In the decoder's words.
    pub meaning: String,
}

/// What the head of a record says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeadExplanation {
    /// In one line.
    pub summary: String,
    /// In whole sentences.
    pub text: String,
    /// Each of its bytes, with their meaning.
    pub parts: Vec<(Vec<u8>, Field)>,
}

/// None unless `query` is exactly the head of one record, such as `0C 13`.
pub fn explain_head(query: &str) -> Option<HeadExplanation> {
    if query.len() > LONGEST_QUERY {
        return None;
    }
    let bytes = hex::as_in_manuals(query)?;
    // "FD 17" is a VIF, and the head of a record only by chance.
    if Code::of(CodeTable::Vif, &bytes).is_some() {
        return None;
    }
    let head = RecordHead::parse(&bytes)?;
    let parts =
        head.fields(Notation::PLAIN).into_iter().map(|field| (field.span.of(&bytes).into(), field)).collect();
    Some(HeadExplanation { summary: head.summary(), text: head.explanation(), parts })
}

/// The codes of `tables` that `query` names, and then those that have all its words. An empty query gives all.
pub fn search(query: &str, tables: &[CodeTable]) -> Vec<Code> {
    if query.len() > LONGEST_QUERY {
        return Vec::new();
    }
    let query = folded(query);
    let words: Vec<&str> = query.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect();
    let (numbers, other_words): (Vec<&str>, Vec<&str>) =
        words.iter().partition(|word| bytes_of(word).is_some());

    let mut found: Vec<Code> = tables.iter().flat_map(|&table| by_number(table, &numbers)).collect();
    found.retain(|code| code.has_all(&other_words));
    if !found.is_empty() && other_words.is_empty() {
        return found;
    }
    for &table in tables {
        for code in table.code_space().iter().filter_map(|bytes| Code::of(table, bytes)) {
            if code.has_all(&words) && !found.contains(&code) {
                found.push(code);
            }
        }
    }
    found
}

fn by_number(table: CodeTable, numbers: &[&str]) -> Vec<Code> {
    let bytes: Vec<u8> = numbers.iter().filter_map(|word| bytes_of(word)).flatten().collect();
    let mut found = Vec::from_iter(Code::of(table, &bytes));
    if let [number] = numbers
        && table.is_also_decimal()
        && let Ok(decimal) = number.parse::<u8>()
        && bytes != [decimal]
    {
        found.extend(Code::of(table, &[decimal]));
    }
    found
}

/// Unlike a frame's bytes, a code may lack its leading zero.
fn bytes_of(word: &str) -> Option<Vec<u8>> {
    match (word.strip_prefix("0x"), word.as_bytes()) {
        (Some(digit), _) if digit.len() == 1 => hex::as_in_manuals(&format!("0{digit}")),
        (_, &[digit @ b'0'..=b'9']) => Some(vec![digit - b'0']),
        _ => hex::as_in_manuals(word),
    }
}

/// As it is typed on any keyboard.
fn folded(text: &str) -> String {
    text.to_lowercase().replace('³', "3").replace('_', "-")
}

impl Code {
    fn of(table: CodeTable, bytes: &[u8]) -> Option<Self> {
        Some(Self { table, bytes: bytes.into(), meaning: table.meaning(bytes)? })
    }

    /// A word must begin one of the code's words, so that "ci" does not find "decimal".
    fn has_all(&self, words: &[&str]) -> bool {
        let text = folded(&format!("{} {}", self.table.name(), self.meaning));
        let begins_word = |at: usize| {
            let before = text.get(..at).and_then(|before| before.chars().next_back());
            !before.is_some_and(|before| before.is_alphanumeric() || before == '.')
        };
        let is_other_table = |word: &str| {
            let is_named = |table: &CodeTable| table.name().eq_ignore_ascii_case(word);
            // "VIF" begins "VIFE", and yet asks for VIFs alone.
            matches!(self.table, CodeTable::Dife | CodeTable::Vife)
                && [CodeTable::Dif, CodeTable::Vif].iter().any(is_named)
        };
        words
            .iter()
            .all(|word| !is_other_table(word) && text.match_indices(word).any(|(at, _)| begins_word(at)))
    }
}
