//! Writes an export a few frames at a time, and refuses one that would be too large to open again.

use super::{report, table::Table, ticket};
use crate::{
    Conversation,
    capture::{
        Entry, MOST_BYTES,
        own::{View, document, entry_line},
    },
    csv::Locale,
    hex,
    share::Shared,
};

/// No frame takes less than this as JSON.
const SHORTEST_JSON: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Capture,
    Ticket,
    Json,
    Csv(Locale),
}

impl Format {
    pub fn file_name(self) -> &'static str {
        match self {
            Self::Capture => "capture.meterscope.txt",
            Self::Ticket => "frames.txt",
            Self::Json => "frames.json",
            Self::Csv(_) => "frames.csv",
        }
    }

    fn too_large(self) -> String {
        let (name, instead) = match self {
            Self::Capture => ("a capture file", ""),
            Self::Ticket => ("text", ", or save a capture file"),
            Self::Json => ("JSON", ", or save a capture file or CSV"),
            Self::Csv(_) => ("CSV", ", or save a capture file"),
        };
        format!("As {name} these frames would pass 32 MiB. Filter the list first{instead}.")
    }
}

/// A file on its way out, written a few frames at a time.
pub struct Export {
    waiting: std::vec::IntoIter<Entry>,
    conversation: Conversation,
    view: View,
    format: Format,
    writer: Option<Writer>,
}

impl Export {
    pub fn new(shared: Shared, format: Format) -> Self {
        let conversation = Conversation::new(shared.options);
        Self { waiting: shared.entries.into_iter(), conversation, view: shared.view, format, writer: None }
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f64 {
        let steps = 2 * (self.conversation.len() + self.waiting.len());
        (self.conversation.len() + self.writer.as_ref().map_or(0, |writer| writer.written)) as f64
            / steps.max(1) as f64
    }

    /// Works through up to `frames` frames. None until it has the file's text, or has found that too large.
    pub fn step(&mut self, frames: usize) -> Option<Result<String, String>> {
        // Later frames explain earlier ones, so all are taken in before the first is written.
        if self.waiting.len() > 0 {
            self.waiting.by_ref().take(frames.max(1)).for_each(|entry| self.conversation.push(entry));
            return None;
        }
        let writer =
            self.writer.get_or_insert_with(|| Writer::new(&self.conversation, &self.view, self.format));
        writer.step(&self.conversation, frames)
    }
}

struct Writer {
    format: Format,
    text: String,
    /// Takes the place of `text` for CSV.
    table: Option<Table>,
    ending: String,
    view: View,
    written: usize,
    frames: usize,
}

impl Writer {
    fn new(conversation: &Conversation, view: &View, format: Format) -> Self {
        let ((text, ending), table) = match format {
            Format::Capture | Format::Ticket => ((document(&[], view), String::new()), None),
            Format::Json => (report::json_around_frames(conversation, view).unwrap_or_default(), None),
            Format::Csv(locale) => (Default::default(), Some(Table::new(conversation, locale))),
        };
        Self { format, text, table, ending, view: view.clone(), written: 0, frames: conversation.len() }
    }

    fn step(&mut self, conversation: &Conversation, frames: usize) -> Option<Result<String, String>> {
        for index in (self.written..self.frames).take(frames.max(1)) {
            self.write(conversation, index);
            self.written += 1;
            if self.least_size() > MOST_BYTES {
                return Some(Err(self.format.too_large()));
            }
        }
        (self.written == self.frames).then(|| match self.table.take() {
            Some(mut table) => {
                table.add_view(&self.view);
                Ok(table.sheet.finish())
            }
            None => Ok(std::mem::take(&mut self.text) + &self.ending),
        })
    }

    fn least_size(&self) -> usize {
        let to_come =
            if self.format == Format::Json { SHORTEST_JSON * (self.frames - self.written) } else { 0 };
        self.table.as_ref().map_or(self.text.len(), |table| table.sheet.size()) + to_come + self.ending.len()
    }

    fn write(&mut self, conversation: &Conversation, index: usize) -> Option<()> {
        let entry = conversation.entries().get(index)?;
        match self.format {
            Format::Capture => self.text += &entry_line(entry, hex::compact),
            Format::Ticket => self.text += &ticket::paragraph(entry, &conversation.frame(index)?),
            Format::Json => {
                self.text.extend((index > 0).then_some(','));
                self.text += &report::json_of_frame(conversation, index)?;
            }
            Format::Csv(_) => {
                self.table.as_mut()?.add(conversation.number(index) - 1, entry, &conversation.frame(index)?);
            }
        }
        Some(())
    }
}

/// Refused where the file would be too large to open again.
pub fn json(conversation: &Conversation, view: &View) -> Result<String, String> {
    let mut writer = Writer::new(conversation, view, Format::Json);
    loop {
        if let Some(outcome) = writer.step(conversation, usize::MAX) {
            return outcome;
        }
    }
}
