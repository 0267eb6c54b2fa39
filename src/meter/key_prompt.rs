use crate::{
    shelf::Shelf,
    widgets::{Bound, Checkbox, TextField},
};
use leptos::prelude::*;
use meterscope_codec::{Key, hex};

/// Asks for the key of the meter that a key list calls `owner`, and tries it as soon as it is whole.
#[component]
pub fn KeyPrompt(#[prop(into)] owner: Signal<Option<String>>) -> impl IntoView {
    let keys = expect_context::<Shelf>().keys;
    let (typed, fault) = (RwSignal::new(String::new()), RwSignal::new(None));
    let tried = StoredValue::new(None::<String>);
    let try_key = move |text: &str| {
        Key::parse(text)?;
        let digits = hex::compact(&hex::parse(text).unwrap_or_default());
        let line = owner.get().map_or(digits.clone(), |owner| format!("{owner},{digits}"));
        keys.add(&line, tried.get_value().as_deref())?;
        tried.set_value(Some(line));
        Ok::<(), String>(())
    };
    let enter = move |text: String| {
        fault.set(try_key(&text).err().filter(|_| !text.trim().is_empty()));
        typed.set(text);
    };
    // What was typed belongs to one meter.
    let owner = Memo::new(move |_| owner.get());
    Effect::new(move || {
        owner.track();
        typed.set(String::new());
        fault.set(None);
        tried.set_value(None);
    });
    let hint = move || {
        let lifetime = if keys.is_kept.get() {
            "It is stored unencrypted in this browser until you remove it under Keys"
        } else {
            "It is forgotten when you reload or close this page, unless you first tick the box below"
        };
        fault.get().unwrap_or_else(|| format!("{lifetime}. It enters no link or export."))
    };
    view! {
        <div class="key-prompt no-print">
            <TextField
                label="Key for this meter"
                class="key"
                placeholder="32 hex digits"
                value=Bound::new(move || typed.get(), enter)
            />
            <p class="hint" role="status">
                {hint}
            </p>
            // Its name differs from that of the same setting under Keys, which scripts look for.
            <Checkbox label="Keep my keys in this browser" value=keys.is_kept />
        </div>
    }
}
