//! What must hold before a write goes out.

use crate::{
    Fault, Link,
    fault::Survivable,
    link::{Expect, TRIES},
    mbus::exchange::{AN_ACK, close, data, find_reply, finder, identify, opening, probe_data, request_data},
};
use meterscope_codec::{
    Identity,
    mbus::{self, Address, Telegram},
};

/// The one meter that a write is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subject {
    pub identity: Option<Identity>,
    pub primary: Option<u8>,
    /// The target; for a mask, the full address if the meter answers to that.
    pub address: Address,
}

/// The A field of a reply, unless it only repeats 253 or 254.
pub(crate) fn primary_of(reply: &Telegram) -> Option<u8> {
    reply.address().filter(|&address| address <= mbus::LAST_PRIMARY)
}

/// Makes sure that exactly one meter, and the expected one, is at `target`.
pub(crate) async fn check_target(
    link: &mut Link,
    target: Address,
    expected: Option<Identity>,
) -> Result<Subject, Fault> {
    link.report("Checking which meter answers".into(), None);
    let refused = |fault| Fault::Refused(format!("No single meter could be read at {target}. {fault}"));
    let reply = identify(link, target).await.survivable()?.map_err(refused)?;
    let mut subject = Subject { identity: reply.identity(), primary: primary_of(&reply), address: target };
    if let Some(expected) = expected.filter(|&expected| Some(expected) != subject.identity) {
        let found = subject.identity.map_or("one with no ID".into(), Identity::id_text);
        return Err(Fault::Refused(format!(
            "The meter at {target} is {found}, not {}. Read it before you write to it.",
            expected.id_text()
        )));
    }
    // Two meters can overlay into one good frame, but not twice with an exact read in between.
    if let Some(exact) = subject.identity.map(Address::Secondary).filter(|&exact| exact != target) {
        if link.probe(&opening(exact), AN_ACK).await.survivable()?.is_ok()
            && target != Address::Primary(mbus::SELECTED)
        {
            if probe_data(link, exact, true).await.survivable()?.is_ok()
                && matches!(target, Address::Secondary(_))
            {
                subject.address = exact;
            }
            close(link, exact).await?;
        }
        if identify(link, target).await.survivable()?.map_err(refused)?.identity() != subject.identity {
            return Err(refused(Fault::Garbled(Vec::new())));
        }
    }
    Ok(subject)
}

/// Refuses a primary address that a meter has. True if only `meter` answers there, as it does everywhere.
pub(crate) async fn check_primary_is_free(
    link: &mut Link,
    new: u8,
    meter: Option<Identity>,
) -> Result<bool, Fault> {
    match new {
        // Unconfigured meters wait there together.
        0 => return Ok(false),
        1..=mbus::LAST_PRIMARY => {}
        _ => return Err(Fault::Refused("A primary address is 0 to 250.".into())),
    }
    let name = format!("Address {new}");
    let Some(reply) = occupant(link, Address::Primary(new), &name).await? else { return Ok(false) };
    Err(Fault::Refused(match (reply.identity(), reply.address()) {
        (Some(owner), Some(0)) if Some(owner) == meter => return Ok(true),
        (Some(owner), Some(0)) => format!(
            "Meter {}, at address 0, answers to every address. Give it one of its own first.",
            owner.id_text()
        ),
        (Some(owner), _) if Some(owner) == meter => format!("{name} is this meter's already."),
        (Some(owner), _) => format!("{name} is taken by meter {}.", owner.id_text()),
        (None, _) => format!("{name} is taken."),
    }))
}

/// Refuses an ID that another meter has.
pub(super) async fn check_id_is_free(link: &mut Link, id: u32, meter: Option<Identity>) -> Result<(), Fault> {
    if meter.is_some_and(|meter| meter.id == id) {
        return Ok(());
    }
    let by_id = Identity { id, ..Identity::ANY };
    let name = format!("ID {}", by_id.id_text());
    // A meter of the same kind may take no wildcards.
    for mask in [by_id].into_iter().chain(meter.map(|meter| Identity { id, ..meter })) {
        let address = Address::Secondary(mask);
        if occupant(link, address, &name).await?.is_some() {
            close(link, address).await?;
            return Err(Fault::Refused(format!("{name} is taken by another meter.")));
        }
    }
    Ok(())
}

/// The reply of whoever answers at `address`, whichever address it carries.
async fn occupant(link: &mut Link, address: Address, name: &str) -> Result<Option<Telegram>, Fault> {
    link.report(format!("Checking that {name} is free"), None);
    match link.ask(&opening(address), AN_ACK, TRIES).await.survivable()? {
        Err(fault) if fault.is_silence() => return Ok(None),
        Err(fault) => return Err(Fault::Refused(format!("{name} may be taken. {fault}"))),
        Ok(_) => {}
    }
    let find = finder(|bytes| find_reply(bytes, Address::Primary(mbus::ALL_WITH_REPLY)));
    match link
        .ask(&request_data(address, true), Expect { hear_out: true, ..data(&find) }, TRIES)
        .await
        .survivable()?
    {
        Ok(reply) => Ok(Some(Telegram::decode(&reply))),
        Err(_) => Err(Fault::Refused(format!("{name} is taken."))),
    }
}
