//! What the search among keys without IDs has found for each meter, and how long it may go on.

use super::proof::Proof;
use crate::{Key, Problem, keys::Owner};
use std::collections::HashMap;

/// So many keys without an ID are tried on every meter.
const MOST_WITHOUT_ID: usize = 5_000;
/// A longer list still serves a program that decodes a few telegrams at a time.
const MOST_TRIALS_PAST_LIMIT: usize = 250_000;
/// So few keys are tried on every message anew.
const FEW_KEYS: usize = 64;
/// After so many different messages that no key was proven for, a meter's key is taken not to be in the list.
const MOST_FAILURES: usize = 3;
/// A meter may have a key for each layer, and may get new ones.
const MOST_FITTING: usize = 4;
/// Keeps an endless stream small.
const MOST_METERS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Purpose {
    Decryption,
    /// A customer port's second key.
    Authentication,
}

pub(super) type Wanted = (Owner, Purpose);

pub(super) enum Search {
    Allowed,
    /// It has been made in vain.
    Futile,
    PastLimit,
}

#[derive(Clone, Default)]
pub(super) struct Memory {
    /// The latest first.
    fitting: HashMap<Wanted, Vec<(Key, Proof)>>,
    /// The hashes of the messages.
    failures: HashMap<Wanted, Vec<u64>>,
    trials_past_limit: usize,
}

impl Memory {
    pub fn fitting(&self, wanted: Wanted) -> Vec<(Key, Proof)> {
        self.fitting.get(&wanted).cloned().unwrap_or_default()
    }

    pub fn note_fit(&mut self, wanted: Wanted, key: &Key, proof: Proof) {
        if self.fitting.len() > MOST_METERS {
            self.fitting.clear();
        }
        let fitting = self.fitting.entry(wanted).or_default();
        if fitting.iter().any(|(known, earlier)| known == key && *earlier == Proof::Proven) {
            return;
        }
        fitting.retain(|(known, _)| known != key);
        fitting.insert(0, (key.clone(), proof));
        fitting.sort_by_key(|(_, proof)| *proof == Proof::Unproven);
        fitting.truncate(MOST_FITTING);
    }

    pub fn note_failure(&mut self, wanted: Wanted, message: u64) {
        if self.failures.len() > MOST_METERS {
            self.failures.clear();
        }
        let failures = self.failures.entry(wanted).or_default();
        if failures.len() < MOST_FAILURES {
            failures.push(message);
        }
    }

    /// New keys may open what the others did not.
    pub fn forget_failures(&mut self) {
        self.failures.clear();
    }

    /// Whether `count` keys may be tried on a message.
    pub fn begin_search(&mut self, wanted: Wanted, message: u64, count: usize) -> Search {
        let failures = self.failures.get(&wanted).map_or(&[][..], Vec::as_slice);
        if count > FEW_KEYS && (failures.len() >= MOST_FAILURES || failures.contains(&message)) {
            return Search::Futile;
        }
        if count > MOST_WITHOUT_ID {
            if self.trials_past_limit + count > MOST_TRIALS_PAST_LIMIT {
                return Search::PastLimit;
            }
            self.trials_past_limit += count;
        }
        Search::Allowed
    }
}

/// The warning for a list with more keys without an ID than the limit.
pub(crate) fn too_many_keys(list: &[Key]) -> Option<Problem> {
    let count = list.iter().filter(|key| key.owner.is_none()).count();
    (count > MOST_WITHOUT_ID).then(|| {
        let message = format!(
            "{count} keys have no meter ID, and the limit is {MOST_WITHOUT_ID}, so they are not tried on every meter. \
             Put each meter's ID before its key."
        );
        Problem::warning("too-many-keys", message)
    })
}
