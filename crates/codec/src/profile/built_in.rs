//! The profiles in `profiles/`, which the build script has indexed. Each is parsed when it is first used.

use super::{definition::Profile, detect::Detect, entry::Entry};
use crate::Identity;
use std::{
    collections::BTreeSet,
    sync::{Arc, LazyLock, OnceLock},
};

const INDEX: &str = include_str!(concat!(env!("OUT_DIR"), "/index.json"));
/// In the order of the index.
const SOURCES: &[&str] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// A profile with its entry, and parsed once it is asked for.
#[derive(Debug)]
pub(super) struct Listed {
    pub entry: Entry,
    source: &'static str,
    parsed: OnceLock<Option<Arc<Profile>>>,
}

impl Listed {
    pub fn parsed(entry: Entry, profile: Arc<Profile>) -> Self {
        Self { entry, source: "", parsed: Some(profile).into() }
    }

    pub fn profile(&self) -> Option<&Arc<Profile>> {
        self.parsed.get_or_init(|| Profile::parse_untested(self.source).ok().map(Arc::new)).as_ref()
    }
}

fn list() -> Vec<Listed> {
    let entries: Vec<Entry> = serde_json::from_str(INDEX).unwrap_or_default();
    entries
        .into_iter()
        .zip(SOURCES)
        .map(|(entry, source)| Listed { entry, source, parsed: OnceLock::new() })
        .collect()
}

static ALL: LazyLock<Vec<Listed>> = LazyLock::new(list);

/// Makers' codes, each with a place in [`ALL`].
static BY_MAKER: LazyLock<BTreeSet<(u16, usize)>> = LazyLock::new(|| {
    let makers = |(index, listed): (usize, &'static Listed)| {
        listed.entry.detect.iter().filter_map(move |detect| Some((detect.maker()?, index)))
    };
    ALL.iter().enumerate().flat_map(makers).collect()
});

pub(super) fn all() -> &'static [Listed] {
    &ALL
}

/// Those that know some meter of `meter`'s maker.
pub(super) fn of_maker<'a>(meter: Identity) -> impl Iterator<Item = &'a Listed> {
    let maker = Detect::maker_of(meter);
    BY_MAKER.range((maker, 0)..=(maker, usize::MAX)).filter_map(|(_, index)| all().get(*index))
}

#[test]
fn the_index_says_what_the_profiles_say() {
    let listed = list();
    assert_eq!(listed.len(), SOURCES.len());
    for listed in listed {
        assert!(listed.parsed.get().is_none());
        let profile = Profile::parse_untested(listed.source)
            .unwrap_or_else(|mistake| panic!("{}: {mistake}", listed.entry.id));
        assert_eq!(listed.entry, profile.entry());
    }
}

#[test]
fn no_meter_is_claimed_twice() {
    for listed in all() {
        for meter in listed.entry.detect.iter().flat_map(|detect| detect.addresses(0)) {
            let claims = |other: &&Listed| other.entry.detect.iter().any(|detect| detect.fits_meter(meter));
            let claimants: BTreeSet<_> =
                of_maker(meter).filter(claims).map(|other| &other.entry.id).collect();
            assert_eq!(claimants, [&listed.entry.id].into(), "{meter}");
        }
    }
}
