//! Finds meters by secondary address, narrowing each mask that more than one meter answers to.

use super::{
    exchange::{AN_ACK, close, opening, probe_data},
    finding::{Finding, Reporter},
    narrowing::{Branch, DigitOrder, HUNDREDS, Place, UNITS},
    read::wake_all,
    sweep::{Pass, sweep},
};
use crate::{
    Fault, Link,
    fault::Survivable,
    link::{Expect, Kind},
    settings::LATEST_REPLY,
    site::Meter,
};
use meterscope_codec::{
    Identity,
    mbus::{Address, Telegram},
};

const MOST_PROBES: usize = 20_000;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    pub mask: Identity,
    pub order: DigitOrder,
    /// Tries the digits A to E everywhere, not only where a collision is left unexplained.
    pub hex_digits: bool,
    /// Empty for the present rate.
    pub bauds: Vec<u32>,
}

impl Default for Search {
    fn default() -> Self {
        Self { mask: Identity::ANY, order: DigitOrder::default(), hex_digits: false, bauds: Vec::new() }
    }
}

enum Heard {
    Nobody,
    One(Box<Telegram>),
    Several,
    /// An acknowledgement, but no data.
    Mute,
}

/// A meter, and the mask that it seemed to answer alone.
struct Hit {
    meter: Identity,
    mask: Identity,
    /// The mask that confirmed it.
    exact: Identity,
    /// How far its access number moves with each reading.
    step: u8,
}

struct Searcher<'a, 'r> {
    link: &'a mut Link,
    search: &'a Search,
    reporter: &'a mut Reporter<'r>,
    branches: Vec<Branch>,
    hits: Vec<Hit>,
    /// Each address that was reported, resolved or not.
    found: Vec<Identity>,
    probes: usize,
    done: f64,
}

pub async fn scan_secondary(
    link: &mut Link,
    search: &Search,
    report: &mut dyn FnMut(Finding),
) -> Result<(), Fault> {
    search_masks(link, search, &mut Reporter { report, reads: false }).await
}

pub(super) async fn search_masks(
    link: &mut Link,
    search: &Search,
    reporter: &mut Reporter<'_>,
) -> Result<(), Fault> {
    let scan = async |link: &mut Link, Pass { done, share }| {
        let branches = vec![Branch { mask: search.mask, units_from: None, share, collided: false }];
        Searcher { link, search, reporter, branches, hits: Vec::new(), found: Vec::new(), probes: 0, done }
            .run()
            .await
    };
    sweep(link, &search.bauds, scan).await
}

fn access_number(telegram: &Telegram) -> u8 {
    telegram.header().map_or(0, |header| header.access_number)
}

impl Searcher<'_, '_> {
    async fn run(&mut self) -> Result<(), Fault> {
        wake_all(self.link).await?;
        let root = self.branches.clone();
        self.narrow_all().await?;
        if self.someone_was_missed().await? {
            self.branches = root.into_iter().map(|branch| Branch { collided: true, ..branch }).collect();
            self.done -= self.branches.iter().map(|branch| branch.share).sum::<f64>();
            self.narrow_all().await?;
        }
        close(self.link, Address::Secondary(self.search.mask)).await
    }

    async fn narrow_all(&mut self) -> Result<(), Fault> {
        let mut checked = self.hits.len();
        loop {
            while let Some(branch) = self.branches.pop() {
                self.narrow(branch).await?;
            }
            if checked == self.hits.len() {
                return Ok(());
            }
            for index in std::mem::replace(&mut checked, self.hits.len())..self.hits.len() {
                self.look_behind(index).await?;
            }
        }
    }

    /// Asks everyone once more, patiently. A late answer lengthens the timeout.
    async fn someone_was_missed(&mut self) -> Result<bool, Fault> {
        self.link.report("Listening for meters that answer late".into(), Some(self.done.clamp(0.0, 0.99)));
        self.link.settle(Kind::Ack).await?;
        let usual = self.link.settings().timeout(false);
        let timeout = self.link.set_timeout(Some(LATEST_REPLY.as_millis() as u32));
        let everyone = opening(Address::Secondary(self.search.mask));
        let heard = self.link.probe(&everyone, Expect { hear_out: true, ..AN_ACK }).await.survivable()?;
        let delay = self.link.last_heard_after().filter(|&delay| delay > usual);
        let better = delay.map(|delay| self.link.note_late(delay));
        self.link.set_timeout(better.or(timeout));
        Ok(better.is_some() || self.hits.is_empty() && !heard.is_err_and(|fault| fault.is_silence()))
    }

    fn known_under(&self, mask: Identity) -> usize {
        self.found.iter().filter(|&&meter| mask.selects(meter)).count()
    }

    async fn narrow(&mut self, branch: Branch) -> Result<(), Fault> {
        let place = branch.next_place(self.search.order);
        let is_whole_id = !matches!(place, Some(Place::Digit(_)));
        if is_whole_id && !branch.collided {
            return self.follow(branch.mask, branch).await.map(drop);
        }
        // The other fields take hundreds of probes, so the collision must be real.
        if is_whole_id && !self.keeps_colliding(branch.mask).await? {
            return Ok(());
        }
        let (first, last) = match place {
            Some(Place::Byte(_, last)) => (0, last),
            Some(UNITS) => (branch.units_from.unwrap_or(0), 14),
            _ => (0, 14),
        };
        let Some(place) = place else { return self.unresolved(branch.mask).await };
        let share = branch.share / f64::from(if is_whole_id { last } else { 10 });
        let mut collisions = 0;
        for value in first..=last {
            let is_explained = !branch.collided || collisions > 0 || self.known_under(branch.mask) >= 2;
            if value == 10 && !is_whole_id && !self.search.hex_digits && is_explained {
                break;
            }
            if !self.follow(place.with(branch.mask, value), Branch { share, ..branch }).await? {
                continue;
            }
            collisions += 1;
            if collisions == 8 {
                self.rule_out_garbage().await?;
            }
            if place == UNITS
                && self.search.order == DigitOrder::Batches
                && HUNDREDS.is_open(branch.mask)
                && value < 9
            {
                self.branches.pop();
                self.branches.push(Branch {
                    units_from: Some(value),
                    share: share * f64::from(10 - value),
                    ..branch
                });
                break;
            }
        }
        let is_unexplained = branch.collided && collisions == 0 && self.known_under(branch.mask) < 2;
        if is_unexplained && is_whole_id { self.unresolved(branch.mask).await } else { Ok(()) }
    }

    /// Probes `mask`. True if it collided and became a branch.
    async fn follow(&mut self, mask: Identity, parent: Branch) -> Result<bool, Fault> {
        self.link.report(
            format!("Selecting {}, {} found", mask.id_text(), self.found.len()),
            Some(self.done.clamp(0.0, 0.99)),
        );
        let collided = match self.hear(mask).await? {
            Heard::Nobody => false,
            Heard::One(telegram) => !self.confirm(mask, &telegram).await?,
            Heard::Mute if (0..8).all(|digit| !Place::Digit(digit).is_open(mask)) => {
                self.unresolved(mask).await.map(|()| false)?
            }
            Heard::Several | Heard::Mute => true,
        };
        if collided {
            self.branches.push(Branch { mask, collided, ..parent });
        } else {
            self.done += parent.share;
        }
        Ok(collided)
    }

    /// None for silence; else whether the acknowledgement was clean.
    async fn select(&mut self, mask: Identity) -> Result<Option<bool>, Fault> {
        self.probes += 1;
        if self.probes > MOST_PROBES {
            return Err(Fault::Failed(
                "The search was stopped after 20,000 selections. Narrow it with a mask.".into(),
            ));
        }
        let heard = self.link.probe(&opening(Address::Secondary(mask)), AN_ACK).await.survivable()?;
        Ok((!heard.as_ref().is_err_and(Fault::is_silence)).then_some(heard.is_ok()))
    }

    async fn hear(&mut self, mask: Identity) -> Result<Heard, Fault> {
        // A garbled acknowledgement, or one with no data behind it, may have been noise or an earlier mask's.
        for is_repeat in [false, true] {
            let Some(is_clean) = self.select(mask).await? else { return Ok(Heard::Nobody) };
            match probe_data(self.link, Address::Secondary(mask), true).await.survivable()? {
                Ok(telegram) if telegram.identity().is_some() => return Ok(Heard::One(Box::new(telegram))),
                Err(fault) if fault.is_noise() && (is_clean || is_repeat) => return Ok(Heard::Several),
                Err(fault) if fault.is_noise() => Vec::new(),
                _ => self.link.settle(Kind::Ack).await?,
            };
        }
        Ok(Heard::Mute)
    }

    /// Selects the whole address and reads it again: overlaid replies can spell a meter that does not exist.
    async fn confirm(&mut self, mask: Identity, first: &Telegram) -> Result<bool, Fault> {
        let Some(meter) = first.identity() else { return Ok(false) };

        // Some meters answer to their ID but not to the other fields that they send.
        for exact in [meter, Identity { id: meter.id, ..mask }] {
            let Heard::One(again) = self.hear(exact).await? else { continue };
            if again.identity() == Some(meter) {
                let step = access_number(&again).wrapping_sub(access_number(first));
                self.hits.push(Hit { meter, mask, exact, step });
                self.announce(meter, exact, again.address(), false).await?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A meter whose every bit covers another's is invisible in their overlay, until their access numbers differ.
    async fn look_behind(&mut self, index: usize) -> Result<(), Fault> {
        let Some(&Hit { meter, mask, exact, step }) = self.hits.get(index) else {
            return Ok(());
        };
        let open_bits = (0..8)
            .filter(|&digit| Place::Digit(digit).is_open(mask))
            .fold(0, |bits, digit| bits | 15 << (4 * digit));
        let own = meter.id & open_bits;
        let batch_covers_it = self
            .hits
            .iter()
            .map(|hit| hit.meter.id & open_bits)
            .any(|other| other != own && other & own == own);
        if open_bits == 0 || !UNITS.is_open(mask) && !batch_covers_it {
            return Ok(());
        }
        let Heard::One(alone) = self.hear(exact).await? else { return Ok(()) };
        let expected = access_number(&alone).wrapping_add(step);
        let is_alone = matches!(self.hear(mask).await?, Heard::One(third) if third.identity() == Some(meter) && access_number(&third) == expected);
        if !is_alone {
            self.branches.push(Branch { mask, units_from: None, share: 0.0, collided: false });
        }
        Ok(())
    }

    /// No meter has this address, so any answer to it is the line's.
    async fn rule_out_garbage(&mut self) -> Result<(), Fault> {
        let nobody = Identity { id: 0xEEEE_EEEE, manufacturer: 0, version: 0xEE, medium: 0xEE };
        for _ in 0..3 {
            if self.select(nobody).await?.is_none() {
                return Ok(());
            }
        }
        Err(Fault::GarbageEverywhere)
    }

    /// Noise can look like a collision once, but not time after time.
    async fn keeps_colliding(&mut self, mask: Identity) -> Result<bool, Fault> {
        for _ in 0..4 {
            self.link.settle(Kind::Data).await?;
            match self.hear(mask).await? {
                Heard::Nobody => return Ok(false),
                Heard::One(telegram) if self.confirm(mask, &telegram).await? => return Ok(false),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Reports what answers to `mask` and cannot be told apart.
    async fn unresolved(&mut self, mask: Identity) -> Result<(), Fault> {
        if !self.found.contains(&mask) && self.keeps_colliding(mask).await? {
            self.announce(mask, mask, None, true).await?;
        }
        Ok(())
    }

    async fn announce(
        &mut self,
        identity: Identity,
        mask: Identity,
        primary: Option<u8>,
        unresolved: bool,
    ) -> Result<(), Fault> {
        if !self.found.contains(&identity) {
            self.found.push(identity);
            let mut meter = Meter::found(Some(identity), primary, self.link.settings().line.baud);
            meter.unresolved = unresolved;
            self.reporter.found(self.link, meter, Address::Secondary(mask)).await?;
        }
        Ok(())
    }
}
