//! Tries the meter's own keys, then those that have worked for it, then those without an ID.

use super::{
    index::Index,
    memory::{Memory, Miss, Purpose, Wanted},
    proof::{Proof, Rivals},
};
use crate::{Key, keys::Owner};
use std::{
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// What a conversation has learnt about its key list, which may only grow. It has a lock because frames are
/// decoded on demand, through a shared reference.
#[derive(Default)]
pub(crate) struct Keyring(Mutex<Learnt>);

#[derive(Clone, Default)]
struct Learnt {
    /// Of the list, when it was last seen.
    length: usize,
    index: Index,
    memory: Memory,
}

impl Keyring {
    pub fn with<'a>(&'a self, list: &'a [Key]) -> Keys<'a> {
        Keys { list, keyring: Some(self) }
    }

    fn lock(&self) -> MutexGuard<'_, Learnt> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for Keyring {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.lock().clone()))
    }
}

/// The keys at hand for a message. By default there are none.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keys<'a> {
    list: &'a [Key],
    keyring: Option<&'a Keyring>,
}

pub(crate) struct Found<T> {
    pub plain: T,
    pub key: Key,
    pub proof: Proof,
}

impl<'a> Keys<'a> {
    fn learnt(self) -> Option<MutexGuard<'a, Learnt>> {
        let mut learnt = self.keyring?.lock();
        if learnt.length != self.list.len() {
            learnt.length = self.list.len();
            learnt.index = Index::default();
            learnt.memory.forget_failures();
        }
        Some(learnt)
    }

    /// The keys of `owner`, or those without one.
    pub fn of(self, owner: Option<Owner>) -> Arc<[Key]> {
        self.learnt().map(|mut learnt| learnt.index.of(self.list, owner)).unwrap_or_default()
    }

    /// The first key that `attempt` proves for `message`, or else the first that fits without proof.
    /// `attempt` must not use these keys itself, as they are locked meanwhile.
    pub fn find<T>(
        self,
        wanted: Wanted,
        message: &[u8],
        attempt: impl Fn(&Key, Rivals) -> Option<(T, Proof)>,
    ) -> Result<Found<T>, Miss> {
        let mut learnt = self.learnt().ok_or(Miss::NoKey)?;
        let Learnt { index, memory, .. } = &mut *learnt;
        let (owner, _) = wanted;
        let own = index.of(self.list, Some(owner));
        let mut trials = Trials { attempt, unproven: None, miss: Miss::WrongKey };
        let rivals = |key| if memory.has_proven(wanted, key) { Rivals::Beaten } else { Rivals::None };
        if let Some(found) = own.iter().find_map(|key| trials.prove(key, rivals(key))) {
            memory.note_fit(wanted, &found.key, found.proof);
            return Ok(found);
        }
        let without_owner = index.of(self.list, None);
        let others = match wanted {
            (Owner::Port(_), Purpose::Decryption) => index.for_any_port(self.list),
            _ => without_owner.clone(),
        };
        let outcome = trials.among(&others, wanted, message, memory);
        match outcome {
            Ok(found) if found.key.owner == Some(owner) => Ok(found),
            Ok(found) => {
                memory.note_fit(wanted, &found.key, found.proof);
                Ok(found)
            }
            Err(Miss::WrongKey) if own.is_empty() && without_owner.is_empty() => Err(Miss::NoKey),
            Err(miss) => Err(miss),
        }
    }
}

struct Trials<T, F> {
    attempt: F,
    unproven: Option<Found<T>>,
    /// What to tell if no key fits.
    miss: Miss,
}

impl<T, F: Fn(&Key, Rivals) -> Option<(T, Proof)>> Trials<T, F> {
    /// A key that fits without proof is set aside, as a later one may be proven.
    fn prove(&mut self, key: &Key, rivals: Rivals) -> Option<Found<T>> {
        let (plain, proof) = (self.attempt)(key, rivals)?;
        let found = Found { plain, key: key.clone(), proof };
        match proof {
            Proof::Proven => return Some(found),
            Proof::Unproven => self.unproven = self.unproven.take().or(Some(found)),
            Proof::Outnumbered => self.miss = Miss::TooManyKeys,
        }
        None
    }

    /// Goes on with keys that were not given for this meter.
    fn among(
        mut self,
        keys: &[Key],
        wanted: Wanted,
        message: &[u8],
        memory: &mut Memory,
    ) -> Result<Found<T>, Miss> {
        if keys.is_empty() {
            return self.unproven.ok_or(Miss::WrongKey);
        }
        let all = Rivals::Among(keys.len());
        for (key, proof) in memory.fitting(wanted) {
            let rivals = if proof == Proof::Proven { Rivals::Beaten } else { all };
            if let Some(found) = self.prove(&key, rivals) {
                return Ok(found);
            }
        }
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one((wanted, message));
        if let Err(miss) = memory.begin_search(wanted, hash, keys.len()) {
            return self.unproven.ok_or(miss);
        }
        if let Some(found) = keys.iter().find_map(|key| self.prove(key, all)) {
            return Ok(found);
        }
        memory.note_failure(hash, self.miss);
        self.unproven.ok_or(self.miss)
    }
}
