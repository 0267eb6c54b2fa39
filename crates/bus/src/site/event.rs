//! All that can happen to a site, and the one way in which its list changes.

use super::{
    list::MeterList,
    row::{Row, RowKey},
    sighting::Sighting,
    stamp::Moment,
    writing::WriteReport,
};
use meterscope_codec::{DateTime, Options};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A meter answered or was heard, with or without a readout.
    Answered(Box<Sighting>),
    /// A listed meter could not be read, and why.
    Failed(RowKey, String),
    /// A scan would have found it, and did not.
    NotFound(RowKey),
    Wrote(Box<WriteReport>),
    /// Keys or profiles have changed, so these meters' readouts may mean something else.
    DecodedAgain(Vec<RowKey>),
    Edited(Edit),
}

/// What the user does to a site.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Edit {
    Name(String),
    Technician(String),
    Label(RowKey, String),
    /// None leaves the profile to detection.
    Profile(RowKey, Option<String>),
    /// Expects these meters.
    Import(Vec<Row>),
    UndoImport,
    Remove(Vec<RowKey>),
    Replace {
        old: RowKey,
        new: RowKey,
    },
    /// Of the old meter.
    UndoReplacement(RowKey),
    BeginVisit,
    /// A walk-by begins again, within the same visit.
    BeginRound,
    /// Removes all meters and writes. The site keeps its name and technician.
    Empty,
}

impl MeterList {
    /// Gives the row that the event went to, if any. After an error nothing has changed.
    #[doc(hidden)]
    pub fn apply(&mut self, event: Event, options: &Options, now: Moment) -> Result<Option<RowKey>, String> {
        let before = self.clock;
        // Nothing new is known then, so it must not outrank what another tab has seen meanwhile.
        if !matches!(event, Event::DecodedAgain(_)) {
            self.clock = before.next(now);
        }
        self.take(event, options, Some(now.local)).inspect_err(|_| self.clock = before)
    }

    /// Applies `event` as of the latest stamp.
    pub(crate) fn take(
        &mut self,
        event: Event,
        options: &Options,
        now: Option<DateTime>,
    ) -> Result<Option<RowKey>, String> {
        let time = now.unwrap_or_default();
        match event {
            Event::Answered(sighting) => return self.take_sighting(*sighting, options, time).map(Some),
            Event::Wrote(report) => return Ok(self.take_write(*report, time)),
            Event::Failed(key, why) => {
                self.take_failure(key, why);
                return Ok(Some(key));
            }
            Event::NotFound(key) => self.take_absence(key),
            Event::DecodedAgain(keys) => keys.into_iter().for_each(|key| self.decode_again(key, options)),
            Event::Edited(edit) => self.take_edit(edit, options, now)?,
        }
        Ok(None)
    }

    fn take_edit(&mut self, edit: Edit, options: &Options, now: Option<DateTime>) -> Result<(), String> {
        match edit {
            Edit::Name(name) => {
                self.name = name;
                self.named = self.clock;
            }
            Edit::Technician(name) => {
                self.technician = name;
                self.named = self.clock;
            }
            Edit::Label(key, label) => self.label(key, &label),
            Edit::Profile(key, profile) => {
                self.pick(key, profile);
                self.decode_again(key, options);
            }
            Edit::Import(rows) => {
                self.expect_all(rows)?;
                self.follow_picks(options);
            }
            Edit::UndoImport => {
                self.undo_import();
                self.follow_picks(options);
            }
            Edit::Remove(keys) => self.remove_rows(&keys),
            Edit::Replace { old, new } => self.replace(old, new)?,
            Edit::UndoReplacement(old) => self.undo_replacement(old),
            Edit::BeginVisit => self.begin_visit(now),
            Edit::BeginRound => self.begin_round(),
            Edit::Empty => self.empty(),
        }
        Ok(())
    }
}
