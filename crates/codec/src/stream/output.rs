//! The texts that a stream's frames are written as.

use super::{controls, table};
use crate::{Conversation, Frame, csv::Locale, export};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// For people.
    Table,
    /// A line for each frame, as in the JSON export.
    JsonLines { with_fields: bool },
    /// As the CSV export, with all its columns.
    Csv,
}

pub(super) struct Writer {
    output: Output,
    text: Vec<u8>,
    csv: Option<export::Table>,
}

impl Writer {
    pub fn new(output: Output) -> Self {
        let mut csv = (output == Output::Csv).then(|| export::Table::with_columns(true, Locale::Point));
        if let Some(csv) = &mut csv {
            csv.sheet.clean = controls::replaced;
        }
        Self { output, text: Vec::new(), csv }
    }

    /// `frame` is the conversation's at `index`, and `forgotten` frames came before the conversation's first.
    pub fn write(
        &mut self,
        conversation: &Conversation,
        index: usize,
        frame: &Frame,
        forgotten: usize,
    ) -> Option<()> {
        let entry = conversation.entries().get(index)?;
        let number =
            entry.placement.map_or(forgotten + index + 1, |placement| placement.number.max(1) as usize);
        match self.output {
            Output::Table => self.text.extend(table::of(number, entry, frame).as_bytes()),
            Output::JsonLines { with_fields } => {
                let report = export::frame_report(conversation, index, frame, with_fields)?;
                serde_json::to_writer(&mut self.text, &report.after(forgotten)).ok()?;
                self.text.push(b'\n');
            }
            Output::Csv => self.csv.as_mut()?.add(number - 1, entry, frame),
        }
        Some(())
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.csv.as_ref().map_or(self.text.len(), |csv| csv.sheet.size())
    }

    pub fn take(&mut self) -> String {
        if let Some(csv) = &mut self.csv {
            return csv.sheet.take_rows();
        }
        let text = String::from_utf8(std::mem::take(&mut self.text)).unwrap_or_default();
        if self.output == Output::Table { text } else { controls::escaped(&text) }
    }
}
