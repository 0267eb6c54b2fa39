//! One value with its name, from a record or from a profile's reading.

use crate::{
    DateTime, Decimal, Frame, Notation, Phase, Record, Span, Value,
    mbus::{Element, application::Content},
    reading::{Place, Reading},
};

/// Whose names the values get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Naming {
    /// The profile's, and the standard's for what the profile does not name.
    #[default]
    Profile,
    /// The standard's, as if there were no profile.
    Standard,
}

/// How a value is set in a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A number with its unit.
    Number,
    /// A date or a time.
    Date,
    /// A text, or bytes in hex.
    Words,
    /// There is no value; the text says why.
    #[default]
    Absent,
}

/// One row of a table of values.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// With function, tariff and subunit.
    pub name: String,
    /// For a stored value: its date, "due date" or "stored value 8".
    pub when: String,
    /// What must be known to trust the value.
    pub remark: String,
    /// As shown, and exact.
    pub value: String,
    /// As shown, with its prefix.
    pub unit: String,
    /// What sort of value it is.
    pub kind: Kind,
    /// Its frame is damaged.
    pub is_unverified: bool,
    /// The index of its frame, and its bytes in the last of [`Frame::sources`].
    pub place: Option<(usize, Span)>,
    pub(super) phase: Option<Phase>,
    /// The name that it shares with the same value of the other phases.
    pub(super) name_without_phase: String,
    pub(super) number: Option<Decimal>,
    pub(super) storage: u64,
    pub(super) date: Option<DateTime>,
    /// An undated value of a compact profile, whose place in time its number does not tell.
    pub(super) is_in_sequence: bool,
}

impl Line {
    fn new(name: String, value: &Value, (text, unit): (String, String)) -> Self {
        let kind = match value {
            Value::Number(_) => Kind::Number,
            Value::Date(_) | Value::DateTime(_) | Value::Time(_) => Kind::Date,
            Value::Invalid(_) | Value::None => Kind::Absent,
            Value::Text(_) | Value::Bytes(_) => Kind::Words,
        };
        Self {
            name_without_phase: name.clone(),
            name,
            value: text,
            unit,
            kind,
            number: value.number(),
            ..Self::default()
        }
    }

    fn of_reading(reading: &Reading, notation: Notation) -> Self {
        let shown = reading.value.friendly_in(&reading.unit, reading.own_notation(notation));
        let line = Self::new(reading.name.clone(), &reading.value, shown);
        Self {
            remark: reading.note.clone(),
            phase: reading.phase,
            name_without_phase: reading.name_without_phase(),
            ..line
        }
    }

    fn of_record(record: &Record, readout: &[&Record], notation: Notation) -> Self {
        if record.is_due_date() {
            // Its name says when it is, so the column for that stays empty.
            let line = Self::new(record.label([]), &record.value, record.friendly_in(notation));
            return Self { storage: record.storage, date: record.time_point(), ..line };
        }
        let line = Self::new(record.undated_name(), &record.value, record.friendly_in(notation));
        let date = record.stored_on(readout.iter().copied());
        Self {
            when: record.when(date, notation),
            storage: record.storage,
            date,
            phase: record.phase(),
            name_without_phase: record.name_without_phase(),
            ..line
        }
    }

    /// Value and unit.
    pub(super) fn text(&self) -> String {
        format!("{} {}", self.value, self.unit).trim_end().into()
    }
}

/// In wire order; then the readings that come from no record.
pub(super) fn lines(frames: &[Frame], naming: Naming, notation: Notation) -> Vec<Line> {
    let readout: Vec<&Record> = frames.iter().flat_map(Frame::records).collect();
    let mut lines = Vec::new();
    let mut without_record: Vec<Line> = Vec::new();
    for (index, frame) in frames.iter().enumerate() {
        let readings = if naming == Naming::Profile { frame.readings() } else { &[] };
        let from =
            |record: Option<usize>| readings.iter().filter(move |reading| record_of(reading) == record);
        let is_unverified = !frame.is_valid();
        for (number, record) in frame.records().iter().enumerate() {
            let mut own = element_lines(record, frame.records(), index, notation);
            if own.is_empty() {
                own = record_lines(record, from(Some(number)).collect(), &readout, notation);
            }
            lines.extend(own.into_iter().map(|line| Line {
                is_unverified,
                place: line.place.or(Some((index, record.span))),
                ..line
            }));
        }

        // A register that was read twice counts with its later value.
        let earlier = without_record.len();
        for reading in from(None) {
            let place = bytes_of(reading, frame).map(|span| (index, span));
            let line = Line { is_unverified, place, ..Line::of_reading(reading, notation) };
            match without_record.iter_mut().take(earlier).find(|known| known.name == line.name) {
                Some(known) => *known = line,
                None => without_record.push(line),
            }
        }
    }
    lines.append(&mut without_record);
    lines
}

/// A reading counts registers from the unit byte, wherever the framing or a tunnel puts that.
fn bytes_of(reading: &Reading, frame: &Frame) -> Option<Span> {
    if let Place::Status(_) = reading.place {
        return status_byte(frame);
    }
    let span = Some(reading.extent()).filter(|span| !span.is_empty())?;
    let span = frame.modbus().map_or(span, |adu| adu.wire(span));
    Some(Span::at(span.start + frame.tunnel.as_ref().map_or(0, |(_, at)| *at), span.len()))
}

/// A header ends in the status and the two bytes of the configuration. An alarm reply has the status alone.
fn status_byte(frame: &Frame) -> Option<Span> {
    let application = frame.application()?;
    match application.content {
        Content::Alarm(Some(_)) => Some(Span::at(application.payload.start, 1)),
        _ => Some(Span::at(frame.header()?.span.end.checked_sub(3)?, 1)),
    }
}

fn record_of(reading: &Reading) -> Option<usize> {
    if let Place::Record(index) = reading.place { Some(index) } else { None }
}

fn record_lines(
    record: &Record,
    readings: Vec<&Reading>,
    readout: &[&Record],
    notation: Notation,
) -> Vec<Line> {
    if readings.is_empty() {
        // Such a date already stands beside the values that it dates.
        return if only_dates_others(record, readout) {
            Vec::new()
        } else {
            vec![Line::of_record(record, readout, notation)]
        };
    }
    // With no date to it, a storage number that a profile names may as well be a phase.
    let Some(date) = record.stored_on(readout.iter().copied()) else {
        return readings.into_iter().map(|reading| Line::of_reading(reading, notation)).collect();
    };
    let dated = |reading| Line {
        when: record.when(Some(date), notation),
        storage: record.storage,
        date: Some(date),
        ..Line::of_reading(reading, notation)
    };
    readings.into_iter().map(dated).collect()
}

fn element_lines(record: &Record, readout: &[Record], frame: usize, notation: Notation) -> Vec<Line> {
    let elements = record.elements(readout);
    let line = |(number, element): (u64, &Element)| {
        let name = record.element_name() + if element.is_difference { ", change" } else { "" };
        Line {
            when: element
                .date
                .map_or_else(|| format!("value {number} of a series"), |date| notation.brief_time(date)),
            storage: record.storage + number,
            date: element.date,
            place: Some((frame, element.span)),
            is_in_sequence: element.date.is_none(),
            ..Line::new(name, &element.value, element.value.friendly_in(element.unit, notation))
        }
    };
    (1..).zip(&elements).map(line).collect()
}

fn only_dates_others(record: &Record, readout: &[&Record]) -> bool {
    let is_dated_by_it = |other: &&Record| {
        other.storage == record.storage
            && other.time_point().is_none()
            && other.stored_on(readout.iter().copied()) == record.time_point()
    };
    record.storage != 0 && record.time_point().is_some() && readout.iter().any(is_dated_by_it)
}
