//! The silences by which a master makes sure of a change of address: the new one is free, and then the old one.

use crate::{
    conversation::RequestKind,
    mbus,
    verdict::{
        address::Address,
        exchange::{Exchange, any, by_request, those, visits},
    },
};

/// The checks lie within so many exchanges of the write.
const NEARBY: usize = 60;
/// A check sends one request at most so often: three tries, at each of up to four baud rates.
const LONGEST_CHECK: usize = 12;
/// On a line that may lose frames, it takes eight tries at each of five rates, and three more just before the write.
const LONGEST_THOROUGH_CHECK: usize = 43;
/// It comes to the address for those two parts only. A poll keeps coming back.
const VISITS_OF_THOROUGH_CHECK: usize = 2;

pub(super) fn around_writes<'a>(exchanges: &[&'a Exchange]) -> Vec<&'a Exchange> {
    let mut checks = Vec::new();
    for (position, write) in exchanges.iter().enumerate() {
        let new_address = match write.kind {
            RequestKind::NewAddress(mbus::Address::Primary(primary)) => Address::Primary(primary),
            RequestKind::NewAddress(mbus::Address::Secondary(meter)) => Address::Secondary(meter.id),
            _ => continue,
        };
        let before = exchanges.get(position.saturating_sub(NEARBY)..position).unwrap_or_default();
        if write.address == new_address {
            continue;
        }
        checks.extend(as_check(those(before, |check| check.address == new_address)));
        checks.extend(thorough_check(before, new_address));
        if !write.is_good() {
            continue;
        }

        let old_address = match new_address {
            Address::Secondary(_) => meter_at(write.address, before).map(Address::Secondary),
            _ if write.address.number().is_some() => Some(write.address),
            _ => before
                .iter()
                .rev()
                .filter(|read| read.address == write.address)
                .find_map(|read| read.answered_as),
        };
        let after: Vec<&Exchange> = exchanges.iter().copied().skip(position + 1).take(NEARBY).collect();
        checks.extend(as_check(those(&after, |check| Some(check.address) == old_address)));
    }
    checks
}

/// The silences among `at_address`. None if there are more than a check takes, for then someone polls that address.
fn as_check(mut at_address: Vec<&Exchange>) -> Vec<&Exchange> {
    at_address.retain(|exchange| exchange.is_silent());
    let is_short = by_request(&at_address).iter().all(|same| same.len() <= LONGEST_CHECK);
    if is_short { at_address } else { Vec::new() }
}

/// The silences at `address`, if they are those of a thorough check. That sends only resets, which a poll does not.
fn thorough_check<'a>(before: &[&'a Exchange], address: Address) -> Vec<&'a Exchange> {
    let is_silence_there = |exchange: &Exchange| {
        exchange.address == address && exchange.kind == RequestKind::Reset && exchange.is_silent()
    };
    let silent_visits = visits(before).filter(|visit| any(visit, is_silence_there)).count();
    let silences = those(before, is_silence_there);
    let is_check = silent_visits <= VISITS_OF_THOROUGH_CHECK && silences.len() <= LONGEST_THOROUGH_CHECK;
    if is_check { silences } else { Vec::new() }
}

/// The ID of the meter that has last answered at `address`.
fn meter_at(address: Address, exchanges: &[&Exchange]) -> Option<u32> {
    if let Address::Secondary(id) = address {
        return Some(id);
    }
    let meter = exchanges.iter().rev().filter(|read| read.address == address).find_map(|read| read.meter)?;
    Some(meter.id)
}
