//! Everything that the page asks of the browser.

pub mod clock;
pub mod crash;
pub mod files;
mod guard;
pub mod history;
mod journal;
mod leaving;
mod mirror;
pub mod page;
mod persist;
mod reflect;
pub mod serial;
mod storage;
pub mod tab;
pub mod timer;

pub use guard::guard_while;
pub use journal::Journal;
pub use leaving::{keep_on_leaving, on_leaving};
pub use mirror::{Kept, Mirror, merge_lists};
pub use persist::ask_to_persist;
pub use storage::{Batch, Storage};
