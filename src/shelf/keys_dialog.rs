use super::store::Shelf;
use crate::{
    browser::files::Opened,
    import::{ImportDialog, Pending},
    widgets::{Bound, Checkbox, DialogButton, FileButton, Message, Notice, Status, TextArea, count},
};
use leptos::prelude::*;
use meterscope_codec::sheet::{Import, Purpose};

const MOST_FAULTS_SHOWN: usize = 3;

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
    let keys = expect_context::<Shelf>().keys;
    let outcome = RwSignal::new(None);
    let text =
        Bound::new(move || keys.text(), move |text| outcome.set(keys.set(text).err().map(Message::error)));
    let pending = RwSignal::new(None);
    let import = move |file: Opened| {
        let read = file.and_then(|file| Pending::read(&file, Purpose::Keys));
        outcome.set(read.map(|file| pending.set(Some(file))).err().map(Message::error));
    };
    let take = move |import: &Import| {
        let known = keys.parsed.read().0.len();
        keys.set(import.add_keys_to(&keys.text()))?;
        let added = keys.parsed.read().0.len().saturating_sub(known);
        outcome.set(Some(Message::done(format!("{} added.", count(added, "new key")))));
        Ok(())
    };
    let faults = move || {
        let faults =
            keys.parsed.read().1.iter().take(MOST_FAULTS_SHOWN).map(Message::error).collect::<Vec<_>>();
        faults.into_iter().map(|message| view! { <Notice message /> }).collect_view()
    };
    view! {
        <TextArea
            label="AES keys"
            class="code tall"
            placeholder="32 hex digits a line, with or without the meter's ID before them"
            value=text
        />
        <div class="row">
            <FileButton label="Import keys" on_open=import />
            <Checkbox label="Keep keys in this browser" value=keys.is_kept />
        </div>
        <p class="hint">"Import takes CSV, xlsx, a meter file of wmbusmeters or an OMS key file."</p>
        <ImportDialog pending noun="key" take />
        <Status message=outcome />
        {faults}
        <p class="hint">
            {move || count(keys.parsed.read().0.len(), "key")}
            ". Keys never enter a link, an export or a log."
        </p>
    }
}
