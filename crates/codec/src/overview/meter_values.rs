//! Chooses the card's figures: as the profile says, or else by what the values measure.

use super::figure::Figure;
use crate::{
    DateTime, Decimal, Frame, Quantity, Record, Value,
    mbus::records::lead,
    reading::{Place, Prominence, Reading, Role},
    units::{Dimension, in_base_unit},
};

/// The values of one meter's frames.
pub(super) struct MeterValues<'a> {
    records: Vec<&'a Record>,
    /// Each with the record that it was made from.
    readings: Vec<(&'a Reading, Option<&'a Record>)>,
    is_of_modbus: bool,
}

impl<'a> MeterValues<'a> {
    pub fn of(frames: &[&'a Frame]) -> Self {
        let mut readings: Vec<(&Reading, Option<&Record>)> = Vec::new();
        for frame in frames {
            // A register that was read twice counts with its later value.
            if frame.modbus().is_some() || frame.push().is_some() {
                readings
                    .retain(|(earlier, _)| frame.readings().iter().all(|later| later.name != earlier.name));
            }
            readings.extend(frame.readings().iter().map(|reading| match reading.place {
                Place::Record(index) => (reading, frame.records().get(index)),
                _ => (reading, None),
            }));
        }
        Self {
            records: frames.iter().flat_map(|frame| frame.records()).collect(),
            readings,
            is_of_modbus: frames.iter().any(|frame| frame.modbus().is_some()),
        }
    }

    /// The main reading: the one that the profile names, or else the best record, or else the first counter.
    pub fn headline(&self, medium: Option<u8>) -> Option<Figure> {
        let is_counter =
            |figure: &Figure| matches!(figure.dimension(), Dimension::Energy | Dimension::Volume);
        self.named_main()
            .or_else(|| self.figure(lead::main_record(&self.standard_records(), medium)?))
            .or_else(|| self.registers().find(is_counter))
    }

    /// Whether the headline is only the next best value, as the meter's own main value is invalid or refused.
    pub fn has_stand_in(&self, medium: Option<u8>) -> bool {
        let wanted_rank = |role| if let Role::Main(rank) = role { Some(rank) } else { None };
        let first_choice = self.readings.iter().filter_map(|(reading, _)| wanted_rank(reading.role)).min();
        if self.named_main().is_some() {
            let chosen = self.readings.iter().filter_map(|(reading, _)| reading.prominence.main_rank()).min();
            // A Modbus profile's second choice is for a variant that has nothing in the first one's registers.
            return !self.is_of_modbus && first_choice.is_some() && first_choice < chosen;
        }
        let has_other = self.readings.iter().any(|(reading, _)| reading.role == Role::Other);
        // A register is there only if the device gave it, whereas a profile of records covers several variants.
        if first_choice.is_some() || self.is_of_modbus && has_other {
            return true;
        }
        let records = self.standard_records();
        lead::main_record(&records, medium).is_some_and(|main| lead::stands_in(main, &records, medium))
    }

    pub fn records(&self) -> impl Iterator<Item = &'a Record> {
        self.records.iter().copied()
    }

    /// Each with the record that it was made from.
    pub fn readings(&self) -> impl Iterator<Item = (&'a Reading, Option<&'a Record>)> {
        self.readings.iter().copied()
    }

    /// Those of which the profile has made no reading.
    pub fn unnamed_records(&self) -> impl Iterator<Item = &'a Record> {
        self.records().filter(|record| self.reading_of(record).is_none())
    }

    /// The record that `figure` was made from. None where the profile reads it otherwise than the standard does, as
    /// the standard's reading of its stored values would then be wrong too.
    pub fn record_behind(&self, figure: &Figure) -> Option<&'a Record> {
        let has_its_value =
            |record: &&Record| record.value.number() == Some(figure.value) && record.unit() == figure.unit;
        self.records().filter(has_its_value).find(|record| self.figure(record).as_ref() == Some(figure))
    }

    /// The whole meter's present value of `quantity`.
    pub fn present(&self, quantity: Quantity) -> Option<Figure> {
        let live = lead::live_records(&self.standard_records());
        if let Some(record) =
            live.into_iter().find(|record| record.quantity() == quantity && record.subunit == 0)
        {
            return self.figure(record);
        }
        let mut own = self
            .readings()
            .filter(|(reading, record)| record.is_none() && reading.quantity == Some(quantity));
        own.find_map(|(reading, _)| Figure::of_reading(reading, None))
    }

    fn named_main(&self) -> Option<Figure> {
        self.ranked(Prominence::main_rank).into_iter().next()
    }

    /// The present values: those that the profile names, or else one of each dimension.
    pub fn live(&self) -> Vec<Figure> {
        let named = self.ranked(Prominence::live_rank);
        if !named.is_empty() {
            return named;
        }
        let mut registers: Vec<_> =
            self.registers().filter(|figure| figure.dimension().live_rank().is_some()).collect();
        registers.sort_by_key(|figure| figure.dimension().live_rank());
        registers.dedup_by_key(|figure| figure.dimension());
        let records = lead::live_records(&self.standard_records());
        records.into_iter().filter_map(|record| self.figure(record)).chain(registers).collect()
    }

    /// For a meter whose protocol carries no ID.
    pub fn serial_number(&self) -> Option<String> {
        let (reading, _) = self
            .readings
            .iter()
            .find(|(reading, _)| reading.quantity == Some(Quantity::FabricationNumber))?;
        reading.value.exact().filter(|number| !number.is_empty())
    }

    /// In the profile's words.
    pub fn alarms(&self) -> impl Iterator<Item = String> {
        self.readings.iter().flat_map(|(reading, _)| reading.alarms.iter().flatten().cloned())
    }

    fn ranked(&self, rank: impl Fn(Prominence) -> Option<usize>) -> Vec<Figure> {
        let mut chosen: Vec<_> =
            self.readings.iter().filter(|(reading, _)| rank(reading.prominence).is_some()).collect();
        chosen.sort_by_key(|(reading, _)| rank(reading.prominence));
        chosen.into_iter().filter_map(|&(reading, record)| self.reading_figure(reading, record)).collect()
    }

    fn reading_figure(&self, reading: &Reading, record: Option<&Record>) -> Option<Figure> {
        Figure::of_reading(reading, record.and_then(|record| record.stored_on(self.records.iter().copied())))
    }

    pub fn readings_of(&self, record: &Record) -> impl Iterator<Item = &'a Reading> {
        let is_from_it =
            move |source: Option<&Record>| source.is_some_and(|source| std::ptr::eq(source, record));
        self.readings().filter(move |(_, source)| is_from_it(*source)).map(|(reading, _)| reading)
    }

    fn reading_of(&self, record: &Record) -> Option<&'a Reading> {
        self.readings_of(record).next()
    }

    /// The due date of a meter that has no standard record for it.
    pub fn due_date_by_profile(&self) -> Option<DateTime> {
        self.readings().find_map(|(reading, _)| match reading.value {
            Value::Date(date) | Value::DateTime(date) if reading.is_of_due_date => Some(date),
            _ => None,
        })
    }

    fn figure(&self, record: &Record) -> Option<Figure> {
        match self.reading_of(record) {
            Some(reading) => self.reading_figure(reading, Some(record)),
            None => Figure::of_record(record, &self.records),
        }
    }

    /// Without those that the profile knows to be something else, such as reactive energy sent as Wh.
    fn standard_records(&self) -> Vec<&'a Record> {
        let is_as_sent = |record: &&Record| {
            if record.value.number().is_none() {
                return true;
            }
            let Some(reading) = self.reading_of(record) else { return true };
            let (_, base_unit) = in_base_unit(Decimal::default(), &reading.unit);
            reading.value.number().is_some() && Dimension::of(base_unit) == Dimension::of(record.unit())
        };
        self.records.iter().copied().filter(is_as_sent).collect()
    }

    /// Readings with no record behind them and no doubt about them.
    fn registers(&self) -> impl Iterator<Item = Figure> {
        let sure =
            self.readings.iter().filter(|(reading, record)| record.is_none() && reading.note.is_empty());
        sure.filter_map(|(reading, _)| Figure::of_reading(reading, None))
    }
}
