//! Asks a device what it is, and failing that, which profiles may fit it.

use super::{
    asking::{Answer, Asker},
    plan::Plan,
};
use crate::{Fault, Link};
use meterscope_codec::{
    modbus::Adu,
    profile::{Block, Guess, Profile, Recognition},
};

const REPORT_SERVER_ID: [u8; 1] = [0x11];
/// The regular objects hold the basic ones too, but not every device has them.
const CATEGORIES: [u8; 2] = [2, 1];
const MOST_PARTS: usize = 16;

/// Leaves the exchanges that prove the model in `asker`, and puts the read that led there in `likeliest`.
/// With `picked` it asks only whether the device is that model.
pub(super) async fn identify(
    asker: &mut Asker<'_>,
    link: &mut Link,
    picked: Option<&Profile>,
    likeliest: &mut Option<Block>,
) -> Result<Recognition, Fault> {
    let mut probes = Recognition::probes(asker.library, picked);
    probes.sort_by_key(|probe| Some(*probe) != *likeliest);
    for (index, &probe) in probes.iter().enumerate() {
        link.report(
            format!("Asking unit {} what it is", asker.server.unit),
            Some(index as f64 / probes.len() as f64),
        );
        let (mut recognition, mut next, mut asked) = (Recognition::default(), Some(probe), Vec::new());
        while let Some(block) = next
            && let Answer::Data(reply) = asker.try_read(link, block).await?
        {
            recognition.observe(&reply, asker.library);
            asked.push(block);
            next = recognition.wanted().filter(|wanted| !asked.contains(wanted));
        }
        if recognition.profile().is_some() {
            *likeliest = Some(probe);
            return Ok(recognition);
        }
        asker.take_entries();
    }
    let mut recognition = Recognition::default();
    if picked.is_none() {
        ask_for_objects(asker, link, &mut recognition).await?;
        if recognition.profile().is_none()
            && let Answer::Data(reply) = asker.try_pdu(link, &REPORT_SERVER_ID).await?
        {
            recognition.observe(&reply, asker.library);
        }
    }
    Ok(recognition)
}

async fn ask_for_objects(
    asker: &mut Asker<'_>,
    link: &mut Link,
    recognition: &mut Recognition,
) -> Result<(), Fault> {
    for category in CATEGORIES {
        let mut next = 0;
        for _ in 0..MOST_PARTS {
            let reply = match asker.try_pdu(link, &[0x2B, 0x0E, category, next]).await? {
                Answer::Data(reply) => reply,
                Answer::Refused(2 | 3) if next == 0 => break,
                _ => return Ok(()),
            };
            recognition.observe(&reply, asker.library);
            match *reply.pdu() {
                [_, _, _, _, 0xFF, following, ..] if following > next => next = following,
                _ => return Ok(()),
            }
        }
    }
    Ok(())
}

/// Reads each profile's first voltage, and then all of those profiles under which it is plausible.
pub(super) async fn guess(
    asker: &mut Asker<'_>,
    link: &mut Link,
    recognition: &Recognition,
) -> Result<Vec<Guess>, Fault> {
    let library = asker.library;
    let candidates: Vec<_> =
        recognition.candidates(library).filter_map(|profile| Some((profile, profile.telltale()?))).collect();
    for (index, &(profile, block)) in candidates.iter().enumerate() {
        link.report(
            format!("Trying the profiles on unit {}", asker.server.unit),
            Some(index as f64 / candidates.len() as f64),
        );
        let mut answer = asker.try_read(link, block).await?;
        if let Some(table) = profile.twin_of(block.table).filter(|_| !matches!(answer, Answer::Data(_))) {
            answer = asker.try_read(link, Block::new(table, block.first, block.quantity)).await?;
        }
        if matches!(answer, Answer::Data(reply) if profile.may_fit(std::slice::from_ref(&reply))) {
            let [_, values] = profile.plate_and_values();
            Plan::new(values, link).read(asker, link).await?;
        }
    }
    let reads: Vec<Adu> = asker.replies.iter().filter(|reply| reply.table().is_some()).cloned().collect();
    Ok(recognition.guesses(library, &reads))
}
