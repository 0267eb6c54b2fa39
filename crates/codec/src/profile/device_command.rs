//! A profile's commands: built from their parameters, and recognised in traffic.

use super::{Profile, template::Template};
use crate::{
    command::{Param, Values},
    mbus::{self, Telegram, data::Coding},
};
use serde::Deserialize;

/// What a command changes that the console must follow, or the procedure that surrounds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Effect {
    /// The first parameter is the new primary address.
    PrimaryAddress,
    /// The first parameter is the new ID.
    SecondaryAddress,
    /// The label of the first parameter's choice is the new baud rate.
    BaudRate,
    EnergycamInstallation,
    EnergycamOcr,
    EnergycamPowerDown,
    EnergycamInterface,
    EnergycamToModbus,
    EnergycamFirmware,
}

/// A command before it is framed.
#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    /// The C field of an M-Bus short frame.
    Short(u8),
    /// An M-Bus SND_UD.
    Send { ci: u8, data: Vec<u8> },
    /// A Modbus PDU.
    Pdu(Vec<u8>),
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Command {
    pub id: String,
    pub title: String,
    pub params: Vec<Param>,
    /// It changes nothing in the device.
    pub read: bool,
    /// "Read everything" includes it, once for each choice of its parameter.
    pub everything: bool,
    /// Sending it twice does no harm.
    pub repeatable: bool,
    /// It destroys data or cuts the connection.
    pub destructive: bool,
    pub warning: String,
    /// Why the device may ignore it.
    pub if_silent: String,
    /// Reads that give what its own readings depend on.
    pub read_first: Vec<String>,
    /// The command that shows the result.
    pub read_back: Option<String>,
    pub effect: Option<Effect>,
    short: Option<u8>,
    send: Option<Template>,
    pdu: Option<Template>,
}

impl Command {
    pub fn is_modbus(&self) -> bool {
        self.pdu.is_some()
    }

    pub fn message(&self, values: &Values) -> Result<Message, String> {
        let message = self.filled_in(values)?;
        // Loading a profile tries only some values, and a read is sent with no confirmation.
        if self.read && !self.is_read(&message) {
            return Err(format!(
                "“{}” is marked as a read, but with these values it could change the device.",
                self.title
            ));
        }
        Ok(message)
    }

    fn filled_in(&self, values: &Values) -> Result<Message, String> {
        let bits_of = |key: &str| {
            let param = self.params.iter().find(|param| param.key == key).ok_or("A parameter is missing.")?;
            param.number(values).map(|number| param.put_in_place(number))
        };
        match (&self.send, &self.pdu) {
            (Some(send), _) => {
                let bytes = send.fill(&bits_of)?;
                let (&ci, data) = bytes.split_first().ok_or("The command is empty.")?;
                Ok(Message::Send { ci, data: data.into() })
            }
            (_, Some(pdu)) => pdu.fill(&bits_of).map(Message::Pdu),
            _ => Ok(Message::Short(self.short.unwrap_or_default())),
        }
    }

    /// The register that must be read first, because parameters keep the bits that it has now.
    pub fn modified_register(&self) -> Option<u16> {
        self.params.iter().any(|param| param.keep).then_some(())?;
        let pdu = self.pdu.as_ref()?.fill(&|_| Ok(0)).ok()?;
        if let [0x06, high, low, _, _] = *pdu.as_slice() {
            Some(u16::from_be_bytes([high, low]))
        } else {
            None
        }
    }

    /// `values` with each empty parameter that may be kept taken from the register's `present` value.
    pub fn keeping(&self, values: &Values, present: u16) -> Values {
        let kept = self.params.iter().filter(|param| param.keep && values.get(&param.key).is_none());
        kept.fold(values.clone(), |values, param| {
            values.with(&param.key, param.text_of(param.take_from(present.into())))
        })
    }

    fn describe(&self, template: &Template, bytes: &[u8]) -> Option<String> {
        let values = template.read(bytes, &self.params)?;
        // A choice is often all that tells two commands apart.
        values.iter().all(|(param, number)| param.allows_choice(*number)).then_some(())?;
        let shown = values.iter().filter(|(param, _)| !param.label.is_empty()).map(|(param, number)| {
            match values.len() {
                1 => param.text_of(*number),
                _ => format!("{} {}", param.label, param.text_of(*number)),
            }
        });
        let shown: Vec<String> = shown.collect();
        Some(if shown.is_empty() {
            self.title.clone()
        } else {
            format!("{}: {}", self.title, shown.join(", "))
        })
    }

    pub(super) fn check(&self, profile: &Profile) -> Result<(), String> {
        let templates = || self.send.iter().chain(&self.pdu);
        if self.id.is_empty()
            || self.title.is_empty()
            || templates().count() + usize::from(self.short.is_some()) != 1
        {
            return Err("needs an id, a title, and one of send, pdu and short".into());
        }
        if let Some(key) = templates()
            .flat_map(Template::keys)
            .find(|&key| self.params.iter().all(|param| param.key != *key))
        {
            return Err(format!("has no parameter “{key}”"));
        }
        if let Some(param) = self.params.iter().find(|param| !param.is_well_formed()) {
            return Err(format!(
                "has a parameter “{}” with a reserved key, odd bits or a min above its max",
                param.key
            ));
        }
        if self
            .read_back
            .iter()
            .chain(&self.read_first)
            .any(|id| profile.command(id).is_none_or(|command| !command.read))
        {
            return Err("may name only commands with read = true in read_back and read_first".into());
        }
        // A read is sent with no confirmation, so a profile must not be able to hide a write in one.
        if self.read && !self.only_reads() {
            return Err("has read = true, but its bytes could change the device".into());
        }
        Ok(())
    }

    fn only_reads(&self) -> bool {
        let with_choices = |pick_last: bool| {
            let pick = |param: &Param| {
                param
                    .choices()
                    .nth(if pick_last { param.choices().count().saturating_sub(1) } else { 0 })
                    .map(String::from)
            };
            self.message(&self.params.iter().fold(Values::default(), |values, param| {
                values.with(&param.key, pick(param).unwrap_or(param.min.to_string()))
            }))
        };
        [false, true].into_iter().all(|pick_last| with_choices(pick_last).is_ok())
    }

    fn is_read(&self, message: &Message) -> bool {
        let first_byte = self.send.iter().chain(&self.pdu).find_map(Template::first_byte);
        match message {
            Message::Short(control) => {
                matches!(control & !mbus::FCB, mbus::REQ_UD1 | mbus::REQ_UD2 | mbus::SND_NKE)
            }
            Message::Pdu(_) => {
                matches!(first_byte, Some(0x01..=0x04 | 0x07 | 0x0B | 0x0C | 0x11 | 0x14 | 0x18 | 0x2B))
            }
            Message::Send { data, .. } => {
                let telegram =
                    Telegram::decode(&mbus::encode::long(mbus::SND_UD, 0, 0x51, data).unwrap_or_default());
                first_byte == Some(0x51)
                    && telegram.application.records.extras.is_empty()
                    && telegram.records().iter().all(|record| record.coding == Coding::Selection)
            }
        }
    }
}

impl Profile {
    /// The meaning of a SND_UD, from its CI on.
    pub(crate) fn describe_send(&self, bytes: &[u8]) -> Option<String> {
        self.command.iter().find_map(|command| command.describe(command.send.as_ref()?, bytes))
    }

    pub(crate) fn describe_pdu(&self, pdu: &[u8]) -> Option<String> {
        self.command.iter().find_map(|command| command.describe(command.pdu.as_ref()?, pdu))
    }
}
