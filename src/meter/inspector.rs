//! The same Modbus registers, read as every type and in every word order.

use crate::{
    browser::locale,
    widgets::{Heading, Table, ValueSelect},
};
use leptos::prelude::*;
use meterscope_codec::{
    Value,
    modbus::{Order, ValueType},
};

/// A number with more characters is shown with an exponent.
const LONGEST_PLAIN_NUMBER: usize = 21;
/// A cell with more characters gets the style for long values.
const LONGEST_SHORT_CELL: usize = 14;
/// How many registers are read as text.
const TEXT_REGISTERS: usize = 8;

/// A float in the wrong word order is often absurdly large or small, and is then shown with an exponent.
fn short_text(value: &Value) -> String {
    let text = value.friendly_text_in("", locale::notation());
    let Some(number) = value.number() else { return text };
    if text.len() <= LONGEST_PLAIN_NUMBER {
        return text;
    }

    let digits_after_first = number.mantissa().unsigned_abs().to_string().len() as i16 - 1;
    let exponent = number.exponent() + digits_after_first;
    format!("{}e{exponent}", locale::number(&number.shifted(-exponent).to_string()))
}

/// What `registers` mean as this type, in each word order.
fn in_every_order(value_type: ValueType, registers: &[u16]) -> [String; 4] {
    Order::ALL.map(|order| value_type.read(registers, order).as_ref().map(short_text).unwrap_or_default())
}

/// A table of what the registers may mean, from the one that the user picks.
#[component]
pub fn Inspector(
    registers: Vec<u16>,
    /// The address of each register, as the user reads it.
    addresses: Vec<String>,
) -> impl IntoView {
    let first = RwSignal::new(0);
    let options = addresses.into_iter().enumerate();

    let cell = |text: String| {
        let is_long = text.len() > LONGEST_SHORT_CELL;
        view! {
            <td class="number" class:long=is_long>
                {text}
            </td>
        }
    };
    let row = move |name: &'static str, texts: [String; 4]| {
        view! {
            <tr>
                <td>{name}</td>
                {texts.map(cell)}
            </tr>
        }
    };
    let rows = move || {
        let registers = registers.get(first.get()..).unwrap_or_default();
        let mut rows = Vec::new();
        for value_type in ValueType::ALL {
            if usize::from(value_type.registers()) <= registers.len() {
                rows.push(row(value_type.name(), in_every_order(value_type, registers)));
            }
        }

        let text_registers = registers.get(..TEXT_REGISTERS).unwrap_or(registers);
        rows.push(row("text", Order::ALL.map(|order| order.text(text_registers))));
        rows
    };
    let mut headings = vec![Heading::Text("Type")];
    headings.extend(["ABCD", "CDAB", "BADC", "DCBA"].map(Heading::Number));

    view! {
        <div class="heading">
            <h3>"In every type and word order"</h3>
            <ValueSelect label="Inspect from" class="inline" options value=first />
        </div>
        <Table name="Register inspector" class="register-inspector" headings>
            {rows}
        </Table>
    }
}
