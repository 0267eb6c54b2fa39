//! The texts of one line of the site table, in the browser's locale.

use crate::browser::{clock, locale};
use meterscope_bus::site::{Concern, MeterList, PipeTemperatures, Reading, Row, Severity, SiteUnits, Tally};
use meterscope_codec::{DateTime, Decimal, Protocol};

/// What a line's texts depend on, beside its meter.
pub struct TableContext<'a> {
    pub list: &'a MeterList,
    pub units: &'a SiteUnits,
    pub tally: Tally,
    /// What the console is set to.
    pub protocol: Protocol,
    pub baud: u32,
}

/// One concern, as the column "State" shows it.
#[derive(Clone, PartialEq)]
pub struct Mark {
    pub concern: Concern,
    pub severity: Severity,
    pub text: String,
    /// The alarms' own texts, the check's sentences, or why the read failed. It may be empty.
    pub details: String,
}

/// All that a line shows. An empty text is an empty cell.
#[derive(Clone, Default, PartialEq)]
pub struct Cells {
    pub place: String,
    pub id: String,
    pub model: String,
    pub address: Option<u8>,
    /// The planned address, where the meter answers at another.
    pub planned: Option<u8>,
    /// The meter's rate, where the console is set to another.
    pub other_baud: Option<u32>,
    pub reading: String,
    /// The tariff of a reading that counts only one, which must not pass for the total.
    pub tariff: Option<String>,
    pub due_reading: String,
    pub due_date: Option<String>,
    pub temperatures: String,
    /// The values are of this visit, and no later read has failed.
    pub is_read: bool,
    pub marks: Vec<Mark>,
    /// For a meter with nothing else to say under "State": "read 10:41".
    pub progress: Option<String>,
}

impl TableContext<'_> {
    /// The line of `row`.
    pub fn cells(&self, row: &Row) -> Cells {
        let concerns = self.list.concerns(row, self.tally);
        // The column "Address" tells of the plan.
        let has_state = concerns.iter().any(|&(_, concern)| concern != Concern::OffPlan);
        let reading = row.reading.as_ref();
        let due_reading = row.due_reading.as_ref();
        Cells {
            place: row.label.clone(),
            id: row.title(),
            model: model(row),
            address: row.address,
            planned: row.unmet_planned_address(),
            other_baud: self.other_baud(row),
            reading: reading.map(|reading| self.amount(row, reading)).unwrap_or_default(),
            tariff: reading.and_then(Reading::tariff).map(str::to_owned),
            due_reading: due_reading.map(|reading| self.amount(row, reading)).unwrap_or_default(),
            due_date: due_reading.and_then(|reading| reading.time).map(locale::date),
            temperatures: row.temperatures.map(flow_and_return).unwrap_or_default(),
            is_read: self.list.is_read(row),
            marks: concerns
                .into_iter()
                .map(|(severity, concern)| self.mark(row, severity, concern))
                .collect(),
            progress: (!has_state).then(|| self.progress(row)),
        }
    }

    fn other_baud(&self, row: &Row) -> Option<u32> {
        let baud = row.line?.baud;
        (row.protocol == self.protocol && baud != self.baud).then_some(baud)
    }

    fn amount(&self, row: &Row, reading: &Reading) -> String {
        match self.units.of_reading(row, reading) {
            Some(amount) => format!("{} {}", locale::number(&amount.number()), amount.unit),
            None => locale::amount(&reading.shown),
        }
    }

    fn mark(&self, row: &Row, severity: Severity, concern: Concern) -> Mark {
        let details = match concern {
            Concern::Alarms => row.alarms.join("; "),
            Concern::Check(code) => {
                let checks = row.checks.iter().filter(|check| check.code == code);
                checks.map(|check| check.message.as_str()).collect::<Vec<_>>().join(" ")
            }
            Concern::State(_) if severity == Severity::Fault => row.fault.clone().unwrap_or_default(),
            Concern::State(_) | Concern::OffPlan => String::new(),
        };
        Mark { concern, severity, text: self.list.concern_text(row, concern), details }
    }

    fn progress(&self, row: &Row) -> String {
        if !self.list.is_read(row) {
            let has_answered = self.list.has_present_readout(row);
            return if has_answered { "no reading" } else { "not read yet" }.into();
        }
        match row.reading.as_ref().and_then(|reading| reading.time) {
            Some(time) => format!("read {}", time_or_date(time)),
            None => "read".into(),
        }
    }
}

/// A unit that has not named its model at least says which protocol reaches it.
fn model(row: &Row) -> String {
    let kind = row.kind();
    if kind.is_empty() && row.protocol.framing().is_some() { "Modbus device".into() } else { kind }
}

/// "70.1 / 40.2 °C"
fn flow_and_return(temperatures: PipeTemperatures) -> String {
    let degrees = |value: Option<Decimal>| match value {
        Some(value) => locale::number(&value.with_resolution()),
        None => "–".into(),
    };
    format!("{} / {} °C", degrees(temperatures.flow_pipe), degrees(temperatures.return_pipe))
}

/// The time of day, or the date if it was not today.
fn time_or_date(time: DateTime) -> String {
    if time.day_number() == clock::now().day_number() {
        locale::time_of_day(time)
    } else {
        locale::date(time)
    }
}
