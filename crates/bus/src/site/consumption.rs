//! What was used at each place, between two readings or two due dates, and across replaced meters.

use super::{
    earlier::{is_named_by_family, is_same_device, same_meter_in},
    list::{DAYS_BETWEEN_VISITS, MeterList},
    parts::{add_remarks_on_removal, final_or_last, span_from_start, sum_of, zero_of},
    reading::Reading,
    row::Row,
    row_key::RowKey,
    span::{DAYS_A_YEAR, Remark, Span, is_allocator, is_below, is_over_a_year_before},
};
use meterscope_codec::{CheckCode, DateTime, Decimal};
use serde::{Deserialize, Serialize};
use std::{
    collections::{HashMap, HashSet},
    iter,
    ops::RangeInclusive,
};

/// More than a place has in its life. It ends the search in a ring of replacements.
const MOST_SUCCESSORS: usize = 100;

/// A due date may be moved from the last of a month to the first of the next, or back.
const DAYS_OF_A_BILLING_YEAR: RangeInclusive<i64> = 364..=367;
/// A count of less than this share of the period's consumption may be the test bench's.
const TEST_BENCH_SHARE: f64 = 0.02;

/// What consumption runs between.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Period {
    /// From the earlier list's reading to the present one.
    #[default]
    Readings,
    /// From the value of an earlier due date to that of the latest.
    DueDates,
}

/// What was used at one place.
pub(super) enum Usage<'a> {
    OneMeter(Box<Span<'a>>),
    /// The meters that followed each other there, the oldest first, and their sum.
    Replaced(Vec<Span<'a>>, Box<Span<'a>>),
}

impl Usage<'_> {
    pub fn place(&self) -> &str {
        let (Self::OneMeter(span) | Self::Replaced(_, span)) = self;
        &span.row.label
    }
}

impl<'a> From<Span<'a>> for Usage<'a> {
    fn from(span: Span<'a>) -> Self {
        Self::OneMeter(Box::new(span))
    }
}

/// First the meters that have a value for the end of the period. Then the others, so that nobody is left off the bill
/// unnoticed.
pub(super) fn usages<'a>(list: &'a MeterList, earlier: &'a MeterList, period: Period) -> Vec<Usage<'a>> {
    let mut predecessors: HashMap<RowKey, Vec<&Row>> = HashMap::new();
    for old in list.rows() {
        if let Some(new) = list.successor_of(old) {
            predecessors.entry(new.key).or_default().push(old);
        }
    }
    let last_read = list.rows().iter().filter_map(|row| row.reading.as_ref()?.time).max();
    let count = Count { list, earlier, period, predecessors, last_read };

    // The meters in use come first, so that each takes in the ones that it has replaced.
    let (replaced, in_use): (Vec<&Row>, Vec<&Row>) = list.rows().iter().partition(|row| row.is_replaced());
    let mut counted = HashSet::new();
    let mut usages = Vec::new();
    for row in in_use.into_iter().chain(replaced.into_iter().rev()) {
        if !counted.contains(&row.key) {
            usages.extend(count.usage_at(row, &mut counted));
        }
    }

    for before in earlier.rows().iter().filter(|before| !before.is_replaced()) {
        let now = same_meter_in(list, before);
        if before.reading.is_some() && now.is_none_or(|now| !counted.contains(&now.key)) {
            let from = if period == Period::Readings { &before.reading } else { &before.due_reading };
            let span = Span { from: from.clone(), ..Span::open(before, None, Remark::Unread) };
            usages.push(span.into());
        }
    }
    usages
}

struct Count<'a> {
    list: &'a MeterList,
    earlier: &'a MeterList,
    period: Period,
    /// For each meter, those that it has replaced.
    predecessors: HashMap<RowKey, Vec<&'a Row>>,
    /// The time of the site's latest reading.
    last_read: Option<DateTime>,
}

impl<'a> Count<'a> {
    /// None if `row` has nothing for the end of the period. Notes the meters that it accounts for in `counted`.
    fn usage_at(&self, row: &'a Row, counted: &mut HashSet<RowKey>) -> Option<Usage<'a>> {
        let end = match self.period {
            Period::Readings => self.reading_since_earlier(row)?,
            // A later meter's line has its part, if it has any in the period.
            Period::DueDates if self.has_successor_with_due_reading(row) => return None,
            Period::DueDates => match self.latest_due_reading(row) {
                Ok(due) if self.begins_period(row, due) => {
                    counted.insert(row.key);
                    return Some(span_since(row, due).into());
                }
                Ok(due) => due,
                Err(why) => return self.without_due_reading(row, why, counted),
            },
        };
        counted.insert(row.key);

        let mut parts = Vec::new();
        let mut waiting = self.replaced_in_period(row, end);
        let mut last = if waiting.is_empty() { self.span_to(row, end) } else { span_from_start(row, end) };
        self.add_doubts(&mut last, end);
        if waiting.is_empty() && self.may_have_been_on_shelf(&last) {
            last.remarks.push(Remark::MaybeFittedLater);
        }
        while let Some(old) = waiting.pop() {
            // A merge or an edited file may have made a ring of replacements.
            if counted.insert(old.key) {
                let older = self.replaced_in_period(old, end);
                parts.push(self.span_of_replaced(old, end, !older.is_empty()));
                waiting.extend(older);
            }
        }
        if parts.is_empty() {
            return Some(last.into());
        }
        parts.reverse();
        parts.push(last);
        let sum = sum_of(row, &parts);
        Some(Usage::Replaced(parts, Box::new(sum)))
    }

    /// None where `row` only keeps the reading that it had in the earlier list, because it could not be read since.
    fn reading_since_earlier(&self, row: &'a Row) -> Option<&'a Reading> {
        let reading = row.reading.as_ref()?;
        let before = same_meter_in(self.earlier, row).and_then(|before| before.reading.as_ref());
        let is_kept = before.is_some_and(|before| reading.is_no_later_than(before));
        (self.list.is_read(row) || !is_kept).then_some(reading)
    }

    fn latest_due_reading(&self, row: &'a Row) -> Result<&'a Reading, Remark> {
        if row.reading.is_none() {
            return Err(Remark::Unread);
        }
        let due = row.due_reading.as_ref().ok_or(Remark::NoDueReading)?;
        if due.time.is_none() && !is_allocator(due) {
            return Err(Remark::NoDueDate);
        }
        if self.was_in_use_at(row, due) { Ok(due) } else { Err(Remark::FittedAfterDueDate) }
    }

    /// Whether a meter that is gone or silent has only the due reading of the year before. The period that ended then
    /// was billed a year ago.
    fn begins_period(&self, row: &Row, due: &Reading) -> bool {
        let Some(last_read) = self.last_read else { return false };
        let is_old = due.days_until(last_read) >= Some(DAYS_A_YEAR - 1);
        // The user may have come back without beginning a new visit.
        let age_of_reading = row.reading.as_ref().and_then(|reading| reading.days_until(last_read));
        is_old && (!self.list.is_read(row) || age_of_reading >= Some(DAYS_BETWEEN_VISITS))
    }

    fn has_successor_with_due_reading(&self, row: &'a Row) -> bool {
        let successors = iter::successors(self.list.successor_of(row), |new| self.list.successor_of(new));
        successors.take(MOST_SUCCESSORS).any(|new| self.latest_due_reading(new).is_ok())
    }

    fn without_due_reading(
        &self,
        row: &'a Row,
        why: Remark,
        counted: &mut HashSet<RowKey>,
    ) -> Option<Usage<'a>> {
        let was_read_earlier =
            same_meter_in(self.earlier, row).is_some_and(|before| before.reading.is_some());
        // It gets the line of a meter that only the earlier list has a value of.
        if row.reading.is_none() && was_read_earlier {
            return None;
        }
        counted.insert(row.key);
        let mut span = Span::open(row, row.due_reading.as_ref(), why);
        if row.reading.is_some() && !self.list.is_read(row) {
            span.remarks.push(Remark::LastReading);
        }
        Some(span.into())
    }

    /// A site does not know the day of a replacement, and a new meter also stores a value on a due date that it spends
    /// on the shelf. It was in use if it had counted something by then, and the old one was not read later.
    fn was_in_use_at(&self, row: &Row, due: &Reading) -> bool {
        let Some(predecessors) = self.predecessors.get(&row.key) else { return true };
        let start = row.start_reading.as_ref().and_then(|start| start.value).unwrap_or_default();
        let has_counted = due.value.is_some_and(|value| is_below(start, value));
        let was_read_later =
            |old: &&Row| old.reading.as_ref().is_some_and(|reading| due.is_no_later_than(reading));
        has_counted && !predecessors.iter().any(was_read_later)
    }

    /// Whether a replacement's earlier due-date value may be from before it was fitted, so that the old meter's part is
    /// missing. Only its start reading would tell.
    fn may_have_been_on_shelf(&self, span: &Span) -> bool {
        let is_replacement = self.predecessors.contains_key(&span.row.key);
        if self.period != Period::DueDates || !is_replacement || span.row.start_reading.is_some() {
            return false;
        }
        let from = span.from.as_ref().and_then(|from| from.value);
        from.zip(span.used)
            .is_some_and(|(from, used)| from.approximate() < used.approximate() * TEST_BENCH_SHARE)
    }

    /// The meters that `row` has replaced, unless it was already in use when the period began.
    fn replaced_in_period(&self, row: &'a Row, end: &Reading) -> Vec<&'a Row> {
        let Some(predecessors) = self.predecessors.get(&row.key) else { return Vec::new() };
        let before = same_meter_in(self.earlier, row).filter(|before| is_same_device(row, before));
        let mut predecessors = predecessors.clone();
        match self.period {
            Period::Readings if before.is_some_and(|before| before.reading.is_some()) => predecessors.clear(),
            Period::Readings => {
                predecessors.retain(|old| !same_meter_in(self.earlier, old).is_some_and(Row::is_replaced));
            }
            Period::DueDates if self.due_reading_before(row, end).is_ok() => predecessors.clear(),
            Period::DueDates => {}
        }
        predecessors
    }

    /// For a meter that was in use throughout.
    fn span_to(&self, row: &'a Row, end: &Reading) -> Span<'a> {
        if self.period == Period::DueDates {
            return self.span_between_due_dates(row, end);
        }
        let span = Span::between(row, self.earlier_reading(row), end);
        if span.from.as_ref().is_some_and(|from| end.is_no_later_than(from)) {
            return Span::open(row, Some(end), Remark::NotReadSince);
        }
        span
    }

    fn span_between_due_dates(&self, row: &'a Row, due: &Reading) -> Span<'a> {
        let listed = self.listed_due_reading(row).ok().and_then(|listed| listed.time);
        let mut span = match due.value {
            Some(value) if is_allocator(due) => allocator_period(row, due, value, listed),
            _ => Span::between(row, self.due_reading_before(row, due), due),
        };
        // The number is then that of an older period, which may have been billed already.
        if span.used.is_some() {
            span.remarks.extend(listed.and_then(|listed| why_not_before(listed, due)));
            span.remarks.extend(doubt_about_length(&span, due));
        }
        span
    }

    /// The same meter in the earlier list.
    fn earlier_row(&self, row: &Row) -> Result<&'a Row, Remark> {
        let before = same_meter_in(self.earlier, row).ok_or(Remark::NotListedEarlier)?;
        if before.reading.is_none() {
            return Err(Remark::NotReadEarlier);
        }
        if is_same_device(row, before) { Ok(before) } else { Err(Remark::OtherDevice) }
    }

    /// The earlier list's reading of the counter that `row` has now.
    fn earlier_reading(&self, row: &Row) -> Result<&'a Reading, Remark> {
        let before = self.earlier_row(row)?.reading.as_ref().ok_or(Remark::NotReadEarlier)?;
        let Some(now) = &row.reading else { return Ok(before) };
        if before.value.is_none() || now.value.is_none() {
            Err(Remark::NoExactValue)
        } else if now.is_of_same_counter(before) || is_named_by_family(before, row) {
            Ok(before)
        } else {
            Err(Remark::OtherCounter)
        }
    }

    /// The earlier list's due reading of the counter that `row` has now.
    fn listed_due_reading(&self, row: &Row) -> Result<&'a Reading, Remark> {
        let due = self.earlier_row(row)?.due_reading.as_ref().ok_or(Remark::NoEarlierDueReading)?;
        self.earlier_reading(row)?;
        Ok(due)
    }

    /// The value of a due date before `end`: that of the earlier list, or else one that the site has kept.
    fn due_reading_before(&self, row: &'a Row, end: &Reading) -> Result<&'a Reading, Remark> {
        let usable = |due: &'a Reading| {
            let date = due.time.ok_or(Remark::NoEarlierDueDate)?;
            if let Some(why) = why_not_before(date, end) {
                return Err(why);
            }
            if self.was_in_use_at(row, due) { Ok(due) } else { Err(Remark::NoEarlierDueReading) }
        };
        let why_not_listed = match self.listed_due_reading(row).and_then(usable) {
            Ok(listed) => return Ok(listed),
            Err(Remark::NotListedEarlier) if self.earlier.rows().is_empty() => Remark::NoEarlierDueReading,
            Err(why) => why,
        };
        let is_of_same_counter =
            |kept: &&Reading| row.due_reading.as_ref().is_some_and(|due| kept.is_of_same_counter(due));
        let kept = [&row.due_reading, &row.earlier_due_reading].into_iter().flatten();
        kept.filter(is_of_same_counter).find_map(|due| usable(due).ok()).ok_or(why_not_listed)
    }

    /// For a meter that was taken out before `end`.
    fn span_of_replaced(&self, old: &'a Row, end: &Reading, was_fitted_in_period: bool) -> Span<'a> {
        let Some(last) = &old.reading else { return Span::open(old, None, Remark::Unread) };
        let to = final_or_last(old, last);
        let mut span = match self.period {
            _ if was_fitted_in_period => span_from_start(old, to),
            Period::Readings => Span::between(old, self.earlier_reading(old), to),
            // An allocator has counted from zero since its own due date.
            Period::DueDates if is_allocator(last) => Span::between(old, Ok(&zero_of(last)), to),
            Period::DueDates => Span::between(old, self.due_reading_before(old, end), to),
        };

        if self.period == Period::DueDates {
            span.remarks.extend(doubt_about_length(&span, end));
        }
        add_remarks_on_removal(&mut span, last);
        span
    }

    /// What is doubtful about the value that ends the period.
    fn add_doubts(&self, span: &mut Span, end: &Reading) {
        let row = span.row;
        let read_at = row.reading.as_ref().and_then(|reading| reading.time);
        if self.period == Period::DueDates
            && let Some((due_date, read_at)) = end.time.zip(read_at)
        {
            let is_clock_off = row.checks.iter().any(|check| check.code == CheckCode::ClockOff);
            if is_clock_off || due_date.day_number() > read_at.day_number() {
                span.remarks.push(Remark::DoubtfulDueDate);
            } else if is_over_a_year_before(due_date, read_at) {
                span.remarks.push(Remark::OldDueDate);
            }
        }
        if !self.list.is_read(row) {
            span.remarks.push(Remark::LastReading);
        }
    }
}

/// Some meters store their value every month, and a site may have missed a year.
fn doubt_about_length(span: &Span, end: &Reading) -> Option<Remark> {
    let days = end.time?.day_number() - span.from.as_ref()?.time?.day_number();
    (!DAYS_OF_A_BILLING_YEAR.contains(&days)).then_some(Remark::NotOneYear)
}

/// None if `date` is a day before that of `end`.
fn why_not_before(date: DateTime, end: &Reading) -> Option<Remark> {
    match end.time?.day_number() - date.day_number() {
        1.. => None,
        0 => Some(Remark::SameDueDate),
        ..0 => Some(Remark::LaterDueDate),
    }
}

/// An allocator's due value is itself the consumption of the period that ended then.
fn allocator_period<'a>(row: &'a Row, due: &Reading, value: Decimal, listed: Option<DateTime>) -> Span<'a> {
    let mut span = Span::open(row, Some(due), Remark::AllocatorPeriod);
    match due.time {
        None => span.remarks.push(Remark::NoDueDate),
        Some(date) if listed.is_some_and(|listed| is_over_a_year_before(listed, date)) => {
            span.remarks.push(Remark::AllocatorGap);
        }
        Some(_) => {}
    }
    span.set_used(value);
    span
}

/// With no consumption. What a replaced meter has counted since `due` goes into the sum of its successor's first due
/// date, and must not be billed twice.
fn span_since<'a>(row: &'a Row, due: &Reading) -> Span<'a> {
    let from = (!is_allocator(due)).then(|| due.clone());
    let mut span = Span { from, ..Span::open(row, None, Remark::Unread) };
    if let Some(last) = &row.reading
        && row.is_replaced()
    {
        span.to = Some(final_or_last(row, last).clone());
        span.remarks = vec![Remark::Replaced, Remark::AwaitsSuccessor];
    }
    span
}
