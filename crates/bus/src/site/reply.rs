//! What a meter's reply does to its readout, its reading and its alarms.

use super::{
    list::{DAYS_BETWEEN_VISITS, MeterList},
    reading::Reading,
    readout::{DecodedReply, NoReading, Readout},
    row::{PipeTemperatures, Row},
    row_key::{LookupName, RowKey},
    serde_text,
    span::DAYS_A_YEAR,
    stamp::Stamp,
};
use meterscope_codec::{DateTime, Figure, Lock, Options, Overview, capture::Entry, profile::Library};

const NO_READING_YET: &str = "No reading yet in this round";

/// What a meter sent when it was read.
#[derive(Clone, Debug)]
pub enum Reply {
    /// All the frames of a readout.
    Whole(Vec<Entry>),
    /// Later telegrams or some registers are missing.
    Incomplete(Vec<Entry>),
    /// From a caller that has decoded the bytes itself, and not kept them.
    Decoded(Box<Overview>),
}

/// Whether a telegram of a radio meter has come in this walk-by round before the present one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RoundProgress {
    FirstHeard,
    HeardBefore,
}

impl MeterList {
    pub(super) fn apply_reply(
        &mut self,
        key: RowKey,
        reply: Reply,
        options: &Options,
        now: DateTime,
        round: RoundProgress,
    ) {
        let stamp = self.clock;
        let visit = self.visit.stamp;
        let Some(row) = self.row_mut(key) else { return };
        let (readout, decoded) = row.decode_new_reply(reply, options, now);

        let is_radio = readout.as_ref().map_or(row.line.is_none(), Readout::is_radio);
        let has_reading = decoded.no_reading.is_none();
        // Some radio meters send telegrams with and without a reading in turn, and a busy meter sends no records.
        let is_only_a_status = !has_reading && !decoded.is_locked() && (is_radio || !decoded.has_values);
        let keeps_readout = is_only_a_status && row.readout.as_ref().is_some_and(|kept| kept.gave_reading);

        row.stamps.tried = stamp;
        if !keeps_readout {
            row.readout = readout;
            row.stamps.readout = stamp;
            row.update_model_and_reading(&decoded, now, visit);
        }
        if is_radio && is_only_a_status && row.reading.is_some() {
            row.apply_status_telegram(&decoded, round);
        } else {
            row.update_alarms_and_fault(&decoded, is_radio);
        }
    }

    /// Decodes the meter's readout with the present keys and profiles.
    pub(super) fn decode_again(&mut self, key: RowKey, options: &Options) {
        let visit = self.visit.stamp;
        let Some(row) = self.row_mut(key) else { return };
        let Some(kept) = &row.readout else { return };
        let had_given_reading = kept.gave_reading;
        let is_same_pick = kept.profile == row.profile;
        let is_profile_gone = is_same_pick && kept.has_lost_profile(&options.library);

        let mut readout = Readout { profile: row.profile.clone(), ..kept.clone() };
        if !is_profile_gone {
            readout.detected = row.own_profile(&options.library);
        }
        let usual_reading = if is_same_pick && !had_given_reading { row.usual_reading() } else { None };
        let decoded = readout.decode_reply(options, usual_reading);
        let is_radio = readout.is_radio();
        let time = readout.time;
        row.readout = Some(readout);

        // The reading stands when its key or its profile is gone.
        let is_key_gone = had_given_reading && decoded.is_locked();
        if is_key_gone || is_profile_gone {
            return;
        }
        if had_given_reading && decoded.no_reading.is_some() {
            row.reading = None;
            row.due_reading = None;
            row.temperatures = None;
        }
        row.update_model_and_reading(&decoded, time, visit);

        let still_has_no_profile =
            is_same_pick && !had_given_reading && decoded.no_reading == Some(NoReading::NoProfile);
        let keeps_fault = row.fault.is_some() && (had_given_reading || still_has_no_profile);
        // The alarms and the fault are those of the latest attempt, which may be later than the readout.
        let is_latest_attempt = row.stamps.tried == row.stamps.readout && !row.is_gone;
        if is_latest_attempt && !keeps_fault {
            row.update_alarms_and_fault(&decoded, is_radio);
        }
    }

    /// Decodes again each readout whose meter has got another profile by an import or from another tab.
    pub(crate) fn decode_changed_profiles(&mut self, options: &Options) {
        let has_other_profile =
            |row: &&Row| row.readout.as_ref().is_some_and(|readout| readout.profile != row.profile);
        let keys: Vec<RowKey> = self.rows().iter().filter(has_other_profile).map(|row| row.key).collect();
        for key in keys {
            self.decode_again(key, options);
        }
    }
}

impl Row {
    /// The stored name of the reading that the meter gave last.
    fn usual_reading(&self) -> Option<&str> {
        self.reading.as_ref().map(|reading| reading.name.as_str()).filter(|name| !name.is_empty())
    }

    /// The ID of the profile that recognises the meter, if that is one of the user's own.
    fn own_profile(&self, library: &Library) -> Option<String> {
        let id = self.proven_profile().or_else(|| Some(library.for_meter(self.identity?)?.id()))?;
        library.own().iter().any(|own| own.id() == id).then(|| id.into())
    }

    /// The readout to keep, if `reply` has its bytes, and what it says.
    fn decode_new_reply(
        &self,
        reply: Reply,
        options: &Options,
        now: DateTime,
    ) -> (Option<Readout>, DecodedReply) {
        let is_incomplete = matches!(reply, Reply::Incomplete(_));
        let entries = match reply {
            Reply::Whole(entries) | Reply::Incomplete(entries) => entries,
            Reply::Decoded(overview) => return (None, DecodedReply::of(Some(*overview))),
        };

        let mut readout = Readout {
            time: now,
            frames: serde_text::frames::as_stored(&entries),
            detected: self.own_profile(&options.library),
            profile: self.profile.clone(),
            is_incomplete,
            ..Readout::default()
        };
        readout.set_arrival_times(self.readout.as_ref());
        let decoded = readout.decode_reply(options, self.usual_reading());
        (Some(readout), decoded)
    }

    /// Takes the model and the reading from `decoded`, which is that of the row's readout.
    fn update_model_and_reading(&mut self, decoded: &DecodedReply, time: DateTime, visit: Stamp) {
        let overview = decoded.overview.as_ref().filter(|overview| overview.intact);
        let model = overview.and_then(|overview| overview.model.clone());
        // A Modbus device has no model but the profile that reads it.
        if model.is_some() || (self.readout.is_some() && decoded.has_values) {
            self.model = model.unwrap_or_default();
        }
        if matches!(self.lookup_name(), LookupName::Unit(_) | LookupName::Port)
            && decoded.no_reading.is_none()
        {
            self.serial = overview.and_then(|overview| overview.id.clone());
        }

        let headline = overview.and_then(|overview| overview.headline.as_ref());
        if let Some(readout) = &mut self.readout {
            readout.gave_reading = headline.is_some();
        }
        let Some(figure) = headline else { return };
        let due = overview.and_then(|overview| overview.due.as_ref());
        let reading = Reading::of(figure, decoded.main_time.or(Some(time)));
        self.update_due_reading(due.map(|due| Reading::of(&due.figure, due.date)), &reading);
        self.temperatures = overview.and_then(pipe_temperatures);
        let replaced = self.reading.replace(reading);
        if let Some(replaced) = replaced {
            self.keep_for_consumption(replaced, time, visit);
        }
        self.stamps.reading = self.stamps.readout;
    }

    /// A meter overwrites its due-date value each year, and the one before is needed to bill the year between.
    fn update_due_reading(&mut self, due: Option<Reading>, reading: &Reading) {
        let last = self.due_reading.take().filter(|last| last.time.is_some());
        let Some(due) = due else {
            // A dated value stays true, also if this readout lacks the telegram that holds it.
            self.due_reading = last.filter(|last| last.is_of_same_counter(reading));
            return;
        };
        if last.as_ref().is_some_and(|last| last.time != due.time) {
            // Some meters store every month, and last month's value must not push out last year's.
            let is_within_year = |earlier: &Reading| {
                let days = due.time.and_then(|date| earlier.days_until(date));
                days.is_some_and(|days| (1..=DAYS_A_YEAR + 1).contains(&days))
            };
            self.earlier_due_reading = self.earlier_due_reading.take().filter(is_within_year).or(last);
        }
        self.due_reading = Some(due);
    }

    /// Decides whether the reading that was just `replaced` is the one to count consumption from. That one must not
    /// be lost because the user begins a visit late or twice, or comes back within one.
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
    fn update_alarms_and_fault(&mut self, decoded: &DecodedReply, is_radio: bool) {
        if decoded.no_reading != Some(NoReading::Damaged) {
            self.alarms =
                decoded.overview.as_ref().map(|overview| overview.alarms.clone()).unwrap_or_default();
            self.checks =
                decoded.overview.as_ref().map(|overview| overview.checks.clone()).unwrap_or_default();
        }
        let lacks_radio_key = is_radio && decoded.no_reading == Some(NoReading::Locked(Lock::KeyMissing));
        if let Some(reception) = &mut self.reception {
            reception.key_missing = lacks_radio_key;
        }

        let was_never_read = self.reading.is_none();
        self.fault = match &decoded.no_reading {
            None => None,
            // A missing key has a state of its own.
            Some(_) if lacks_radio_key => None,
            // A status telegram or an unknown device is no fault, unless an earlier reading would look current.
            Some(NoReading::NoMainReading) if is_radio && was_never_read => None,
            Some(NoReading::NoProfile) if was_never_read && self.profile.is_none() => None,
            Some(reason) => Some(reason.sentence()),
        };
    }

    /// For a radio telegram without the reading, which may lack some alarms as well. A reading of this round stays
    /// current, and one of the last round does not become so.
    fn apply_status_telegram(&mut self, decoded: &DecodedReply, round: RoundProgress) {
        for alarm in decoded.overview.iter().flat_map(|overview| &overview.alarms) {
            if !self.alarms.contains(alarm) {
                self.alarms.push(alarm.clone());
            }
        }

        let is_reading_older = self.readout.as_ref().is_some_and(|readout| !readout.gave_reading);
        if let Some(reason @ (NoReading::AwaitsFullTelegram | NoReading::MainValueMissing)) =
            &decoded.no_reading
        {
            self.fault = Some(reason.sentence());
        } else if round == RoundProgress::FirstHeard || is_reading_older {
            self.fault = Some(NO_READING_YET.into());
        }
    }
}

fn pipe_temperatures(overview: &Overview) -> Option<PipeTemperatures> {
    let in_celsius = |figure: &Option<Figure>| {
        let (number, _) = figure.as_ref().filter(|figure| figure.unit == "°C")?.rounded();
        number.parse().ok()
    };
    // A water meter gives the temperature of its water as a flow temperature, and has no return pipe.
    let return_pipe = in_celsius(&overview.return_temperature)?;
    Some(PipeTemperatures {
        flow_pipe: in_celsius(&overview.flow_temperature),
        return_pipe: Some(return_pipe),
    })
}
