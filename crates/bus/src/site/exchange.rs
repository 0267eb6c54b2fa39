//! The two readings that a fitter notes when a meter is replaced, and that no readout gives.

use super::{list::MeterList, reading::Reading, row::Row, row_key::RowKey, units::Amount};
use meterscope_codec::{Decimal, csv::Locale};

/// One end of a meter's time in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ExchangeEnd {
    /// The new meter, when it was fitted.
    Start,
    /// The old meter, when it was taken out.
    Final,
}

impl Row {
    pub(super) fn exchange_reading(&self, end: ExchangeEnd) -> Option<&Reading> {
        match end {
            ExchangeEnd::Start => self.start_reading.as_ref(),
            ExchangeEnd::Final => self.final_reading.as_ref(),
        }
    }
}

impl MeterList {
    /// The readings that can be entered for the replacements that `row` has part in. A meter that was never read has
    /// none, since its unit is not known.
    #[doc(hidden)]
    pub fn exchange_ends<'a>(&'a self, row: &'a Row) -> Vec<(&'a Row, ExchangeEnd)> {
        let predecessors =
            self.rows().iter().filter(|old| old.is_replaced() && old.replaced_by == Some(row.key));
        let mut ends: Vec<_> = predecessors.map(|old| (old, ExchangeEnd::Final)).collect();
        if !ends.is_empty() {
            ends.push((row, ExchangeEnd::Start));
        }
        if let Some(new) = self.successor_of(row) {
            ends.extend([(row, ExchangeEnd::Final), (new, ExchangeEnd::Start)]);
        }
        ends.retain(|(meter, _)| meter.reading.as_ref().is_some_and(|reading| reading.value.is_some()));
        ends
    }

    /// What was entered, in the site's unit.
    #[doc(hidden)]
    pub fn exchange_amount(&self, key: RowKey, end: ExchangeEnd) -> Option<Amount> {
        let row = self.row(key)?;
        self.units().of_reading(row, row.exchange_reading(end)?)
    }

    /// A reading of this meter that was typed in the site's unit, in its base unit. None for an empty text.
    ///
    /// Only the decimal mark of `locale` is taken: with the other, "8,112" could mean two numbers.
    #[doc(hidden)]
    pub fn typed_reading(&self, key: RowKey, text: &str, locale: Locale) -> Result<Option<Decimal>, String> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(None);
        }
        let mark = if locale == Locale::Comma { ',' } else { '.' };
        let refusal = || format!("Type the reading like 1234{mark}5, with no thousands separator.");
        if !text.chars().all(|c| c.is_ascii_digit() || c == mark) {
            return Err(refusal());
        }
        let typed: Decimal = text.replace(mark, ".").parse().map_err(|_| refusal())?;

        let row = self.row(key).ok_or("This meter is not in the list any more.")?;
        let reading = row.reading.as_ref().ok_or("Read this meter first, so that its unit is known.")?;
        let one_base_unit = self.units().amount(row, 1.into(), &reading.unit).value;
        Ok(Some(typed.shifted(-one_base_unit.exponent())))
    }

    pub(super) fn apply_exchange_reading(&mut self, key: RowKey, end: ExchangeEnd, value: Option<Decimal>) {
        let stamp = self.clock;
        let Some(row) = self.row_mut(key) else { return };
        let Some(counter) = &row.reading else { return };
        let entered = value.map(|value| Reading::exact(&counter.name, value, &counter.unit));
        match end {
            ExchangeEnd::Start => row.start_reading = entered,
            ExchangeEnd::Final => row.final_reading = entered,
        }
        row.stamps.entered = stamp;
    }
}
