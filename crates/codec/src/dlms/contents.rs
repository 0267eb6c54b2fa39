//! Names and scales the values of a notification.
//!
//! Makers nest their lists differently, but all keep the order code, value, scale. So the nesting is ignored.

use super::{
    data::{Datum, Notification, TaggedValue},
    maker_list::{self, MakerList, MeterVariant},
    obis::{self, Obis},
    tag,
};
use crate::{
    Decimal, Quantity, Span, Value,
    reading::{Place, Prominence, Reading, Role},
};

/// The first byte of an OBIS code, its medium, is below this. That of a text never is.
const MEDIA: u8 = 16;
/// No meter with a customer port measures 10 kV, so a voltage of this or more is in hundredths.
const LEAST_CENTIVOLTS: i128 = 10_000;

/// A value with the code before it and the scale after it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Register {
    /// As sent, or as the value's place in a known list implies.
    pub code: Option<Obis>,
    pub code_span: Span,
    pub item: TaggedValue,
    pub value: Value,
    pub scale: Option<Scale>,
}

/// A value's power of ten, and the COSEM code of its unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub power: i8,
    pub unit: u8,
    pub span: Span,
}

/// The values of one notification.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Contents {
    pub registers: Vec<Register>,
    pub list: Option<MakerList>,
    /// It is taken for Kaifa's list of one value, which does not name itself.
    pub is_list_assumed: bool,
    meter_type: String,
}

enum Token<'a> {
    Value(&'a TaggedValue),
    Scale(Scale),
}

/// Appends the values and scales in `item`, however deep they lie.
fn flatten<'a>(item: &'a TaggedValue, tokens: &mut Vec<Token<'a>>) {
    let Datum::Sequence(elements) = &item.datum else {
        tokens.push(Token::Value(item));
        return;
    };
    if let Some(scale) = as_scale(elements, item.span) {
        tokens.push(Token::Scale(scale));
    } else if !is_descriptor(elements) {
        for element in elements {
            flatten(element, tokens);
        }
    }
}

fn as_scale(elements: &[TaggedValue], span: Span) -> Option<Scale> {
    let [scaler, unit] = elements else { return None };
    let Datum::Integer(power) = scaler.datum else { return None };
    let Datum::Enum(unit) = unit.datum else { return None };
    (scaler.tag == tag::I8).then_some(Scale { power: power as i8, unit, span })
}

/// Class, code, attribute and index describe a value. The attribute must not be taken for that value.
fn is_descriptor(elements: &[TaggedValue]) -> bool {
    elements.iter().map(|element| element.tag).eq([tag::U16, tag::OCTET_STRING, tag::I8, tag::U16])
}

/// Six bytes that begin with a medium are an OBIS code.
fn as_code(item: &TaggedValue, bytes: &[u8]) -> Option<Obis> {
    let groups @ [medium, ..] = <[u8; 6]>::try_from(item.content.of(bytes)).ok()?;
    (item.datum == Datum::Bytes && medium < MEDIA).then_some(Obis(groups))
}

fn registers(body: &TaggedValue, bytes: &[u8]) -> Vec<Register> {
    let mut tokens = Vec::new();
    flatten(body, &mut tokens);

    let mut registers: Vec<Register> = Vec::new();
    let mut pending_code = None;
    for token in tokens {
        let code_before = pending_code.take();
        match token {
            Token::Value(item) if as_code(item, bytes).is_some() => pending_code = Some(item),
            Token::Value(item) => registers.push(Register {
                code: code_before.and_then(|code| as_code(code, bytes)),
                code_span: code_before.map(|code| code.span).unwrap_or_default(),
                item: item.clone(),
                value: item.value(bytes),
                scale: None,
            }),
            // A scale right after a code belongs to no value.
            Token::Scale(_) if code_before.is_some() => {}
            Token::Scale(scale) => {
                if let Some(last) = registers.last_mut() {
                    last.scale.get_or_insert(scale);
                }
            }
        }
    }
    registers
}

impl Register {
    fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn is(&self, code: Obis) -> bool {
        self.code.is_some_and(|own| own.usual() == code)
    }

    /// From its code to its scale, as far as it has them.
    fn span(&self) -> Span {
        let first = if self.code_span.is_empty() { self.item.span } else { self.code_span };
        let last = self.scale.map_or(self.item.span, |scale| scale.span);
        Span::new(first.start, last.end)
    }

    /// Whether it may tell one meter from another. A string that is not understood may do so too.
    pub fn identifies(&self) -> bool {
        let is_string = matches!(self.value, Value::Text(_) | Value::Bytes(_))
            && matches!(self.item.datum, Datum::Text | Datum::Bytes);
        let is_general = [Obis::LIST, Obis::METER_TYPE, Obis::CLOCK].into_iter().any(|code| self.is(code));
        self.code.is_some_and(Obis::identifies) || is_string && !is_general
    }
}

impl Contents {
    pub fn of(notification: &Notification, bytes: &[u8]) -> Self {
        let mut registers = registers(&notification.body, bytes);
        let is_list_assumed = is_kaifa_short_list(notification, &registers);
        let named = registers.iter().take(2).find_map(|register| MakerList::named(register.text()?));
        let list = named.or(is_list_assumed.then_some(MakerList::Kaifa));

        let is_bare = registers.iter().all(|register| register.code.is_none());
        if is_bare
            && list == Some(MakerList::Kaifa)
            && let Some(codes) = maker_list::kaifa_codes(registers.len())
        {
            for (register, code) in registers.iter_mut().zip(codes) {
                register.code = Some(code);
            }
        } else {
            imply_codes(&mut registers);
        }

        // A single-phase meter may fill the places of the other phases with nothing.
        registers.retain(|register| register.code.is_some() || register.item.datum != Datum::Nothing);
        let meter_type =
            registers.iter().find(|register| register.is(Obis::METER_TYPE)).and_then(Register::text);
        Self { meter_type: meter_type.unwrap_or_default().into(), registers, list, is_list_assumed }
    }

    /// The value with `code`, as sent.
    pub fn value(&self, code: Obis) -> Option<&Value> {
        self.registers.iter().find(|register| register.is(code)).map(|register| &register.value)
    }

    /// One reading for each register.
    pub fn readings(&self) -> Vec<Reading> {
        let mut readings: Vec<Reading> = self
            .registers
            .iter()
            .enumerate()
            .map(|(index, register)| self.reading(index, register))
            .collect();
        keep_one_main(&mut readings);
        readings
    }

    fn reading(&self, index: usize, register: &Register) -> Reading {
        let ScaledValue { value, unit, note } = match register.value.number() {
            Some(number) if register.identifies() => ScaledValue::plain(Value::Text(number.to_string())),
            Some(number) => self.scaled(number, register),
            None => ScaledValue::plain(register.value.clone()),
        };
        let prominence = match register.code {
            Some(code) if !unit.is_empty() => code.prominence(),
            _ => Prominence::Plain,
        };
        let measurand = register.code.map(Obis::measurand).unwrap_or_default();
        Reading {
            quantity: measurand.quantity.or_else(|| Quantity::of_unit(unit)),
            phase: measurand.phase,
            direction: measurand.direction,
            name: register.code.map_or_else(|| format!("Value {}", index + 1), Obis::name),
            number: value.number(),
            value,
            unit: unit.into(),
            note,
            prominence,
            alarms: None,
            place: Place::Other,
            span: register.span(),
            identifies: register.identifies(),
            is_of_due_date: false,
            role: Role::Undecided,
        }
    }

    fn variant(&self) -> MeterVariant<'_> {
        let voltage = |quantity| self.value(Obis::electric(quantity, obis::INSTANTANEOUS))?.number();
        let mut voltages = obis::VOLTAGES.into_iter().filter_map(voltage);
        let has_centivolts = voltages.any(|sent| sent.mantissa() >= LEAST_CENTIVOLTS);
        MeterVariant { meter_type: &self.meter_type, has_centivolts }
    }

    /// By the scale that the meter sends, or else by that of its list.
    fn scaled(&self, number: Decimal, register: &Register) -> ScaledValue {
        let shifted =
            |power: i16, unit, note| ScaledValue { value: Value::Number(number.shifted(power)), unit, note };
        if let Some(scale) = register.scale {
            let power = i16::from(scale.power);
            return match obis::unit(scale.unit) {
                Some(unit) => shifted(power + unit.power, unit.symbol, String::new()),
                None => shifted(power, "", format!("in unit {}, which is not known", scale.unit)),
            };
        }
        match self.list.and_then(|list| list.unit(register.code?, self.variant())) {
            Some(unit) => shifted(unit.power, unit.symbol, String::new()),
            None => shifted(0, "", "as sent: the meter gives no scale or unit".into()),
        }
    }
}

/// A register's value as a reading shows it.
struct ScaledValue {
    value: Value,
    unit: &'static str,
    note: String,
}

impl ScaledValue {
    fn plain(value: Value) -> Self {
        Self { value, unit: "", note: String::new() }
    }
}

/// That list has a time in its header, and one unsigned 32-bit number with no code or scale.
fn is_kaifa_short_list(notification: &Notification, registers: &[Register]) -> bool {
    let [Register { code: None, scale: None, item, .. }] = registers else { return false };
    let has_time = notification.time.len() > 1;
    has_time && item.tag == tag::U32
}

/// Of the candidates for the main reading, only the first of the best rank stays one.
fn keep_one_main(readings: &mut [Reading]) {
    let ranks = readings
        .iter()
        .enumerate()
        .filter_map(|(index, reading)| Some((index, reading.prominence.main_rank()?)));
    let Some((main, _)) = ranks.min_by_key(|&(_, rank)| rank) else { return };
    for (index, reading) in readings.iter_mut().enumerate() {
        if index != main && reading.prominence.main_rank().is_some() {
            reading.prominence = Prominence::Plain;
        }
    }
}

/// Among values with codes, a list may begin with its version or the time, and end with the meter number.
fn imply_codes(registers: &mut [Register]) {
    let has_codes = registers.iter().any(|register| register.code.is_some());
    let has_clock = registers.iter().any(|register| register.is(Obis::CLOCK));
    let has_number = registers.iter().any(|register| register.is(Obis::METER_NUMBER));

    if let [first @ Register { code: None, .. }, ..] = registers {
        first.code = match &first.value {
            Value::DateTime(_) if !has_clock => Some(Obis::CLOCK),
            Value::Text(text) if MakerList::named(text).is_some() => Some(Obis::LIST),
            _ => None,
        };
    }
    if has_codes
        && !has_number
        && let [_, .., last @ Register { code: None, value: Value::Text(_), .. }] = registers
    {
        last.code = Some(Obis::METER_NUMBER);
    }
}
