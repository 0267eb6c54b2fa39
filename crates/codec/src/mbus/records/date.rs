//! Date types F, G, I and J. The length of the data tells them apart.

use crate::{DateTime, Value};

/// In place of a year: the date comes back every year, as a due date does.
const EVERY_YEAR: u8 = 127;
/// In the minute's byte.
const INVALID_BIT: u8 = 0x80;
/// Meters that send no century mean this one up to here, as the standard recommends.
const LAST_YEAR_OF_2000S: u8 = 80;

/// The bytes that the date types share. The day's and the month's also hold the year.
#[derive(Default)]
struct DateBytes {
    second: u8,
    minute: u8,
    hour: u8,
    day: u8,
    month: u8,
    /// Counted from 1900. Only type F has it.
    century: u8,
}

/// None for a length that no date type has.
pub(crate) fn decode(data: &[u8]) -> Option<Value> {
    let none = DateBytes::default();
    let bytes = match *data {
        [day, month] => return Some(DateBytes { day, month, ..none }.value(Value::Date)),
        [second, minute, hour] => return Some(time_of_day(second, minute, hour)),
        [minute, hour, day, month] => DateBytes { minute, hour, day, month, century: hour >> 5 & 3, ..none },
        [second, minute, hour, day, month, _week] => DateBytes { second, minute, hour, day, month, ..none },
        _ => return None,
    };
    Some(bytes.value(Value::DateTime))
}

/// Whether a date of type G, F or I stands for that day in every year.
pub(crate) fn recurs(data: &[u8]) -> bool {
    let ([day, month] | [_, _, day, month] | [_, _, _, day, month, _]) = *data else { return false };
    DateBytes { day, month, ..DateBytes::default() }.year() == EVERY_YEAR && [day, month] != [0xFF, 0xFF]
}

impl DateBytes {
    /// Within its century.
    fn year(&self) -> u8 {
        (self.day >> 5) | (self.month >> 4 << 3)
    }

    fn value(&self, valid: impl Fn(DateTime) -> Value) -> Value {
        if matches!([self.day, self.month], [0, 0] | [0xFF, 0xFF]) {
            return Value::Invalid("not set".into());
        }
        if self.minute & INVALID_BIT != 0 {
            return Value::Invalid("marked invalid by the meter".into());
        }

        let year = self.year();
        let century = if self.century == 0 && year <= LAST_YEAR_OF_2000S { 1 } else { self.century };
        let date = DateTime {
            year: 1900 + 100 * u16::from(century) + u16::from(year),
            month: self.month & 0x0F,
            day: self.day & 0x1F,
            hour: self.hour & 0x1F,
            minute: self.minute & 0x3F,
            second: self.second & 0x3F,
        };
        let in_leap_year = DateTime { year: 2000, ..date };
        if year == EVERY_YEAR && in_leap_year.exists() {
            return Value::Invalid(format!("every year on day {} of month {}", date.day, date.month));
        }
        if year > 99 || !date.exists() {
            return Value::Invalid("not a calendar date".into());
        }
        valid(date)
    }
}

/// Second, minute, hour, day, month and year as decimal digits, as ABB's meters send them.
pub(super) fn decode_bcd(data: &[u8]) -> Option<Value> {
    let digits: [u8; 6] = data.try_into().ok()?;
    let [second, minute, hour, day, month, year] = digits.map(|byte| (byte >> 4) * 10 + (byte & 15));
    let date = DateTime { year: 2000 + u16::from(year), month, day, hour, minute, second };
    Some(if digits == [0; 6] || digits == [0xFF; 6] {
        Value::Invalid("not set".into())
    } else if digits.iter().all(|byte| byte >> 4 < 10 && byte & 15 < 10) && date.exists() {
        Value::DateTime(date)
    } else {
        Value::Invalid("not a calendar date".into())
    })
}

fn time_of_day(second: u8, minute: u8, hour: u8) -> Value {
    let time =
        DateTime { hour: hour & 0x1F, minute: minute & 0x3F, second: second & 0x3F, ..DateTime::default() };
    match [second, minute, hour] {
        [0xFF, 0xFF, 0xFF] => Value::Invalid("not set".into()),
        _ if time.time_exists() => Value::Time(time),
        _ => Value::Invalid("not a time of day".into()),
    }
}

/// The data of type G, F or I, for a `length` of 2, 4 or 6.
pub(crate) fn encode(date: DateTime, length: usize) -> Result<Vec<u8>, String> {
    if !(1981..=2080).contains(&date.year) {
        return Err("An M-Bus date lies between 1981 and 2080.".into());
    }
    let year = (date.year % 100) as u8;
    // The year's low three bits go into the day's byte, and the rest into the month's.
    let day = date.day | (year << 5);
    let month = date.month | (year >> 3 << 4);
    match length {
        2 => Ok(vec![day, month]),
        4 => Ok(vec![date.minute, date.hour | u8::from(date.year >= 2000) << 5, day, month]),
        6 => Ok(vec![date.second, date.minute, date.hour, day, month, 0]),
        _ => Err("A date takes the 16-bit, 32-bit or 48-bit integer coding.".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_encoded_decodes() -> Result<(), String> {
        let time: DateTime = "2028-02-29 23:07:41".parse()?;
        assert_eq!(decode(&encode(time, 6)?), Some(Value::DateTime(time)));
        assert_eq!(decode(&encode(time, 2)?), Some(Value::Date("2028-02-29".parse()?)));
        assert_eq!(decode_bcd(&[0x41, 0x07, 0x23, 0x29, 0x02, 0x28]), Some(Value::DateTime(time)));
        Ok(())
    }

    #[test]
    fn digits_that_are_no_date_give_none() {
        for digits in [[0, 0, 0, 0x30, 0x02, 0x28], [0x0A, 0, 0, 0x01, 0x02, 0x28], [0; 6]] {
            assert!(matches!(decode_bcd(&digits), Some(Value::Invalid(_))));
        }
    }
}
