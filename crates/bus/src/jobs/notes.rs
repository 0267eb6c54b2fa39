//! What has been learned of a site since the page was loaded, beside its list. None of it is saved.

use crate::{
    site::{MeterList, RowKey},
    unit::{Proof, Reader, Run},
};
use meterscope_codec::{DateTime, capture::Entry, command::Route};
use std::{collections::HashMap, ops::RangeInclusive};

/// Replies that are no whole readout, such as those to one command. They never change a meter's reading.
#[derive(Clone, Debug, PartialEq)]
pub struct Replies {
    /// Each request, followed by its reply.
    pub entries: Vec<Entry>,
    pub time: DateTime,
}

/// Whose replies they are: a listed meter's, or those of whatever answers at an address.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sender {
    Listed(RowKey),
    At(Route),
}

/// A row that the user has chosen. It stays chosen while the address that was typed in then stays.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub typed: Option<Route>,
    pub key: RowKey,
}

#[derive(Default)]
pub(super) struct Notes {
    pub chosen: Option<Choice>,
    /// A profile that was picked for an address at which no meter is listed yet.
    pub early_pick: Option<(Route, String)>,
    replies: Vec<(Sender, Replies)>,
    /// What each Modbus device has shown itself to be. Unlike an M-Bus meter's, its replies do not say.
    pub proofs: HashMap<RowKey, Proof>,
    /// By unit. Each remembers which reads its device takes.
    pub readers: HashMap<u8, Reader>,
    /// By unit: the registers that answered its latest scan.
    pub scanned: HashMap<u8, Vec<Run>>,
    /// What each run of addresses answered in the latest primary scan.
    pub answers: Vec<(RangeInclusive<u8>, String)>,
}

impl Notes {
    pub fn replies_of(&self, sender: Sender) -> Option<&Replies> {
        self.replies.iter().find(|(from, _)| *from == sender).map(|(_, replies)| replies)
    }

    pub fn forget_replies(&mut self, sender: Sender) {
        self.replies.retain(|(from, _)| *from != sender);
    }

    pub fn keep_replies(&mut self, sender: Sender, replies: Replies) {
        self.forget_replies(sender);
        self.replies.push((sender, replies));
    }

    pub fn early_pick_at(&self, route: Route) -> Option<String> {
        self.early_pick.clone().filter(|(at, _)| *at == route).map(|(_, profile)| profile)
    }

    /// A removed meter's key may go to another.
    pub fn forget_unlisted(&mut self, list: &MeterList) {
        let is_listed = |key| list.row(key).is_some();
        self.replies.retain(|(sender, _)| matches!(sender, Sender::Listed(key) if is_listed(*key)));
        self.proofs.retain(|&key, _| is_listed(key));
        self.scanned.retain(|&unit, _| list.key_of_unit(unit).is_some());
        self.chosen.take_if(|choice| !is_listed(choice.key));
    }

    /// Another tab has turned the list `before` into `after`.
    pub fn follow(&mut self, before: &MeterList, after: &MeterList) {
        if before.rows().iter().any(|row| after.row(row.key).is_none()) {
            self.forget_unlisted(after);
        }
    }
}
