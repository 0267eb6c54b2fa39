//! The registers that a user has named so far.

use super::naming::{MOST_NAMED, Named, profile_text};
use crate::profile::{Library, Profile};
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;

/// A profile in the making. It outlives its saving, so that more registers can be added.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    format: u32,
    pub name: String,
    registers: Vec<Named>,
    /// The ID of the profile that it was last saved as.
    saved_as: Option<String>,
}

impl Default for Draft {
    fn default() -> Self {
        Self { format: FORMAT, name: String::new(), registers: Vec::new(), saved_as: None }
    }
}

impl Draft {
    pub fn from_json(text: &str) -> Option<Self> {
        serde_json::from_str(text).ok().filter(|draft: &Self| draft.format == FORMAT)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn registers(&self) -> &[Named] {
        &self.registers
    }

    /// Each takes the place of the one at its address. If one cannot be added, none is.
    pub fn add(&mut self, new: &[Named]) -> Result<(), String> {
        let is_kept = |own: &&Named| !new.iter().any(|named| named.is_at(own));
        let mut registers: Vec<Named> = self.registers.iter().filter(is_kept).cloned().collect();
        for named in new {
            let name = named.name.trim();
            if name.is_empty() {
                return Err("Give the register a name, such as “Voltage L1”.".into());
            }
            if named.address.checked_add(named.value_type.registers() - 1).is_none() {
                return Err(format!("“{name}” reaches past address 65535. Choose a shorter type."));
            }
            if let Some(twin) = registers.iter().find(|own| own.name == name) {
                return Err(format!(
                    "“{name}” is already the name of {}. Rename or remove one.",
                    twin.place()
                ));
            }
            if registers.len() == MOST_NAMED {
                return Err(format!("A profile takes up to {MOST_NAMED} registers. Remove some first."));
            }
            registers.push(Named { name: name.into(), unit: named.unit.trim().into(), ..named.clone() });
        }
        registers.sort_by_key(|named| (named.table.read_function(), named.address));
        self.registers = registers;
        Ok(())
    }

    pub fn remove(&mut self, name: &str) {
        self.registers.retain(|named| named.name != name);
    }

    /// The profile to keep. Saved again under the same name it has the same ID; it never has another profile's.
    pub fn save(&mut self, library: &Library) -> Result<Profile, String> {
        let is_same = |id: &&str| library.get(id).is_some_and(|earlier| earlier.name() == self.name.trim());
        let others = library.clone().without(self.saved_as.as_deref().filter(is_same).unwrap_or_default());
        let text = profile_text(&self.name, &self.registers, &others)?;
        let profile = Profile::parse(&text).map_err(|mistake| mistake.to_string())?;
        self.saved_as = Some(profile.id().into());
        Ok(profile)
    }
}
