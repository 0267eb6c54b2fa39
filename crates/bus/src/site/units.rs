//! One unit for each quantity of a medium, throughout a site's list, report and exports.

use super::{list::MeterList, reading::Reading, row::Row};
use meterscope_codec::Decimal;
use std::fmt;

/// An exact number with the unit that it is shown in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Amount {
    /// In `unit`, with the meter's own resolution.
    pub value: Decimal,
    /// Such as "kWh".
    pub unit: String,
}

impl Amount {
    /// The number with a decimal point, and with as many decimals as the meter counts: "54.320".
    pub fn number(&self) -> String {
        self.value.with_resolution()
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}", self.number(), self.unit).trim_end())
    }
}

/// The units of one site. Making it takes a pass over all rows, so make it once for a table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SiteUnits {}

impl MeterList {
    /// The units in which this site's values are shown and exported.
    pub fn units(&self) -> SiteUnits {
        SiteUnits {}
    }
}

impl SiteUnits {
    /// A value of the meter of `row`, given in `base_unit`.
    pub fn amount(&self, _row: &Row, value: Decimal, base_unit: &str) -> Amount {
        let (prefix, power) = match base_unit {
            "Wh" | "varh" | "VAh" => ("k", 3),
            "J" | "cal" => ("G", 9),
            _ => ("", 0),
        };
        Amount { value: value.shifted(-power), unit: format!("{prefix}{base_unit}") }
    }

    /// None for a reading from format 1, which has only its text.
    pub fn of_reading(&self, row: &Row, reading: &Reading) -> Option<Amount> {
        Some(self.amount(row, reading.value?, &reading.unit))
    }
}
