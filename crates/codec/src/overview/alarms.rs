//! What a meter reports as wrong.

use crate::{
    Frame, Record,
    mbus::transport::{Content, codes::describe_error},
    reading::Place,
    words,
};

/// What the profile does not account for, by the standard alone.
pub(super) fn of(frame: &Frame) -> Vec<String> {
    let Some(application) = frame.application() else { return Vec::new() };
    let accounted =
        || frame.readings().iter().filter(|reading| reading.alarms.is_some()).map(|reading| reading.place);
    let unaccounted = |byte: u8| {
        accounted()
            .fold(byte, |byte, place| if let Place::Status(mask) = place { byte & !mask } else { byte })
    };
    let mut alarms = application.status().map(unaccounted).map(status).unwrap_or_default();
    match application.content {
        Content::Error(code) => alarms.push(words::capitalised(&describe_error(code))),
        Content::Alarm(Some(flags)) => alarms.extend(set_bits("Alarm", unaccounted(flags).into())),
        _ => {}
    }
    let records = frame.records().iter().enumerate();
    let records = records.filter(|(index, _)| accounted().all(|place| place != Place::Record(*index)));
    alarms.extend(records.filter_map(|(_, record)| error_flags(record)));
    alarms
}

fn status(byte: u8) -> Vec<String> {
    const NAMES: [(u8, u8, &str); 6] = [
        (0x03, 0x01, "Application busy"),
        (0x03, 0x02, "Application error"),
        (0x03, 0x03, "Abnormal condition"),
        (0x04, 0x04, "Power low"),
        (0x08, 0x08, "Permanent error"),
        (0x10, 0x10, "Temporary error"),
    ];
    let named = NAMES.into_iter().filter(|(mask, set, _)| byte & mask == *set).map(|(.., name)| name.into());
    named.chain(set_bits("Maker's status", (byte & 0xE0).into())).collect()
}

/// Stored flags are history, not the meter's state.
fn error_flags(record: &Record) -> Option<String> {
    let flags = record.error_flags().filter(|_| record.storage == 0)?;
    match record.subunit {
        0 => set_bits("Error flag", flags),
        subunit => set_bits(&format!("Subunit {subunit}: error flag"), flags),
    }
}

/// "Error flag bits 1, 4 set (hex 12)"
fn set_bits(what: &str, flags: u64) -> Option<String> {
    let bits: Vec<String> = (0..64).filter(|bit| flags >> bit & 1 == 1).map(|bit| bit.to_string()).collect();
    let plural = if bits.len() == 1 { "" } else { "s" };
    (flags != 0).then(|| format!("{what} bit{plural} {} set (hex {flags:02X})", bits.join(", ")))
}
