//! Reads each telegram into the meter list, and keeps no more than each meter's latest message.

use super::receiver::Heard;
use crate::site::{MeterList, Reception, Row, RowKey};
use meterscope_codec::{Conversation, DateTime, Frame, Identity, Lock, Options, Overview, capture::Entry};
use std::collections::{HashMap, VecDeque};

/// Of all senders together. A message's fragments come within seconds.
const MOST_FRAGMENTS: usize = 256;

/// A meter's latest message: its last telegram, after those that it cannot be read without.
struct Message {
    entries: Vec<Entry>,
    time: DateTime,
    has_reading: bool,
}

#[derive(Default)]
pub struct WalkBy {
    options: Options,
    /// Where meters are expected, those that are not leave no trace.
    pub hides_strangers: bool,
    latest: HashMap<RowKey, Message>,
    fragments: VecDeque<(Identity, Entry)>,
    /// Meters whose message has not been read with the present keys.
    stale: Vec<RowKey>,
    damaged: usize,
}

fn has_problem(frame: &Frame, code: &str) -> bool {
    frame.problems().iter().any(|problem| problem.code == code)
}

impl WalkBy {
    /// Takes on new keys and profiles. [`Self::catch_up`] applies them to what was heard before.
    pub fn set_options(&mut self, options: Options) {
        self.options = options;
        self.stale = self.latest.keys().copied().collect();
    }

    /// Reads up to `most` earlier messages with the present keys.
    pub fn catch_up(&mut self, list: &mut MeterList, most: usize) {
        for key in self.stale.split_off(self.stale.len().saturating_sub(most)) {
            let Some(mut message) = self.latest.remove(&key) else { continue };
            let (Some(heard), Some(frame)) =
                (list.row(key).and_then(|row| row.reception), self.read(&message.entries))
            else {
                continue;
            };
            if let Some((meter, overview)) =
                frame.identity().zip(frame.overview()).filter(|_| frame.is_valid())
            {
                message.has_reading = overview.headline.is_some();
                // The row exists, so the list has room.
                enter(list, meter, &frame, overview, heard.signal_dbm, message.time).ok();
            }
            self.latest.insert(key, message);
        }
    }

    pub fn has_caught_up(&self) -> bool {
        self.stale.is_empty()
    }

    /// Drops the messages of meters that the list no longer has as heard.
    pub fn forget_removed(&mut self, list: &MeterList) {
        self.latest.retain(|&key, _| list.row(key).is_some_and(|row| row.reception.is_some()));
    }

    /// The telegrams for the meter's card, of which the last is the one to show, and when that was heard.
    pub fn message(&self, key: RowKey) -> Option<(&[Entry], DateTime)> {
        self.latest.get(&key).map(|message| (message.entries.as_slice(), message.time))
    }

    /// How many telegrams were set aside: their IDs may be wrong too.
    pub fn damaged(&self) -> usize {
        self.damaged
    }

    /// Gives the row that the telegram went to, if any. The error says that the list is full.
    pub fn hear(
        &mut self,
        heard: Heard,
        list: &mut MeterList,
        now: DateTime,
    ) -> Result<Option<RowKey>, String> {
        let message = if let Heard::Telegram(entry) = heard { self.message_of(entry, list) } else { None };
        let Some((entries, frame)) = message.filter(|(_, frame)| frame.is_valid()) else {
            self.damaged += 1;
            return Ok(None);
        };
        let Some((meter, overview)) = frame.identity().zip(frame.overview()) else { return Ok(None) };
        if self.hides_strangers
            && list.expects_any()
            && list.row_of_sender(meter).is_none_or(Row::is_stranger)
        {
            return Ok(None);
        }
        let (has_reading, is_locked) = (overview.headline.is_some(), overview.lock.is_some());
        let signal_dbm = entries.last().and_then(|entry| entry.signal_dbm);
        let key = enter(list, meter, &frame, overview, signal_dbm, now)?;
        // Some meters send telegrams with and without a reading in turn.
        if has_reading || is_locked || self.latest.get(&key).is_none_or(|kept| !kept.has_reading) {
            self.latest.insert(key, Message { entries, time: now, has_reading });
        }
        Ok(Some(key))
    }

    fn read(&self, entries: &[Entry]) -> Option<Frame> {
        let mut conversation = Conversation::new(self.options.clone());
        entries.iter().for_each(|entry| conversation.push(entry.clone()));
        conversation.frame(entries.len().checked_sub(1)?)
    }

    /// A compact frame needs its meter's full frame, and a fragment those before it.
    fn message_of(&mut self, entry: Entry, list: &MeterList) -> Option<(Vec<Entry>, Frame)> {
        let alone = self.read(std::slice::from_ref(&entry))?;
        let mut entries = match alone.identity().filter(|_| alone.is_valid()) {
            Some(sender) if has_problem(&alone, "fragment") => self.add_fragment(sender, &entry),
            Some(sender) if has_problem(&alone, "fragment-missing") => self.take_fragments(sender),
            Some(sender) if has_problem(&alone, "no-full-frame") => {
                let full =
                    list.row_of_sender(sender).and_then(|row| self.latest.get(&row.key)?.entries.first());
                full.into_iter().cloned().collect()
            }
            _ => Vec::new(),
        };
        entries.push(entry);
        let frame = if entries.len() == 1 { alone } else { self.read(&entries)? };
        Some((entries, frame))
    }

    /// It is read with its message's last fragment, so it needs no earlier telegram now.
    fn add_fragment(&mut self, sender: Identity, entry: &Entry) -> Vec<Entry> {
        if self.fragments.len() == MOST_FRAGMENTS {
            self.fragments.pop_front();
        }
        self.fragments.push_back((sender, entry.clone()));
        Vec::new()
    }

    fn take_fragments(&mut self, sender: Identity) -> Vec<Entry> {
        let (own, others) =
            std::mem::take(&mut self.fragments).into_iter().partition(|(from, _)| *from == sender);
        self.fragments = others;
        own.into_iter().map(|(_, fragment)| fragment).collect()
    }
}

fn enter(
    list: &mut MeterList,
    meter: Identity,
    frame: &Frame,
    mut overview: Overview,
    signal_dbm: Option<i16>,
    time: DateTime,
) -> Result<RowKey, String> {
    let known = list.row_of_sender(meter).filter(|row| row.reading.is_some() && overview.headline.is_none());
    // A telegram that lacks the reading may lack the alarms as well.
    for alarm in known.iter().flat_map(|row| &row.alarms) {
        if !overview.alarms.contains(alarm) {
            overview.alarms.push(alarm.clone());
        }
    }
    let why_unread = match overview.lock {
        None if has_problem(frame, "no-full-frame") => Some("Waiting for a full telegram"),
        None | Some(Lock::KeyMissing) => None,
        Some(Lock::KeyWrong) => Some("Wrong key"),
        Some(_) => Some("Cannot be decrypted"),
    };
    let reception = Reception::new(signal_dbm, overview.lock == Some(Lock::KeyMissing));
    let key = list.enter_heard(meter, &overview, reception, time)?;
    why_unread.into_iter().for_each(|why| list.enter_fault(key, why));
    Ok(key)
}
