//! The Modbus registers to poll.

use super::registers::{AddressHint, SOURCES};
use crate::{
    console::stores::{Preferences, SavedStoreFields, Selection},
    shelf::Shelf,
    widgets::{Bound, Message, Pick, Status, Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{modbus::parse_address, watch::Item};
use meterscope_codec::modbus::{Order, ValueType};

#[component]
pub fn WatchList() -> impl IntoView {
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();
    let shelf = expect_context::<Shelf>();
    let items = preferences.saved.watch_list();
    let refusal = RwSignal::new(None);
    let (item, address) =
        (Bound::to(RwSignal::new(Item::default())), Bound::to(RwSignal::new("0".to_owned())));
    let source = item.part(|item| &mut item.table);
    let add = move || {
        let mut new = item.get();
        (new.server, new.address) = (selection.server()?.unit, parse_address(&address.get())?);
        new.add_to(&mut items.write(), &shelf.profiles.library.read())
    };
    let row = move |item: Item| {
        let (name, place, read_as) = (item.name.clone(), item.place(), item.read_as());
        view! {
            <tr>
                <td>{name.clone()}</td>
                <td>{place}</td>
                <td>{read_as}</td>
                <td>
                    <button
                        class="link"
                        aria-label=format!("Remove {name}")
                        on:click=move |_| items.write().retain(|other| other.name != item.name)
                    >
                        "Remove"
                    </button>
                </td>
            </tr>
        }
    };
    view! {
        <h3>"Watch list"</h3>
        <Show
            when=move || !items.read().is_empty()
            fallback=|| {
                view! {
                    <p class="hint">
                        "Add the registers to poll. Each belongs to the chosen unit, and has its own word order."
                    </p>
                }
            }
        >
            <Table name="Watch list" headings=["Name", "Where", "Read as", "Action"]>
                {move || items.get().into_iter().map(row).collect_view()}
            </Table>
        </Show>
        <div class="row fields">
            <TextField label="Name" value=item.part(|item| &mut item.name) />
            <Pick label="Source" options=SOURCES value=source />
            <TextField label="Register (from 0)" class="narrow" value=address />
            <Pick
                label="Type"
                options=ValueType::ALL.map(|kind| (kind, kind.name()))
                value=item.part(|item| &mut item.value_type)
            />
            <Pick
                label="Word order"
                options=Order::ALL.map(|order| (order, order.name()))
                value=item.part(|item| &mut item.order)
            />
            <TextField label="Multiply by" class="narrow" value=item.part(|item| &mut item.scale) />
            <TextField label="Shown in" class="narrow" value=item.part(|item| &mut item.unit) />
            <button on:click=move |_| refusal.set(add().err().map(Message::error))>"Add to the list"</button>
            <AddressHint source address />
        </div>
        <Status message=refusal />
    }
}
