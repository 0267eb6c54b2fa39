//! What the user sees of a list before taking it.

use super::{
    import::Import,
    items::{Fault, Item},
    layout::Layout,
    meaning::{Meaning, Purpose},
    table::Row,
};
use crate::words::count;

const FIRST_ROWS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Preview {
    /// The names of a workbook's sheets, where there are several.
    pub sheets: Vec<String>,
    /// The index of the one that is shown.
    pub sheet: usize,
    pub columns: Vec<Column>,
    /// What each column may be said to mean.
    pub choices: &'static [Meaning],
    /// The first rows under the headings, each with a cell for every column.
    pub rows: Vec<Row>,
    pub faults: Vec<Fault>,
    /// How many meters or keys the list gives.
    pub usable: usize,
    /// "12 meters; 1 row is not used."
    pub summary: String,
    /// What to check before going on, if anything.
    pub warning: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// "Column 3" where the file gives none.
    pub heading: String,
    pub meaning: Meaning,
}

impl Import {
    pub fn preview(&self) -> Preview {
        let Some((table, layout)) = self.sheets.get(self.chosen) else { return Preview::default() };
        let headings = layout.header.and_then(|at| table.rows.get(at));
        let column = |(at, &meaning): (usize, &Meaning)| {
            let heading = headings.map(|row| row.cell(at)).filter(|heading| !heading.is_empty());
            Column { heading: heading.map_or_else(|| format!("Column {}", at + 1), Into::into), meaning }
        };
        let columns: Vec<Column> = layout.meanings.iter().enumerate().map(column).collect();
        let padded =
            |row: &Row| Row::new(row.number, (0..columns.len()).map(|at| row.cell(at).into()).collect());
        let (items, faults) = self.items();
        let (usable, noun) = match self.purpose {
            Purpose::Meters => (items.len(), "meter"),
            Purpose::Keys => (items.iter().map(|item| item.keys.len()).sum(), "key"),
        };
        let names = self.sheets.iter().map(|(table, _)| table.name.clone());
        Preview {
            sheets: names.filter(|_| self.sheets.len() > 1).collect(),
            sheet: self.chosen,
            choices: self.purpose.meanings(),
            rows: table.rows.iter().skip(layout.start).take(FIRST_ROWS).map(padded).collect(),
            summary: summary(&count(usable, noun), layout, &faults),
            warning: self.warning(layout, &columns, &items),
            columns,
            faults,
            usable,
        }
    }

    fn warning(&self, layout: &Layout, columns: &[Column], items: &[Item]) -> Option<String> {
        let unused_keys = if self.purpose == Purpose::Meters { layout.keys } else { None };
        let keys = unused_keys.map(|at| {
            format!(
                "Column {} holds AES keys, which a meter list does not keep. \
                 To use them, open this file again under Keys, Import keys.",
                at + 1
            )
        });
        let cut = layout
            .first_cut
            .map(|row| format!("Cells of more than 1,000 characters are cut, first in row {row}."));
        let sentences: Vec<String> =
            [self.doubt(layout, columns, items), keys, cut].into_iter().flatten().collect();
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    /// Whether the right column and the right sheet are read.
    fn doubt(&self, layout: &Layout, columns: &[Column], items: &[Item]) -> Option<String> {
        let needed = if self.purpose == Purpose::Keys { Meaning::Key } else { Meaning::Id };
        if items.is_empty() && layout.columns(needed).next().is_none() {
            return Some(format!("No column is marked as “{}”. Choose it above its rows.", needed.title()));
        }
        if let Some(rival) = layout.rival.and_then(|at| columns.get(at)) {
            return Some(format!(
                "“{}” might hold the IDs too. Check that the right column is marked.",
                rival.heading
            ));
        }
        let others = self.sheets.len() - 1;
        (others > 0)
            .then(|| format!("The workbook has {}. Each is imported by itself.", count(others + 1, "sheet")))
    }
}

fn summary(usable: &str, layout: &Layout, faults: &[Fault]) -> String {
    let cells = faults.iter().filter(|fault| fault.is_partial).count();
    let title = layout.header.unwrap_or(layout.start);
    let parts = [
        (faults.len() - cells, "row", "not used"),
        (cells, "cell", "not understood"),
        (title, "row", "taken for a title"),
    ];
    let parts = parts.into_iter().filter(|(number, ..)| *number > 0);
    let remarks: String =
        parts.map(|(number, noun, what)| format!("; {} {what}", count(number, noun))).collect();
    format!("{usable}{remarks}.")
}
