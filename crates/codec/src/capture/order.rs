//! Whether a log's times run backwards.

use super::{
    entry::Mark,
    line::{time_of_day, unix_time},
};
use std::cmp::Ordering;

const HALF_A_DAY: u32 = 12 * 3600 * 1000;

#[derive(Default)]
pub(super) struct Order {
    last: Option<(String, Option<Mark>)>,
    rises: usize,
    falls: usize,
    /// At one time, a request stands above what came back, or below it.
    requests_above: usize,
    requests_below: usize,
}

/// How `later`, which stands further down, compares with `earlier`.
fn compare(earlier: &str, later: &str) -> Option<Ordering> {
    if let Some((earlier, later)) = unix_time(earlier).zip(unix_time(later)) {
        return Some(later.cmp(&earlier));
    }
    let [(earlier_date, earlier), (later_date, later)] =
        [earlier, later].map(|time| time.rsplit_once([' ', 'T']).unwrap_or(("", time)));
    if earlier_date != later_date {
        // Only with the year first is it certain which number is the day.
        let is_iso = |date: &str| date.len() == 10 && date.find(['-', '/']) == Some(4);
        return (is_iso(earlier_date) && is_iso(later_date)).then(|| later_date.cmp(earlier_date));
    }
    let (earlier, later) = (time_of_day(earlier)?, time_of_day(later)?);
    let passes_midnight = earlier_date.is_empty() && earlier.abs_diff(later) > HALF_A_DAY;
    Some(if passes_midnight { earlier.cmp(&later) } else { later.cmp(&earlier) })
}

impl Order {
    pub fn note(&mut self, time: &str, mark: Option<Mark>) {
        let Some((last, last_mark)) = self.last.replace((time.into(), mark)) else { return };
        match (compare(&last, time), last_mark, mark) {
            (Some(Ordering::Greater), ..) => self.rises += 1,
            (Some(Ordering::Less), ..) => self.falls += 1,
            (Some(Ordering::Equal), Some(Mark::Sent), Some(Mark::Received)) => self.requests_above += 1,
            (Some(Ordering::Equal), Some(Mark::Received), Some(Mark::Sent)) => self.requests_below += 1,
            _ => {}
        }
    }

    /// Not where whole exchanges are listed newest first: each reply then stands below its request.
    pub fn is_backwards(&self) -> bool {
        self.falls > 8 * self.rises && self.requests_above <= self.requests_below
    }
}
