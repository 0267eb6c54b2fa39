//! The record of polled values.

use meterscope_codec::{
    DateTime, Decimal,
    csv::{Locale, Sheet},
    friendly,
};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, VecDeque};

/// Older samples give way to new ones.
pub const MOST_SAMPLES: usize = 100_000;
/// The latest values are looked for this far back.
const RECENT: usize = 5000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// Seconds since 1970, UTC.
    pub time: u32,
    pub name: String,
    /// An exact decimal; none where the poll gave no valid value.
    pub value: Option<String>,
    pub unit: String,
    /// Why there is no value.
    pub fault: String,
    /// Its meter's main reading.
    #[serde(skip)]
    pub(crate) is_main: bool,
}

impl Sample {
    pub(crate) fn new(name: String, unit: &str, value: Result<Decimal, String>) -> Self {
        Self {
            time: 0,
            name,
            value: value.as_ref().ok().map(Decimal::to_string),
            unit: unit.into(),
            fault: value.err().unwrap_or_default(),
            is_main: false,
        }
    }

    /// The value in a handy unit, or why there is none.
    pub fn shown(&self) -> String {
        let Some(number) = self.number() else { return self.fault.clone() };
        let (value, unit) = friendly(number, &self.unit);
        format!("{value} {unit}").trim_end().into()
    }

    pub fn number(&self) -> Option<Decimal> {
        self.value.as_ref()?.parse().ok()
    }
}

/// The latest [`MOST_SAMPLES`] samples.
#[derive(Clone, Debug, Default)]
pub struct Samples(VecDeque<Sample>);

impl Samples {
    pub fn push(&mut self, sample: Sample) {
        if self.0.len() == MOST_SAMPLES {
            self.0.pop_front();
        }
        self.0.push_back(sample);
    }

    /// The oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Sample> + ExactSizeIterator {
        self.0.iter()
    }

    /// The last sample of each name: the main readings, then the others, each in the order of the names.
    pub fn latest(&self) -> Vec<&Sample> {
        let mut latest = BTreeMap::new();
        for sample in self.iter().rev().take(RECENT) {
            latest.entry(&sample.name).or_insert(sample);
        }
        let mut latest: Vec<&Sample> = latest.into_values().collect();
        latest.sort_by_key(|sample| !sample.is_main);
        latest
    }

    /// The last `most` samples of this name that have a value, the oldest first.
    pub fn series(&self, name: &str, most: usize) -> Vec<&Sample> {
        let is_wanted = |sample: &&Sample| sample.name == name && sample.value.is_some();
        let mut series: Vec<_> = self.iter().rev().filter(is_wanted).take(most).collect();
        series.reverse();
        series
    }

    pub fn to_csv(&self, locale: Locale) -> String {
        let mut sheet = Sheet::new(locale, &["time (UTC)", "name", "value", "unit", "fault"]);
        for sample in self.iter() {
            sheet.text(&DateTime::from_unix(sample.time).to_string().replace('T', " ")).text(&sample.name);
            match sample.number() {
                Some(number) => sheet.number(number),
                None => sheet.text(""),
            };
            sheet.text(&sample.unit).text(&sample.fault).end_row();
        }
        sheet.finish()
    }
}
