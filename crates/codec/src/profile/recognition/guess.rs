//! The profiles under which an unknown device's voltage and frequency come out plausible.

use super::{evidence::Recognition, plausibility::Plausibility};
use crate::{
    Notation,
    modbus::Adu,
    profile::{definition::Profile, library::Library},
};
use std::{cmp::Reverse, sync::Arc};

const MOST_GUESSES: usize = 8;

/// A profile that may fit. Only the user can tell, by the meter's label or display.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Guess {
    /// The profile's ID.
    pub id: String,
    /// The profile's name.
    pub name: String,
    /// What it would read, such as "Voltage L1 230.1 V, Frequency 49.98 Hz".
    pub evidence: String,
}

impl Recognition {
    /// Each Modbus profile, as it would suit this device.
    pub fn candidates<'a>(&'a self, library: &'a Library) -> impl Iterator<Item = &'a Arc<Profile>> {
        let entries = library.catalogue().filter(|entry| entry.speaks_modbus());
        entries.filter_map(|entry| self.adapted(&entry.id).or_else(|| library.get(&entry.id)))
    }

    /// The likeliest first. Each of `replies` must be intact, and paired with its request.
    pub fn guesses(&self, library: &Library, replies: &[Adu]) -> Vec<Guess> {
        self.guesses_in(library, replies, Notation::PLAIN)
    }

    pub(crate) fn guesses_in(&self, library: &Library, replies: &[Adu], notation: Notation) -> Vec<Guess> {
        let fits =
            self.candidates(library).map(|profile| (profile, Plausibility::of_guess(profile, replies)));
        let mut fits: Vec<_> = fits.filter(|(_, fit)| fit.is_plausible()).collect();
        fits.sort_by_key(|(_, fit)| Reverse(fit.score));
        let guess = |(profile, fit): (&Arc<Profile>, Plausibility)| Guess {
            id: profile.id.clone(),
            name: profile.name.clone(),
            evidence: fit.evidence(notation),
        };
        fits.into_iter().take(MOST_GUESSES).map(guess).collect()
    }
}

impl Profile {
    /// Whether a voltage or frequency in `replies` speaks for this profile, and nothing against it.
    pub fn may_fit(&self, replies: &[Adu]) -> bool {
        let fit = Plausibility::of_guess(self, replies);
        fit.doubt().is_none() && (fit.is_plausible() || (self.is_direct_current() && !replies.is_empty()))
    }
}
