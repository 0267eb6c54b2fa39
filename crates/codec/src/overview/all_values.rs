//! Every value of a readout once, in columns that a billing program can sort by.

use super::meter_values::MeterValues;
use crate::{
    DateTime, Decimal, Frame, Quantity, Record, Value,
    mbus::{
        Element, Function,
        records::{DUE_DATE_STORAGE, lead, vif::Nature},
    },
    reading::Reading,
    units::in_base_unit,
};

const PLACEHOLDER: &str = "the meter sent a placeholder";

/// One record, one value of a compact profile, or one reading of a profile.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeterValue {
    /// The profile's name, or else the standard's with function and subunit.
    pub name: String,
    /// 0 for the present value. None for a value that is no record of its own: its name or date then tells.
    pub storage: Option<u64>,
    /// When it was stored, if the meter says that.
    pub stored_on: Option<DateTime>,
    /// 0 for the total of all tariffs. None for a value that is from no record: its name then tells.
    pub tariff: Option<u32>,
    /// The value itself.
    pub content: ValueContent,
    /// What must be known to trust the value.
    pub note: String,
}

/// What a [`MeterValue`] holds.
#[derive(Clone, Debug, PartialEq)]
pub enum ValueContent {
    /// Exact, with its base unit.
    Number(Decimal, String),
    /// A day.
    Date(DateTime),
    /// A day and a time.
    DateAndTime(DateTime),
    /// An ID, a state or another text.
    Text(String),
    /// There is no value; the text says why.
    Absent(String),
    /// A key or a password, which stays out of exports.
    Secret,
}

impl ValueContent {
    fn of(value: &Value, unit: &str) -> Self {
        match value {
            Value::Number(number) => Self::Number(*number, unit.into()),
            Value::Date(date) => Self::Date(*date),
            Value::DateTime(time) => Self::DateAndTime(*time),
            Value::Invalid(_) | Value::None => Self::Absent(value.friendly_text("")),
            Value::Time(_) | Value::Text(_) | Value::Bytes(_) => Self::Text(value.friendly_text("")),
        }
    }

    fn of_record(record: &Record) -> Self {
        if is_secret(record.quantity()) {
            return Self::Secret;
        }
        if record.value.number().is_some() && record.nature() == Nature::Identifier {
            return Self::Text(record.friendly_text());
        }
        if is_placeholder(record) {
            return Self::Absent(PLACEHOLDER.into());
        }
        Self::of(&record.value, record.unit())
    }

    fn of_reading(reading: &Reading) -> Self {
        let is_serial_number =
            matches!(reading.quantity, Some(Quantity::FabricationNumber | Quantity::Identification));
        if reading.quantity.is_some_and(is_secret) || (reading.identifies && !is_serial_number) {
            return Self::Secret;
        }
        match reading.value {
            Value::Number(number) if is_serial_number => Self::Text(number.to_string()),
            Value::Number(number) => {
                let (number, unit) = in_base_unit(number, &reading.unit);
                Self::Number(number, unit.into())
            }
            _ => Self::of(&reading.value, &reading.unit),
        }
    }
}

fn is_placeholder(record: &Record) -> bool {
    record.nature() == Nature::Measure && lead::may_be_placeholder(record)
}

fn is_secret(quantity: Quantity) -> bool {
    use Quantity::*;
    matches!(
        quantity,
        SecurityKey
            | Password
            | AccessCodeUser
            | AccessCodeOperator
            | AccessCodeSystemOperator
            | AccessCodeDeveloper
    )
}

impl MeterValue {
    /// Of the intact ones among one meter's frames, in wire order. A record that a profile names stands under that
    /// name alone, and one that a later telegram repeats stands once.
    pub fn all(frames: &[Frame]) -> Vec<Self> {
        let replies = super::card::intact_replies(frames);
        let values = MeterValues::of(&replies);

        let mut all: Vec<Self> = Vec::new();
        for frame in &replies {
            let mut own: Vec<Self> =
                frame.records().iter().flat_map(|record| Self::of_record(record, frame, &values)).collect();
            own.retain(|value| !all.contains(value));
            all.append(&mut own);
        }

        let due_date = values.due_date_by_profile();
        let without_record = values.readings().filter(|(_, record)| record.is_none());
        all.extend(without_record.map(|(reading, _)| Self::without_record(reading, due_date)));
        all
    }

    fn of_record(record: &Record, frame: &Frame, values: &MeterValues) -> Vec<Self> {
        let standard = Self {
            name: name_without_tariff(record),
            storage: Some(record.storage),
            stored_on: record.stored_on(frame.records()).or_else(|| record.stored_on(values.records())),
            tariff: Some(record.tariff),
            content: ValueContent::of_record(record),
            note: String::new(),
        };

        let elements = record.elements(frame.records());
        if !elements.is_empty() {
            let of_element = |element: &Element| Self {
                name: record.element_name() + if element.is_difference { ", change" } else { "" },
                storage: None,
                stored_on: element.date,
                content: ValueContent::of(&element.value, element.unit),
                ..standard.clone()
            };
            return elements.iter().map(of_element).collect();
        }

        let of_reading = |reading: &Reading| Self {
            name: reading.name.clone(),
            content: match standard.content {
                ValueContent::Secret => ValueContent::Secret,
                // A profile that reads the bits otherwise knows better.
                _ if is_placeholder(record) && reading.value == record.value => standard.content.clone(),
                _ => ValueContent::of_reading(reading),
            },
            note: reading.note.clone(),
            ..standard.clone()
        };
        let named: Vec<Self> = values.readings_of(record).map(of_reading).collect();
        if named.is_empty() { vec![standard] } else { named }
    }

    fn without_record(reading: &Reading, due_date: Option<DateTime>) -> Self {
        Self {
            name: reading.name.clone(),
            storage: reading.is_of_due_date.then_some(DUE_DATE_STORAGE),
            stored_on: if reading.is_of_due_date { due_date } else { None },
            tariff: None,
            content: ValueContent::of_reading(reading),
            note: reading.note.clone(),
        }
    }
}

fn name_without_tariff(record: &Record) -> String {
    if record.is_due_date() {
        return record.label([]);
    }
    if record.function == Function::Instantaneous && record.subunit == 0 {
        return record.name();
    }
    Record { tariff: 0, ..record.clone() }.undated_name()
}
