//! Base units as people read them.

use crate::Decimal;

/// What a unit measures. It is coarser than a [`crate::Quantity`]: all temperatures are one dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Energy,
    Volume,
    Mass,
    Allocation,
    Power,
    Flow,
    Temperature,
    Humidity,
    Pressure,
    Voltage,
    Current,
    Frequency,
    /// Durations and the radio level: about the device, not about what it measures.
    Housekeeping,
    Other,
}

impl Dimension {
    pub fn of(base_unit: &str) -> Self {
        match base_unit {
            "Wh" | "J" | "cal" | "kBTU" => Self::Energy,
            "m³" | "ft³" | "US gal" => Self::Volume,
            "kg" => Self::Mass,
            "HCA" => Self::Allocation,
            "W" | "J/h" | "mBTU/s" => Self::Power,
            "m³/h" | "kg/h" | "US gal/min" | "US gal/h" => Self::Flow,
            "°C" | "°F" => Self::Temperature,
            "%" => Self::Humidity,
            "bar" => Self::Pressure,
            "V" => Self::Voltage,
            "A" => Self::Current,
            "Hz" => Self::Frequency,
            "s" | "months" | "years" | "dBm" => Self::Housekeeping,
            _ => Self::Other,
        }
    }

    /// Whether meters add it up, and bills are made from it.
    pub fn is_counted(self) -> bool {
        matches!(self, Self::Energy | Self::Volume | Self::Mass | Self::Allocation)
    }

    /// Its place among the values that show a meter at work.
    pub fn live_rank(self) -> Option<usize> {
        use Dimension::*;
        [Power, Flow, Voltage, Current, Frequency, Temperature, Humidity, Pressure]
            .iter()
            .position(|live| *live == self)
    }
}

/// The same value without a prefix: 1.5 kWh is 1500 Wh.
pub(crate) fn in_base_unit(value: Decimal, unit: &str) -> (Decimal, &str) {
    const PREFIXED: [&str; 11] = ["Wh", "varh", "VAh", "W", "var", "VA", "J", "J/h", "cal", "V", "A"];
    match unit {
        "l" => return (value.shifted(-3), "m³"),
        "l/h" => return (value.shifted(-3), "m³/h"),
        _ => {}
    }
    for (prefix, power) in [('m', -3), ('k', 3), ('M', 6), ('G', 9)] {
        if let Some(base) = unit.strip_prefix(prefix)
            && PREFIXED.contains(&base)
        {
            return (value.shifted(power), base);
        }
    }
    (value, unit)
}

/// The number and unit to show for `value` in the base unit `unit`. Never rounds.
pub fn friendly(value: Decimal, unit: &str) -> (String, String) {
    let size = value.approximate().abs();
    // Bills count in kWh and GJ. A larger prefix is taken where the meter's steps would else end in zeros.
    let (prefix, power) = match unit {
        "Wh" | "varh" | "VAh" if value.exponent() >= 6 => ("M", 6),
        "Wh" | "varh" | "VAh" => ("k", 3),
        "J" | "J/h" | "cal" if size >= 1e9 || value.exponent() >= 7 => ("G", 9),
        "J" | "J/h" | "cal" => ("M", 6),
        "W" | "var" | "VA" if size >= 1e4 && value.exponent() >= 1 => ("k", 3),
        "s" => return duration(value),
        _ => ("", 0),
    };
    (value.shifted(-power).with_resolution(), format!("{prefix}{unit}"))
}

/// In the largest unit that gives a whole number.
fn duration(value: Decimal) -> (String, String) {
    if let Some(seconds) = value.in_steps_of(0)
        && seconds != 0
    {
        for (length, unit) in [(86_400, "d"), (3600, "h"), (60, "min")] {
            if seconds % length == 0 {
                return ((seconds / length).to_string(), unit.into());
            }
        }
    }
    (value.with_resolution(), "s".into())
}
