//! How the site table is sorted and filtered.

use leptos::prelude::*;
use meterscope_bus::site::{SiteFilter, Sorting};

/// It outlasts a look at another screen, and is not saved.
#[derive(Clone, Copy, Default)]
pub struct TableChoices {
    pub sorting: RwSignal<Sorting>,
    pub filter: RwSignal<SiteFilter>,
}
