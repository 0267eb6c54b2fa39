//! The profiles in use: the built-in ones and a user's own.

use super::Profile;
use crate::{
    Identity,
    mbus::{self, Telegram},
    modbus::{Adu, Table},
};
use std::sync::{Arc, LazyLock};

const BUILT_IN: [&str; 4] = [
    include_str!("../../profiles/energycam.toml"),
    include_str!("../../profiles/janitza-ecs.toml"),
    include_str!("../../profiles/ime-conto-d4.toml"),
    include_str!("../../profiles/nzr-dhz.toml"),
];

static PARSED: LazyLock<Vec<Arc<Profile>>> = LazyLock::new(|| {
    BUILT_IN
        .into_iter()
        .filter_map(|source| Some(Arc::new(Profile::parse_untested(source).ok()?.0)))
        .collect()
});

/// The default holds the built-in profiles.
#[derive(Clone, Debug, Default)]
pub struct Library {
    own: Vec<Arc<Profile>>,
}

impl Library {
    /// Adds a profile, which takes the place of any other with its ID and is tried first.
    pub fn with(mut self, profile: Profile) -> Self {
        self = self.without(&profile.id);
        self.own.insert(0, Arc::new(profile));
        self
    }

    pub fn without(mut self, id: &str) -> Self {
        self.own.retain(|own| own.id != id);
        self
    }

    pub fn own(&self) -> &[Arc<Profile>] {
        &self.own
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<Profile>> {
        self.own
            .iter()
            .chain(PARSED.iter().filter(|built_in| self.own.iter().all(|own| own.id != built_in.id)))
    }

    pub fn get(&self, id: &str) -> Option<&Arc<Profile>> {
        self.all().find(|profile| profile.id == id)
    }

    pub fn for_meter(&self, meter: Identity) -> Option<&Arc<Profile>> {
        self.all().find(|profile| profile.detects_meter(meter))
    }

    pub(crate) fn for_registers(&self, reply: &Adu) -> Option<&Arc<Profile>> {
        self.all().find(|profile| profile.detects_registers(reply))
    }

    pub(crate) fn for_tunnel(&self) -> Option<&Arc<Profile>> {
        self.all().find(|profile| profile.has_tunnel())
    }

    /// What reading these registers sets off on some device. A device need not say what it is before it acts.
    pub fn hazard(&self, table: Table, first: u16, quantity: u16) -> Option<String> {
        let range = u32::from(first)..u32::from(first) + u32::from(quantity);
        self.own.iter().chain(PARSED.iter()).find_map(|profile| {
            let is_hit = |rule: &&super::Rule| {
                rule.table == table && rule.address.is_some_and(|address| range.contains(&address.into()))
            };
            let rule = profile.register.iter().filter(is_hit).find(|rule| rule.hazard.is_some())?;
            Some(format!(
                "On a {}, reading {} {} {}",
                profile.name,
                table.name(),
                table.describe(rule.address?),
                rule.hazard.as_ref()?
            ))
        })
    }
}

impl Profile {
    /// Whether `telegram` is one of this profile's commands with a secondary address before its data.
    pub(crate) fn is_inline_command(&self, telegram: &Telegram, bytes: &[u8]) -> bool {
        let (Some(ci), Some((&address, data))) =
            (telegram.ci(), telegram.data().of(bytes).split_first_chunk())
        else {
            return false;
        };
        let meter = Identity::from_wire(address);
        let has_id = (0..32).step_by(4).all(|shift| matches!(meter.id >> shift & 15, 0..=9 | 15));
        let has_medium = meter.medium == u8::MAX
            || self.detect.iter().any(|detect| detect.medium.is_none_or(|medium| medium == meter.medium));
        self.inline_address
            && telegram.address() == Some(mbus::SELECTED)
            && has_id
            && has_medium
            && self.describe_send(&[&[ci], data].concat()).is_some()
    }
}

#[test]
fn every_built_in_profile_passes_its_own_tests() {
    for source in BUILT_IN {
        let profile = Profile::parse(source)
            .unwrap_or_else(|mistake| panic!("{}: {mistake}", source.lines().next().unwrap()));
        assert!(!profile.test.is_empty());
    }
}
