//! Reads a profile's text, and names a mistake with its line.

use super::{
    blocks::MOST_REGISTERS, definition::Profile, device_command::demote_unproven_reads, layout::Layout,
    rule::Rule,
};
use crate::{hex, mbus};

const FORMAT: u32 = 1;
/// The largest profile, in bytes.
pub const MOST_BYTES: usize = 256 << 10;

/// A mistake in a profile.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("Line {line}: {message}")]
pub struct Mistake {
    line: usize,
    message: String,
}

impl Mistake {
    pub(crate) fn at(source: &str, offset: usize, message: impl Into<String>) -> Self {
        Self {
            line: 1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
            message: message.into(),
        }
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl Profile {
    pub(crate) fn parse_untested(source: &str) -> Result<Self, Mistake> {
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
        let mut profile: Self = toml::from_str(source).map_err(|error| {
            let message = in_plain_words(error.message()).unwrap_or_else(|| error.message().into());
            Mistake::at(source, error.span().map_or(0, |span| span.start), message)
        })?;
        profile.check(source)?;
        demote_unproven_reads(&mut profile.command);
        let suffixes = profile
            .phases
            .iter()
            .filter_map(|(suffix, phase)| Some((hex::parse(suffix).ok()?, phase.clone())));
        profile.phase_suffixes = suffixes.collect();
        profile.source = source.into();
        Ok(profile)
    }

    /// The profile written anew without its comments and tests, with each text passed through `text`. None if
    /// the result is no profile.
    pub fn stripped(source: &str, text: impl Fn(&str) -> String) -> Option<String> {
        fn pass(value: &mut toml::Value, text: &dyn Fn(&str) -> String) {
            match value {
                toml::Value::String(string) => *string = text(string),
                toml::Value::Array(items) => items.iter_mut().for_each(|item| pass(item, text)),
                toml::Value::Table(table) => table.iter_mut().for_each(|(_, item)| pass(item, text)),
                _ => {}
            }
        }
        let mut table: toml::Table =
            Some(source).filter(|source| source.len() <= MOST_BYTES)?.parse().ok()?;
        table.remove("test");
        table.iter_mut().for_each(|(_, value)| pass(value, &text));
        toml::to_string(&table).ok().filter(|written| Self::parse_untested(written).is_ok())
    }

    fn check(&self, source: &str) -> Result<(), Mistake> {
        let near = |text: &str, message: String| {
            Mistake::at(source, source.find(&format!("\"{text}\"")).unwrap_or(0), message)
        };
        let at_key = |key: &str, message: String| {
            let starts = |line: &&str| line.trim_start_matches([' ', '\t', '[']).starts_with(key);
            let before = source.split_inclusive('\n').take_while(|line| !starts(line));
            Mistake::at(source, before.map(str::len).sum(), message)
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
            mbus::manufacturer_code(code).map_err(|message| near(code, message))?;
        }
        for suffix in self.phases.keys() {
            hex::parse(suffix).map_err(|message| near(suffix, message))?;
        }
        for (key, number) in [("most_registers", self.most_registers()), ("alignment", self.alignment())] {
            if !(1..=MOST_REGISTERS).contains(&number) {
                return Err(at_key(key, format!("{key} must be from 1 to {MOST_REGISTERS}")));
            }
        }
        if self.line.iter().any(|line| line.baud == 0 || !(1..=2).contains(&line.stop_bits)) {
            return Err(at_key("line", "a line needs a baud rate above 0, and 1 or 2 stop bits".into()));
        }
        for layout in &self.layout {
            layout.check().map_err(|message| at_key("layout", message))?;
        }
        let records = self.record.iter().map(|rule| (rule, rule.check_record()));
        let registers = self.register.iter().map(|rule| (rule, rule.check_register()));
        let status = self.status.iter().map(|rule| (rule, rule.check()));
        let fields = self.layout.iter().flat_map(Layout::rules).map(|rule| (rule, rule.check_field()));
        for (rule, verdict) in records.chain(registers).chain(status).chain(fields) {
            verdict.map_err(|message| near(&rule.name, format!("“{}” {message}", rule.name)))?;
        }
        let names: Vec<&str> = self.rules().flat_map(Rule::names).collect();
        let params = self.command.iter().flat_map(|command| &command.params);
        let mut named = (self.main.iter().chain(&self.live))
            .chain(self.rules().flat_map(|rule| &rule.sum))
            .chain(params.flat_map(|param| &param.present));
        if let Some(unknown) = named.find(|name| !names.iter().any(|rule| can_give(rule, name))) {
            return Err(near(unknown, format!("no rule gives a reading called “{unknown}”")));
        }
        self.command.iter().try_for_each(|command| {
            command
                .check(&self.command)
                .map_err(|message| near(&command.id, format!("command “{}” {message}", command.id)))
        })
    }
}

/// Whether a rule's name, which may have gaps, can turn into `name`.
fn can_give(rule: &str, name: &str) -> bool {
    rule.split_once('{').map_or(rule == name, |(start, _)| name.starts_with(start))
}

/// serde names Rust's types, which a profile's author need not know.
fn in_plain_words(message: &str) -> Option<String> {
    let (found, expected) = message.rsplit_once(", expected ")?;
    let range = match expected {
        "u8" => Some("0 to 255"),
        "u16" => Some("0 to 65535"),
        "i16" => Some("-32768 to 32767"),
        "u32" => Some("0 to 4294967295"),
        "u64" | "usize" => Some("0 or more"),
        _ => None,
    };
    if found.starts_with("invalid value: integer") {
        return Some(format!("this number is out of range ({})", range?));
    }
    let found = match found.strip_prefix("invalid type: ")?.split(' ').next()? {
        "floating" => "a number with a fraction",
        "integer" => "a number",
        "string" => "a text",
        "boolean" => "true or false",
        "sequence" => "a list",
        "map" => "a table",
        _ => return None,
    };
    let expected = match expected {
        _ if range.is_some() => "a whole number",
        "a string" => "a text in quotes",
        "a boolean" => "true or false",
        "a sequence" => "a list in [ ]",
        _ if expected == "a map" || expected.starts_with("struct ") => "a table in { }",
        other => other,
    };
    Some(format!("expected {expected}, but found {found}"))
}
