//! Counts the replies that are still owed, to tell whose a reply is.
//!
//! A Modbus reply does not name its registers, nor an M-Bus telegram its place in a readout. But a device works
//! through its requests in turn, and may only skip some. So a reply belongs to the oldest open request that it
//! fits, or to a later one, and either way the device is done with all before that. This holds at any delay.
//!
//! Repeaters and gateways can break the order, or send a reply twice. So a skipped request stays a rival for
//! a while, and a reply is noticed when it equals one that was given to another question.

use super::{
    memory::{Memory, Recall},
    request::{Dialogue, Party, Reply, Request, frames},
};
use crate::Line;
use meterscope_codec::{Protocol, mbus::ACK};
use std::{collections::VecDeque, time::Duration};

/// An open request is given up when its device has sent nothing for this long.
const OWED_FOR: Duration = Duration::from_secs(600);
/// How long the reply to a skipped request is still reckoned with.
const DOUBTED_FOR: Duration = Duration::from_secs(30);
/// A device that was far behind may have much left to send, so a request that was open for long is doubted for
/// four times that on top, but no more than this.
const MOST_EXTRA_DOUBT: Duration = Duration::from_secs(90);
/// A request is given up after so many tries, which bounds the equal replies that it can leave on their way.
const MOST_EQUAL_STRAGGLERS: usize = 3;
const MOST_DEBTS: usize = 1024;
const STILL_WORKING: u8 = 0x05;

/// A request that has had no reply.
struct Debt {
    request: Request,
    line: Line,
    turn: u64,
    /// The device has answered a later request.
    is_skipped: bool,
    since: Duration,
    until: Duration,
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
    /// Its access number shows that it was made for an earlier request.
    pub is_stale: bool,
}

#[derive(Default)]
pub(super) struct Ledger {
    dialogue: Dialogue,
    /// The oldest first.
    debts: VecDeque<Debt>,
    /// Counts the requests, but not their repeats.
    turn: u64,
    last: Option<(Request, Protocol, Line)>,
    memory: Memory,
    /// Until then, a reply that came while none was awaited suggests that more are on their way.
    wary_until: Duration,
    /// The last request that was not for data had its E5.
    is_acknowledged: bool,
    /// The primary addresses of meters that are known to acknowledge.
    acknowledging: Vec<u8>,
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
        let request = self.dialogue.follow(bytes, protocol);
        self.is_acknowledged &= request.is_read;
        request
    }

    pub fn acknowledges(&self, primary: u8) -> bool {
        self.acknowledging.contains(&primary)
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
            since: now,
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

    pub fn is_troubled(&self) -> bool {
        self.is_troubled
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
            if Some(frame) != wanted && frame != [ACK] && standing.is_some() {
                self.wary_until = now + DOUBTED_FOR;
            }
            found = found.or(standing.filter(|_| Some(frame) == wanted));
        }
        found.unwrap_or_default()
    }

    fn enter(&mut self, frame: &[u8], now: Duration) -> Option<Standing> {
        let (asked, protocol, line) = self.last.as_ref()?;
        let reply = Reply::decode(frame, *protocol)?;
        let fitting: Vec<(usize, &Debt)> = (self.debts.iter().enumerate())
            .filter(|(_, debt)| debt.line == *line && debt.request.could_get(&reply, asked.party))
            .collect();
        let open = || fitting.iter().copied().filter(|(_, debt)| !debt.is_skipped);
        let oldest = open().next().map(|(at, _)| at);
        if let Reply::Ack = reply {
            oldest.into_iter().for_each(|at| self.pay(at, true, &reply, now));
            return Some(Standing::default());
        }

        let recall = self.memory.recall(frame, &asked.question, self.turn, now.saturating_sub(DOUBTED_FOR));
        let earlier: Vec<&Debt> =
            fitting.iter().map(|&(_, debt)| debt).filter(|debt| debt.turn != self.turn).collect();
        let rivals = self.rivals(&earlier, asked.party, now);
        let standing = Standing {
            is_in_turn: open().next().is_some_and(|(_, debt)| debt.turn == self.turn),
            rivals,
            copies: self.copies(&recall),
            took_before: recall.took_before,
            is_stale: recall.is_old && (self.is_troubled || recall.is_foreign),
        };
        // What may be a copy must not pay for a reply that is still to come.
        let may_pay = |debt: &Debt| {
            debt.turn == self.turn
                || recall.questions.is_empty()
                || recall.questions.iter().flatten().any(|question| *question == debt.request.question)
        };
        let paid =
            open().find(|(_, debt)| may_pay(debt)).map(|(at, debt)| (at, debt.request.question.clone()));
        self.is_troubled |= oldest.is_none() || rivals > 0;
        if let Some((at, _)) = paid {
            self.pay(at, Some(at) == oldest, &reply, now);
        }
        self.memory.note_heard(frame, paid.map(|(_, question)| question), self.turn, now);
        Some(standing)
    }

    /// How many equal replies the `earlier` requests can still get.
    fn rivals(&self, earlier: &[&Debt], party: Party, now: Duration) -> usize {
        let asking_the_same = |debt: &&Debt| {
            earlier.iter().filter(|other| other.request.question == debt.request.question).count()
        };
        let of_one_question = earlier.iter().map(asking_the_same).max().unwrap_or(0);
        let likely =
            earlier.len().min(MOST_EQUAL_STRAGGLERS).max(of_one_question.min(2 * MOST_EQUAL_STRAGGLERS));
        match party {
            Party::Unit(_) => likely.max(earlier.iter().filter(|debt| !debt.is_skipped).count()),
            // A stray that overlays a telegram can leave its one-byte checksum good.
            Party::Meter(_) => likely.max((now < self.wary_until).into()),
        }
    }

    fn copies(&self, recall: &Recall) -> usize {
        // Many registers hold the same value, so on a sound line that is looked into only once.
        match (recall.is_foreign, recall.took_before.is_some(), self.is_troubled) {
            (false, ..) | (true, true, false) => recall.is_old.into(),
            (true, true, true) | (true, false, false) => 1,
            (true, false, true) => MOST_EQUAL_STRAGGLERS + 1,
        }
    }

    fn pay(&mut self, at: usize, is_oldest: bool, reply: &Reply, now: Duration) {
        let Some(&Debt { request: Request { party, .. }, turn, .. }) = self.debts.get(at) else { return };
        // An exception fits any count, so it may have been a later request's.
        let is_unsure = reply.exception().is_some() && turn != self.turn;
        self.skip_before(if is_oldest { at + usize::from(is_unsure) } else { 0 }, party, now);
        // A device that is still working may send the result as well.
        if !is_unsure && reply.exception() != Some(STILL_WORKING) {
            self.debts.remove(at);
        }
    }

    /// The device is alive, and done with the first `count` requests.
    fn skip_before(&mut self, count: usize, party: Party, now: Duration) {
        for (index, debt) in self.debts.iter_mut().enumerate() {
            if debt.request.party == party && !debt.is_skipped {
                debt.is_skipped = index < count;
                let doubt = DOUBTED_FOR + MOST_EXTRA_DOUBT.min(4 * now.saturating_sub(debt.since));
                debt.until = now + if debt.is_skipped { doubt } else { OWED_FOR };
            }
        }
    }

    /// `frame` was taken as the reply to the last request.
    pub fn note_taken(&mut self, frame: &[u8], took: Duration, now: Duration) {
        match (frame, &self.last) {
            ([ACK], _) => self.is_acknowledged = true,
            (_, Some((asked, ..))) => self.memory.note_taken(frame, &asked.question, took, self.turn, now),
            _ => {}
        }
        if let &[0x68, _, _, _, _, primary, ..] = frame
            && self.is_acknowledged
            && !self.acknowledges(primary)
        {
            self.acknowledging.push(primary);
        }
    }

    /// So many replies agreed that one was the present request's: the device is done with all before it.
    pub fn note_agreement(&mut self, now: Duration) {
        if let Some(&(Request { party, .. }, ..)) = self.last.as_ref() {
            self.skip_before(self.debts.partition_point(|debt| debt.turn < self.turn), party, now);
        }
    }

    /// A reply that looked like a copy was not taken, so the one that it paid for may still come.
    pub fn note_copy(&mut self, now: Duration) {
        self.is_troubled = true;
        self.owe_again(now);
    }
}
