//! A site's values as the cells of a report, in its language.

use super::{
    cell::{Cell, CellKind},
    list::MeterList,
    natural_order::natural_key,
    reading::Reading,
    row::Row,
    row_key::LookupName,
    state::State,
    units::SiteUnits,
};
use crate::language::{Argument, Language};
use meterscope_codec::{CheckCode, DateTime, Decimal};

/// Whom numbers and times are written for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Audience {
    /// For programs: "68966.1" and "2026-03-01 10:00:00".
    Programs,
    /// As the language writes them.
    People,
}

/// Words the meters of one site.
pub(super) struct Wording<'a> {
    pub list: &'a MeterList,
    pub language: Language,
    pub units: SiteUnits,
    audience: Audience,
}

impl<'a> Wording<'a> {
    pub fn new(list: &'a MeterList, language: Language, audience: Audience) -> Self {
        Self { list, language, units: list.units(), audience }
    }

    pub fn text(&self, id: &'static str) -> String {
        self.language.text(id).into()
    }

    /// A message that takes one argument.
    pub fn with(&self, id: &str, name: &'static str, value: impl ToString) -> String {
        self.language.format(id, &[(name, Argument::from(value.to_string()))])
    }

    pub fn number(&self, number: Option<Decimal>) -> Cell {
        let mut cell = Cell::number(number);
        if self.audience == Audience::People {
            cell.text = number.map(|number| self.language.number(number)).unwrap_or_default();
        }
        cell
    }

    pub fn number_with_unit(&self, number: Option<Decimal>, unit: &str) -> Cell {
        let Some(number) = number else { return Cell::number(None) };
        let digits = match self.audience {
            Audience::Programs => number.with_resolution(),
            Audience::People => self.language.number(number),
        };
        let text = format!("{digits} {unit}").trim_end().into();
        Cell { text, unit: unit.into(), ..Cell::number(Some(number)) }
    }

    /// With the site's unit, and with `qualifier` behind that. A reading from format 1 has only its text.
    pub fn reading(&self, row: &Row, reading: Option<&Reading>, qualifier: Option<&str>) -> Cell {
        let Some(reading) = reading else { return Cell::number(None) };
        let Some(amount) = self.units.of_reading(row, reading) else {
            return Cell::new(CellKind::Number, self.with_decimal_mark(&reading.shown));
        };
        let unit = match qualifier {
            Some(qualifier) => format!("{} ({})", amount.unit, self.language.name(qualifier)),
            None => amount.unit,
        };
        self.number_with_unit(Some(amount.value), &unit)
    }

    /// For a stored text that may begin with a number, such as "2.5 m³".
    pub fn with_decimal_mark(&self, text: &str) -> String {
        let first_word = text.split(' ').next().unwrap_or_default();
        if first_word.contains('.') && first_word.parse::<Decimal>().is_ok() {
            return text.replacen('.', &self.language.decimal_mark().to_string(), 1);
        }
        text.into()
    }

    pub fn time(&self, time: Option<DateTime>) -> Cell {
        let mut cell = Cell::time(time);
        if self.audience == Audience::People {
            cell.text = time.map(|time| self.language.date_and_time(time)).unwrap_or_default();
        }
        cell
    }

    pub fn day(&self, time: Option<DateTime>) -> Cell {
        Cell { text: time.map(|time| self.language.date(time)).unwrap_or_default(), ..Cell::day(time) }
    }

    /// A time of which paper needs only the day.
    pub fn brief_time(&self, time: Option<DateTime>) -> Cell {
        match self.audience {
            Audience::Programs => Cell::time(time),
            Audience::People => Cell { text: self.day(time).text, ..Cell::time(time) },
        }
    }

    /// People look a meter up by its place, and those without one come last. Programs get the site's own order.
    pub fn sort_by_place<T>(&self, items: &mut [T], place: impl Fn(&T) -> &str) {
        if self.audience == Audience::People {
            items.sort_by_cached_key(|item| (place(item).is_empty(), natural_key(place(item))));
        }
    }

    /// The site's rows, in the order of [`Self::sort_by_place`].
    pub fn rows(&self) -> Vec<&'a Row> {
        let mut rows = Vec::from_iter(self.list.rows());
        self.sort_by_place(&mut rows, |row| &row.label);
        rows
    }

    /// [`Row::title`] in the language.
    pub fn title(&self, row: &Row) -> String {
        match row.lookup_name() {
            LookupName::Primary(address) => self.with("meter-at-address", "address", address),
            LookupName::Unit(unit) => self.with("meter-at-unit", "address", unit),
            LookupName::Port if row.serial_or_port_id().is_none() => self.text("meter-at-port"),
            LookupName::Id(_) | LookupName::Port => row.title(),
        }
    }

    /// The same for a title that was stored, as with a write.
    pub fn stored_title(&self, title: &str) -> String {
        match title.split_once(' ') {
            Some(("Address", address)) => self.with("meter-at-address", "address", address),
            Some(("Unit", unit)) => self.with("meter-at-unit", "address", unit),
            Some(("Customer", "port")) => self.text("meter-at-port"),
            _ => title.into(),
        }
    }

    pub fn state(&self, state: State) -> String {
        self.text(match state {
            State::Missing => "state-missing",
            State::Unexpected => "state-unexpected",
            State::NotRead => "state-not-read",
            State::SharedAddress => "state-shared-address",
            State::Unresolved => "state-unresolved",
            State::KeyMissing => "state-key-missing",
            State::NotReadYet => "state-not-read-yet",
            State::Incomplete => "state-incomplete",
            State::SharedId => "state-shared-id",
            State::Replaced => "state-replaced",
        })
    }

    /// "replaced by 12345678"
    pub fn replacement(&self, row: &Row) -> String {
        match self.list.successor_of(row) {
            Some(successor) => self.with("state-replaced-by", "meter", self.title(successor)),
            None => self.state(State::Replaced),
        }
    }

    /// What the meter itself reports.
    pub fn alarms(&self, row: &Row) -> Vec<String> {
        row.alarms.iter().map(|alarm| self.language.alarm(alarm)).collect()
    }

    /// What needs attention about the meter, besides alarms and checks.
    pub fn remarks(&self, row: &Row) -> Vec<String> {
        let remark = |state| match state {
            State::NotRead if row.reading.is_some() => self.text("state-last-read-failed"),
            State::Replaced => self.replacement(row),
            _ => self.state(state),
        };
        let mut remarks: Vec<String> = self.list.states(row).into_iter().map(remark).collect();
        if row.unmet_planned_address().is_some() {
            remarks.push(self.text("state-off-plan"));
        }
        remarks.extend(self.own_reading(row));
        remarks
    }

    /// The figure on the meter's display, where the site gives its kWh as GJ.
    fn own_reading(&self, row: &Row) -> Option<String> {
        let reading = row.reading.as_ref()?;
        let own = SiteUnits::default().of_reading(row, reading)?;
        if own.unit == self.units.of_reading(row, reading)?.unit {
            return None;
        }
        Some(self.with("remark-own-unit", "value", self.number_with_unit(Some(own.value), &own.unit).text))
    }

    /// Our doubts about the meter, each as a question.
    pub fn checks(&self, row: &Row) -> Cell {
        let mut questions: Vec<String> = row.checks.iter().map(|check| self.question(check.code)).collect();
        questions.dedup();
        Cell::new(CellKind::Warning, questions.join("\n"))
    }

    /// What each of the checks of these meters means. Empty if they have none.
    pub fn notes_on_checks(&self, rows: &[&Row]) -> Vec<String> {
        let is_raised = |code: CheckCode| rows.iter().flat_map(|row| &row.checks).any(|own| own.code == code);
        let mut notes = Vec::new();
        for &code in CheckCode::ALL.iter().filter(|&&code| is_raised(code)) {
            let why = self.language.format(&format!("check-{}-why", code.id()), &[]);
            notes.push(format!("{} – {why}", self.question(code)));
        }
        if !notes.is_empty() {
            notes.insert(0, self.text("report-about-checks"));
        }
        notes
    }

    fn question(&self, code: CheckCode) -> String {
        self.language.format(&format!("check-{}", code.id()), &[])
    }
}

/// Several things that need attention, in one cell.
pub(super) fn warnings(texts: &[String]) -> Cell {
    Cell::new(CellKind::Warning, texts.join("; "))
}
