use super::store::Shelf;
use crate::{
    browser::files::Opened,
    widgets::{Bound, Checkbox, DialogButton, FileButton, Message, Notice, Status, TextArea, count},
};
use leptos::prelude::*;

const MOST_FAULTS_SHOWN: usize = 3;

#[component]
pub fn KeysButton() -> impl IntoView {
    view! { <DialogButton label="Keys"><KeyList /></DialogButton> }
}

#[component]
fn KeyList() -> impl IntoView {
    let keys = expect_context::<Shelf>().keys;
    let outcome = RwSignal::new(None);
    let text =
        Bound::new(move || keys.text(), move |text| outcome.set(keys.set(text).err().map(Message::error)));
    let import = move |file: Opened| {
        let added = file.and_then(|file| keys.add(&meterscope_codec::Key::tidy_list(&file.text()?), None));
        outcome.set(added.err().map(Message::error));
    };
    let faults = move || {
        let faults =
            keys.parsed.read().1.iter().take(MOST_FAULTS_SHOWN).map(Message::error).collect::<Vec<_>>();
        faults.into_iter().map(|message| view! { <Notice message /> }).collect_view()
    };
    view! {
        <TextArea label="AES keys" class="code tall" placeholder="32 hex digits a line, with or without the meter's ID before them" value=text />
        <div class="row">
            <FileButton label="Import keys" on_open=import />
            <Checkbox label="Keep keys in this browser" value=keys.is_kept />
        </div>
        <Status message=outcome />
        {faults}
        <p class="hint">{move || count(keys.parsed.read().0.len(), "key")} ". Keys never enter a link, an export or a log."</p>
    }
}
