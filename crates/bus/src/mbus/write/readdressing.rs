//! Moves meters to new primary addresses, in an order in which none lands where another is.
//!
//! The list may be stale, so each meter is first asked where it is. A meter moves once its new address is empty. Where
//! meters wait for each other in a ring, one of them steps aside to a spare address. A meter that does not move, or
//! of which that is not known, holds back only those that wait for its address.

use super::{
    checks::primary_of,
    locate::look_at,
    request::Write,
    tally::Tally,
    vacancy::check_vacant,
    written::{State, Written},
};
use crate::{
    Fault, Line, Link,
    site::{Row, RowKey},
};
use meterscope_codec::{Identity, command::Draft, mbus::Address, profile::Library};
use std::collections::VecDeque;

/// How often a meter gets its turn while nothing has been sent to it. Noise fails a check now and then. And while a
/// meter answers to every address, none is free until that one has had its own turn.
const TURNS: usize = 3;
/// How often a meter is looked for before it counts as silent.
const SEARCHES: usize = 2;
/// How many spare addresses are tried in one turn.
const SPARES_PER_TURN: usize = 4;

const NOT_ANSWERING: &str = "It did not answer to its ID, so nothing was sent to it.";
const NO_SPARE: &str = "No free address was found at which it could wait while the others move.";

/// A meter and its new address.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Move {
    pub key: RowKey,
    pub identity: Identity,
    /// The settings at which it has answered.
    pub line: Line,
    /// Its address by the list.
    pub from: Option<u8>,
    pub to: u8,
    /// For a sentence.
    name: String,
}

impl Move {
    /// None for a meter that has not answered with an ID.
    pub(super) fn of_row(row: &Row, to: u8) -> Option<Self> {
        let identity = row.identity?;
        Some(Self { key: row.key, identity, line: row.line?, from: row.address, to, name: row.mention() })
    }

    /// The write that selects the meter by its ID, and gives it `address`.
    pub(super) fn write_of(&self, address: u8) -> Result<Write, String> {
        let target = Address::Secondary(self.identity);
        let draft = Draft::new("set-primary-address").with("newAddress", address);
        let frame = draft.with("address", target.field()).build(&Library::default())?;
        Ok(Write::for_meter(self.identity, frame))
    }
}

/// What the work has learned of a meter, for its site.
pub(crate) enum Step<'a> {
    /// It has answered to its ID, with this primary address if its reply has one.
    Found(&'a Move, Option<u8>),
    /// It has not answered, as this sentence says.
    Silent(&'a Move, &'a str),
    Wrote(&'a Move, &'a Written),
}

/// A meter on its way.
struct Mover {
    planned: Move,
    /// Where it was when the work began.
    origin: Option<u8>,
    /// Where it was last seen.
    address: Option<u8>,
    /// Where a write of unknown outcome may have put it.
    possible_address: Option<u8>,
    /// It has neither arrived nor been given up.
    is_waiting: bool,
    /// It is at a spare address.
    is_parked: bool,
    turns_used: usize,
}

impl Mover {
    fn holds(&self, address: u8) -> bool {
        [self.address, self.possible_address].contains(&Some(address))
    }
}

/// One run of a plan.
pub(super) struct Readdressing<'a> {
    movers: Vec<Mover>,
    /// The likeliest to be free comes first.
    spares: VecDeque<u8>,
    /// A new address must be free at each of these.
    lines: Vec<Line>,
    tally: Tally,
    report: &'a mut dyn FnMut(Step<'_>),
}

impl<'a> Readdressing<'a> {
    pub fn new(
        moves: Vec<Move>,
        spares: Vec<u8>,
        lines: Vec<Line>,
        report: &'a mut dyn FnMut(Step<'_>),
    ) -> Self {
        let tally = Tally::of(moves.len());
        let mover = |planned: Move| Mover {
            origin: planned.from,
            address: planned.from,
            possible_address: None,
            is_waiting: true,
            is_parked: false,
            turns_used: 0,
            planned,
        };
        Self { movers: moves.into_iter().map(mover).collect(), spares: spares.into(), lines, tally, report }
    }

    /// Fails only with a fault that ends all work.
    pub async fn run(&mut self, link: &mut Link) -> Result<(), Fault> {
        for index in 0..self.movers.len() {
            self.find(link, index).await?;
        }
        loop {
            self.give_up_blocked();
            if let Some(index) = self.next_with_free_address() {
                self.move_to_new_address(link, index).await?;
            } else if let Some(index) = self.next_in_ring() {
                self.park(link, index).await?;
            } else {
                break;
            }
        }
        for index in 0..self.movers.len() {
            self.unpark(link, index).await?;
        }
        Ok(())
    }

    pub fn into_tally(mut self) -> Tally {
        for mover in self.movers.iter().filter(|mover| mover.is_parked) {
            if let Some(spare) = mover.address {
                self.tally.notes.push(format!("{} waits at the spare address {spare}.", mover.planned.name));
            }
        }
        self.tally
    }

    /// Asks the meter for its address. An earlier write may have arrived without its acknowledgement.
    async fn find(&mut self, link: &mut Link, index: usize) -> Result<(), Fault> {
        let Some(mover) = self.movers.get_mut(index) else { return Ok(()) };
        let Move { identity, line, to, .. } = mover.planned;
        let by_id = [(Address::Secondary(identity), line)];

        for _ in 0..SEARCHES {
            let Some(meter) = look_at(link, &by_id, |found| found == Some(identity)).await? else { continue };
            let primary = primary_of(&meter.reply);
            (self.report)(Step::Found(&mover.planned, primary));
            mover.address = primary.or(mover.address);
            mover.origin = mover.address;
            if primary == Some(to) {
                mover.is_waiting = false;
                self.tally.unchanged += 1;
            }
            return Ok(());
        }
        (self.report)(Step::Silent(&mover.planned, NOT_ANSWERING));
        self.give_up(index, NOT_ANSWERING);
        Ok(())
    }

    fn waiting(&self) -> impl Iterator<Item = (usize, &Mover)> {
        self.movers.iter().enumerate().filter(|(_, mover)| mover.is_waiting)
    }

    /// The other meters that are, or may be, where the one at `index` is to go.
    fn in_the_way_of(&self, index: usize) -> impl Iterator<Item = (usize, &Mover)> {
        let wanted = self.movers.get(index).map(|mover| mover.planned.to);
        let is_in_the_way = move |&(other, mover): &(usize, &Mover)| {
            other != index && wanted.is_some_and(|address| mover.holds(address))
        };
        self.movers.iter().enumerate().filter(is_in_the_way)
    }

    fn give_up(&mut self, index: usize, why: &str) {
        let Some(mover) = self.movers.get_mut(index) else { return };
        mover.is_waiting = false;
        self.tally.add_failure(&mover.planned.name, why);
    }

    /// Gives up each meter that waits for one which will not move any more.
    fn give_up_blocked(&mut self) {
        while let Some((index, why)) = self.first_blocked() {
            self.give_up(index, &why);
        }
    }

    fn first_blocked(&self) -> Option<(usize, String)> {
        self.waiting().find_map(|(index, mover)| {
            let (_, holder) = self.in_the_way_of(index).find(|(_, other)| !other.is_waiting)?;
            let why =
                format!("Not sent, as {} may still have address {}.", holder.planned.name, mover.planned.to);
            Some((index, why))
        })
    }

    /// Every meter has its first turn before any has a second.
    fn next_with_free_address(&self) -> Option<usize> {
        let free_to_go = self.waiting().filter(|&(index, _)| self.in_the_way_of(index).next().is_none());
        free_to_go.min_by_key(|(_, mover)| mover.turns_used).map(|(index, _)| index)
    }

    /// For when each meter waits for another. A walk along them then ends in a ring.
    fn next_in_ring(&self) -> Option<usize> {
        let (mut index, _) = self.waiting().next()?;
        for _ in 0..self.movers.len() {
            (index, _) = self.in_the_way_of(index).next()?;
        }
        Some(index)
    }

    async fn move_to_new_address(&mut self, link: &mut Link, index: usize) -> Result<(), Fault> {
        let Some(address) = self.movers.get(index).map(|mover| mover.planned.to) else { return Ok(()) };
        let written = self.write(link, index, address).await;
        if written.state == State::Verified
            && let Some(mover) = self.movers.get_mut(index)
        {
            mover.is_waiting = false;
            mover.is_parked = false;
            self.tally.changed += 1;
        }
        self.end_turn(index, written)
    }

    /// Opens a ring, by moving one of its meters to a spare address.
    async fn park(&mut self, link: &mut Link, index: usize) -> Result<(), Fault> {
        let mut written = Written::not_sent(Fault::Refused(NO_SPARE.into()));
        for _ in 0..SPARES_PER_TURN {
            let Some(spare) = self.next_spare() else { break };
            written = self.write(link, index, spare).await;
            if written.state != State::NotSent || !written.can_go_on() {
                break;
            }
            // An unlisted meter may be there.
            self.spares.retain(|&other| other != spare);
            self.spares.push_back(spare);
        }
        if let Some(mover) = self.movers.get_mut(index) {
            mover.is_parked = written.state == State::Verified;
        }
        self.end_turn(index, written)
    }

    fn next_spare(&self) -> Option<u8> {
        self.spares.iter().copied().find(|&spare| !self.is_held(spare))
    }

    fn is_held(&self, address: u8) -> bool {
        self.movers.iter().any(|mover| mover.holds(address))
    }

    /// A meter that has stepped aside in vain goes back, where a readout system may still look for it.
    async fn unpark(&mut self, link: &mut Link, index: usize) -> Result<(), Fault> {
        let Some(mover) = self.movers.get(index) else { return Ok(()) };
        let Some(origin) = mover.origin else { return Ok(()) };
        if !mover.is_parked || self.is_held(origin) {
            return Ok(());
        }
        let written = self.write(link, index, origin).await;
        if written.state == State::Verified
            && let Some(mover) = self.movers.get_mut(index)
        {
            mover.is_parked = false;
            self.tally.notes.push(format!("{} is back at address {origin}.", mover.planned.name));
        }
        written.ending()
    }

    /// Only a meter that was sent nothing gets another turn.
    fn end_turn(&mut self, index: usize, written: Written) -> Result<(), Fault> {
        let Some(mover) = self.movers.get_mut(index) else { return Ok(()) };
        match written.state {
            State::Verified => {}
            State::NotSent if !written.can_go_on() => {}
            State::NotSent => {
                mover.turns_used += 1;
                if mover.turns_used == TURNS {
                    (self.report)(Step::Wrote(&mover.planned, &written));
                    self.give_up(index, &written.sentence);
                }
            }
            State::Unverified | State::Failed | State::Unknown => self.give_up(index, &written.sentence),
        }
        written.ending()
    }

    /// Gives the meter `address` if the bus shows that to be free, and notes where the meter is afterwards.
    async fn write(&mut self, link: &mut Link, index: usize, address: u8) -> Written {
        let total = self.movers.len();
        let ended = total - self.waiting().count();
        link.report(format!("Meter {} of {total}", ended + 1), Some(ended as f64 / total as f64));

        let Some(mover) = self.movers.get_mut(index) else { return Written::not_sent(Fault::Stopped) };
        let written = match prepare(link, &mover.planned, address, &self.lines).await {
            Ok(write) => write.apply(link).await,
            Err(fault) => Written { before: Some(mover.planned.identity), ..Written::not_sent(fault) },
        };

        mover.address = written.primary.or(mover.address);
        match written.state {
            State::NotSent => return written,
            State::Verified | State::Failed => {}
            State::Unverified | State::Unknown => {
                mover.possible_address = Some(address);
                mover.is_parked = false;
            }
        }
        (self.report)(Step::Wrote(&mover.planned, &written));
        written
    }
}

/// Checks that `address` is free at each of `lines`, and leaves the link at the meter's own.
async fn prepare(link: &mut Link, planned: &Move, address: u8, lines: &[Line]) -> Result<Write, Fault> {
    let write = planned.write_of(address).map_err(Fault::Refused)?;
    // The write itself checks at the meter's own line, and on a sound one that is enough.
    let is_checked_by_write = |line: Line| line == planned.line && link.is_line_sound();
    let lines: Vec<Line> = lines.iter().copied().filter(|&line| !is_checked_by_write(line)).collect();
    check_vacant(link, &lines, address, planned.identity).await?;
    link.set_line(planned.line).await?;
    Ok(write)
}
