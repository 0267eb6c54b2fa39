//! Lists every form, and builds a draft's frame.

use super::{
    device,
    form::{Draft, Filled, Form},
    mbus_forms, modbus_forms,
    refusal::Refusal,
};
use crate::{
    modbus::Framing,
    profile::{Kind, Library, Origin, Param},
};

/// Every command: the standard ones, then those of each built-in or own profile.
pub fn forms(library: &Library) -> Vec<Form> {
    let listed = library.catalogue().filter(|entry| entry.has_commands && entry.origin != Origin::Link);
    let profiles = listed.filter_map(|entry| library.get(&entry.id));
    standard_forms().into_iter().chain(profiles.flat_map(|profile| device::forms(profile))).collect()
}

fn standard_forms() -> Vec<Form> {
    let raw = vec![
        Param::text("bytes", "Bytes (hex)"),
        Param::one_of("check", "Add", &["nothing", "M-Bus frame", "Modbus CRC"]),
    ];
    let mut forms = mbus_forms::forms();
    forms.extend(modbus_forms::forms());
    forms.push(Form::new("Raw", "raw", "Raw hex", raw));
    forms
}

impl Draft {
    /// The frame, with its length and checksum. A key that the command does not have is an error, never ignored.
    /// A Modbus write with no address goes to address 0: for what a person typed, use [`Self::build_typed`].
    pub fn build(&self, library: &Library) -> Result<Vec<u8>, String> {
        modbus_forms::with_default_target(self.clone()).build_typed(library)
    }

    /// As [`Self::build`], but with no default that its form does not show: a Modbus write must say where it goes.
    pub fn build_typed(&self, library: &Library) -> Result<Vec<u8>, String> {
        let form = self.form(library)?;
        frame(&Filled { form: &form, draft: self }, library).map_err(|refusal| refusal.to_string())
    }

    /// As [`Self::build_typed`], for a form that marks its bad fields. The list is never empty.
    pub fn build_or_blame(&self, library: &Library) -> Result<Vec<u8>, Vec<Refusal>> {
        let form = self.form(library).map_err(|message| vec![message.into()])?;
        let filled = Filled { form: &form, draft: self };
        frame(&filled, library).map_err(|first| {
            let mut refusals = bad_fields(&filled);
            // A profile's command does not say which parameter it refused.
            let is_listed = refusals.contains(&first) || first.key.is_none() && !refusals.is_empty();
            if !is_listed {
                refusals.insert(0, first);
            }
            refusals
        })
    }

    fn form(&self, library: &Library) -> Result<Form, String> {
        let find = |id: &str| library.get(id).ok_or_else(|| format!("There is no profile “{id}”."));
        let profile = self.profile.as_deref().map(find).transpose()?;
        let forms = profile.map_or_else(standard_forms, |profile| device::forms(profile).collect());
        forms.iter().find(|form| self.is_for(form)).cloned().ok_or_else(|| {
            let known: Vec<&str> = forms.iter().map(|form| form.id.as_str()).collect();
            let known = if known.is_empty() { "none".into() } else { known.join(", ") };
            format!("There is no command “{}”. There are: {known}.", self.command)
        })
    }
}

fn frame(filled: &Filled, library: &Library) -> Result<Vec<u8>, Refusal> {
    let Filled { form, draft } = filled;
    draft.values.refuse_unknown(&form.params)?;
    if !draft.records.is_empty() && form.record_params.is_empty() {
        return Err(format!("“{}” carries no records.", form.id).into());
    }
    match draft.profile.as_deref().and_then(|id| library.get(id)) {
        Some(profile) => device::build(profile, filled),
        None if form.id == "raw" => raw(filled),
        None if form.group == modbus_forms::GROUP => modbus_forms::build(filled),
        None => mbus_forms::build(filled),
    }
}

/// The fields that are wrong whatever the others hold. Building stops at the first.
fn bad_fields(filled: &Filled) -> Vec<Refusal> {
    let is_checked =
        |param: &&Param| param.kind != Kind::Text && !mbus_forms::is_left_out(filled, &param.key);
    let params = filled.form.params.iter().filter(is_checked);
    let bad_params = params.filter_map(|param| filled.number(&param.key).err());
    bad_params.chain(mbus_forms::each_record(filled).filter_map(Result::err)).collect()
}

fn raw(filled: &Filled) -> Result<Vec<u8>, Refusal> {
    with_check(filled.hex("bytes")?, filled.number("check")?).map_err(Refusal::at("bytes"))
}

fn with_check(bytes: Vec<u8>, check: u64) -> Result<Vec<u8>, String> {
    match (check, bytes.as_slice()) {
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
