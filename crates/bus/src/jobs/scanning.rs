//! Looks for meters and registers, with reads only.

use super::{
    order::Aim,
    outcome::{Next, Outcome},
    reading::Depth,
    work::Work,
};
use crate::{
    Fault, Line, Link,
    fault::Survivable,
    find,
    mbus::{Finding, Scan, verdict::list},
    modbus::{self, Server, Unit},
    site::{Endpoint, Event, Row, RowKey},
    unit::{self, Run},
};
use meterscope_codec::{Protocol, command::Route, modbus::Table};
use std::{collections::HashSet, ops::RangeInclusive};

impl Work {
    /// Ends on the meter's card. With `only`, no other meter will do.
    pub async fn find(&self, link: &mut Link, only: Option<Route>) -> Result<Outcome, Fault> {
        let meant = self.order.aim.and_then(|aim| self.console.row_of(aim));
        let found = match only {
            Some(route) => find::at_other_settings(link, route, &self.library()).await?,
            None => find::meter(link, self.order.protocol, &self.library()).await?,
        };
        self.follow(found.route, Some(found.line));
        let taken = match found.route {
            Route::Mbus(_) => self.read(link, Aim { route: found.route, key: None }).await?,
            Route::Modbus(framing, unit) => {
                let server = Server { framing, unit };
                let read = self.read_unit_here(link, server, Depth::Whole).await;
                read.inspect_err(|fault| self.enter_unread(server, found.line, fault))?.1
            }
        };
        self.follow(taken.route, None);
        let mut outcome = self.judge(taken, meant);
        outcome.text = format!("{} {}", found.summary, outcome.text);
        Ok(outcome)
    }

    /// It has answered a probe, so it is listed even if the job is stopped now.
    fn enter_unread(&self, server: Server, line: Line, fault: &Fault) {
        let endpoint = Endpoint::modbus(server.framing, server.unit, line);
        self.enter_fault(self.enter(Event::Answered(Box::new(endpoint.into()))), fault);
    }

    pub async fn scan(&self, link: &mut Link, scan: &Scan) -> Result<Outcome, Fault> {
        self.note(|notes| notes.answers.clear());
        let mut met = HashSet::new();
        let mut enter = |finding: Finding| match &finding {
            Finding::Address(..) => {}
            Finding::Read(visit) => met.extend(self.enter_visit(visit, None).key),
            _ => {
                let event = finding.event(&self.console.list(), self.home);
                met.extend(event.and_then(|event| self.enter(event)));
            }
        };
        let survey = scan.run(link, &mut enter).await?;
        self.note(|notes| notes.answers = survey.ranges());
        let missed = self.rows_where(|row| !met.contains(&row.key) && self.would_find(scan, row));
        let gone = self.look_for(link, missed).await;
        link.set_line(self.home).await?;
        self.choose_first();
        let outcome = Outcome { next: survey.next.map(Next::Scan), ..survey.verdict.into() };
        Ok(self.with_changes(outcome, &gone?))
    }

    fn rows_where(&self, holds: impl Fn(&Row) -> bool) -> Vec<Row> {
        self.console.list().rows().iter().filter(|row| !row.is_missing() && holds(row)).cloned().collect()
    }

    fn would_find(&self, scan: &Scan, row: &Row) -> bool {
        let (is_covered, bauds) = match scan {
            Scan::Primary(range, bauds) => {
                (row.seen_address().is_some_and(|own| range.contains(&own)), bauds)
            }
            Scan::Secondary(search) => {
                (row.identity.is_some_and(|own| search.mask.selects(own)), &search.bauds)
            }
        };
        let was_tried =
            |line: Line| bauds.contains(&line.baud) || bauds.is_empty() && line.baud == self.home.baud;
        row.protocol == Protocol::Mbus && is_covered && row.line.is_some_and(was_tried)
    }

    /// A scan misses a meter that shares its address or takes no wildcards, so each is asked once more by itself.
    /// Gives those that are not there.
    async fn look_for(&self, link: &mut Link, missed: Vec<Row>) -> Result<Vec<RowKey>, Fault> {
        let mut gone = Vec::new();
        for row in missed {
            if !row.unresolved {
                link.report(format!("Looking for {}", row.title()), None);
                match self.read_listed(link, &row).await.survivable()? {
                    Ok(_) => continue,
                    Err(fault) if fault.is_noise() => {
                        self.enter_fault(Some(row.key), &fault);
                        continue;
                    }
                    Err(_) => {}
                }
            }
            self.enter(Event::NotFound(row.key));
            gone.push(row.key);
        }
        Ok(gone)
    }

    /// With no meter chosen yet, a scan ends on the first one's card.
    fn choose_first(&self) {
        let first = self.rows_where(|row| row.mbus_address().is_some()).first().map(|row| row.key);
        let has_no_address = self.console.host().route().is_err();
        if let Some(key) = first
            && has_no_address
            && self.is_still_on_screen()
        {
            self.console.choose(key);
        }
    }

    fn with_changes(&self, mut outcome: Outcome, gone: &[RowKey]) -> Outcome {
        let gone: Vec<String> = gone.iter().filter_map(|&key| Some(self.row(key)?.mention())).collect();
        if !gone.is_empty() {
            outcome = outcome.but(&format!("Not found any more: {}.", list(&gone)));
        }
        self.with_newcomers(outcome)
    }

    /// Names each meter that is new at the address of one that has gone.
    pub fn with_newcomers(&self, mut outcome: Outcome) -> Outcome {
        let site = self.console.list();
        if !site.rows().iter().any(Row::is_missing) {
            return outcome;
        }
        let rows = site.rows().iter().filter(|row| row.protocol == self.order.protocol);
        let pairs: Vec<(&Row, &Row)> =
            rows.filter_map(|new| Some((site.predecessor_of(new)?, new))).collect();
        for (old, new) in &pairs {
            outcome = outcome.but(&succession(old, new));
        }
        match pairs.as_slice() {
            [] => {}
            [(old, new)] => outcome.next = Some(Next::Replace { old: old.key, new: new.key }),
            _ => outcome = outcome.but("Choose a meter in the list to enter its replacement."),
        }
        outcome
    }

    pub async fn scan_units(
        &self,
        link: &mut Link,
        units: RangeInclusive<u8>,
        sweeps: bool,
    ) -> Result<Outcome, Fault> {
        let framing = self.framing()?;
        let lines = if sweeps { modbus::usual_lines(self.home) } else { vec![self.home] };
        let mut answered = HashSet::new();
        let meet = async |link: &mut Link, Unit { unit, line, .. }| {
            let server = Server { framing, unit };
            answered.insert(unit);
            let read = self.read_unit_here(link, server, Depth::IfNamed).await;
            read.inspect_err(|fault| self.enter_unread(server, line, fault)).survivable().map(drop)
        };
        modbus::scan_each(link, framing, units.clone(), &lines, meet).await?;
        let missed = self.rows_where(|row| {
            let was_asked =
                row.seen_address().is_some_and(|unit| units.contains(&unit) && !answered.contains(&unit));
            row.protocol == self.order.protocol
                && was_asked
                && row.line.is_some_and(|line| lines.contains(&line))
        });
        let gone: Vec<RowKey> = missed.iter().map(|row| row.key).collect();
        for &key in &gone {
            self.enter(Event::NotFound(key));
        }
        let summary = modbus::scan_summary(answered.len());
        let outcome = if answered.is_empty() { Outcome::warning(summary) } else { Outcome::done(summary) };
        Ok(self.with_changes(outcome, &gone))
    }

    /// What was found stays on screen if the scan is stopped.
    pub async fn scan_registers(
        &self,
        link: &mut Link,
        table: Table,
        addresses: RangeInclusive<u16>,
    ) -> Result<Outcome, Fault> {
        let server = self.server()?;
        self.note(|notes| notes.scanned.remove(&server.unit));
        link.set_line(self.line_of(self.aim()?).unwrap_or(self.home)).await?;
        let mut runs = Vec::new();
        let keep = &mut |run: Run| run.add_to(&mut runs);
        let verdict = unit::scan_registers(link, server, &self.library(), table, addresses, keep).await;
        self.note(|notes| notes.scanned.insert(server.unit, runs));
        verdict.map(Into::into)
    }
}

fn succession(old: &Row, new: &Row) -> String {
    if old.title() == new.title() {
        return format!("{} is gone, and another device has that unit now.", old.mention());
    }
    format!("{} has the address of {}.", new.mention(), old.mention())
}
