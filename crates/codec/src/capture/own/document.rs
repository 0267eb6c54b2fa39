//! The capture file: a frame a line, under a header with the format's version.

use crate::{
    Protocol,
    capture::{
        entry::{Entry, Mark},
        text::start_of,
    },
    hex,
};

const HEADING: &str = "# meterscope capture ";
const VERSION: u32 = 1;

/// How a capture was being looked at.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct View {
    pub note: String,
    /// Set where the user overrode the detection.
    pub protocol: Option<Protocol>,
    pub profile: Option<String>,
    /// The text of a profile that is not built in.
    pub own_profile: Option<String>,
    /// The index of the selected frame.
    pub frame: Option<usize>,
    /// The selected field: the index of its source, then its path in that source's tree.
    pub field: Vec<usize>,
}

/// `[10:15:02] TX mbus 10 7B 03 7E 16`, under a `#` line for each thing that few entries have.
pub(crate) fn entry_line(entry: &Entry, bytes: fn(&[u8]) -> String) -> String {
    let time = entry
        .time
        .as_ref()
        .map(|time| format!("[{}] ", time.replace([']', '\n', '\r'], " ")))
        .unwrap_or_default();
    let mark = match entry.mark {
        Some(Mark::Sent) => "TX",
        Some(Mark::Received) => "RX",
        None => "--",
    };
    let connection =
        entry.connection.map(|number| format!("# connection: \"{number}\"\n")).unwrap_or_default();
    let rejected = if entry.rejected { "# rejected: \"yes\"\n" } else { "" };
    format!(
        "{connection}{rejected}{time}{mark} {} {}{}\n",
        entry.protocol.id(),
        bytes(&entry.bytes),
        if entry.cut { " ..." } else { "" }
    )
}

pub fn document(entries: &[Entry], view: &View) -> String {
    let numbers = |numbers: &[usize]| numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(".");
    let settings = [
        ("note", Some(view.note.clone())),
        ("protocol", view.protocol.map(|protocol| protocol.id().into())),
        ("profile", view.profile.clone()),
        ("own-profile", view.own_profile.clone()),
        ("frame", view.frame.map(|frame| frame.to_string())),
        ("field", Some(numbers(&view.field))),
    ];
    let mut text = format!("{HEADING}{VERSION}\n");
    for (key, value) in settings {
        if let Some(value) =
            value.filter(|value| !value.is_empty()).and_then(|value| serde_json::to_string(&value).ok())
        {
            text += &format!("# {key}: {value}\n");
        }
    }
    text.extend(entries.iter().map(|entry| entry_line(entry, hex::compact)));
    text
}

pub(crate) enum LineFault {
    Newer(String),
    /// Not a line of this format.
    Foreign,
}

#[derive(Default)]
pub(crate) struct Parser {
    view: View,
    /// What the lines above say about the next entry.
    next: Entry,
}

impl Parser {
    pub fn recognises(text: &str) -> bool {
        start_of(text).trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}').starts_with(HEADING)
    }

    pub fn view(&self) -> &View {
        &self.view
    }

    pub fn line(&mut self, line: &str) -> Result<Option<Entry>, LineFault> {
        let line = line.trim_start_matches('\u{FEFF}').trim();
        if let Some(version) = line.strip_prefix(HEADING).filter(|version| version.parse() != Ok(VERSION)) {
            let version: String = version.chars().take(10).collect();
            return Err(LineFault::Newer(format!(
                "This capture has format {version}, from a newer Meterscope. Reload the page to update it."
            )));
        }
        if line.is_empty() || line.starts_with('#') {
            self.setting(line);
            return Ok(None);
        }
        let Entry { connection, rejected, .. } = std::mem::take(&mut self.next);
        entry(line).map(|entry| Some(Entry { connection, rejected, ..entry })).ok_or(LineFault::Foreign)
    }

    fn setting(&mut self, line: &str) -> Option<()> {
        let (key, value) = line.strip_prefix("# ")?.split_once(": ")?;
        let value: String = serde_json::from_str(value).ok().filter(|value: &String| !value.is_empty())?;
        match key {
            "note" => self.view.note = value,
            "protocol" => self.view.protocol = value.parse().ok(),
            "profile" => self.view.profile = Some(value),
            "own-profile" => self.view.own_profile = Some(value),
            "frame" => self.view.frame = value.parse().ok(),
            "field" => {
                self.view.field = value.split('.').take(8).filter_map(|number| number.parse().ok()).collect()
            }
            "connection" => self.next.connection = value.parse().ok(),
            "rejected" => self.next.rejected = true,
            _ => {}
        }
        Some(())
    }
}

fn entry(line: &str) -> Option<Entry> {
    let (time, rest) = match line.strip_prefix('[') {
        Some(timed) => {
            timed.split_once("] ").map(|(time, rest)| (Some(time.chars().take(80).collect()), rest))?
        }
        None => (None, line),
    };
    let (mark, rest) = rest.split_once(' ')?;
    let mark = match mark {
        "TX" => Some(Mark::Sent),
        "RX" => Some(Mark::Received),
        "--" => None,
        _ => return None,
    };
    let (protocol, rest) = rest.split_once(' ')?;
    let digits = rest.trim_end_matches("...");
    let bytes = Some(digits)
        .filter(|digits| digits.len() <= 3 * 4096)
        .and_then(|digits| hex::parse(digits).ok())
        .filter(|bytes| !bytes.is_empty())?;
    Some(Entry { mark, time, cut: digits.len() < rest.len(), ..Entry::new(bytes, protocol.parse().ok()?) })
}
