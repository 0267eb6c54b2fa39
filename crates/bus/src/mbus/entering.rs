//! Enters findings, readings and changes in a meter list.

use super::{
    finding::Finding,
    visit::Visit,
    write::{Place, State, Written},
};
use crate::{
    Line,
    site::{self, Meter, MeterList, RowKey},
};
use meterscope_codec::{Conversation, DateTime, Frame, Options, Overview, command::Route, mbus::Address};

fn key_of(meter: &Meter, list: &MeterList) -> Option<RowKey> {
    list.key_at(meter.identity().map(Address::Secondary).or(meter.primary.map(Address::Primary))?)
}

impl Visit {
    /// Decodes the readout with `options`, and with the profile that was picked for the meter's row.
    pub fn enter_in(&self, list: &mut MeterList, options: &Options, now: DateTime) -> Result<RowKey, String> {
        let mut options = options.clone();
        options.profile = key_of(&self.meter, list).and_then(|key| list.row(key)?.profile.clone());
        let mut conversation = Conversation::new(options);
        self.entries.iter().for_each(|entry| conversation.push(entry.clone()));
        match Overview::of(&conversation.frames().collect::<Vec<Frame>>()) {
            Some(overview) => list.enter_readout(&self.readout.telegrams, &overview, self.line, now),
            None => list.enter_found(&self.meter, self.line),
        }
    }
}

impl Finding {
    /// `line` is the console's; a meter's own baud rate takes its place. Fails if the list is full.
    pub fn enter_in(
        &self,
        list: &mut MeterList,
        options: &Options,
        line: Line,
        now: DateTime,
    ) -> Result<(), String> {
        match self {
            Self::Meter(meter) => _ = list.enter_found(meter, line)?,
            Self::Read(visit) => _ = visit.enter_in(list, options, now)?,
            Self::Unread(meter, fault) => {
                if let Some(key) = key_of(meter, list) {
                    list.enter_fault(key, &fault.to_string());
                }
            }
            Self::Address(..) => {}
        }
        Ok(())
    }
}

impl Written {
    /// Records the write, and moves the device's row to where it is now. `key` is the row that was chosen, if
    /// any. What was not sent leaves no trace.
    pub fn enter_in(&self, list: &mut MeterList, key: Option<RowKey>, now: DateTime) {
        if self.state == State::NotSent {
            return;
        }
        let key = self.before.and_then(|meter| list.key_at(Address::Secondary(meter))).or(key);
        let row = key.and_then(|key| list.row(key)).cloned();
        let is_on_modbus = |place: &Place| matches!(place.route, Route::Modbus(..));
        let in_other_protocol = self.place.filter(|place| {
            row.as_ref().is_some_and(|row| row.protocol.framing().is_some() != is_on_modbus(place))
        });
        let place = self.place.filter(|_| in_other_protocol.is_none());
        let record = site::Written {
            what: self.what.clone(),
            before: self.value_before.clone().unwrap_or_default(),
            after: self.value_after.clone().unwrap_or_default(),
            result: self.sentence.clone(),
            confirmed: self.state == State::Verified,
            meter: self.before,
            identity: self.after,
            address: place.and_then(|place| match place.route {
                Route::Modbus(_, unit) => Some(unit),
                Route::Mbus(_) => self.primary,
            }),
            line: place.map(|place| place.line),
        };
        list.enter_write(key, &record, now);
        if let (Some(Place { route, line }), Some(old)) = (in_other_protocol, row) {
            list.remove(old.key);
            let new = match route {
                Route::Modbus(framing, unit) => list.enter_unit(framing, unit, line),
                Route::Mbus(_) => list.enter_found(&Meter::found(self.after, self.primary, line.baud), line),
            };
            if let Ok(new) = new {
                list.set_label(new, &old.label);
            }
        }
    }
}
