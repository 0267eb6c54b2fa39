//! Gathers a frame's readings, one rule at a time.

use super::{
    alarms, formatting, measurand,
    raw_value::{RawValue, bit_field},
    rule::{Dependency, Rule},
    unavailable::Unavailable,
};
use crate::{
    Decimal, Value,
    reading::{Prominence, Reading, Role},
};

/// What earlier frames of the same device said.
#[derive(Clone, Copy, Default)]
pub(crate) struct DeviceHistory<'a> {
    /// The records of the last selection for readout.
    pub selection: &'a [u8],
    /// The numbers of the readings that others depend on, by name.
    pub known: &'a [(String, Decimal)],
}

/// The readings of a frame so far, and what its rules need to add more.
pub(super) struct Collector<'a> {
    pub readings: Vec<Reading>,
    pub context: DeviceHistory<'a>,
    /// The profile's "not available" values.
    pub unavailable: &'a [Unavailable],
}

impl Collector<'_> {
    /// The number of the latest reading called `name`, in this frame or else in an earlier one.
    pub fn number_of(&self, name: &str) -> Option<Decimal> {
        if let Some(reading) = self.readings.iter().rfind(|reading| reading.name == name) {
            return reading.number;
        }
        self.context.known.iter().find(|(known, _)| known == name).map(|(_, number)| *number)
    }

    /// Adds the reading that `rule` makes of `raw`, then those of the rule's fields.
    pub fn add(&mut self, rule: &Rule, name: String, raw: &RawValue) {
        let raw = self.narrowed(rule, raw);
        let whole = whole_number_in(&raw);
        let label = whole.and_then(|whole| rule.labels.get(whole)).or(rule.text.as_deref());
        let value = match label {
            // A label may itself be a number, as a baud rate is.
            Some(label) => label.parse().map_or_else(|_| Value::Text(label.into()), Value::Number),
            None if matches!(raw.value, Value::Invalid(_)) => raw.value.clone(),
            None => formatting::formatted(rule, &raw, whole, &self.readings),
        };
        let unit = if value.number().is_some() { rule.unit.as_deref().unwrap_or(raw.unit) } else { "" };
        let alarms = rule.alarm.map(|is_alarm| match whole {
            Some(whole) if is_alarm => alarms::raised(rule, whole, &raw),
            _ => Vec::new(),
        });

        let measurand = measurand::of(rule, &raw);
        let mut reading = Reading {
            name,
            quantity: measurand.quantity,
            phase: measurand.phase,
            direction: measurand.direction,
            value,
            unit: unit.into(),
            note: rule.note.clone(),
            prominence: Prominence::Plain,
            alarms,
            place: raw.place,
            span: raw.span,
            number: raw.value.number().and_then(|number| formatting::scaled(rule, number)),
            identifies: raw.identifies,
            is_of_due_date: rule.due,
            role: Role::Undecided,
        };
        self.apply_dependencies(rule, &mut reading);
        if rule.unconfirmed {
            reading.add_note("unconfirmed: only one source gives it");
        }
        if !rule.hidden || reading.alarms.is_some() {
            self.readings.push(reading);
        }

        // A label speaks for the whole value, so its bits then mean nothing apart.
        if label.is_none() {
            for field in &rule.fields {
                self.add(field, field.name.clone(), &raw);
            }
        }
    }

    /// `raw` cut down to the rule's bits, or made invalid if it is a marker for "not available".
    fn narrowed<'a>(&self, rule: &Rule, raw: &RawValue<'a>) -> RawValue<'a> {
        let mut raw = raw.clone();
        raw.identifies |= rule.identifies;

        // Only the whole value can be a marker, so its fields get no pattern.
        let markers = rule.unavailable.as_deref().unwrap_or(self.unavailable);
        if let Some(pattern) = raw.pattern.take()
            && markers.iter().any(|marker| marker.matches(pattern.bits, raw.bytes.len(), pattern.is_signed))
        {
            raw.value = Value::Invalid("not available".into());
        }

        if let Some(range) = rule.bits
            && let Some(whole) = whole_number_in(&raw)
        {
            raw.value = Value::Number(bit_field(whole, range).into());
        }
        raw
    }

    fn apply_dependencies(&self, rule: &Rule, reading: &mut Reading) {
        if let Some(dependency) = &rule.unit_by
            && let Some(unit) = self.product(dependency).and_then(|product| dependency.case(product))
        {
            reading.unit = unit.into();
            reading.quantity = rule.measures.or(measurand::quantity_of_unit(unit)).or(reading.quantity);
        }
        if let Some(dependency) = &rule.scale_by {
            self.apply_scale(dependency, reading);
        }
        if let Some(dependency) = &rule.valid_if {
            self.apply_validity(dependency, reading);
        }
    }

    fn apply_scale(&self, dependency: &Dependency, reading: &mut Reading) {
        let Some(steps) = reading.value.number() else { return };
        match self.product(dependency).and_then(|product| dependency.step(product)?.parse().ok()) {
            Some(scale) => reading.value = Value::Number(steps.shifted(scale)),
            None => {
                let names = dependency.on.join(" × ");
                invalidate(
                    reading,
                    format!("{steps} steps of a size that depends on {names}; read those first"),
                );
            }
        }
    }

    fn apply_validity(&self, dependency: &Dependency, reading: &mut Reading) {
        let names = dependency.on.join(" and ");
        let Some(product) = self.product(dependency) else {
            reading.add_note(&format!("valid only if {names} says so, which was not read"));
            return;
        };
        match dependency.case(product) {
            Some(note) => reading.note = note.into(),
            None => invalidate(reading, format!("no valid value (see {names})")),
        }
    }

    fn product(&self, dependency: &Dependency) -> Option<Decimal> {
        dependency.product(&|name| self.number_of(name))
    }
}

fn whole_number_in(raw: &RawValue) -> Option<i128> {
    raw.value.number()?.in_steps_of(0)
}

fn invalidate(reading: &mut Reading, why: String) {
    reading.value = Value::Invalid(why);
    reading.unit.clear();
}
