//! Exports, each of which also opens again as a capture.

mod report;
mod table;

pub use report::{Report, json};
pub use table::csv;

use crate::{
    Conversation, Severity, hex,
    share::{self, View},
};

/// Plain text for a ticket: a capture file with each frame's meaning under it.
pub fn text(conversation: &Conversation, view: &View) -> String {
    let mut text = share::document(&[], view);
    for (entry, frame) in conversation.entries().iter().zip(conversation.frames()) {
        text += &format!("\n{}", share::entry_line(entry, hex::spaced));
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
        let profile =
            frame.profile().filter(|_| !frame.readings().is_empty()).map(|name| format!("As {name}:"));
        let readings = frame.readings().iter().map(|reading| {
            let note = if reading.note.is_empty() { String::new() } else { format!(" ({})", reading.note) };
            format!("  {}: {}{note}{unverified}", reading.name, reading.value.friendly_text(&reading.unit))
        });
        for line in
            [frame.summary()].into_iter().chain(problems).chain(records).chain(profile).chain(readings)
        {
            text += &format!("#   {}\n", line.replace(['\n', '\r'], " "));
        }
    }
    text
}

/// One of our JSON or CSV exports as a capture file. None for any other text.
pub(crate) fn reopen(text: &str) -> Result<Option<String>, String> {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    let found = if text.starts_with('{') { report::reopen(text)? } else { table::reopen(text)? };
    Ok(found.map(|(entries, view)| share::document(&entries, &view)))
}

fn newer(version: impl std::fmt::Display) -> String {
    format!("This export has format {version}, from a newer Meterscope. Reload the page to update it.")
}
