//! The data notification and its tagged values (A-XDR). Numbers come high byte first.

use crate::{DateTime, Decimal, Span, Value, words};

pub(super) const NOTIFICATION: u8 = 0x0F;
/// Real lists nest three deep.
const DEEPEST: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Datum {
    Nothing,
    List(Vec<Item>),
    Boolean(bool),
    Integer(i128),
    /// None for NaN and infinity.
    Float(Option<Decimal>),
    Enum(u8),
    Bytes,
    Text,
    Time,
    /// A bit string, a BCD digit pair, a date or a time of day.
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Item {
    pub tag: u8,
    pub datum: Datum,
    pub span: Span,
    /// What follows the tag and any length.
    pub content: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Notification {
    /// The tag and the invoke ID.
    pub head: Span,
    /// With its length.
    pub time: Span,
    pub body: Item,
}

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], span: Span) -> Self {
        Self { bytes: Span::new(0, span.end).of(bytes), at: span.start }
    }

    pub fn take(&mut self, length: usize) -> Option<Span> {
        let span = Span::new(self.at, self.at.checked_add(length).filter(|&end| end <= self.bytes.len())?);
        self.at = span.end;
        Some(span)
    }

    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.of(self.bytes).try_into().ok()
    }

    pub fn length(&mut self) -> Option<usize> {
        match self.array()? {
            [short @ ..=0x7F] => Some(short.into()),
            [0x81] => self.array().map(|[length]| length.into()),
            [0x82] => self.array().map(|length| u16::from_be_bytes(length).into()),
            _ => None,
        }
    }

    fn item(&mut self, depth: usize) -> Option<Item> {
        let start = self.at;
        let [tag] = self.array()?;
        let length = if matches!(tag, 0x01 | 0x02 | 0x04 | 0x09 | 0x0A | 0x0C) { self.length()? } else { 0 };
        let content = self.at;
        let datum = match tag {
            0x00 => Datum::Nothing,
            0x01 | 0x02 if depth < DEEPEST => {
                Datum::List((0..length).map(|_| self.item(depth + 1)).collect::<Option<_>>()?)
            }
            0x03 => Datum::Boolean(self.array()? != [0]),
            0x04 => self.take(length.div_ceil(8)).map(|_| Datum::Other)?,
            0x05 => Datum::Integer(i32::from_be_bytes(self.array()?).into()),
            0x06 => Datum::Integer(u32::from_be_bytes(self.array()?).into()),
            0x09 => self.take(length).map(|_| Datum::Bytes)?,
            0x0A | 0x0C => self.take(length).map(|_| Datum::Text)?,
            0x0D => self.take(1).map(|_| Datum::Other)?,
            0x0F => Datum::Integer(i8::from_be_bytes(self.array()?).into()),
            0x10 => Datum::Integer(i16::from_be_bytes(self.array()?).into()),
            0x11 => Datum::Integer(u8::from_be_bytes(self.array()?).into()),
            0x12 => Datum::Integer(u16::from_be_bytes(self.array()?).into()),
            0x14 => Datum::Integer(i64::from_be_bytes(self.array()?).into()),
            0x15 => Datum::Integer(u64::from_be_bytes(self.array()?).into()),
            0x16 => Datum::Enum(u8::from_be_bytes(self.array()?)),
            0x17 => Datum::Float(Decimal::from_float(f32::from_be_bytes(self.array()?))),
            0x18 => Datum::Float(Decimal::from_float(f64::from_be_bytes(self.array()?))),
            0x19 => self.take(12).map(|_| Datum::Time)?,
            0x1A => self.take(5).map(|_| Datum::Other)?,
            0x1B => self.take(4).map(|_| Datum::Other)?,
            _ => return None,
        };
        Some(Item { tag, datum, span: Span::new(start, self.at), content: Span::new(content, self.at) })
    }

    fn notification(&mut self) -> Option<Notification> {
        let head = self.take(5).filter(|head| head.of(self.bytes).first() == Some(&NOTIFICATION))?;
        match self.array()? {
            [0x00] => {}
            [0x0C] => _ = self.take(12)?,
            [0x09] if self.array()? == [0x0C] => _ = self.take(12)?,
            _ => return None,
        }
        let time = Span::new(head.end, self.at);
        Some(Notification { head, time, body: self.item(0)? })
    }
}

impl Notification {
    /// The notification at the start of `span`, or the offset near which it stops making sense.
    pub fn parse(bytes: &[u8], span: Span) -> Result<Self, usize> {
        let mut cursor = Cursor::new(bytes, span);
        cursor.notification().ok_or(cursor.at)
    }

    pub fn sent_at(&self, bytes: &[u8]) -> Option<Value> {
        self.time.of(bytes).last_chunk().map(date_time)
    }
}

/// The meter's local time.
fn date_time(&[high, low, month, day, _weekday, hour, minute, second, ..]: &[u8; 12]) -> Value {
    let second = if second == 0xFF { 0 } else { second };
    let time = DateTime { year: u16::from_be_bytes([high, low]), month, day, hour, minute, second };
    if time.exists() && time.year <= 9999 {
        Value::DateTime(time)
    } else {
        Value::Invalid("no valid time".into())
    }
}

impl Item {
    /// The value as sent, before any scale. Meters send times and names as plain bytes too.
    pub fn value(&self, bytes: &[u8]) -> Value {
        let content = self.content.of(bytes);
        let time = content.try_into().ok().map(date_time);
        let text = content.iter().rposition(|&byte| byte != 0).and_then(|last| content.get(..=last));
        let text = text.filter(|text| text.iter().all(|byte| matches!(byte, b' '..=b'~')));
        match (&self.datum, time, text) {
            (Datum::Nothing | Datum::List(_), ..) => Value::None,
            (&Datum::Boolean(set), ..) => Value::Text(words::yes_no(set).into()),
            (&Datum::Integer(number), ..) => Value::Number(Decimal::new(number, 0)),
            (&Datum::Enum(code), ..) => Value::Number(Decimal::new(code.into(), 0)),
            (Datum::Float(number), ..) => number.map_or(Value::Invalid("no value".into()), Value::Number),
            (Datum::Time, Some(time), _) => time,
            (Datum::Bytes | Datum::Text, _, Some(text)) => {
                Value::Text(words::printable(text.iter().copied()))
            }
            (Datum::Bytes, Some(time @ Value::DateTime(_)), _) => time,
            (Datum::Text, ..) => Value::Text(String::from_utf8_lossy(content).replace(char::is_control, "·")),
            _ => Value::Bytes(content.into()),
        }
    }
}
