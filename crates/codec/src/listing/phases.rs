//! Values that come by phase, side by side.

use super::line::Line;
use crate::Span;

const COLUMNS: [&str; 4] = ["L1", "L2", "L3", "total"];
const TOTAL: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PhaseLine {
    pub name: String,
    /// L1, L2, L3 and the total, with their units; empty where the meter sent none.
    pub values: [String; 4],
    /// Of each value, as [`Line::place`].
    pub places: [Option<(usize, Span)>; 4],
    /// What must be known to trust them.
    pub remark: String,
}

/// Takes the quantities that come for several phases out of `lines`.
pub(super) fn take(lines: &mut Vec<Line>) -> Vec<PhaseLine> {
    let phases: Vec<String> =
        lines.iter().map(split).filter(|(_, column)| *column != TOTAL).map(|(name, _)| name).collect();
    let mut rows: Vec<(&String, [Option<Line>; 4])> = Vec::new();
    lines.retain(|line| {
        let (name, column) = split(line);
        let mut alike = phases.iter().filter(|other| other.to_lowercase() == name.to_lowercase());
        let (Some(name), Some(_), false) = (alike.next(), alike.next(), line.is_unverified) else {
            return true;
        };
        if rows.iter().all(|(known, _)| *known != name) {
            rows.push((name, Default::default()));
        }
        let cell =
            rows.iter_mut().find(|(known, _)| *known == name).and_then(|(_, cells)| cells.get_mut(column));
        cell.filter(|cell| cell.is_none()).map(|cell| *cell = Some(line.clone())).is_none()
    });
    let row = |(name, cells): (&String, [Option<Line>; 4])| PhaseLine {
        name: name.clone(),
        remark: remark(&cells),
        places: cells.each_ref().map(|cell| cell.as_ref()?.place),
        values: cells.map(|cell| cell.map(|line| line.text()).unwrap_or_default()),
    };
    rows.into_iter().map(row).collect()
}

/// A remark that not all cells share names its column.
fn remark(cells: &[Option<Line>; 4]) -> String {
    let remarks: Vec<(&str, &str)> = COLUMNS
        .into_iter()
        .zip(cells)
        .filter_map(|(column, cell)| Some((column, cell.as_ref()?.remark.as_str())))
        .collect();
    match remarks.first() {
        Some((_, first)) if remarks.iter().all(|(_, remark)| remark == first) => (*first).into(),
        _ => {
            let own = remarks.iter().filter(|(_, remark)| !remark.is_empty());
            own.map(|(column, remark)| format!("{column}: {remark}")).collect::<Vec<_>>().join("; ")
        }
    }
}

/// The name without its phase, and the phase's column. A line voltage stands under its first phase, and a name
/// with no phase is a total.
fn split(line: &Line) -> (String, usize) {
    let (head, tail) = line.name.split_at(line.name.find(',').unwrap_or(line.name.len()));
    let by_phase = || {
        let by_standard = head.strip_suffix(')').and_then(|head| head.rsplit_once(" (phase "));
        let (name, phase) = by_standard.or_else(|| head.rsplit_once(' '))?;
        let (first, next) =
            phase.split_once(['–', '-']).map_or((phase, ""), |(first, _)| (first, " to the next phase"));
        Some((format!("{name}{next}{tail}"), COLUMNS.iter().position(|known| *known == first)?))
    };
    by_phase().unwrap_or_else(|| (line.name.strip_prefix("Total ").unwrap_or(&line.name).into(), TOTAL))
}
