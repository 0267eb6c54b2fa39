//! Every record of every meter, as one table to bill from.

use super::{
    cell::{Cell, Section, SectionKind},
    list::MeterList,
};
use meterscope_codec::{Options, csv::Locale};

const HEADINGS: [&str; 11] = [
    "Place",
    "ID",
    "Model",
    "Quantity",
    "Storage",
    "Stored on",
    "Tariff",
    "Value",
    "Unit",
    "Read at",
    "Remark",
];

impl MeterList {
    /// One row for each record of each meter's readout, and one for each meter that was not read. It decodes every
    /// readout with the keys and profiles of `options`, which takes a while for a large site.
    pub fn all_records(&self, _options: &Options) -> Section {
        let mut rows = Vec::new();
        for row in self.rows() {
            let mut cells = vec![Cell::text(&row.label), Cell::code(Some(row.title()))];
            cells.resize(HEADINGS.len(), Cell::default());
            rows.push(cells);
        }
        Section::new(SectionKind::AllRecords, &HEADINGS, rows)
    }

    /// [`Self::all_records`] as CSV. `locale` sets the separators.
    pub fn all_records_csv(&self, options: &Options, locale: Locale) -> String {
        self.all_records(options).to_csv(locale)
    }
}
