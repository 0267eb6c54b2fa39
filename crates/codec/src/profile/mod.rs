//! Device profiles: TOML files that name a family's records, registers and commands.

mod device_command;
mod direction;
mod library;
pub mod parameter_set;
pub(crate) mod readings;
mod rule;
mod template;

pub use device_command::{Command, Effect, Message};
pub use library::Library;
pub use rule::{Access, Rule};
pub(crate) use rule::{Hex, Labels};

use crate::{
    Conversation, Identity, Options, Value,
    command::Route,
    modbus::{Adu, Table},
    tree::{self, Node, Pairs},
};
use serde::Deserialize;

const FORMAT: u32 = 1;
/// The largest profile, in bytes.
pub const MOST_BYTES: usize = 256 << 10;

/// A value as the device's profile names it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    pub name: String,
    pub value: Value,
    pub unit: String,
    /// What must be known to trust the value; usually empty.
    pub note: String,
    /// The number behind a label, on which other readings may depend.
    pub(crate) number: Option<crate::Decimal>,
    pub(crate) identifies: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Detect {
    manufacturer: Option<String>,
    medium: Option<u8>,
    versions: Vec<u32>,
    except_versions: Vec<u32>,
    table: Table,
    address: u32,
    registers: Vec<u32>,
    tunnel: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Test {
    capture: String,
    readings: Pairs,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    format: u32,
    id: String,
    name: String,
    /// Commands to a secondary address carry it after the CI, with no selection before them.
    pub(crate) inline_address: bool,
    /// The device powers down when idle, and misses the frame that wakes it.
    sleeps: bool,
    pub(crate) unfinished_vif: Hex,
    phases: Pairs,
    detect: Vec<Detect>,
    status: Vec<Rule>,
    record: Vec<Rule>,
    register: Vec<Rule>,
    command: Vec<Command>,
    test: Vec<Test>,
    #[serde(skip)]
    source: String,
}

/// A mistake in a profile.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("Line {line}: {message}")]
pub struct Mistake {
    line: usize,
    message: String,
}

impl Mistake {
    fn at(source: &str, offset: usize, message: impl Into<String>) -> Self {
        Self {
            line: 1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
            message: message.into(),
        }
    }
}

impl Profile {
    /// Reads and checks a profile, and runs its own test telegrams.
    pub fn parse(source: &str) -> Result<Self, Mistake> {
        let (profile, tree) = Self::parse_untested(source)?;
        let options = Options {
            profile: Some(profile.id.clone()),
            library: Library::default().with(profile.clone()),
            ..Options::default()
        };
        for (index, test) in profile.test.iter().enumerate() {
            let conversation = Conversation::read(&test.capture, options.clone());
            let readings: Vec<Reading> = conversation.frames().flat_map(|frame| frame.readings).collect();
            for (name, expected) in &test.readings.0 {
                let found = readings
                    .iter()
                    .rfind(|reading| reading.name == *name)
                    .map(|reading| reading.value.friendly_text(&reading.unit));
                if found.as_ref() != Some(expected) {
                    let found = found.map_or("no such reading".into(), |found| format!("“{found}”"));
                    let message =
                        format!("this test expects “{expected}” for “{name}”, but its capture gives {found}");
                    let capture = tree.get("test").and_then(|tests| tests.item(index)?.get("capture"));
                    return Err(Mistake::at(source, capture.map_or(0, |capture| capture.at), message));
                }
            }
        }
        Ok(profile)
    }

    fn parse_untested(source: &str) -> Result<(Self, Node), Mistake> {
        if source.len() > MOST_BYTES {
            return Err(Mistake::at(source, 0, "a profile may be up to 256 KiB"));
        }
        // A later format may have keys that this one rejects, so its number is read first.
        let format = source.lines().find_map(|line| {
            line.strip_prefix("format")?.split(['=', '#']).nth(1)?.trim().parse::<u32>().ok()
        });
        if let Some(newer) = format.filter(|&format| format > FORMAT) {
            let message = format!(
                "this profile has format {newer}, which needs a newer Meterscope; this one reads format {FORMAT}"
            );
            return Err(Mistake::at(source, source.find("format").unwrap_or(0), message));
        }
        let (mut profile, tree) = tree::parse_toml(source)
            .and_then(|tree| Ok((Self::deserialize(&tree)?, tree)))
            .map_err(|misfit| Mistake::at(source, misfit.at(), misfit.to_string()))?;
        profile.check(source)?;
        profile.source = source.into();
        Ok((profile, tree))
    }

    fn check(&self, source: &str) -> Result<(), Mistake> {
        let near = |text: &str, message: String| {
            Mistake::at(source, source.find(&format!("\"{text}\"")).unwrap_or(0), message)
        };
        let is_id = |id: &str| {
            !id.is_empty() && id != "none" && id.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-')
        };
        if self.format != FORMAT || !is_id(&self.id) || self.name.is_empty() {
            return Err(near(
                &self.id,
                "a profile starts with format = 1, an id of letters, digits and dashes, and a name".into(),
            ));
        }
        for code in self.detect.iter().filter_map(|detect| detect.manufacturer.as_ref()) {
            crate::mbus::manufacturer_code(code).map_err(|message| near(code, message))?;
        }
        for (suffix, _) in &self.phases.0 {
            crate::hex::parse(suffix).map_err(|message| near(suffix, message))?;
        }
        let records = self.record.iter().map(|rule| (rule, rule.check_record()));
        let registers = self.register.iter().map(|rule| (rule, rule.check_register()));
        for (rule, verdict) in
            records.chain(registers).chain(self.status.iter().map(|rule| (rule, rule.check())))
        {
            verdict.map_err(|message| near(&rule.name, format!("“{}” {message}", rule.name)))?;
        }
        self.command.iter().try_for_each(|command| {
            command
                .check(self)
                .map_err(|message| near(&command.id, format!("command “{}” {message}", command.id)))
        })
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The TOML text.
    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn commands(&self) -> &[Command] {
        &self.command
    }

    /// The commands that can reach a device by `route`.
    pub fn commands_on(&self, route: Route) -> impl Iterator<Item = &Command> {
        self.command.iter().filter(move |command| match route {
            Route::Mbus(_) => !command.is_modbus() || self.has_tunnel(),
            Route::Modbus(..) => command.is_modbus(),
        })
    }

    pub fn command(&self, id: &str) -> Option<&Command> {
        self.command.iter().find(|command| command.id == id)
    }

    pub fn registers(&self) -> &[Rule] {
        &self.register
    }

    /// Whether commands to a secondary address carry it inline.
    pub fn has_inline_address(&self) -> bool {
        self.inline_address
    }

    pub fn sleeps(&self) -> bool {
        self.sleeps
    }

    /// The registers by which the device is known: their table, first address and values.
    pub fn signature(&self) -> Option<(Table, u16, Vec<u16>)> {
        let detect = self.detect.iter().find(|detect| !detect.registers.is_empty())?;
        Some((
            detect.table,
            detect.address as u16,
            detect.registers.iter().map(|&value| value as u16).collect(),
        ))
    }

    /// Whether its Modbus commands also travel inside M-Bus frames.
    pub(crate) fn has_tunnel(&self) -> bool {
        self.detect.iter().any(|detect| detect.tunnel)
    }

    pub fn detects_meter(&self, meter: Identity) -> bool {
        let version = u32::from(meter.version);
        self.detect.iter().any(|detect| {
            detect
                .manufacturer
                .as_deref()
                .is_some_and(|code| crate::mbus::manufacturer_code(code) == Ok(meter.manufacturer))
                && detect.medium.is_none_or(|medium| medium == meter.medium)
                && (detect.versions.is_empty() || detect.versions.contains(&version))
                && !detect.except_versions.contains(&version)
        })
    }

    fn detects_registers(&self, reply: &Adu) -> bool {
        let Some(first) = reply.first_address() else { return false };
        self.detect
            .iter()
            .filter(|detect| !detect.registers.is_empty() && reply.table() == Some(detect.table))
            .any(|detect| {
                let Some(skip) = detect.address.checked_sub(first.into()).filter(|&skip| skip < 125) else {
                    return false;
                };
                reply
                    .values()
                    .into_iter()
                    .skip(skip as usize)
                    .take(detect.registers.len())
                    .map(u32::from)
                    .eq(detect.registers.iter().copied())
            })
    }
}
