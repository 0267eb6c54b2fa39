//! Date types F, G, I and J. The length of the data tells them apart.

use crate::{DateTime, Value};

const EVERY_YEAR: u8 = 127;

pub(crate) fn decode(data: &[u8]) -> Option<Value> {
    let (second, minute, hour, day, month, century) = match *data {
        [day, month] => (0, 0, 0, day, month, 0),
        [second, minute, hour] => return Some(time_of_day(second, minute, hour)),
        [minute, hour, day, month] => (0, minute, hour, day, month, hour >> 5 & 3),
        [second, minute, hour, day, month, _week] => (second, minute, hour, day, month, 0),
        _ => return None,
    };
    let year = day >> 5 | month >> 4 << 3;
    let century = if century == 0 && year <= 80 { 1 } else { century };
    let date = DateTime {
        year: 1900 + 100 * u16::from(century) + u16::from(year),
        month: month & 0x0F,
        day: day & 0x1F,
        hour: hour & 0x1F,
        minute: minute & 0x3F,
        second: second & 0x3F,
    };
    let any_year = DateTime { year: 2000, ..date };
    Some(if [[0, 0], [0xFF, 0xFF]].contains(&[day, month]) {
        Value::Invalid("not set".into())
    } else if minute & 0x80 != 0 {
        Value::Invalid("marked invalid by the meter".into())
    } else if year == EVERY_YEAR && any_year.exists() {
        Value::Invalid(format!("every year on day {} of month {}", date.day, date.month))
    } else if year > 99 || !date.exists() {
        Value::Invalid("not a calendar date".into())
    } else if data.len() == 2 {
        Value::Date(date)
    } else {
        Value::DateTime(date)
    })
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
    let (day, month) = (date.day | year << 5, date.month | year >> 3 << 4);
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
