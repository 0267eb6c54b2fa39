//! A command's parameters as a form.

use super::{Choice, Notice, Tone, block, button, checkbox, heading, input, live, nothing, row, select};
use crate::browser;
use leptos::prelude::*;
use meterscope_codec::{
    DateTime,
    command::{Kind, Param, Values},
    profile::parameter_set::{MOST_BYTES, ParameterSet},
};
use std::sync::Arc;

/// One parameter's text, wherever it is kept.
#[derive(Clone)]
struct Slot {
    get: Arc<dyn Fn() -> String + Send + Sync>,
    set: Arc<dyn Fn(String) + Send + Sync>,
}

pub fn param_form(params: &[Param], values: RwSignal<Values>) -> AnyView {
    row(param_fields(
        params,
        move |key| values.with(|values| values.get(key).map(Into::into)),
        move |key, text| values.update(|values| values.set(key, text)),
    ))
}

pub fn param_fields(
    params: &[Param],
    get: impl Fn(&str) -> Option<String> + Copy + Send + Sync + 'static,
    set: impl Fn(&str, String) + Copy + Send + Sync + 'static,
) -> Vec<AnyView> {
    let slot = |param: &Param| {
        let (key, same_key) = (param.key.clone(), param.key.clone());
        Slot {
            get: Arc::new(move || get(&key).unwrap_or_default()),
            set: Arc::new(move |text| set(&same_key, text)),
        }
    };
    params.iter().filter(|param| !param.label.is_empty()).map(|param| field(param, slot(param))).collect()
}

fn field(param: &Param, slot: Slot) -> AnyView {
    let Slot { get, set } = slot.clone();
    let default = param.default.clone();
    let or_default = move || Some(get()).filter(|text| !text.is_empty()).unwrap_or_else(|| default.clone());
    let choices: Vec<String> = param.choices().map(Into::into).collect();
    match param.kind {
        Kind::ParameterSet => parameter_set_editor(Slot { get: Arc::new(or_default), set }),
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
            let width = if matches!(kind, Kind::Text | Kind::Time)
                && !matches!(param.key.as_str(), "address" | "id" | "value")
            {
                "wide"
            } else {
                ""
            };
            let text = input(&param.label, width)
                .placeholder(placeholder)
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

fn parameter_set_editor(slot: Slot) -> AnyView {
    let current = Memo::new(move |_| (slot.get)().parse().unwrap_or(ParameterSet::DEFAULT));
    let group = move |byte: usize| {
        let tick_box = |bit: u8| {
            let set = slot.set.clone();
            let tick = move |ticked: bool| {
                let mut changed = current.get_untracked();
                changed
                    .0
                    .iter_mut()
                    .skip(byte)
                    .take(1)
                    .for_each(|bits| *bits = *bits & !(1 << bit) | u8::from(ticked) << bit);
                set(changed.to_string());
            };
            // The substitutions in S0 rename the bits of S1 to S3.
            let label = Memo::new(move |_| current.get().label(byte, bit));
            live(move || checkbox(&label.get(), move || current.get().has(byte, bit), tick.clone()))
        };
        block("ticks", [heading(&format!("S{byte}"))].into_iter().chain((0..8).map(tick_box)).collect())
    };
    let total = live(move || {
        let set = current.get();
        let text = format!(
            "{set}: {} of {MOST_BYTES} bytes on three phases, {} on one.",
            set.length(true),
            set.length(false)
        );
        set.check()
            .map_or_else(|why| Notice::error(format!("{text} {why}")), |()| Notice::new(Tone::Note, &text))
            .view(nothing())
    });
    block("stack full", vec![block("tick-groups", (0..6).map(group).collect()), total])
}
