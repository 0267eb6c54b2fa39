//! Builds any frame from a named command and its parameters.
//!
//! ```
//! use meterscope_codec::{command::Draft, hex, profile::Library};
//!
//! let draft = Draft::new("set-primary-address").with("address", "1").with("newAddress", "2");
//! let frame = draft.build(&Library::default())?;
//! assert_eq!(hex::spaced(&frame), "68 06 06 68 73 01 51 01 7A 02 42 16");
//! # Ok::<(), String>(())
//! ```

mod device;
mod mbus_forms;
mod modbus_forms;
mod param;
mod reopen;

pub use device::{Route, frame_message};
pub(crate) use param::whole_number;
pub use param::{Kind, Param, Values};

use crate::{hex, modbus::Framing, profile::Library};

/// A command as a form to fill in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Form {
    /// The profile that it comes from, if any.
    pub profile: Option<String>,
    pub id: String,
    pub title: String,
    pub group: String,
    pub params: Vec<Param>,
    /// The parameters of each record, for a command that carries records.
    pub record_params: Vec<Param>,
}

impl Form {
    fn new(group: &str, id: &str, title: &str, params: Vec<Param>) -> Self {
        Self {
            profile: None,
            id: id.into(),
            title: title.into(),
            group: group.into(),
            params,
            record_params: Vec::new(),
        }
    }

    fn param(&self, key: &str) -> Result<&Param, String> {
        self.params
            .iter()
            .find(|param| param.key == key)
            .ok_or_else(|| format!("“{}” has no parameter “{key}”.", self.id))
    }
}

/// Every command: the standard ones, then those of each profile.
pub fn forms(library: &Library) -> Vec<Form> {
    let raw = vec![
        Param::text("bytes", "Bytes (hex)"),
        Param::choice("check", "Add", "nothing|M-Bus frame|Modbus CRC"),
    ];
    let standard = mbus_forms::forms()
        .into_iter()
        .chain(modbus_forms::forms())
        .chain([Form::new("Raw", "raw", "Raw hex", raw)]);
    standard.chain(library.all().flat_map(|profile| device::forms(profile))).collect()
}

/// A command with its values as they were typed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Draft {
    pub profile: Option<String>,
    pub command: String,
    pub values: Values,
    pub records: Vec<Values>,
}

/// A draft beside its form.
struct Filled<'a> {
    form: &'a Form,
    draft: &'a Draft,
}

impl Draft {
    pub fn new(command: &str) -> Self {
        Self { command: command.into(), ..Self::default() }
    }

    pub fn with(self, key: &str, value: impl ToString) -> Self {
        Self { values: self.values.with(key, value.to_string()), ..self }
    }

    pub fn is_for(&self, form: &Form) -> bool {
        form.id == self.command && form.profile == self.profile
    }

    /// The frame, with its length and checksum. A key that the command does not have is an error, never ignored.
    pub fn build(&self, library: &Library) -> Result<Vec<u8>, String> {
        let forms = forms(library);
        let form = forms.iter().find(|form| self.is_for(form)).ok_or_else(|| {
            let known: Vec<&str> = forms
                .iter()
                .filter(|form| form.profile == self.profile)
                .map(|form| form.id.as_str())
                .collect();
            match &self.profile {
                Some(profile) if known.is_empty() => format!("There is no profile “{profile}”."),
                _ => format!("There is no command “{}”. There are: {}.", self.command, known.join(", ")),
            }
        })?;
        self.values.refuse_unknown(&form.params)?;
        if !self.records.is_empty() && form.record_params.is_empty() {
            return Err(format!("“{}” carries no records.", form.id));
        }
        let filled = Filled { form, draft: self };
        match self.profile.as_deref().and_then(|id| library.get(id)) {
            Some(profile) => device::build(profile, &filled),
            None if form.id == "raw" => raw(&filled),
            None if form.group == modbus_forms::GROUP => modbus_forms::build(&filled),
            None => mbus_forms::build(&filled),
        }
    }
}

impl Filled<'_> {
    fn number(&self, key: &str) -> Result<u64, String> {
        self.form.param(key)?.number(&self.draft.values)
    }

    fn byte(&self, key: &str) -> Result<u8, String> {
        self.number(key).map(|number| number as u8)
    }

    fn word(&self, key: &str) -> Result<u16, String> {
        self.number(key).map(|number| number as u16)
    }

    /// Empty where nothing was given and there is no default.
    fn text(&self, key: &str) -> &str {
        self.draft
            .values
            .get(key)
            .or_else(|| self.form.param(key).ok().map(|param| param.default.as_str()))
            .unwrap_or_default()
    }

    fn hex(&self, key: &str) -> Result<Vec<u8>, String> {
        hex::parse(self.text(key))
    }
}

fn raw(filled: &Filled) -> Result<Vec<u8>, String> {
    let bytes = filled.hex("bytes")?;
    match (filled.number("check")?, bytes.as_slice()) {
        (_, []) => Err("Type the bytes to send, in hex.".into()),
        (0, _) if bytes.len() > 1024 => Err("At most 1024 raw bytes are sent at once.".into()),
        (0, _) => Ok(bytes),
        (1, &[control, address]) => Ok(crate::mbus::encode::short(control, address)),
        (1, &[control, address, ci, ref data @ ..]) => crate::mbus::encode::long(control, address, ci, data),
        (2, &[unit, ref pdu @ ..]) if (1..=253).contains(&pdu.len()) => Ok(Framing::Rtu.wrap(unit, pdu)),
        (1, _) => Err("Give the bytes from the C field on: C and A, or C, A, CI and the data.".into()),
        _ => Err("Give the unit, the function and up to 252 bytes of data.".into()),
    }
}
