//! The two readings that a fitter notes when a meter is replaced, and that no readout gives.

use super::{
    list::MeterList,
    reading::Reading,
    row::Row,
    row_key::RowKey,
    units::{Amount, SiteUnits},
};
use meterscope_codec::{Decimal, csv::Locale};

/// One end of a meter's time in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ExchangeEnd {
    /// The new meter, when it was fitted.
    Start,
    /// The old meter, when it was taken out.
    Final,
}

/// A reading that the user can enter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExchangeField {
    /// The meter's row.
    pub key: RowKey,
    /// Which of its readings.
    pub end: ExchangeEnd,
    /// The number on the meter's label.
    pub meter: String,
    /// What it is typed in, such as "kWh".
    pub unit: String,
}

impl Row {
    /// In the unit that the meter itself counts in, which the site's may not be.
    fn own_amount(&self, value: Decimal) -> Option<Amount> {
        let counter = self.reading.as_ref().filter(|reading| reading.value.is_some())?;
        Some(SiteUnits::default().amount(self, value, &counter.unit))
    }

    fn exchange_reading(&self, end: ExchangeEnd) -> Option<&Reading> {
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
    pub fn exchange_fields(&self, row: &Row) -> Vec<ExchangeField> {
        let predecessors =
            self.rows().iter().filter(|old| old.is_replaced() && old.replaced_by == Some(row.key));
        let mut ends: Vec<_> = predecessors.map(|old| (old, ExchangeEnd::Final)).collect();
        if !ends.is_empty() {
            ends.push((row, ExchangeEnd::Start));
        }
        if let Some(new) = self.successor_of(row) {
            ends.extend([(row, ExchangeEnd::Final), (new, ExchangeEnd::Start)]);
        }
        let field = |(meter, end): (&Row, ExchangeEnd)| {
            let unit = meter.own_amount(Decimal::default())?.unit;
            Some(ExchangeField { key: meter.key, end, meter: meter.number_on_label(), unit })
        };
        ends.into_iter().filter_map(field).collect()
    }

    /// What was entered, as it is typed. Empty if nothing was.
    #[doc(hidden)]
    pub fn exchange_text(&self, key: RowKey, end: ExchangeEnd, locale: Locale) -> String {
        let amount = self.row(key).and_then(|row| row.own_amount(row.exchange_reading(end)?.value?));
        let number = amount.map(|amount| amount.number()).unwrap_or_default();
        number.replace('.', &decimal_mark(locale).to_string())
    }

    /// A reading of this meter that was typed in the unit of its field, in its base unit. None for an empty text.
    ///
    /// Only the decimal mark of `locale` is taken: with the other, "8,112" could mean two numbers.
    #[doc(hidden)]
    pub fn typed_reading(&self, key: RowKey, text: &str, locale: Locale) -> Result<Option<Decimal>, String> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(None);
        }
        let mark = decimal_mark(locale);
        let refusal = || format!("Type the reading like 1234{mark}5, with no thousands separator.");
        if !text.chars().all(|c| c.is_ascii_digit() || c == mark) {
            return Err(refusal());
        }
        let typed: Decimal = text.replace(mark, ".").parse().map_err(|_| refusal())?;

        let row = self.row(key).ok_or("This meter is not in the list any more.")?;
        let one_base_unit =
            row.own_amount(1.into()).ok_or("Read this meter first, so that its unit is known.")?;
        Ok(Some(typed.shifted(-one_base_unit.value.exponent())))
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

fn decimal_mark(locale: Locale) -> char {
    if locale == Locale::Comma { ',' } else { '.' }
}
