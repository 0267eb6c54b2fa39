//! Gives a free primary address to every listed meter that has none of its own.

use super::{
    request::Write,
    written::{State, Written},
};
use crate::{
    Fault, Line, Link,
    mbus::verdict::{Verdict, count},
    site::{MeterList, Site},
};
use meterscope_codec::{Identity, command::Draft, mbus::Address};

#[derive(Clone, Debug, PartialEq)]
pub struct AddressPlan {
    /// Each with the settings at which its meter has answered.
    writes: Vec<(Write, Line)>,
    /// A [`Site`] knows only the baud rate, so the other settings are the link's.
    is_by_rate_alone: bool,
}

impl AddressPlan {
    pub fn new(site: &Site) -> Result<Self, String> {
        Ok(Self { is_by_rate_alone: true, ..Self::of_list(&site.into())? })
    }

    pub(crate) fn of_list(list: &MeterList) -> Result<Self, String> {
        let mut writes = Vec::new();
        for (key, address) in list.address_plan() {
            let Some((identity, line)) = list.row(key).and_then(|row| row.identity.zip(row.line)) else {
                continue;
            };
            let draft = Draft::new("set-primary-address").with("newAddress", address);
            writes.push((Write::standard_in(Address::Secondary(identity), draft, list)?, line));
        }
        if writes.is_empty() {
            return Err(
                "Every meter in the list has a primary address of its own. Scan secondary first to find new ones."
                    .into(),
            );
        }
        Ok(Self { writes, is_by_rate_alone: false })
    }

    pub fn title(&self) -> String {
        format!("Give {} a free primary address", count(self.writes.len(), "meter"))
    }

    /// The frames that carry the writes, for the user to see first.
    pub fn preview(&self) -> Vec<Vec<u8>> {
        self.writes.iter().flat_map(|(write, _)| write.preview()).collect()
    }

    /// Reports each meter's outcome once. The line is put back afterwards.
    pub async fn run(&self, link: &mut Link, report: &mut dyn FnMut(&Written)) -> Result<Verdict, Fault> {
        let home = link.settings().line;
        let failures = self.write_all(link, home, report).await;
        let line_is_back = link.set_line(home).await;
        let failures = failures.and_then(|failures| line_is_back.map(|()| failures))?;
        let done = count(self.writes.len() - failures.len(), "meter");
        let done = format!("{done} got an address and answered at it.");
        Ok(match failures.as_slice() {
            [] => Verdict::good(done),
            _ => Verdict::warning(format!("{done} {}", failures.join(" "))),
        })
    }

    /// Gives a sentence for each meter that did not get its address.
    async fn write_all(
        &self,
        link: &mut Link,
        home: Line,
        report: &mut dyn FnMut(&Written),
    ) -> Result<Vec<String>, Fault> {
        let (mut waiting, mut failures): (Vec<_>, _) = (self.writes.iter().collect(), Vec::new());
        // A meter that answers to every address keeps the others' writes back until it has had its own turn.
        for is_last_turn in [false, true] {
            for step @ (write, own) in std::mem::take(&mut waiting) {
                let line = if self.is_by_rate_alone { Line { baud: own.baud, ..home } } else { *own };
                link.set_line(line).await?;
                let written = write.apply(link).await;
                if written.state == State::NotSent && written.can_go_on() && !is_last_turn {
                    waiting.push(step);
                    continue;
                }
                report(&written);
                if let Some(fault) = written.fault.filter(Fault::ends_work) {
                    return Err(fault);
                }
                if written.state != State::Verified {
                    let id = write.expected.map(Identity::id_text).unwrap_or_default();
                    failures.push(format!("{id}: {}", written.sentence));
                }
            }
        }
        Ok(failures)
    }
}
