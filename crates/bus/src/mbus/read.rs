//! Reads a meter: all its telegrams, or its alarms.

use super::exchange::{close, data, find_ack_or_reply, find_reply, finder, open_to_read, request_data};
use crate::{
    Fault, Link,
    link::{Flaw, TRIES},
};
use meterscope_codec::{
    Severity,
    mbus::{self, ACK, Address, FCB, REQ_UD1, SND_NKE, Telegram, encode},
};
use std::time::Duration;

const BOOT_TIME: Duration = Duration::from_millis(100);
/// A meter that never says "last" is cut off here.
const MOST_TELEGRAMS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Readout {
    /// At least one.
    pub telegrams: Vec<Telegram>,
    /// Why the meter's later telegrams are missing.
    pub incomplete: Option<String>,
    /// The bytes of each telegram.
    pub(crate) frames: Vec<Vec<u8>>,
}

/// An error in the last telegram, unless the meter always sends it. The mark that more follows comes last, so a
/// telegram that cannot be decoded to its end hides it.
fn unusual_flaw(link: &Link, readout: &Readout) -> Option<Flaw> {
    let last = readout.telegrams.last()?;
    let has_error = last.problems().any(|problem| problem.severity == Severity::Error);
    let flaw = Flaw { telegram: readout.telegrams.len(), records_before: last.records().len() };
    let usual = last.identity().and_then(|meter| link.usual_flaws.get(&meter));
    (has_error && usual != Some(&flaw)).then_some(flaw)
}

fn refuse_broadcast(address: Address) -> Result<(), Fault> {
    if address == Address::Primary(mbus::ALL_SILENT) {
        return Err(Fault::Refused(
            "No meter answers at address 255. Use 254 for the only meter on the bus.".into(),
        ));
    }
    Ok(())
}

/// Resets every meter, and keeps the line idle for `pause`.
async fn reset_all(link: &mut Link, pause: Duration) -> Result<(), Fault> {
    link.broadcast(&encode::short(SND_NKE, mbus::ALL_SILENT), pause).await
}

/// A sleeping meter loses the frame that wakes it, and a scan asks each address only once.
pub(super) async fn wake_all(link: &mut Link) -> Result<(), Fault> {
    reset_all(link, BOOT_TIME.max(link.settings().line.bit_times(33))).await
}

pub async fn read(link: &mut Link, address: Address) -> Result<Readout, Fault> {
    refuse_broadcast(address)?;
    let start = link.transcript_end();
    let mut readout = read_once(link, address).await?;
    let meter = readout.telegrams.first().and_then(Telegram::identity);
    let before = meter.and_then(|meter| link.readout_lengths.get(&meter).copied()).unwrap_or(0);
    // A stray E5 can hide a lost reset, and the meter then starts where its last readout ended.
    let is_shorter = readout.telegrams.len() < before;
    // A stray first telegram can hide a lost request, and the meter then seems to repeat itself.
    let is_cut_by_repeat = link.is_troubled() && readout.telegrams.last().is_some_and(Telegram::more_follows);
    // Noise can damage a telegram and leave its one-byte checksum good.
    let first_flaw = unusual_flaw(link, &readout);
    let is_doubtful = is_shorter || first_flaw.is_some() || is_cut_by_repeat && before == 0;
    if readout.incomplete.is_none() && is_doubtful {
        link.forget_since(start);
        readout = read_once(link, address).await?;
        match unusual_flaw(link, &readout) {
            // Noise hardly strikes twice alike: the meter sends it so.
            Some(flaw) if Some(flaw) == first_flaw => link.usual_flaws.extend(meter.zip(Some(flaw))),
            Some(Flaw { telegram, .. }) => {
                readout.incomplete =
                    Some(format!("Telegram {telegram} is damaged, so any after it are missing."));
            }
            None => {}
        }
    }
    let least = match readout.incomplete {
        Some(_) => before.max(MOST_TELEGRAMS.min(readout.telegrams.len() + 1)),
        None => readout.telegrams.len(),
    };
    link.readout_lengths.extend(meter.map(|meter| (meter, least)));
    Ok(readout)
}

async fn read_once(link: &mut Link, address: Address) -> Result<Readout, Fault> {
    if let Address::Secondary(_) = address {
        // Not every meter restarts its telegram sequence on selection, and a reset to 253 would not reach it yet.
        reset_all(link, link.settings().line.bit_times(33)).await?;
    }
    open_to_read(link, address).await?;
    let find = finder(|bytes| find_reply(bytes, address));
    let (mut readout, mut contents) = (Readout::default(), Vec::new());
    loop {
        let number = readout.telegrams.len() + 1;
        let reply = match link.ask(&request_data(address, number % 2 == 1), data(&find), TRIES).await {
            Err(fault) if number > 1 && !fault.ends_work() => {
                readout.incomplete = Some(format!("Telegram {number} and any after it are missing. {fault}"));
                break;
            }
            other => other?,
        };
        let telegram = Telegram::decode(&reply);
        // The access number and so the checksum differ even when the records repeat.
        let content = reply.get(19..reply.len() - 2).unwrap_or_default().to_vec();
        let is_other_meter = readout
            .telegrams
            .first()
            .is_some_and(|first| telegram.identity().is_some_and(|meter| Some(meter) != first.identity()));
        if is_other_meter || contents.contains(&content) {
            link.forget_last_exchange();
            readout.incomplete = is_other_meter.then(|| {
                format!("Telegram {number} came from another meter, so the readout ends before it.")
            });
            break;
        }
        let more_follows = telegram.more_follows();
        contents.push(content);
        readout.telegrams.push(telegram);
        readout.frames.push(reply);
        if !more_follows || number == MOST_TELEGRAMS {
            readout.incomplete = more_follows
                .then(|| format!("The meter has more than the limit of {MOST_TELEGRAMS} telegrams."));
            break;
        }
    }
    close(link, address).await?;
    Ok(readout)
}

/// REQ_UD1. None where the meter has no alarm to report.
pub async fn read_alarms(link: &mut Link, address: Address) -> Result<Option<Telegram>, Fault> {
    refuse_broadcast(address)?;
    open_to_read(link, address).await?;
    let find = finder(|bytes| find_ack_or_reply(bytes, address));
    let reply = link.ask(&encode::short(REQ_UD1 | FCB, address.field()), data(&find), TRIES).await?;
    close(link, address).await?;
    Ok((reply != [ACK]).then(|| Telegram::decode(&reply)))
}
