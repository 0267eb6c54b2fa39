//! Finds a table's headings, and gives each column a meaning by its heading and its content.

use super::{
    cells,
    headings::{Heading, SURE},
    meaning::{Meaning, Purpose},
    table::{Row, Table},
};
use crate::keys::Owner;
use std::collections::HashSet;

/// The headings are looked for this far down.
const LONGEST_TITLE: usize = 30;
/// The rows by which a column's content is judged.
const SAMPLE: usize = 500;
/// The columns of a wide table share so many cells.
const SAMPLE_CELLS: usize = 16_000;
/// The last heading of our own meter lists starts so.
const OWN_LIST: &str = "reading (meterscope site ";

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Layout {
    /// The index of the row of headings.
    pub header: Option<usize>,
    /// The index of the first row after the title and the headings.
    pub start: usize,
    pub meanings: Vec<Meaning>,
    /// Another column that might as well hold the IDs.
    pub rival: Option<usize>,
    /// A column of AES keys, also where the list is not read for them.
    pub keys: Option<usize>,
    /// Meterscope has written the list.
    pub is_own: bool,
    /// The number of the first row with a cell that was too long.
    pub first_cut: Option<usize>,
}

pub(super) fn holds_data(row: &Row) -> bool {
    row.filled().any(|cell| cells::is_sure_id(cell) || cells::may_be_key(cell))
}

/// The customer port that a row of a key list names.
pub(super) fn port_in(row: &Row) -> Option<Owner> {
    row.filled().find_map(Owner::parse_port)
}

impl Layout {
    /// Also splits rows that were typed with a space between their cells.
    pub fn of(table: &mut Table, purpose: Purpose) -> Self {
        let header = header(&table.rows);
        table.rows.iter_mut().skip(header.map_or(0, |at| at + 1)).for_each(split_typed);
        let start = header.map_or_else(|| first_without_title(&table.rows), |at| at + 1);
        let headings = header.and_then(|at| table.rows.get(at));
        let mut rows: Vec<&Row> = table.rows.iter().skip(start).collect();
        // The line of a customer port's key says nothing about the columns of the others.
        if purpose == Purpose::Keys && rows.iter().any(|row| port_in(row).is_none()) {
            rows.retain(|row| port_in(row).is_none());
        }
        let width = table.width();
        let size = SAMPLE.min(SAMPLE_CELLS / width.max(1));
        let sample = |column| {
            let all = rows.iter().map(|row| row.cell(column));
            let heading = Heading::new(headings.map_or("", |row| row.cell(column)));
            Sample { heading, cells: all.filter(|cell| !cell.is_empty()).take(size).collect() }
        };
        let columns: Vec<Sample> = (0..width).map(sample).collect();
        let mut layout = Self {
            header,
            start,
            meanings: vec![Meaning::Unused; width],
            rival: None,
            keys: columns.iter().position(|column| column.holds_keys() && column.has_a_key()),
            is_own: headings.is_some_and(|row| row.filled().any(|heading| heading.starts_with(OWN_LIST))),
            first_cut: table.rows.iter().find(|row| row.has_cut_cell()).map(|row| row.number),
        };
        layout.assign(&columns);
        if !layout.is_own {
            layout.complete_places(&columns, rows.get(..size).unwrap_or(&rows));
        }
        for meaning in layout.meanings.iter_mut().filter(|meaning| !purpose.meanings().contains(meaning)) {
            *meaning = Meaning::Unused;
        }
        layout
    }

    pub fn columns(&self, meaning: Meaning) -> impl Iterator<Item = usize> {
        self.meanings.iter().enumerate().filter(move |(_, own)| **own == meaning).map(|(column, _)| column)
    }

    fn assign(&mut self, columns: &[Sample]) {
        for (meaning, column) in self.meanings.iter_mut().zip(columns) {
            if column.holds_keys() {
                *meaning = Meaning::Key;
            }
        }
        if let Some((taken, score)) = self.give(Meaning::Id, columns, Sample::as_id) {
            let is_rival = |(at, column): &(usize, &Sample)| *at != taken && column.as_id() == Some(score);
            self.rival = columns.iter().enumerate().find(is_rival).map(|(at, _)| at);
        }
        self.give(Meaning::Primary, columns, |column| column.as_address(Meaning::Primary));
        self.give(Meaning::Unit, columns, |column| column.as_address(Meaning::Unit));
        self.give(Meaning::Label, columns, Sample::as_label);
    }

    /// Joins the other parts of a place to it, and then a name if that tells equal places apart.
    fn complete_places(&mut self, columns: &[Sample], rows: &[&Row]) {
        let mut names = Vec::new();
        for (at, (meaning, column)) in self.meanings.iter_mut().zip(columns).enumerate() {
            if *meaning != Meaning::Unused || !column.adds_to_place() {
                continue;
            }
            if column.heading.is_part_of_place() {
                *meaning = Meaning::Label;
            } else {
                names.push(at);
            }
        }
        let parts: Vec<usize> = self.columns(Meaning::Label).collect();
        let places: Vec<Vec<&str>> =
            rows.iter().map(|row| parts.iter().map(|&at| row.cell(at)).collect()).collect();
        let distinct = places.iter().collect::<HashSet<_>>().len();
        let tells_apart = |&name: &usize| {
            let named = places.iter().zip(rows).map(|(place, row)| (place, row.cell(name)));
            named.collect::<HashSet<_>>().len() > distinct
        };
        if let Some(meaning) = names.into_iter().find(tells_apart).and_then(|at| self.meanings.get_mut(at)) {
            *meaning = Meaning::Label;
        }
    }

    /// Gives `meaning` to the first of the unused columns that score highest.
    fn give<'a, S: Ord + Copy>(
        &mut self,
        meaning: Meaning,
        columns: &[Sample<'a>],
        score: impl Fn(&Sample<'a>) -> Option<S>,
    ) -> Option<(usize, S)> {
        let unused = self.columns(Meaning::Unused);
        let scored = unused.filter_map(|at| Some((at, score(columns.get(at)?)?)));
        let (at, best) = scored.max_by_key(|&(at, score)| (score, std::cmp::Reverse(at)))?;
        *self.meanings.get_mut(at)? = meaning;
        Some((at, best))
    }
}

/// A column's heading and its first cells that are not empty.
struct Sample<'a> {
    heading: Heading,
    cells: Vec<&'a str>,
}

/// How well a column does for IDs; the earlier fields count more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct IdScore {
    is_readable: bool,
    is_named_surely: bool,
    looks_sure: bool,
    rank: u8,
    is_distinct: bool,
    is_no_date: bool,
    is_long: bool,
}

impl Sample<'_> {
    fn mostly(&self, holds: impl Fn(&str) -> bool) -> bool {
        !self.cells.is_empty() && 2 * self.cells.iter().filter(|cell| holds(cell)).count() >= self.cells.len()
    }

    fn holds_keys(&self) -> bool {
        let is_named = self.heading.rank(Meaning::Key) > 0;
        self.mostly(cells::may_be_key) && !self.cells.iter().any(|cell| cells::is_sure_id(cell))
            || is_named && !self.mostly(|cell| cell.len() < 5)
            || is_named && self.has_a_key()
    }

    fn has_a_key(&self) -> bool {
        self.cells.iter().any(|cell| cells::may_be_key(cell))
    }

    fn as_id(&self) -> Option<IdScore> {
        let rank = self.heading.rank(Meaning::Id);
        // Typed lists mix bare keys with keys that follow an ID.
        let others = self.cells.iter().copied().filter(|cell| !cells::may_be_key(cell)).collect();
        let ids = Sample { heading: Heading::new(""), cells: others };
        let looks_like_date = |cell: &str| {
            let parts =
                cell.split_at_checked(4).and_then(|(year, rest)| Some((year, rest.split_at_checked(2)?)));
            parts.is_some_and(|(year, (month, day))| {
                year.starts_with("20") && format!("{year}-{month}-{day}").parse::<crate::DateTime>().is_ok()
            })
        };
        let score = IdScore {
            is_readable: ids.mostly(|cell| cells::identity(cell).is_ok()),
            is_named_surely: rank >= SURE,
            looks_sure: ids.mostly(cells::is_sure_id),
            rank,
            is_distinct: 2 * ids.cells.iter().collect::<HashSet<_>>().len() > ids.cells.len(),
            is_no_date: !ids.cells.iter().all(|cell| looks_like_date(cell)),
            is_long: ids.mostly(|cell| cell.len() >= 7),
        };
        (rank >= 2 || score.looks_sure && !self.heading.rules_out_id()).then_some(score)
    }

    fn as_address(&self, meaning: Meaning) -> Option<u8> {
        let rank = self.heading.rank(meaning);
        (rank >= SURE || rank > 0 && self.mostly(|cell| cells::primary(cell).is_some())).then_some(rank)
    }

    fn as_label(&self) -> Option<(bool, u8)> {
        let rank = self.heading.rank(Meaning::Label);
        let is_text = self.mostly(cells::is_text);
        // "Unit" and "Einheit" also head a column of kWh.
        let is_unit =
            self.mostly(|cell| matches!(cell, "Wh" | "kWh" | "MWh" | "J" | "GJ" | "m³" | "m3" | "l" | "HCA"));
        let is_named = rank > 0 && !is_unit && (!self.cells.is_empty() || self.heading.is_label());
        (is_named || is_text && !is_unit && !self.heading.rules_out_id()).then_some((is_named, rank))
    }

    fn adds_to_place(&self) -> bool {
        let is_numbered = |cell: &str| cell.contains(|c: char| c.is_ascii_digit());
        !self.cells.is_empty()
            && self.heading.rank(Meaning::Label) > 0
            && self.as_label().is_some_and(|(is_named, _)| is_named)
            && (!self.heading.may_be_unit_of_measure() || self.mostly(is_numbered))
    }
}

/// The row near the top that names the most columns.
fn header(rows: &[Row]) -> Option<usize> {
    let first_data = rows.iter().take(LONGEST_TITLE + 1).position(holds_data).unwrap_or(rows.len());
    let score = |(at, row): (usize, &Row)| {
        let headings: Vec<Heading> = row.filled().map(Heading::new).collect();
        let is_named = |meaning: &Meaning| headings.iter().any(|heading| heading.rank(*meaning) > 0);
        let essential = [Meaning::Id, Meaning::Key, Meaning::Unit].iter().filter(|own| is_named(own)).count();
        let named = essential + [Meaning::Primary, Meaning::Label].iter().filter(|own| is_named(own)).count();
        let is_believable = match at.cmp(&first_data) {
            // A title may hold a number too, but so may a list without headings hold one row of words.
            std::cmp::Ordering::Greater => essential > 0 && is_wordy(row) && (named > 1 || at <= 3),
            _ => essential > 0 || at + 1 == first_data && headings.len() > 1 && is_wordy(row),
        };
        (is_believable && !holds_data(row) && !has_typed_data(row)).then_some((named, headings.len(), at))
    };
    let scores = rows.iter().enumerate().take(LONGEST_TITLE).filter_map(score);
    // Headings that are repeated on each page count where they first stand.
    scores.max_by_key(|&(named, width, at)| (named, width, std::cmp::Reverse(at))).map(|(.., at)| at)
}

fn is_wordy(row: &Row) -> bool {
    row.filled().all(|cell| cells::is_text(cell) && !cell.contains(|c: char| c.is_ascii_digit()))
}

fn has_typed_data(row: &Row) -> bool {
    let mut row = row.clone();
    split_typed(&mut row);
    holds_data(&row)
}

/// Rows of a single cell at the top are a title.
fn first_without_title(rows: &[Row]) -> usize {
    let is_title =
        |row: &&Row| row.filled().count() == 1 && !holds_data(row) && row.filled().all(cells::is_text);
    rows.iter().take(LONGEST_TITLE).take_while(is_title).count()
}

/// Makes two cells of `12345678 Kitchen` or `12345678=KEY`.
fn split_typed(row: &mut Row) {
    let is_data = |cell: &str| cells::is_sure_id(cell) || cells::key(cell).is_some();
    let [only] = row.cells.as_slice() else { return };
    let is_gap = |c: char| c.is_whitespace() || matches!(c, '=' | ':' | ',' | ';' | '|');
    let halves = [only.split_once(is_gap), only.rsplit_once(is_gap)].into_iter().flatten();
    let split = halves
        .map(|(left, right)| [left, right].map(|half| half.trim_matches(is_gap).to_owned()))
        .find(|halves| !is_data(only) && halves.iter().any(|half| is_data(half)));
    if let Some(halves) = split {
        row.cells = halves.into();
    }
}
