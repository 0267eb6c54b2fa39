//! M-Bus and Modbus masters, device procedures and simulated meters.
//!
//! Everything runs over one [`Port`], which also supplies the time. So the same code talks through Web Serial
//! and, in tests, scans 250 simulated meters in milliseconds.

pub mod device;
mod diagnosis;
mod fault;
pub mod find;
#[doc(hidden)]
pub mod jobs;
#[doc(hidden)]
pub mod language;
mod link;
pub mod mbus;
mod mbus_bytes;
pub mod modbus;
mod optical_head;
mod port;
mod progress;
mod protocol_class;
pub mod radio;
pub mod send;
mod settings;
pub mod sim;
pub mod site;
mod tuning;
pub mod unit;
mod unit_polling;
pub mod watch;

pub use diagnosis::{Diagnosis, Remedy};
pub use fault::Fault;
pub use link::{Link, Stop};
pub use optical_head::HeadPreset;
pub use port::{Event, Line, Parity, Pending, Port, PortError};
pub use progress::Progress;
pub use settings::{Pace, Settings, Signals, WakeUp};
pub use tuning::Tuning;
