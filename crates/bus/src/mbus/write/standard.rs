//! The changes that the standard defines for every meter.

use super::request::{Change, Write};
use crate::{
    mbus::target::{full_address, listed_at},
    site::{Meter, Site},
};
use meterscope_codec::{
    command::{self, Draft, Form},
    mbus::Address,
    profile::Library,
};

const COMMANDS: [&str; 5] =
    ["set-primary-address", "set-id", "set-baud-rate", "set-clock", "application-reset"];

/// The forms for [`Write::standard`], without the parameters that it fills in itself.
pub fn standard_forms() -> Vec<Form> {
    let mut forms = command::forms(&Library::default());
    forms.retain(|form| form.profile.is_none() && COMMANDS.contains(&form.id.as_str()));
    for form in &mut forms {
        form.params.retain(|param| !matches!(param.key.as_str(), "address" | "fcb"));
    }
    forms
}

impl Write {
    /// The write of `draft` to `target`, where it must find the meter that the list has there.
    pub fn standard(target: Address, draft: Draft, site: &Site) -> Result<Self, String> {
        let frame = draft.with("address", target.field()).build(&Library::default())?;
        let expected = found_at(target, site).and_then(Meter::identity);
        Ok(Self { expected, ..Self::new(full_address(target, site), frame) })
    }

    /// What the user should know before confirming.
    pub fn warnings(&self, site: &Site) -> Vec<String> {
        let recipient = found_at(self.target, site).filter(|meter| meter.identity().is_some()).map(|meter| {
            format!("This goes to meter {}.", format!("{} {}", meter.id_text(), meter.label).trim_end())
        });
        let billing = matches!(self.change, Change::Id(_)).then(|| {
            "Billing and readout systems know the meter by its ID, and will not find it under the new one.".into()
        });
        recipient.into_iter().chain(billing).collect()
    }
}

fn found_at(target: Address, site: &Site) -> Option<&Meter> {
    listed_at(target, site).filter(|meter| !meter.is_missing())
}
