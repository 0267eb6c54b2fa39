//! The registers that have names, and the saving of them as a profile.

use super::{dialog::NameButton, list_import::ListImport, store::Naming};
use crate::{
    shelf::Shelf,
    widgets::{Bound, Message, Status, SureButton, Table, TextField},
};
use leptos::prelude::*;
use meterscope_codec::{
    discover::{Draft, Named},
    profile::Profile,
};

#[component]
pub fn OwnProfile(
    /// Gets the ID of the profile that was saved.
    on_saved: Callback<String>,
    /// `on_saved` will read the device, which the button must then say.
    #[prop(into, optional)]
    reads: Signal<bool>,
) -> impl IntoView {
    let (naming, profiles) = (expect_context::<Naming>(), expect_context::<Shelf>().profiles);
    let (draft, outcome) = (naming.draft, RwSignal::new(None));
    let registers = Memo::new(move |_| draft.read().registers().to_vec());
    let keep = move |saved: Result<Profile, String>| {
        let kept = saved.and_then(|profile| Ok((profiles.keep(profile.source())?, profile)));
        outcome.set(Some(Message::of(kept.clone().map(|(sentence, _)| sentence))));
        if let Ok((_, profile)) = kept {
            on_saved.run(profile.id().into());
        }
    };
    let save = move || {
        let saved = draft.write().save(&profiles.library.read_untracked());
        keep(saved);
    };
    let replace = move || {
        let saved = draft.write().save_over(&profiles.library.read_untracked());
        keep(saved);
    };
    let has_namesake = Memo::new(move |_| draft.read().namesake(&profiles.library.read()).is_some());
    let start_anew = move || {
        draft.set(Draft::default());
        outcome.set(None);
    };
    view! {
        <section class="panel stack no-print" aria-label="Your own profile">
            <div class="heading">
                <h3>"Your own profile"</h3>
                <div class="row small">
                    <ListImport outcome />
                </div>
            </div>
            <Show
                when=move || naming.is_begun()
                fallback=|| {
                    view! {
                        <p class="hint">
                            "For a device that has none: press “Name…” beside a register, "
                            "or import its maker's register list as CSV or xlsx."
                        </p>
                    }
                }
            >
                <Table name="Named registers" class="limited" headings=["Name", "Where", "Read as", "Action"]>
                    {move || {
                        registers.get().into_iter().map(|named| view! { <NamedRow named /> }).collect_view()
                    }}
                </Table>
                <div class="row fields">
                    <TextField
                        label="Profile name"
                        class="wide"
                        placeholder="Maker and model"
                        value=Bound::to(draft).part(|draft| &mut draft.name)
                        on_enter=save
                    />
                    <button class="primary" on:click=move |_| save()>
                        "Save as a profile"
                        {move || reads.get().then_some(" and read")}
                    </button>
                    <Show when=move || has_namesake.get()>
                        <SureButton
                            label="Replace the profile of this name…"
                            sure="Yes, replace it"
                            on_sure=replace
                        />
                    </Show>
                    <SureButton label="Start anew…" sure="Yes, empty this list" on_sure=start_anew />
                </div>
            </Show>
            <Status message=outcome />
        </section>
    }
}

#[component]
fn NamedRow(named: Named) -> impl IntoView {
    let (draft, name) = (expect_context::<Naming>().draft, named.name.clone());
    let (place, read_as, label) = (named.place(), named.read_as(), format!("Remove {name}"));
    view! {
        <tr>
            <td>
                <NameButton suggested=named />
            </td>
            <td>{place}</td>
            <td>{read_as}</td>
            <td>
                <button class="link" aria-label=label on:click=move |_| draft.write().remove(&name)>
                    "Remove"
                </button>
            </td>
        </tr>
    }
}
