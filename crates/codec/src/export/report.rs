//! The structure that the JavaScript API returns and the JSON export holds.

use crate::{
    Conversation, Decimal, Direction, Field, Frame, Problem, Record, Span,
    capture::own::{View, mark_id},
    hex,
    mbus::{Element, Function, transport::Content},
};
use serde::Serialize;

const FORMAT: u32 = 1;

/// Serialise it; its shape is documented with the JavaScript API.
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
    frames: Vec<FrameReport>,
    problems: Vec<Problem>,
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
    records: Vec<RecordReport>,
    manufacturer_data: Option<String>,
    more_records: bool,
    profile: Option<String>,
    headline: Option<HeadlineReport>,
    alarms: Vec<String>,
    readings: Vec<ReadingReport>,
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

#[derive(Serialize)]
struct HeadlineReport {
    name: String,
    value: String,
    unit: String,
}

#[derive(Serialize)]
struct RecordReport {
    name: String,
    function: Function,
    /// At most 41 bits, which a JavaScript number holds exactly.
    storage: u64,
    tariff: u32,
    subunit: u32,
    kind: &'static str,
    value: Option<String>,
    unit: String,
    mantissa: Option<String>,
    exponent: Option<i16>,
    span: Span,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    elements: Vec<ElementReport>,
}

#[derive(Serialize)]
struct ElementReport {
    value: Option<String>,
    date: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    difference: bool,
}

#[derive(Serialize)]
struct ReadingReport {
    name: String,
    value: String,
    unit: String,
    valid: bool,
    note: String,
}

#[derive(Serialize)]
struct PlainReport {
    hex: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<Vec<Field>>,
}

impl Report {
    pub fn of(conversation: &Conversation) -> Self {
        Self::of_first(conversation, usize::MAX, true)
    }

    /// With the first `count` frames only, for a caller that takes the others from [`FrameReport::of`].
    pub fn of_first(conversation: &Conversation, count: usize, with_fields: bool) -> Self {
        let frames = (0..conversation.len().min(count))
            .filter_map(|index| FrameReport::of(conversation, index, with_fields));
        Self {
            format: FORMAT,
            note: String::new(),
            profile: None,
            own_profile: None,
            more_profiles: Vec::new(),
            frames: frames.collect(),
            problems: conversation.problems().into(),
        }
    }
}

impl FrameReport {
    /// The field trees are most of the work, and are made only `with_fields`.
    pub fn of(conversation: &Conversation, index: usize, with_fields: bool) -> Option<Self> {
        frame_report(conversation, index, &conversation.frame(index)?, with_fields)
    }

    /// Empties the field trees, and gives them: the frame's, then that of its plain message.
    pub fn take_fields(&mut self) -> [Option<Vec<Field>>; 2] {
        let plain = self.plain.as_mut().and_then(|plain| plain.fields.as_mut());
        [self.fields.as_mut(), plain].map(|fields| fields.map(std::mem::take))
    }

    /// For a frame of a stream, which has let go of its first `forgotten` frames.
    pub(crate) fn after(self, forgotten: usize) -> Self {
        Self { reply_to: self.reply_to.map(|index| index + forgotten), ..self }
    }
}

pub(crate) fn frame_report(
    conversation: &Conversation,
    index: usize,
    frame: &Frame,
    with_fields: bool,
) -> Option<FrameReport> {
    let entry = conversation.entries().get(index)?;
    let mut trees = with_fields.then(|| frame.sources()).into_iter().flatten().map(|source| source.fields);
    let readings = frame.readings().iter().map(|reading| {
        let exact = reading.value.exact();
        ReadingReport {
            name: reading.name.clone(),
            valid: exact.is_some(),
            value: exact.unwrap_or_else(|| reading.value.friendly_text("")),
            unit: reading.unit.clone(),
            note: reading.note.clone(),
        }
    });
    let gist = frame.gist();
    let summary = frame.summary_with(&gist);
    // A script takes this number without a look at the problems.
    let headline = gist.headline.filter(|_| !frame.is_unproven()).map(|figure| HeadlineReport {
        name: figure.name,
        value: figure.value.to_string(),
        unit: figure.unit,
    });
    Some(FrameReport {
        protocol: frame.protocol().id(),
        hex: hex::compact(frame.bytes()),
        direction: frame.direction(),
        valid: frame.is_valid(),
        summary,
        time: entry.time.clone(),
        mark: entry.mark.map(mark_id),
        cut: entry.cut,
        rejected: entry.rejected,
        connection: entry.connection,
        placement: entry.placement.map(|placement| placement.to_string()),
        reply_to: conversation.thread(index)?.reply_to,
        problems: frame.problems(),
        meter: meter_report(frame),
        records: frame.records().iter().map(|record| record_report(record, frame.records())).collect(),
        manufacturer_data: frame.manufacturer_data().map(hex::compact),
        more_records: frame.telegram().is_some_and(|telegram| telegram.more_follows()),
        profile: frame.profile().map(Into::into),
        headline,
        alarms: gist.alarms,
        readings: readings.collect(),
        fields: trees.next(),
        plain: frame.plain().map(|plain| PlainReport { hex: hex::compact(plain), fields: trees.next() }),
    })
}

fn meter_report(frame: &Frame) -> Option<MeterReport> {
    let meter = frame.identity()?;
    let is_fixed = matches!(frame.application()?.content, Content::Fixed(_));
    Some(MeterReport {
        id: meter.id_text(),
        manufacturer: meter.manufacturer_letters(),
        version: (!is_fixed).then_some(meter.version),
        medium: meter.medium,
    })
}

fn record_report(record: &Record, readout: &[Record]) -> RecordReport {
    let elements = record.elements(readout);
    let element_report = |element: &Element| ElementReport {
        value: element.value.exact(),
        date: element.date.map(|date| date.brief_iso()),
        difference: element.is_difference,
    };
    let number = record.value.number();
    RecordReport {
        name: record.name(),
        function: record.function,
        storage: record.storage,
        tariff: record.tariff,
        subunit: record.subunit,
        kind: record.kind(),
        value: record.value.exact(),
        unit: elements.first().map_or(record.unit(), |element| element.unit).into(),
        mantissa: number.map(|number| Decimal::from(number.mantissa()).shortest()),
        exponent: number.map(|number| number.exponent()),
        span: record.span,
        elements: elements.iter().map(element_report).collect(),
    }
}

/// The JSON export's text before its first frame, and after its last.
pub(super) fn json_around_frames(conversation: &Conversation, view: &View) -> Option<(String, String)> {
    let View { note, profile, own_profile, more_profiles, .. } = view.clone();
    let problems = conversation.problems().into();
    let empty =
        Report { format: FORMAT, note, profile, own_profile, more_profiles, frames: Vec::new(), problems };
    let text = serde_json::to_string(&empty).ok()?;
    let (before, after) = text.split_once("\"frames\":[")?;
    Some((format!("{before}\"frames\":["), after.into()))
}

pub(super) fn json_of_frame(conversation: &Conversation, index: usize) -> Option<String> {
    serde_json::to_string(&FrameReport::of(conversation, index, true)?).ok()
}
