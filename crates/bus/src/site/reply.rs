//! What a meter's reply does to its readout, its reading and its alarms.

use super::{
    list::{DAYS_BETWEEN_VISITS, MeterList},
    readout::{Lack, Meaning, Readout},
    row::{Name, Reading, Row, RowKey},
    stamp::Stamp,
    text,
};
use meterscope_codec::{DateTime, Lock, Options, Overview, capture::Entry, profile::Library};

const NO_READING_YET: &str = "No reading yet in this round";

#[derive(Clone, Debug)]
pub enum Reply {
    Whole(Vec<Entry>),
    /// Later telegrams or some registers are missing.
    Incomplete(Vec<Entry>),
    /// From a caller that has decoded the bytes itself, and not kept them.
    Decoded(Box<Overview>),
}

impl MeterList {
    /// `was_heard` says that a telegram of this radio meter has come in this round already.
    pub(super) fn take_reply(
        &mut self,
        key: RowKey,
        reply: Reply,
        options: &Options,
        now: DateTime,
        was_heard: bool,
    ) {
        let stamp = self.clock;
        let visit = self.visit.stamp;
        let Some(row) = self.row_mut(key) else { return };
        let readout = |entries: &[Entry], is_incomplete| {
            let mut readout = Readout {
                time: now,
                frames: text::frames::bare(entries),
                detected: row.own_profile(&options.library),
                profile: row.profile.clone(),
                is_incomplete,
                ..Readout::default()
            };
            readout.date_pushes(row.readout.as_ref());
            readout
        };
        let (readout, meaning) = match reply {
            Reply::Whole(entries) => row.decode(readout(&entries, false), options),
            Reply::Incomplete(entries) => row.decode(readout(&entries, true), options),
            Reply::Decoded(overview) => (None, Meaning::of(Some(*overview))),
        };
        let is_radio = readout.as_ref().map_or(row.line.is_none(), Readout::is_radio);
        let has_reading = meaning.lack.is_none();
        // Some radio meters send telegrams with and without a reading in turn, and a busy meter sends no records.
        let is_only_a_status = !has_reading && !meaning.is_locked() && (is_radio || !meaning.has_values);
        let keeps_readout = is_only_a_status && row.readout.as_ref().is_some_and(|kept| kept.gave_reading);
        row.stamps.tried = stamp;
        if !keeps_readout {
            row.readout = readout;
            row.stamps.readout = stamp;
            row.take_values(&meaning, now, visit);
        }
        if is_radio && is_only_a_status && row.reading.is_some() {
            row.take_status(&meaning, was_heard);
        } else {
            row.take_condition(&meaning, is_radio);
        }
    }

    pub(super) fn decode_again(&mut self, key: RowKey, options: &Options) {
        let visit = self.visit.stamp;
        let Some(row) = self.row_mut(key) else { return };
        let Some(kept) = &row.readout else { return };
        let is_same_pick = kept.profile == row.profile;
        let is_profile_gone = is_same_pick && kept.has_lost_profile(&options.library);
        let mut readout = Readout { profile: row.profile.clone(), ..kept.clone() };
        if !is_profile_gone {
            readout.detected = row.own_profile(&options.library);
        }
        let usual = if is_same_pick && !kept.gave_reading { row.usual_reading() } else { None };
        let meaning = readout.meaning(options, usual);
        // The reading stands when its key or its profile is gone.
        let cannot_tell = meaning.is_locked() && kept.gave_reading || is_profile_gone;
        let is_radio = readout.is_radio();
        let time = readout.time;
        let had_given_reading = kept.gave_reading;
        row.readout = Some(readout);
        if cannot_tell {
            return;
        }
        if had_given_reading && meaning.lack.is_some() {
            row.reading = None;
        }
        row.take_values(&meaning, time, visit);
        let is_as_before = is_same_pick && !had_given_reading && meaning.lack == Some(Lack::NoProfile);
        if is_as_before && row.fault.is_some() {
            return;
        }
        // A later attempt has the last word on how the meter is.
        if row.stamps.tried == row.stamps.readout
            && !row.is_gone
            && (row.fault.is_none() || !had_given_reading)
        {
            row.take_condition(&meaning, is_radio);
        }
    }

    /// Decodes again each readout whose meter has got another profile by an import or from another tab.
    pub(crate) fn follow_picks(&mut self, options: &Options) {
        let is_behind =
            |row: &&Row| row.readout.as_ref().is_some_and(|readout| readout.profile != row.profile);
        let behind: Vec<RowKey> = self.rows().iter().filter(is_behind).map(|row| row.key).collect();
        behind.into_iter().for_each(|key| self.decode_again(key, options));
    }
}

impl Row {
    fn usual_reading(&self) -> Option<&str> {
        self.reading.as_ref().map(|reading| reading.name.as_str()).filter(|name| !name.is_empty())
    }

    /// The ID of the profile that recognises the meter, if that is one of the user's own.
    fn own_profile(&self, library: &Library) -> Option<String> {
        let id = self.proven_profile().or_else(|| Some(library.for_meter(self.identity?)?.id()))?;
        library.own().iter().any(|own| own.id() == id).then(|| id.into())
    }

    fn decode(&self, readout: Readout, options: &Options) -> (Option<Readout>, Meaning) {
        let meaning = readout.meaning(options, self.usual_reading());
        (Some(readout), meaning)
    }

    /// Takes the model and the reading from `meaning`, which is that of the row's readout.
    fn take_values(&mut self, meaning: &Meaning, time: DateTime, visit: Stamp) {
        let overview = meaning.overview.as_ref().filter(|overview| overview.intact);
        let model = overview.and_then(|overview| overview.model.clone());
        // A Modbus device has no model but the profile that reads it.
        if model.is_some() || self.readout.is_some() && meaning.has_values {
            self.model = model.unwrap_or_default();
        }
        if matches!(self.name(), Name::Unit(_) | Name::Port) && meaning.lack.is_none() {
            self.serial = overview.and_then(|overview| overview.id.clone());
        }
        let headline = overview.and_then(|overview| overview.headline.as_ref());
        if let Some(readout) = &mut self.readout {
            readout.gave_reading = headline.is_some();
        }
        let Some(figure) = headline else { return };
        let replaced = self.reading.replace(Reading {
            name: figure.name.clone(),
            value: Some(figure.value),
            unit: figure.unit.clone(),
            shown: figure.text(),
            time: meaning.main_time.or(Some(time)),
        });
        if let Some(replaced) = replaced {
            self.keep_for_consumption(replaced, time, visit);
        }
        self.stamps.reading = self.stamps.readout;
    }

    /// The reading to count from must not be lost because the user begins a visit late or twice, or comes back
    /// within one.
    fn keep_for_consumption(&mut self, replaced: Reading, now: DateTime, visit: Stamp) {
        let is_long_ago = |reading: &Reading| reading.days_until(now) >= Some(DAYS_BETWEEN_VISITS);
        let is_first_of_visit = self.stamps.reading < visit && self.stamps.readout >= visit;
        if !is_first_of_visit {
            if is_long_ago(&replaced) {
                self.reading_before_break = Some(replaced);
            }
            return;
        }
        let before_break = self.reading_before_break.take();
        let is_begun_late = before_break.is_some() && !is_long_ago(&replaced);
        let is_of_today = replaced.days_until(now) == Some(0);
        let is_begun_twice = is_of_today && self.earlier_reading.as_ref().is_some_and(is_long_ago);
        if is_begun_late {
            self.earlier_reading = before_break;
        } else if !is_begun_twice {
            self.earlier_reading = Some(replaced);
        }
    }

    /// Takes the alarms, and why there is no reading, from the meter's latest reply.
    fn take_condition(&mut self, meaning: &Meaning, is_radio: bool) {
        if meaning.lack != Some(Lack::Damaged) {
            self.alarms =
                meaning.overview.as_ref().map(|overview| overview.alarms.clone()).unwrap_or_default();
        }
        let lacks_key = meaning.lack == Some(Lack::Locked(Lock::KeyMissing));
        if let Some(reception) = &mut self.reception {
            reception.key_missing = is_radio && lacks_key;
        }
        let has_nothing_to_hide = self.reading.is_none();
        self.fault = match &meaning.lack {
            None => None,
            // That has a state of its own, and a status telegram or an unknown device is no fault.
            Some(_) if is_radio && lacks_key => None,
            Some(Lack::NoMainReading) if is_radio && has_nothing_to_hide => None,
            Some(Lack::NoProfile) if has_nothing_to_hide && self.profile.is_none() => None,
            Some(lack) => Some(lack.sentence()),
        };
    }

    /// A radio telegram that lacks the reading may lack the alarms as well. It spoils no reading of this round,
    /// and does not renew one of the last.
    fn take_status(&mut self, meaning: &Meaning, was_heard: bool) {
        for alarm in meaning.overview.iter().flat_map(|overview| &overview.alarms) {
            if !self.alarms.contains(alarm) {
                self.alarms.push(alarm.clone());
            }
        }
        let is_reading_older = self.readout.as_ref().is_some_and(|readout| !readout.gave_reading);
        match &meaning.lack {
            Some(lack @ (Lack::AwaitsFullTelegram | Lack::MainValueMissing)) => {
                self.fault = Some(lack.sentence())
            }
            _ if !was_heard || is_reading_older => self.fault = Some(NO_READING_YET.into()),
            _ => {}
        }
    }
}
