//! Compact frames: data without DIFs and VIFs, which an earlier or later full frame supplies.

use crate::{
    Problem, Span,
    mbus::{
        RADIO_CRC,
        records::{Records, Style},
        transport::{Application, Content},
    },
};

/// The DIFs and VIFs of each record of a full frame, with the length of its data.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout(Vec<(Vec<u8>, usize)>);

impl Layout {
    /// The layout of a full frame, and the signature by which compact frames name it.
    pub fn of(application: &Application, message: &[u8]) -> Option<(u16, Self)> {
        let records = &application.records;
        let heads = records.list.iter().map(|record| {
            (Span::new(record.span.start, record.data.start).of(message).to_vec(), record.data.len())
        });
        let layout = Self(heads.collect());
        let format: Vec<u8> = layout.0.iter().flat_map(|(head, _)| head).copied().collect();
        (records.is_whole() && !format.is_empty()).then(|| (RADIO_CRC.checksum(&format), layout))
    }
}

/// Gives a compact frame its records, in a plain message that has the DIFs and VIFs put back.
pub(crate) fn expand<'a>(
    application: &mut Application,
    message: &[u8],
    layout_of: impl Fn(u16) -> Option<&'a Layout>,
) {
    let message = application.plain.clone().unwrap_or_else(|| message.to_vec());
    let payload = application.payload;
    let content = payload.of(&message);
    let content = if application.header.is_some() {
        content.strip_prefix(&[0x2F, 0x2F]).unwrap_or(content)
    } else {
        content
    };
    let Some((&[a, b, crc_low, crc_high], mut data)) = content.split_first_chunk() else { return };
    let signature = u16::from_le_bytes([a, b]);
    let Some(Layout(layout)) = layout_of(signature) else {
        let text = format!(
            "This compact frame can be read only beside the meter's full frame (format {signature:04X}). Add one to the capture; \
             many meters send it every eighth time."
        );
        return application.problems.push(Problem::warning("no-full-frame", text).at(payload));
    };
    let mut full = Span::new(0, payload.start).of(&message).to_vec();
    for (head, length) in layout {
        let Some((value, rest)) = data.split_at_checked(*length) else { break };
        full.extend(head.iter().chain(value));
        data = rest;
    }
    let span = Span::new(payload.start, full.len());
    if RADIO_CRC.checksum(span.of(&full)).to_le_bytes() != [crc_low, crc_high] {
        let text = "The CRC of the rebuilt full frame does not hold: the data was damaged or edited, or the format is another.";
        application.problems.push(Problem::error("payload-crc", text).at(Span::at(payload.start + 2, 2)));
    }
    application.problems.push(Problem::note(
        "compact-frame",
        "This compact frame is read with the DIFs and VIFs of the meter's full frame.",
    ));
    application.records = Records::parse(&full, span, Style::default());
    application
        .problems
        .extend(application.records.problems.drain(..).map(|problem| Problem { span: None, ..problem }));
    (application.content, application.payload, application.plain) = (Content::Records, span, Some(full));
}
