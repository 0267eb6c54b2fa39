//! The dialog in which keys are typed or imported.

use super::store::DecodeSettings;
use crate::{
    browser::files::OpenedFile,
    import::{ImportDialog, PendingImport},
    spreadsheets::unexpected_answer,
    widgets::{
        Binding, Checkbox, DialogButton, FileButton, Message, Notice, Status, TaskStatus, TextArea, count,
    },
};
use leptos::prelude::*;
use meterscope_codec::sheet::Purpose;
use meterscope_spreadsheets::{Answer, Request};

const MOST_FAULTS_SHOWN: usize = 3;
/// In bytes. The browser takes long to lay out a longer text, so that is shown only on request.
const LONGEST_SHOWN_LIST: usize = 50_000;

/// The button "Keys", with its dialog.
#[component]
pub fn KeysButton() -> impl IntoView {
    view! {
        <DialogButton label="Keys">
            <KeyList />
        </DialogButton>
    }
}

#[component]
fn KeyList() -> impl IntoView {
    let keys = expect_context::<DecodeSettings>().keys;
    let outcome = RwSignal::new(None);
    let key_count = move || keys.parsed.read().keys.len();

    let is_long = Memo::new(move |_| keys.text().len() > LONGEST_SHOWN_LIST);
    let shows_long_list = RwSignal::new(false);

    let edit = move |text| {
        // The box must not vanish while the user is typing in it.
        shows_long_list.set(true);
        let refusal = keys.set(text).err();
        outcome.set(refusal.map(Message::error));
    };
    let text = Binding::new(move || keys.text(), edit);

    let pending = PendingImport::new();
    let open_file = move |file: OpenedFile| {
        outcome.set(None);
        pending.open(file, Request::OpenKeys, move |why| outcome.set(Some(Message::error(why))));
    };
    let add_imported = move || {
        let known = keys.text();
        pending.take(Request::AddKeysTo(known.clone()), move |answer| {
            let Answer::Keys(list) = answer else { return Err(unexpected_answer()) };
            if untrack(|| keys.text()) != known {
                return Err("Another tab has just changed the keys. Press Import again.".into());
            }
            let count_before = untrack(key_count);
            keys.set(list)?;
            shows_long_list.set(false);
            let added = untrack(key_count).saturating_sub(count_before);
            outcome.set(Some(Message::done(format!("{} added.", count(added, "new key")))));
            Ok(())
        });
    };

    let long_list_hint = move || {
        view! {
            <p>
                "The list is long, and takes a moment to show. "
                <button class="link" on:click=move |_| shows_long_list.set(true)>
                    "Show and edit the keys"
                </button>
            </p>
        }
    };

    let faults = move || {
        let notice = |fault: &String| {
            let message = Message::error(fault);
            view! { <Notice message /> }
        };
        keys.parsed.read().faults.iter().take(MOST_FAULTS_SHOWN).map(notice).collect_view()
    };

    view! {
        <Show when=move || !is_long.get() || shows_long_list.get() fallback=long_list_hint>
            <TextArea
                label="AES keys"
                class="code tall"
                placeholder="One key of 32 hex digits per line, with or without the meter's ID before it"
                value=text
            />
        </Show>
        <div class="row">
            <FileButton label="Import keys" on_open=open_file />
            <Checkbox label="Keep keys in this browser" value=keys.is_kept />
        </div>
        <p class="hint">"Import takes CSV, xlsx, a meter file of wmbusmeters or an OMS key file."</p>
        <ImportDialog pending purpose=Purpose::Keys noun="key" on_confirm=add_imported />
        <TaskStatus task=pending.reading />
        <Status message=outcome />
        {faults}
        <p class="hint">
            {move || count(key_count(), "key")}
            ". Keys are never included in a link, an export or a log."
        </p>
    }
}
