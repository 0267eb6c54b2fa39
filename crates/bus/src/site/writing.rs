//! Records a write, and follows the meter to where it is now.

use super::{
    endpoint::Endpoint,
    list::MeterList,
    row::{Row, RowKey},
    written::{WriteEnding, WriteRecord, Written},
};
use meterscope_codec::{DateTime, Identity, Protocol};

#[derive(Clone, Debug, Default)]
pub struct WriteReport {
    /// The row that was chosen, if any.
    pub(crate) key: Option<RowKey>,
    pub(crate) written: Written,
    pub(crate) ending: Option<WriteEnding>,
    /// The protocol in which the device answers now, where that is known.
    pub(crate) protocol: Option<Protocol>,
}

impl MeterList {
    pub(super) fn take_write(&mut self, report: WriteReport, now: DateTime) -> Option<RowKey> {
        let WriteReport { key, written, ending, protocol } = report;
        let by_identity = written.meter.and_then(|meter| {
            self.find(&Row { identity: Some(meter), line: written.line, ..Row::default() })
        });
        // The meter that answered outranks the row that was chosen.
        let chosen = key.and_then(|key| self.row(key)).filter(|row| {
            row.identity.zip(written.meter).is_none_or(|(listed, answered)| listed.selects(answered))
        });
        let row = chosen.or(by_identity);
        let key = row.map(|row| row.key);
        let on_modbus = protocol.and_then(Protocol::framing).zip(written.address);
        let unlisted =
            written.meter.map(Identity::id_text).or(on_modbus.map(|(_, unit)| format!("Unit {unit}")));
        let record = WriteRecord {
            time: Some(now),
            meter: row.map(Row::title).or(unlisted).unwrap_or_default(),
            label: row.map(|row| row.label.clone()).unwrap_or_default(),
            what: written.what.clone(),
            before: written.before.clone(),
            after: written.after.clone(),
            result: written.result.clone(),
            confirmed: written.confirmed,
            ending,
            stamp: self.clock,
        };
        self.writes.push(record);
        if let Some(key) = key {
            self.follow(key, &written, protocol);
            return Some(key);
        }
        let endpoint = match on_modbus {
            Some((framing, unit)) => Endpoint::modbus(framing, unit, written.line?),
            None => Endpoint::mbus(Some(written.identity.or(written.meter)?), written.address, written.line?),
        };
        // In a full list the write is on record all the same.
        self.take_sighting(endpoint.into(), &Default::default(), now).ok()
    }

    fn follow(&mut self, key: RowKey, written: &Written, protocol: Option<Protocol>) {
        let stamp = self.clock;
        let Some(mut moved) = self.row(key).cloned() else { return };
        if let Some(protocol) = protocol {
            let changes_bus = protocol.framing().is_some() != moved.is_unit();
            moved.protocol = protocol;
            if changes_bus {
                moved.identity = None;
                moved.address = None;
                moved.nameplate = None;
            }
        }
        if !moved.is_unit() {
            moved.identity = written.identity.or(moved.identity);
        }
        moved.address = written.address.or(moved.address);
        moved.line = written.line.or(moved.line);
        moved.stamps.seen = if written.line.is_some() { stamp } else { moved.stamps.seen };
        // Its new name may have a row already: an expected one, or one from the read-back. A Modbus device that
        // was read at that unit before is another.
        let is_twin = |other: &&Row| {
            let is_other_device = other.is_unit() && other.reading.is_some();
            other.key != key && !is_other_device && (other.is_same(&moved) || other.fits(&moved))
        };
        let twin = self.named(moved.name()).find(is_twin).cloned();
        if let Some(twin) = twin {
            if twin.expected && !moved.expected {
                moved.expected = true;
                moved.plan = twin.plan;
                moved.stamps.planned = stamp;
            }
            if moved.label.is_empty() {
                moved.label = twin.label;
                moved.stamps.labelled = stamp;
            }
            self.remove_rows(&[twin.key]);
        }
        let has_answered = written.line.is_some();
        if has_answered && moved.is_gone {
            moved.is_gone = false;
            moved.stamps.tried = stamp;
        }
        let is_unit = moved.is_unit();
        if let Some(row) = self.row_mut(key) {
            *row = moved;
        }
        self.reindex();
        if has_answered && is_unit {
            self.displace_others(key);
        }
    }
}
