//! The OMS key exchange file: XML with a `Device` for each meter, whose keys are plain or wrapped.

use super::table::{MOST_ROWS, Row, Table, cut};
use crate::{Key, hex};
use base64::{Engine, engine::general_purpose::STANDARD};
use quick_xml::{Reader, events::Event};

/// Stands in the table for a key that only the holder of the transport key can read.
pub(super) const WRAPPED: &str = "(wrapped)";
const MOST_KEYS_OF_ONE: usize = 32;

#[derive(Default)]
struct Device {
    line: usize,
    id: String,
    din_address: String,
    keys: Vec<String>,
    /// Within a `Key`, whether it has named an encryption method.
    key_is_wrapped: Option<bool>,
}

impl Device {
    fn take_text(&mut self, element: &str, text: &str) {
        match (element, self.key_is_wrapped) {
            ("IdentificationNo", _) => self.id = text.into(),
            ("DinAddress", _) => self.din_address = text.into(),
            ("CipherValue", Some(true)) => self.keys.push(WRAPPED.into()),
            ("Key" | "KeyData" | "KeyValue" | "Value" | "PlainValue" | "CipherValue", Some(_)) => {
                self.keys.push(plain_key(text));
            }
            _ => {}
        }
    }

    fn row(mut self) -> Result<Row, String> {
        self.keys.dedup();
        if self.keys.len() > MOST_KEYS_OF_ONE {
            return Err(format!("The device in line {} has more than {MOST_KEYS_OF_ONE} keys.", self.line));
        }
        let id = if self.id.is_empty() { self.din_address } else { self.id };
        let cells = [id].into_iter().chain(self.keys).map(|cell| cut(&cell).unwrap_or(cell));
        Ok(Row::new(self.line, cells.collect()))
    }
}

/// From hex or base64. Wrapping adds eight bytes to a key.
fn plain_key(text: &str) -> String {
    let text: String = text.split_whitespace().collect();
    match STANDARD.decode(&text).as_deref() {
        _ if Key::parse(&text).is_ok() => text,
        Ok(key) if key.len() == 16 => hex::compact(key),
        Ok(key) if key.len() == 24 => WRAPPED.into(),
        _ => text,
    }
}

pub(super) fn table(text: &str) -> Result<Table, String> {
    let mut rows = devices(text.trim_start_matches('\u{FEFF}'))?;
    if rows.is_empty() {
        return Err("This XML file has no Device element, so it is no OMS key exchange file.".into());
    }
    rows.truncate(MOST_ROWS + 1);
    let keys = rows.iter().map(|row| row.cells.len().saturating_sub(1)).max().unwrap_or(0);
    Table::with_headings(&[vec!["Meter ID"], vec!["Key"; keys.max(1)]].concat(), rows)
}

fn devices(text: &str) -> Result<Vec<Row>, String> {
    let mut reader = Reader::from_str(text);
    let (mut rows, mut device, mut element) = (Vec::new(), None::<Device>, String::new());
    let (mut line, mut counted, mut depth) = (1, 0, 0_usize);
    loop {
        let position = reader.buffer_position() as usize;
        line += text.get(counted..position).unwrap_or_default().matches('\n').count();
        counted = position;
        // The parser's own message may quote a key.
        let damaged = || format!("This XML file is cut off or damaged near line {line}.");
        let event = reader.read_event().map_err(|_| damaged())?;
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                depth += usize::from(matches!(event, Event::Start(_)));
                element = tag.local_name().into_inner().into();
                match (element.as_str(), &mut device) {
                    ("Device", _) => device = Some(Device { line, ..Device::default() }),
                    ("Key" | "KeyData", Some(device)) => device.key_is_wrapped = Some(false),
                    ("EncryptionMethod", Some(device)) => device.key_is_wrapped = Some(true),
                    _ => {}
                }
            }
            Event::Text(content) if !content.trim().is_empty() => {
                device.iter_mut().for_each(|device| device.take_text(&element, content.trim()));
            }
            Event::CData(content) => {
                device.iter_mut().for_each(|device| device.take_text(&element, content.trim()));
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                element.clear();
                match (tag.local_name().into_inner(), &mut device) {
                    ("Device", _) => rows.extend(device.take().map(Device::row).transpose()?),
                    ("Key", Some(device)) => device.key_is_wrapped = None,
                    _ => {}
                }
            }
            Event::Eof if depth > 0 => return Err(damaged()),
            Event::Eof => return Ok(rows),
            _ => {}
        }
    }
}
