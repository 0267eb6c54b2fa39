//! How numbers and dates are written for a person, and how that person's typed numbers are read.

use crate::{DateTime, Decimal};

/// Thousands, as a reader of any locale may take them.
const USUAL_GROUP: usize = 3;

/// Which parts of a date and time are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeParts {
    /// 2026-12-31
    Date,
    /// 2026-12-31 23:59
    DateToMinute,
    /// 2026-12-31 23:59:30
    DateToSecond,
    /// 23:59
    Minute,
    /// 23:59:30
    Second,
}

/// One locale's way to write numbers and dates. Each function that ends in `_in` takes one, and its twin without that
/// ending uses [`Self::PLAIN`].
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    /// Stands before the decimals.
    pub decimal_mark: char,
    /// Stands before a negative number.
    pub minus: char,
    /// None where digits are not grouped.
    pub grouping: Option<Grouping>,
    /// Writes a time as it is, in no time zone.
    pub write_time: fn(DateTime, TimeParts) -> String,
}

/// How the digits before the decimal mark are grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grouping {
    /// Stands between two groups.
    pub mark: char,
    /// The size of each group before the last, which has three digits. India has 2: 12,34,567.
    pub higher_digits: usize,
    /// A shorter number is not grouped. Spain has 5: 1234, but 12.345.
    pub fewest_digits: usize,
}

/// A number's text, in its parts.
struct Digits<'a> {
    sign: &'a str,
    whole: &'a str,
    decimals: Option<&'a str>,
}

impl<'a> Digits<'a> {
    fn split(text: &'a str, decimal_mark: char) -> Self {
        let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['-', '+'])));
        match unsigned.split_once(decimal_mark) {
            Some((whole, decimals)) => Self { sign, whole, decimals: Some(decimals) },
            None => Self { sign, whole: unsigned, decimals: None },
        }
    }
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Grouping {
    fn apply(self, digits: &str) -> String {
        let mut grouped = String::new();
        for (index, digit) in digits.chars().enumerate() {
            let before_last_group = (digits.len() - index).checked_sub(USUAL_GROUP);
            if index > 0 && before_last_group.is_some_and(|count| count.is_multiple_of(self.higher_digits)) {
                grouped.push(self.mark);
            }
            grouped.push(digit);
        }
        grouped
    }

    /// The digits alone, if `typed` has each mark in its place. A keyboard has only the plain space and apostrophe.
    fn remove(self, typed: &str) -> Option<String> {
        let is_mark =
            |key: char| key.is_whitespace() && self.mark.is_whitespace() || key == '\'' && self.mark == '’';
        let typed = typed.replace(is_mark, &self.mark.to_string());
        let digits = typed.replace(self.mark, "");
        (is_digits(&digits) && !digits.starts_with('0') && self.apply(&digits) == typed).then_some(digits)
    }
}

impl Notation {
    /// The one form of the API, of links and of all that is stored: a point, no groups, and ISO 8601.
    pub const PLAIN: Self = Self { decimal_mark: '.', minus: '-', grouping: None, write_time: iso_8601 };

    /// `plain` has a point and no groups, as "54321.50". No digit is lost or added, and any other text stays as it is.
    pub fn number(self, plain: &str) -> String {
        let Digits { sign, whole, decimals } = Digits::split(plain, '.');
        if !is_digits(whole) || !decimals.is_none_or(is_digits) {
            return plain.into();
        }

        let mut text = String::with_capacity(plain.len());
        text.extend(sign.chars().map(|sign| if sign == '-' { self.minus } else { sign }));
        match self.grouping {
            Some(grouping) if whole.len() >= grouping.fewest_digits => text += &grouping.apply(whole),
            _ => text += whole,
        }
        if let Some(decimals) = decimals {
            text.push(self.decimal_mark);
            text += decimals;
        }
        text
    }

    /// The same without groups, for a number that may be an ID or a code, and for a field to type in.
    pub fn ungrouped(self) -> Self {
        Self { grouping: None, ..self }
    }

    /// As [`Self::number`], for a number that is given in `unit`. One with no unit may be an address, a code or a year.
    pub fn amount(self, plain: &str, unit: &str) -> String {
        let is_quantity = !matches!(unit, "" | "baud" | "Bd");
        if is_quantity { self.number(plain) } else { self.ungrouped().number(plain) }
    }

    /// Such as "1,200 frames".
    pub fn count(self, number: usize, noun: &str) -> String {
        format!("{} {noun}{}", self.number(&number.to_string()), if number == 1 { "" } else { "s" })
    }

    /// These parts of `time`.
    pub fn time(self, time: DateTime, parts: TimeParts) -> String {
        (self.write_time)(time, parts)
    }

    /// Without a time of midnight, or seconds of zero.
    pub fn brief_time(self, time: DateTime) -> String {
        let parts = match (time.hour, time.minute, time.second) {
            (0, 0, 0) => TimeParts::Date,
            (_, _, 0) => TimeParts::DateToMinute,
            _ => TimeParts::DateToSecond,
        };
        self.time(time, parts)
    }

    /// A typed number in its plain form. The locale's own decimal mark always means decimals, and a point does where
    /// it cannot mean thousands. The error is a sentence for the user.
    pub fn read_number(self, typed: &str) -> Result<String, String> {
        let typed = typed.trim();
        let text = typed.replace(self.minus, "-");
        let mark = self.decimal_mark;

        let other_mark = if mark == '.' { ',' } else { '.' };
        if let Digits { sign, whole, decimals: Some(rest) } = Digits::split(&text, other_mark)
            && may_be_thousands(whole, rest)
        {
            return Err(format!(
                "“{typed}” can be read in two ways. Write {sign}{whole}{rest} for thousands, or \
                 {sign}{whole}{mark}{rest} for decimals."
            ));
        }

        let Digits { sign, whole, decimals } = Digits::split(&text, mark);
        let whole = self.grouping.and_then(|grouping| grouping.remove(whole)).unwrap_or_else(|| whole.into());
        let plain = match decimals {
            Some(decimals) => format!("{sign}{whole}.{decimals}"),
            None => format!("{sign}{whole}"),
        };
        match plain.parse::<Decimal>() {
            Ok(_) => Ok(plain),
            Err(_) => Err(format!("“{typed}” is not a number. Write it like 1234{mark}5.")),
        }
    }
}

/// Whether a mark between `before` and `after` may set off thousands.
pub(crate) fn may_be_thousands(before: &str, after: &str) -> bool {
    let is_first_group = is_digits(before) && before.len() <= USUAL_GROUP && !before.starts_with('0');
    is_first_group && is_digits(after) && after.len() == USUAL_GROUP
}

fn iso_8601(time: DateTime, parts: TimeParts) -> String {
    let minute = || format!("{:02}:{:02}", time.hour, time.minute);
    match parts {
        TimeParts::Date => time.date(),
        TimeParts::DateToMinute => format!("{} {}", time.date(), minute()),
        TimeParts::DateToSecond => format!("{} {}", time.date(), time.time()),
        TimeParts::Minute => minute(),
        TimeParts::Second => time.time(),
    }
}
