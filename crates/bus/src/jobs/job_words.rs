//! A job and its settings in a few words, for the reader of a link to its failure.

use super::{
    job::Job,
    outcome::route_title,
    work_order::{Task, WorkOrder, WriteTask},
};
use crate::{Settings, Signals, Tuning};
use meterscope_codec::Protocol;

/// Such as "Read · Address 5". It names no value that is written, since that may be a password.
pub(super) fn title(order: &WorkOrder) -> String {
    let task = match &order.task {
        Task::Job(job) => job_title(job),
        Task::ReadCommand(_, id, _) => format!("Read with the command “{id}”"),
        Task::Request(_) => "Send a request".into(),
        Task::Sequence(_) => "Send several frames".into(),
        Task::Prepare(_, id, _) => format!("Read before the command “{id}”"),
        Task::Write(write) => match write.as_ref() {
            WriteTask::Mbus(..) => "Write".into(),
            WriteTask::Command(_, id, _) => format!("Write with the command “{id}”"),
            WriteTask::Firmware(..) => "Update the firmware".into(),
            WriteTask::Request(_) => "Send a request".into(),
            WriteTask::Site(change, _) => change.title().into(),
        },
    };
    match order.addressee {
        Some(addressee) => format!("{task} · {}", route_title(addressee.route)),
        None => task,
    }
}

fn job_title(job: &Job) -> String {
    match job {
        Job::Read => "Read".into(),
        Job::ReadAll => "Read all meters".into(),
        Job::FindMissing => "Look for missing meters at other baud rates".into(),
        Job::ReadEverything => "Read all values".into(),
        Job::ReadSettings => "Read present values".into(),
        Job::ReadAlarms => "Read alarms".into(),
        Job::Identify => "Identify".into(),
        Job::Find | Job::FindChosen => "Find my meter".into(),
        Job::Scan(scan) => scan.title().into(),
        Job::ScanUnits { units, .. } => format!("Scan units {} to {}", units.start(), units.end()),
        Job::ScanRegisters(_, range) => format!("Scan registers {} to {}", range.start(), range.end()),
        Job::Poll(_, interval) => format!("Poll every {} s", interval.as_secs_f32()),
        Job::Listen => "Listen only".into(),
        Job::Receive(stick, mode) => format!("Receive {mode} with the {}", stick.name()),
    }
}

/// Such as "M-Bus, 2400 8E1, timeout 337 ms, DTR on, RTS on".
pub(super) fn settings(
    protocol: Protocol,
    settings: Settings,
    tuning: Tuning,
    signals: Option<Signals>,
) -> String {
    let mut parts = vec![protocol.name().into(), settings.line.to_string()];
    if protocol != Protocol::Wmbus {
        parts.extend(timing(protocol, settings, tuning));
    }
    if let Some(signals) = signals {
        let state = |is_on| if is_on { "on" } else { "off" };
        parts.push(format!("DTR {}, RTS {}", state(signals.dtr), state(signals.rts)));
    }
    parts.join(", ")
}

fn timing(protocol: Protocol, settings: Settings, tuning: Tuning) -> Vec<String> {
    let is_modbus = protocol.framing().is_some();
    let mut parts = vec![format!("timeout {} ms", settings.timeout(is_modbus).as_millis())];
    if is_modbus && tuning.pause_ms > 0 {
        parts.push(format!("pause {} ms", tuning.pause_ms));
    }
    if let Some(head) = tuning.head_at(settings) {
        parts.push(format!("optical head “{}”", head.name));
    }
    if let Some(wake_up) = settings.wake_up {
        let parity = if wake_up.no_parity { " without parity" } else { "" };
        let run = format!("{} × {:02X}{parity}", wake_up.count, wake_up.byte);
        parts.push(format!("wake-up of {run} and then {} ms", wake_up.pause_ms));
    }
    if tuning.ignores_line_errors {
        parts.push("line errors accepted".into());
    }
    parts
}
