//! A telegram in one line.

use super::link::address_meaning;
use crate::{
    Direction, Notation, ProblemCode,
    mbus::{
        identity::Identity,
        link::{FCB, FrameKind, LAST_PRIMARY, SELECTED, SND_NKE, Telegram, control_name},
        records::{Extra, Record, data::Coding, lead::main_record},
        transport::{
            Application, Content,
            codes::{self, describe_error},
        },
    },
    words,
};

/// In the C field of a request.
const FCB_IS_VALID: u8 = 0x10;

/// `meaning` replaces the standard's reading of the content.
pub(crate) fn telegram_summary(
    telegram: &Telegram,
    meaning: Option<String>,
    main_reading: Option<String>,
    notation: Notation,
) -> String {
    let application = &telegram.application;
    let Some(control) = telegram.control else {
        return match telegram.kind {
            FrameKind::Ack => "E5: acknowledged, a meter is here".into(),
            FrameKind::Bare => {
                format!("Bare records: {}", content_summary(application, false, main_reading, notation))
            }
            _ => "The start of an M-Bus frame".into(),
        };
    };
    let (name, purpose) = control_name(control).unwrap_or(("Unknown C field", "not defined by the standard"));
    let is_request = telegram.direction() == Some(Direction::Request);
    let content = meaning.unwrap_or_else(|| match (telegram.kind, telegram.address) {
        (FrameKind::Short, Some(SELECTED)) if control & !(FCB | FCB_IS_VALID) == SND_NKE => {
            "deselect and reset the link".into()
        }
        (FrameKind::Short, _) if is_request && control & FCB_IS_VALID != 0 => {
            format!("{purpose} (FCB {})", u8::from(control & FCB != 0))
        }
        (FrameKind::Short, _) => purpose.into(),
        _ => content_summary(application, is_request, main_reading, notation),
    });
    let address = match (application.address, telegram.address) {
        (Some((inline, _)), _) if application.content != Content::Selection => inline.describe(),
        (_, Some(address @ 0..=LAST_PRIMARY)) => address.to_string(),
        (_, address) => address.map_or("?".into(), address_meaning),
    };
    let meter =
        application.identity().map(|meter| format!(", {}", meter_summary(meter, None))).unwrap_or_default();
    format!("{name} {} {address}{meter}: {content}", if is_request { "to" } else { "from" })
}

/// A `model` stands in place of a medium code that is not the standard's.
pub(crate) fn meter_summary(meter: Identity, model: Option<&str>) -> String {
    let maker = meter.manufacturer_letters().map(|letters| letters + " ").unwrap_or_default();
    format!(
        "{maker}{} ({})",
        meter.id_text(),
        model.map_or_else(|| words::uncapitalised(&meter.medium_text()), Into::into)
    )
}

pub(crate) fn content_summary(
    application: &Application,
    is_command: bool,
    main_reading: Option<String>,
    notation: Notation,
) -> String {
    match application.content {
        Content::Records if is_command => commands(application, notation),
        Content::Records | Content::Fixed(_) => readings(application, main_reading, notation),
        Content::Reset(None) => "application reset".into(),
        Content::Reset(Some(subcode)) => {
            format!("application reset, subcode {subcode:02X} ({})", codes::reset_application(subcode))
        }
        Content::Selection => {
            format!("select {}", application.address.map(|(mask, _)| mask.describe()).unwrap_or_default())
        }
        Content::Baud(baud) => format!("set baud rate to {baud}"),
        Content::Error(code) => describe_error(code),
        Content::Alarm(flags) => format!("alarm, flags {:02X}", flags.unwrap_or_default()),
        Content::Compact => "compact frame".into(),
        Content::Own | Content::Raw
            if application.problems.iter().any(|problem| problem.is(ProblemCode::Scrambled)) =>
        {
            "scrambled by its maker".into()
        }
        Content::Own => main_reading.unwrap_or_else(|| "data in the maker's own layout".into()),
        Content::Fragment => "fragment of a longer message".into(),
        Content::Encrypted => "encrypted".into(),
        Content::Raw => match application.ci {
            Some((ci, _)) => format!(
                "{} (CI {ci:02X}), {}",
                codes::ci_name(ci),
                words::count(application.payload.len(), "byte")
            ),
            None => "no data".into(),
        },
    }
}

fn readings(application: &Application, main_reading: Option<String>, notation: Notation) -> String {
    let records = &application.records;
    // A damaged frame has no main reading, yet its summary shows what it seems to say.
    let unverified = || {
        let all: Vec<&Record> = records.list.iter().collect();
        let medium = application.identity().map(|meter| meter.medium);
        let record = main_record(&all, medium).or(records.list.first())?;
        let details = record.details_in(&records.list, notation).join(", ");
        let which = if details.is_empty() { details } else { format!(" ({details})") };
        Some(format!("{} {}{which}", record.name(), record.friendly_text_in(notation)))
    };
    let mut parts = Vec::from_iter(main_reading.or_else(unverified));
    if records.list.len() != 1 {
        parts.push(words::count(records.list.len(), "record"));
    }
    if let Some((data, more_follows)) = records.manufacturer_block() {
        if !data.is_empty() {
            parts.push(words::count(data.len(), "manufacturer byte"));
        }
        if more_follows {
            parts.push("more records follow".into());
        }
    }
    parts.join(", ")
}

fn commands(application: &Application, notation: Notation) -> String {
    let describe = |record: &Record| {
        let name = words::uncapitalised(&record.full_name());
        match record.coding {
            Coding::Selection => format!("select {name} for readout"),
            Coding::Nothing => format!("{name}, no data"),
            _ => format!("set {name} to {}", record.friendly_text_in(notation)),
        }
    };
    let mut parts: Vec<String> = application.records.list.iter().map(describe).collect();
    parts.extend(application.records.extras.iter().filter_map(|(extra, span)| match extra {
        Extra::ReadEverything => Some("select all records for readout".into()),
        Extra::Manufacturer { .. } => Some(words::count(span.len() - 1, "manufacturer byte")),
        Extra::Unreadable => Some(words::count(span.len(), "unreadable byte")),
        Extra::Filler => None,
    }));
    if parts.is_empty() { "no records".into() } else { parts.join("; ") }
}
