//! Writes to meters, as a list keeps them for the report.

use super::{serde_text, stamp::Stamp};
use crate::{Line, language::Language};
use meterscope_codec::{DateTime, Identity};
use serde::{Deserialize, Serialize};

/// How a write ended. Build it with `..Written::default()`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Written {
    /// What was changed, such as "Primary address".
    pub what: String,
    /// The value before, or empty where it is not known. Never a password or a key: it goes into the report.
    pub before: String,
    /// The value now, likewise.
    pub after: String,
    /// The outcome, as a sentence.
    pub result: String,
    /// The new value was read back.
    pub confirmed: bool,
    /// Who the meter was before.
    pub meter: Option<Identity>,
    /// Who it is now. This and the next two are none where they are unchanged or not known.
    pub identity: Option<Identity>,
    /// The primary address, or the Modbus unit.
    pub address: Option<u8>,
    /// The serial settings at which it answers now.
    pub line: Option<Line>,
}

/// A write in a list's record. It outlasts its meter's row.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WriteRecord {
    /// When the write ended, in local time.
    #[serde(with = "serde_text::optional")]
    pub time: Option<DateTime>,
    /// The meter's title at that time.
    pub meter: String,
    /// Its place at that time.
    pub label: String,
    /// What was changed, such as "Primary address".
    pub what: String,
    /// The value before. Empty where it is not known.
    pub before: String,
    /// The value afterwards. Empty where it is not known.
    pub after: String,
    /// The outcome, as the technician was told it.
    pub result: String,
    /// The new value was read back.
    pub confirmed: bool,
    /// Formats 1 and 2 lack it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) ending: Option<WriteEnding>,
    /// Two equal writes within a second stay two.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub(super) stamp: Stamp,
}

/// What is known of a write that was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum WriteEnding {
    ReadBack,
    NotReadBack,
    NotTaken,
    Unknown,
}

impl WriteRecord {
    /// How it ended, for the customer. `result` was for the operator, and goes on with advice.
    pub(super) fn ending_text(&self, language: Language) -> &str {
        language.text(match self.ending {
            Some(WriteEnding::ReadBack) => "write-read-back",
            Some(WriteEnding::NotReadBack) => "write-not-read-back",
            Some(WriteEnding::NotTaken) => "write-not-taken",
            Some(WriteEnding::Unknown) => "write-unknown",
            // Formats 1 and 2 stored only `result`, which is English.
            None if language == Language::English => return first_clause(&self.result),
            None if self.confirmed => "write-read-back",
            None => "write-unconfirmed",
        })
    }
}

fn first_clause(text: &str) -> &str {
    let first_sentence = text.split_inclusive(". ").next().unwrap_or_default();
    first_sentence.split("; ").next().unwrap_or_default().trim_end()
}
