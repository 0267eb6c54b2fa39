//! Modbus requests as a user types them.

use super::master::Server;
use meterscope_codec::{
    command::{self, Draft, Form, Param, Values},
    modbus::Table,
    profile::Library,
};

fn whole(label: &str, text: &str, most: u16) -> Result<u64, String> {
    Param::whole("number", label, 0, most.into()).number(&Values::default().with("number", text))
}

/// Decimal, or hex after 0x.
pub fn parse_unit(text: &str) -> Result<u8, String> {
    whole("Unit", text, u8::MAX.into()).map(|unit| unit as u8)
}

/// A wire address: decimal, or hex after 0x.
pub fn parse_address(text: &str) -> Result<u16, String> {
    whole("Register", text, u16::MAX).map(|address| address as u16)
}

/// What is unusual about a unit.
pub fn unit_note(unit: u8) -> Option<&'static str> {
    match unit {
        0 => Some("Unit 0 is a broadcast: every device obeys, and none answers."),
        248.. => Some("Units above 247 are reserved, but some devices use them."),
        _ => None,
    }
}

/// The standard requests, without the parameters that [`Server::draft`] fills in.
pub fn request_forms() -> Vec<Form> {
    let mut forms = command::forms(&Library::default());
    forms.retain(|form| form.group == "Modbus");
    for form in &mut forms {
        form.params.retain(|param| !matches!(param.key.as_str(), "unit" | "framing"));
    }
    forms
}

impl Server {
    /// Addresses `draft` to this device.
    pub fn draft(self, draft: Draft) -> Draft {
        draft.with("unit", self.unit).with("framing", self.framing as u8)
    }

    pub fn read_draft(self, table: Table, address: &str, quantity: &str) -> Draft {
        let command = match table {
            Table::Coil => "read-coils",
            Table::Discrete => "read-discrete-inputs",
            Table::Holding => "read-holding-registers",
            Table::Input => "read-input-registers",
        };
        self.draft(Draft::new(command).with("address", address).with("quantity", quantity))
    }
}
