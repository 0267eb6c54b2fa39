//! The kinds of code, and what the decoder says of each.

use crate::{
    Identity, Notation, Span, Value,
    mbus::{
        BAUD_RATES, Function,
        describe::{control_field, record_fields, step_of},
        link::control_name,
        medium_id,
        records::{
            RecordHead, Records, Style, data,
            vif::{EXTENSION_BIT, Nature},
            vife::{Chain, ChainLink},
            vife_names,
        },
        transport::codes::standard_ci_name,
    },
    modbus::{EXCEPTION_BIT, ExceptionCode, FunctionCode, exception_name},
};

/// The bytes before a code of each table of VIFs.
const VIF_PREFIXES: [&[u8]; 4] = [&[], &[0xFB], &[0xFD], &[0xFD, 0xFD]];
/// Leads to the second table of VIFEs.
const EXTENDED_VIFE: u8 = 0xFC;
/// The CI that sets the first of [`BAUD_RATES`].
const FIRST_BAUD_CI: u8 = 0xB8;

/// A kind of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CodeTable {
    /// How a record's data is coded.
    Dif,
    /// A record's storage number, tariff and subunit.
    Dife,
    /// A record's quantity, unit and scale.
    Vif,
    /// What narrows or changes a VIF.
    Vife,
    /// What follows the link layer.
    Ci,
    /// What an M-Bus frame asks for or answers.
    Control,
    /// What a meter measures.
    Medium,
    /// What a Modbus request asks for.
    Function,
    /// Why a Modbus device refuses.
    Exception,
}

impl CodeTable {
    /// In the order in which they are listed.
    pub const ALL: [Self; 9] = [
        Self::Dif,
        Self::Vif,
        Self::Ci,
        Self::Control,
        Self::Medium,
        Self::Function,
        Self::Exception,
        Self::Dife,
        Self::Vife,
    ];

    /// For people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dif => "DIF",
            Self::Dife => "DIFE",
            Self::Vif => "VIF",
            Self::Vife => "VIFE",
            Self::Ci => "CI field",
            Self::Control => "C field",
            Self::Medium => "Medium",
            Self::Function => "Modbus function",
            Self::Exception => "Modbus exception",
        }
    }

    /// Whether manuals also write its codes in decimal, as in "function 16".
    pub(super) fn is_also_decimal(self) -> bool {
        matches!(self, Self::Medium | Self::Function | Self::Exception)
    }

    /// Every code that it may have. One that differs only by its extension or exception bit is left out.
    pub(super) fn code_space(self) -> Vec<Vec<u8>> {
        let (prefixes, last): (&[&[u8]], u8) = match self {
            Self::Vif => (&VIF_PREFIXES, !EXTENSION_BIT),
            Self::Vife => (&[&[], &[EXTENDED_VIFE]], !EXTENSION_BIT),
            Self::Dif | Self::Dife => (&[&[]], !EXTENSION_BIT),
            Self::Function => (&[&[]], !EXCEPTION_BIT),
            Self::Ci | Self::Control | Self::Medium | Self::Exception => (&[&[]], u8::MAX),
        };
        prefixes.iter().flat_map(|&prefix| (0..=last).map(move |code| [prefix, &[code]].concat())).collect()
    }

    /// None where the decoder does not know `code`.
    pub(super) fn meaning(self, code: &[u8]) -> Option<String> {
        let meaning = match (self, code) {
            (Self::Vif, _) => vif(code),
            (Self::Vife, _) => vife(code),
            (Self::Dif, &[code]) => dif(code),
            (Self::Dife, &[code]) => dife(code),
            (Self::Ci, &[code]) => ci(code),
            (Self::Control, &[code]) => control(code),
            (Self::Medium, &[code]) => medium(code),
            (Self::Function, &[code]) => function(code),
            (Self::Exception, &[code]) => exception(code),
            _ => None,
        }?;
        Some(match *code {
            [number] if number > 9 && self.is_also_decimal() => format!("{meaning} (decimal {number})"),
            _ => meaning,
        })
    }
}

/// Adds that an `extension` follows, if `code` says so.
fn with_extension(meaning: String, code: u8, extension: &str) -> String {
    if code & EXTENSION_BIT == 0 { meaning } else { format!("{meaning}; a {extension} follows") }
}

fn dif(code: u8) -> Option<String> {
    let Some(head) = RecordHead::parse(&[code & !EXTENSION_BIT, 0]) else { return special_dif(code) };
    let function = Function::from_dif(code).name();
    let coding = data::coding_name(code);
    let storage = if code & EXTENSION_BIT == 0 { "storage" } else { "storage bit" };
    Some(with_extension(format!("{coding}, {function}, {storage} {}", head.record.storage), code, "DIFE"))
}

/// A DIF that begins no record.
fn special_dif(code: u8) -> Option<String> {
    let records = Records::parse(&[code], Span::at(0, 1), Style::default());
    if !records.is_whole() {
        return None;
    }
    let field = record_fields(&records, &[code], None, Notation::PLAIN).pop()?;
    let detail = field.children.first().unwrap_or(&field);
    Some(format!("{}: {}", field.name, detail.value))
}

fn dife(code: u8) -> Option<String> {
    let record = RecordHead::parse(&[EXTENSION_BIT, code & !EXTENSION_BIT, 0])?.record;
    let meaning = format!(
        "tariff {}, subunit {}, storage {} plus the DIF's storage bit, if it is the first DIFE",
        record.tariff, record.subunit, record.storage
    );
    Some(with_extension(meaning, code, "DIFE"))
}

fn vif(code: &[u8]) -> Option<String> {
    let (&last, prefix) = code.split_last()?;
    if !VIF_PREFIXES.contains(&prefix) {
        return None;
    }
    let mut chain = Chain::default();
    for &byte in code {
        chain.push(byte);
    }
    let link = chain.links().last()?;
    let mut meaning = chain.describe(link, Notation::PLAIN);
    let ChainLink::Vif(info) = link else { return Some(meaning) };
    if info.quantity == crate::Quantity::Unknown {
        return None;
    }

    // People look for "kWh", and the standard counts in Wh.
    let step = step_of(info);
    let (number, unit) = Value::Number(step).friendly(info.unit);
    if info.nature == Nature::Measure && unit != info.unit {
        meaning += &format!(" ({number} {unit})");
    }
    Some(with_extension(meaning, last, "VIFE"))
}

fn vife(code: &[u8]) -> Option<String> {
    let (&last, prefix) = code.split_last()?;
    let plain = last & !EXTENSION_BIT;
    let meaning = match prefix {
        [] => match (vife_names::combinable(plain, false), vife_names::combinable(plain, true)) {
            (Some(in_reply), Some(in_command)) if in_reply != in_command => {
                format!("in a reply: {in_reply}; in a command: {in_command}")
            }
            (None, Some(in_command)) => format!("in a command: {in_command}"),
            (in_reply, _) => in_reply?,
        },
        [EXTENDED_VIFE] => vife_names::extended(plain)?.into(),
        _ => return None,
    };
    Some(with_extension(meaning, last, "VIFE"))
}

fn ci(code: u8) -> Option<String> {
    let name = standard_ci_name(code)?;
    let rate = code.checked_sub(FIRST_BAUD_CI).and_then(|index| BAUD_RATES.get(usize::from(index)));
    Some(rate.map_or_else(|| name.into(), |rate| format!("{name}: {rate}")))
}

fn control(code: u8) -> Option<String> {
    control_name(code)?;
    let field = control_field(code, 0);
    // The first of its bits says who sends it, and the last ones are its function.
    let flags = field.bits.iter().skip(1).take(2).map(|bits| format!("{}: {}", bits.name, bits.value));
    Some([field.value.clone()].into_iter().chain(flags).collect::<Vec<_>>().join("; "))
}

fn medium(code: u8) -> Option<String> {
    medium_id(code)?;
    Some(Identity { medium: code, ..Identity::ANY }.medium_text())
}

fn function(code: u8) -> Option<String> {
    let name = FunctionCode::from(code & !EXCEPTION_BIT).name()?;
    Some(if code & EXCEPTION_BIT == 0 { name.into() } else { format!("exception reply to {name}") })
}

fn exception(code: u8) -> Option<String> {
    let is_standard = !matches!(ExceptionCode::from(code), ExceptionCode::Other(_));
    is_standard.then(|| exception_name(code).into())
}
