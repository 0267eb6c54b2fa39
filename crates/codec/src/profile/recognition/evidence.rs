//! What one device's replies prove about it.

use super::{
    own_words::OwnWords,
    plausible::Fit,
    sunspec::{self, Chain},
};
use crate::{
    modbus::{Adu, Table},
    profile::{blocks::Block, definition::Profile, detect::Detect, library::Library},
};
use std::{cmp::Reverse, slice, sync::Arc};

/// A reply of more registers was not read to learn a model code.
const LONGEST_CODE_READ: usize = 4;

/// Identity registers that fit a profile.
#[derive(Clone, Debug)]
struct Code {
    profile: Arc<Profile>,
    detect: Detect,
    /// Any device might hold this value there. It counts once the profile also gives a plausible voltage.
    needs_support: bool,
}

impl Code {
    fn state(&self) -> (*const Profile, bool) {
        (Arc::as_ptr(&self.profile), self.needs_support)
    }

    fn is_missing_in(&self, reply: &Adu) -> bool {
        let Some((table, first, quantity)) = self.detect.probe() else { return false };
        let probe = Block::new(table, first, quantity);
        let answers =
            |read: Block| reply.table() == Some(table) && reply.asked == Some((read.first, read.quantity));
        // A meter that wants an even count may refuse to give its code alone.
        let is_asked = answers(self.profile.widened(probe)) || reply.exception().is_none() && answers(probe);
        !self.needs_support && is_asked && !self.detect.fits_registers(reply)
    }
}

/// Takes one device's replies, and tells which profile they prove.
#[derive(Clone, Debug, Default)]
pub struct Recognition {
    code: Option<Code>,
    chain: Chain,
    words: OwnWords,
}

impl Recognition {
    /// The reads that can name a device, the likeliest first. With `picked`, only those for that profile.
    pub fn probes(library: &Library, picked: Option<&Profile>) -> Vec<Block> {
        let is_for = |probe: &Block, detect: &Detect| {
            detect.probe() == Some((probe.table, probe.first, probe.quantity))
        };
        let users = |probe: &Block| -> Vec<&Arc<Profile>> {
            let entries =
                library.catalogue().filter(|entry| entry.detect.iter().any(|detect| is_for(probe, detect)));
            let ids = entries.map(|entry| entry.id.as_str());
            ids.filter(|id| picked.is_none_or(|picked| picked.id == *id))
                .filter_map(|id| library.get(id))
                .collect()
        };
        let mut codes: Vec<_> = library.probes().into_iter().map(|probe| (probe, users(&probe))).collect();
        codes.sort_by_key(|(_, users)| Reverse(users.len()));
        let mut probes = Vec::new();
        for (probe, users) in codes {
            let Some(user) = users.first() else { continue };
            // A meter's code is meant to be read by itself, though its values need an even count.
            let aligned = Some(user.widened(probe)).filter(|aligned| *aligned != probe);
            probes.extend([probe].into_iter().chain(aligned));
        }
        if picked.is_none_or(|picked| sunspec::is_model(&picked.id)) {
            probes.extend(sunspec::BASES.map(|base| Block::new(Table::Holding, base, 2)));
        }
        probes
    }

    /// `reply` must be paired with its request.
    pub fn observe(&mut self, reply: &Adu, library: &Library) {
        self.learn_from(reply, library);
    }

    /// Whether `reply` has told anything new.
    pub(super) fn learn_from(&mut self, reply: &Adu, library: &Library) -> bool {
        match reply.function() {
            _ if reply.exception().is_some() => false,
            0x03 | 0x04 | 0x17 => {
                let is_chain_new = self.chain.observe(reply, library);
                let code_before = self.code.as_ref().map(Code::state);
                self.observe_code(reply, library);
                is_chain_new || self.code.as_ref().map(Code::state) != code_before
            }
            0x11 | 0x2B => self.words.observe(reply, library),
            _ => false,
        }
    }

    fn observe_code(&mut self, reply: &Adu, library: &Library) {
        if let Some(code) = self.code.as_mut() {
            if !code.needs_support {
                return;
            }
            let fit = Fit::of(&code.profile, slice::from_ref(reply));
            if fit.is_plausible() {
                code.needs_support = false;
                return;
            }
            if fit.doubt().is_some() {
                self.code = None;
            }
        }
        let Some(profile) = library.for_registers(reply) else { return };
        let Some(detect) = profile.detect.iter().find(|detect| detect.fits_registers(reply)) else { return };
        let is_one_register = detect.probe().is_some_and(|(.., count)| count == 1);
        let may_be_chance = detect.alone || is_one_register && reply.values().len() > LONGEST_CODE_READ;
        self.code = Some(Code {
            profile: library.model_in(reply).map_or_else(|| profile.clone(), |model| profile.named(model)),
            detect: detect.clone(),
            needs_support: may_be_chance && profile.telltale().is_some(),
        });
    }

    /// Whether `reply` cannot come from the device that was recognised.
    pub(super) fn is_contradicted_by(&self, reply: &Adu) -> bool {
        match (reply.function(), reply.exception()) {
            (0x03 | 0x04, None | Some(1 | 2)) => {
                self.code.as_ref().is_some_and(|code| code.is_missing_in(reply))
                    || self.chain.lacks_marker(reply)
            }
            (0x11 | 0x2B, None) => self.words.differ_from(reply),
            _ => false,
        }
    }

    /// A read that would settle more: the next SunSpec header, or the voltage that bears a code out.
    pub fn wanted(&self) -> Option<Block> {
        let support = || {
            let code = self.code.as_ref().filter(|code| code.needs_support)?;
            let table = code.detect.probe().filter(|_| code.profile.either_table).map(|(table, ..)| table);
            code.profile.telltale().map(|block| Block { table: table.unwrap_or(block.table), ..block })
        };
        self.chain.wanted().or_else(support)
    }

    /// The proven profile, with the model's name and with its registers where this device has them.
    pub fn profile(&self) -> Option<&Arc<Profile>> {
        let by_code = || self.code.as_ref().filter(|code| !code.needs_support).map(|code| &code.profile);
        let by_chain = self.chain.proven();
        let by_meter_model = by_chain.filter(|profile| sunspec::is_model(&profile.id));
        by_meter_model.or_else(by_code).or(self.words.profile()).or(by_chain)
    }

    /// The profile `id` as it suits this device, if the replies say more than the library does.
    pub fn adapted(&self, id: &str) -> Option<&Arc<Profile>> {
        self.profile().into_iter().chain(self.chain.placed()).find(|profile| profile.id == id)
    }

    /// What the device calls itself by function 43/14 or 17.
    pub fn own_words(&self) -> Option<String> {
        self.words.sentence()
    }
}
