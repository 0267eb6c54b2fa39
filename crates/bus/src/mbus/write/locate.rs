//! Looks for a meter that may have moved.

use crate::{
    Fault, Line, Link,
    fault::Survivable,
    link::TRIES,
    mbus::exchange::{AN_ACK, close, identify, opening},
};
use meterscope_codec::{
    Identity,
    mbus::{Address, Telegram},
};

pub(crate) struct Sighting {
    /// The full address in place of a mask, if the meter answers to it.
    pub address: Address,
    pub line: Line,
    pub reply: Telegram,
}

/// Asks once at each spot, until the meter that `is_it` knows answers. The link stays at the last line tried.
pub(crate) async fn look_at(
    link: &mut Link,
    spots: &[(Address, Line)],
    is_it: impl Fn(Option<Identity>) -> bool,
) -> Result<Option<Sighting>, Fault> {
    for (index, spot @ &(mut address, line)) in spots.iter().enumerate() {
        if spots.iter().take(index).any(|earlier| earlier == spot) {
            continue;
        }
        link.report(format!("Looking for the meter at {address}, {} baud", line.baud), None);
        link.set_line(line).await?;
        let Ok(reply) = identify(link, address).await.survivable()? else { continue };
        let is_found = is_it(reply.identity());
        if let (true, Address::Secondary(mask), Some(full)) = (is_found, address, reply.identity())
            && mask != full
            && link.ask(&opening(Address::Secondary(full)), AN_ACK, TRIES).await.survivable()?.is_ok()
        {
            address = Address::Secondary(full);
        }
        close(link, address).await?;
        if is_found {
            return Ok(Some(Sighting { address, line, reply }));
        }
    }
    Ok(None)
}
