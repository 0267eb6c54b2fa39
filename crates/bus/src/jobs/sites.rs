//! The sites, and which of them is open.

use super::{console::Console, host::Topic, notes::Notes};
use crate::{
    site::{Edit, Event, MeterList, RowKey, Saved},
    watch::Samples,
};
use std::collections::BTreeMap;

/// The key of the site that a new user has.
pub const FIRST_SITE: &str = "site";
pub const DEMO_SITE: &str = "site/demo";

/// All that belongs to one site.
#[derive(Default)]
pub(super) struct SiteState {
    pub list: MeterList,
    pub saved: Saved,
    pub polled: Samples,
    pub notes: Notes,
    /// The meters whose readouts are yet to be decoded with the present keys and profiles.
    pub undecoded: Vec<RowKey>,
}

impl SiteState {
    fn new(key: &str) -> Self {
        let mut state = Self::default();
        if key == DEMO_SITE {
            state.list.mark_as_demo();
        }
        state
    }
}

pub(super) struct Sites {
    open_key: String,
    open: SiteState,
    others: BTreeMap<String, SiteState>,
    /// The site to return to after the demo.
    last_real: String,
}

impl Default for Sites {
    fn default() -> Self {
        Self {
            open_key: FIRST_SITE.into(),
            open: SiteState::default(),
            others: BTreeMap::new(),
            last_real: FIRST_SITE.into(),
        }
    }
}

impl Sites {
    pub fn open(&self) -> &SiteState {
        &self.open
    }

    pub fn open_mut(&mut self) -> &mut SiteState {
        &mut self.open
    }

    pub fn get(&self, key: &str) -> Option<&SiteState> {
        if key == self.open_key { Some(&self.open) } else { self.others.get(key) }
    }

    /// A site that is not known yet is a blank one.
    pub fn get_mut(&mut self, key: &str) -> &mut SiteState {
        if key == self.open_key {
            return &mut self.open;
        }
        self.others.entry(key.into()).or_insert_with(|| SiteState::new(key))
    }

    pub fn each_mut(&mut self) -> impl Iterator<Item = &mut SiteState> {
        self.others.values_mut().chain([&mut self.open])
    }

    /// The oldest first.
    pub fn all(&self) -> Vec<(&str, &SiteState)> {
        let others = self.others.iter().map(|(key, state)| (key.as_str(), state));
        let mut all: Vec<_> = others.chain([(self.open_key.as_str(), &self.open)]).collect();
        all.sort_by_key(|&(key, _)| key);
        all
    }

    fn switch_to(&mut self, key: &str) {
        if !self.open.list.is_demo() {
            self.last_real.clone_from(&self.open_key);
        }
        let next = self.others.remove(key).unwrap_or_else(|| SiteState::new(key));
        let left = std::mem::replace(&mut self.open, next);
        self.others.insert(std::mem::replace(&mut self.open_key, key.into()), left);
    }
}

/// A site as the picker offers it.
#[derive(Clone, Debug, PartialEq)]
pub struct SiteName {
    pub key: String,
    /// No two sites have the same.
    pub name: String,
}

fn name_of(list: &MeterList) -> String {
    match (list.is_demo(), list.name.trim()) {
        (true, "") => "Demo site".into(),
        (true, name) => format!("{name} (demo)"),
        (false, "") => "Unnamed site".into(),
        (false, name) => name.into(),
    }
}

impl Console {
    /// The key of the open site.
    pub fn open_site(&self) -> String {
        self.0.sites.borrow().open_key.clone()
    }

    /// The open site, and each other that has anything in it.
    pub fn sites(&self) -> Vec<SiteName> {
        let sites = self.0.sites.borrow();
        let mut listed = sites.all();
        listed.retain(|&(key, state)| key == sites.open_key || !state.list.is_blank());
        let names: Vec<String> = listed.iter().map(|(_, state)| name_of(&state.list)).collect();
        let distinct = |(index, ((key, state), name)): (usize, (&(&str, &SiteState), &String))| {
            let namesakes = |among: usize| names.iter().take(among).filter(|other| *other == name).count();
            let meters = crate::mbus::verdict::count(state.list.rows().len(), "meter");
            let name = match namesakes(names.len()) {
                1 => name.clone(),
                _ => format!("{name} (no. {}, {meters})", namesakes(index + 1)),
            };
            SiteName { key: (*key).into(), name }
        };
        listed.iter().zip(&names).enumerate().map(distinct).collect()
    }

    /// Lets `look` see any site's meters.
    pub fn with_site<T>(&self, key: &str, look: impl FnOnce(&MeterList) -> T) -> Option<T> {
        self.0.sites.borrow().get(key).map(|state| look(&state.list))
    }

    /// A job that waits for its adapter ends, since the adapter may come back on the other site's bus.
    pub fn open(&self, key: &str) -> Result<(), String> {
        if key == self.open_site() {
            return Ok(());
        }
        self.leave_site()?;
        self.0.sites.borrow_mut().switch_to(key);
        self.announce_other_site();
        Ok(())
    }

    fn leave_site(&self) -> Result<(), String> {
        if self.is_running() {
            return Err("The site cannot be changed while the bus is busy. Wait, or press Stop.".into());
        }
        self.drop_question();
        self.dismiss();
        self.stop();
        Ok(())
    }

    fn announce_other_site(&self) {
        self.decode_again();
        for topic in [Topic::Sites, Topic::List, Topic::Notes, Topic::Polled] {
            self.host().redraw(topic);
        }
    }

    /// Opens `list` as a new site.
    pub fn add_site(&self, list: MeterList) -> Result<(), String> {
        let is_free = |key: &String| self.0.sites.borrow().get(key).is_none();
        let mut keys = (self.host().now().unix_millis..).map(|millis| format!("{FIRST_SITE}/{millis}"));
        self.open(&keys.find(is_free).unwrap_or_default())?;
        self.change_site(|state| {
            state.list = list;
            state.list.number_rows();
        });
        self.decode_again();
        self.announce_list();
        Ok(())
    }

    /// Removes the open site with its polled values, and opens another.
    pub fn remove_site(&self) -> Result<(), String> {
        self.leave_site()?;
        let options = self.host().options();
        for edit in [Edit::Empty, Edit::Name(String::new()), Edit::Technician(String::new())] {
            self.apply(Event::Edited(edit), &options)?;
        }
        self.change_site(|state| state.notes = Notes::default());
        self.forget_site_data();
        self.announce_list();
        let removed = self.open_site();
        let is_real = |key: &String| self.with_site(key, |list| !list.is_demo()) == Some(true);
        let other =
            self.sites().into_iter().map(|site| site.key).filter(is_real).rfind(|key| *key != removed);
        self.open(other.as_deref().unwrap_or(FIRST_SITE))?;
        self.announce_other_site();
        Ok(())
    }

    /// All saved data is gone. What was left in memory must not be saved again.
    pub fn forget_sites(&self) {
        self.stop();
        self.drop_question();
        let mut sites = self.0.sites.borrow_mut();
        // A job that is still ending stays with its site.
        let key = if self.is_running() { sites.open_key.clone() } else { FIRST_SITE.into() };
        *sites = Sites { open: SiteState::new(&key), open_key: key, ..Sites::default() };
        drop(sites);
        self.announce_other_site();
    }

    /// Opens the demo's site, or the real one that was open last, unless one of that kind is open.
    pub(super) fn open_of_kind(&self, is_demo: bool) {
        if self.list().is_demo() != is_demo {
            let key = if is_demo { DEMO_SITE.into() } else { self.0.sites.borrow().last_real.clone() };
            self.open(&key).ok();
        }
    }
}
