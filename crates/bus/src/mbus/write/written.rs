//! What became of a write.

use crate::{Fault, Line};
use meterscope_codec::{Identity, capture::Entry, command::Route};

/// How a write ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// A read-back shows the change.
    Verified,
    /// Acknowledged or broadcast, with no read-back to show it.
    Unverified,
    /// The device refused it, or a read-back shows that it was not taken.
    Failed,
    /// It was sent, and nothing shows whether it arrived.
    Unknown,
    /// A check or a fault kept it back, so the device is unchanged.
    NotSent,
}

impl State {
    /// A short name for a list of writes, such as "Done".
    pub fn label(self) -> &'static str {
        match self {
            Self::Verified => "Done",
            Self::Unverified => "Sent, not verified",
            Self::Failed => "Failed",
            Self::Unknown => "Unknown",
            Self::NotSent => "Not sent",
        }
    }
}

/// Where a device answers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Its protocol and address.
    pub route: Route,
    /// Its line settings.
    pub line: Line,
}

/// The report of one write, on M-Bus or Modbus, whether it succeeded or not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// How it ended.
    pub state: State,
    /// What was to be changed, such as "Primary address".
    pub what: String,
    /// The outcome, in whole sentences for the user.
    pub sentence: String,
    /// Where the device is now. None if it was not found, and after a broadcast.
    pub place: Option<Place>,
    /// The meter's secondary address before the write. None on Modbus, and where it is not known.
    pub before: Option<Identity>,
    /// Its secondary address afterwards, where it was found.
    pub after: Option<Identity>,
    /// Its primary address now.
    pub primary: Option<u8>,
    /// The setting before the write, where it could be read. It is as read from the device, never as typed;
    /// so never a password.
    pub value_before: Option<String>,
    /// The setting as it was read back.
    pub value_after: Option<String>,
    /// The requests and replies of the read-back.
    pub entries: Vec<Entry>,
    /// What kept the write back, refused it or cut it short.
    pub fault: Option<Fault>,
    /// The write got no acknowledgement, and no read-back has said more.
    pub(crate) is_unacknowledged: bool,
}

impl Written {
    pub(crate) fn new(state: State, sentence: impl Into<String>) -> Self {
        Self {
            state,
            what: String::new(),
            sentence: sentence.into(),
            place: None,
            before: None,
            after: None,
            primary: None,
            value_before: None,
            value_after: None,
            entries: Vec::new(),
            fault: None,
            is_unacknowledged: false,
        }
    }

    pub(crate) fn not_sent(fault: Fault) -> Self {
        let sentence = match &fault {
            Fault::Refused(_) => fault.to_string(),
            _ => format!("Not sent. {fault}"),
        };
        Self { fault: Some(fault), ..Self::new(State::NotSent, sentence) }
    }

    /// The write may be out, and `fault` kept us from seeing what became of it.
    pub(crate) fn cut_short(fault: Fault) -> Self {
        let sentence = format!("The write may or may not have arrived; read the device to see. {fault}");
        Self { fault: Some(fault), ..Self::new(State::Unknown, sentence) }
    }

    /// The write is out, and the meter has said nothing to it.
    pub(crate) fn unacknowledged() -> Self {
        let sentence = "The meter did not acknowledge the write. It may or may not have taken it; read it before you send again.";
        Self { is_unacknowledged: true, ..Self::new(State::Unknown, sentence) }
    }

    /// Whether the link can be used further.
    pub(crate) fn can_go_on(&self) -> bool {
        !self.fault.as_ref().is_some_and(Fault::ends_work)
    }

    /// Fails with the fault after which the link cannot be used, if there was one.
    pub(crate) fn ending(&self) -> Result<(), Fault> {
        self.fault.clone().filter(Fault::ends_work).map_or(Ok(()), Err)
    }

    /// The sentence of a write that went through, or else its fault.
    pub(crate) fn into_result(self) -> Result<String, Fault> {
        match (self.state, self.fault) {
            (State::Verified | State::Unverified, _) => Ok(self.sentence),
            (State::Unknown, Some(Fault::Unplugged)) => Err(Fault::Port(
                "the adapter was unplugged during the write. Read the meter to see whether it arrived."
                    .into(),
            )),
            (_, fault) => Err(fault.unwrap_or(Fault::Failed(self.sentence))),
        }
    }
}
