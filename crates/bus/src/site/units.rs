//! One unit for each quantity of a medium, throughout a site's list, report and exports.
//!
//! Energy is given in kWh or GJ, however finely each meter counts. Where a medium's meters count in both, all are given
//! in GJ: a kWh is exactly 0.0036 GJ, whereas a GJ has no exact value in kWh.

use super::{list::MeterList, reading::Reading, row::Row};
use meterscope_codec::Decimal;
use std::{collections::BTreeSet, fmt};

/// The medium codes of heat and cooling meters. They differ only in the pipe or the season, and go on one bill.
const THERMAL_MEDIA: [u8; 5] = [0x04, 0x0A, 0x0B, 0x0C, 0x0D];
pub(super) const JOULES_A_WATT_HOUR: Decimal = Decimal::new(36, 2);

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

    fn with_usual_prefix(value: Decimal, base_unit: &str) -> Self {
        let (prefix, power) = match base_unit {
            "Wh" | "varh" | "VAh" => ("k", 3),
            "J" | "cal" => ("G", 9),
            "J/h" => ("M", 6),
            _ => ("", 0),
        };
        Self { value: value.shifted(-power), unit: format!("{prefix}{base_unit}") }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}", self.number(), self.unit).trim_end())
    }
}

/// The units of one site. Making it takes a pass over all rows, so make it once for a table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SiteUnits {
    /// The media of which some meter counts in joules.
    in_joules: BTreeSet<u8>,
}

impl MeterList {
    /// The units in which this site's values are shown and exported.
    pub fn units(&self) -> SiteUnits {
        // A neighbour's meter that was only overheard is not on the bill.
        let own = self.rows().iter().filter(|row| !row.is_stranger());
        let in_joules = own.filter(|row| row.reading.as_ref().is_some_and(|reading| reading.unit == "J"));
        SiteUnits { in_joules: in_joules.filter_map(medium).collect() }
    }
}

impl SiteUnits {
    /// A value of the meter of `row`, given in `base_unit`.
    pub fn amount(&self, row: &Row, value: Decimal, base_unit: &str) -> Amount {
        let counts_joules = medium(row).is_some_and(|medium| self.in_joules.contains(&medium));
        if counts_joules
            && base_unit == "Wh"
            && let Some(joules) = value.checked_mul(JOULES_A_WATT_HOUR)
        {
            return Amount::with_usual_prefix(joules, "J");
        }
        Amount::with_usual_prefix(value, base_unit)
    }

    /// None for a reading from format 1, which has only its text.
    pub fn of_reading(&self, row: &Row, reading: &Reading) -> Option<Amount> {
        Some(self.amount(row, reading.value?, &reading.unit))
    }
}

/// One code for all heat and cooling meters.
fn medium(row: &Row) -> Option<u8> {
    let medium = row.identity?.medium;
    let [first_thermal, ..] = THERMAL_MEDIA;
    Some(if THERMAL_MEDIA.contains(&medium) { first_thermal } else { medium })
}
