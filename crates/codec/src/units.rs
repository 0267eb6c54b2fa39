//! Base units as people read them.

use crate::Decimal;

/// The number and unit to show for `value` in the base unit `unit`. Never rounds.
pub fn friendly(value: Decimal, unit: &str) -> (String, String) {
    let size = value.approximate().abs();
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

/// [`friendly`] as one string.
pub(crate) fn friendly_text(value: Decimal, unit: &str) -> String {
    let (number, unit) = friendly(value, unit);
    format!("{number} {unit}").trim_end().to_owned()
}

fn duration(value: Decimal) -> (String, String) {
    let seconds = value.in_steps_of(0).filter(|&seconds| seconds != 0);
    [(86_400, "d"), (3600, "h"), (60, "min")]
        .into_iter()
        .find_map(|(length, unit)| {
            seconds.filter(|s| s % length == 0).map(|s| ((s / length).to_string(), unit.into()))
        })
        .unwrap_or_else(|| (value.with_resolution(), "s".into()))
}
