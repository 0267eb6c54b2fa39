//! The fixed texts of an exported meter list, in CSV and xlsx.
//!
//! They are a stored format: the files that users have saved hold them, and opening a file looks for them. So they
//! are kept apart from the words on screen, and are never reworded or translated.

use super::state::State;
use meterscope_codec::CheckCode;

/// The headings of formats 2 and 3.
pub(super) mod column {
    pub const ID: &str = "ID";
    pub const PLACE: &str = "Place";
    pub const MODEL: &str = "Model";
    pub const PROTOCOL: &str = "Protocol";
    pub const PRIMARY_ADDRESS: &str = "Primary address";
    pub const SECONDARY_ADDRESS: &str = "Secondary address";
    pub const MODBUS_UNIT: &str = "Modbus unit";
    pub const LINE: &str = "Line";
    pub const EXPECTED: &str = "Expected";
    pub const STATE: &str = "State";
    pub const QUANTITY: &str = "Quantity";
    pub const READING: &str = "Reading";
    pub const UNIT: &str = "Unit";
    pub const READ_AT: &str = "Read at";
    pub const ALARMS: &str = "Alarms";
    pub const PLANNED_ADDRESS: &str = "Planned address";
    pub const SERIAL_NUMBER: &str = "Serial number";
    pub const SOURCE: &str = "Source";
    pub const CHECKS: &str = "Our checks";
    pub const DUE_DATE: &str = "Due date";
    pub const DUE_READING: &str = "At due date";
    pub const FLOW_TEMPERATURE: &str = "Flow temperature (°C)";
    pub const RETURN_TEMPERATURE: &str = "Return temperature (°C)";
    pub const REPLACED_BY: &str = "Replaced by";
    // These four are written like `EXACT_READING`, with the name of their counter at the end.
    pub const EXACT_START_READING: &str = "exact start reading";
    pub const EXACT_FINAL_READING: &str = "exact final reading";
    pub const EXACT_EARLIER_DUE_READING: &str = "exact earlier due reading";
    pub const EXACT_DUE_READING: &str = "exact due reading";
    /// Under it stand the exact reading in its base unit and its time, as one text, which a spreadsheet saves
    /// again unchanged.
    pub const EXACT_READING: &str = "reading (meterscope site 3)";
}

/// The headings and words of format 1.
pub(super) mod v1 {
    pub const ID: &str = "id";
    pub const LABEL: &str = "label";
    pub const PRIMARY: &str = "primary";
    pub const SECONDARY: &str = "secondary";
    pub const MANUFACTURER: &str = "manufacturer";
    pub const MEDIUM: &str = "medium";
    pub const BAUD: &str = "baud";
    pub const STATE: &str = "state";
    pub const READING: &str = "reading (meterscope site 1)";

    pub const MISSING: &str = "missing";
    pub const UNRESOLVED: &str = "unresolved";
    pub const FOUND: &str = "found";
    pub const FOUND_AND_EXPECTED: &str = "found, expected";
    /// The part of [`FOUND_AND_EXPECTED`] that a reader looks for.
    pub const EXPECTED: &str = "expected";
    /// In place of a reading.
    pub const NOT_READ: &str = "not read";
}

/// A workbook's sheet of facts about the site, each a name and a value. A report takes these names from its
/// catalogue, so each constant has all that a catalogue has ever called the thing.
pub(super) mod summary {
    pub const SHEET: &[&str] = &["Summary", "Übersicht"];
    pub const SITE: &[&str] = &["Site", "Liegenschaft"];
    pub const TECHNICIAN: &[&str] = &["Technician", "Techniker"];
    /// Only format 2 needs it, which was always English.
    pub const WARNING: &[&str] = &["Warning"];
}

/// The last heading of every format begins so, and goes on with the version.
pub(super) const VERSION_MARK: &str = "reading (meterscope site ";

/// In the column [`column::EXPECTED`].
pub(super) const YES: &str = "yes";
pub(super) const NO: &str = "no";

/// In the column [`column::SOURCE`], for each row that is or may be simulated.
pub(super) const FROM_DEMO: &str = "demo bus (simulated)";
pub(super) const MAYBE_FROM_DEMO: &str = "may be from the demo bus";

pub(super) const STATE_SEPARATOR: &str = ", ";
pub(super) const ALARM_SEPARATOR: &str = "; ";
/// Between the reading and its time, in the column [`column::EXACT_READING`].
pub(super) const TIME_SEPARATOR: &str = " at ";
/// Before the name of the counter, in the other columns of exact readings.
pub(super) const NAME_SEPARATOR: &str = " of ";

/// How a check is written in the column [`column::CHECKS`].
pub(super) fn check_words(code: CheckCode) -> &'static str {
    match code {
        CheckCode::SensorsSwapped => "sensors swapped?",
        CheckCode::ReverseFlow => "fitted backwards?",
        CheckCode::NoFlow => "flow sensor stuck?",
        CheckCode::ClockOff => "clock wrong?",
        CheckCode::NoDueDate => "no due date set?",
        CheckCode::PhaseMissing => "phase missing?",
        CheckCode::PhaseReversed => "phase reversed?",
        other => other.id(),
    }
}

/// How `state` is written in the column [`column::STATE`].
pub(super) fn state_word(state: State) -> &'static str {
    match state {
        State::Missing => "not found",
        State::Unexpected => "not expected",
        State::NotRead => "not read",
        State::SharedAddress => "shared address",
        State::Unresolved => "unresolved",
        State::KeyMissing => "key missing",
        State::NotReadYet => "from an earlier visit",
        State::Incomplete => "incomplete readout",
        State::SharedId => "same ID as another meter",
        State::Replaced => "replaced",
    }
}

/// A secondary address with a dot after the ID and at its end. The dots keep Excel from reading its sixteen digits
/// as a number and rounding it.
pub(super) fn dotted_secondary(digits: &str) -> String {
    const ID_DIGITS: usize = 8;

    match digits.split_at_checked(ID_DIGITS) {
        Some((id, rest)) => format!("{id}.{rest}."),
        None => String::new(),
    }
}
