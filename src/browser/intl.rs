//! What the browser's `Intl` knows of one language's numbers and dates.

use super::reflect::{property, text_property};
use js_sys::{Array, Function, Object, Reflect};
use meterscope_codec::{DateTime, Grouping, Notation, TimeParts};
use std::cell::OnceCell;
use wasm_bindgen::{JsCast, JsValue};

const SECONDS_A_DAY: i64 = 86_400;
/// Hebrew, Arabic and their neighbours, which run from right to left.
const RIGHT_TO_LEFT: std::ops::RangeInclusive<char> = '\u{590}'..='\u{8FF}';
const RIGHT_TO_LEFT_MARK: char = '\u{200F}';

type Options = [(&'static str, &'static str)];

/// A value must be comparable with the meter's display. A meter's time has no zone, and UTC skips no hour.
const LIKE_A_METER: &Options = &[("numberingSystem", "latn"), ("calendar", "gregory"), ("timeZone", "UTC")];
const DAY: &Options = &[("year", "numeric"), ("month", "2-digit"), ("day", "2-digit")];
const MINUTE: &Options = &[("hour", "2-digit"), ("minute", "2-digit")];
const SECOND: &Options = &[("second", "2-digit")];

/// One language's formats. Where the browser does not know the language, they are those of [`Notation::PLAIN`].
pub struct Formats {
    language: String,
    /// Only the marks and groups come from `Intl`, so no value passes through a float.
    pub numbers: Notation,
    /// A function for each of the [`TimeParts`], made when it is first needed.
    times: [OnceCell<Option<Function>>; 5],
}

impl Formats {
    /// `language` is a tag such as "de-CH".
    pub fn of(language: &str) -> Self {
        let numbers = number_notation(language).unwrap_or(Notation::PLAIN);
        Self { language: language.into(), numbers, times: Default::default() }
    }

    /// These parts of `time`, which is never shifted.
    pub fn time(&self, time: DateTime, parts: TimeParts) -> String {
        self.intl_time(time, parts).unwrap_or_else(|| Notation::PLAIN.time(time, parts))
    }

    fn intl_time(&self, time: DateTime, parts: TimeParts) -> Option<String> {
        let options: &[&Options] = match parts {
            TimeParts::Date => &[DAY],
            TimeParts::DateToMinute => &[DAY, MINUTE],
            TimeParts::DateToSecond => &[DAY, MINUTE, SECOND],
            TimeParts::Minute => &[MINUTE],
            TimeParts::Second => &[MINUTE, SECOND],
        };
        let make = || method(&formatter("DateTimeFormat", &self.language, &options.concat())?, "format");
        let format = self.times.get(parts as usize)?.get_or_init(make).as_ref()?;

        // A time of day may come without a valid date.
        let seconds = match parts {
            TimeParts::Minute | TimeParts::Second => time.to_unix().rem_euclid(SECONDS_A_DAY),
            _ => time.to_unix(),
        };
        let text = format.call1(&JsValue::NULL, &(seconds as f64 * 1000.0).into()).ok()?.as_string()?;
        Some(isolated(text))
    }
}

/// A date from right to left would else change places with the number beside it.
fn isolated(text: String) -> String {
    let runs_leftwards =
        text.contains(|letter| RIGHT_TO_LEFT.contains(&letter) || letter == RIGHT_TO_LEFT_MARK);
    if runs_leftwards { format!("\u{2067}{text}\u{2069}") } else { text }
}

fn method(object: &JsValue, name: &str) -> Option<Function> {
    property(object, name)?.dyn_into().ok()
}

/// js-sys's own constructors cannot catch the error for a malformed language, such as "en-US@posix".
fn formatter(class: &str, language: &str, options: &Options) -> Option<JsValue> {
    let settings = Object::new();
    for &(name, value) in LIKE_A_METER.iter().chain(options) {
        Reflect::set(&settings, &name.into(), &value.into()).ok()?;
    }
    let constructor = method(&property(&js_sys::global(), "Intl")?, class)?;
    Reflect::construct(&constructor, &Array::of2(&language.into(), &settings)).ok()
}

/// Learnt from how the language writes two samples.
fn number_notation(language: &str) -> Option<Notation> {
    let format = formatter("NumberFormat", language, &[])?;
    let to_parts = method(&format, "formatToParts")?;
    let parts_of = |sample: f64, kind: &str| -> Vec<String> {
        let parts =
            to_parts.call1(&format, &sample.into()).map(|parts| Array::from(&parts)).unwrap_or_default();
        let of_kind = parts.iter().filter(|part| text_property(part, "type") == kind);
        of_kind.map(|part| text_property(&part, "value")).collect()
    };
    let long_sample = -1_234_567_890.5;
    let mark = |kind: &str| parts_of(long_sample, kind).first()?.chars().next();

    let grouping = mark("group").map(|mark| Grouping {
        mark,
        higher_digits: parts_of(long_sample, "integer").iter().rev().nth(1).map_or(3, String::len),
        fewest_digits: if parts_of(1234.0, "group").is_empty() { 5 } else { 4 },
    });
    Some(Notation { decimal_mark: mark("decimal")?, minus: mark("minusSign")?, grouping, ..Notation::PLAIN })
}
