//! Makes sure that nobody answers at a primary address, at any of several baud rates.
//!
//! Only silence shows that, and a lost request is silence too. So a line that loses frames is asked more often.

use super::checks::{judge_occupant, reply_of_occupant};
use crate::{
    Fault, Line, Link,
    fault::Survivable,
    link::TRIES,
    mbus::exchange::{EXPECT_ACK, opening_frame, probe_ack},
};
use meterscope_codec::{Identity, mbus::Address};

/// On a line that loses one frame in five, a meter misses so many tries in a row about three times in a million.
const TRIES_ON_DOUBTFUL_LINE: usize = 8;

/// Refuses `address` if another meter than `meter` answers there at one of `lines`. The link stays at the last
/// line tried.
pub(super) async fn check_vacant(
    link: &mut Link,
    lines: &[Line],
    address: u8,
    meter: Identity,
) -> Result<(), Fault> {
    let name = format!("Address {address}");
    link.stray_acks = 0;
    for &line in lines {
        link.set_line(line).await?;
        if is_acknowledged(link, Address::Primary(address), &name).await? {
            let reply = reply_of_occupant(link, Address::Primary(address), &name).await?;
            judge_occupant(&reply, &name, Some(meter))?;
            // Whoever has acknowledged is known now.
            link.stray_acks = 0;
        }
    }
    // A stalled acknowledgement may come when its try has long counted as silence.
    if link.stray_acks > 0 {
        return Err(Fault::Refused(format!("{name} may be taken. An acknowledgement came late.")));
    }
    Ok(())
}

/// Noise says neither yes nor no, so that try is repeated. Noise that does not end refuses the address.
async fn is_acknowledged(link: &mut Link, address: Address, name: &str) -> Result<bool, Fault> {
    let is_sound = link.is_line_sound();
    let needed = if is_sound { TRIES } else { TRIES_ON_DOUBTFUL_LINE };
    let mut silences = 0;
    let mut noises = 0;
    while silences < needed {
        let is_last = silences + 1 == needed;
        let answer = if is_last && !is_sound {
            // Unlike a probe, this waits for a late reply to any of the tries.
            link.ask(&opening_frame(address), EXPECT_ACK, 1).await.map(drop)
        } else {
            probe_ack(link, address).await
        };
        match answer.survivable()? {
            Ok(()) => return Ok(true),
            Err(fault) if fault.is_silence() => silences += 1,
            Err(fault) if fault.is_noise() && noises < needed => noises += 1,
            Err(fault) => return Err(Fault::Refused(format!("{name} may be taken. {fault}"))),
        }
    }
    Ok(false)
}
