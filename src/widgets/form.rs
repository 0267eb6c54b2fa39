//! A command's parameters as a form.

use super::{
    Choice, Html, Notice, Tone, block, button, checkbox, heading, input, live, nothing, row, select,
};
use crate::browser;
use leptos::prelude::*;
use meterscope_codec::{
    DateTime,
    command::{Kind, Param, Values},
    profile::parameter_set::{MOST_BYTES, ParameterSet},
};
use std::rc::Rc;

/// One parameter's text, wherever it is kept.
#[derive(Clone)]
struct Slot {
    get: Rc<dyn Fn() -> String>,
    set: Rc<dyn Fn(String)>,
}

pub fn param_form(params: &[Param], values: RwSignal<Values>) -> Html {
    row(param_fields(
        params,
        move |key| values.with(|values| values.get(key).map(Into::into)),
        move |key, text| values.update(|values| values.set(key, text)),
    ))
}

pub fn param_fields(
    params: &[Param],
    get: impl Fn(&str) -> Option<String> + Copy + 'static,
    set: impl Fn(&str, String) + Copy + 'static,
) -> Vec<Html> {
    let slot = |param: &Param| {
        let (key, same_key) = (param.key.clone(), param.key.clone());
        Slot {
            get: Rc::new(move || get(&key).unwrap_or_default()),
            set: Rc::new(move |text| set(&same_key, text)),
        }
    };
    params.iter().filter(|param| !param.label.is_empty()).map(|param| field(param, slot(param))).collect()
}

fn field(param: &Param, slot: Slot) -> Html {
    let Slot { get, set } = slot.clone();
    let default = param.default.clone();
    let or_default = move || Some(get()).filter(|text| !text.is_empty()).unwrap_or_else(|| default.clone());
    let choices: Vec<String> = param.choices().map(Into::into).collect();
    match param.kind {
        Kind::ParameterSet => parameter_set_editor(Slot { get: Rc::new(or_default), set }),
        Kind::Number if !choices.is_empty() => {
            // With no default, nothing is chosen until the user chooses.
            let blank = param
                .default
                .is_empty()
                .then(|| Choice::new("", if param.keep { "keep as it is" } else { "choose…" }));
            select(
                &param.label,
                blank.into_iter().chain(choices.iter().map(|label| Choice::plain(label))).collect(),
                or_default,
                move |text| set(text),
            )
        }
        kind => {
            let placeholder = if param.keep {
                "keep as it is".into()
            } else {
                Some(param.default.clone())
                    .filter(|default| !default.is_empty())
                    .unwrap_or_else(|| param.hint())
            };
            let is_wide = matches!(kind, Kind::Text | Kind::Time)
                && !matches!(param.key.as_str(), "address" | "id" | "value");
            let text = if is_wide { input(&param.label).wide() } else { input(&param.label) }
                .placeholder(&placeholder)
                .suggesting(choices)
                .with(move || (slot.get)(), move |text| (slot.set)(text));
            if kind != Kind::Time {
                return text;
            }
            let is_utc = param.label.contains("UTC");
            let now = move || {
                let seconds = (browser::unix_millis() / 1000) as u32;
                set(if is_utc {
                    DateTime::from_unix(seconds).to_string().replace('T', " ")
                } else {
                    browser::local_time(seconds)
                });
            };
            block("contents", vec![text, button("Now").on(now)])
        }
    }
}

fn parameter_set_editor(slot: Slot) -> Html {
    live(move || {
        let current: ParameterSet = (slot.get)().parse().unwrap_or(ParameterSet::DEFAULT);
        let group = |byte: usize| {
            let tick_box = |bit: u8| {
                let set = slot.set.clone();
                let tick = move |ticked: bool| {
                    let mut changed = current;
                    if let Some(bits) = changed.0.get_mut(byte) {
                        *bits = *bits & !(1 << bit) | u8::from(ticked) << bit;
                    }
                    set(changed.to_string());
                };
                // The substitutions in S0 rename the bits of S1 to S3.
                checkbox(&current.label(byte, bit), move || current.has(byte, bit), tick)
            };
            let mut boxes: Vec<Html> = (0..8).map(tick_box).collect();
            boxes.insert(0, heading(&format!("S{byte}")));
            block("ticks", boxes)
        };
        let text = format!(
            "{current}: {} of {MOST_BYTES} bytes on three phases, {} on one.",
            current.length(true),
            current.length(false)
        );
        let total = current
            .check()
            .map_or_else(|why| Notice::error(format!("{text} {why}")), |()| Notice::new(Tone::Note, &text));
        block("stack full", vec![block("tick-groups", (0..6).map(group).collect()), total.view(nothing())])
    })
}
