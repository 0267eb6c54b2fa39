//! Dates, times and other numbers that a log writes beside its bytes.

pub(in crate::capture) fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

/// `text` cut at `separator`, if it is `N` decimal numbers.
fn numbers<const N: usize>(text: &str, separator: char) -> Option<[&str; N]> {
    let mut parts = text.split(separator);
    let numbers: [&str; N] = std::array::from_fn(|_| parts.next().unwrap_or_default());
    (parts.next().is_none() && numbers.iter().all(|part| is_decimal(part))).then_some(numbers)
}

/// In English or German, whole or cut short.
pub(super) fn is_month(word: &str) -> bool {
    const MONTHS: [&str; 21] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
        "januar",
        "februar",
        "märz",
        "mrz",
        "mai",
        "juni",
        "juli",
        "oktober",
        "dezember",
    ];
    if !(3..=9).contains(&word.len()) || !word.starts_with(|c: char| "JFMASONDjfmasond".contains(c)) {
        return false;
    }
    let word = word.to_lowercase();
    MONTHS.iter().any(|month| *month == word || word.len() <= 4 && month.starts_with(&word))
}

/// A weekday, a half of the day or a time zone.
pub(super) fn belongs_to_time(word: &str) -> bool {
    matches!(
        word,
        "Mon" | "Tue" | "Wed" | "Thu" | "Fri" | "Sat" | "Sun" | "AM" | "PM" | "UTC" | "GMT" | "CET" | "CEST"
    )
}

pub(super) fn is_date(text: &str) -> bool {
    ['-', '.', '/'].into_iter().any(|separator| match numbers(text, separator) {
        Some(parts) => match parts.map(str::len) {
            [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4] => true,
            [1 | 2, 1 | 2, 2] => separator != '-',
            _ => false,
        },
        None => {
            let mut parts = text.split(separator);
            parts.next().is_some_and(is_decimal) && parts.next().is_some_and(is_month)
        }
    })
}

/// The milliseconds since midnight of `10:15:02`, `10:15:02.123Z` and the like.
pub(in crate::capture) fn time_of_day(text: &str) -> Option<u32> {
    let clock = text.split(['Z', '+', '-']).next()?;
    // Some terminals put the milliseconds behind a third colon.
    let behind_colon = || clock.rsplit_once(':').filter(|(_, last)| last.len() == 3);
    let (clock, fraction) = clock.split_once(['.', ',']).or_else(behind_colon).unwrap_or((clock, ""));
    let parts = numbers(clock, ':').filter(|parts| matches!(parts.map(str::len), [1 | 2, 2, 2]))?;
    let [Ok(hour @ ..24), Ok(minute @ ..60), Ok(second @ ..60)] = parts.map(str::parse::<u32>) else {
        return None;
    };
    let digits = fraction.chars().map_while(|digit| digit.to_digit(10));
    let milliseconds: u32 = digits.zip([100, 10, 1]).map(|(digit, weight)| digit * weight).sum();
    Some(((hour * 60 + minute) * 60 + second) * 1000 + milliseconds)
}

/// The milliseconds since 1970 of `1770000013.120`.
pub(in crate::capture) fn unix_time(text: &str) -> Option<u64> {
    let [seconds, fraction] = numbers(text, '.').filter(|[seconds, _]| seconds.len() == 10)?;
    format!("{seconds}{fraction:0<3.3}").parse().ok()
}

/// `192.0.2.17` or `192.0.2.17:502`. Bytes with dots between them keep their leading zeros.
pub(super) fn is_ip_address(text: &str) -> bool {
    numbers::<4>(text.split(':').next().unwrap_or_default(), '.').is_some_and(|parts| {
        parts.iter().all(|part| *part == "0" || !part.starts_with('0'))
            && (text.contains(':') || parts.iter().any(|part| part.len() != 2))
    })
}

pub(super) fn is_uuid(text: &str) -> bool {
    text.len() == 36 && text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
}
