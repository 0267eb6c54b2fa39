//! Looks for the listed M-Bus meters that did not answer, by their ID at the other baud rates.

use super::{
    context::JobContext,
    outcome::{NextStep, Outcome},
    site_change::wired_meters,
};
use crate::{
    Fault, Line, Link,
    fault::Survivable,
    mbus::{
        Target, USUAL_BAUDS,
        exchange::probe_ack,
        target::has_whole_id,
        verdict::{count, list},
    },
    site::{MeterList, Row},
};
use meterscope_codec::{Identity, Protocol, mbus::Address};

/// Most of these selections meet silence, which is slow. A second one makes up for a lost frame, or wakes the meter.
const SELECTIONS: usize = 2;

impl JobContext {
    /// Has the outcome of reading all meters offer the search, if there is a meter to look for.
    pub(super) fn offering_search(&self, mut outcome: Outcome) -> Outcome {
        if self.order.protocol != Protocol::Mbus || self.console.has_optical_head() {
            return outcome;
        }
        let missing = self.missing_meters();
        let is_explained = match outcome.next {
            Some(NextStep::Replace { old, .. }) => missing.iter().all(|row| row.key == old),
            _ => missing.is_empty(),
        };
        if !is_explained {
            outcome.next = Some(NextStep::FindMissing(missing.len()));
        }
        outcome
    }

    /// Those with an ID that gave no readout when they were last asked.
    fn missing_meters(&self) -> Vec<Row> {
        let list = self.console.list();
        let is_missing = |row: &&Row| {
            let gave_no_readout = row.is_missing() || (row.fault.is_some() && !list.has_present_readout(row));
            gave_no_readout && !row.unresolved && row.identity.is_some_and(has_whole_id)
        };
        wired_meters(&list).filter(is_missing).cloned().collect()
    }

    pub(super) async fn find_missing(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let mut missing = self.missing_meters();
        if missing.is_empty() {
            return Ok(Outcome::note("No meter with an ID is missing."));
        }
        let mut found = Vec::new();
        let ending = self.try_other_rates(link, &mut missing, &mut found).await;
        let ending = ending.and(link.set_line(self.console_line).await);

        let mut outcome = Outcome::done(match found.as_slice() {
            [] => "No meter was found at another baud rate.".into(),
            found => format!("{} found and read: {}.", count(found.len(), "meter"), list(found)),
        });
        if !missing.is_empty() {
            let names: Vec<String> = missing.iter().map(Row::mention).collect();
            outcome = outcome.with_warning(&format!("Still missing: {}.", list(&names)));
        }
        if let Err(fault) = ending {
            outcome.next = Some(NextStep::FindMissing(missing.len()));
            return Err(self.cut_short(outcome, fault));
        }
        if !missing.is_empty() {
            outcome = outcome.with_warning("Check the wiring, and compare each ID with the meter's label.");
        }
        Ok(outcome)
    }

    /// Takes each meter that answers out of `missing`, and names it in `found`.
    async fn try_other_rates(
        &self,
        link: &mut Link,
        missing: &mut Vec<Row>,
        found: &mut Vec<String>,
    ) -> Result<(), Fault> {
        for (pass, baud) in USUAL_BAUDS.into_iter().enumerate() {
            let was_asked_at_it = |row: &Row| row.line.unwrap_or(self.console_line).baud == baud;
            let to_ask: Vec<Row> = missing.iter().filter(|row| !was_asked_at_it(row)).cloned().collect();
            for (index, row) in to_ask.iter().enumerate() {
                let Some(identity) = row.identity else { continue };
                let done = (pass as f64 + index as f64 / to_ask.len() as f64) / USUAL_BAUDS.len() as f64;
                link.report(format!("Looking for {} at {baud} baud", row.title()), Some(done));

                link.set_line(Line { baud, ..self.console_line }).await?;
                if self.read_if_there(link, identity).await? {
                    missing.retain(|other| other.key != row.key);
                    found.push(format!("{} at {baud} baud", row.mention()));
                }
            }
        }
        Ok(())
    }

    /// The readout lists the meter with the link's present rate, at which it is asked from then on.
    async fn read_if_there(&self, link: &mut Link, listed: Identity) -> Result<bool, Fault> {
        let library = self.library();
        // Some devices take no wildcards, so an ID alone does not select them.
        let exact = library.exact_addresses(listed.id).into_iter();
        let exact = exact.filter(|&exact| exact != listed && listed.selects(exact));

        for address in [listed].into_iter().chain(exact).map(Address::Secondary) {
            if !is_heard(link, address).await? {
                continue;
            }
            // The site would lead back to the rate at which the meter was silent.
            let target = Target::typed(address, &MeterList::default(), &library);
            if let Ok(visit) = self.read_target(link, &target, &mut drop).await.survivable()? {
                return Ok(self.enter_visit(&visit, None).key.is_some());
            }
        }
        Ok(false)
    }
}

/// Whether anything at all answers to a selection of `address`.
async fn is_heard(link: &mut Link, address: Address) -> Result<bool, Fault> {
    for _ in 0..SELECTIONS {
        let answer = probe_ack(link, address).await.survivable()?;
        if !answer.is_err_and(|fault| fault.is_silence()) {
            return Ok(true);
        }
    }
    Ok(false)
}
