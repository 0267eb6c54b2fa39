//! Applies a profile's rules to a frame.

use super::{Access, Profile, Reading, Rule, direction, rule::Format};
use crate::{
    DateTime, Decimal, Direction, Frame, Identity, Record, Value, hex,
    mbus::{Function, application::Content, encode::label, vife::Chain},
    modbus::Adu,
};

/// What earlier frames of the same device said.
#[derive(Clone, Copy, Default)]
pub(crate) struct Context<'a> {
    /// The records of the last selection for readout.
    pub selection: &'a [u8],
    pub known: &'a [(String, Decimal)],
}

/// A value as it was found, before its rule.
#[derive(Clone)]
struct Found<'a> {
    value: Value,
    unit: &'a str,
    /// In wire order.
    bytes: &'a [u8],
    registers: &'a [u16],
}

struct Collector<'a> {
    readings: Vec<Reading>,
    context: Context<'a>,
}

impl Profile {
    pub(crate) fn readings(&self, frame: &Frame, context: Context) -> Vec<Reading> {
        let mut collector = Collector { readings: Vec::new(), context };
        if let Some(adu) = frame.modbus() {
            self.register_readings(adu, &mut collector);
        } else if frame.direction() != Some(Direction::Request) {
            self.record_readings(frame, &mut collector);
            let alarm = frame
                .application()
                .and_then(|inner| if let Content::Alarm(flags) = inner.content { flags } else { None });
            if let Some(status) = alarm.or(frame.header().map(|header| header.status)) {
                let found = Found {
                    value: Value::Number(i128::from(status).into()),
                    unit: "",
                    bytes: &[status],
                    registers: &[],
                };
                self.status.iter().for_each(|rule| collector.add(rule, rule.name.clone(), &found));
            }
        }
        collector.readings
    }

    /// Whether a later reading needs the one called `name`.
    pub(crate) fn depends_on(&self, name: &str) -> bool {
        name == direction::PARAMETER_SET
            || self
                .record
                .iter()
                .chain(&self.register)
                .flat_map(Rule::dependencies)
                .any(|needed| needed == name)
    }

    /// The names of the registers that a read asks for.
    pub(crate) fn register_names(&self, adu: &Adu) -> Vec<&str> {
        let Some((first, quantity)) = adu.range() else { return Vec::new() };
        let end = u32::from(first) + u32::from(quantity);
        let is_asked = |rule: &&Rule| {
            Some(rule.table) == adu.table()
                && rule.address.is_some_and(|address| {
                    address >= first && u32::from(address) + u32::from(rule.length()) <= end
                })
        };
        self.register.iter().filter(is_asked).map(|rule| rule.name.as_str()).collect()
    }

    fn register_readings(&self, adu: &Adu, collector: &mut Collector) {
        let (Some(first), values) = (adu.first_address(), adu.values()) else { return };
        let is_read_reply =
            adu.direction == Direction::Response && matches!(adu.function(), 0x01..=0x04 | 0x17);
        for rule in self.register.iter().filter(|rule| {
            Some(rule.table) == adu.table() && !(is_read_reply && rule.access == Access::WriteOnly)
        }) {
            let start = rule.address.and_then(|address| address.checked_sub(first)).map(usize::from);
            let Some(registers) =
                start.and_then(|start| values.get(start..start + usize::from(rule.length())))
            else {
                continue;
            };
            let bytes: Vec<u8> = registers.iter().flat_map(|register| register.to_be_bytes()).collect();
            let value = rule.value_type.read(registers, rule.order).unwrap_or(Value::None);
            collector.add(rule, rule.name.clone(), &Found { value, unit: "", bytes: &bytes, registers });
        }
    }

    fn record_readings(&self, frame: &Frame, collector: &mut Collector) {
        let (records, message) = (frame.records(), frame.message());
        // A selection brings one record; a reply with more is the standard one.
        let selection = if records.len() == 1 { collector.context.selection } else { &[] };
        for (index, record) in records.iter().enumerate() {
            for rule in &self.record {
                let Some(phase) = self.matches(rule, record, selection) else { continue };
                let mut name =
                    rule.name.replace("{phase}", phase).replace("{tariff}", &record.tariff.to_string());
                if name.contains("{direction}") {
                    name = name.replace(
                        "{direction}",
                        direction::of(records, message, index, collector.known(direction::PARAMETER_SET)),
                    );
                }
                collector.add(rule, name, &found_in(rule, record, message));
                if rule.text.is_none() {
                    break;
                }
            }
        }
    }

    /// The name of the record's phase, if `rule` is about this record.
    fn matches(&self, rule: &Rule, record: &Record, selection: &[u8]) -> Option<&str> {
        if rule.after.as_ref().is_some_and(|after| after.0 != selection) {
            return None;
        }
        if rule.quantity.is_none() && rule.vif.is_none() {
            return Some("");
        }
        let tariff_fits =
            if rule.name.contains("{tariff}") { record.tariff > 0 } else { record.tariff == rule.tariff };
        let function = if rule.during_error { Function::Error } else { Function::Instantaneous };
        if !tariff_fits
            || record.storage != u64::from(rule.storage)
            || record.subunit != rule.subunit
            || record.function != function
        {
            return None;
        }
        let fits_without = |suffix: &[u8]| {
            let Some((last, before)) = record.chain.codes().strip_suffix(suffix).and_then(<[u8]>::split_last)
            else {
                return false;
            };
            let mut chain = Chain::default();
            before.iter().copied().chain([last & 0x7F]).for_each(|code| _ = chain.push(code));
            rule.vif.as_ref().is_none_or(|vif| vif.0 == chain.codes())
                && rule.quantity.as_ref().is_none_or(|name| {
                    chain.qualifiers().is_empty() && *name == label(chain.meaning().quantity)
                })
        };
        if !rule.name.contains("{phase}") {
            return fits_without(&[]).then_some("");
        }
        self.phases
            .0
            .iter()
            .find(|(suffix, _)| fits_without(&hex::parse(suffix).unwrap_or_default()))
            .map(|(_, phase)| phase.as_str())
    }
}

fn found_in<'a>(rule: &Rule, record: &'a Record, message: &'a [u8]) -> Found<'a> {
    let bytes = record.data.of(message);
    let wraps = |raw: &Decimal| {
        rule.unsigned && raw.mantissa() < 0 && record.coding == crate::mbus::data::Coding::Integer
    };
    let value = match record.raw {
        Some(raw) if wraps(&raw) => {
            Value::Number(Decimal::new(raw.mantissa() + (1 << (8 * bytes.len())), record.quantity.exponent))
        }
        Some(raw) if rule.scale_by.is_some() => Value::Number(raw),
        _ => record.value.clone(),
    };
    Found { value, unit: record.unit(), bytes, registers: &[] }
}

impl Collector<'_> {
    fn known(&self, name: &str) -> Option<Decimal> {
        let earlier =
            || self.context.known.iter().find(|(known, _)| known == name).map(|(_, number)| *number);
        self.readings
            .iter()
            .rfind(|reading| reading.name == name)
            .map_or_else(earlier, |reading| reading.number)
    }

    fn add(&mut self, rule: &Rule, name: String, found: &Found) {
        let mut whole = found.value.number().and_then(|number| number.in_steps_of(0));
        let mut found = found.clone();
        if let (Some([low, high]), Some(bits)) = (rule.bits, whole) {
            whole = Some(bits >> low & ((2 << (high - low)) - 1));
            found.value = whole.map_or(Value::None, |bits| Value::Number(bits.into()));
        }
        let number = found.value.number().map(|number| number.shifted(rule.scale));
        let label = whole.and_then(|whole| rule.labels.get(whole)).or(rule.text.as_deref());
        let value = match label {
            Some(label) => Value::Text(label.into()),
            None => present(rule, &found, whole),
        };
        let is_quantity =
            value.number().is_some() || label.is_some_and(|label| label.parse::<Decimal>().is_ok());
        let unit = if is_quantity { rule.unit.as_deref().unwrap_or(found.unit) } else { "" };
        let value = label.and_then(|label| label.parse().ok()).map_or(value, Value::Number);
        let mut reading = Reading {
            name,
            value,
            unit: unit.into(),
            note: rule.note.clone(),
            number,
            identifies: rule.identifies,
        };
        self.apply_dependencies(rule, &mut reading);
        self.readings.push(reading);
        if label.is_none() {
            rule.fields.iter().for_each(|field| self.add(field, field.name.clone(), &found));
        }
    }

    fn apply_dependencies(&self, rule: &Rule, reading: &mut Reading) {
        let known = |name: &str| self.known(name);
        if let Some(by) = &rule.unit_by
            && let Some(unit) = by.product(&known).and_then(|product| by.case(product))
        {
            reading.unit = unit.into();
        }
        if let (Some(by), Some(raw)) = (&rule.scale_by, reading.value.number()) {
            match by.product(&known).and_then(|product| by.step(product)?.parse().ok()) {
                Some(scale) => reading.value = Value::Number(raw.shifted(scale)),
                None => {
                    let why = format!(
                        "{raw} steps of a size that depends on {}; read those first",
                        by.on.join(" × ")
                    );
                    (reading.value, reading.unit) = (Value::Invalid(why), String::new());
                }
            }
        }
        let Some(condition) = &rule.valid_if else { return };
        let names = condition.on.join(" and ");
        match condition.product(&known).map(|product| condition.case(product)) {
            Some(Some(note)) => reading.note = note.into(),
            Some(None) => {
                (reading.value, reading.unit) =
                    (Value::Invalid(format!("no valid value (see {names})")), String::new())
            }
            None => reading.note = format!("valid only if {names} says so, which was not read"),
        }
    }
}

fn present(rule: &Rule, found: &Found, whole: Option<i128>) -> Value {
    let characters =
        |registers: &[u16]| crate::words::printable(registers.iter().map(|&register| register as u8));
    match (rule.format, whole, found.registers) {
        (Format::Bytes, ..) => Value::Text(hex::spaced(found.bytes)),
        (Format::Hex, Some(whole @ 0..), _) => Value::Text(format!("{whole:00$X}", found.bytes.len() * 2)),
        (Format::Id, Some(id), _) => Value::Text(format!("{id:08}")),
        (Format::Manufacturer, Some(code), _) => {
            Value::Text(Identity { manufacturer: code as u16, ..Identity::ANY }.manufacturer_text())
        }
        (Format::Time, Some(seconds), _) => Value::DateTime(DateTime::from_unix(seconds as u32)),
        (Format::Version, _, [major, minor]) => Value::Text(format!("{major}.{minor}")),
        (Format::Characters, _, registers) => Value::Text(characters(registers).trim().into()),
        (Format::Text, _, registers) => {
            Value::Text(rule.order.text(registers).trim_matches([' ', '·']).into())
        }
        (Format::Digits, _, registers) => {
            let (whole, fraction) = registers.split_at_checked(8).unwrap_or((registers, &[]));
            let text = format!("{}.{}", characters(whole).trim_start(), characters(fraction).trim_end());
            let number = text.parse().ok().filter(|_| text.bytes().all(|c| c.is_ascii_digit() || c == b'.'));
            number.map_or_else(|| Value::Invalid(format!("not a number (“{text}”)")), Value::Number)
        }
        (Format::Tenths, _, &[high, low, tenth @ 0..=9]) => Value::Number(Decimal::new(
            (i128::from(high) << 16 | i128::from(low)) * 10 + i128::from(tenth),
            -1,
        )),
        (Format::Tenths, ..) => Value::Invalid("not a number (the fraction is no single digit)".into()),
        (_, Some(bits), _) if !rule.flags.0.is_empty() => {
            Value::Text(flag_names(rule, bits, found.bytes.len() * 8))
        }
        (_, Some(code), _) if !rule.labels.0.is_empty() && rule.fields.is_empty() && !rule.or_number => {
            Value::Text(format!("unknown code {code}"))
        }
        _ => found
            .value
            .number()
            .map_or_else(|| found.value.clone(), |number| Value::Number(number.shifted(rule.scale))),
    }
}

fn flag_names(rule: &Rule, bits: i128, width: usize) -> String {
    let set = (0..width.min(64)).filter(|bit| bits >> bit & 1 == 1);
    let names: Vec<String> =
        set.map(|bit| rule.flags.get(bit).map_or_else(|| format!("bit {bit}"), Into::into)).collect();
    if names.is_empty() { "none".into() } else { names.join(", ") }
}
