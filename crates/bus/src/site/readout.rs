//! A meter's telegrams as they came, and the one way in which they become a model, a reading and alarms.

use super::serde_text;
use meterscope_codec::{
    Conversation, DateTime, Frame, Lock, MeterValue, Options, Overview, ProblemCode, Protocol, ReadTime,
    capture::Entry, discover::ProfileConfidence, profile::Library,
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A meter's last readout. It has every record that the meter sent, its due-date values among them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Readout {
    #[serde(with = "serde_text::plain")]
    pub(super) time: DateTime,
    /// On a wire each request, followed by its reply. Encrypted telegrams stay encrypted.
    #[serde(with = "serde_text::frames")]
    pub(super) frames: Arc<[Entry]>,
    /// When each frame came, for a port that pushes some values more often than others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) arrivals: Vec<Arrival>,
    /// The user's own profile by which the meter was recognised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) detected: Option<String>,
    /// The profile that was picked by hand when it was last decoded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) profile: Option<String>,
    /// Later telegrams or some registers are missing.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_incomplete: bool,
    /// The row's reading is from this readout, and not from an earlier one.
    pub(super) gave_reading: bool,
}

/// When one frame came, in local time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Arrival(#[serde(with = "serde_text::plain")] DateTime);

/// Why a reply gives no reading.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum NoReading {
    Damaged,
    /// It is encrypted, and was not decrypted.
    Locked(Lock),
    /// A key fits, but may be a wrong one.
    UnprovenKey,
    /// With the value that speaks against the profile.
    Implausible(String),
    /// It is a compact telegram, and no full one has shown its layout yet.
    AwaitsFullTelegram,
    /// The meter's usual reading is marked as invalid, or is in a part that did not come.
    MainValueMissing,
    NoProfile,
    NoMainReading,
}

impl NoReading {
    pub fn sentence(&self) -> String {
        match self {
            Self::Damaged => "The reply was damaged.".into(),
            Self::Locked(Lock::KeyMissing) => "Key missing".into(),
            Self::Locked(Lock::KeyWrong) => "Wrong key".into(),
            Self::Locked(_) => "Cannot be decrypted".into(),
            Self::UnprovenKey => "Key unproven".into(),
            Self::Implausible(value) => format!("{value} is not plausible."),
            Self::AwaitsFullTelegram => "Waiting for a full telegram".into(),
            Self::MainValueMissing => "The meter gave no valid value for its main reading.".into(),
            Self::NoProfile => "No device profile fits its replies.".into(),
            Self::NoMainReading => "Its reply has no main reading.".into(),
        }
    }
}

/// What a reply means. The overview has a headline only where that may be taken as the meter's reading.
#[derive(Clone, Debug, Default)]
pub(super) struct DecodedReply {
    pub overview: Option<Overview>,
    pub no_reading: Option<NoReading>,
    /// It has records or registers, and is more than a refusal or a status.
    pub has_values: bool,
    /// When the main reading came, if that was before the readout's own time.
    pub main_time: Option<DateTime>,
}

impl DecodedReply {
    pub fn of(overview: Option<Overview>) -> Self {
        let reason = match &overview {
            Some(overview) => why_no_reading(overview),
            None => Some(NoReading::NoProfile),
        };
        let decoded = Self { overview, no_reading: None, has_values: false, main_time: None };
        match reason {
            Some(reason) => decoded.without_reading(reason),
            None => decoded,
        }
    }

    fn without_reading(mut self, reason: NoReading) -> Self {
        if let Some(overview) = &mut self.overview {
            overview.headline = None;
            overview.due = None;
            // The values of a profile that does not fit are no ground for doubts about the meter.
            if matches!(reason, NoReading::Implausible(_)) {
                overview.checks.clear();
            }
            // Under a wrong key the alarms are random bytes too.
            if overview.is_unproven {
                overview.alarms.clear();
            }
        }
        Self { no_reading: Some(reason), ..self }
    }

    /// It is encrypted, and no key is known to open it.
    pub fn is_locked(&self) -> bool {
        matches!(self.no_reading, Some(NoReading::Locked(_) | NoReading::UnprovenKey))
    }

    fn main_name(&self) -> Option<&str> {
        Some(&self.overview.as_ref()?.headline.as_ref()?.name)
    }
}

/// None if the headline of `overview` may be taken as the meter's reading.
fn why_no_reading(overview: &Overview) -> Option<NoReading> {
    if !overview.intact {
        Some(NoReading::Damaged)
    } else if overview.is_unproven {
        Some(NoReading::UnprovenKey)
    } else if overview.is_stand_in {
        Some(NoReading::MainValueMissing)
    } else if overview.headline.is_some() {
        None
    } else {
        Some(overview.lock.map_or(NoReading::NoMainReading, NoReading::Locked))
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
        for entry in self.frames.iter() {
            conversation.push(entry.clone());
        }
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
    fn current_frames(&self, conversation: &Conversation) -> Vec<Frame> {
        let first = if self.is_radio() { conversation.len().saturating_sub(1) } else { 0 };
        (first..conversation.len()).filter_map(|index| conversation.frame(index)).collect()
    }

    /// Every value in it. Empty if none can be trusted, for lack of a key or of a profile that fits.
    pub(super) fn values(&self, options: &Options) -> Vec<MeterValue> {
        let conversation = self.conversation(options);
        let frames = self.current_frames(&conversation);
        let is_implausible = profile_fit(&conversation).doubt.is_some();
        if is_implausible || frames.iter().any(Frame::is_unproven) {
            return Vec::new();
        }
        MeterValue::all(&frames)
    }

    /// The last of a port's pushes has just come. The others keep the times that they have in `earlier`.
    pub(super) fn set_arrival_times(&mut self, earlier: Option<&Self>) {
        let Some((last, others)) = self.frames.split_last() else { return };
        if !last.is_push() {
            return;
        }
        let now = Arrival(self.time);
        let arrival_of = |entry: &Entry| {
            let earlier = earlier?;
            let index = earlier.frames.iter().position(|known| known.bytes == entry.bytes)?;
            earlier.arrivals.get(index).copied()
        };
        self.arrivals = others.iter().map(|entry| arrival_of(entry).unwrap_or(now)).chain([now]).collect();
    }

    /// When the last push came that has the main reading. None for a readout that is not made of pushes.
    fn time_of_main(&self, frames: &[Frame], overview: &Overview) -> Option<DateTime> {
        let has_main = |frame: &Frame| frame.overview().is_some_and(|own| own.headline == overview.headline);
        let (_, Arrival(time)) = frames.iter().zip(&self.arrivals).rfind(|(frame, _)| has_main(frame))?;
        Some(*time)
    }

    /// Whether the profile by which it was last decoded is not in `library` any more.
    pub(super) fn has_lost_profile(&self, library: &Library) -> bool {
        let applied = self.profile.as_deref().or(self.detected.as_deref());
        applied.is_some_and(|id| id != Options::NO_PROFILE && library.get(id).is_none())
    }

    /// `usual_reading` is the stored name of the reading that the meter gave before. If that is invalid or missing
    /// now, no other value may stand in for it.
    pub(super) fn decode_reply(&self, options: &Options, usual_reading: Option<&str>) -> DecodedReply {
        let conversation = self.conversation(options);
        let frames = self.current_frames(&conversation);
        let profile_fit = profile_fit(&conversation);
        let mut overview = Overview::read_at(&frames, Some(ReadTime::Local(self.time)));
        if let Some(overview) = &mut overview {
            profile_fit.qualify(overview);
        }
        let decoded = DecodedReply {
            has_values: frames.iter().any(has_values),
            main_time: overview.as_ref().and_then(|overview| self.time_of_main(&frames, overview)),
            ..DecodedReply::of(overview)
        };

        if let Some(value) = profile_fit.doubt {
            return decoded.without_reading(NoReading::Implausible(value));
        }
        if frames.iter().any(awaits_full_telegram) {
            return decoded.without_reading(NoReading::AwaitsFullTelegram);
        }
        if let Some(usual) = usual_reading
            && decoded.main_name() != Some(usual)
            && (self.is_incomplete || frames.iter().any(|frame| has_invalid(frame, usual)))
        {
            return decoded.without_reading(NoReading::MainValueMissing);
        }
        decoded
    }
}

fn profile_fit(conversation: &Conversation) -> ProfileConfidence {
    let last_frame = conversation.len().saturating_sub(1);
    ProfileConfidence::of(conversation, last_frame).unwrap_or_default()
}

fn has_values(frame: &Frame) -> bool {
    !frame.records().is_empty() || !frame.readings().is_empty() || frame.modbus().is_some()
}

fn awaits_full_telegram(frame: &Frame) -> bool {
    frame.problems().iter().any(|problem| problem.is(ProblemCode::NoFullFrame))
}

/// Whether `frame` has the record or register with this stored name, but no number in it.
///
/// The names of records and readings are the stable ones of the API and of stored sites, not labels. A translation
/// must go on top of them.
fn has_invalid(frame: &Frame, name: &str) -> bool {
    let in_records =
        frame.records().iter().any(|record| record.value.number().is_none() && record.full_name() == name);
    in_records || frame.readings().iter().any(|named| named.value.number().is_none() && named.name == name)
}
