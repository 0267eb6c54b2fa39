//! Simulated radio meters, and the sticks that hear them.

mod air;
mod firmware;
mod plugged;

pub use air::{DEMO_KEY, Transmitter, demo_street};
pub use plugged::Radio;
