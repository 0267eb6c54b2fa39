//! Plain text for a support ticket: a capture file with each frame's meaning under it.

use crate::{
    Conversation, Frame, Notation, Problem, Severity,
    capture::{
        Entry,
        own::{View, document, entry_line},
    },
    verdict::Verdict,
};

/// A capture file with each frame's meaning under it, in `#` lines.
pub fn text(conversation: &Conversation, view: &View) -> String {
    let mut text = heading(conversation, view);
    for (entry, frame) in conversation.entries().iter().zip(conversation.frames()) {
        text += &paragraph(entry, &frame);
    }
    text
}

/// What stands above the first frame: the capture file's own heading, and the verdict on a log.
pub(super) fn heading(conversation: &Conversation, view: &View) -> String {
    let mut text = document(&[], view);
    let verdict = Verdict::of(conversation);
    if verdict.is_of_log() {
        text.push('\n');
        text.extend(verdict.lines().iter().map(|line| format!("#   {line}\n")));
    }
    text
}

/// An empty line, the frame's line of the capture file, and its meaning.
pub(super) fn paragraph(entry: &Entry, frame: &Frame) -> String {
    let mut text = format!("\n{}", entry_line(entry, Entry::spaced_hex));
    for line in meaning_lines(frame, Notation::PLAIN) {
        text += &format!("#   {line}\n");
    }
    text
}

/// A frame's summary, its problems and its values.
pub(crate) fn meaning_lines(frame: &Frame, notation: Notation) -> Vec<String> {
    let suffix = value_suffix(frame);
    let mut lines = vec![frame.summary_in(notation)];
    lines.extend(frame.problems().iter().map(problem_line));
    for record in frame.records() {
        lines.push(format!("  {}: {}{suffix}", record.full_name(), record.friendly_text_in(notation)));
    }

    lines.extend(profile_heading(frame));
    for reading in frame.readings() {
        let value = reading.text(notation);
        let note = if reading.note.is_empty() { String::new() } else { format!(" ({})", reading.note) };
        lines.push(format!("  {}: {value}{note}{suffix}", reading.name));
    }

    // A line break in a meter's text would end the `#` line, and the rest would be read as part of the capture.
    lines.iter().map(|line| line.replace(['\n', '\r'], " ")).collect()
}

/// The problem's message after its severity.
pub(crate) fn problem_line(problem: &Problem) -> String {
    let severity = match problem.severity {
        Severity::Error => "Error",
        Severity::Warning => "Warning",
        Severity::Note => "Note",
    };
    format!("{severity}: {}", problem.message)
}

/// The line above the readings of the frame's profile. None if it has no profile or no readings.
pub(crate) fn profile_heading(frame: &Frame) -> Option<String> {
    if frame.readings().is_empty() {
        return None;
    }
    frame.profile().map(|model| format!("As {model}:"))
}

/// What follows each value of a damaged frame. Empty for an intact one.
pub(crate) fn value_suffix(frame: &Frame) -> &'static str {
    if frame.is_valid() { "" } else { " (unverified)" }
}
