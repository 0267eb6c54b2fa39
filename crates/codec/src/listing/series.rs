//! Stored values as curves.

use super::line::Line;
use crate::{DateTime, Notation};

/// One quantity over time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// The name that its values have in the tables.
    pub name: String,
    /// Two or more, rising in `x`.
    pub points: Vec<Point>,
}

/// One value of a [`Series`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Seconds since 1970; in a series without dates, minus the storage number.
    pub x: f64,
    /// In the base unit.
    pub y: f64,
    /// Its date or storage number, in words.
    pub when: String,
    /// The value with its unit, exact.
    pub shown: String,
}

/// Each stored quantity, ending in its present value, which `clock` dates.
pub(super) fn of(
    present: &[Line],
    stored: &[Line],
    clock: Option<DateTime>,
    notation: Notation,
) -> Vec<Series> {
    let is_drawn = |line: &&Line| line.number.is_some() && !line.is_unverified && !line.is_in_sequence;
    let mut names: Vec<&str> = Vec::new();
    for line in stored.iter().filter(is_drawn) {
        if !names.contains(&line.name.as_str()) {
            names.push(&line.name);
        }
    }
    let series = |name: &str| {
        let is_named = |line: &&Line| line.name == name;
        let now = present.iter().filter(is_drawn).find(is_named);
        let now = now.map(|line| Line {
            date: clock,
            when: clock.map_or("now".into(), |time| notation.brief_time(time)),
            ..line.clone()
        });
        let lines: Vec<&Line> = stored.iter().filter(is_drawn).filter(is_named).chain(&now).collect();
        Series { name: name.into(), points: points(&lines) }
    };
    names.into_iter().map(series).filter(|series| series.points.len() > 1).collect()
}

fn points(lines: &[&Line]) -> Vec<Point> {
    // Dates and storage numbers cannot share an axis, so the majority decides.
    let by_date = lines.iter().filter(|line| line.date.is_some()).count() * 2 > lines.len();
    let point = |line: &&Line| {
        let x = if by_date { line.date?.to_unix() as f64 } else { -(line.storage as f64) };
        Some(Point { x, y: line.number?.approximate(), when: line.when.clone(), shown: line.text() })
    };
    let mut points: Vec<Point> = lines.iter().filter_map(point).collect();
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    points.dedup_by(|a, b| a.x == b.x);
    points
}
