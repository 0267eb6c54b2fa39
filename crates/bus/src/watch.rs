//! Polls values at an interval, and keeps a bounded record of them.

use crate::{Fault, Link, fault::Survivable, mbus, modbus::Server};
use meterscope_codec::{
    DateTime, Decimal, Value,
    csv::{Locale, Sheet},
    mbus::{Address, Telegram},
    modbus::{Framing, Order, Table, ValueType},
    profile::Library,
};
use serde::{Deserialize, Serialize};
use std::{collections::VecDeque, time::Duration};

/// Older samples give way to new ones.
pub const MOST_SAMPLES: usize = 100_000;

/// A named, typed and scaled Modbus value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Item {
    pub name: String,
    pub server: u8,
    pub table: Table,
    pub address: u16,
    pub value_type: ValueType,
    pub order: Order,
    /// An exact decimal that the value is multiplied by; empty for none.
    pub scale: String,
    pub unit: String,
}

impl Item {
    fn quantity(&self) -> u16 {
        if self.table.holds_bits() { 1 } else { self.value_type.registers() }
    }

    fn factor(&self) -> Result<Decimal, String> {
        if self.scale.trim().is_empty() { Ok(1.into()) } else { self.scale.parse() }
    }

    /// Why it cannot be polled.
    pub fn check(&self, library: &Library) -> Result<(), String> {
        self.factor()?;
        meterscope_codec::modbus::read_request(self.table, self.address, self.quantity())?;
        library
            .hazard(self.table, self.address, self.quantity())
            .map_or(Ok(()), |hazard| Err(format!("It is never polled. {hazard}")))
    }

    async fn read(&self, link: &mut Link, framing: Framing, library: &Library) -> Result<Decimal, Fault> {
        let registers = Server { framing, unit: self.server }
            .read(link, library, self.table, self.address, self.quantity())
            .await?;
        let value = if self.table.holds_bits() {
            ValueType::U16.read(&registers, Order::Abcd)
        } else {
            self.value_type.read(&registers, self.order)
        };
        let scaled = value.and_then(|value| value.number()?.checked_mul(self.factor().ok()?));
        scaled.ok_or_else(|| Fault::Failed("The registers hold no number.".into()))
    }
}

/// What is polled.
#[derive(Clone, Debug)]
pub enum Source {
    /// Every present measurement of each meter.
    Meters(Vec<Address>),
    Registers(Framing, Vec<Item>),
}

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
}

impl Sample {
    fn new(name: String, unit: &str, value: Result<Decimal, String>) -> Self {
        Self {
            time: 0,
            name,
            value: value.as_ref().ok().map(Decimal::to_string),
            unit: unit.into(),
            fault: value.err().unwrap_or_default(),
        }
    }

    pub fn number(&self) -> Option<Decimal> {
        self.value.as_ref()?.parse().ok()
    }
}

/// The first sentence: a record of a day's failures need not repeat the advice.
fn briefly(fault: Fault) -> String {
    fault.to_string().split(". ").next().unwrap_or_default().into()
}

/// Polls until stopped. The samples' time is left for the caller, who has the calendar.
pub async fn poll(
    link: &mut Link,
    source: &Source,
    library: &Library,
    interval: Duration,
    report: &mut dyn FnMut(Vec<Sample>),
) -> Result<(), Fault> {
    let mut due = link.now();
    loop {
        link.report(format!("Polling every {} s", interval.as_secs()), None);
        match source {
            Source::Meters(addresses) => {
                for &address in addresses {
                    report(match mbus::read(link, address).await.survivable()? {
                        Ok(readout) => measurements(address, &readout.telegrams),
                        Err(fault) => {
                            vec![Sample::new(format!("Address {address}"), "", Err(briefly(fault)))]
                        }
                    });
                }
            }
            Source::Registers(framing, items) => {
                for item in items {
                    let value = item.read(link, *framing, library).await.survivable()?;
                    report(vec![Sample::new(item.name.clone(), &item.unit, value.map_err(briefly))]);
                }
            }
        }
        link.take_transcript();
        // A slow round is not made up for by a burst of polls.
        due = (due + interval).max(link.now());
        link.drain(due).await?;
    }
}

fn measurements(address: Address, telegrams: &[Telegram]) -> Vec<Sample> {
    let meter =
        telegrams.first().and_then(Telegram::identity).map_or(address.to_string(), |meter| meter.id_text());
    let mut samples: Vec<Sample> = Vec::new();
    for record in telegrams
        .iter()
        .flat_map(Telegram::records)
        .filter(|record| record.storage <= 1 && !record.unit().is_empty())
    {
        let value = match &record.value {
            Value::Number(number) => Ok(*number),
            other => Err(other.friendly_text("")),
        };
        // Some meters send two records with one header, and they are two series.
        let name = format!("{meter} {}", record.full_name());
        let twins = samples.iter().filter(|sample| sample.name.split(" #").next() == Some(&name)).count();
        samples.push(Sample::new(
            if twins == 0 { name } else { format!("{name} #{}", twins + 1) },
            record.unit(),
            value,
        ));
    }
    samples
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
