//! Enters into a list what happened on the bus: meters found, read, heard and written to.

use super::{
    list::MeterList,
    meter::Meter,
    row::{Reading, Reception, Row, RowKey},
    written::{WriteRecord, Written},
};
use crate::Line;
use meterscope_codec::{
    DateTime, Identity, Overview, Protocol,
    mbus::{Address, Telegram},
    modbus::Framing,
};

impl MeterList {
    /// A meter that a scan found, at its own rate and otherwise with `line`.
    pub fn enter_found(&mut self, meter: &Meter, line: Line) -> Result<RowKey, String> {
        self.enter(Row::from_meter(meter, line))
    }

    /// The meter that sent `telegrams`, with its model, reading and alarms.
    pub fn enter_readout(
        &mut self,
        telegrams: &[Telegram],
        overview: &Overview,
        line: Line,
        now: DateTime,
    ) -> Result<RowKey, String> {
        let meter = telegrams.first().map(|first| Meter::found(first.identity(), first.address(), line.baud));
        let meter = meter
            .filter(|meter| meter.identity().is_some() || meter.primary.is_some())
            .ok_or("The reply names no meter, so it is not listed.")?;
        // A reply with no header, such as an error, comes from the meter that is listed at its address.
        let nameless = meter.primary.filter(|_| meter.identity().is_none());
        let key = match nameless.and_then(|primary| self.key_at(Address::Primary(primary))) {
            Some(key) => key,
            None => self.enter_found(&meter, line)?,
        };
        self.enter_overview(key, overview, now);
        Ok(key)
    }

    /// A Modbus device that answered.
    pub fn enter_unit(&mut self, framing: Framing, unit: u8, line: Line) -> Result<RowKey, String> {
        let protocol = Protocol::KNOWN.iter().copied().find(|known| known.framing() == Some(framing));
        let protocol = protocol.unwrap_or(Protocol::ModbusRtu);
        self.enter(Row { protocol, address: Some(unit), line: Some(line), ..Row::default() })
    }

    /// A radio meter that was heard.
    pub fn enter_heard(
        &mut self,
        identity: Identity,
        overview: &Overview,
        reception: Reception,
        now: DateTime,
    ) -> Result<RowKey, String> {
        let reception = Some(Reception { time: Some(now), ..reception });
        let key = self.enter(Row {
            protocol: Protocol::Wmbus,
            identity: Some(identity),
            reception,
            ..Row::default()
        })?;
        self.enter_overview(key, overview, now);
        Ok(key)
    }

    /// What a read of a listed meter gave. A reply without a main reading leaves the last one, with its time.
    pub fn enter_overview(&mut self, key: RowKey, overview: &Overview, now: DateTime) {
        let Some(row) = self.row_mut(key) else { return };
        if !overview.intact {
            row.fault = Some("The reply was damaged.".into());
            return;
        }
        row.fault = None;
        if let Some(model) = &overview.model {
            row.model.clone_from(model);
        }
        row.alarms.clone_from(&overview.alarms);
        if let Some(figure) = &overview.headline {
            row.reading = Some(Reading {
                name: figure.name.clone(),
                value: Some(figure.value),
                unit: figure.unit.clone(),
                shown: figure.text(),
                time: Some(now),
            });
        }
    }

    /// A listed meter could not be read.
    pub fn enter_fault(&mut self, key: RowKey, why: &str) {
        if let Some(row) = self.row_mut(key) {
            row.fault = Some(why.into());
        }
    }

    /// Records a write, and follows the meter to where it is now. Without `key`, it is looked up by identity.
    pub fn enter_write(&mut self, key: Option<RowKey>, written: &Written, now: DateTime) {
        let by_identity = written.meter.and_then(|meter| {
            self.find(&Row { identity: Some(meter), line: written.line, ..Row::default() })
        });
        // The meter that answered outranks the row that was chosen.
        let chosen = key.and_then(|key| self.row(key)).filter(|row| {
            row.identity.zip(written.meter).is_none_or(|(listed, answered)| listed.selects(answered))
        });
        let row = chosen.or(by_identity);
        let key = row.map(|row| row.key);
        let record = WriteRecord {
            time: Some(now),
            meter: row.map(Row::title).or(written.meter.map(Identity::id_text)).unwrap_or_default(),
            label: row.map(|row| row.label.clone()).unwrap_or_default(),
            what: written.what.clone(),
            before: written.before.clone(),
            after: written.after.clone(),
            result: written.result.clone(),
            confirmed: written.confirmed,
        };
        self.writes.push(record);
        match (key, written.identity.or(written.meter), written.line) {
            (Some(key), ..) => self.follow(key, written),
            (None, Some(identity), Some(line)) => {
                // In a full list the write is on record all the same.
                self.enter_found(&Meter::found(Some(identity), written.address, line.baud), line).ok();
            }
            _ => {}
        }
    }

    fn follow(&mut self, key: RowKey, written: &Written) {
        let Some(mut moved) = self.row(key).cloned() else { return };
        moved.identity = written.identity.or(moved.identity);
        moved.address = written.address.or(moved.address);
        moved.line = written.line.or(moved.line);
        // Its new name may have a row already: an expected one, or one from the read-back.
        let twin = self.named(moved.name()).find(|other| {
            other.key != key && (other.is_unit() || other.identity == moved.identity || other.fits(&moved))
        });
        if let Some(twin) = twin.cloned() {
            moved.expected |= twin.expected;
            if moved.label.is_empty() {
                moved.label = twin.label;
            }
            self.remove(twin.key);
        }
        if let Some(row) = self.row_mut(key) {
            *row = moved;
        }
        self.reindex();
    }

    /// Adds a meter or updates where it is, keeping what the user gave it and what was read.
    fn enter(&mut self, seen: Row) -> Result<RowKey, String> {
        let known = self.find(&seen).map(|row| row.key);
        let Some(row) = known.and_then(|key| self.row_mut(key)) else {
            let is_wired = seen.line.is_some();
            let key = self.add(seen)?;
            if is_wired {
                self.recount();
            }
            return Ok(key);
        };
        let (key, primary) = (row.key, row.primary());
        // A meter that is both wired and heard stays a wired one.
        if seen.line.is_some() || row.line.is_none() {
            row.protocol = seen.protocol;
        }
        if row.is_missing() {
            row.fault = None;
        }
        row.identity = seen.identity.or(row.identity);
        row.address = seen.address.or(row.address);
        row.line = seen.line.or(row.line);
        row.reception = seen.reception.or(row.reception);
        row.unresolved = seen.unresolved;
        if row.primary() != primary {
            self.recount();
        }
        Ok(key)
    }
}
