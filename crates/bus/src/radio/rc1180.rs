//! Sets up Radiocrafts' RC1180.
//!
//! Outside its configuration mode it transmits whatever it is given. So each byte is sent once, and only after the
//! prompt for the one before.

use super::session::{Session, Started};
use crate::Fault;
use meterscope_codec::stick::{self, Cut, Rssi, Said};

const ENTER: u8 = 0x00;
const LIST_SETTINGS: u8 = 0x30;
const SET_MODE: u8 = 0x47;
const LEAVE: u8 = 0x58;
const PROMPT: u8 = b'>';

const SETTINGS: usize = 256;
const HAS_RSSI: usize = 5;
const OUTPUT_FORMAT: usize = 54;

/// A prompt is also the length of some telegrams, so it is one only with nothing after it.
pub(super) fn cut(bytes: &[u8], rssi: Option<Rssi>) -> Cut {
    if bytes == [PROMPT] { reply_of(bytes, 0) } else { stick::bare(bytes, rssi) }
}

/// So many bytes, and the prompt.
fn reply_of(bytes: &[u8], length: usize) -> Cut {
    match bytes.split_at_checked(length) {
        None | Some((_, [])) => Cut::Unfinished,
        Some((payload, [PROMPT])) => {
            let said = Said::Reply { code: 0, payload: payload.into() };
            Cut::Whole { said, length: length + 1, is_checked: false }
        }
        Some(_) => Cut::Noise,
    }
}

async fn step(session: &mut Session<'_>, byte: u8, reply_length: usize) -> Result<Vec<u8>, Fault> {
    session.stream.cutter = Box::new(move |bytes| reply_of(bytes, reply_length));
    let reply = session.ask(&[byte], 1, |_, payload| Some(payload.to_vec())).await?;
    reply.ok_or_else(|| {
        let text = "The RC1180 stopped answering while it was set up, so nothing more was sent. Unplug it and \
                    plug it in again: none of its stored settings has changed.";
        Fault::Failed(text.into())
    })
}

async fn configure(session: &mut Session<'_>, mode: u8) -> Result<Vec<u8>, Fault> {
    session.ask(&[ENTER], 1, |_, _| Some(())).await?.ok_or_else(|| session.no_reply())?;
    let settings = step(session, LIST_SETTINGS, SETTINGS).await?;
    step(session, SET_MODE, 0).await?;
    step(session, mode, 0).await?;
    session.link.write_raw(&[LEAVE]).await?;
    Ok(settings)
}

pub(super) async fn start(session: &mut Session<'_>, mode: u8) -> Result<Started, Fault> {
    // Stop must not leave it in its configuration mode.
    session.link.check_stop()?;
    session.link.commit(true);
    let settings = configure(session, mode).await;
    session.link.commit(false);
    let settings = settings?;
    if settings.get(OUTPUT_FORMAT) != Some(&0) {
        let text = "This RC1180 is set to leave out the telegrams' headers, so no meter could be told from another. \
                    That setting is in its flash, which is not written here: set the data interface to 0 with the \
                    maker's tool.";
        return Err(Fault::Failed(text.into()));
    }
    let rssi = settings.get(HAS_RSSI).is_some_and(|&value| value != 0).then_some(Rssi::Rc1180);
    session.stream.cutter = Box::new(move |bytes| stick::bare(bytes, rssi));
    Ok(Started { detail: None, measures_signal: rssi.is_some() })
}
