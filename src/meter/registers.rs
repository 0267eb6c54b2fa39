//! Modbus values with their addresses, and the same registers read every way at once.

use crate::{
    naming::NameButton,
    widgets::{Pick, Table},
};
use leptos::prelude::*;
use meterscope_codec::{
    Value,
    discover::{Named, suggest},
    modbus::{Adu, Order, ValueType},
};
use std::sync::Arc;

#[component]
pub fn Registers(adu: Adu) -> impl IntoView {
    let (values, first, table, objects) =
        (adu.values(), adu.first_address(), adu.table().unwrap_or_default(), adu.objects());
    if !objects.is_empty() {
        let row = |(name, text)| {
            view! {
                <tr>
                    <td>{name}</td>
                    <td class="strong">{text}</td>
                </tr>
            }
        };
        let rows = objects.into_iter().map(row).collect_view();
        return view! {
            <Table name="Identification" headings=["Object", "Value"]>
                {rows}
            </Table>
        }
        .into_any();
    }
    if values.is_empty() {
        return ().into_any();
    }
    let address = |offset: u16| first.map(|first| first.wrapping_add(offset));
    let place = |offset: u16| {
        address(offset).map_or(format!("+{offset}"), |address| format!("{address} (0x{address:04X})"))
    };
    let named_from = first.filter(|_| adu.is_valid() && !table.holds_bits());
    let suggestions = named_from.map(|first| suggest(table, first, &values)).unwrap_or_default();
    let registers = Arc::<[u16]>::from(values.as_slice());
    let name = |offset: u16| {
        let (first, mut plain) = (named_from?, Named::default());
        (plain.table, plain.address) = (table, first.checked_add(offset)?);
        let known = suggestions.iter().map(|suggestion| &suggestion.named).find(|named| named.is_at(&plain));
        let (suggested, registers) = (known.cloned().unwrap_or(plain), registers.clone());
        Some(view! {
            <td class="no-print">
                <NameButton suggested first registers />
            </td>
        })
    };
    let mut headings = vec![">Wire address", ">Number", ">Value", ">Hex"];
    headings.extend(named_from.map(|_| "Name"));
    let row = |(offset, &value): (u16, &u16)| {
        view! {
            <tr>
                <td class="number">{place(offset)}</td>
                <td class="number">{address(offset).map(|address| table.number(address))}</td>
                <td class="number strong">{value}</td>
                <td class="number">{format!("0x{value:04X}")}</td>
                {name(offset)}
            </tr>
        }
    };
    let rows = (0..).zip(&values).map(row).collect_view();
    let places: Vec<(usize, String)> =
        (0..).zip(&values).map(|(offset, _)| (offset.into(), place(offset))).collect();
    view! {
        <h3>
            {if table.holds_bits() { "Coils and inputs" } else { "Registers" }}
            {(!adu.is_valid()).then_some(" (unverified)")}
        </h3>
        <Table name="Registers" class="limited" headings>
            {rows}
        </Table>
        {(!table.holds_bits()).then(|| view! { <Inspector values places /> })}
    }
    .into_any()
}

/// A float in the wrong order is often absurdly large or small, and is shown with an exponent.
fn brief(value: &Value) -> String {
    match (value.friendly_text(""), value.number()) {
        (text, Some(number)) if text.len() > 21 => {
            let digits = number.mantissa().unsigned_abs().to_string().len() as i16 - 1;
            format!("{}e{}", number.shifted(-number.exponent() - digits), number.exponent() + digits)
        }
        (text, _) => text,
    }
}

#[component]
fn Inspector(values: Vec<u16>, places: Vec<(usize, String)>) -> impl IntoView {
    let from = RwSignal::new(0);
    let row = |name: &'static str, texts: [String; 4]| {
        let cell = |text: String| {
            let is_long = text.len() > 14;
            view! {
                <td class="number" class:long=is_long>
                    {text}
                </td>
            }
        };
        view! {
            <tr>
                <td>{name}</td>
                {texts.map(cell)}
            </tr>
        }
    };
    let rows = move || {
        let registers = values.get(from.get()..).unwrap_or_default();
        let fitting =
            ValueType::ALL.into_iter().filter(|kind| usize::from(kind.registers()) <= registers.len());
        let read =
            |kind: ValueType, order| kind.read(registers, order).as_ref().map(brief).unwrap_or_default();
        let numbers = fitting.map(|kind| row(kind.name(), Order::ALL.map(|order| read(kind, order))));
        let text = row("text", Order::ALL.map(|order| order.text(registers.get(..8).unwrap_or(registers))));
        numbers.chain([text]).collect_view()
    };
    view! {
        <div class="heading">
            <h3>"In every type and word order"</h3>
            <Pick label="Inspect from" class="inline" options=places value=from />
        </div>
        <Table name="Register inspector" headings=["Type", ">ABCD", ">CDAB", ">BADC", ">DCBA"]>
            {rows}
        </Table>
    }
}
