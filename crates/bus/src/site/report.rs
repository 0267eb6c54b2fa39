//! The document that ends a job, as tables to draw.

use super::{
    cell::{Cell, Section},
    consumption::Period,
    consumption_table,
    list::MeterList,
    meter_tables,
    row::Row,
    state::{State, is_only_planned},
    wording::{Audience, Wording},
};
use crate::language::Language;
use meterscope_codec::DateTime;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The states that the head of a report counts.
const COUNTED: [State; 5] =
    [State::Missing, State::Unexpected, State::NotRead, State::NotReadYet, State::Replaced];

/// All that the user chooses for a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReportChoices {
    /// Of its words, numbers and dates.
    pub language: Language,
    /// What its consumption runs between.
    pub period: Period,
}

/// A site's meters, readings and writes, for the customer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// "Site report", with the site's name if it has one.
    pub title: String,
    /// The site, the technician, the date and the like, each with its name.
    pub facts: Vec<(&'static str, String)>,
    /// The tables, in the order in which to print them. Empty ones are left out.
    pub sections: Vec<Section>,
    pub(super) language: Language,
    /// The facts as a workbook has them, with real dates.
    pub(super) fact_cells: Vec<Vec<Cell>>,
    /// The list in its stored format, by which a workbook opens again.
    pub(super) stored_list: Section,
}

impl Report {
    /// The report on `list`, dated `now`. With an `earlier` list it also gives the consumption since then. It is
    /// English, and its numbers have no thousands separators.
    pub fn new(list: &MeterList, earlier: Option<&MeterList>, now: DateTime) -> Self {
        Self::worded(
            &Wording::new(list, Language::English, Audience::Programs),
            earlier,
            now,
            Period::Readings,
        )
    }

    /// As [`Self::new`], with the words, numbers and dates of the chosen language.
    #[doc(hidden)]
    pub fn with_choices(
        list: &MeterList,
        earlier: Option<&MeterList>,
        now: DateTime,
        choices: &ReportChoices,
    ) -> Self {
        Self::worded(&Wording::new(list, choices.language, Audience::People), earlier, now, choices.period)
    }

    /// The language that it is written in.
    #[doc(hidden)]
    pub fn language(&self) -> Language {
        self.language
    }

    fn worded(wording: &Wording, earlier: Option<&MeterList>, now: DateTime, period: Period) -> Self {
        let title = match wording.list.name.as_str() {
            "" => wording.text("report-title"),
            name => wording.with("report-title-of-site", "site", name),
        };
        let mut sections = meter_tables::sections(wording);
        sections.push(consumption_table::section(wording, earlier, period));
        sections.retain(|section| !section.rows.is_empty());

        let facts = facts(wording, earlier, now);
        Self {
            title,
            facts: facts.iter().map(|(name, value)| (*name, value.text.clone())).collect(),
            sections,
            language: wording.language,
            fact_cells: facts.into_iter().map(|(name, value)| vec![Cell::text(name), value]).collect(),
            stored_list: wording.list.table(),
        }
    }
}

fn facts(wording: &Wording, earlier: Option<&MeterList>, now: DateTime) -> Vec<(&'static str, Cell)> {
    let list = wording.list;
    let facts = [
        ("fact-site", Cell::text(&list.name)),
        ("fact-technician", Cell::text(&list.technician)),
        ("fact-date", wording.time(Some(now))),
        ("fact-visit-begun", wording.time(list.visit_began())),
        ("fact-line-settings", Cell::text(line_settings(list))),
        ("fact-result", Cell::text(result(wording))),
        ("fact-warning", Cell::text(demo_warning(list, earlier).map_or("", |id| wording.language.text(id)))),
    ];
    let known = facts.into_iter().filter(|(_, value)| !value.text.is_empty());
    known.map(|(name, value)| (wording.language.text(name), value)).collect()
}

/// Each protocol and line setting at which a meter has answered, once.
fn line_settings(list: &MeterList) -> String {
    let describe = |row: &Row| Some(format!("{} {}", row.protocol.name(), row.line?));
    let distinct: BTreeSet<String> = list.rows().iter().filter_map(describe).collect();
    Vec::from_iter(distinct).join(", ")
}

/// "12 meters, 2 not found, 1 not read"
fn result(wording: &Wording) -> String {
    let rows = wording.list.rows();
    let meters = wording.language.format("report-meter-count", &[("count", rows.len().into())]);
    if !rows.is_empty() && rows.iter().all(is_only_planned) {
        return format!("{meters}, {}", wording.text("report-none-read"));
    }

    let states: Vec<State> = rows.iter().flat_map(|row| wording.list.states(row)).collect();
    let mut parts = vec![meters];
    for state in COUNTED {
        let count = states.iter().filter(|&&other| other == state).count();
        if count > 0 {
            parts.push(format!("{count} {}", wording.state(state)));
        }
    }
    parts.join(", ")
}

fn demo_warning(list: &MeterList, earlier: Option<&MeterList>) -> Option<&'static str> {
    if list.is_demo {
        Some("report-demo")
    } else if list.has_used_demo {
        Some("report-partly-demo")
    } else if earlier.is_some_and(|earlier| earlier.has_used_demo) {
        Some("report-earlier-demo")
    } else {
        None
    }
}
