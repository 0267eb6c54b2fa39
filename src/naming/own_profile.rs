//! The registers that have names, and the saving of them as a profile.

use super::{dialog::NameButton, list_import::ListImport, store::RegisterNaming};
use crate::{
    decode_settings::DecodeSettings,
    import::PendingImport,
    widgets::{Binding, ConfirmButton, Message, Status, Table, TaskStatus, TextField},
};
use leptos::prelude::*;
use meterscope_codec::{
    discover::{Draft, Named},
    profile::Profile,
};

/// So many registers are drawn at first, and so many more on request. An import may bring a thousand.
const REGISTERS_PER_PAGE: usize = 100;

/// The panel "Your own profile".
#[component]
pub fn OwnProfile(
    /// Gets the ID of the profile that was saved.
    on_saved: Callback<String>,
    /// `on_saved` will read the device, which the button must then say.
    #[prop(into, optional)]
    reads: Signal<bool>,
) -> impl IntoView {
    let naming = expect_context::<RegisterNaming>();

    let outcome = RwSignal::new(None);
    let pending = PendingImport::new();
    let registers = Memo::new(move |_| naming.draft.read().registers().to_vec());
    let limit = RwSignal::new(REGISTERS_PER_PAGE);
    let hidden_count = move || registers.read().len().saturating_sub(limit.get());
    let rows = move || {
        let shown = registers.get().into_iter().take(limit.get());
        shown.map(|named| view! { <NamedRow named /> }).collect_view()
    };

    let hint = || {
        view! {
            <p class="hint">
                "If the device has no profile, press “Name…” beside a register, "
                "or import its maker's register list as CSV or xlsx."
            </p>
        }
    };

    view! {
        <section class="panel stack no-print" aria-label="Your own profile">
            <div class="heading">
                <h3>"Your own profile"</h3>
                <div class="row small">
                    <ListImport pending outcome />
                </div>
            </div>
            <Show when=move || naming.has_named_registers() fallback=hint>
                <Table name="Named registers" class="limited" headings=["Name", "Where", "Read as", "Action"]>
                    {rows}
                </Table>
                <Show when=move || hidden_count() != 0>
                    <button class="link" on:click=move |_| *limit.write() += REGISTERS_PER_PAGE>
                        "Show more (" {hidden_count} " not shown)"
                    </button>
                </Show>
                <SaveControls on_saved reads outcome />
            </Show>
            <TaskStatus task=pending.reading />
            <Status message=outcome />
        </section>
    }
}

/// The profile's name, and the buttons that save or discard the draft.
#[component]
fn SaveControls(
    on_saved: Callback<String>,
    reads: Signal<bool>,
    outcome: RwSignal<Option<Message>>,
) -> impl IntoView {
    let draft = expect_context::<RegisterNaming>().draft;
    let profiles = expect_context::<DecodeSettings>().profiles;

    let add_to_library = move |made: Result<Profile, String>| -> Result<(), String> {
        let profile = made?;
        let confirmation = profiles.keep(profile.source())?;
        outcome.set(Some(Message::done(confirmation)));
        on_saved.run(profile.id().into());
        Ok(())
    };

    let finish = move |made| {
        if let Err(why) = add_to_library(made) {
            outcome.set(Some(Message::error(why)));
        }
    };

    let save = move || {
        let made = draft.write().save(&profiles.library.read_untracked());
        finish(made);
    };

    let replace = move || {
        let made = draft.write().save_over(&profiles.library.read_untracked());
        finish(made);
    };

    let is_name_taken = Memo::new(move |_| draft.read().namesake(&profiles.library.read()).is_some());

    let start_anew = move || {
        draft.set(Draft::default());
        outcome.set(None);
    };

    view! {
        <div class="row fields">
            <TextField
                label="Profile name"
                class="wide"
                placeholder="Maker and model"
                value=Binding::to(draft).part(|draft| &mut draft.name)
                on_enter=save
            />
            <button class="primary" on:click=move |_| save()>
                "Save as a profile"
                {move || reads.get().then_some(" and read")}
            </button>
            <Show when=move || is_name_taken.get()>
                <ConfirmButton label="Replace the profile of this name…" confirm_label="Yes, replace it" on_confirm=replace />
            </Show>
            <ConfirmButton label="Start anew…" confirm_label="Yes, empty this list" on_confirm=start_anew />
        </div>
    }
}

#[component]
fn NamedRow(named: Named) -> impl IntoView {
    let draft = expect_context::<RegisterNaming>().draft;

    let name = named.name.clone();
    let place = named.place();
    let read_as = named.read_as();
    let remove_label = format!("Remove {name}");

    view! {
        <tr>
            <td>
                <NameButton suggested=named />
            </td>
            <td>{place}</td>
            <td>{read_as}</td>
            <td>
                <button class="link" aria-label=remove_label on:click=move |_| draft.write().remove(&name)>
                    "Remove"
                </button>
            </td>
        </tr>
    }
}
