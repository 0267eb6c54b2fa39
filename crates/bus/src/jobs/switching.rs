//! Lists, opens, adds and removes sites.

use super::{
    console::Console,
    host::Topic,
    notes::Notes,
    sites::{DEMO_SITE, FIRST_SITE, SiteState, Sites},
};
use crate::site::{Edit, Event, MeterList};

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
        *sites = Sites::blank(&key);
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
