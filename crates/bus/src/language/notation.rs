//! Numbers and dates as a language writes them, whatever the browser's locale is.

use super::catalogue::Language;
use meterscope_codec::{DateTime, Decimal, Grouping, Notation};

const GROUP_DIGITS: usize = 3;

impl Language {
    /// "68,966.10" or "68.966,10", with every digit of the meter's resolution.
    pub fn number(self, number: Decimal) -> String {
        let mark = match self {
            Self::English => ',',
            Self::German => '.',
        };
        let grouping = Some(Grouping { mark, higher_digits: GROUP_DIGITS, fewest_digits: GROUP_DIGITS + 1 });
        Notation { decimal_mark: self.decimal_mark(), grouping, ..Notation::PLAIN }
            .number(&number.with_resolution())
    }

    pub(crate) fn decimal_mark(self) -> char {
        match self {
            Self::English => '.',
            Self::German => ',',
        }
    }

    /// "31.12.2026". English has "2026-12-31", since its readers disagree on the order of day and month.
    pub fn date(self, time: DateTime) -> String {
        let iso = time.to_string();
        let (date, _) = iso.split_once('T').unwrap_or_default();
        match self {
            Self::English => date.into(),
            Self::German => Vec::from_iter(date.rsplit('-')).join("."),
        }
    }

    /// The date, the hour and the minute.
    pub fn date_and_time(self, time: DateTime) -> String {
        let iso = time.to_string();
        let (_, clock) = iso.split_once('T').unwrap_or_default();
        let (to_the_minute, _) = clock.rsplit_once(':').unwrap_or_default();
        format!("{} {to_the_minute}", self.date(time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_every_digit() {
        for (number, english, german) in [
            (Decimal::new(54_320, -3), "54.320", "54,320"),
            (Decimal::new(-123_456_789, -1), "-12,345,678.9", "-12.345.678,9"),
            (Decimal::new(-5, -2), "-0.05", "-0,05"),
            (Decimal::new(100, 3), "100,000", "100.000"),
        ] {
            assert_eq!(Language::ALL.map(|language| language.number(number)), [english, german]);
        }
    }

    #[test]
    fn day_and_month_cannot_be_mistaken() -> Result<(), String> {
        let time = "2026-02-01 08:05:59".parse()?;
        let written = Language::ALL.map(|language| language.date_and_time(time));
        assert_eq!(written, ["2026-02-01 08:05", "01.02.2026 08:05"]);
        Ok(())
    }
}
