//! A stick that is set up and gives its telegrams.

use super::{
    amber, cul, imst, rc1180,
    session::{Session, Started},
    stick::{Mode, Stick},
    stream::Cutter,
};
use crate::{Fault, Link};
use meterscope_codec::{
    Protocol,
    capture::Entry,
    stick::{self, Said},
};
use std::time::Duration;

/// Long enough to pass over what came before the start, and to find where a telegram begins.
const SETTLE: Duration = Duration::from_millis(300);

#[derive(Clone, Debug, PartialEq)]
pub enum Heard {
    Telegram(Entry),
    /// A telegram that lost or changed a byte, in the air or on the way from the stick.
    Damaged,
}

pub struct Receiver<'a> {
    session: Session<'a>,
    description: String,
    measures_signal: bool,
}

fn first_cutter(stick: Stick) -> Cutter {
    Box::new(match stick {
        Stick::Im871a => stick::im871a,
        Stick::Iu891a => stick::iu891a,
        Stick::Amb8465 => |bytes: &[u8]| amber::cut(bytes, None, None),
        Stick::Cul => stick::cul,
        Stick::Rc1180 => |bytes: &[u8]| rc1180::cut(bytes, None),
    })
}

impl<'a> Receiver<'a> {
    /// Sets the line and the mode. `stick` must be what the user says is there: another kind might transmit these
    /// requests.
    pub async fn start(link: &'a mut Link, stick: Stick, mode: Mode) -> Result<Self, Fault> {
        let lacking = || Fault::Refused(format!("The {} has no mode {mode}.", stick.name()));
        let code = stick.code_of(mode).ok_or_else(lacking)?;
        link.set_line_raw(stick.line()).await?;
        link.report(format!("Setting up the {}", stick.name()), None);
        let mut session = Session::new(link, stick, first_cutter(stick));
        session.wait(SETTLE).await?;
        let Started { detail, measures_signal } = match stick {
            Stick::Im871a => imst::start_im871a(&mut session, code).await,
            Stick::Iu891a => imst::start_iu891a(&mut session, code).await,
            Stick::Amb8465 => amber::start(&mut session, code).await,
            Stick::Cul => cul::start(&mut session, code).await,
            Stick::Rc1180 => rc1180::start(&mut session, code).await,
        }?;
        session.link.report(format!("Receiving {mode}; nothing is transmitted"), None);
        let description = detail.map_or(stick.name().into(), |detail| format!("{}, {detail}", stick.name()));
        Ok(Self { session, description, measures_signal })
    }

    /// "IMST iM871A, firmware 1.5"
    pub fn description(&self) -> &str {
        &self.description
    }

    /// False where that is switched off in the stick's flash.
    pub fn measures_signal(&self) -> bool {
        self.measures_signal
    }

    /// The next telegram, if one comes within `patience`.
    pub async fn next(&mut self, patience: Duration) -> Result<Option<Heard>, Fault> {
        let deadline = self.session.link.now() + patience;
        loop {
            match self.session.next(deadline).await? {
                Some(Said::Telegram(bytes, signal_dbm)) => {
                    let mut entry = Entry::new(bytes, Protocol::Wmbus);
                    entry.signal_dbm = signal_dbm;
                    return Ok(Some(Heard::Telegram(entry)));
                }
                Some(Said::Damaged) => return Ok(Some(Heard::Damaged)),
                Some(Said::Reply { .. }) => {}
                None => return Ok(None),
            }
        }
    }
}
