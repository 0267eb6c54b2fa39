//! What a meter measures now, by quantity, whether it sends records or registers.

use super::meter_values::MeterValues;
use crate::{
    Decimal, FlowDirection, Phase, Quantity, Record,
    mbus::{Function, records::lead},
    quantity::Measurand,
    reading::Reading,
    units::in_base_unit,
};

/// One number of a meter's latest reply.
pub(super) struct PresentValue<'a> {
    pub measurand: Measurand,
    /// It is of one tariff or of a subunit, and not of the whole meter.
    pub is_partial: bool,
    value: Decimal,
    /// The base unit.
    pub unit: &'a str,
}

impl<'a> PresentValue<'a> {
    /// In the base unit. It serves to compare with a threshold, and is never shown as the meter's value.
    pub fn size(&self) -> f64 {
        self.value.approximate()
    }

    fn of_record(record: &'a Record) -> Option<Self> {
        if record.storage != 0 || !lead::is_measurement(record) {
            return None;
        }
        Some(Self {
            measurand: record.measurand(),
            is_partial: is_partial(record),
            value: record.value.number()?,
            unit: record.unit(),
        })
    }

    fn of_reading(reading: &'a Reading, record: Option<&Record>) -> Option<Self> {
        // Some makers use storage numbers and subunits for their phases, which their profiles then name.
        let is_of_phase = reading.phase.is_some();
        let is_past = record.is_some_and(|record| {
            record.function != Function::Instantaneous || (record.storage != 0 && !is_of_phase)
        });
        if is_past || reading.is_of_due_date || !reading.note.is_empty() {
            return None;
        }
        let (value, unit) = in_base_unit(reading.value.number()?, &reading.unit);
        Some(Self {
            measurand: Measurand {
                quantity: reading.quantity,
                phase: reading.phase,
                direction: reading.direction,
            },
            is_partial: !is_of_phase && record.is_some_and(is_partial),
            value,
            unit,
        })
    }
}

fn is_partial(record: &Record) -> bool {
    record.tariff != 0 || record.subunit != 0
}

/// The profile's readings, and then the records that it does not name.
pub(super) struct PresentValues<'a>(Vec<PresentValue<'a>>);

impl<'a> PresentValues<'a> {
    pub fn of(values: &MeterValues<'a>) -> Self {
        let named =
            values.readings().filter_map(|(reading, record)| PresentValue::of_reading(reading, record));
        let unnamed = values.unnamed_records().filter_map(PresentValue::of_record);
        Self(named.chain(unnamed).collect())
    }

    /// With tariffs, subunits, phases and both directions.
    pub fn all(&self, quantity: Quantity) -> impl Iterator<Item = &PresentValue<'a>> {
        self.0.iter().filter(move |value| value.measurand.quantity == Some(quantity))
    }

    /// The whole meter's value in `unit`, unless it is of the backward direction alone.
    pub fn whole(&self, quantity: Quantity, unit: &str) -> Option<f64> {
        let is_whole = |value: &&PresentValue| {
            !value.is_partial
                && value.measurand.direction != Some(FlowDirection::Export)
                && value.unit == unit
        };
        self.all(quantity).find(is_whole).map(PresentValue::size)
    }

    /// The value of one phase, with its sign: not one that counts a single direction.
    pub fn of_phase(&self, quantity: Quantity, phase: Phase) -> Option<f64> {
        let is_wanted = |value: &&PresentValue| {
            !value.is_partial && value.measurand.phase == Some(phase) && value.measurand.direction.is_none()
        };
        self.all(quantity).find(is_wanted).map(PresentValue::size)
    }
}
