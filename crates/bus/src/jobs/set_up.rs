//! The forms that set one device up: only those that it has, in groups.

use super::planner::Intent;
use crate::mbus::standard_forms;
use meterscope_codec::{
    Notation,
    command::{Draft, Form, Param, Route, Values},
    profile::{Command, Effect, Group, KnownSettings, Profile, StandardCommand},
};

/// A standard command that changes a meter: the ID of its form, its group, and what its button says.
const STANDARD_FORMS: [(StandardCommand, &str, Group, &str); 5] = [
    (StandardCommand::SetPrimaryAddress, "set-primary-address", Group::Identity, "Set address"),
    (StandardCommand::SetId, "set-id", Group::Identity, "Set ID"),
    (StandardCommand::SetBaudRate, "set-baud-rate", Group::Identity, "Set baud rate"),
    (StandardCommand::SetClock, "set-clock", Group::Measuring, "Set clock"),
    (StandardCommand::ApplicationReset, "application-reset", Group::Service, "Reset application"),
];

/// The forms of one part of the screen.
#[derive(Clone, Debug)]
pub struct SetUpGroup {
    /// Which part it is.
    pub group: Group,
    /// Never empty.
    pub forms: Vec<SetUpForm>,
}

/// Who defines a form's command.
#[derive(Clone, Debug)]
pub enum FormSource {
    /// The M-Bus standard. It holds the ID of the builder's form.
    Standard(String),
    /// The device's profile.
    Profile(Box<Command>),
}

/// What a mistaken write would cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Risk {
    /// Another write puts it right.
    Ordinary,
    /// It changes what is billed, or may cut the connection.
    Grave,
    /// What the device has counted is lost.
    Erases,
}

/// One thing that can be changed or started.
#[derive(Clone, Debug)]
pub struct SetUpForm {
    /// The command that it sends.
    pub source: FormSource,
    /// Its heading.
    pub title: String,
    /// What its button says.
    pub button: String,
    /// Its fields.
    pub params: Vec<Param>,
    /// How carefully it must be used.
    pub risk: Risk,
    group: Group,
}

impl SetUpGroup {
    /// The groups for a device with this `profile` on the protocol of `route`, in their order on screen.
    pub fn all(profile: Option<&Profile>, route: Route) -> Vec<Self> {
        let commands = profile.into_iter().flat_map(|profile| profile.commands_on(route));
        let mut forms: Vec<_> = commands.filter(|command| !command.read).map(SetUpForm::of_command).collect();
        if let Route::Mbus(_) = route {
            forms.extend(standard_forms().into_iter().filter_map(|form| SetUpForm::standard(form, profile)));
        }
        forms.sort_by_key(|form| (form.group, form.rank()));

        let to_group =
            |forms: &[SetUpForm]| Some(Self { group: forms.first()?.group, forms: forms.to_vec() });
        forms.chunk_by(|form, next| form.group == next.group).filter_map(to_group).collect()
    }
}

/// Whether `profile` has a way of its own to do what `standard` does.
fn has_own_way(profile: &Profile, standard: StandardCommand) -> bool {
    let effect = match standard {
        StandardCommand::SetPrimaryAddress => Effect::PrimaryAddress,
        StandardCommand::SetId => Effect::SecondaryAddress,
        StandardCommand::SetBaudRate => Effect::BaudRate,
        _ => return false,
    };
    profile.commands().iter().any(|command| command.effect == Some(effect) && !command.is_modbus())
}

impl SetUpForm {
    fn of_command(command: &Command) -> Self {
        let risk = if command.erases {
            Risk::Erases
        } else if command.destructive {
            Risk::Grave
        } else {
            Risk::Ordinary
        };
        Self {
            source: FormSource::Profile(Box::new(command.clone())),
            title: command.title.clone(),
            button: command.button().into(),
            params: command.params_to_set_up(),
            risk,
            group: command.group(),
        }
    }

    /// None if the device lacks the command.
    fn standard(form: Form, profile: Option<&Profile>) -> Option<Self> {
        let (command, _, group, button) = STANDARD_FORMS.into_iter().find(|(_, id, ..)| *id == form.id)?;
        let lacks_it =
            |profile: &Profile| !profile.has_standard_command(command) || has_own_way(profile, command);
        if profile.is_some_and(lacks_it) {
            return None;
        }
        // Each starts from what the meter has, and never from a default.
        let mut params = form.params;
        for param in &mut params {
            param.default.clear();
        }
        Some(Self {
            source: FormSource::Standard(form.id),
            title: form.title,
            button: button.into(),
            params,
            risk: Risk::Ordinary,
            group,
        })
    }

    /// Its place in its group, so that the same forms stand in the same order on every device.
    fn rank(&self) -> u8 {
        let Some(command) = self.command() else { return 3 };
        match command.effect {
            Some(Effect::PrimaryAddress) => 0,
            Some(Effect::SecondaryAddress) => 1,
            Some(Effect::BaudRate) => 2,
            _ if command.erases => 4,
            _ => 3,
        }
    }

    /// The profile's command. None for a standard form.
    pub fn command(&self) -> Option<&Command> {
        match &self.source {
            FormSource::Standard(_) => None,
            FormSource::Profile(command) => Some(command),
        }
    }

    /// What its fields start from. `baud` is the rate at which the meter answers.
    pub fn present_values(&self, known: &KnownSettings, baud: Option<u32>) -> Values {
        known.present_values(&self.params, self.command(), baud).values
    }

    /// What its fields cannot show of the meter's present state, in sentences. Often empty.
    pub fn remark(&self, known: &KnownSettings) -> String {
        self.remark_in(known, Notation::PLAIN)
    }

    /// As [`Self::remark`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn remark_in(&self, known: &KnownSettings, notation: Notation) -> String {
        if let Some(time) = self.params.iter().find_map(|param| known.clock_in(param, notation)) {
            return format!("At the last read the clock showed {time}.");
        }
        known.present_values(&self.params, self.command(), None).unknown.unwrap_or_default()
    }

    /// What pressing its button asks for. A field that is left empty is refused, unless the form shows a value for it.
    pub fn intent(&self, values: Values) -> Result<Intent, String> {
        // The standard's forms refuse an empty field themselves, but for a choice, which would take its default.
        let is_required = |param: &&Param| self.command().is_some() || param.choices().next().is_some();
        let is_empty =
            |param: &&Param| !param.keep && param.default.is_empty() && values.get(&param.key).is_none();
        if let Some(param) = self.params.iter().filter(is_required).find(is_empty) {
            return Err(format!("{}: give a value.", param.label));
        }

        Ok(match &self.source {
            FormSource::Standard(id) => {
                let mut draft = Draft::new(id);
                draft.values = values;
                Intent::SetUp(draft)
            }
            FormSource::Profile(command) => Intent::Command(command.id.clone(), values),
        })
    }
}
