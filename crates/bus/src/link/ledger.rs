//! Counts the replies that are still owed, to tell whose a reply is.
//!
//! A Modbus reply does not name its registers, nor an M-Bus telegram its place in a readout. But a device works
//! through its requests in turn, and may only skip some. So a reply belongs to the oldest open request that it
//! fits, or to a later one, and either way the device is done with all before that. This holds at any delay.
//!
//! Repeaters and gateways can break the order, or send a reply twice. So a skipped request stays a rival for
//! a while, and a reply is noticed when it equals one that was given to another question.

use super::request::{Dialogue, Party, Reply, Request, content, frames};
use crate::Line;
use meterscope_codec::Protocol;
use std::{collections::VecDeque, time::Duration};

/// An open request is given up when its device has sent nothing for this long.
const OWED_FOR: Duration = Duration::from_secs(600);
/// How long the reply to a skipped request is still reckoned with.
const DOUBTED_FOR: Duration = Duration::from_secs(30);
/// A request is given up after so many tries, which bounds the equal replies that it can leave on their way.
const MOST_EQUAL_STRAGGLERS: usize = 3;
const MOST_DEBTS: usize = 1024;
const MOST_REMEMBERED: usize = 512;
const STILL_WORKING: u8 = 0x05;

/// A request that has had no reply.
struct Debt {
    request: Request,
    line: Line,
    turn: u64,
    /// The device has answered a later request.
    is_skipped: bool,
    until: Duration,
}

/// The content of a recent reply.
struct Remembered {
    said: Vec<u8>,
    /// The question that it was taken to answer, and how long it took.
    answered: Option<(Vec<u8>, Duration)>,
}

impl Remembered {
    fn took_for(&self, question: &[u8]) -> Option<Duration> {
        self.answered.as_ref().filter(|(answered, _)| answered == question).map(|&(_, took)| took)
    }
}

/// How far a reply can be trusted to answer the present request.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    /// It does, if the device keeps the order and nothing is doubled.
    pub is_in_turn: bool,
    /// How many such replies earlier requests could still get.
    pub rivals: usize,
    /// How many copies of it to reckon with, because another question had this very reply.
    pub copies: usize,
    /// How long this question took when it last had this very reply.
    pub took_before: Option<Duration>,
}

#[derive(Default)]
pub(super) struct Ledger {
    dialogue: Dialogue,
    /// The oldest first.
    debts: VecDeque<Debt>,
    /// Counts the requests, but not their repeats.
    turn: u64,
    last: Option<(Request, Protocol, Line)>,
    remembered: VecDeque<Remembered>,
    /// A reply has come that was, or may have been, out of turn.
    is_troubled: bool,
}

impl Ledger {
    /// What is sent from now on is a new request, and its repeats.
    pub fn next_turn(&mut self, now: Duration) {
        self.turn += 1;
        self.debts.retain(|debt| debt.until > now);
    }

    pub fn prepare(&mut self, bytes: &[u8], protocol: Protocol) -> Request {
        self.dialogue.follow(bytes, protocol)
    }

    pub fn note_sent(&mut self, request: Request, protocol: Protocol, line: Line, now: Duration) {
        self.last = Some((request, protocol, line));
        self.owe_again(now);
    }

    /// The last request is owed one more reply.
    fn owe_again(&mut self, now: Duration) {
        let Some((request, _, line)) = self.last.clone() else { return };
        if self.debts.len() == MOST_DEBTS {
            self.debts.pop_front();
        }
        self.debts.push_back(Debt {
            request,
            line,
            turn: self.turn,
            is_skipped: false,
            until: now + OWED_FOR,
        });
    }

    /// The last request had its reply, though not a readable one.
    pub fn cancel_last(&mut self) {
        if self.is_owed() {
            self.debts.pop_back();
        }
    }

    /// Whether a try of the present request is still open.
    pub fn is_owed(&self) -> bool {
        self.debts.back().is_some_and(|debt| debt.turn == self.turn)
    }

    pub fn last_is_read(&self) -> bool {
        self.last.as_ref().is_some_and(|(request, ..)| request.is_read)
    }

    /// How many open requests have replies that would pass for this one's.
    pub fn open_like(&self, request: &Request, line: Line, now: Duration) -> usize {
        let is_open = |debt: &&Debt| !debt.is_skipped && debt.line == line && debt.until > now;
        self.debts.iter().filter(is_open).filter(|debt| debt.request.looks_like(request)).count()
    }

    /// Enters each reply in `bytes`. Gives the standing of `wanted`, which is among them.
    pub fn hear(&mut self, bytes: &[u8], wanted: Option<&[u8]>, now: Duration) -> Standing {
        let Some(&(_, protocol, _)) = self.last.as_ref() else { return Standing::default() };
        let mut heard = frames(bytes, protocol);
        heard.extend(wanted.filter(|wanted| !heard.contains(wanted)));
        let mut found = None;
        for frame in heard {
            let standing = self.enter(frame, now);
            found = found.or(standing.filter(|_| Some(frame) == wanted));
        }
        found.unwrap_or_default()
    }

    fn enter(&mut self, frame: &[u8], now: Duration) -> Option<Standing> {
        let (asked, protocol, line) = self.last.as_ref()?;
        let reply = Reply::decode(frame, *protocol)?;
        let fits = |debt: &Debt| debt.line == *line && debt.request.could_get(&reply, asked.party);
        let earlier = |is_skipped| {
            self.debts
                .iter()
                .filter(|debt| debt.turn != self.turn && debt.is_skipped == is_skipped && fits(debt))
                .count()
        };
        let (open, skipped) = (earlier(false), earlier(true));
        let rivals = match asked.party {
            Party::Unit(_) => open + skipped.min(MOST_EQUAL_STRAGGLERS),
            Party::Meter(_) => (open + skipped).min(MOST_EQUAL_STRAGGLERS),
        };
        let oldest = self.debts.iter().position(|debt| !debt.is_skipped && fits(debt));
        let said = content(frame);
        let (copies, took_before) = self.recall(&said, &asked.question);
        let standing = Standing { is_in_turn: oldest.is_some() && open == 0, rivals, copies, took_before };
        self.is_troubled |= (oldest.is_none() || rivals > 0) && !matches!(reply, Reply::Ack);
        if let Some(at) = oldest {
            self.pay(at, &reply, now);
        }
        if !matches!(reply, Reply::Ack) && self.remembered.iter().all(|known| known.said != said) {
            self.remember(Remembered { said, answered: None });
        }
        Some(standing)
    }

    fn pay(&mut self, at: usize, reply: &Reply, now: Duration) {
        let Some(&Debt { request: Request { party, .. }, turn, .. }) = self.debts.get(at) else { return };
        // An exception fits any count, so it may have been a later request's.
        let is_unsure = reply.exception().is_some() && turn != self.turn;
        for (index, debt) in self.debts.iter_mut().enumerate() {
            if debt.request.party == party && !debt.is_skipped {
                debt.is_skipped = index < at || index == at && is_unsure;
                debt.until = now + if debt.is_skipped { DOUBTED_FOR } else { OWED_FOR };
            }
        }
        // A device that is still working may send the result as well.
        if !is_unsure && reply.exception() != Some(STILL_WORKING) {
            self.debts.remove(at);
        }
    }

    /// The `copies` and `took_before` of a reply's standing.
    fn recall(&self, said: &[u8], question: &[u8]) -> (usize, Option<Duration>) {
        let equal = || self.remembered.iter().filter(|known| known.said == said);
        let took_before = equal().find_map(|known| known.took_for(question));
        let is_foreign = equal().any(|known| known.took_for(question).is_none());
        // Many registers hold the same value, so on a sound line that is looked into only once.
        let copies = match (is_foreign, took_before.is_some(), self.is_troubled) {
            (false, ..) | (true, true, false) => 0,
            (true, true, true) | (true, false, false) => 1,
            (true, false, true) => MOST_EQUAL_STRAGGLERS + 1,
        };
        (copies, took_before)
    }

    /// `frame` was taken as the reply to the last request.
    pub fn note_taken(&mut self, frame: &[u8], took: Duration) {
        let Some((asked, ..)) = self.last.as_ref().filter(|_| frame.len() > 1) else { return };
        let (said, question) = (content(frame), asked.question.clone());
        let is_replaced = |known: &Remembered| {
            known.said == said && (known.answered.is_none() || known.took_for(&question).is_some())
        };
        self.remembered.retain(|known| !is_replaced(known));
        self.remember(Remembered { said, answered: Some((question, took)) });
    }

    /// A reply that looked like a copy was one.
    pub fn note_copy(&mut self, now: Duration) {
        self.is_troubled = true;
        self.owe_again(now);
    }

    fn remember(&mut self, reply: Remembered) {
        if self.remembered.len() == MOST_REMEMBERED {
            self.remembered.pop_front();
        }
        self.remembered.push_back(reply);
    }
}
