//! Finds a meter of which nothing is known, with reads only.

mod attempt;
mod on_mbus;
mod on_modbus;

pub use attempt::Found;

use crate::{Fault, Link};
use meterscope_codec::{Protocol, profile::Library};

/// Tries the usual line settings and addresses, the likeliest first, and ends at the first meter.
///
/// The link stays at the line that worked. If none did, it is put back.
pub async fn meter(link: &mut Link, protocol: Protocol, library: &Library) -> Result<Found, Fault> {
    let home = link.settings();
    let result = match protocol.framing() {
        Some(framing) => on_modbus::find(link, framing, library).await,
        None => on_mbus::find(link).await,
    };
    link.set_timeout(link.better_timeout().or(home.timeout_ms));
    if result.is_err() {
        link.set_wake_up(home.wake_up);
        link.set_line(home.line).await?;
    }
    result
}
