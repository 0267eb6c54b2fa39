use super::editor::ProfileDraft;
use crate::{
    shelf::{OwnProfiles, Shelf},
    widgets::{Table, TextField, count},
};
use leptos::prelude::*;
use meterscope_codec::profile::{Entry, Origin};

#[component]
pub fn Devices() -> impl IntoView {
    let (library, draft) = (expect_context::<Shelf>().profiles.library, expect_context::<ProfileDraft>());
    let query = RwSignal::new(String::new());
    let found = Memo::new(move |_| {
        let mut found: Vec<Entry> =
            library.read().catalogue().filter(|entry| entry.matches(&query.read())).cloned().collect();
        found.sort_by_cached_key(|entry| entry.name.to_lowercase());
        found
    });
    let row = |entry: Entry| {
        let basis =
            if entry.origin == Origin::BuiltIn { entry.basis_text() } else { "your own profile".into() };
        let (protocol, models) = (entry.protocol(), entry.models.join(", "));
        let models = (!entry.name.contains(&models)).then(|| view! { <div class="hint">{models}</div> });
        view! {
            <tr>
                <td>
                    <strong>{entry.name}</strong>
                    {models}
                </td>
                <td>{entry.medium}</td>
                <td class="nowrap">
                    {protocol} {entry.has_commands.then(|| view! { <div class="hint">"with set-up"</div> })}
                </td>
                <td>{basis}</td>
            </tr>
        }
    };
    view! {
        <div class="devices">
            <section class="panel stack">
                <div class="heading">
                    <h2>"Known devices"</h2>
                    <div class="row">
                        <span class="tally" role="status">
                            {move || count(found.read().len(), "profile")}
                        </span>
                        <TextField
                            label="Search devices"
                            class="bare wide"
                            placeholder="Maker, model or medium"
                            value=query
                        />
                    </div>
                </div>
                <p class="hint">
                    "Any other M-Bus meter is read by the standard, and any other Modbus device by its registers. No profile has been tried on real hardware."
                </p>
                <Show
                    when=move || !found.read().is_empty()
                    fallback=|| {
                        view! {
                            <p>
                                "No device matches. Paste one of its telegrams into the analyser and press “Make a profile”."
                            </p>
                        }
                    }
                >
                    <Table name="Devices" headings=["Device", "Measures", "Protocol", "Rests on"]>
                        {move || found.get().into_iter().map(row).collect_view()}
                    </Table>
                </Show>
            </section>
            <section class="panel stack">
                <h2>"Your own profiles"</h2>
                <p class="hint">
                    "Load a TOML file, or press “Make a profile” on an unknown meter's card."
                </p>
                <OwnProfiles on_edit=Callback::new(move |source| draft.edit(source)) />
            </section>
        </div>
    }
}
