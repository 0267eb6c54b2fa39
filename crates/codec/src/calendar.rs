//! Calendar dates with no time zone, as meters keep them.

use std::{fmt, str::FromStr};

/// A date and a time of day to the second, as on the meter's clock. It has no time zone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct DateTime {
    pub(crate) year: u16,
    pub(crate) month: u8,
    pub(crate) day: u8,
    pub(crate) hour: u8,
    pub(crate) minute: u8,
    pub(crate) second: u8,
}

/// 0 for a month that does not exist.
fn days_in(year: u16, month: u8) -> u8 {
    match month {
        2 if year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400)) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    }
}

impl DateTime {
    pub(crate) fn exists(self) -> bool {
        (1..=days_in(self.year, self.month)).contains(&self.day) && self.time_exists()
    }

    pub(crate) fn time_exists(self) -> bool {
        self.hour < 24 && self.minute < 60 && self.second < 60
    }

    pub(crate) fn at_midnight(self) -> Self {
        Self { hour: 0, minute: 0, second: 0, ..self }
    }

    /// Whether it is the first or the last day of a month.
    pub(crate) fn is_at_turn_of_month(self) -> bool {
        self.day == 1 || self.day == days_in(self.year, self.month)
    }

    pub(crate) fn is_at_turn_of_year(self) -> bool {
        matches!((self.month, self.day), (1, 1) | (12, 31))
    }

    pub(crate) fn date(self) -> String {
        format!("{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }

    pub(crate) fn time(self) -> String {
        format!("{:02}:{:02}:{:02}", self.hour, self.minute, self.second)
    }

    /// As people write it: without a time of midnight, or seconds of zero.
    pub(crate) fn brief(self) -> String {
        match (self.hour, self.minute, self.second) {
            (0, 0, 0) => self.date(),
            (hour, minute, 0) => format!("{} {hour:02}:{minute:02}", self.date()),
            _ => format!("{} {}", self.date(), self.time()),
        }
    }

    /// ISO 8601, without a time of midnight.
    pub(crate) fn brief_iso(self) -> String {
        if (self.hour, self.minute, self.second) == (0, 0, 0) { self.date() } else { self.to_string() }
    }

    /// A month's end steps to a month's end.
    pub(crate) fn after_months(self, months: i32) -> Option<Self> {
        let count = i32::from(self.year) * 12 + i32::from(self.month) - 1 + months;
        let year = u16::try_from(count.div_euclid(12)).ok()?;
        let month = count.rem_euclid(12) as u8 + 1;
        let last_day = days_in(year, month);
        let day = if self.ends_month() { last_day } else { self.day.min(last_day) };
        Some(Self { year, month, day, ..self })
    }

    /// Between the 1st and the 16th, or between the 15th and a month's end; none from any other day.
    pub(crate) fn after_half_months(self, halves: i32) -> Option<Self> {
        let (early, late) = match self.day {
            1 | 16 => (1, 16),
            day if day == 15 || self.ends_month() => (15, 31),
            _ => return None,
        };
        let halves = halves + i32::from(self.day != early);
        let month = Self { day: early, ..self }.after_months(halves.div_euclid(2))?;
        let day = if halves % 2 == 0 { early } else { days_in(month.year, month.month).min(late) };
        Some(Self { day, ..month })
    }

    fn ends_month(self) -> bool {
        self.day == days_in(self.year, self.month)
    }

    /// The date and time so many seconds after the start of 1970.
    pub fn from_unix(seconds: u32) -> Self {
        let mut date = Self { year: 1970, month: 1, ..Self::default() };
        let mut days = seconds / 86_400;
        while let Some(days_left) = days.checked_sub(days_in(date.year, date.month).into()) {
            days = days_left;
            date.month += 1;
            if date.month > 12 {
                date.month = 1;
                date.year += 1;
            }
        }
        Self {
            day: days as u8 + 1,
            hour: (seconds / 3600 % 24) as u8,
            minute: (seconds / 60 % 60) as u8,
            second: (seconds % 60) as u8,
            ..date
        }
    }

    /// Days since the start of 1970, whatever the time of day.
    #[doc(hidden)]
    pub fn day_number(self) -> i64 {
        self.to_unix().div_euclid(86_400)
    }

    /// Seconds since the start of 1970, as if the time were UTC.
    pub fn to_unix(self) -> i64 {
        let leap_days = |year: i64| year / 4 - year / 100 + year / 400;
        let year = i64::from(self.year);
        let in_earlier_years = (year - 1970) * 365 + leap_days(year - 1) - leap_days(1969);
        let in_earlier_months: i64 = (1..self.month).map(|month| i64::from(days_in(self.year, month))).sum();
        let days = in_earlier_years + in_earlier_months + i64::from(self.day) - 1;
        let hours = days * 24 + i64::from(self.hour);
        let minutes = hours * 60 + i64::from(self.minute);
        minutes * 60 + i64::from(self.second)
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { year, month, day, hour, minute, second } = self;
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
    }
}

impl FromStr for DateTime {
    type Err = String;

    /// Reads `2026-12-31`, with `23:59` or `23:59:30` after a space or a `T`.
    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let mut parts = text.trim().trim_end_matches('Z').split(['-', 'T', ' ', ':']);
            let year = parts.next().filter(|year| year.len() == 4)?.parse().ok()?;
            let rest: Vec<u8> = parts.map(|part| part.parse::<u8>().ok()).collect::<Option<_>>()?;
            let [month, day, hour, minute, second] = match *rest.as_slice() {
                [month, day] => [month, day, 0, 0, 0],
                [month, day, hour, minute] => [month, day, hour, minute, 0],
                _ => rest.try_into().ok()?,
            };
            let date = Self { year, month, day, hour, minute, second };
            date.exists().then_some(date)
        };
        parse().ok_or_else(|| format!("“{text}” is not a date. Write it like 2026-12-31 23:59."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_by_months_and_half_months() -> Result<(), String> {
        let date = |text: &str| text.parse::<DateTime>();
        assert_eq!(date("2028-04-30")?.after_months(-2), Some(date("2028-02-29")?));
        assert_eq!(date("2028-01-30")?.after_months(-13), Some(date("2026-12-30")?));
        assert_eq!(date("2027-03-15")?.after_half_months(-1), Some(date("2027-02-28")?));
        assert_eq!(date("2027-12-16")?.after_half_months(3), Some(date("2028-02-01")?));
        assert_eq!(date("2027-12-07")?.after_half_months(1), None);
        Ok(())
    }

    #[test]
    fn converts_to_and_from_unix_time() {
        for (seconds, text) in [
            (0, "1970-01-01T00:00:00"),
            (1_360_751_350, "2013-02-13T10:29:10"),
            (951_782_400, "2000-02-29T00:00:00"),
        ] {
            assert_eq!(DateTime::from_unix(seconds).to_string(), text);
            assert_eq!(text.parse::<DateTime>().unwrap().to_unix(), i64::from(seconds));
        }
        assert!("2026-02-29".parse::<DateTime>().is_err());
    }
}
