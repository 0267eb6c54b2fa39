//! What one meter has counted from one of its values to another, and what the reader must know about that.

use super::{reading::Reading, row::Row};
use meterscope_codec::{DateTime, Decimal};

/// The base units of counters, as a [`Reading`] stores them. Other values, such as a temperature or a power, may
/// fall without anything being wrong.
const COUNTED_UNITS: [&str; 11] =
    ["Wh", "varh", "VAh", "J", "cal", "kBTU", "m³", "ft³", "US gal", "kg", ALLOCATOR_UNIT];
const ALLOCATOR_UNIT: &str = "HCA";

/// The longest time from one due date to the next.
pub(super) const DAYS_A_YEAR: i64 = 366;

/// Why a consumption is missing, what it rests on, or what is doubtful about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Remark {
    NotListedEarlier,
    NotReadEarlier,
    OtherDevice,
    NoExactValue,
    OtherCounter,
    NoCounter,
    NotReadSince,
    TooLarge,
    /// The meter has given no value for the end of the span.
    Unread,
    /// The span ends with a reading from before this visit, or before a failed read.
    LastReading,
    Fell,
    StoodStill,
    OneTariff,
    NoDueReading,
    NoDueDate,
    NoEarlierDueReading,
    NoEarlierDueDate,
    SameDueDate,
    LaterDueDate,
    DoubtfulDueDate,
    OldDueDate,
    NotOneYear,
    MaybeFittedLater,
    AwaitsSuccessor,
    AllocatorPeriod,
    AllocatorRestarted,
    AllocatorMayRestart,
    AllocatorGap,
    Replaced,
    FinalEntered,
    FinalUnknown,
    FinalTooLow,
    StartEntered,
    StartUnknown,
    FittedAfterDueDate,
    SumDoubtful,
    PartMissing,
    PartsDiffer,
    AllocatorsDiffer,
}

impl Remark {
    /// Whether a number may be wrong, or somebody may be left off the bill.
    pub fn is_warning(self) -> bool {
        matches!(
            self,
            Self::Unread
                | Self::LastReading
                | Self::Fell
                | Self::StoodStill
                | Self::SameDueDate
                | Self::LaterDueDate
                | Self::NoDueDate
                | Self::DoubtfulDueDate
                | Self::OldDueDate
                | Self::NotOneYear
                | Self::AwaitsSuccessor
                | Self::MaybeFittedLater
                | Self::AllocatorMayRestart
                | Self::AllocatorGap
                | Self::FinalUnknown
                | Self::FinalTooLow
                | Self::StartUnknown
                | Self::FittedAfterDueDate
                | Self::SumDoubtful
                | Self::PartMissing
                | Self::PartsDiffer
                | Self::AllocatorsDiffer
        )
    }
}

/// One meter's line of the consumption. `from` and `to` are of one counter.
#[derive(Clone, Debug)]
pub(super) struct Span<'a> {
    pub row: &'a Row,
    pub from: Option<Reading>,
    pub to: Option<Reading>,
    /// In the base unit.
    pub used: Option<Decimal>,
    pub remarks: Vec<Remark>,
}

impl<'a> Span<'a> {
    /// With no consumption, for this reason.
    pub fn open(row: &'a Row, to: Option<&Reading>, why: Remark) -> Self {
        Self { row, from: None, to: to.cloned(), used: None, remarks: vec![why] }
    }

    /// The difference of the two, unless `from` says why there is none.
    pub fn between(row: &'a Row, from: Result<&Reading, Remark>, to: &Reading) -> Self {
        let from = match from.and_then(|from| comparable(from, to)) {
            Ok(from) => from,
            Err(why) => return Self::open(row, Some(to), why),
        };
        let mut span =
            Self { row, from: Some(from.clone()), to: Some(to.clone()), used: None, remarks: vec![] };
        match span.count(from, to) {
            Ok(used) => span.set_used(used),
            Err(why) => span.remarks.push(why),
        }
        span
    }

    pub fn set_used(&mut self, used: Decimal) {
        self.used = Some(used);
        match used.mantissa() {
            ..0 => self.remarks.push(Remark::Fell),
            0 => self.remarks.push(Remark::StoodStill),
            1.. => {}
        }
        if self.row.reading.as_ref().and_then(Reading::tariff).is_some() {
            self.remarks.push(Remark::OneTariff);
        }
    }

    fn count(&mut self, from: &Reading, to: &Reading) -> Result<Decimal, Remark> {
        let (end, start) = to.value.zip(from.value).ok_or(Remark::NoExactValue)?;
        let difference = end.checked_sub(start).ok_or(Remark::TooLarge)?;
        if !is_allocator(to) {
            return Ok(difference);
        }

        // An allocator starts from zero at each due date, and keeps what it had counted until then.
        let due = self.row.due_reading.as_ref().and_then(|due| due.time.zip(due.value));
        let Some((((due_date, due_value), from_time), to_time)) = due.zip(from.time).zip(to.time) else {
            self.remarks.push(Remark::AllocatorMayRestart);
            return Ok(difference);
        };
        if from_time.day_number() > due_date.day_number() {
            return Ok(difference);
        }
        // A reading of the due date itself may be from before or after the new start.
        if from_time.day_number() == due_date.day_number() || to_time.day_number() < due_date.day_number() {
            self.remarks.push(Remark::AllocatorMayRestart);
            return Ok(difference);
        }
        if from.days_until(due_date) >= Some(DAYS_A_YEAR - 1) || is_below(due_value, start) {
            return Err(Remark::AllocatorGap);
        }
        self.remarks.push(Remark::AllocatorRestarted);
        add(difference, due_value).ok_or(Remark::TooLarge)
    }
}

fn comparable<'a>(from: &'a Reading, to: &Reading) -> Result<&'a Reading, Remark> {
    if from.value.is_none() || to.value.is_none() {
        Err(Remark::NoExactValue)
    } else if from.unit != to.unit {
        Err(Remark::OtherCounter)
    } else if !COUNTED_UNITS.contains(&to.unit.as_str()) {
        Err(Remark::NoCounter)
    } else {
        Ok(from)
    }
}

/// Whether it counts a heat cost allocator's units.
pub(super) fn is_allocator(reading: &Reading) -> bool {
    reading.unit == ALLOCATOR_UNIT
}

pub(super) fn is_over_a_year_before(time: DateTime, later: DateTime) -> bool {
    later.day_number() - time.day_number() > DAYS_A_YEAR
}

pub(super) fn add(one: Decimal, other: Decimal) -> Option<Decimal> {
    one.checked_sub(other.checked_mul((-1).into())?)
}

pub(super) fn is_below(one: Decimal, other: Decimal) -> bool {
    one.checked_sub(other).is_some_and(|difference| difference.mantissa() < 0)
}
