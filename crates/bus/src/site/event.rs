//! All that can happen to a site, and the one way in which its list changes.

use super::{
    exchange::ExchangeEnd, list::MeterList, reply::Reply, row::Row, row_key::RowKey, sighting::Sighting,
    stamp::Moment, write_report::WriteReport,
};
use meterscope_codec::{DateTime, Decimal, Options, capture::Entry};

/// Something that a job saw, or that the user did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SiteEvent {
    /// A meter answered or was heard, with or without a readout.
    Answered(Box<Sighting>),
    /// A listed meter could not be read, and why.
    Failed(RowKey, String),
    /// A scan would have found it, and did not.
    NotFound(RowKey),
    /// A write to a meter has ended.
    Wrote(Box<WriteReport>),
    /// Keys or profiles have changed, so these meters' readouts may mean something else.
    DecodedAgain(Vec<RowKey>),
    /// The user has changed the site.
    Edited(Edit),
}

impl SiteEvent {
    /// The frames of the readout that it brings, if any.
    pub(crate) fn readout(&self) -> Option<&[Entry]> {
        let Self::Answered(sighting) = self else { return None };
        match sighting.reply.as_ref()? {
            Reply::Whole(entries) | Reply::Incomplete(entries) => Some(entries),
            Reply::Decoded(_) => None,
        }
    }
}

/// What the user does to a site.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Edit {
    /// Sets the site's name.
    Name(String),
    /// Sets the technician's name.
    Technician(String),
    /// Sets the place of a meter.
    Label(RowKey, String),
    /// Picks a meter's profile by its ID. None leaves the profile to detection.
    Profile(RowKey, Option<String>),
    /// Expects these meters.
    Import(Vec<Row>),
    /// Takes back the last import. What was seen or typed since then stays.
    UndoImport,
    /// Removes these meters.
    Remove(Vec<RowKey>),
    /// Records that one meter was fitted in place of another.
    Replace {
        /// The meter that was taken out.
        old: RowKey,
        /// The meter that was fitted.
        new: RowKey,
    },
    /// Takes back the replacement of this old meter.
    UndoReplacement(RowKey),
    /// Sets or clears what a meter showed when it was fitted or taken out, in the base unit of its reading.
    ExchangeReading(RowKey, ExchangeEnd, Option<Decimal>),
    /// Begins a new visit, after which all readings so far count as earlier ones.
    BeginVisit,
    /// A walk-by begins again, within the same visit.
    BeginRound,
    /// Removes all meters and writes. The site keeps its name and technician.
    Empty,
}

impl MeterList {
    /// Applies `event` under a new stamp, and gives the row that it went to, if any. After an error nothing has
    /// changed.
    #[doc(hidden)]
    pub fn apply(
        &mut self,
        event: SiteEvent,
        options: &Options,
        now: Moment,
    ) -> Result<Option<RowKey>, String> {
        let clock_before = self.clock;
        // Decoding again learns nothing new, so it must not outrank what another tab has seen meanwhile.
        if !matches!(event, SiteEvent::DecodedAgain(_)) {
            self.clock = clock_before.next(now);
        }

        let result = self.apply_at_latest_stamp(event, options, Some(now.local));
        if result.is_err() {
            self.clock = clock_before;
        }
        result
    }

    /// Applies `event` as of the latest stamp.
    pub(crate) fn apply_at_latest_stamp(
        &mut self,
        event: SiteEvent,
        options: &Options,
        now: Option<DateTime>,
    ) -> Result<Option<RowKey>, String> {
        let time = now.unwrap_or_default();
        match event {
            SiteEvent::Answered(sighting) => self.apply_sighting(*sighting, options, time).map(Some),
            SiteEvent::Wrote(report) => Ok(self.apply_write(*report, time)),
            SiteEvent::Failed(key, why) => {
                self.apply_failure(key, why);
                Ok(Some(key))
            }
            SiteEvent::NotFound(key) => {
                self.apply_absence(key);
                Ok(None)
            }
            SiteEvent::DecodedAgain(keys) => {
                for key in keys {
                    self.decode_again(key, options);
                }
                Ok(None)
            }
            SiteEvent::Edited(edit) => {
                self.apply_edit(edit, options, now)?;
                Ok(None)
            }
        }
    }

    fn apply_edit(&mut self, edit: Edit, options: &Options, now: Option<DateTime>) -> Result<(), String> {
        match edit {
            Edit::Name(name) => {
                self.name = name;
                self.named = self.clock;
            }
            Edit::Technician(name) => {
                self.technician = name;
                self.named = self.clock;
            }
            Edit::Label(key, label) => self.apply_label(key, &label),
            Edit::Profile(key, profile) => {
                self.apply_profile(key, profile);
                self.decode_again(key, options);
            }
            Edit::Import(rows) => {
                self.import_rows(rows)?;
                self.decode_changed_profiles(options);
            }
            Edit::UndoImport => {
                self.undo_import();
                self.decode_changed_profiles(options);
            }
            Edit::Remove(keys) => self.remove_rows(&keys),
            Edit::Replace { old, new } => self.replace(old, new)?,
            Edit::UndoReplacement(old) => self.undo_replacement(old),
            Edit::ExchangeReading(key, end, value) => self.apply_exchange_reading(key, end, value),
            Edit::BeginVisit => self.begin_visit(now),
            Edit::BeginRound => self.begin_round(),
            Edit::Empty => self.empty(),
        }
        Ok(())
    }
}
