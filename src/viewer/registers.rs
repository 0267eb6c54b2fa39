//! Modbus values with their addresses, and the same registers read every way at once.

use crate::widgets::{
    Choice, Html, block, cell, heading, live, nothing, row, select, stack, table, table_row,
};
use leptos::prelude::*;
use meterscope_codec::{
    Value,
    modbus::{Adu, Order, ValueType},
};

pub fn view(adu: &Adu) -> Html {
    let (values, first, kind, objects) =
        (adu.values(), adu.first_address(), adu.table().unwrap_or_default(), adu.objects());
    if !objects.is_empty() {
        let rows =
            objects.into_iter().map(|(name, text)| table_row(vec![cell("", name), cell("strong", text)]));
        return table("Identification", &["Object", "Value"], rows.collect());
    }
    if values.is_empty() {
        return nothing();
    }
    let address = |offset: u16| first.map(|first| first.wrapping_add(offset));
    let place = |offset: u16| {
        address(offset).map_or(format!("+{offset}"), |address| format!("{address} (0x{address:04X})"))
    };
    let line = |(offset, &value): (u16, &u16)| {
        let number = address(offset).map(|address| kind.number(address)).unwrap_or_default();
        let mut cells = vec![
            cell("number", place(offset)),
            cell("number", number),
            cell("number strong", value.to_string()),
        ];
        cells.extend((!kind.holds_bits()).then(|| cell("number", format!("0x{value:04X}"))));
        table_row(cells)
    };
    let headings: &[&str] = if kind.holds_bits() {
        &[">Wire address", ">Number", ">Value"]
    } else {
        &[">Wire address", ">Number", ">Value", ">Hex"]
    };
    let listing =
        block("limited", vec![table("Registers", headings, (0..).zip(&values).map(line).collect())]);
    let title = heading(&format!(
        "{}{}",
        if kind.holds_bits() { "Coils and inputs" } else { "Registers" },
        if adu.is_valid() { "" } else { " (unverified)" }
    ));
    if kind.holds_bits() {
        return stack(vec![title, listing]);
    }
    let from = RwSignal::new("0".to_owned());
    let choices =
        (0..values.len() as u16).map(|offset| Choice::new(&offset.to_string(), &place(offset))).collect();
    let inspector = live(move || inspect(values.get(from.get().parse().unwrap_or(0)..).unwrap_or_default()));
    stack(vec![
        title,
        listing,
        row(vec![select("Inspect from", choices, move || from.get(), move |offset| from.set(offset))]),
        inspector,
    ])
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

fn inspect(registers: &[u16]) -> Html {
    let line = |name: &str, texts: [String; 4]| {
        table_row(
            [cell("", name)]
                .into_iter()
                .chain(texts.map(|text| cell(if text.len() > 14 { "number long" } else { "number" }, text)))
                .collect(),
        )
    };
    let fitting = ValueType::ALL.into_iter().filter(|kind| usize::from(kind.registers()) <= registers.len());
    let numbers = fitting.map(|kind| {
        line(
            kind.name(),
            Order::ALL.map(|order| kind.read(registers, order).as_ref().map(brief).unwrap_or_default()),
        )
    });
    let text = line("text", Order::ALL.map(|order| order.text(registers.get(..8).unwrap_or(registers))));
    table(
        "Register inspector",
        &["Type", ">ABCD", ">CDAB", ">BADC", ">DCBA"],
        numbers.chain([text]).collect(),
    )
}
