//! Takes the frames back out of a JSON or CSV export. All else in it is decoded afresh.

use super::document::{View, document, split_file};
use crate::{
    capture::{
        entry::{Entry, Mark},
        placement::Placement,
        text::{start_of, without_colours},
    },
    csv, hex,
};
use serde::Deserialize;

/// The CSV export's last heading, up to its version.
const HEX_HEADING: &str = "hex (meterscope csv ";

/// In the CSV export's column "source", it marks a row that holds the note or a profile.
pub(crate) const CAPTURE_ROW: &str = "capture";

/// The view of any of our own files, and its frames as a capture file without one. None for any other text.
pub(crate) fn split_view(text: &str) -> Option<(View, String)> {
    let text = without_colours(text);
    let reopened = reopen(&text).ok().flatten();
    split_file(reopened.as_deref().unwrap_or(&text))
}

/// One of our JSON or CSV exports as a capture file. None for any other text.
pub(crate) fn reopen(text: &str) -> Result<Option<String>, String> {
    let start = start_of(text);
    if ![HEX_HEADING, "\"format\"", "\"frames\""].iter().any(|mark| start.contains(mark)) {
        return Ok(None);
    }
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    let found = if text.starts_with('{') { from_json(text)? } else { from_csv(text)? };
    Ok(found.map(|(entries, view)| document(&entries, &view)))
}

pub(crate) fn mark_id(mark: Mark) -> &'static str {
    if mark == Mark::Sent { "sent" } else { "received" }
}

fn mark_of(id: &str) -> Option<Mark> {
    [Mark::Sent, Mark::Received].into_iter().find(|&mark| mark_id(mark) == id)
}

fn newer(version: impl std::fmt::Display) -> String {
    format!("This export has format {version}, from a newer Meterscope. Reload the page to update it.")
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Saved {
    format: Option<u32>,
    note: Option<String>,
    profile: Option<String>,
    own_profile: Option<String>,
    #[serde(default)]
    more_profiles: Vec<String>,
    frames: Vec<SavedFrame>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct SavedFrame {
    protocol: String,
    hex: String,
    time: Option<String>,
    mark: Option<String>,
    cut: bool,
    rejected: bool,
    connection: Option<u32>,
    placement: Option<String>,
}

impl SavedFrame {
    fn entry(self) -> Option<Entry> {
        Some(Entry {
            mark: self.mark.as_deref().and_then(mark_of),
            time: self.time,
            cut: self.cut,
            rejected: self.rejected,
            connection: self.connection,
            placement: self.placement.as_deref().and_then(Placement::parse),
            ..Entry::new(hex::parse(&self.hex).ok()?, self.protocol.parse().ok()?)
        })
    }
}

fn from_json(text: &str) -> Result<Option<(Vec<Entry>, View)>, String> {
    let saved = match serde_json::from_str(text) {
        Ok(Saved { format: Some(version @ 2..), .. }) => return Err(newer(version)),
        Ok(saved) => saved,
        Err(error) if text.starts_with("{\"format\":") => {
            return Err(format!("This JSON export is cut off or damaged: {error}."));
        }
        Err(_) => return Ok(None),
    };
    let view = View {
        note: saved.note.unwrap_or_default(),
        profile: saved.profile,
        own_profile: saved.own_profile,
        more_profiles: saved.more_profiles,
        ..View::default()
    };
    let entries: Option<Vec<Entry>> = saved.frames.into_iter().map(SavedFrame::entry).collect();
    Ok(entries.map(|entries| (entries, view)))
}

fn from_csv(text: &str) -> Result<Option<(Vec<Entry>, View)>, String> {
    let heading = start_of(text)
        .split(['\n', '\r'])
        .take(8)
        .filter(|line| line.len() < 1024)
        .find_map(|line| line.split_once(HEX_HEADING));
    let Some((version, _)) = heading.and_then(|(_, rest)| rest.split_once(')')) else { return Ok(None) };
    if version != "1" {
        return Err(newer(version));
    }
    let mut rows =
        csv::numbered_rows(text).skip_while(|(_, row)| !row.iter().any(|cell| cell.starts_with(HEX_HEADING)));
    let (_, headings) = rows.next().unwrap_or_default();
    let column = |name| headings.iter().position(|heading| heading.starts_with(name));
    let [time, mark, protocol, source, name, note] =
        ["time", "mark", "protocol", "source", "name", "note"].map(column);
    let [cut, rejected, connection, placement, bytes] =
        ["cut", "rejected", "connection", "placement", HEX_HEADING].map(column);
    let mut entries = Vec::new();
    let mut view = View::default();
    for (number, row) in rows {
        let cell =
            |column: Option<usize>| row.get(column?).map(String::as_str).filter(|cell| !cell.is_empty());
        if let (Some(CAPTURE_ROW), Some(key), Some(value)) = (cell(source), cell(name), cell(note)) {
            view.set(key, value.into());
        }
        let Some(digits) = cell(bytes) else { continue };
        let in_row = |message| format!("Row {number} of this CSV export: {message}");
        let protocol = cell(protocol).unwrap_or("unknown").to_lowercase().parse().map_err(in_row)?;
        entries.push(Entry {
            mark: cell(mark).and_then(mark_of),
            time: cell(time).map(Into::into),
            cut: cell(cut) == Some("yes"),
            rejected: cell(rejected) == Some("yes"),
            connection: cell(connection).and_then(|number| number.parse().ok()),
            placement: cell(placement).and_then(Placement::parse),
            ..Entry::new(hex::parse(digits).map_err(in_row)?, protocol)
        });
    }
    Ok(Some((entries, view)))
}
