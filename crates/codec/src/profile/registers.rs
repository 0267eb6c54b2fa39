//! A profile's readings of Modbus registers.

use super::{
    collector::Collector,
    definition::Profile,
    present::Found,
    rule::{Access, Format, Rule},
};
use crate::{
    Direction, Span, Value,
    modbus::{Adu, ValueType, pdu::Slot},
};

impl Profile {
    /// Whether this register is a part of an ID, a serial number or a password.
    pub(crate) fn identifies_at(&self, table: crate::modbus::Table, address: u16) -> bool {
        self.register.iter().filter(|rule| rule.identifies && rule.table == table).any(|rule| {
            rule.address.and_then(|first| address.checked_sub(first)).is_some_and(|at| at < rule.length())
        })
    }

    /// The names of the registers that a read asks for.
    pub(crate) fn register_names(&self, adu: &Adu) -> Vec<&str> {
        let Some((first, quantity)) = adu.range() else { return Vec::new() };
        let end = u32::from(first) + u32::from(quantity);
        let is_asked = |rule: &&Rule| {
            self.reads(rule, adu.table())
                && rule.address.is_some_and(|address| {
                    address >= first && u32::from(address) + u32::from(rule.length()) <= end
                })
        };
        self.register.iter().filter(is_asked).map(|rule| rule.name.as_str()).collect()
    }

    pub(super) fn register_readings(&self, adu: &Adu, collector: &mut Collector) {
        let (Some(first), values) = (adu.first_address(), adu.values()) else { return };
        let at = |address: u16, length: u16| {
            let start = usize::from(address.checked_sub(first)?);
            values.get(start..start + usize::from(length))
        };
        let is_read_reply =
            adu.direction == Direction::Response && matches!(adu.function(), 0x01..=0x04 | 0x17);
        for rule in self.register.iter().filter(|rule| {
            self.reads(rule, adu.table()) && !(is_read_reply && rule.access == Access::WriteOnly)
        }) {
            let Some(registers) = rule.address.and_then(|address| at(address, rule.length())) else {
                continue;
            };
            let bytes: Vec<u8> = registers.iter().flat_map(|register| register.to_be_bytes()).collect();
            let mut value = rule.value_type.read(registers, rule.order).unwrap_or(Value::None);
            let mut is_scale_old = false;
            if let (Some(address), Some(number)) = (rule.scale_register, value.number()) {
                let sent = at(address, 1).and_then(<[u16]>::first).map(|&power| i128::from(power as i16));
                let earlier = || collector.known(self.scale_name(rule)?)?.in_steps_of(0);
                is_scale_old = sent.is_none();
                value = match sent.or_else(earlier) {
                    Some(power @ -10..=10) => Value::Number(number.shifted(power as i16)),
                    Some(_) => Value::Invalid("not available (its scale register holds no scale)".into()),
                    None => Value::Invalid(format!(
                        "{number} steps of a size that register {address} gives; read both together"
                    )),
                };
            }
            let skipped = usize::from(rule.address.unwrap_or(first) - first);
            let span = adu.span_of(Slot::Registers).map(|all| Span::at(all.start + 2 * skipped, bytes.len()));
            let span = span.or(adu.span_of(Slot::Bits)).unwrap_or_default();
            let found =
                Found { span, registers, pattern: pattern(rule, registers), ..Found::new(value, &bytes) };
            let index = collector.readings.len();
            collector.add(rule, rule.name.clone(), &found);
            if let Some(reading) =
                collector.readings.get_mut(index).filter(|reading| is_scale_old && reading.number.is_some())
            {
                reading.add_note("its scale is from an earlier reply");
            }
        }
    }

    /// The name of the register that holds `rule`'s scale, if it has a rule of its own.
    pub(super) fn scale_name(&self, rule: &Rule) -> Option<&str> {
        let address = Some(rule.scale_register?);
        let scale =
            self.register.iter().find(|other| other.table == rule.table && other.address == address)?;
        Some(&scale.name)
    }
}

/// The bits of a number, and whether it is a signed integer.
fn pattern(rule: &Rule, registers: &[u16]) -> Option<(u64, bool)> {
    let unsigned = match rule.value_type.registers() {
        _ if rule.format != Format::Number => return None,
        1 => ValueType::U16,
        2 => ValueType::U32,
        _ => ValueType::U64,
    };
    let bits = unsigned.read(registers, rule.order)?.number()?.mantissa();
    Some((bits as u64, matches!(rule.value_type, ValueType::I16 | ValueType::I32 | ValueType::I64)))
}
