//! A value as a device's profile or its OBIS code names it.

use crate::{Decimal, FlowDirection, Notation, Phase, Quantity, Span, Value};

/// A value as the device's profile or its OBIS code names it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// For people; a profile's other keys also refer to a reading by it. To find what a reading measures, use `quantity`.
    pub name: String,
    /// What it measures. None for a setting or a state that has no term among the quantities.
    pub quantity: Option<Quantity>,
    /// None where it is not of one phase, and not stated to be the total.
    pub phase: Option<Phase>,
    /// None where it does not count one direction alone, or that is not known.
    pub direction: Option<FlowDirection>,
    /// In `unit`.
    pub value: Value,
    /// As the profile gives it, so it may have a prefix. Empty for what is no number.
    pub unit: String,
    /// What must be known to trust the value; usually empty.
    pub note: String,
    /// Where it stands on the meter's card.
    pub prominence: Prominence,
    /// What it says is wrong, in words. None where the profile leaves that to the standard.
    pub alarms: Option<Vec<String>>,
    /// What it was made from.
    pub place: Place,
    /// Its record or field in the frame's plain message, or its registers counted from the Modbus unit byte.
    /// Empty for the status byte and for a sum.
    pub span: Span,
    /// The number behind a label, on which other readings may depend.
    pub(crate) number: Option<Decimal>,
    /// It is an ID, a serial number or a password.
    pub(crate) identifies: bool,
    /// It is the due date, or what the main reading stood at then.
    pub(crate) is_of_due_date: bool,
    pub(crate) role: Role,
}

/// Whether the profile wants a reading as the main one, whatever its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// With its place among the profile's choices.
    Main(usize),
    Other,
    /// No profile names a main reading.
    Undecided,
}

/// Where a reading stands on the meter's card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prominence {
    /// The main reading: at most one of a frame, and one with a value. Among several frames, the lowest rank leads.
    Main(usize),
    /// Beside the main reading, in the order of the ranks.
    Live(usize),
    /// Only in the table of all values.
    Plain,
}

impl Prominence {
    pub(crate) fn live_rank(self) -> Option<usize> {
        if let Self::Live(rank) = self { Some(rank) } else { None }
    }

    pub(crate) fn main_rank(self) -> Option<usize> {
        if let Self::Main(rank) = self { Some(rank) } else { None }
    }
}

/// What a reading was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The index in the frame's records.
    Record(usize),
    /// These bits of the header's status byte.
    Status(u8),
    /// Other readings, which lie in these bytes of the plain message. It is their sum.
    Sum(Span),
    /// Registers, or a maker's own layout.
    Other,
}

impl Reading {
    /// Its own bytes, or those of a sum's parts.
    pub(crate) fn extent(&self) -> Span {
        if let Place::Sum(parts) = self.place { parts } else { self.span }
    }

    /// The name without the word for its phase: "Power L1" gives "Power", and "Total power" gives "power".
    pub(crate) fn name_without_phase(&self) -> String {
        let Some(phase) = self.phase else { return self.name.clone() };
        let is_its_phase =
            |word: &str| Phase::from_id(word) == Some(phase) || word.eq_ignore_ascii_case(phase.id());
        let (head, tail) = self.name.split_at(self.name.find(',').unwrap_or(self.name.len()));
        // A drafted profile names its rules as the standard names the records.
        let head = match head.strip_suffix(')').and_then(|head| head.rsplit_once(" (phase ")) {
            Some((before, word)) if is_its_phase(word) => before,
            _ => head,
        };
        let words: Vec<&str> = head.split(' ').filter(|word| !is_its_phase(word)).collect();
        words.join(" ") + tail
    }

    /// A version or a serial number is written alike everywhere, even if it has a point.
    pub(crate) fn own_notation(&self, notation: Notation) -> Notation {
        use Quantity::{FirmwareVersion, HardwareVersion, ModelOrVersion, SoftwareVersion};
        let is_version = matches!(
            self.quantity,
            Some(ModelOrVersion | HardwareVersion | FirmwareVersion | SoftwareVersion)
        );
        if is_version || self.identifies { Notation::PLAIN } else { notation }
    }

    /// The value with its unit.
    #[doc(hidden)]
    pub fn text(&self, notation: Notation) -> String {
        self.value.friendly_text_in(&self.unit, self.own_notation(notation))
    }

    /// "Voltage L1 230.1 V"
    pub(crate) fn phrase(&self, notation: Notation) -> String {
        format!("{} {}", self.name, self.text(notation))
    }

    pub(crate) fn add_note(&mut self, note: &str) {
        self.note = if self.note.is_empty() { note.into() } else { format!("{}; {note}", self.note) };
    }
}
