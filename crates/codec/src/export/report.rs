//! The structure that the JavaScript API returns and the JSON export holds.
//!
//! `package/index.d.ts` says what each key means.

use super::values::{ReadingReport, RecordReport};
use crate::{
    Check, Conversation, Direction, Field, Frame, Notation, Problem, ReadTime,
    capture::own::{Failure, View, mark_id},
    hex,
    mbus::transport::Content,
    verdict::Verdict,
};
use serde::Serialize;

/// The version of the stored format.
const FORMAT_VERSION: u32 = 1;

/// All frames of a capture, decoded, for serialising. Its shape is documented with the JavaScript API.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    format: u32,
    #[serde(skip_serializing_if = "String::is_empty")]
    note: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    own_profile: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    more_profiles: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Failure>,
    pub(super) frames: Vec<FrameReport>,
    problems: Vec<Problem>,
    /// It must follow `frames`, since its causes have a key of that name too: see [`JsonEnvelope`].
    verdict: Verdict,
}

/// One of a [`Report`]'s frames.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FrameReport {
    protocol: &'static str,
    hex: String,
    direction: Option<Direction>,
    valid: bool,
    summary: String,
    time: Option<String>,
    mark: Option<&'static str>,
    cut: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    rejected: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    connection: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    placement: Option<String>,
    reply_to: Option<usize>,
    problems: Vec<Problem>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meter: Option<MeterReport>,
    pub(super) records: Vec<RecordReport>,
    manufacturer_data: Option<String>,
    more_records: bool,
    profile: Option<String>,
    headline: Option<HeadlineReport>,
    alarms: Vec<String>,
    checks: Vec<Check>,
    pub(super) readings: Vec<ReadingReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<Vec<Field>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plain: Option<PlainReport>,
}

#[derive(Serialize)]
struct MeterReport {
    id: String,
    manufacturer: Option<String>,
    version: Option<u8>,
    medium: u8,
}

/// The main reading.
#[derive(Serialize)]
struct HeadlineReport {
    name: String,
    value: String,
    unit: String,
}

/// The message without its CRCs, decrypted or expanded.
#[derive(Serialize)]
struct PlainReport {
    hex: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<Vec<Field>>,
}

impl Report {
    /// With every frame and its field trees.
    pub fn of(conversation: &Conversation) -> Self {
        Self::of_first(conversation, usize::MAX, true)
    }

    /// With the first `count` frames only, for a caller that takes the others from [`FrameReport::of`].
    pub fn of_first(conversation: &Conversation, count: usize, with_fields: bool) -> Self {
        let indices = 0..conversation.len().min(count);
        let frames = indices.filter_map(|index| FrameReport::of(conversation, index, with_fields));
        Self {
            format: FORMAT_VERSION,
            note: String::new(),
            profile: None,
            own_profile: None,
            more_profiles: Vec::new(),
            verdict: Verdict::of(conversation),
            failure: None,
            frames: frames.collect(),
            problems: conversation.problems().into(),
        }
    }
}

impl FrameReport {
    /// None if there is no frame at `index`. The field trees are most of the work, and are made only `with_fields`.
    pub fn of(conversation: &Conversation, index: usize, with_fields: bool) -> Option<Self> {
        let frame = conversation.frame(index)?;
        Self::of_decoded(conversation, index, &frame, with_fields)
    }

    /// As [`Self::of`], for a caller that has already decoded the `frame` at `index`.
    pub(crate) fn of_decoded(
        conversation: &Conversation,
        index: usize,
        frame: &Frame,
        with_fields: bool,
    ) -> Option<Self> {
        let entry = conversation.entries().get(index)?;
        let thread = conversation.thread(index)?;
        let records = frame.records();

        let sources = if with_fields { frame.sources() } else { Vec::new() };
        let mut trees = sources.into_iter().map(|source| source.fields);
        let captured_fields = trees.next();
        let plain_fields = trees.next();

        let (gist, checks) = frame.gist_and_checks(ReadTime::of_entry(entry));
        let summary = frame.summary_with(&gist, Notation::PLAIN);
        let headline = match gist.headline {
            // A script takes this number without a look at the problems, so an unproven key gives none.
            Some(main) if !frame.is_unproven() => {
                Some(HeadlineReport { name: main.name, value: main.value.shortest(), unit: main.unit })
            }
            _ => None,
        };

        Some(Self {
            protocol: frame.protocol().id(),
            hex: entry.compact_hex(),
            direction: frame.direction(),
            valid: frame.is_valid(),
            summary,
            time: entry.time.clone(),
            mark: entry.mark.map(mark_id),
            cut: entry.cut,
            rejected: entry.rejected,
            connection: entry.connection,
            placement: entry.placement.map(|placement| placement.to_string()),
            reply_to: thread.reply_to,
            problems: frame.problems(),
            meter: MeterReport::of(frame),
            records: records.iter().map(|record| RecordReport::of(record, records)).collect(),
            manufacturer_data: frame.manufacturer_data().map(hex::compact),
            more_records: frame.telegram().is_some_and(|telegram| telegram.more_follows()),
            profile: frame.profile().map(Into::into),
            headline,
            alarms: gist.alarms,
            checks,
            readings: frame.readings().iter().map(ReadingReport::of).collect(),
            fields: captured_fields,
            plain: frame
                .plain()
                .map(|plain| PlainReport { hex: frame.message_mask().compact(plain), fields: plain_fields }),
        })
    }

    /// Empties the field trees, and gives them: the frame's, then that of its plain message.
    pub fn take_fields(&mut self) -> [Option<Vec<Field>>; 2] {
        let captured_fields = self.fields.as_mut();
        let plain_fields = self.plain.as_mut().and_then(|plain| plain.fields.as_mut());
        [captured_fields.map(std::mem::take), plain_fields.map(std::mem::take)]
    }

    /// Makes `replyTo` count from the start of a stream, in which `earlier_frames` came before the conversation's first.
    pub(crate) fn offset_reply_to(&mut self, earlier_frames: usize) {
        if let Some(index) = &mut self.reply_to {
            *index += earlier_frames;
        }
    }
}

impl MeterReport {
    fn of(frame: &Frame) -> Option<Self> {
        let meter = frame.identity()?;
        // The fixed data structure has no version.
        let is_fixed = matches!(frame.application()?.content, Content::Fixed(_));
        Some(Self {
            id: meter.id_text(),
            manufacturer: meter.manufacturer_letters(),
            version: if is_fixed { None } else { Some(meter.version) },
            medium: meter.medium,
        })
    }
}

/// The text of a JSON export around its frames, which are written one at a time.
#[derive(Default)]
pub(super) struct JsonEnvelope {
    pub before_frames: String,
    pub after_frames: String,
}

impl JsonEnvelope {
    pub fn of(conversation: &Conversation, view: &View) -> Option<Self> {
        // A note cannot hold this by chance, because JSON escapes the quotes in a string.
        const FRAMES_START: &str = "\"frames\":[";

        let View { note, profile, own_profile, more_profiles, failure, .. } = view.clone();
        let without_frames = Report {
            format: FORMAT_VERSION,
            note,
            profile,
            own_profile,
            more_profiles,
            verdict: Verdict::of(conversation),
            failure,
            frames: Vec::new(),
            problems: conversation.problems().into(),
        };
        let text = serde_json::to_string(&without_frames).ok()?;
        let (before, after) = text.split_once(FRAMES_START)?;
        Some(Self { before_frames: format!("{before}{FRAMES_START}"), after_frames: after.into() })
    }
}
