//! Builds a record from a quantity's name and a value.

use super::{
    data::{self, Coding},
    date_draft,
    record::Function,
    vif::{self, Nature, ValueInfo},
    vife::Chain,
};
use crate::{Decimal, hex};

/// A record to be encoded.
#[derive(Clone, Debug, Default)]
pub(crate) struct RecordDraft {
    /// One of [`quantities`], or a VIF with its VIFEs in hex.
    pub quantity: String,
    /// In the base unit.
    pub value: String,
    /// The low nibble of the DIF.
    pub coding: u8,
    pub function: Function,
    pub storage: u64,
    pub tariff: u32,
    pub subunit: u32,
    /// For a date: summer time, the weekday and their like, in their places. Empty for the usual ones.
    pub date_bits: Vec<u8>,
}

/// The part of a [`RecordDraft`] that cannot be encoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DraftPart {
    Quantity,
    Value,
    Storage,
    DateBits,
}

/// Every code of the three tables.
fn table() -> impl Iterator<Item = (Vec<u8>, ValueInfo)> {
    let primary = (0..vif::TABLE_FB).map(|code| (vec![code], vif::primary(code)));
    let fd = (0..0x7D).map(|code| (vec![0xFD, code], vif::table_fd(code)));
    let fb = (0..0x80).map(|code| (vec![0xFB, code], vif::table_fb(code)));
    primary.chain(fd).chain(fb).filter(|(_, info)| info.nature != Nature::Reserved)
}

/// How profiles and commands call a quantity in one unit, such as "Energy (Wh)". It never changes.
pub(crate) fn label(info: ValueInfo) -> String {
    if info.unit.is_empty() {
        info.quantity.id().into()
    } else {
        format!("{} ({})", info.quantity.id(), info.unit)
    }
}

pub(crate) fn is_quantity(text: &str) -> bool {
    table().any(|(_, info)| text.starts_with(info.quantity.id()) && label(info) == text)
}

/// The names that a draft's quantity may have, such as "Energy (Wh)".
pub(crate) fn quantities() -> Vec<String> {
    let mut labels = Vec::new();
    for label in table().map(|(_, info)| label(info)) {
        if !labels.contains(&label) {
            labels.push(label);
        }
    }
    labels
}

/// Each VIF chain that gives the quantity `wanted`.
fn chains(wanted: &str) -> Result<Vec<(Vec<u8>, ValueInfo)>, String> {
    let wanted = wanted.trim();
    let named: Vec<_> = table().filter(|(_, info)| label(*info).eq_ignore_ascii_case(wanted)).collect();
    Ok(if named.is_empty() { vec![explicit_chain(wanted)?] } else { named })
}

/// A VIF chain of a draft's quantity; empty if that is no quantity.
pub(crate) fn codes_of(quantity: &str) -> Vec<u8> {
    chains(quantity).into_iter().flatten().next().map(|(codes, _)| codes).unwrap_or_default()
}

/// Whether a draft's value is read as a number, and not as a text or a date.
pub(crate) fn takes_number(quantity: &str, coding: u8) -> bool {
    let (_, length) = data::of_dif(coding);
    let is_no_date =
        chains(quantity).is_ok_and(|chains| chains.iter().all(|(_, info)| info.nature != Nature::Date));
    coding != data::VARIABLE_LENGTH && length > 0 && is_no_date
}

impl RecordDraft {
    pub fn encode(&self) -> Result<Vec<u8>, (DraftPart, String)> {
        let mut choices = chains(&self.quantity).map_err(|why| (DraftPart::Quantity, why))?;
        // The step that the value is written in comes first, so 22.50 keeps its two decimals.
        let written = self.value.parse::<Decimal>().map_or(0, Decimal::exponent);
        choices.sort_by_key(|(_, info)| (info.factor, (info.exponent - written).abs()));
        let dib = self.dib().map_err(|why| (DraftPart::Storage, why))?;
        if choices.iter().any(|(_, info)| info.nature == Nature::Date) {
            self.check_date_bits().map_err(|why| (DraftPart::DateBits, why))?;
        }
        let mut first_failure = None;
        for (chain, info) in choices {
            match self.data(info) {
                Ok(data) => return Ok([dib, chain, data].concat()),
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        Err((DraftPart::Value, first_failure.unwrap_or_default()))
    }

    fn check_date_bits(&self) -> Result<(), String> {
        let (_, length) = data::of_dif(self.coding);
        if self.date_bits.is_empty() || self.date_bits.len() == length {
            return Ok(());
        }
        Err(format!("This coding has {length} bytes. Give as many for the date's other bits, or none."))
    }

    /// The DIF with its DIFEs.
    fn dib(&self) -> Result<Vec<u8>, String> {
        let mut dib = vec![self.coding & 15 | (self.function as u8) << 4 | (self.storage as u8 & 1) << 6];
        let mut storage = self.storage >> 1;
        let mut tariff = self.tariff;
        let mut subunit = self.subunit;
        while storage != 0 || tariff != 0 || subunit != 0 {
            if let Some(last) = dib.last_mut() {
                *last |= vif::EXTENSION_BIT;
            }
            dib.push(storage as u8 & 15 | (tariff as u8 & 3) << 4 | (subunit as u8 & 1) << 6);
            storage >>= 4;
            tariff >>= 2;
            subunit >>= 1;
        }
        if dib.len() > 11 {
            Err("The storage number, tariff or subunit does not fit into 10 DIFEs.".into())
        } else {
            Ok(dib)
        }
    }

    fn data(&self, info: ValueInfo) -> Result<Vec<u8>, String> {
        let value = self.value.as_str();
        if self.coding == data::VARIABLE_LENGTH {
            let text: Option<Vec<u8>> =
                value.chars().rev().map(|character| u8::try_from(character).ok()).collect();
            let text =
                text.filter(|text| text.len() < 0xC0).ok_or("Text is at most 191 Latin-1 characters.")?;
            return Ok([vec![text.len() as u8], text].concat());
        }
        let (coding, length) = data::of_dif(self.coding);
        if length == 0 {
            return Ok(Vec::new());
        }
        if value.is_empty() {
            return Err("Give a value.".into());
        }
        if info.nature == Nature::Date {
            return date_draft::encode(value, coding, length, &self.date_bits);
        }
        let number: Decimal = value.parse()?;
        let factor = i128::from(info.factor);
        let steps = number.in_steps_of(info.exponent).filter(|steps| steps % factor == 0);
        let steps = steps.map(|steps| steps / factor);
        let data = match coding {
            Coding::Float if factor == 1 => float(number.shifted(-info.exponent)),
            Coding::Float => None,
            Coding::Bcd => steps.and_then(|steps| bcd(steps, length)),
            _ => steps.and_then(|steps| integer(steps, length, info.nature)),
        };
        data.ok_or_else(|| {
            let coding = data::coding_name(self.coding);
            format!(
                "{value} does not fit {} exactly as {coding}. Take a wider coding or fewer digits.",
                label(info)
            )
        })
    }
}

fn explicit_chain(text: &str) -> Result<(Vec<u8>, ValueInfo), String> {
    let codes = hex::parse(text).unwrap_or_default();
    let mut chain = Chain::default();
    let is_chain = codes
        .split_last()
        .is_some_and(|(last, before)| *last < 0x80 && before.iter().all(|code| *code >= 0x80));
    if is_chain
        && codes.first().is_some_and(|vif| vif & 0x7F != vif::PLAIN_TEXT)
        && codes.iter().all(|&code| chain.push(code))
    {
        return Ok((codes, chain.meaning().info));
    }
    Err(format!(
        "“{text}” is not a quantity. Pick one such as Energy (Wh), or give a VIF with its VIFEs in hex."
    ))
}

fn float(number: Decimal) -> Option<Vec<u8>> {
    let float = number.approximate() as f32;
    (Decimal::from_float(float)? == number).then(|| float.to_le_bytes().to_vec())
}

fn integer(number: i128, length: usize, nature: Nature) -> Option<Vec<u8>> {
    let half = 1_i128 << (length * 8 - 1);
    let range = if nature.is_signed() { -half..half } else { 0..2 * half };
    range.contains(&number).then(|| number.to_le_bytes().into_iter().take(length).collect())
}

fn bcd(number: i128, length: usize) -> Option<Vec<u8>> {
    let sign = if number < 0 { "F" } else { "" };
    let digits = format!("{sign}{:01$}", number.unsigned_abs(), length * 2 - sign.len());
    hex::pairs(digits.as_bytes())
        .filter(|bytes| bytes.len() == length)
        .map(|bytes| bytes.into_iter().rev().collect())
}
