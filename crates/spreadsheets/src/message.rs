//! What the page and the worker say to each other. Some messages hold keys, so none has a `Debug` output.

use crate::preview::Preview;
use meterscope_bus::site::{ReportChoices, Row};
use meterscope_codec::{
    csv::Locale,
    discover::Numbering,
    modbus::{Order, Table, ValueType},
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// A request or an answer, with the files that go with it.
///
/// A site travels as a file too, in the form of `MeterList::json_lines`, which the page writes and reads in slices.
pub struct Message<Body> {
    /// What is asked or answered. It says what the files are.
    pub body: Body,
    /// They are too large to be written into the body's JSON.
    pub files: Vec<Vec<u8>>,
}

impl<Body: Serialize + DeserializeOwned> Message<Body> {
    /// A message without files.
    pub fn new(body: Body) -> Self {
        Self { body, files: Vec::new() }
    }

    /// Adds a file after the others.
    pub fn with_file(mut self, file: impl Into<Vec<u8>>) -> Self {
        self.files.push(file.into());
        self
    }

    /// The body as JSON, and then the files.
    pub fn into_parts(self) -> Vec<Vec<u8>> {
        let body = serde_json::to_vec(&self.body).unwrap_or_default();
        [body].into_iter().chain(self.files).collect()
    }

    /// Reads what [`Self::into_parts`] gave. It drops the parser's error, which might quote a key.
    pub fn from_parts(parts: Vec<Vec<u8>>) -> Option<Self> {
        let mut parts = parts.into_iter();
        let body = serde_json::from_slice(&parts.next()?).ok()?;
        Some(Self { body, files: parts.collect() })
    }
}

/// What the page asks.
#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Opens the file as a list of meters. It gives [`Answer::Site`] if Meterscope saved it, and else a preview.
    OpenMeters,
    /// Opens the file as a list of keys, and gives a preview.
    OpenKeys,
    /// Opens the file as a list of registers, and gives a preview.
    OpenRegisters,
    /// Gives the saved site in the file as [`Answer::Site`], without its readouts, which consumption does not need.
    OpenEarlierList,
    /// Changes how the open table is read, and gives its new preview.
    Change(Change),
    /// Gives the [`Answer::Meters`] of the open table.
    TakeMeters,
    /// Gives as [`Answer::Keys`] this key list, with the keys of the open table added.
    AddKeysTo(String),
    /// Gives an [`Answer::File`]. The request's files are the site, and then its earlier list if it has one.
    Export(Export),
}

/// One of the user's choices of how to read a table.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Change {
    /// Turns to the sheet with this index.
    Sheet(usize),
    /// Says what a column holds.
    Meaning {
        /// Counted from 0.
        column: usize,
        /// An index, as in [`Preview::columns`].
        meaning: usize,
    },
    /// Says how a list of registers counts.
    Numbering(Option<Numbering>),
    /// Sets the table of the registers that name none.
    Table(Table),
    /// Sets the word order of the registers that name none.
    Order(Order),
    /// Sets the type of the registers whose own is not known.
    ValueType(Option<ValueType>),
}

/// A file to write from a site.
#[derive(Serialize, Deserialize)]
pub enum Export {
    /// One line for each meter.
    ListCsv(Locale),
    /// One line for each record of each meter.
    AllRecordsCsv(Locale, Decoding),
    /// The report as xlsx.
    Workbook {
        /// The report's local time, in ISO 8601.
        now: String,
        /// Its language, and the period of its consumption.
        choices: ReportChoices,
        /// For the sheet of all records.
        decoding: Decoding,
    },
}

/// What the user's readouts are decoded with.
#[derive(Default, Serialize, Deserialize)]
pub struct Decoding {
    /// The key list, as typed.
    pub keys: String,
    /// The TOML text of each own profile, in the order of `Library::own`.
    pub own_profiles: Vec<String>,
}

/// What the worker answers.
#[derive(Serialize, Deserialize)]
pub enum Answer {
    /// The open table, as it is read now.
    Preview(Box<Preview>),
    /// The file is a site.
    Site,
    /// The meters to expect.
    Meters(Vec<Row>),
    /// A key list as text.
    Keys(String),
    /// The file is what was to be exported.
    File,
    /// Why the request cannot be met, for the user.
    Refused(String),
}
