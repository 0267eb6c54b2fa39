//! The listing of `wmbusmeters --analyze`: `017 C!: 39300000 ("total_m3":12.345)`, a field a line.

use super::kit::{Layout, leading_hex};
use crate::capture::{
    chunk::{Chunk, Line, Source},
    line,
};

pub(super) const LAYOUT: Layout = Layout { name: "wmbusmeters output", read };

fn read(text: &str) -> Option<Line> {
    let (offset, (bytes, after)) = text.match_indices(':').take(6).find_map(|(at, _)| {
        let (before, after) = text.split_at_checked(at)?;
        Some((offset(before)?, leading_hex(after.strip_prefix(": ")?)))
    })?;
    // More bytes would make it a row of a dump.
    let is_row = after
        .split_whitespace()
        .next()
        .is_some_and(|next| matches!(leading_hex(next), (_, "")) && next.len() == 2);
    let is_field = !bytes.is_empty() && !is_row && (after.starts_with(' ') || after.is_empty() && offset > 0);
    let chunk = Chunk { offset: Some(offset), source: Source::of(["listing"]), ..Chunk::new(bytes) };
    is_field.then(|| Line::of(chunk).restated())
}

/// Three decimal digits and two places for flags; in older releases, two hex digits after the driver's name.
fn offset(before: &str) -> Option<usize> {
    let unflagged = ["C!", "C?", "CE", "CC"].into_iter().find_map(|flag| before.strip_suffix(flag));
    let number = unflagged.unwrap_or(before).trim_end();
    let (prefix, digits) = number.rsplit_once(' ').unwrap_or(("", number));
    if number.len() < before.len() {
        return digits.parse().ok().filter(|_| digits.len() == 3 && line::is_decimal(digits));
    }
    let is_old = digits.len() == 2 && prefix.starts_with('(') && prefix.ends_with(')');
    usize::from_str_radix(digits, 16).ok().filter(|_| is_old)
}
