//! The line for the connection and the running job.

mod line_settings;
mod strip;

pub use strip::{ConnectionBadge, ConnectionBar};
