//! Everything that the page asks of the browser.

mod busy;
pub mod clock;
pub mod crash;
pub mod files;
pub mod history;
mod intl;
mod leaving;
pub mod locale;
pub mod page;
mod persist;
mod reflect;
pub mod serial;
mod storage;
mod stored_log;
mod synced;
pub mod tab;
pub mod timer;

pub use busy::guard_while_busy;
pub use leaving::{keep_on_leaving, on_leaving};
pub use persist::ask_to_persist;
pub use storage::{Batch, Storage};
pub use stored_log::StoredLog;
pub use synced::{Storable, SyncedValue, merge_lists};
