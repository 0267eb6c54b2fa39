//! A meter's telegrams as they came, and the one way in which they become a model, a reading and alarms.

use super::text;
use meterscope_codec::{
    Conversation, DateTime, Frame, Lock, Options, Overview, Protocol, capture::Entry, discover::Standing,
    mbus::Record,
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A meter's last readout. It has every record that the meter sent, its due-date values among them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Readout {
    #[serde(with = "text::plain")]
    pub(super) time: DateTime,
    /// On a wire each request, followed by its reply. Encrypted telegrams stay encrypted.
    #[serde(with = "text::frames")]
    pub(super) frames: Arc<[Entry]>,
    /// The profile that was picked by hand when it was last decoded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) profile: Option<String>,
    /// Later telegrams or some registers are missing.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_incomplete: bool,
    /// The row's reading is from this readout, and not from an earlier one.
    pub(super) gave_reading: bool,
}

/// Why a reply gives no reading.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Lack {
    Damaged,
    Locked(Lock),
    /// With the value that speaks against the profile.
    Implausible(String),
    AwaitsFullTelegram,
    /// The meter's usual reading is marked as invalid, or is in a part that did not come.
    MainValueMissing,
    NoProfile,
    NoMainReading,
}

impl Lack {
    pub fn sentence(&self) -> String {
        match self {
            Self::Damaged => "The reply was damaged.".into(),
            Self::Locked(Lock::KeyMissing) => "Key missing".into(),
            Self::Locked(Lock::KeyWrong) => "Wrong key".into(),
            Self::Locked(_) => "Cannot be decrypted".into(),
            Self::Implausible(value) => format!("{value} is not plausible."),
            Self::AwaitsFullTelegram => "Waiting for a full telegram".into(),
            Self::MainValueMissing => "The meter gave no valid value for its main reading.".into(),
            Self::NoProfile => "No profile reads its replies.".into(),
            Self::NoMainReading => "Its reply has no main reading.".into(),
        }
    }
}

/// What a reply means. The overview has a headline only where that may be taken as the meter's reading.
#[derive(Clone, Debug, Default)]
pub(super) struct Meaning {
    pub overview: Option<Overview>,
    pub lack: Option<Lack>,
    /// It has records or registers, and is more than a refusal or a status.
    pub has_values: bool,
}

impl Meaning {
    pub fn of(overview: Option<Overview>) -> Self {
        let lack = match &overview {
            None => Some(Lack::NoProfile),
            Some(Overview { intact: false, .. }) => Some(Lack::Damaged),
            Some(Overview { headline: Some(_), .. }) => None,
            Some(Overview { lock: Some(lock), .. }) => Some(Lack::Locked(*lock)),
            Some(_) => Some(Lack::NoMainReading),
        };
        let meaning = Self { overview, lack: None, has_values: false };
        match lack {
            Some(lack) => meaning.lacking(lack),
            None => meaning,
        }
    }

    fn lacking(mut self, lack: Lack) -> Self {
        if let Some(overview) = &mut self.overview {
            overview.headline = None;
        }
        Self { lack: Some(lack), ..self }
    }

    pub fn is_locked(&self) -> bool {
        matches!(self.lack, Some(Lack::Locked(_)))
    }

    pub fn main_name(&self) -> Option<&str> {
        Some(&self.overview.as_ref()?.headline.as_ref()?.name)
    }
}

impl Readout {
    /// When it was read, in local time.
    pub fn time(&self) -> DateTime {
        self.time
    }

    /// Its frames. `options` give the keys and the profiles.
    pub fn conversation(&self, options: &Options) -> Conversation {
        let mut options = options.clone();
        options.protocol = None;
        options.profile.clone_from(&self.profile);
        let mut conversation = Conversation::new(options);
        self.frames.iter().for_each(|entry| conversation.push(entry.clone()));
        conversation
    }

    pub(crate) fn is_whole(&self) -> bool {
        !self.is_incomplete
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.frames
    }

    pub(super) fn is_radio(&self) -> bool {
        self.frames.last().is_some_and(|entry| entry.protocol == Protocol::Wmbus)
    }

    /// The frames that say something of the meter now. A radio telegram only needs those before it to be understood.
    pub(crate) fn decoded(&self, conversation: &Conversation) -> Vec<Frame> {
        let first = if self.is_radio() { conversation.len().saturating_sub(1) } else { 0 };
        (first..conversation.len()).filter_map(|index| conversation.frame(index)).collect()
    }

    /// `usual` names the reading that the meter gave before: no other value may stand in for that.
    pub(super) fn meaning(&self, options: &Options, usual: Option<&str>) -> Meaning {
        let conversation = self.conversation(options);
        let frames = self.decoded(&conversation);
        let standing = Standing::of(&conversation, conversation.len().saturating_sub(1)).unwrap_or_default();
        let mut overview = Overview::of(&frames);
        if let Some(overview) = &mut overview {
            standing.qualify(overview);
        }
        let meaning = Meaning { has_values: frames.iter().any(has_values), ..Meaning::of(overview) };
        if let Some(value) = standing.doubt {
            return meaning.lacking(Lack::Implausible(value));
        }
        if frames.iter().any(awaits_full_telegram) {
            return meaning.lacking(Lack::AwaitsFullTelegram);
        }
        if frames.iter().any(|frame| meaning.main_name().is_some_and(|main| stands_in(frame, main))) {
            return meaning.lacking(Lack::MainValueMissing);
        }
        let Some(usual) = usual.filter(|usual| meaning.main_name() != Some(usual)) else { return meaning };
        if self.is_incomplete || frames.iter().any(|frame| has_invalid(frame, usual)) {
            return meaning.lacking(Lack::MainValueMissing);
        }
        meaning
    }
}

fn has_values(frame: &Frame) -> bool {
    !frame.records().is_empty() || !frame.readings().is_empty() || frame.modbus().is_some()
}

fn awaits_full_telegram(frame: &Frame) -> bool {
    frame.problems().iter().any(|problem| problem.code == "no-full-frame")
}

/// Whether `main` is only a stored value, taken because the present one is marked as invalid.
fn stands_in(frame: &Frame, main: &str) -> bool {
    let is_of_main =
        |record: &&Record| record.storage == 0 && main.split(", ").next() == Some(&record.name());
    let present: Vec<&Record> = frame.records().iter().filter(is_of_main).collect();
    !present.is_empty() && present.iter().all(|record| record.value.number().is_none())
}

fn has_invalid(frame: &Frame, name: &str) -> bool {
    let in_records =
        frame.records().iter().any(|record| record.value.number().is_none() && record.full_name() == name);
    in_records || frame.readings().iter().any(|named| named.value.number().is_none() && named.name == name)
}
