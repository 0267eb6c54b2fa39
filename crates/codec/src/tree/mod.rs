//! TOML and JSON reach serde through one tree.
//!
//! Each format's own deserializer compiles every type again for each shape that a value might have, which
//! made up a tenth of the page. The formats' crates still do the parsing.

mod json;
mod read;
mod toml;

pub use json::from_json;
pub(crate) use {json::parse as parse_json, read::Pairs, toml::parse as parse_toml};

pub(crate) struct Node {
    /// The byte offset in a TOML text.
    pub at: usize,
    kind: Kind,
}

enum Kind {
    Null,
    Flag(bool),
    Whole(u64),
    Negative(i64),
    Text(String),
    List(Vec<Node>),
    /// Keys and values by turns.
    Table(Vec<Node>),
    /// What no format of ours holds, by its name.
    Unsupported(&'static str),
}

impl Kind {
    const FRACTION: Self = Self::Unsupported("a number with a fraction");

    fn whole(number: Option<i128>) -> Self {
        let fitting = number.and_then(|number| {
            number.try_into().map(Self::Whole).or_else(|_| number.try_into().map(Self::Negative)).ok()
        });
        fitting.unwrap_or(Self::Unsupported("a number of more than 64 bits"))
    }
}

impl Node {
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Kind::Table(entries) = &self.kind else { return None };
        let is_key = |node: &Self| matches!(&node.kind, Kind::Text(text) if text == key);
        entries.as_chunks().0.iter().find(|[key, _]| is_key(key)).map(|[_, value]| value)
    }

    pub fn item(&self, index: usize) -> Option<&Self> {
        if let Kind::List(items) = &self.kind { items.get(index) } else { None }
    }
}

/// Why a text does not give the wanted type.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.1)]
pub struct Misfit(Box<(Option<usize>, String)>);

impl Misfit {
    fn new(at: Option<usize>, message: String) -> Self {
        Self(Box::new((at, message)))
    }

    /// The byte offset of the innermost TOML value at fault.
    pub(crate) fn at(&self) -> usize {
        self.0.0.unwrap_or(0)
    }

    fn within(mut self, node: &Node) -> Self {
        self.0.0.get_or_insert(node.at);
        self
    }
}
