//! The console's state, and the one door through which a site changes.

use super::{
    bus::Bus,
    host::{Host, Topic},
    sites::{SiteState, Sites},
};
use crate::{
    site::{Edit, Event, MeterList, RowKey},
    watch::{Sample, Samples},
};
use meterscope_codec::Options;
use std::{
    cell::{Ref, RefCell},
    rc::Rc,
};

/// Its clones are the same console. No borrow of its state is held while its host is called.
#[derive(Clone)]
pub struct Console(pub(super) Rc<Parts>);

pub(super) struct Parts {
    pub host: Box<dyn Host>,
    pub sites: RefCell<Sites>,
    pub bus: RefCell<Bus>,
}

impl Console {
    pub fn new(host: impl Host + 'static) -> Self {
        Self(Rc::new(Parts { host: Box::new(host), sites: RefCell::default(), bus: RefCell::default() }))
    }

    pub(super) fn host(&self) -> &dyn Host {
        self.0.host.as_ref()
    }

    pub(super) fn site(&self) -> Ref<'_, SiteState> {
        Ref::map(self.0.sites.borrow(), Sites::open)
    }

    pub(super) fn change_site<T>(&self, change: impl FnOnce(&mut SiteState) -> T) -> T {
        change(self.0.sites.borrow_mut().open_mut())
    }

    /// The open site's meters.
    pub fn list(&self) -> Ref<'_, MeterList> {
        Ref::map(self.site(), |state| &state.list)
    }

    /// Does `edit` to the open site.
    pub fn edit(&self, edit: Edit) -> Result<(), String> {
        let takes_meters_away =
            matches!(edit, Edit::Empty | Edit::Remove(_) | Edit::UndoImport | Edit::Replace { .. });
        let empties = matches!(edit, Edit::Empty);
        if empties && self.is_running() {
            return Err("The list cannot be emptied while the bus is busy. Wait, or press Stop.".into());
        }
        self.apply(Event::Edited(edit), &self.host().options())?;
        if takes_meters_away {
            self.change_site(|state| state.notes.forget_unlisted(&state.list));
            self.host().redraw(Topic::Notes);
            self.drop_question();
            self.dismiss();
        }
        if empties {
            self.forget_site_data();
        }
        self.announce_list();
        Ok(())
    }

    /// Expects the meters of `other` in the open site, with their places and without their readings.
    pub fn expect(&self, other: &MeterList) -> Result<(), String> {
        match (other.is_demo(), self.list().is_demo()) {
            (true, false) => {
                return Err("These are the demo's meters, so they cannot be expected in a real site.".into());
            }
            (false, true) => {
                return Err("These are real meters, so they cannot be expected in a demo site.".into());
            }
            _ => {}
        }
        self.edit(Edit::Import(other.as_plan()))
    }

    /// Changes the open site. A job's site stays open for as long as the job lasts.
    pub(super) fn apply(&self, event: Event, options: &Options) -> Result<Option<RowKey>, String> {
        let now = self.host().now();
        self.change_site(|state| state.list.apply(event, options, now))
    }

    pub(super) fn announce_list(&self) {
        self.host().redraw(Topic::List);
        self.host().redraw(Topic::Sites);
        self.host().save(&self.open_site());
    }

    /// The open site's polled values.
    pub fn polled(&self) -> Ref<'_, Samples> {
        Ref::map(self.site(), |state| &state.polled)
    }

    pub(super) fn keep_polled(&self, mut samples: Vec<Sample>) {
        let time = u32::try_from(self.host().now().unix_millis / 1000).unwrap_or(u32::MAX);
        samples.iter_mut().for_each(|sample| sample.time = time);
        self.host().keep_polled(&self.open_site(), &samples);
        self.change_site(|state| samples.into_iter().for_each(|sample| state.polled.push(sample)));
        self.host().redraw(Topic::Polled);
    }

    /// Of every site. The host clears what it has stored.
    pub fn clear_all_polled(&self) {
        self.0.sites.borrow_mut().each_mut().for_each(|state| state.polled = Samples::default());
        self.host().redraw(Topic::Polled);
    }

    pub(super) fn forget_site_data(&self) {
        self.change_site(|state| state.polled = Samples::default());
        self.host().forget_site_data(&self.open_site());
        self.host().redraw(Topic::Polled);
    }
}
