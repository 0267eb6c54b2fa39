//! The console without its screen: the sites, the port, and the one job that may use the bus.
//!
//! A [`Console`] takes what the user does, and a [`Host`] gives it the time and draws the result. So every rule of
//! the console runs natively, against the simulated bus. This module is for Meterscope's own page, and is no
//! stable API.

mod asking;
mod bus;
mod clock;
mod console;
mod host;
mod job;
mod listening;
mod notes;
mod order;
mod outcome;
mod performing;
mod polling;
mod reading;
mod reading_all;
mod reading_parts;
mod running;
mod saving;
mod scanning;
mod selection;
mod sites;
mod switching;
mod telling;
mod work;
mod writing;

pub use asking::Intent;
pub use bus::{PortKind, StickStatus};
pub use clock::{NOW, NOW_IN_UTC};
pub use console::Console;
pub use host::{Host, Topic};
pub use job::{Job, Scope};
pub use notes::Replies;
pub use order::Question;
pub use outcome::{Next, Outcome, Spot, Tone};
pub use running::Activity;
pub use sites::{DEMO_SITE, FIRST_SITE};
pub use switching::SiteName;
