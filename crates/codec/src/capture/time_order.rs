//! Whether a log's times run backwards.

use super::{
    entry::Mark,
    line::{time_of_day, unix_time},
};
use crate::DateTime;
use std::cmp::Ordering;

/// In milliseconds. A larger step between two times with no date has passed midnight.
const HALF_A_DAY: u32 = 12 * 3600 * 1000;
/// A log runs backwards only if its times fall so many times as often as they rise. A few falls occur in any log.
const FALLS_TO_A_RISE: usize = 8;

/// Counts how each line's time compares with that of the line above.
#[derive(Default)]
pub(super) struct TimeOrder {
    last_time: Option<String>,
    last_mark: Option<Mark>,
    rises: usize,
    falls: usize,
    /// How often a request stands above a reply with the same time.
    requests_above: usize,
    /// How often it stands below.
    requests_below: usize,
}

impl TimeOrder {
    /// Takes the time and direction of the next line.
    pub fn note(&mut self, time: &str, mark: Option<Mark>) {
        let last_mark = std::mem::replace(&mut self.last_mark, mark);
        let Some(last_time) = self.last_time.replace(time.into()) else { return };
        match (compare(time, &last_time), last_mark, mark) {
            (Some(Ordering::Greater), ..) => self.rises += 1,
            (Some(Ordering::Less), ..) => self.falls += 1,
            (Some(Ordering::Equal), Some(Mark::Sent), Some(Mark::Received)) => self.requests_above += 1,
            (Some(Ordering::Equal), Some(Mark::Received), Some(Mark::Sent)) => self.requests_below += 1,
            _ => {}
        }
    }

    /// False where whole exchanges are listed newest first, since each reply then still stands below its request.
    pub fn is_backwards(&self) -> bool {
        self.falls > FALLS_TO_A_RISE * self.rises && self.requests_above <= self.requests_below
    }
}

/// How `time` compares with `other`. None where that is uncertain.
fn compare(time: &str, other: &str) -> Option<Ordering> {
    if let Some(time) = unix_time(time)
        && let Some(other) = unix_time(other)
    {
        return Some(time.cmp(&other));
    }

    let (date, clock) = split_off_date(time);
    let (other_date, other_clock) = split_off_date(other);
    if date != other_date {
        // Only with the year first is it certain which number is the day.
        return (has_year_first(date) && has_year_first(other_date)).then(|| date.cmp(other_date));
    }

    let clock = time_of_day(clock)?;
    let other_clock = time_of_day(other_clock)?;
    let passes_midnight = date.is_empty() && clock.abs_diff(other_clock) > HALF_A_DAY;
    Some(if passes_midnight { other_clock.cmp(&clock) } else { clock.cmp(&other_clock) })
}

/// A line's time in milliseconds, since 1970 or since midnight. It serves to tell how far two near lines are apart.
pub(crate) fn millis_of(time: &str) -> Option<u64> {
    let (_, clock) = split_off_date(time);
    time_of_day(clock).map(u64::from).or_else(|| unix_time(time))
}

/// A line's time, to the second. None unless it has a date in which it is certain which number is the day.
pub(crate) fn date_and_time_of(time: &str) -> Option<DateTime> {
    let (date, clock) = split_off_date(time);
    let millis = if date.is_empty() {
        unix_time(time)?
    } else {
        let midnight: DateTime = with_year_first(date)?.parse().ok()?;
        u64::try_from(midnight.to_unix()).ok()? * 1000 + u64::from(time_of_day(clock)?)
    };
    Some(DateTime::from_unix((millis / 1000).try_into().ok()?))
}

/// As "2026-03-04". Where dots separate the parts, the day comes first.
fn with_year_first(date: &str) -> Option<String> {
    if has_year_first(date) {
        return Some(date.replace('/', "-"));
    }
    let parts: Vec<&str> = date.rsplit('.').collect();
    (parts.len() == 3).then(|| parts.join("-"))
}

/// The date, which may be empty, and the time of day.
fn split_off_date(time: &str) -> (&str, &str) {
    time.rsplit_once([' ', 'T']).unwrap_or(("", time))
}

fn has_year_first(date: &str) -> bool {
    date.len() == "2026-03-04".len() && date.find(['-', '/']) == Some("2026".len())
}
