//! Carries out a change to all meters, and enters each step in the site as it ends.
//!
//! Nothing is kept of a change that was cut short but the site itself. To go on is to plan anew from the site, and to
//! ask each meter what it has before it is written to.

use super::{
    context::JobContext,
    date_setting::{DateWrite, Need, clock_draft},
    outcome::{NextStep, Outcome},
    site_change::{DateSetting, SiteChange},
    work_order::SiteWork,
    write::NOT_READ_SINCE,
};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::{
        AddressPlan, Change, State, Write, Written,
        write::{Move, RunningClock, Step, Tally},
    },
    site::{Endpoint, Row, RowKey, SiteEvent},
};

impl JobContext {
    pub(super) async fn change_site(
        &self,
        link: &mut Link,
        change: SiteChange,
        work: &SiteWork,
    ) -> Result<Outcome, Fault> {
        let (tally, ending) = match work {
            SiteWork::Addresses(plan) => plan.run_in_steps(link, &mut |step| self.enter_step(step)).await,
            SiteWork::Dates(setting, keys) => {
                let mut tally = Tally::of(keys.len());
                let ending = self.set_dates(link, *setting, keys, &mut tally).await;
                let restored = link.set_line(self.console_line).await;
                (tally, ending.and(restored))
            }
        };
        let success = match work {
            SiteWork::Addresses(_) => AddressPlan::SUCCESS,
            SiteWork::Dates(setting, _) => setting.success(),
        };

        let mut outcome = Outcome::from(tally.verdict(success));
        if tally.remaining() > 0 {
            outcome.next = Some(NextStep::GoOn(change));
        }
        match ending {
            Ok(()) => Ok(outcome),
            Err(fault) => Err(self.cut_short(outcome, fault)),
        }
    }

    fn enter_step(&self, step: Step<'_>) {
        match step {
            Step::Found(planned, primary) => self.enter_found(planned, primary),
            Step::Silent(planned, why) => {
                self.enter(SiteEvent::Failed(planned.key, why.into()));
            }
            Step::Wrote(planned, written) => {
                let key = self.enter_write(written, Some(planned.key));
                if let Some(key) = key
                    && written.state == State::Unknown
                {
                    // The address in the list may not be the meter's any more.
                    self.enter(SiteEvent::Failed(key, NOT_READ_SINCE.into()));
                }
            }
        }
    }

    fn enter_found(&self, planned: &Move, primary: Option<u8>) {
        // This is the read-back of a write that an unplug or a reload has cut short.
        if primary == Some(planned.to) && planned.from != primary {
            let sentence = format!("The meter was found at address {}, so no write was needed.", planned.to);
            let found = Written {
                what: Change::PrimaryAddress(planned.to).name().into(),
                before: Some(planned.identity),
                value_before: planned.from.map(|address| address.to_string()),
                value_after: Some(planned.to.to_string()),
                ..Written::new(State::Verified, sentence)
            };
            self.enter_write(&found, Some(planned.key));
        }
        self.enter_sighting(Endpoint::mbus(Some(planned.identity), primary, planned.line).into());
    }

    async fn set_dates(
        &self,
        link: &mut Link,
        setting: DateSetting,
        keys: &[RowKey],
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        for (index, &key) in keys.iter().enumerate() {
            let Some(row) = self.row(key) else { continue };
            let done = index as f64 / keys.len() as f64;
            link.report(format!("Meter {} of {}", index + 1, keys.len()), Some(done));

            let write = match self.present_need(link, &row, setting).await.survivable()? {
                Ok(Need::Write { write, .. }) => write,
                Ok(Need::Nothing) => {
                    tally.unchanged += 1;
                    continue;
                }
                Err(fault) => {
                    tally.add_failure(&row.mention(), &fault.to_string());
                    continue;
                }
            };

            let is_profile_command = matches!(write, DateWrite::Command(..));
            let written = self.write_date(link, &row, write).await;
            self.enter_write(&written, Some(key));
            match written.state {
                State::Verified => tally.changed += 1,
                State::Unverified if is_profile_command && written.can_go_on() => tally.unverified += 1,
                State::NotSent if !written.can_go_on() => {}
                _ => tally.add_failure(&row.mention(), &written.sentence),
            }
            written.ending()?;
            if written.state != State::NotSent {
                // The list's checks, and the next preview, go by the readout. A fault is entered with it.
                self.read_again(link, key).await.survivable()?.ok();
            }
        }
        Ok(())
    }

    /// Reads the meter, which leaves the link at its line, and judges by that readout.
    async fn present_need(
        &self,
        link: &mut Link,
        previewed: &Row,
        setting: DateSetting,
    ) -> Result<Need, Fault> {
        let row = self.read_again(link, previewed.key).await?;
        if row.identity != previewed.identity {
            return Err(Fault::Refused("It has another maker, version or medium than before.".into()));
        }
        self.console.need_of(&row, setting, &self.library()).map_err(Fault::Refused)
    }

    /// Gives the row with the new readout.
    async fn read_again(&self, link: &mut Link, key: RowKey) -> Result<Row, Fault> {
        let removed = || Fault::Refused("It is not in the list any more.".into());
        let row = self.row(key).ok_or_else(removed)?;
        let read = self.read_listed(link, &row).await;
        let (_, entered) = read.inspect_err(|fault| self.enter_fault(Some(key), fault))?;
        if entered.key != Some(key) {
            return Err(Fault::Refused("Another meter answers in its place.".into()));
        }
        self.row(key).ok_or_else(removed)
    }

    async fn write_date(&self, link: &mut Link, row: &Row, write: DateWrite) -> Written {
        match write {
            DateWrite::Command(mut device, id, values) => {
                device.apply_to(link, row.identity, id, &values).await
            }
            DateWrite::Standard(write) => {
                let running_clock = (write.change == Change::Clock).then(|| self.running_clock(link));
                Write { running_clock, ..*write }.apply_in_turn(link, None).await
            }
        }
    }

    fn running_clock(&self, link: &Link) -> RunningClock {
        let (draft, key) = clock_draft();
        RunningClock { draft, key: key.into(), time: self.console.host().now().local, since: link.now() }
    }
}
