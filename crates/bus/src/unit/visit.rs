//! One reading of a Modbus unit, with all that a list and a card show of it.

use crate::{
    Line,
    mbus::Verdict,
    modbus::Server,
    site::{MeterList, RowKey},
};
use meterscope_codec::{
    Conversation, DateTime, Frame, Options, Overview,
    capture::Entry,
    discover::Standing,
    profile::{Guess, Profile},
};
use std::sync::Arc;

/// What a device has shown itself to be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// With the model's name, and with the registers where this device has them.
    pub profile: Arc<Profile>,
    /// The exchanges that show it. Later replies are understood behind these.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Visit {
    pub server: Server,
    pub line: Line,
    /// The exchanges that name the device, then those that read it.
    pub entries: Vec<Entry>,
    /// The name of the model or profile by which it was read.
    pub model: Option<String>,
    /// The ID of the profile that the user picked, unless the device has proved it.
    pub picked: Option<String>,
    /// Where it was read by no profile: those that may fit, the likeliest first.
    pub guesses: Vec<Guess>,
    pub proof: Option<Proof>,
    pub verdict: Verdict,
}

impl Visit {
    /// For exchanges that were made by hand.
    pub fn new(server: Server, line: Line, entries: Vec<Entry>, picked: Option<String>) -> Self {
        let verdict = Verdict::good("");
        Self { server, line, entries, model: None, picked, guesses: Vec::new(), proof: None, verdict }
    }

    /// `options` give the library.
    fn conversation(&self, options: &Options) -> Conversation {
        let mut options = options.clone();
        (options.protocol, options.profile) = (None, self.picked.clone());
        let mut conversation = Conversation::new(options);
        self.entries.iter().for_each(|entry| conversation.push(entry.clone()));
        conversation
    }

    pub fn frames(&self, options: &Options) -> Vec<Frame> {
        self.conversation(options).frames().collect()
    }

    /// The card. A model that the device has not proved is marked as a guess.
    pub fn overview(&self, options: &Options) -> Option<Overview> {
        self.card(options).map(|(overview, _)| overview)
    }

    fn card(&self, options: &Options) -> Option<(Overview, Standing)> {
        let conversation = self.conversation(options);
        let mut overview = Overview::of(&conversation.frames().collect::<Vec<_>>())?;
        let standing = Standing::of(&conversation, conversation.len().checked_sub(1)?).unwrap_or_default();
        standing.qualify(&mut overview);
        Some((overview, standing))
    }

    /// Lists the unit, with its model, reading and alarms. A reading that is in doubt stays out of the list.
    pub fn enter_in(&self, list: &mut MeterList, options: &Options, now: DateTime) -> Result<RowKey, String> {
        let key = list.enter_unit(self.server.framing, self.server.unit, self.line)?;
        match self.card(options) {
            Some((_, Standing { doubt: Some(doubt), .. })) => {
                list.enter_fault(key, &format!("{doubt} is not plausible."));
            }
            Some((overview, _)) => list.enter_overview(key, &overview, now),
            // Whatever was read here before, this device is not it.
            None if self.verdict.is_warning && list.row(key).is_some_and(|row| row.reading.is_some()) => {
                list.enter_fault(key, &self.verdict.sentence);
            }
            None => {}
        }
        Ok(key)
    }
}
