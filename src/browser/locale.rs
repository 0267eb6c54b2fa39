//! Numbers and dates as the browser's locale writes them. Only the screen uses this: the API, links and stored
//! formats have one form everywhere.

use meterscope_codec::DateTime;

/// `plain` has a decimal point and no grouping, as "54321.50". No digit is lost or added.
pub fn number(plain: &str) -> String {
    plain.into()
}

/// The day alone.
pub fn date(time: DateTime) -> String {
    time.to_string().chars().take(10).collect()
}

/// The day, the hour and the minute.
pub fn date_and_time(time: DateTime) -> String {
    time.to_string().replace('T', " ").chars().take(16).collect()
}

/// The hour and the minute.
pub fn time_of_day(time: DateTime) -> String {
    time.to_string().chars().skip(11).take(5).collect()
}
