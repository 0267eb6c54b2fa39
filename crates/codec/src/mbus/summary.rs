//! A telegram in one line.

use super::{
    Record, Telegram, Value,
    application::{Application, Content, describe_error},
    control::{self, control_name},
    data::Coding,
    link::Kind,
    names,
    record::describe_identity,
    records::Extra,
    vif::Nature,
};
use crate::{Direction, Identity, words};

/// `meaning` replaces the standard's reading of the content.
pub(crate) fn telegram_summary(telegram: &Telegram, meaning: Option<String>) -> String {
    let application = &telegram.application;
    let Some(control) = telegram.control else {
        return match telegram.kind {
            Kind::Ack => "E5: acknowledged, a meter is here".into(),
            Kind::Bare => format!("Bare records: {}", content_summary(application, false)),
            _ => "The start of an M-Bus frame".into(),
        };
    };
    let (name, purpose) = control_name(control).unwrap_or(("Unknown C field", "not defined by the standard"));
    let is_request = telegram.direction() == Some(Direction::Request);
    let content = meaning.unwrap_or_else(|| match (telegram.kind, telegram.address) {
        (Kind::Short, Some(control::SELECTED)) if name == "SND_NKE" => "deselect and reset the link".into(),
        (Kind::Short, _) if control & 0x50 == 0x50 => format!("{purpose} (FCB {})", control >> 5 & 1),
        (Kind::Short, _) => purpose.into(),
        _ => content_summary(application, is_request),
    });
    let address = match (application.address, telegram.address) {
        (Some((inline, _)), _) if application.content != Content::Selection => describe_identity(inline),
        (_, Some(address @ 0..=control::LAST_PRIMARY)) => address.to_string(),
        (_, address) => address.map_or("?".into(), control::address_meaning),
    };
    let meter = application.identity().map(|meter| format!(", {}", meter_summary(meter))).unwrap_or_default();
    format!("{name} {} {address}{meter}: {content}", if is_request { "to" } else { "from" })
}

pub(crate) fn meter_summary(meter: Identity) -> String {
    let maker = meter.manufacturer_letters().map(|letters| letters + " ").unwrap_or_default();
    format!("{maker}{} ({})", meter.id_text(), meter.medium_text().to_ascii_lowercase())
}

pub(crate) fn content_summary(application: &Application, is_command: bool) -> String {
    match application.content {
        Content::Records if is_command => commands(application),
        Content::Records | Content::Fixed(_) => readings(application),
        Content::Reset(None) => "application reset".into(),
        Content::Reset(Some(subcode)) => {
            format!("application reset, subcode {subcode:02X} ({})", names::reset_application(subcode))
        }
        Content::Selection => format!(
            "select {}",
            application.address.map(|(mask, _)| describe_identity(mask)).unwrap_or_default()
        ),
        Content::Baud(baud) => format!("set baud rate to {baud}"),
        Content::Error(code) => describe_error(code),
        Content::Alarm(flags) => format!("alarm, flags {:02X}", flags.unwrap_or_default()),
        Content::Compact => "compact frame".into(),
        Content::Fragment => "fragment of a longer message".into(),
        Content::Encrypted => "encrypted".into(),
        Content::Raw => match application.ci {
            Some((ci, _)) => format!(
                "{} (CI {ci:02X}), {}",
                names::ci_name(ci),
                words::count(application.payload.len(), "byte")
            ),
            None => "no data".into(),
        },
    }
}

/// The record that a person asks for first: the present value of a counter.
pub(crate) fn main_record(records: &[Record]) -> Option<&Record> {
    let is_present = |record: &&Record| {
        record.storage == 0
            && record.function == super::Function::Instantaneous
            && record.quantity.nature == Nature::Measure
            && matches!(record.value, Value::Number(_))
    };
    let is_counter = |record: &&Record| matches!(record.unit(), "Wh" | "J" | "cal" | "m³" | "kg" | "HCA");
    // A total is preferred to the share of one phase, tariff or direction.
    let narrowness =
        |record: &&Record| (record.subunit != 0, !record.chain.qualifiers().is_empty(), record.tariff != 0);
    let counters = records.iter().filter(is_present).filter(is_counter);
    let first = counters.clone().next();
    let alike = counters.filter(|record| first.is_some_and(|first| first.unit() == record.unit()));
    alike.min_by_key(narrowness).or_else(|| records.iter().find(is_present))
}

fn readings(application: &Application) -> String {
    let records = &application.records;
    let mut parts = Vec::new();
    if let Some(main) = main_record(&records.list).or(records.list.first()) {
        let (name, full_name) = (main.name(), main.full_name());
        let which = full_name.strip_prefix(&format!("{name}, ")).map(|which| format!(" ({which})"));
        parts.push(format!("{name} {}{}", main.friendly_text(), which.unwrap_or_default()));
    }
    if records.list.len() != 1 {
        parts.push(words::count(records.list.len(), "record"));
    }
    if let Some((data, more_follows)) = records.manufacturer_block() {
        parts.extend((!data.is_empty()).then(|| words::count(data.len(), "manufacturer byte")));
        parts.extend(more_follows.then(|| "more records follow".into()));
    }
    parts.join(", ")
}

fn commands(application: &Application) -> String {
    let describe = |record: &Record| {
        let mut name = record.full_name();
        if let Some(initial) = name.get_mut(..1) {
            initial.make_ascii_lowercase();
        }
        match record.coding {
            Coding::Selection => format!("select {name} for readout"),
            Coding::Nothing => format!("{name}, no data"),
            _ => format!("set {name} to {}", record.friendly_text()),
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
