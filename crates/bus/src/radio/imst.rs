//! Sets up IMST's iM871A and iU891A.

use super::session::{Session, Started};
use crate::Fault;
use meterscope_codec::stick::iu891a_request;

/// The iM871A's mode for T1 and C1 together, and the first firmware that has it.
const BOTH_MODES: u8 = 0x0A;
const BOTH_MODES_SINCE: u8 = 0x14;
/// With any other value the iM871A stores the setting.
const TEMPORARY: u8 = 0x00;

/// Among the iU891A's options.
const ADDRESS_FILTER: u8 = 0x01;
const REPORT_TELEGRAMS: u8 = 0x02;

fn other_module(module: &[u8]) -> Fault {
    Fault::Failed(match module.first() {
        Some(kind) => format!("This is an IMST module of another type ({kind:02X}), so it was not set up."),
        None => "This IMST module does not say its type, so it was not set up.".into(),
    })
}

pub(super) async fn start_im871a(session: &mut Session<'_>, mode: u8) -> Result<Started, Fault> {
    let about = session.command(&[0xA5, 0x01, 0x0F, 0x00], 0x0110).await?;
    let &[0x33, _, firmware, ..] = about.as_slice() else { return Err(other_module(&about)) };
    let detail = format!("firmware {}.{}", firmware >> 4, firmware & 15);
    if mode == BOTH_MODES && firmware < BOTH_MODES_SINCE {
        return Err(Fault::Failed(format!(
            "This iM871A has {detail}, and T1 and C1 together need 1.4. Choose one of the two."
        )));
    }
    // The mode, with the signal strength on and time stamps off.
    session.command(&[0xA5, 0x01, 0x03, 0x06, TEMPORARY, 0x02, mode, 0x30, 0x01, 0x00], 0x0104).await?;
    Ok(Started { detail: Some(detail), measures_signal: true })
}

pub(super) async fn start_iu891a(session: &mut Session<'_>, mode: u8) -> Result<Started, Fault> {
    session.link.write_raw(&[0xC0; 30]).await?;
    let about = session.command(&iu891a_request(&[0x01, 0x03]), 0x0104).await?;
    if !matches!(about.as_slice(), [0, 0x6D | 0x6E, ..]) {
        return Err(other_module(about.get(1..).unwrap_or_default()));
    }
    let reply = session.command(&iu891a_request(&[0x09, 0x01]), 0x0902).await?;
    let Ok([0, active @ ..]) = <[u8; 12]>::try_from(reply.as_slice()) else {
        return Err(Fault::Failed(
            "The iU891A gave its settings in an unknown form, so none was changed.".into(),
        ));
    };
    let mut wanted = active;
    let [wanted_mode, options, ..] = &mut wanted;
    (*wanted_mode, *options) = (mode, *options & !ADDRESS_FILTER | REPORT_TELEGRAMS);
    if wanted != active {
        let status = session.command(&iu891a_request(&[&[0x09, 0x03], &wanted[..]].concat()), 0x0904).await?;
        if status.first() != Some(&0) {
            return Err(session.refusal(&status));
        }
    }
    Ok(Started { detail: None, measures_signal: true })
}
