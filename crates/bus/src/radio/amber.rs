//! Sets up Amber's AMB8465. It may transmit whatever does not begin with FF, so it gets only whole commands.

use super::session::{Session, Started};
use crate::Fault;
use meterscope_codec::stick::{self, Cut, Rssi, Said};

const SET_MODE: u8 = 0x04;
const READ_SETTING: u8 = 0x0A;
const FIRMWARE: u8 = 0x0C;
/// Added to a command in its reply.
const REPLY: u16 = 0x80;
/// The stored settings that shape the output. They are read, and left as they are.
const HAS_FRAMING: u8 = 0x05;
const HAS_RSSI: u8 = 0x45;

/// Replies have their framing even where telegrams have none.
pub(super) fn cut(bytes: &[u8], has_framing: Option<bool>, rssi: Option<Rssi>) -> Cut {
    match (stick::amber(bytes, rssi), has_framing) {
        (Cut::Noise | Cut::Whole { said: Said::Telegram(..), .. }, Some(false)) | (Cut::Noise, None) => {
            stick::bare(bytes, rssi)
        }
        (cut, _) => cut,
    }
}

async fn command(session: &mut Session<'_>, command: u8, payload: &[u8]) -> Result<Vec<u8>, Fault> {
    session.command(&stick::amber_request(command, payload), u16::from(command) + REPLY).await
}

async fn is_on(session: &mut Session<'_>, setting: u8) -> Result<bool, Fault> {
    let read = |code, payload: &[u8]| match *payload {
        [address, 1, value] if code == u16::from(READ_SETTING) + REPLY && address == setting => {
            Some(value == 1)
        }
        _ => None,
    };
    let value = session.ask(&stick::amber_request(READ_SETTING, &[setting, 1]), 3, read).await?;
    value.ok_or_else(|| session.no_reply())
}

pub(super) async fn start(session: &mut Session<'_>, mode: u8) -> Result<Started, Fault> {
    let version: Vec<String> = command(session, FIRMWARE, &[]).await?.iter().map(u8::to_string).collect();
    let has_framing = is_on(session, HAS_FRAMING).await?;
    let rssi = is_on(session, HAS_RSSI).await?.then_some(Rssi::Cc1101);
    session.stream.cutter = Box::new(move |bytes| cut(bytes, Some(has_framing), rssi));
    let status = command(session, SET_MODE, &[mode]).await?;
    if status != [0] {
        return Err(session.refusal(&status));
    }
    Ok(Started { detail: Some(format!("firmware {}", version.join("."))), measures_signal: rssi.is_some() })
}
