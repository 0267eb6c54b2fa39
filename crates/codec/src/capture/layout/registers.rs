//! Register values as a Modbus library hands them over: `registers=[17260, 39322]`, or mbpoll's `[1]: 17260`.

use super::kit::{Layout, only_frames};
use crate::capture::{
    chunk::{DECODED, Line},
    line, shape,
};

pub(super) const LAYOUT: Layout = Layout { name: "register values", read };

fn read(text: &str) -> Option<Line> {
    if let Some(value) = polled(text) {
        // mbpoll adds the signed reading in brackets.
        let registers = value.split_whitespace().next().and_then(register).into_iter().collect();
        return Some(Line { registers, ..Line::skipped(DECODED) });
    }
    let alone = text.trim().trim_start_matches('(').trim_end_matches(')');
    // Five digits cannot be bytes in hex.
    let has_five_digits =
        |list: &&str| list.split(", ").any(|value| value.len() == 5 && line::is_decimal(value));
    let alone = Some(alone).filter(|list| list.contains(',')).filter(has_five_digits);
    let mut lists =
        text.split('[').skip(1).take(8).filter_map(|rest| Some(rest.split_once(']')?.0)).chain(alone);
    let registers = lists.find_map(|list| {
        let values: Vec<u16> = list.split(',').map(register).collect::<Option<_>>()?;
        let is_named = || text.split_once(list).is_some_and(|(before, _)| names_registers(before));
        let bytes: Option<Vec<u8>> = values.iter().map(|&value| u8::try_from(value).ok()).collect();
        let is_registers = match bytes {
            Some(bytes) => is_named() && !shape::starts_with_frame(&bytes),
            None => values.len() > 1 || is_named() || text.trim().len() == list.len() + 2,
        };
        is_registers.then_some(values)
    })?;
    only_frames(text).chunks.is_empty().then(|| Line { registers, ..Line::skipped(DECODED) })
}

fn names_registers(before: &str) -> bool {
    let name = before.trim_end_matches(|character: char| !character.is_alphabetic()).to_lowercase();
    name.ends_with("registers") || name.ends_with("regs")
}

fn register(text: &str) -> Option<u16> {
    match text.trim().strip_prefix("0x") {
        Some(digits) => u16::from_str_radix(digits, 16).ok(),
        None => text.trim().parse().ok(),
    }
}

/// The value of `[1]: 17260`.
fn polled(text: &str) -> Option<&str> {
    let (number, value) = text.trim().strip_prefix('[')?.split_once("]:")?;
    let is_one_value = value.split('(').next()?.split_whitespace().count() == 1 && value.trim().len() <= 16;
    let is_wide_hex = value.trim().len() == 6 && value.contains("0x");
    (line::is_decimal(number) && is_one_value && (value.contains('\t') || is_wide_hex)).then_some(value)
}
