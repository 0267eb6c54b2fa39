//! Reads one meter whole, and enters its readout.

use super::{
    notes::Sender,
    order::Aim,
    outcome::{Next, Outcome, Tone, describe},
    work::Work,
};
use crate::{
    Fault, Line, Link,
    mbus::{self, Target, Verdict},
    modbus::Server,
    site::{Company, Endpoint, Event, NO_PROFILE, Nameplate, Reply, Row, RowKey, Sighting},
    unit::{self, Reader},
};
use meterscope_codec::{
    Protocol,
    capture::Entry,
    command::Route,
    mbus::{ALL_WITH_REPLY, Address, Telegram},
};

/// A whole readout that has been entered.
pub(super) struct Taken {
    /// The meter that answered, which may be another than was meant. None if it could not be listed.
    pub key: Option<RowKey>,
    /// Where it answered.
    pub route: Route,
    pub verdict: Verdict,
}

/// How much of a Modbus device is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// It is asked what it is, and profiles are tried on one that does not say.
    Whole,
    /// No profile is tried on it: a scan also meets drives and controllers, which nobody asked to have read.
    IfNamed,
    /// It was named a moment ago.
    ValuesOnly,
}

impl Work {
    pub async fn read_chosen(&self, link: &mut Link, mut aim: Aim) -> Result<Outcome, Fault> {
        let meant = self.meant_by(aim);
        if meant.is_none() && aim.key.is_some_and(|key| self.console.list().is_visited_in_turn(key)) {
            // The meter on screen may be the last flat's, and a failure here says nothing of it.
            aim.key = None;
            self.note(|notes| notes.chosen = None);
        }
        let taken = self.read(link, aim).await?;
        self.follow(taken.route, None);
        Ok(self.judge(taken, meant))
    }

    /// At address 0 or 254 the user means whichever meter is connected, unless that is the only way to the chosen one.
    fn meant_by(&self, aim: Aim) -> Option<Row> {
        let is_for_any = matches!(aim.route, Route::Mbus(Address::Primary(0 | ALL_WITH_REPLY)));
        self.console.row_of(aim).filter(|row| !is_for_any || row.route() == Some(aim.route))
    }

    /// Says so where another meter has answered than the one that was `meant`, or where it gave no reading.
    pub fn judge(&self, taken: Taken, meant: Option<Row>) -> Outcome {
        let mut outcome = Outcome::from(taken.verdict);
        let Some(row) = taken.key.and_then(|key| self.row(key)) else { return outcome };
        if self.is_still_on_screen() {
            self.console.pin(row.key);
        }
        if let Some(fault) = &row.fault
            && outcome.tone == Tone::Done
        {
            outcome = outcome.but(fault);
        }
        // A row that only said that something answers there is gone once that has a name.
        let Some(meant) = meant.filter(|meant| meant.key != row.key && self.row(meant.key).is_some()) else {
            return outcome;
        };
        let place = describe(taken.route).to_lowercase();
        let found = name_of(&row);
        let expected = name_of(&meant);
        let swap = format!("Another meter answers at {place}: it is {found}, not {expected}.");
        let is_successor = self.console.list().predecessor_of(&row).is_some_and(|old| old.key == meant.key);
        Outcome {
            next: is_successor.then_some(Next::Replace { old: meant.key, new: row.key }),
            ..Outcome::warning(swap).but(&outcome.text)
        }
    }

    /// Reads whichever meter answers where `aim` points.
    pub async fn read(&self, link: &mut Link, aim: Aim) -> Result<Taken, Fault> {
        match aim.route {
            Route::Mbus(address) => {
                let (_, taken) = self.read_mbus(link, address, aim.key).await?;
                Ok(taken)
            }
            Route::Modbus(framing, unit) => {
                let (_, taken) =
                    self.read_unit(link, Server { framing, unit }, aim.key, Depth::Whole).await?;
                Ok(taken)
            }
        }
    }

    pub async fn read_mbus(
        &self,
        link: &mut Link,
        address: Address,
        key: Option<RowKey>,
    ) -> Result<(mbus::Visit, Taken), Fault> {
        let target = Target::typed(address, &self.console.list(), &self.library());
        let holder = match address {
            Address::Primary(1..) => self.console.list().key_at(address),
            _ => None,
        };
        self.show(Sender::At(Route::Mbus(address)), Vec::new());
        let visit = target.read(link).await.inspect_err(|fault| self.enter_fault(key, fault))?;
        let taken = self.enter_visit(&visit, Some(address));
        // It was asked first, at its own rate, which may be another than that of the meter that has answered.
        if let Some((holder, sender)) = holder.zip(taken.key)
            && holder != sender
        {
            self.enter(Event::NotFound(holder));
        }
        // An address such as 254, or one that is shared, does not lead back to the meter's row.
        if taken.key.is_none() || self.console.list().key_at(visit.address) != taken.key {
            self.show(Sender::At(taken.route), visit.entries.clone());
        }
        Ok((visit, taken))
    }

    /// Takes a reply from this meter only. Another that has its address is listed too.
    pub async fn read_listed(&self, link: &mut Link, row: &Row) -> Result<(mbus::Visit, Taken), Fault> {
        if row.line.is_none() {
            link.set_line(self.home).await?;
        }
        let other = &mut |visit| drop(self.enter_visit(&visit, None));
        let visit = Target::of_row(row, &self.library()).read_noting(link, other).await?;
        let taken = self.enter_visit(&visit, None);
        Ok((visit, taken))
    }

    /// `typed` is the address for which a profile may have been picked before any meter was listed there.
    pub fn enter_visit(&self, visit: &mbus::Visit, typed: Option<Address>) -> Taken {
        let picked = typed.and_then(|address| self.take_early_pick(Route::Mbus(address)));
        let event = visit.event(&self.console.list(), picked);
        let key = event.and_then(|event| self.enter(event));
        key.inspect(|&key| self.show(Sender::Listed(key), Vec::new()));
        Taken { key, route: Route::Mbus(visit.address), verdict: visit.verdict.clone() }
    }

    pub fn take_early_pick(&self, route: Route) -> Option<String> {
        self.note(|notes| notes.early_pick.take_if(|(at, _)| *at == route)).map(|(_, profile)| profile)
    }

    pub async fn read_unit(
        &self,
        link: &mut Link,
        server: Server,
        key: Option<RowKey>,
        depth: Depth,
    ) -> Result<(unit::Visit, Taken), Fault> {
        let aim = Aim { route: Route::Modbus(server.framing, server.unit), key };
        let read = async |link: &mut Link| self.read_unit_here(link, server, depth).await;
        self.at_its_line(link, aim, read).await.inspect_err(|fault| {
            self.enter_fault(key, fault);
            // Another device may be there next time, so what this one had proved no longer counts.
            self.note(|notes| key.and_then(|key| notes.proofs.remove(&key)));
        })
    }

    /// At the link's present line settings.
    pub async fn read_unit_here(
        &self,
        link: &mut Link,
        server: Server,
        depth: Depth,
    ) -> Result<(unit::Visit, Taken), Fault> {
        let route = Route::Modbus(server.framing, server.unit);
        let line = link.settings().line;
        let library = self.library();
        let early = self.console.site().notes.early_pick_at(route);
        let picker = |proven: Option<&str>| {
            let nameplate = Some(Nameplate { profile: proven.map(Into::into), id: None });
            let endpoint = Endpoint { nameplate, ..Endpoint::modbus(server.framing, server.unit, line) };
            self.console.list().pick_for(&endpoint, early.as_deref(), &library).filter(|id| id != NO_PROFILE)
        };
        let mut reader = self.reader(server, line);
        let picked = self.console.picked(route).filter(|id| id != NO_PROFILE);
        // Values that were read by one profile must not be taken for another's.
        let is_as_before = depth == Depth::ValuesOnly && reader.picked == picked;
        reader.picked = picked;
        let visit = match depth {
            Depth::IfNamed => reader.read_if_named(link, &library, Some(&picker)).await,
            _ if is_as_before => reader.read_again(link, &library, Some(&picker)).await,
            _ => reader.read_with(link, &library, Some(&picker)).await,
        };
        self.note(|notes| notes.readers.insert(server.unit, reader));
        let visit = visit?;
        let key = self.enter_unit(&visit);
        let taken = Taken { key, route, verdict: visit.verdict.clone() };
        Ok((visit, taken))
    }

    fn reader(&self, server: Server, line: Line) -> Reader {
        let kept = self.console.site().notes.readers.get(&server.unit).cloned();
        let mut reader = kept.unwrap_or_else(|| Reader::new(server, line));
        reader.server = server;
        reader.line = line;
        reader
    }

    fn enter_unit(&self, visit: &unit::Visit) -> Option<RowKey> {
        let route = Route::Modbus(visit.server.framing, visit.server.unit);
        let sighting = Sighting { picked: self.take_early_pick(route), ..visit.sighting(&self.options()) };
        let Some(key) = self.enter(Event::Answered(Box::new(sighting))) else {
            self.show(Sender::At(route), visit.entries.clone());
            return None;
        };
        self.note(|notes| match &visit.proof {
            Some(proof) => notes.proofs.insert(key, proof.clone()),
            None => notes.proofs.remove(&key),
        });
        self.show(Sender::Listed(key), Vec::new());
        Some(key)
    }

    pub async fn read_everything(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let aim = self.aim()?;
        let meant = self.console.row_of(aim);
        let taken = match aim.route {
            Route::Mbus(_) => self.read_all_of(link, aim).await?.1,
            Route::Modbus(..) => self.read(link, aim).await?,
        };
        Ok(self.judge(taken, meant))
    }

    /// All that an M-Bus meter's profile reads, as one readout.
    pub async fn read_all_of(&self, link: &mut Link, aim: Aim) -> Result<(Vec<Entry>, Taken), Fault> {
        let device = self.console.device(aim.route).map_err(Fault::Refused)?;
        let read = async |link: &mut Link| {
            link.take_transcript();
            device.read_all(link).await
        };
        let verdict =
            self.at_its_line(link, aim, read).await.inspect_err(|fault| self.enter_fault(aim.key, fault))?;
        let entries = link.take_transcript();
        let key = self.enter_everything(&entries, aim, link.settings().line, &verdict);
        match key {
            Some(key) => self.show(Sender::Listed(key), Vec::new()),
            None => self.show(aim.sender(), entries.clone()),
        }
        Ok((entries, Taken { key, route: aim.route, verdict }))
    }

    fn enter_everything(&self, entries: &[Entry], aim: Aim, line: Line, verdict: &Verdict) -> Option<RowKey> {
        let first = first_named(entries)?;
        let reply = match verdict.is_warning {
            true => Reply::Incomplete(entries.into()),
            false => Reply::Whole(entries.into()),
        };
        let primary = first.address().filter(|&address| address <= meterscope_codec::mbus::LAST_PRIMARY);
        self.enter(Event::Answered(Box::new(Sighting {
            reply: Some(reply),
            company: Company::of(primary, self.address().ok()?),
            picked: self.take_early_pick(aim.route),
            ..Endpoint::mbus(first.identity(), primary, line).into()
        })))
    }
}

/// The first M-Bus reply that says who sent it.
pub(super) fn first_named(entries: &[Entry]) -> Option<Telegram> {
    let replies = entries.iter().filter(|entry| entry.protocol == Protocol::Mbus);
    replies.map(|entry| Telegram::decode(&entry.bytes)).find(|telegram| telegram.ci() == Some(0x72))
}

fn name_of(row: &Row) -> String {
    match row.description() {
        name if name.is_empty() => "a device that does not say what it is".into(),
        name => name,
    }
}
