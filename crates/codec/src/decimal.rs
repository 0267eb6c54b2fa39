//! Exact decimal numbers.

use std::{
    fmt,
    io::{self, Write},
    str::FromStr,
};

/// Room for every finite `f64`. It also bounds the length of a number's text.
const LARGEST_EXPONENT: i16 = 400;

/// An integer times a power of ten. The exponent keeps the meter's resolution.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decimal {
    mantissa: i128,
    exponent: i16,
}

impl Decimal {
    /// `mantissa` times ten to the power of `exponent`.
    pub const fn new(mantissa: i128, exponent: i16) -> Self {
        Self { mantissa, exponent }
    }

    /// The digits as the meter sent them: 2250 for 22.50.
    pub fn mantissa(self) -> i128 {
        self.mantissa
    }

    /// The power of ten of the last digit: -2 for 22.50.
    pub fn exponent(self) -> i16 {
        self.exponent
    }

    /// The shortest decimal that reads back as `float`; none for NaN and infinity.
    pub(crate) fn from_float(float: impl fmt::LowerExp) -> Option<Self> {
        let mut buffer = [0; 32];
        let mut text = io::Cursor::new(buffer.as_mut_slice());
        write!(text, "{float:e}").ok()?;
        let length = usize::try_from(text.position()).ok()?;
        Self::read(str::from_utf8(buffer.get(..length)?).ok()?)
    }

    fn read(text: &str) -> Option<Self> {
        let (number, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let exponent = power.parse::<i16>().ok()?.checked_sub(i16::try_from(fraction.len()).ok()?)?;
        let (sign, whole) = match whole.strip_prefix('-') {
            Some(digits) => (-1, digits),
            None => (1, whole.strip_prefix('+').unwrap_or(whole)),
        };
        let mantissa = whole.chars().chain(fraction.chars()).try_fold(0_i128, |number, digit| {
            number.checked_mul(10)?.checked_add(sign * i128::from(digit.to_digit(10)?))
        })?;
        let has_digits = !whole.is_empty() || !fraction.is_empty();
        let is_in_range = (-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(&exponent);
        (has_digits && is_in_range).then_some(Self::new(mantissa, exponent))
    }

    /// This number times ten to the power of `by`.
    pub fn shifted(self, by: i16) -> Self {
        Self::new(self.mantissa, self.exponent.saturating_add(by))
    }

    /// The exact product; none if it is too large to hold.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        Some(Self::new(
            self.mantissa.checked_mul(other.mantissa)?,
            self.exponent.checked_add(other.exponent)?,
        ))
    }

    /// The exact difference, in the finer of the two resolutions; none if it is too large to hold.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let mantissa = self.in_steps_of(exponent)?.checked_sub(other.in_steps_of(exponent)?)?;
        Some(Self::new(mantissa, exponent))
    }

    /// How many steps of ten to the power of `exponent` this is, if that is a whole number.
    pub(crate) fn in_steps_of(self, exponent: i16) -> Option<i128> {
        let Self { mantissa, exponent: own } = self.normalised();
        if mantissa == 0 {
            return Some(0);
        }
        let places = u32::try_from(i32::from(own) - i32::from(exponent)).ok()?;
        mantissa.checked_mul(10_i128.checked_pow(places)?)
    }

    /// The nearest float, for drawing only.
    pub fn approximate(self) -> f64 {
        self.mantissa as f64 * 10_f64.powi(self.exponent.into())
    }

    /// Like `to_string`, but with the trailing zeros that show the resolution.
    #[doc(hidden)]
    pub fn with_resolution(self) -> String {
        let size = self.mantissa.unsigned_abs();
        // WebAssembly divides 128 bits in software.
        let digits = u64::try_from(size).map_or_else(|_| size.to_string(), |size| size.to_string());
        let places = usize::from(self.exponent.unsigned_abs());
        let zeros = |count| std::iter::repeat_n('0', count);

        let mut text = String::with_capacity(digits.len() + places + "-0.".len());
        if self.mantissa < 0 {
            text.push('-');
        }
        if self.exponent < 0 {
            text.extend(zeros((places + 1).saturating_sub(digits.len())));
            text.push_str(&digits);
            text.insert(text.len() - places, '.');
        } else {
            text.push_str(&digits);
            text.extend(zeros(if size == 0 { 0 } else { places }));
        }
        text
    }

    /// As `to_string`, without the formatter.
    pub(crate) fn shortest(self) -> String {
        let mut text = self.with_resolution();
        if self.exponent < 0 {
            text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
        }
        text
    }

    /// The same number with no trailing zeros in its mantissa.
    fn normalised(mut self) -> Self {
        if self.mantissa == 0 {
            return Self::default();
        }
        while self.mantissa % 10 == 0 && self.exponent < i16::MAX {
            self = Self::new(self.mantissa / 10, self.exponent + 1);
        }
        self
    }
}

impl From<i128> for Decimal {
    fn from(integer: i128) -> Self {
        Self::new(integer, 0)
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        let left = self.normalised();
        let right = other.normalised();
        left.mantissa == right.mantissa && left.exponent == right.exponent
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shortest())
    }
}

impl FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::read(text.trim())
            .ok_or_else(|| format!("“{text}” is not a number. Write it like 1234.5, with a point."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_without_rounding_or_exponent() {
        for (mantissa, exponent, text) in [
            (689661, 2, "68966100"),
            (-18, -2, "-0.18"),
            (2250, -2, "22.5"),
            (0, 5, "0"),
            (0, -2, "0"),
            (-1000, -2, "-10"),
            (1 << 70, -1, "118059162071741130342.4"),
            (1, -9, "0.000000001"),
        ] {
            assert_eq!(Decimal::new(mantissa, exponent).to_string(), text);
            assert_eq!(text.parse(), Ok(Decimal::new(mantissa, exponent)));
        }
        assert_eq!(Decimal::new(2250, -2).with_resolution(), "22.50");
    }

    #[test]
    fn a_float_gives_its_shortest_digits() {
        assert_eq!(Decimal::from_float(-230.1_f32), Some(Decimal::new(-2301, -1)));
        assert_eq!(
            Decimal::from_float(-f64::MIN_POSITIVE),
            Some(Decimal::new(-22_250_738_585_072_014, -324))
        );
        assert_eq!([f32::NAN, f32::INFINITY].map(Decimal::from_float), [None, None]);
    }

    #[test]
    fn refuses_what_is_no_number() {
        for text in ["", "1,5", "1.2.3", ".-5", "NaN", "inf", "1e9999"] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }
}
