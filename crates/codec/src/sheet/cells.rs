//! What a cell holds, after a spreadsheet has had its way with it.

use crate::{Decimal, Identity, Key, hex, mbus::LAST_PRIMARY};

/// With fewer digits, a number under no heading is as likely a flat's or a row's.
const FEWEST_SURE_DIGITS: usize = 5;
const GROUP_MARKS: [char; 7] = ['.', ',', ' ', '\'', '’', '\u{A0}', '\u{202F}'];

/// A meter's ID or its whole secondary address, or why it is none.
pub(super) fn identity(cell: &str) -> Result<Identity, &'static str> {
    let no_id = "an ID is up to 8 digits, or the 16 of a secondary address";
    if is_date(cell) {
        return Err("this is a date");
    }
    let digits = match whole_number(cell)? {
        Some(digits) if digits.len() <= 8 => format!("{digits:0>8}"),
        Some(digits) => digits,
        None if cell.contains(|c: char| c.is_ascii_digit()) => without_maker(cell),
        None => return Err(no_id),
    };
    let is_in_pairs = digits.split([' ', '.', '-']).all(|group| hex::pairs(group.as_bytes()).is_some());
    digits.parse().ok().filter(|_| is_in_pairs).ok_or(no_id)
}

/// Whether the cell is an ID by its looks alone.
pub(super) fn is_sure_id(cell: &str) -> bool {
    let digits = whole_number(cell).ok().flatten().map_or(cell.len(), |digits| digits.len());
    // One mark in a number may as well be a reading's decimal point.
    let may_be_fraction = cell.matches(['.', ',']).count() == 1 && !cell.ends_with('0');
    digits >= FEWEST_SURE_DIGITS && !may_be_fraction && identity(cell).is_ok()
}

pub(super) fn primary(cell: &str) -> Option<u8> {
    byte(cell).filter(|&address| address <= LAST_PRIMARY)
}

pub(super) fn unit(cell: &str) -> Option<u8> {
    byte(cell).filter(|&unit| unit > 0)
}

fn byte(cell: &str) -> Option<u8> {
    u8::try_from(cell.replace(',', ".").parse::<Decimal>().ok()?.in_steps_of(0)?).ok()
}

pub(super) fn key(cell: &str) -> Option<Key> {
    (cell.len() >= 32).then(|| Key::parse(&cell.replace("0X", "0x")).ok()).flatten()
}

/// Words, such as a place's name.
pub(super) fn is_text(cell: &str) -> bool {
    cell.contains(char::is_alphabetic) && identity(cell).is_err() && !is_date(cell) && !may_be_key(cell)
}

/// Also a key with a few digits too many or too few.
pub(super) fn may_be_key(cell: &str) -> bool {
    cell.bytes().filter(u8::is_ascii_hexdigit).count() >= 24
        && cell.bytes().filter(|byte| byte.is_ascii_alphabetic() && !b"abcdefxABCDEFX".contains(byte)).count()
            <= 2
}

fn is_date(cell: &str) -> bool {
    let date = cell.split([' ', 'T']).next().unwrap_or_default();
    let lengths: Vec<usize> = date.split(['.', '-', '/']).map(str::len).collect();
    date.bytes().all(|byte| !byte.is_ascii_alphabetic())
        && matches!(lengths[..], [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 2 | 4])
}

/// The digits of `1234567`, `1234567.0`, `1.234.567` or `1.234567E6`. None for what is no number.
fn whole_number(cell: &str) -> Result<Option<String>, &'static str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if cell.contains(['E', 'e']) && cell.contains(['.', ',', '+']) {
        return match cell.replace(',', ".").parse::<Decimal>() {
            Ok(number) if number.exponent() > 0 => {
                Err("a spreadsheet has rounded it; format the column as text and enter it again")
            }
            Ok(number) => {
                Ok(number.in_steps_of(0).map(|whole| whole.to_string()).filter(|text| is_digits(text)))
            }
            Err(_) => Ok(None),
        };
    }
    let whole = match cell.rsplit_once(['.', ',']) {
        Some((whole, "000")) if whole.len() <= 3 && is_digits(whole) => {
            return Err("it may mean thousands or have three decimals");
        }
        Some((whole, "0" | "00")) => whole,
        Some((whole, "000" | "0000")) if is_digits(whole) => whole,
        _ => cell,
    };
    let groups: Vec<&str> = whole.split(GROUP_MARKS).collect();
    let in_thousands = match groups.as_slice() {
        [_] => true,
        [first, rest @ ..] => first.len() <= 3 && rest.iter().all(|group| group.len() == 3),
        [] => false,
    };
    Ok((in_thousands && groups.iter().all(|group| is_digits(group))).then(|| groups.concat()))
}

/// The ID at the end of `KAM 12345678`, or of the number of DIN 43863-5, `6 KAM 01 1234 5678`.
fn without_maker(cell: &str) -> String {
    let packed: String = cell.chars().filter(|c| !matches!(c, ' ' | '-' | '\'')).collect();
    let is_maker = |letters: &[u8]| letters.iter().all(u8::is_ascii_alphabetic);
    let start = match packed.as_bytes() {
        [a, b, c, id @ ..] if id.len() == 8 && is_maker(&[*a, *b, *c]) => 3,
        [_, a, b, c, _, _, id @ ..] if id.len() == 8 && is_maker(&[*a, *b, *c]) => 6,
        _ => return cell.into(),
    };
    packed.get(start..).unwrap_or(cell).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_read_in_each_spelling() {
        for cell in [
            "01234567",
            "1234567",
            "1234567.0",
            "1234567,00",
            "1.234.567",
            "1,234,567.00",
            "1 234 567",
            "1'234'567",
            "0123 4567",
            "1.234567E6",
            "1,234567E+06",
            "KAM 01234567",
            "'KAM 01234567",
            "6 KAM 01 0123 4567",
            "0123456724400107",
            "01234567.24400107.",
        ] {
            assert_eq!(identity(cell).map(|meter| meter.id), Ok(0x0123_4567), "{cell}");
        }
        assert_eq!(identity("1234E678").map(|meter| meter.id), Ok(0x1234_E678));
    }

    #[test]
    fn what_may_be_another_number_is_refused() {
        for cell in [
            "",
            "n/a",
            "21.12.2026",
            "2026-12-21",
            "1.2.26",
            "1,23E+07",
            "1.23457E+15",
            "123456789",
            "1.000",
            "1234567.5",
            "-1234567",
            "123456724400107",
            "1234*",
            "FEEDFACE",
        ] {
            assert!(identity(cell).is_err(), "{cell}");
        }
    }

    #[test]
    fn an_address_is_a_whole_number_in_range() {
        assert_eq!(["1.0", "007", "250,00"].map(primary), [Some(1), Some(7), Some(250)]);
        assert_eq!(["1.5", "251", "-1", "one"].map(primary), [None; 4]);
    }
}
