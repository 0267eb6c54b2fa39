//! The capture file: a frame a line, under a header with the format's version.

use crate::{
    Protocol,
    capture::{
        entry::{Entry, Mark},
        placement::Placement,
        text::start_of,
    },
    hex,
};

const HEADING: &str = "# meterscope capture ";
const VERSION: u32 = 1;
/// As many as the page keeps of a user's own.
const MOST_PROFILES: usize = 50;
/// The `#` lines that hold a [`View`].
const VIEW_KEYS: [&str; 7] = ["note", "protocol", "profile", "own-profile", "more-profile", "frame", "field"];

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
    /// Where the frames need several.
    pub(crate) more_profiles: Vec<String>,
    /// The index of the selected frame.
    pub frame: Option<usize>,
    /// The selected field: the index of its source, then its path in that source's tree.
    pub field: Vec<usize>,
}

impl View {
    pub(crate) fn own_profiles(&self) -> impl Iterator<Item = &String> {
        self.own_profile.iter().chain(self.more_profiles.iter().take(MOST_PROFILES - 1))
    }

    pub(crate) fn set_own_profiles(&mut self, sources: Vec<String>) {
        let mut sources = sources.into_iter();
        self.own_profile = sources.next();
        self.more_profiles = sources.collect();
    }

    /// Each setting that is set, by its name in a file.
    pub(crate) fn settings(&self) -> Vec<(&'static str, String)> {
        let field: Vec<String> = self.field.iter().map(usize::to_string).collect();
        let mut settings = vec![
            ("note", self.note.clone()),
            ("protocol", self.protocol.map(|protocol| protocol.id().into()).unwrap_or_default()),
            ("profile", self.profile.clone().unwrap_or_default()),
            ("own-profile", self.own_profile.clone().unwrap_or_default()),
        ];
        settings.extend(self.more_profiles.iter().map(|source| ("more-profile", source.clone())));
        settings.push(("frame", self.frame.map(|frame| frame.to_string()).unwrap_or_default()));
        settings.push(("field", field.join(".")));
        settings.retain(|(_, value)| !value.is_empty());
        settings
    }

    /// Passes over a setting that it does not know.
    pub(crate) fn set(&mut self, key: &str, value: String) {
        match key {
            "note" => self.note = value,
            "protocol" => self.protocol = value.parse().ok(),
            "profile" => self.profile = Some(value),
            "own-profile" => self.own_profile = Some(value),
            "more-profile" => self.more_profiles.push(value),
            "frame" => self.frame = value.parse().ok(),
            "field" => {
                self.field = value.split('.').take(8).filter_map(|number| number.parse().ok()).collect()
            }
            _ => {}
        }
    }
}

/// The view of a capture file, and the file without the lines that hold it. None for any other text.
pub(super) fn split_file(text: &str) -> Option<(View, String)> {
    if !Parser::recognises(text) {
        return None;
    }
    let holds_view = |line: &str| {
        let key = line.trim().strip_prefix("# ").and_then(|setting| setting.split_once(": "));
        key.is_some_and(|(key, _)| VIEW_KEYS.contains(&key))
    };
    let mut parser = Parser::default();
    let mut kept = String::with_capacity(text.len());
    let mut rest = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    while rest.starts_with(['#', ' ', '\t', '\n', '\r']) {
        let end = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).map_or(rest.len(), |at| at + 1);
        let (line, after) = rest.split_at_checked(end)?;
        if !matches!(parser.line(line), Ok(None)) {
            break;
        }
        if !holds_view(line) {
            kept += line;
        }
        rest = after;
    }
    Some((parser.view, kept + rest))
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
    let placement =
        entry.placement.map(|placement| format!("# placement: \"{placement}\"\n")).unwrap_or_default();
    format!(
        "{placement}{connection}{rejected}{time}{mark} {} {}{}\n",
        entry.protocol.id(),
        bytes(&entry.bytes),
        if entry.cut { " ..." } else { "" }
    )
}

pub fn document(entries: &[Entry], view: &View) -> String {
    let mut text = format!("{HEADING}{VERSION}\n");
    for (key, value) in view.settings() {
        text += &format!("# {key}: {}\n", serde_json::Value::from(value));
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
        let Entry { connection, rejected, placement, .. } = std::mem::take(&mut self.next);
        entry(line)
            .map(|entry| Some(Entry { connection, rejected, placement, ..entry }))
            .ok_or(LineFault::Foreign)
    }

    fn setting(&mut self, line: &str) -> Option<()> {
        let (key, value) = line.strip_prefix("# ")?.split_once(": ")?;
        let value: String = serde_json::from_str(value).ok().filter(|value: &String| !value.is_empty())?;
        match key {
            "placement" => self.next.placement = Placement::parse(&value),
            "connection" => self.next.connection = value.parse().ok(),
            "rejected" => self.next.rejected = true,
            _ => self.view.set(key, value),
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
