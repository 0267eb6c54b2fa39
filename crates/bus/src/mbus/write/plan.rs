//! New primary addresses for many meters: which meter gets which. `readdressing` carries that out.

use super::{
    readdressing::{Move, Readdressing, Step},
    tally::Tally,
    written::Written,
};
use crate::{
    Fault, Line, Link,
    mbus::verdict::{Verdict, count},
    site::{MeterList, Row, Site},
};
use meterscope_codec::{Protocol, mbus::LAST_PRIMARY};
use std::collections::HashSet;

/// An unlisted meter is looked for at these rates, and at those of the listed ones. Few meters offer any other.
const COMMON_BAUDS: [u32; 3] = [2400, 9600, 300];

/// The writes that give each listed meter a primary address of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct AddressPlan {
    moves: Vec<Move>,
    /// The addresses that no listed meter has or is planned for.
    spares: Vec<u8>,
    /// The settings at which listed meters have answered.
    listed_lines: Vec<Line>,
    /// A [`Site`] knows only the baud rate, so the other settings are the link's.
    is_by_rate_alone: bool,
}

impl AddressPlan {
    /// For the end of "3 meters …".
    pub(crate) const SUCCESS: &str = "got an address and answered at it.";

    /// Plans a write for each meter that needs one. Fails with a sentence for the user if none does.
    pub fn new(site: &Site) -> Result<Self, String> {
        Ok(Self { is_by_rate_alone: true, ..Self::of_list(&site.into())? })
    }

    pub(crate) fn of_list(list: &MeterList) -> Result<Self, String> {
        let free_addresses = list.addresses_beside_plan();
        let moves = free_addresses.iter().filter_map(|&(key, address)| Some((list.row(key)?, address)));
        let plan = Self::of_moves(list, moves);
        if plan.moves.is_empty() {
            return Err(
                "Every meter in the list has a primary address of its own. Scan secondary first to find new ones."
                    .into(),
            );
        }
        Ok(plan)
    }

    /// Gives each of these meters of `list` the address beside it. No two may get the same.
    pub(crate) fn of_moves<'a>(list: &MeterList, moves: impl Iterator<Item = (&'a Row, u8)>) -> Self {
        let moves: Vec<Move> = moves.filter_map(|(row, address)| Move::of_row(row, address)).collect();
        let wired = || list.rows().iter().filter(|row| row.protocol == Protocol::Mbus);

        let listed = wired().flat_map(|row| [row.address, row.planned_address()]).flatten();
        let taken: HashSet<u8> = listed.chain(moves.iter().map(|planned| planned.to)).collect();
        // Buildings are numbered from the bottom, so an unlisted meter is least likely at the top.
        let spares = (1..=LAST_PRIMARY).rev().filter(|address| !taken.contains(address)).collect();

        let listed_lines = distinct(wired().filter_map(|row| row.line));
        Self { moves, spares, listed_lines, is_by_rate_alone: false }
    }

    /// "Give 3 meters a free primary address"
    pub fn title(&self) -> String {
        format!("Give {} a free primary address", count(self.moves.len(), "meter"))
    }

    /// The frames that carry the writes, for the user to see first.
    pub fn preview(&self) -> Vec<Vec<u8>> {
        let writes = self.moves.iter().filter_map(|planned| planned.write_of(planned.to).ok());
        writes.flat_map(|write| write.preview()).collect()
    }

    /// Reports the outcome of each write. The line is put back afterwards.
    pub async fn run(&self, link: &mut Link, report: &mut dyn FnMut(&Written)) -> Result<Verdict, Fault> {
        let report_writes = &mut |step: Step<'_>| match step {
            Step::Wrote(_, written) => report(written),
            Step::Silent(planned, why) => {
                let not_sent = Written::not_sent(Fault::Refused(why.into()));
                report(&Written { before: Some(planned.identity), ..not_sent });
            }
            Step::Found(..) => {}
        };
        let (tally, ending) = self.run_in_steps(link, report_writes).await;
        ending.map(|()| tally.verdict(Self::SUCCESS))
    }

    /// As [`Self::run`]. The tally holds even where a fault has cut the work short.
    pub(crate) async fn run_in_steps(
        &self,
        link: &mut Link,
        report: &mut dyn FnMut(Step<'_>),
    ) -> (Tally, Result<(), Fault>) {
        let original = link.settings().line;
        let to_use =
            |own: Line| if self.is_by_rate_alone { Line { baud: own.baud, ..original } } else { own };

        let mut moves = self.moves.clone();
        for planned in &mut moves {
            planned.line = to_use(planned.line);
        }
        let listed = self.listed_lines.iter().copied().map(to_use);
        let common = COMMON_BAUDS.map(|baud| Line { baud, ..original });
        let lines = distinct(listed.chain([original]).chain(common));

        let mut readdressing = Readdressing::new(moves, self.spares.clone(), lines, report);
        let ending = readdressing.run(link).await;
        let restored = link.set_line(original).await;
        (readdressing.into_tally(), ending.and(restored))
    }
}

fn distinct(lines: impl Iterator<Item = Line>) -> Vec<Line> {
    let mut distinct = Vec::new();
    for line in lines {
        if !distinct.contains(&line) {
            distinct.push(line);
        }
    }
    distinct
}
