//! Every Modbus request.

use super::{
    form::{Draft, Filled, Form},
    modbus_values::registers,
    refusal::Refusal,
};
use crate::{
    modbus::{Framing, Order, Table, ValueType, read_request, write_request},
    profile::Param,
};

pub(super) const GROUP: &str = "Modbus";

pub(super) const FRAMINGS: [(Framing, &str); 3] =
    [(Framing::Rtu, "RTU"), (Framing::Ascii, "ASCII"), (Framing::Tcp, "TCP")];

/// Each request's function, ID and parameter keys; its title is the function's name.
pub(super) const REQUESTS: [(u8, &str, &[&str]); 19] = [
    (0x01, "read-coils", &["address", "quantity"]),
    (0x02, "read-discrete-inputs", &["address", "quantity"]),
    (0x03, "read-holding-registers", &["address", "quantity"]),
    (0x04, "read-input-registers", &["address", "quantity"]),
    (0x05, "write-coil", &["address", "values"]),
    (0x06, "write-register", &["address", "values"]),
    (0x07, "read-exception-status", &[]),
    (0x08, "diagnostics", &["subFunction", "word"]),
    (0x0B, "get-event-counter", &[]),
    (0x0C, "get-event-log", &[]),
    (0x0F, "write-coils", &["address", "values"]),
    (0x10, "write-registers", &["address", "values"]),
    (0x11, "report-server-id", &[]),
    (0x14, "read-file-record", &["file", "record", "quantity"]),
    (0x15, "write-file-record", &["file", "record", "values"]),
    (0x16, "mask-write-register", &["address", "andMask", "orMask"]),
    (0x17, "read-write-registers", &["address", "quantity", "writeAddress", "values"]),
    (0x18, "read-fifo-queue", &["address"]),
    (0x2B, "read-device-identification", &["category", "object"]),
];

/// The parameters that say where a request writes.
fn target(function: u8) -> &'static [&'static str] {
    match function {
        0x05 | 0x06 | 0x0F | 0x10 | 0x16 => &["address"],
        0x15 => &["file", "record"],
        _ => &[],
    }
}

/// The parameters that say how a request's values fill its registers.
fn coding(function: u8) -> &'static [&'static str] {
    if matches!(function, 0x10 | 0x17) { &["type", "order"] } else { &[] }
}

/// A write that does not say where it goes gets the first register, or the first record.
pub(super) fn with_default_target(mut draft: Draft) -> Draft {
    let request = REQUESTS.into_iter().find(|(_, id, _)| *id == draft.command && draft.profile.is_none());
    for key in request.into_iter().flat_map(|(function, ..)| target(function)) {
        if draft.values.get(key).is_none() {
            draft.values.set(key, param(key).default);
        }
    }
    draft
}

fn param(key: &str) -> Param {
    let word = |label| Param::whole(key, label, 0, 0xFFFF);
    match key {
        "address" => word("Wire address (from 0)").or(0),
        "writeAddress" => word("Wire address to write"),
        "quantity" => Param::whole(key, "Quantity", 1, 2000).or(1),
        "values" => Param::text(key, "Values (decimal, or 0x for hex)"),
        "type" => Param::one_of(key, "Type", &ValueType::ALL.map(ValueType::name)),
        "order" => Param::one_of(key, "Word order", &Order::ALL.map(Order::name)),
        "subFunction" => word("Sub-function").or(0),
        "word" => word("Data").or(0),
        "file" => Param::whole(key, "File number", 1, 0xFFFF).or(1),
        "record" => Param::whole(key, "Record number", 0, 9999).or(0),
        "andMask" => word("AND mask"),
        "orMask" => word("OR mask"),
        "category" => {
            Param::numbered(key, "Category", (1..).zip(["basic", "regular", "extended", "one object"]))
        }
        "object" => Param::whole(key, "First object", 0, 255).or(0),
        _ => Param::text(key, "Function and data (hex)"),
    }
}

pub(super) fn forms() -> Vec<Form> {
    let form = |id, title: &str, own: Vec<Param>| {
        let unit = Param::whole("unit", "Unit", 0, 255).or(1);
        let params = [unit].into_iter().chain(own).chain([Param::one_of(
            "framing",
            "Framing",
            &FRAMINGS.map(|(_, name)| name),
        )]);
        Form::new(GROUP, id, title, params.collect())
    };
    let requests = REQUESTS.into_iter().map(|(function, id, keys)| {
        // A field that was overlooked must not choose the register that is overwritten.
        let field = |key: &&str| if target(function).contains(key) { param(key).or("") } else { param(key) };
        form(
            id,
            &format!(
                "{} ({function:02X})",
                crate::words::capitalised(&crate::modbus::fields::function_text(function))
            ),
            keys.iter().chain(coding(function)).map(field).collect(),
        )
    });
    requests.chain([form("modbus-pdu", "Any Modbus frame", vec![param("pdu")])]).collect()
}

fn values(function: u8, filled: &Filled) -> Result<Vec<u16>, Refusal> {
    if coding(function).is_empty() {
        return registers(filled.text("values"), ValueType::U16, Order::Abcd).map_err(Refusal::at("values"));
    }
    let value_type = ValueType::ALL.into_iter().nth(filled.byte("type")?.into());
    let order = Order::ALL.into_iter().nth(filled.byte("order")?.into());
    registers(filled.text("values"), value_type.unwrap_or_default(), order.unwrap_or_default())
        .map_err(Refusal::at("values"))
}

pub(super) fn build(filled: &Filled) -> Result<Vec<u8>, Refusal> {
    let (pdu, key) = match REQUESTS.into_iter().find(|(_, id, _)| *id == filled.form.id) {
        Some((function, _, keys)) => (pdu(function, keys, filled)?, "values"),
        None => (filled.hex("pdu")?, "pdu"),
    };
    if !(1..=253).contains(&pdu.len()) {
        let why =
            format!("A Modbus frame holds a function and up to 252 bytes; this has {} in all.", pdu.len());
        return Err(Refusal::at(key)(why));
    }
    let chosen = FRAMINGS.into_iter().nth(filled.byte("framing")?.into());
    Ok(chosen.map_or(Framing::Rtu, |(framing, _)| framing).wrap(filled.byte("unit")?, &pdu))
}

fn pdu(function: u8, keys: &[&str], filled: &Filled) -> Result<Vec<u8>, Refusal> {
    let table = Table::of_function(function).unwrap_or_default();
    let words = |words: &[u16]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
    let after_function = |pdu: Vec<u8>| pdu.into_iter().skip(1);
    let read = || {
        read_request(table, filled.word("address")?, filled.word("quantity")?)
            .map_err(Refusal::at("quantity"))
    };
    let write = |address_key, is_single| {
        write_request(table, filled.word(address_key)?, &values(function, filled)?, is_single)
            .map_err(Refusal::at("values"))
    };
    let data = match function {
        0x01..=0x04 => return read(),
        0x05 | 0x06 | 0x0F | 0x10 => return write("address", function <= 6),
        0x14 if filled.word("quantity")? > 124 => {
            return Err(Refusal::at("quantity")("The quantity must be 1 to 124.".into()));
        }
        0x14 => {
            [vec![7, 6], words(&[filled.word("file")?, filled.word("record")?, filled.word("quantity")?])]
                .concat()
        }
        0x15 => {
            let values = values(function, filled)?;
            let reference = words(&[filled.word("file")?, filled.word("record")?, values.len() as u16]);
            [vec![(7 + 2 * values.len()) as u8, 6], reference, words(&values)].concat()
        }
        0x17 => after_function(read()?).chain(after_function(write("writeAddress", false)?)).collect(),
        0x2B => vec![0x0E, filled.byte("category")?, filled.byte("object")?],
        _ => words(&keys.iter().map(|key| filled.word(key)).collect::<Result<Vec<_>, _>>()?),
    };
    Ok([vec![function], data].concat())
}
