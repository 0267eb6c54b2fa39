//! Where an M-Bus meter is likely to be.

use super::attempt::{Attempt, Found, PATIENT_MS, distinct, first_to_answer};
use crate::{
    Fault, Line, Link, Parity, Settings, WakeUp,
    fault::Survivable,
    mbus::{
        Finding, Search, USUAL_BAUDS,
        exchange::{AN_ACK, close, identify, opening, probe_data},
        scan_primary, scan_secondary,
    },
    site::Meter,
};
use meterscope_codec::{
    Identity,
    command::Route,
    mbus::{ALL_WITH_REPLY, Address, LAST_PRIMARY},
    profile::Library,
};

const EVERYONE: Address = Address::Primary(ALL_WITH_REPLY);
const ANY_ID: Address = Address::Secondary(Identity::ANY);
const ADVICE: &str = "Check the two wires to the meter. Some optical ports do not speak M-Bus at all.";
const ONE_ADDRESS_ADVICE: &str = "Only this address was tried. If it may be wrong, press “Find my meter”.";

fn attempts(home: Settings) -> Vec<Attempt> {
    let attempt = |settings, address| Attempt { settings, route: Route::Mbus(address) };
    let at = |line| Settings { line, ..home };
    let lines = distinct([home.line].into_iter().chain(USUAL_BAUDS.map(Line::at)));
    let likely = || lines.iter().take(2).copied();
    let mut attempts: Vec<_> = lines.iter().map(|&line| attempt(at(line), EVERYONE)).collect();
    // Not every meter answers at 254.
    for &line in &lines {
        attempts.extend(
            [ANY_ID, Address::Primary(0), Address::Primary(1)].map(|address| attempt(at(line), address)),
        );
    }
    attempts.extend(
        likely().map(|line| attempt(Settings { timeout_ms: Some(PATIENT_MS), ..at(line) }, EVERYONE)),
    );
    attempts.extend(
        [2400, 9600].map(|baud| attempt(at(Line { parity: Parity::None, ..Line::at(baud) }), EVERYONE)),
    );
    attempts.push(attempt(Settings { wake_up: Some(WakeUp::OPTICAL), ..at(Line::at(2400)) }, EVERYONE));
    attempts.extend((2..=LAST_PRIMARY).map(|address| attempt(home, Address::Primary(address))));
    attempts
}

pub(super) async fn find(link: &mut Link) -> Result<Found, Fault> {
    let ask = async |link: &mut Link, route| {
        let Route::Mbus(asked) = route else { return Err(Fault::Silent) };
        let (address, meter) = single_out(link, asked).await?;
        let name = meter.identity().map_or("a meter".into(), |meter| format!("meter {}", meter.id_text()));
        let place = meter.primary.map(|primary| format!(", address {primary},")).unwrap_or_default();
        Ok((Route::Mbus(address), Some(meter), name + &place))
    };
    first_to_answer(link, &attempts(link.settings()), ADVICE, ask).await
}

/// Asks `address` at each usual rate, and then in the ways that slow, odd or sleeping meters need.
pub(super) async fn find_at(link: &mut Link, address: Address, library: &Library) -> Result<Found, Fault> {
    let home = link.settings();
    let at = |line| Settings { line, ..home };
    let mut settings: Vec<Settings> =
        distinct([home.line].into_iter().chain(USUAL_BAUDS.map(Line::at))).into_iter().map(at).collect();
    settings.extend([2400, 9600].map(|baud| at(Line { parity: Parity::None, ..Line::at(baud) })));
    settings.push(Settings { timeout_ms: Some(PATIENT_MS), ..home });
    settings.push(Settings { wake_up: Some(WakeUp::OPTICAL), ..at(Line::at(2400)) });
    let mut addresses = vec![address];
    if let Address::Secondary(mask) = address {
        let exact = library.exact_addresses(mask.id).into_iter().filter(|&exact| mask.selects(exact));
        addresses.extend(exact.map(Address::Secondary));
    }
    let attempts: Vec<Attempt> = settings
        .into_iter()
        .flat_map(|settings| {
            addresses.iter().map(move |&address| Attempt { settings, route: Route::Mbus(address) })
        })
        .collect();
    let ask = async |link: &mut Link, route| {
        let Route::Mbus(asked) = route else { return Err(Fault::Silent) };
        let reply = identify(link, asked).await?;
        close(link, asked).await?;
        let name = reply.identity().map_or("a meter".into(), |meter| format!("meter {}", meter.id_text()));
        Ok((route, None, name))
    };
    first_to_answer(link, &attempts, ONE_ADDRESS_ADVICE, ask).await
}

/// One meter of those that answer to `asked`, and an address that it has to itself.
async fn single_out(link: &mut Link, asked: Address) -> Result<(Address, Meter), Fault> {
    match link.probe(&opening(asked), AN_ACK).await {
        // Some meters never acknowledge, and a sleeping one loses the frame that wakes it.
        Err(fault) if fault.ends_work() || fault.is_silence() && asked != EVERYONE => return Err(fault),
        _ => {}
    }
    let reply = probe_data(link, asked, true).await.survivable()?;
    let primary = match &reply {
        Err(fault) if fault.is_silence() => return Err(fault.clone()),
        Err(_) => None,
        Ok(telegram) => telegram.address().filter(|&primary| primary <= LAST_PRIMARY),
    };
    // Replies that overlay can spell a meter that does not exist, so a scan must confirm it.
    let mut found = None;
    if let Some(primary) = primary {
        scan_primary(link, primary..=primary, &[], &mut |finding| found = found.take().or(meter_of(finding)))
            .await?;
        if let Some(meter) = found {
            return Ok((Address::Primary(primary), meter));
        }
    }
    if let Some(meter) = first_by_id(link).await?
        && let Some(identity) = meter.identity()
    {
        return Ok((Address::Secondary(identity), meter));
    }
    let (first, again) = (reply?, probe_data(link, asked, true).await?);
    if first.identity() != again.identity() {
        return Err(Fault::Garbled(Vec::new()));
    }
    Ok((asked, Meter::found(first.identity(), primary, link.settings().line.baud)))
}

fn meter_of(finding: Finding) -> Option<Meter> {
    match finding {
        Finding::Meter(meter) if !meter.unresolved => Some(meter),
        _ => None,
    }
}

/// A secondary search, stopped at its first meter.
async fn first_by_id(link: &mut Link) -> Result<Option<Meter>, Fault> {
    let (stop, mut found) = (link.stop_handle(), None);
    let mut keep_first = |finding| {
        if let Some(meter) = meter_of(finding) {
            found.get_or_insert(meter);
            stop.set(true);
        }
    };
    let searched = scan_secondary(link, &Search::default(), &mut keep_first).await;
    if found.is_none() {
        return searched.map(|()| None);
    }
    stop.set(false);
    close(link, ANY_ID).await.map(|()| found)
}
