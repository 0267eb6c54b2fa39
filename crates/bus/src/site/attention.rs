//! Which meters need attention, and why: their states, their own alarms, our checks, and their plan.

use super::{
    list::MeterList,
    row::Row,
    state::{State, is_only_planned},
};
use meterscope_codec::{CheckCode, Notation};
use std::fmt;

/// Something to know about a meter, beside its reading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Concern {
    /// What the site knows of it.
    State(State),
    /// The meter itself reports alarms. However many they are, they are one concern.
    Alarms,
    /// We doubt its values.
    Check(CheckCode),
    /// It answers at another address than the planned one.
    OffPlan,
}

/// How much a concern matters, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The meter cannot be read, or reports a fault.
    Fault,
    /// Somebody should look at it.
    Warning,
    /// It needs no attention.
    Note,
}

/// How far a visit has got. Making it takes a pass over all rows, so make it once for a table.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// Replaced meters are left out.
    pub meters: usize,
    /// Those with a reading of this visit.
    pub read: usize,
    /// Those with a concern that is more than a note.
    pub needing_attention: usize,
    has_mbus_answered: bool,
    has_modbus_answered: bool,
}

impl Row {
    /// The planned address, if the meter answers at another.
    #[doc(hidden)]
    pub fn unmet_planned_address(&self) -> Option<u8> {
        let planned = self.planned_address()?;
        let seen = self.seen_address()?;
        (planned != seen && !self.is_gone).then_some(planned)
    }
}

impl MeterList {
    /// Counts the meters that are read, and those that need attention.
    #[doc(hidden)]
    pub fn tally(&self) -> Tally {
        let answered =
            || self.rows().iter().filter(|row| !row.is_missing() && self.is_of_this_visit(row.stamps.seen));
        let mut tally = Tally {
            has_mbus_answered: answered().any(|row| !row.is_modbus()),
            has_modbus_answered: answered().any(Row::is_modbus),
            ..Tally::default()
        };
        for row in self.rows().iter().filter(|row| !row.is_replaced()) {
            tally.meters += 1;
            tally.read += usize::from(self.is_read(row));
            tally.needing_attention += usize::from(self.needs_attention(row, tally));
        }
        tally
    }

    /// All that there is to know about `row`, the worst first.
    #[doc(hidden)]
    pub fn concerns(&self, row: &Row, tally: Tally) -> Vec<(Severity, Concern)> {
        let mut concerns: Vec<Concern> = self.states(row).into_iter().map(Concern::State).collect();
        if !row.is_replaced() {
            concerns.extend((!row.alarms.is_empty()).then_some(Concern::Alarms));
            concerns.extend(row.checks.iter().map(|check| Concern::Check(check.code)));
            concerns.extend(row.unmet_planned_address().map(|_| Concern::OffPlan));
        }
        concerns.dedup();

        let mut weighed: Vec<_> =
            concerns.into_iter().map(|concern| (tally.severity(row, concern), concern)).collect();
        weighed.sort_by_key(|&(severity, _)| severity);
        weighed
    }

    /// A concern of `row` in a few words.
    #[doc(hidden)]
    pub fn concern_text(&self, row: &Row, concern: Concern) -> String {
        match concern {
            Concern::State(state) => self.state_text(row, state),
            Concern::Alarms => Notation::PLAIN.count(row.alarms.len(), "alarm"),
            Concern::Check(code) => code.question().into(),
            Concern::OffPlan => "not at planned address".into(),
        }
    }

    pub(super) fn needs_attention(&self, row: &Row, tally: Tally) -> bool {
        self.concerns(row, tally).iter().any(|&(severity, _)| severity != Severity::Note)
    }
}

impl Tally {
    fn severity(self, row: &Row, concern: Concern) -> Severity {
        match concern {
            Concern::State(State::Replaced) => Severity::Note,
            Concern::State(State::NotReadYet) => self.severity_of_awaited(row),
            Concern::State(State::Missing) if is_only_planned(row) => self.severity_of_awaited(row),
            Concern::State(State::Missing | State::NotRead) | Concern::Alarms => Severity::Fault,
            Concern::State(_) | Concern::Check(_) | Concern::OffPlan => Severity::Warning,
        }
    }

    /// Nothing is wrong with a list that nobody has begun to read. Once others on its bus have answered, a meter that
    /// has not is left over: a scan that misses it leaves no other trace.
    fn severity_of_awaited(self, row: &Row) -> Severity {
        let have_others_answered =
            if row.is_modbus() { self.has_modbus_answered } else { self.has_mbus_answered };
        if have_others_answered { Severity::Warning } else { Severity::Note }
    }
}

/// "38 of 40 read · 3 need attention", or "40 meters, none read yet".
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.read {
            0 => write!(f, "{}, none read yet", Notation::PLAIN.count(self.meters, "meter"))?,
            read => write!(f, "{read} of {} read", self.meters)?,
        }
        match self.needing_attention {
            0 => Ok(()),
            1 => f.write_str(" · 1 needs attention"),
            several => write!(f, " · {several} need attention"),
        }
    }
}
