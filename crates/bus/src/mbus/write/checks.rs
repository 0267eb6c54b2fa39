//! What must hold before a write goes out.

use crate::{
    Fault, Link,
    fault::Survivable,
    link::TRIES,
    mbus::exchange::{
        EXPECT_ACK, FrameCountBit, close, expect_data_alone, find_reply, finder, identify, opening_frame,
        probe_ack, probe_data, request_data,
    },
};
use meterscope_codec::{
    Identity,
    mbus::{self, Address, Telegram},
};

/// The one meter that a write is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Addressee {
    pub identity: Option<Identity>,
    pub primary: Option<u8>,
    /// The target; for a mask, the full address if the meter answers to that.
    pub address: Address,
}

/// A primary address that a meter may be given.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FreeAddress {
    /// Nobody answers there, or it is address 0, where unconfigured meters wait together.
    Unused,
    /// The meter itself answers there already, as it does at every address.
    AnsweredByThisMeter,
}

/// Who else may have the ID that a write gives, beyond those that a selection by that ID finds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Namesakes {
    /// A listed meter that has it, by its name for a sentence. It may be at another baud rate, or switched off.
    pub listed: Option<String>,
    /// The full addresses that the meters which take no wildcards would have with it.
    pub without_wildcards: Vec<Identity>,
}

/// Why the ID of the listed meter with this `name` cannot be given to another.
pub(crate) fn taken_in_list(name: &str) -> String {
    format!(
        "ID {name} is taken by another meter in the list. If that meter is gone, remove it from the list first."
    )
}

pub(crate) fn no_single_meter(target: Address, fault: &Fault) -> Fault {
    Fault::Refused(format!("No single meter could be read at {target}. {fault}"))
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
) -> Result<Addressee, Fault> {
    link.report("Checking which meter answers".into(), None);
    let refused = |fault| no_single_meter(target, &fault);
    let reply = identify(link, target).await.survivable()?.map_err(refused)?;
    let mut addressee =
        Addressee { identity: reply.identity(), primary: primary_of(&reply), address: target };

    if let Some(expected) = expected
        && addressee.identity != Some(expected)
    {
        if addressee.identity.is_some_and(|found| found.id == expected.id) {
            return Err(Fault::Refused(format!(
                "The meter at {target} has ID {}, but another maker, version or medium than when it was read. Read it before you write to it.",
                expected.id_text()
            )));
        }
        let found = addressee.identity.map_or("one with no ID".into(), Identity::id_text);
        return Err(Fault::Refused(format!(
            "The meter at {target} is {found}, not {}. Read it before you write to it.",
            expected.id_text()
        )));
    }

    let Some(exact) = addressee.identity.map(Address::Secondary) else { return Ok(addressee) };
    if exact == target {
        return Ok(addressee);
    }

    // Two meters can overlay into one good frame, but not twice with an exact read in between.
    let is_selected = probe_ack(link, exact).await.survivable()?.is_ok();
    // A write to 253 needs the meter to stay selected.
    if is_selected && target != Address::Primary(mbus::SELECTED) {
        let answers_to_exact = probe_data(link, exact).await.survivable()?.is_ok();
        if answers_to_exact && matches!(target, Address::Secondary(_)) {
            addressee.address = exact;
        }
        close(link, exact).await?;
    }
    let again = identify(link, target).await.survivable()?.map_err(refused)?;
    if again.identity() != addressee.identity {
        return Err(refused(Fault::Garbled(Vec::new())));
    }
    Ok(addressee)
}

/// Refuses a primary address that `meter` cannot be given.
pub(crate) async fn check_primary_is_free(
    link: &mut Link,
    new: u8,
    meter: Option<Identity>,
) -> Result<FreeAddress, Fault> {
    if new == 0 {
        return Ok(FreeAddress::Unused);
    }
    if new > mbus::LAST_PRIMARY {
        return Err(Fault::Refused("A primary address is 0 to 250.".into()));
    }

    let name = format!("Address {new}");
    let Some(reply) = occupant(link, Address::Primary(new), &name).await? else {
        return Ok(FreeAddress::Unused);
    };
    judge_occupant(&reply, &name, meter)
}

/// Refuses the primary address called `name`, at which `reply` came, unless that is from `meter` at address 0.
pub(super) fn judge_occupant(
    reply: &Telegram,
    name: &str,
    meter: Option<Identity>,
) -> Result<FreeAddress, Fault> {
    let Some(owner) = reply.identity() else { return Err(Fault::Refused(format!("{name} is taken."))) };
    let is_this_meter = Some(owner) == meter;

    let answers_everywhere = reply.address() == Some(0);
    if answers_everywhere && is_this_meter {
        return Ok(FreeAddress::AnsweredByThisMeter);
    }
    Err(Fault::Refused(if answers_everywhere {
        format!(
            "Meter {}, at address 0, answers to every address. Give it one of its own first.",
            owner.id_text()
        )
    } else if is_this_meter {
        format!("{name} already belongs to this meter.")
    } else {
        format!("{name} is taken by meter {}.", owner.id_text())
    }))
}

/// Refuses an ID that another meter has.
pub(super) async fn check_id_is_free(
    link: &mut Link,
    id: u32,
    meter: Option<Identity>,
    namesakes: &Namesakes,
) -> Result<(), Fault> {
    if meter.is_some_and(|meter| meter.id == id) {
        return Ok(());
    }
    if let Some(name) = &namesakes.listed {
        return Err(Fault::Refused(taken_in_list(name)));
    }
    let by_id = Identity { id, ..Identity::ANY };
    let name = format!("ID {}", by_id.id_text());

    let mut masks = vec![by_id];
    // A meter of the same kind may take no wildcards, whether or not a profile says so.
    let of_same_kind = meter.map(|meter| Identity { id, ..meter });
    for exact in of_same_kind.iter().chain(&namesakes.without_wildcards) {
        if !masks.contains(exact) {
            masks.push(*exact);
        }
    }

    for mask in masks {
        let address = Address::Secondary(mask);
        if occupant(link, address, &name).await?.is_some() {
            close(link, address).await?;
            return Err(Fault::Refused(format!("{name} is taken by another meter.")));
        }
    }
    Ok(())
}

/// The reply of whoever answers at `address`, whichever address it carries. Anything but silence or one good
/// reply refuses the write.
async fn occupant(link: &mut Link, address: Address, name: &str) -> Result<Option<Telegram>, Fault> {
    link.report(format!("Checking that {name} is free"), None);
    match link.ask(&opening_frame(address), EXPECT_ACK, TRIES).await.survivable()? {
        Err(fault) if fault.is_silence() => Ok(None),
        Err(fault) => Err(Fault::Refused(format!("{name} may be taken. {fault}"))),
        Ok(_) => reply_of_occupant(link, address, name).await.map(Some),
    }
}

/// The reply of the meter that has just acknowledged at `address`. Anything but one good reply refuses the write.
pub(super) async fn reply_of_occupant(
    link: &mut Link,
    address: Address,
    name: &str,
) -> Result<Telegram, Fault> {
    let request = request_data(address, FrameCountBit::Set);
    let find = finder(|bytes| find_reply(bytes, Address::Primary(mbus::ALL_WITH_REPLY)));
    match link.ask(&request, expect_data_alone(&find), TRIES).await.survivable()? {
        Ok(reply) => Ok(Telegram::decode(&reply)),
        Err(_) => Err(Fault::Refused(format!("{name} is taken."))),
    }
}
