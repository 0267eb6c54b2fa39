//! A profile's commands: built from their parameters, and recognised in traffic.

use super::{
    message::Message,
    param::{Param, Values},
    template::Template,
};
use crate::mbus::{self, Telegram};
use serde::Deserialize;

/// What a command changes that the console must follow, or the procedure that surrounds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Command {
    pub id: String,
    pub title: String,
    pub params: Vec<Param>,
    /// It changes nothing in the device. This holds only where its bytes prove it.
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
    /// The C field of a short frame.
    short: Option<u8>,
    /// A SND_UD from its CI on, with gaps such as `{ratio:le16}`.
    send: Option<Template>,
    /// A Modbus PDU, with gaps.
    pdu: Option<Template>,
}

impl Command {
    pub fn is_modbus(&self) -> bool {
        self.pdu.is_some()
    }

    pub fn message(&self, values: &Values) -> Result<Message, String> {
        let message = self.filled_in(values)?;
        // Loading a profile tries only some values, and a read is sent with no confirmation.
        if self.read && !message.is_harmless() {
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

    /// The meaning of a SND_UD from its CI on, if it is this command.
    pub(super) fn describe_send(&self, bytes: &[u8]) -> Option<String> {
        self.describe(self.send.as_ref()?, bytes)
    }

    pub(super) fn describe_pdu(&self, pdu: &[u8]) -> Option<String> {
        self.describe(self.pdu.as_ref()?, pdu)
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

    pub(super) fn check(&self, commands: &[Self]) -> Result<(), String> {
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
            .any(|id| !commands.iter().any(|command| command.id == *id && command.read))
        {
            return Err("may name only commands with read = true in read_back and read_first".into());
        }
        // A read is sent with no confirmation, so a profile must not be able to hide a write in one.
        if self.read && !self.samples_are(|message| self.looks_like_a_read(message)) {
            return Err("has read = true, but its bytes could change the device".into());
        }
        Ok(())
    }

    /// Tries the first and the last choice of each parameter.
    fn samples_are(&self, test: impl Fn(&Message) -> bool) -> bool {
        [false, true].into_iter().all(|pick_last| {
            let values = self.params.iter().fold(Values::default(), |values, param| {
                let choice = if pick_last { param.choices().last() } else { param.choices().next() };
                values.with(&param.key, choice.map_or_else(|| param.min.to_string(), Into::into))
            });
            self.filled_in(&values).is_ok_and(|message| test(&message))
        })
    }

    /// What fails this is a mistake in the profile. What passes may still be no proven read.
    fn looks_like_a_read(&self, message: &Message) -> bool {
        let first_byte = self.send.iter().chain(&self.pdu).find_map(Template::first_byte);
        match message {
            Message::Short(_) => message.is_harmless(),
            Message::Pdu(_) => {
                matches!(first_byte, Some(0x01..=0x04 | 0x07 | 0x0B | 0x0C | 0x11 | 0x14 | 0x18 | 0x2B))
            }
            Message::Send { data, .. } => {
                let frame = mbus::encode::long(mbus::SND_UD, 0, 0x51, data).unwrap_or_default();
                let telegram = Telegram::decode(&frame);
                let is_selection = |record: &mbus::Record| {
                    record.span.of(&frame).first().is_some_and(|dif| dif & 0x0F == 0x08)
                };
                let covered: usize = telegram.records().iter().map(|record| record.span.len()).sum();
                first_byte == Some(0x51)
                    && covered == data.len()
                    && telegram.records().iter().all(is_selection)
            }
        }
    }
}

/// Makes each claimed read that its bytes do not prove a command like any other: confirmed, and never sent
/// on the side of another.
pub(super) fn demote_unproven_reads(commands: &mut [Command]) {
    let mut demoted = Vec::new();
    for command in
        commands.iter_mut().filter(|command| command.read && !command.samples_are(Message::is_harmless))
    {
        (command.read, command.everything, command.repeatable) = (false, false, false);
        let doubt = "The profile calls this a read, but its bytes could change the device.";
        command.warning = format!("{doubt} {}", command.warning).trim_end().into();
        demoted.push(command.id.clone());
    }
    for command in commands {
        command.everything &= command.read;
        command.read_first.retain(|id| !demoted.contains(id));
        command.read_back.take_if(|id| demoted.contains(id));
    }
}
