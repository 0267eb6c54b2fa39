//! The Modbus registers to poll.

use super::registers::{AddressHint, REGISTER_TABLES};
use crate::{
    browser::locale,
    console::stores::{Preferences, SavedPreferencesStoreFields, Selection},
    decode_settings::DecodeSettings,
    widgets::{Binding, Message, Status, Table, TextField, ValueSelect},
};
use leptos::prelude::*;
use meterscope_bus::{modbus::parse_address, watch::Item};
use meterscope_codec::modbus::{Order, ValueType};

/// The table of watched registers, over the form that adds one.
#[component]
pub fn WatchList() -> impl IntoView {
    let preferences = expect_context::<Preferences>();

    let items = preferences.saved.watch_list();

    let row = move |item: Item| {
        let name = item.name.clone();
        let remove_label = format!("Remove {name}");
        let place = item.place();
        let mut shown = item.clone();
        shown.scale = locale::number(&item.scale);
        let read_as = shown.read_as();
        // No two items have the same name.
        let remove = move |_| items.write().retain(|other| other.name != item.name);
        view! {
            <tr>
                <td>{name}</td>
                <td>{place}</td>
                <td>{read_as}</td>
                <td>
                    <button class="link" aria-label=remove_label on:click=remove>
                        "Remove"
                    </button>
                </td>
            </tr>
        }
    };

    let hint = || {
        view! {
            <p class="hint">"Add the registers to poll. Each belongs to the chosen unit, and has its own word order."</p>
        }
    };

    view! {
        <h3>"Watch list"</h3>
        <Show when=move || !items.read().is_empty() fallback=hint>
            <Table name="Watch list" headings=["Name", "Where", "Read as", "Action"]>
                {move || items.get().into_iter().map(row).collect_view()}
            </Table>
        </Show>
        <NewItemForm />
    }
}

#[component]
fn NewItemForm() -> impl IntoView {
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();
    let decode_settings = expect_context::<DecodeSettings>();

    let item = Binding::to(RwSignal::new(Item::default()));
    let table = item.part(|item| &mut item.table);
    let address = Binding::to(RwSignal::new("0".to_owned()));
    let refusal = RwSignal::new(None);

    let add = move || {
        let mut new = item.get();
        new.server = selection.server()?.unit;
        new.address = parse_address(&address.get())?;
        if !new.scale.trim().is_empty() {
            new.scale = locale::notation().read_number(&new.scale)?;
        }
        new.add_to(&mut preferences.saved.watch_list().write(), &decode_settings.profiles.library.read())
    };

    view! {
        <div class="row fields">
            <TextField label="Name" value=item.part(|item| &mut item.name) />
            <ValueSelect label="Source" options=REGISTER_TABLES value=table />
            <TextField label="Register (0-based)" class="narrow" value=address />
            <ValueSelect
                label="Type"
                options=ValueType::ALL.map(|kind| (kind, kind.name()))
                value=item.part(|item| &mut item.value_type)
            />
            <ValueSelect
                label="Word order"
                options=Order::ALL.map(|order| (order, order.name()))
                value=item.part(|item| &mut item.order)
            />
            <TextField label="Multiply by" class="narrow" value=item.part(|item| &mut item.scale) />
            <TextField label="Shown in" class="narrow" value=item.part(|item| &mut item.unit) />
            <button on:click=move |_| refusal.set(add().err().map(Message::error))>"Add to the list"</button>
            <AddressHint table address />
        </div>
        <Status message=refusal />
    }
}
