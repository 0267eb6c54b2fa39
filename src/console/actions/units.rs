//! Names, reads, polls and explores Modbus units, with reads only.

use super::desk::Desk;
use crate::{
    browser::clock,
    console::stores::{Job, Outcome, in_real_time},
    widgets::{Message, Tone, count},
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Line, Link,
    modbus::{self, Server},
    unit::{self, Met, Reader, Run, Visit},
};
use meterscope_codec::{
    command::Route,
    modbus::{Framing, Table},
};
use std::{ops::RangeInclusive, time::Duration};

fn route_to(server: Server) -> Route {
    Route::Modbus(server.framing, server.unit)
}

impl Desk {
    fn framing(self) -> Framing {
        untrack(|| self.preferences.mode()).framing().unwrap_or(Framing::Rtu)
    }

    fn reader(self, server: Server, line: Line) -> Reader {
        let mut reader = self.units.reader(server, line);
        reader.picked = untrack(|| self.selection.picked_at(route_to(server))).filter(|id| id != "none");
        reader
    }

    /// The units that have answered in the present protocol, each at its own line settings.
    fn listed_readers(self) -> Vec<Reader> {
        let (framing, list) = (self.framing(), self.meters.list.read_untracked());
        let rows = list.rows().iter().filter(|row| row.protocol.framing() == Some(framing));
        rows.filter_map(|row| Some(self.reader(Server { framing, unit: row.address? }, row.line?))).collect()
    }

    fn take_visit(self, visit: &Visit) -> Result<(), String> {
        let options = untrack(|| self.shelf.options());
        let key = visit.enter_in(&mut self.meters.list.write(), &options, clock::now())?;
        self.selection.adopt_pick(route_to(visit.server), key);
        self.selection.show_unit(route_to(visit.server), visit.proof.clone(), visit.entries.clone());
        Ok(())
    }

    /// Another device may be there next time, so what this one had proved no longer counts.
    fn take_fault(self, server: Server, fault: &Fault) {
        if fault.ends_work() {
            return;
        }
        if let Some(key) = untrack(|| self.meters.key_at(route_to(server))) {
            self.meters.list.write().enter_fault(key, &fault.to_string());
        }
        self.selection.show_unit(route_to(server), None, Vec::new());
    }

    fn tell_if_full(self, entered: Result<(), String>) {
        entered.unwrap_or_else(|why| self.jobs.tell("list", Message::error(why)));
    }

    async fn read_with(self, link: &mut Link, mut reader: Reader) -> Result<Visit, Fault> {
        let (server, visit) = (reader.server, reader.read(link, &self.library()).await);
        self.units.keep(reader);
        let visit = visit.inspect_err(|fault| self.take_fault(server, fault))?;
        self.take_visit(&visit).map_err(Fault::Refused)?;
        Ok(visit)
    }

    pub(super) async fn read_modbus(self, link: &mut Link, server: Server) -> Result<Outcome, Fault> {
        Ok(self.read_with(link, self.reader(server, link.settings().line)).await?.verdict.into())
    }

    pub fn read_unit(self) -> Result<Job, String> {
        let server = self.server()?;
        Ok(Job::new(async move |link: &mut Link| self.read_modbus(link, server).await))
    }

    /// Gives the chosen unit a profile, and reads it by that.
    pub fn read_as(self, spot: &'static str, profile: String) {
        self.selection.pick_profile(Some(profile));
        if untrack(|| self.jobs.is_ready()) {
            self.jobs.run(spot, self.read_unit());
        }
    }

    pub fn read_listed_units(self) -> Job {
        Job::new(async move |link: &mut Link| {
            let (home, readers, mut read) = (link.settings().line, self.listed_readers(), 0);
            let listed = readers.len();
            for reader in readers {
                match self.read_with(link, reader).await {
                    Err(fault) if fault.ends_work() => return link.set_line(home).await.and(Err(fault)),
                    visit => read += usize::from(visit.is_ok_and(|visit| visit.model.is_some())),
                }
            }
            link.set_line(home).await?;
            let tone = if read == listed { Tone::Done } else { Tone::Warning };
            Ok(Message::new(tone, format!("Read {read} of {}.", count(listed, "unit"))).into())
        })
    }

    pub fn scan_units(self, units: RangeInclusive<u8>, sweeps: bool) -> Job {
        let framing = self.framing();
        let work = async move |link: &mut Link| {
            let lines = if sweeps { modbus::usual_lines(link.settings().line) } else { Vec::new() };
            let mut found = 0;
            let enter = &mut |met| match met {
                Met::Found(server, line) => {
                    found += 1;
                    let entered = self.meters.list.write().enter_unit(framing, server.unit, line);
                    self.tell_if_full(entered.map(|key| self.selection.adopt_pick(route_to(server), key)));
                }
                Met::Read(visit) => self.tell_if_full(self.take_visit(&visit)),
                Met::Failed(server, fault) => self.take_fault(server, &fault),
            };
            let reader_of = &|server, line| self.reader(server, line);
            unit::survey(link, framing, (units.clone(), &lines), &self.library(), reader_of, enter).await?;
            let tone = if found == 0 { Tone::Warning } else { Tone::Done };
            Ok(Message::new(tone, modbus::scan_summary(found)).into())
        };
        Job::new(work).resuming()
    }

    /// All values of the chosen unit, or of `every_unit` in the list in turn.
    pub fn poll_units(self, every_unit: bool, interval: Duration) -> Result<Job, String> {
        let chosen = if every_unit { None } else { Some(self.server()?) };
        if every_unit && self.listed_readers().is_empty() {
            return Err("No unit is listed yet. Press Scan units first.".into());
        }
        let work = async move |link: &mut Link| {
            self.polled.restore().await;
            let line = link.settings().line;
            let mut readers =
                chosen.map_or_else(|| self.listed_readers(), |server| vec![self.reader(server, line)]);
            let keep = &mut |server, visit: Result<Visit, Fault>, samples| {
                match visit {
                    Ok(visit) => self.tell_if_full(self.take_visit(&visit)),
                    Err(fault) => self.take_fault(server, &fault),
                }
                self.polled.keep(samples);
            };
            let options = untrack(|| self.shelf.options());
            let ended = in_real_time(unit::poll(link, &mut readers, &options, interval, keep)).await;
            readers.into_iter().for_each(|reader| self.units.keep(reader));
            ended.map(|()| Message::done("Polling has ended.").into())
        };
        Ok(Job::new(work).resuming())
    }

    /// What was found stays on screen if the scan is stopped.
    pub fn scan_registers(self, table: Table, addresses: RangeInclusive<u16>) -> Result<Job, String> {
        let server = self.server()?;
        Ok(Job::new(async move |link: &mut Link| {
            let (library, mut runs) = (self.library(), Vec::new());
            self.units.scanned.write().remove(&server.unit);
            let keep = &mut |run: Run| run.add_to(&mut runs);
            let verdict = unit::scan_registers(link, server, &library, table, addresses.clone(), keep).await;
            self.units.scanned.write().insert(server.unit, runs);
            verdict.map(Into::into)
        }))
    }
}
