//! Which values an ECS interface sends, as a table by quantity and phase.

use crate::widgets::{Bound, Checkbox, Message, Status, Table};
use leptos::prelude::*;
use meterscope_codec::profile::{
    ParameterCell, ParameterRow,
    parameter_set::{MOST_BYTES, ParameterSet},
};

#[component]
pub fn ParameterSetTable(text: Bound<String>) -> impl IntoView {
    let set = Memo::new(move |_| text.get().parse().unwrap_or(ParameterSet::DEFAULT));
    let (table, refusal) = (Memo::new(move |_| set.get().table()), RwSignal::new(None));
    let tick_box = move |cell: ParameterCell| {
        let name = StoredValue::new(cell.name);
        let is_sent = move || {
            // A tick that was refused must leave its box again.
            refusal.track();
            table
                .read()
                .iter()
                .flat_map(|row| row.cells.iter().flatten())
                .any(|cell| cell.is_sent && cell.name == *name.read_value())
        };
        let tick = move |on| {
            let changed = set.get().with_value(&name.read_value(), on);
            refusal.set(changed.map(|changed| text.set(changed.to_string())).err().map(Message::error));
        };
        view! { <Checkbox label=name.get_value() value=Bound::new(is_sent, tick) bare=true /> }
    };
    let row = move |row: ParameterRow| {
        view! {
            <tr>
                <td>{row.name}</td>
                {row.cells.map(|cell| view! { <td>{cell.map(tick_box)}</td> })}
            </tr>
        }
    };
    let size = Signal::derive(move || {
        let set = set.get();
        let text = format!(
            "{set}: {} of {MOST_BYTES} bytes on three phases, {} on one.",
            set.length(true),
            set.length(false)
        );
        refusal.get().or(Some(
            set.check().map_or_else(|why| Message::error(format!("{text} {why}")), |()| Message::note(&text)),
        ))
    });
    view! {
        <div class="parameter-set">
            <Table
                name="Parameter set"
                headings={["Quantity"].into_iter().chain(ParameterSet::COLUMNS).collect::<Vec<_>>()}
            >
                <For each=move || table.get() key=|row| row.name.clone() children=row />
            </Table>
            <Status message=size />
        </div>
    }
}
