//! Values that come by phase, side by side.

use super::line::Line;

const COLUMNS: [&str; 4] = ["L1", "L2", "L3", "total"];
const TOTAL: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PhaseLine {
    pub name: String,
    /// L1, L2, L3 and the total, with their units; empty where the meter sent none.
    pub values: [String; 4],
}

/// Takes the quantities that come for several phases out of `lines`.
pub(super) fn take(lines: &mut Vec<Line>) -> Vec<PhaseLine> {
    let phases: Vec<(String, usize)> =
        lines.iter().filter_map(split).filter(|(_, column)| *column != TOTAL).collect();
    let has_several = |name: &str| phases.iter().filter(|(other, _)| other == name).count() > 1;
    let mut table: Vec<PhaseLine> = Vec::new();
    lines.retain(|line| {
        let Some((name, column)) = split(line).filter(|(name, _)| has_several(name)) else { return true };
        if table.iter().all(|row| row.name != name) {
            table.push(PhaseLine { name: name.clone(), ..PhaseLine::default() });
        }
        let cell = table.iter_mut().find(|row| row.name == name).and_then(|row| row.values.get_mut(column));
        cell.filter(|cell| cell.is_empty()).map(|cell| *cell = line.text()).is_none()
    });
    table
}

/// The name without its phase, and the phase's column. A line voltage stands under its first phase.
///
/// A cell has no room for a remark, so a value that needs one stays a line.
fn split(line: &Line) -> Option<(String, usize)> {
    if line.is_unverified || !line.remark.is_empty() {
        return None;
    }
    let (head, tail) = line.name.split_at(line.name.find(',').unwrap_or(line.name.len()));
    let by_standard = head.strip_suffix(')').and_then(|head| head.rsplit_once(" (phase "));
    let (name, phase) = by_standard.or_else(|| head.rsplit_once(' '))?;
    let (first, next) = phase.split_once('–').map_or((phase, ""), |(first, _)| (first, " to the next phase"));
    let column = COLUMNS.iter().position(|known| *known == first)?;
    Some((format!("{name}{next}{tail}"), column))
}
