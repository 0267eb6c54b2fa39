//! Numbers and dates as the browser's locale writes them. Only the screen uses this: the API, links and stored
//! formats have one form everywhere.

use super::intl::Formats;
use leptos::prelude::window;
use meterscope_codec::{DateTime, Notation, TimeParts};

thread_local! {
    static FORMATS: Formats = Formats::of(&window().navigator().language().unwrap_or_default());
}

/// For the crates' functions that word values.
pub fn notation() -> Notation {
    Notation { write_time: time, ..FORMATS.with(|formats| formats.numbers) }
}

fn time(time: DateTime, parts: TimeParts) -> String {
    FORMATS.with(|formats| formats.time(time, parts))
}

/// `plain` has a decimal point and no grouping, as "54321.50". No digit is lost or added.
pub fn number(plain: &str) -> String {
    notation().number(plain)
}

/// A count, or a whole amount.
pub fn whole(count: impl ToString) -> String {
    number(&count.to_string())
}

/// `shown` is a plain number and its unit, as a site's reading and a polled value give them: "68966.1 kWh".
pub fn amount(shown: &str) -> String {
    let (plain, unit) = shown.split_once(' ').unwrap_or((shown, ""));
    format!("{} {unit}", notation().amount(plain, unit)).trim_end().into()
}

/// The day alone.
pub fn date(moment: DateTime) -> String {
    time(moment, TimeParts::Date)
}

/// The day, the hour and the minute.
pub fn date_and_time(moment: DateTime) -> String {
    time(moment, TimeParts::DateToMinute)
}

/// The day, and the time to the second.
pub fn timestamp(moment: DateTime) -> String {
    time(moment, TimeParts::DateToSecond)
}

/// The hour and the minute.
pub fn time_of_day(moment: DateTime) -> String {
    time(moment, TimeParts::Minute)
}
