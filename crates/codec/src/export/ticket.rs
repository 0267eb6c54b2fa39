//! Plain text for a ticket: a capture file with each frame's meaning under it.

use crate::{
    Conversation, Frame, Severity,
    capture::{
        Entry,
        own::{View, document, entry_line},
    },
    hex,
};

/// A capture file with each frame's meaning under it.
pub fn text(conversation: &Conversation, view: &View) -> String {
    let frames = conversation.entries().iter().zip(conversation.frames());
    document(&[], view) + &frames.map(|(entry, frame)| paragraph(entry, &frame)).collect::<String>()
}

pub(super) fn paragraph(entry: &Entry, frame: &Frame) -> String {
    let mut text = format!("\n{}", entry_line(entry, hex::spaced));
    for line in meaning_lines(frame) {
        text += &format!("#   {line}\n");
    }
    text
}

/// A frame's summary, its problems and its values.
pub(crate) fn meaning_lines(frame: &Frame) -> Vec<String> {
    let unverified = if frame.is_valid() { "" } else { " (unverified)" };
    let problems = frame.problems().into_iter().map(|problem| match problem.severity {
        Severity::Error => format!("Error: {}", problem.message),
        Severity::Warning => format!("Warning: {}", problem.message),
        Severity::Note => format!("Note: {}", problem.message),
    });
    let records = frame
        .records()
        .iter()
        .map(|record| format!("  {}: {}{unverified}", record.full_name(), record.friendly_text()));
    let profile = frame.profile().filter(|_| !frame.readings().is_empty()).map(|name| format!("As {name}:"));
    let readings = frame.readings().iter().map(|reading| {
        let note = if reading.note.is_empty() { String::new() } else { format!(" ({})", reading.note) };
        format!("  {}: {}{note}{unverified}", reading.name, reading.value.friendly_text(&reading.unit))
    });
    let lines = [frame.summary()].into_iter().chain(problems).chain(records).chain(profile).chain(readings);
    lines.map(|line| line.replace(['\n', '\r'], " ")).collect()
}
