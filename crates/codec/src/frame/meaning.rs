//! What a profile has to say of a frame. Values are worded only when they are shown.

use crate::{Notation, Value, reading::Reading};

/// Further readings or registers are only counted.
const MOST_LISTED: usize = 3;

/// A frame's content in its profile's words.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    /// A command, or the names of registers.
    Words(String),
    /// The frame's first reading.
    FirstReading,
    /// The frame's first few readings, after "read" or "write" in a request.
    Readings { verb: Option<&'static str> },
}

impl Meaning {
    /// None where it is about `readings`, and none of them has a value.
    pub fn text(&self, readings: &[Reading], notation: Notation) -> Option<String> {
        match self {
            Self::Words(words) => Some(words.clone()),
            Self::FirstReading => Some(readings.first()?.phrase(notation)),
            Self::Readings { verb } => {
                let with_value = readings.iter().filter(|reading| reading.value != Value::None);
                let list = listed(with_value.map(|reading| reading.phrase(notation)))?;
                Some(match verb {
                    Some(verb) => format!("{verb} {list}"),
                    None => list,
                })
            }
        }
    }
}

/// Such as "A, B, C and 2 more". None for no items.
pub(crate) fn listed(mut items: impl Iterator<Item = String>) -> Option<String> {
    let first: Vec<String> = items.by_ref().take(MOST_LISTED).collect();
    if first.is_empty() {
        return None;
    }
    let first = first.join(", ");
    let more = items.count();
    Some(if more > 0 { format!("{first} and {more} more") } else { first })
}
