//! A change of address, ID or baud rate: where the meter may be afterwards, and what finding it there means.

use super::{
    checks::{Subject, primary_of},
    locate::{Sighting, look_at},
    written::{Place, State, Written},
};
use crate::{Fault, Line, Link};
use meterscope_codec::{Identity, command::Route, mbus::Address};
use std::time::Duration;

/// A meter that hears nothing at its new rate may go back to the old one within this time.
const FALLBACK: Duration = Duration::from_secs(45);
/// How often each place is tried, at least.
const ROUNDS: usize = 3;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// An answer at the new address proves nothing of a meter that `answers_everywhere`.
    Primary {
        new: u8,
        answers_everywhere: bool,
    },
    /// With wildcards for what stays.
    Secondary(Identity),
    Baud(u32),
}

pub(super) struct Move {
    pub goal: Goal,
    pub subject: Subject,
    /// The line before the change.
    pub line: Line,
}

impl Move {
    /// The new places, then the old ones.
    fn spots(&self) -> Vec<(Address, Line)> {
        let (old, meter) = (self.subject.address, self.subject.identity);
        let exact = meter.map(Address::Secondary);
        let addresses = match self.goal {
            Goal::Baud(baud) => return vec![(old, Line { baud, ..self.line }), (old, self.line)],
            Goal::Primary { answers_everywhere: true, .. } => vec![exact, Some(old)],
            // Other meters may wait at address 0.
            Goal::Primary { new: 0, .. } => vec![exact, Some(Address::Primary(0)), Some(old)],
            Goal::Primary { new, .. } => vec![Some(Address::Primary(new)), Some(old), exact],
            Goal::Secondary(_) if matches!(old, Address::Primary(_)) => vec![Some(old)],
            Goal::Secondary(wanted) => {
                let with_new_id = meter.map(|meter| Identity { id: wanted.id, ..meter });
                let masks = [with_new_id, Some(wanted), Some(Identity { id: wanted.id, ..Identity::ANY })];
                masks.into_iter().map(|mask| mask.map(Address::Secondary)).chain([Some(old)]).collect()
            }
        };
        addresses.into_iter().flatten().map(|address| (address, self.line)).collect()
    }

    fn is_it(&self, found: Option<Identity>) -> bool {
        found == self.subject.identity
            || matches!((self.goal, found), (Goal::Secondary(wanted), Some(found)) if found.id == wanted.id)
    }

    /// None if the reply does not tell.
    pub fn is_made(&self, seen: &Sighting) -> Option<bool> {
        match self.goal {
            Goal::Primary { new, .. } => primary_of(&seen.reply).map(|primary| primary == new),
            // The version is the maker's, whatever a write asks for.
            Goal::Secondary(wanted) => {
                seen.reply.identity().map(|found| Identity { version: u8::MAX, ..wanted }.selects(found))
            }
            Goal::Baud(baud) => Some(seen.line.baud == baud),
        }
    }

    /// Tries the new and the old place in turn. Stop is heeded after the second round.
    pub async fn look(&self, link: &mut Link) -> Result<Option<Sighting>, Fault> {
        let patience = if let Goal::Baud(_) = self.goal { FALLBACK } else { Duration::ZERO };
        let (spots, give_up) = (self.spots(), link.now() + patience);
        let mut round = 0;
        while round < ROUNDS || link.now() < give_up {
            link.commit(round < 2);
            link.pause(Duration::from_millis(100)).await?;
            if let Some(seen) = look_at(link, &spots, |found| self.is_it(found)).await? {
                return Ok(Some(seen));
            }
            round += 1;
        }
        link.set_line(self.line).await.map(|()| None)
    }

    pub fn value_before(&self) -> Option<String> {
        self.value(self.subject.identity, self.subject.primary, self.line)
    }

    fn value(&self, identity: Option<Identity>, primary: Option<u8>, line: Line) -> Option<String> {
        match self.goal {
            Goal::Primary { .. } => primary.map(|primary| primary.to_string()),
            Goal::Secondary(wanted) if wanted == Identity { id: wanted.id, ..Identity::ANY } => {
                identity.map(Identity::id_text)
            }
            Goal::Secondary(_) => identity.map(|identity| identity.to_string()),
            Goal::Baud(_) => Some(line.baud.to_string()),
        }
    }

    /// "address 7", "ID 12345678", "9600 baud".
    fn named(&self, value: &str) -> String {
        match self.goal {
            Goal::Primary { .. } => format!("address {value}"),
            Goal::Secondary(_) => format!("ID {value}"),
            Goal::Baud(_) => format!("{value} baud"),
        }
    }

    fn new_name(&self) -> String {
        self.named(&match self.goal {
            Goal::Primary { new, .. } => new.to_string(),
            Goal::Secondary(wanted) => wanted.id_text(),
            Goal::Baud(baud) => baud.to_string(),
        })
    }

    pub fn not_found(&self) -> Written {
        let old = self.value_before().map_or("its old address".into(), |value| self.named(&value));
        let advice = match self.goal {
            Goal::Baud(_) => "The adapter may not carry the new rate; try another, or scan at all rates.",
            _ => "Check the wiring, then scan for it.",
        };
        Written::new(
            State::Unknown,
            format!("The meter answers at neither {} nor {old}. {advice}", self.new_name()),
        )
    }

    pub fn found(&self, seen: &Sighting, is_acknowledged: bool) -> Written {
        let (after, primary) = (seen.reply.identity(), primary_of(&seen.reply));
        let (new, value_after) = (self.new_name(), self.value(after, primary, seen.line));
        let present = self.named(value_after.as_deref().unwrap_or_default());
        let (state, sentence) = match (self.is_made(seen), self.goal) {
            (Some(true), Goal::Baud(_)) => (
                State::Verified,
                format!(
                    "The meter answers at {new}, and the console has followed it. Other meters keep their rate."
                ),
            ),
            (Some(true), _) => {
                (State::Verified, format!("The meter now has {new}, and was read back there."))
            }
            (Some(false), Goal::Baud(_)) => (
                State::Failed,
                format!(
                    "The meter did not answer at {new}. It answers at {} again, and so does the console.",
                    seen.line.baud
                ),
            ),
            (Some(false), _) if is_acknowledged => (
                State::Failed,
                format!("The meter acknowledged the write, but answers with {present}. It may be locked."),
            ),
            (Some(false), _) => {
                (State::Failed, format!("The meter did not acknowledge the write, and still has {present}."))
            }
            (None, _) => (
                State::Unknown,
                format!(
                    "The meter answers at {}, but its reply does not show whether it has {new}.",
                    seen.address
                ),
            ),
        };
        let address = match (self.goal, self.subject.address) {
            (Goal::Primary { .. }, secondary @ Address::Secondary(_)) => secondary,
            (Goal::Primary { new: new @ 1.., .. }, _) if state == State::Verified => Address::Primary(new),
            _ => seen.address,
        };
        let place = Some(Place { route: Route::Mbus(address), line: seen.line });
        Written { place, after, primary, value_after, ..Written::new(state, sentence) }
    }
}
