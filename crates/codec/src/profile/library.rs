//! The profiles in use: a user's own, the built-in ones, and those that came with a link.

use super::{
    about::measured,
    blocks::Block,
    built_in::{self, Listed},
    definition::Profile,
    detect::Detect,
    entry::{Entry, Origin},
};
use crate::{
    Identity,
    mbus::{self, Telegram},
    modbus::{Adu, Table},
};
use std::sync::Arc;

/// The default holds the built-in profiles.
#[derive(Clone, Debug, Default)]
pub struct Library {
    own: Vec<Arc<Profile>>,
    /// The same, with their entries.
    own_listed: Vec<Arc<Listed>>,
    linked: Vec<Arc<Listed>>,
}

fn listed(profile: &Arc<Profile>, origin: Origin) -> Arc<Listed> {
    let mut entry = Entry { origin, ..profile.entry() };
    if entry.medium.is_empty() {
        entry.medium = detected_media(&entry.detect);
    }
    Arc::new(Listed::parsed(entry, profile.clone()))
}

/// "heat, cooling".
fn detected_media(detect: &[Detect]) -> String {
    let mut media = Vec::new();
    for medium in detect.iter().flat_map(Detect::all_media).filter_map(measured) {
        if !media.contains(&medium) {
            media.push(medium);
        }
    }
    media.join(", ")
}

impl Library {
    /// Adds a profile of the user's own, which takes the place of any other with its ID and is tried first.
    pub fn with(mut self, profile: Profile) -> Self {
        self = self.without(&profile.id);
        let profile = Arc::new(profile);
        self.own_listed.insert(0, listed(&profile, Origin::Own));
        self.own.insert(0, profile);
        self
    }

    pub fn without(mut self, id: &str) -> Self {
        self.own.retain(|own| own.id != id);
        self.own_listed.retain(|own| own.entry.id != id);
        self
    }

    /// Adds a link's profile, in place of an earlier link's. It is tried last, by ID and by detection, so it
    /// displaces no other; and its name ends in "(from the link)".
    pub fn with_linked(self, profile: Profile) -> Self {
        self.without_linked().and_linked(profile)
    }

    /// Adds one more profile of the same link.
    pub(crate) fn and_linked(mut self, mut profile: Profile) -> Self {
        profile.name += " (from the link)";
        profile.is_from_link = true;
        self.linked.push(listed(&Arc::new(profile), Origin::Link));
        self
    }

    pub fn without_linked(self) -> Self {
        Self { linked: Vec::new(), ..self }
    }

    /// Without the own profiles that would read a link's frames otherwise than the link's own do.
    pub(crate) fn yielding_to_linked(self) -> Self {
        let essence = |profile: &Profile| Profile::stripped(profile.source(), str::to_owned);
        let is_rival = |own: &Profile, linked: &Profile| {
            let detects_same = own.detect.iter().any(|own| {
                linked.detect.iter().any(|linked| {
                    own == linked || own.manufacturer.is_some() && own.manufacturer == linked.manufacturer
                })
            });
            (own.id == linked.id || detects_same) && essence(own) != essence(linked)
        };
        let rivals = self.own.iter().filter(|own| self.all_linked().any(|linked| is_rival(own, linked)));
        rivals.fold(self.clone(), |library, rival| library.without(&rival.id))
    }

    /// Makes the link's profile one of the user's own.
    pub fn keeping_linked(self) -> Self {
        let linked: Vec<Profile> =
            self.all_linked().filter_map(|linked| Profile::parse_untested(linked.source()).ok()).collect();
        linked.into_iter().fold(self.without_linked(), Self::with)
    }

    /// The first, where a link has brought several.
    pub fn linked(&self) -> Option<&Arc<Profile>> {
        self.all_linked().next()
    }

    pub fn all_linked(&self) -> impl Iterator<Item = &Arc<Profile>> {
        self.linked.iter().filter_map(|listed| listed.profile())
    }

    pub fn own(&self) -> &[Arc<Profile>] {
        &self.own
    }

    /// The own profiles, then those of `built_in` that they do not replace, then the link's if its ID is free.
    fn among<'a>(&'a self, built_in: impl Iterator<Item = &'a Listed>) -> impl Iterator<Item = &'a Listed> {
        let is_not_replaced = |listed: &&Listed| self.own.iter().all(|own| own.id != listed.entry.id);
        let is_new = |linked: &&Listed| built_in::all().iter().all(|other| other.entry.id != linked.entry.id);
        let others = built_in.chain(self.linked.iter().map(Arc::as_ref).filter(is_new));
        self.own_listed.iter().map(Arc::as_ref).chain(others.filter(is_not_replaced))
    }

    fn listed(&self) -> impl Iterator<Item = &Listed> {
        self.among(built_in::all().iter())
    }

    fn find(&self, fits: impl Fn(&Entry) -> bool) -> Option<&Arc<Profile>> {
        self.listed().find(|listed| fits(&listed.entry))?.profile()
    }

    /// What each profile is, in the order in which they are tried. This parses none.
    pub fn catalogue(&self) -> impl Iterator<Item = &Entry> {
        self.listed().map(|listed| &listed.entry)
    }

    /// The entries that match `query`, by name, with the user's own first.
    pub fn search(&self, query: &str) -> Vec<&Entry> {
        let mut found: Vec<&Entry> = self.catalogue().filter(|entry| entry.matches(query)).collect();
        found.sort_by_cached_key(|entry| (entry.origin == Origin::BuiltIn, entry.name.to_lowercase()));
        found
    }

    /// This parses each profile that it reaches; to list them, use [`Self::catalogue`].
    pub fn all(&self) -> impl Iterator<Item = &Arc<Profile>> {
        self.listed().filter_map(Listed::profile)
    }

    pub fn get(&self, id: &str) -> Option<&Arc<Profile>> {
        self.find(|entry| entry.id == id)
    }

    pub fn for_meter(&self, meter: Identity) -> Option<&Arc<Profile>> {
        self.among(built_in::of_maker(meter))
            .find(|listed| listed.entry.detect.iter().any(|detect| detect.fits_meter(meter)))?
            .profile()
    }

    /// The profile of a radio converter that is made for meters of `meter`'s kind.
    pub(crate) fn for_converter(&self, converter: Identity, meter: Identity) -> Option<&Arc<Profile>> {
        let kind = mbus::medium_name(meter.medium)?.to_lowercase();
        let profile = self.for_meter(converter).filter(|_| converter.is_radio_converter())?;
        kind.contains(&profile.medium).then_some(profile)
    }

    /// The full addresses that a meter with this ID can have, among the families that take no wildcards.
    pub fn exact_addresses(&self, id: u32) -> Vec<Identity> {
        self.catalogue().flat_map(|entry| entry.exact_addresses(id)).collect()
    }

    /// The profile that a reply, paired with its request, shows the device to have.
    pub fn for_registers(&self, reply: &Adu) -> Option<&Arc<Profile>> {
        self.find(|entry| entry.detect.iter().any(|detect| detect.fits_registers(reply)))
    }

    /// The name of the model or family that a reply, paired with its request, tells.
    pub fn model_in(&self, reply: &Adu) -> Option<&str> {
        let profile = self.for_registers(reply)?;
        let detect = profile.detect.iter().find(|detect| detect.fits_registers(reply))?;
        Some(detect.model.as_deref().filter(|_| !profile.is_from_link).unwrap_or(&profile.name))
    }

    /// Each read by which some Modbus device is known, once.
    pub fn probes(&self) -> Vec<Block> {
        let mut probes = Vec::new();
        let detections =
            self.catalogue().filter(|entry| entry.origin != Origin::Link).flat_map(|entry| &entry.detect);
        for (table, first, quantity) in detections.filter_map(|detect| detect.probe()) {
            let probe = Block { table, first, quantity };
            if !probes.contains(&probe) && self.hazard(table, first, quantity).is_none() {
                probes.push(probe);
            }
        }
        probes
    }

    pub(crate) fn for_tunnel(&self) -> Option<&Arc<Profile>> {
        self.find(|entry| entry.detect.iter().any(|detect| detect.tunnel))
    }

    /// The profile of which `telegram` is a command with a secondary address before its data.
    pub(crate) fn for_inline_command(&self, telegram: &Telegram, bytes: &[u8]) -> Option<&Arc<Profile>> {
        if telegram.address() != Some(mbus::SELECTED) {
            return None;
        }
        let inline = self.listed().filter(|listed| listed.entry.inline_address);
        inline.filter_map(Listed::profile).find(|profile| profile.is_inline_command(telegram, bytes))
    }

    /// What reading these registers sets off on some device. A device need not say what it is before it acts,
    /// and an own profile cannot take a built-in warning away.
    pub fn hazard(&self, table: Table, first: u16, quantity: u16) -> Option<String> {
        let range = u32::from(first)..u32::from(first) + u32::from(quantity);
        self.own_listed.iter().map(Arc::as_ref).chain(built_in::all()).find_map(|Listed { entry, .. }| {
            let hit =
                entry.hazards.iter().find(|at| at.table == table && range.contains(&at.address.into()))?;
            Some(format!(
                "On a {}, reading {} {} {}",
                entry.name,
                table.name(),
                table.describe(hit.address),
                hit.hazard
            ))
        })
    }
}
