//! The order in which things happened to a site, in any tab.

use meterscope_codec::DateTime;
use serde::{Deserialize, Serialize};

/// When an event happens, and in which tab.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    /// On the user's clock, for people.
    pub local: DateTime,
    /// Since 1970, UTC.
    pub unix_millis: u64,
    /// Any number that other tabs do not have.
    pub tab: u32,
}

/// Milliseconds, a count within them, and the tab. It rises with each event, even if the clock is set back.
/// What formats 1 and 2 hold has the default stamp, which is before all others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Stamp(u64, u32, u32);

impl Stamp {
    /// The stamp of an event at `now` that follows this one.
    pub(super) fn next(self, now: Moment) -> Self {
        let Self(millis, count, _tab) = self;
        if now.unix_millis > millis {
            return Self(now.unix_millis, 0, now.tab);
        }
        Self(millis, count.saturating_add(1), now.tab)
    }

    /// The stamp of the next row that the same event adds.
    pub(super) fn following(self) -> Self {
        let Self(millis, count, tab) = self;
        Self(millis, count.saturating_add(1), tab)
    }

    pub(crate) fn is_unset(&self) -> bool {
        *self == Self::default()
    }
}

impl Moment {
    /// Whole seconds since 1970, UTC.
    pub(crate) fn unix_seconds(self) -> u32 {
        u32::try_from(self.unix_millis / 1000).unwrap_or(u32::MAX)
    }
}

/// When each part of a row last changed. Of two tabs' changes to one part, the later counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Stamps {
    /// The row was added. This also gives the order of the rows.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub listed: Stamp,
    /// Whether it is expected, its plan, or its replacement changed.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub planned: Stamp,
    /// Its place changed.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub labelled: Stamp,
    /// The profile that is picked by hand changed.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub picked: Stamp,
    /// Its start reading or its final reading was entered.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub entered: Stamp,
    /// The meter last answered.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub seen: Stamp,
    /// The latest attempt to read it, good or bad.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub tried: Stamp,
    /// Its readout came.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub readout: Stamp,
    /// Of the readout that gave the reading, which may be an earlier one.
    #[serde(skip_serializing_if = "Stamp::is_unset")]
    pub reading: Stamp,
}
