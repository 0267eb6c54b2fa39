//! The console: a master on a serial port or on the demo bus.

mod confirmation;
mod connection;
mod demo;
mod device;
mod line;
mod log_bound;
mod mbus;
mod meters;
mod modbus;
mod saved;
mod screen;
mod sending;
mod session;
mod setup;
mod watch;

pub use confirmation::confirmation_dialog;
pub use screen::{badge, screen};
pub use sending::send_draft;
pub use session::Session;
