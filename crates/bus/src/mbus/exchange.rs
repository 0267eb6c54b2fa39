//! The single steps that every M-Bus procedure is made of.

pub(crate) use crate::link::finder;
use crate::{
    Fault, Link,
    fault::Survivable,
    link::{Expect, Kind, TRIES, could_be_from},
};
use meterscope_codec::{
    Direction, Protocol,
    mbus::{self, ACK, Address, FCB, REQ_UD2, SND_NKE, Telegram, encode},
};

/// With anything beside it, an E5 may be a piece of something else.
fn find_ack(bytes: &[u8]) -> Option<&[u8]> {
    (bytes == [ACK]).then_some(bytes)
}

pub(crate) const AN_ACK: Expect =
    Expect { protocol: Protocol::Mbus, kind: Kind::Ack, find: &find_ack, is_copy: false, hear_out: false };

/// The two bits of a reply's control field that a meter may set as it likes.
const ACD_AND_DFC: u8 = 0x30;

/// The first good frame in `bytes` that the meter at `address` can have sent.
pub(crate) fn find_reply(bytes: &[u8], address: Address) -> Option<&[u8]> {
    let frames = (0..bytes.len())
        .filter_map(|start| bytes.get(start..start + mbus::frame_length(bytes.get(start..)?)?));
    frames.into_iter().find(|frame| {
        let telegram = Telegram::decode(frame);
        // Noise can leave a checksum good. A frame with an odd control field must at least name its meter.
        let is_data = frame.get(4).is_some_and(|control| control & !ACD_AND_DFC == mbus::RSP_UD);
        telegram.direction() == Some(Direction::Response)
            && telegram.ci().is_some()
            && (is_data || telegram.identity().is_some())
            && could_be_from(&telegram, address)
    })
}

pub(crate) fn find_ack_or_reply(bytes: &[u8], address: Address) -> Option<&[u8]> {
    find_ack(bytes).or_else(|| find_reply(bytes, address))
}

pub(crate) fn data(find: &dyn Fn(&[u8]) -> Option<&[u8]>) -> Expect<'_> {
    Expect { kind: Kind::Data, find, ..AN_ACK }
}

pub(crate) fn request_data(address: Address, fcb: bool) -> Vec<u8> {
    encode::short(if fcb { REQ_UD2 | FCB } else { REQ_UD2 }, address.field())
}

/// The frame that makes the meter listen and starts its frame count anew.
pub(crate) fn opening(address: Address) -> Vec<u8> {
    match address {
        Address::Primary(address) => encode::short(SND_NKE, address),
        Address::Secondary(mask) => encode::selection(mask),
    }
}

/// Resets or selects the meter. A garbled acknowledgement is passed over: the request that follows tells more.
pub(crate) async fn open(link: &mut Link, address: Address) -> Result<(), Fault> {
    if address == Address::Primary(mbus::SELECTED) {
        return Ok(());
    }
    match link.ask(&opening(address), AN_ACK, TRIES).await {
        Err(fault) if fault.is_noise() => Ok(()),
        other => other.map(drop),
    }
}

/// Like [`open`], for a read: some meters never acknowledge a reset.
pub(crate) async fn open_to_read(link: &mut Link, address: Address) -> Result<(), Fault> {
    match (open(link, address).await, address) {
        // One that usually does has missed it, and would go on in the middle of its telegrams.
        (Err(fault), Address::Primary(primary)) if fault.is_silence() && !link.acknowledges(primary) => {
            Ok(())
        }
        (other, _) => other,
    }
}

/// One telegram, taken only if no second meter answers beside it.
pub(crate) async fn probe_data(link: &mut Link, address: Address, fcb: bool) -> Result<Telegram, Fault> {
    let find = finder(|bytes| find_reply(bytes, address));
    link.probe(&request_data(address, fcb), Expect { hear_out: true, ..data(&find) })
        .await
        .map(|reply| Telegram::decode(&reply))
}

/// The first telegram of the one meter at `address`.
pub(crate) async fn identify(link: &mut Link, address: Address) -> Result<Telegram, Fault> {
    open_to_read(link, address).await?;
    let find = finder(|bytes| find_reply(bytes, address));
    link.ask(&request_data(address, true), Expect { hear_out: true, ..data(&find) }, TRIES)
        .await
        .map(|reply| Telegram::decode(&reply))
}

/// Leaves no meter selected.
pub(crate) async fn close(link: &mut Link, address: Address) -> Result<(), Fault> {
    if let Address::Secondary(_) = address {
        link.probe(&encode::short(SND_NKE, mbus::SELECTED), AN_ACK).await.survivable()?.ok();
    }
    Ok(())
}
