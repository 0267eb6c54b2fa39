//! Every Modbus request.

use super::{
    form::{Draft, FilledForm, Form, MODBUS_PDU},
    modbus_values::registers,
    refusal::Refusal,
};
use crate::{
    modbus::{Framing, FunctionCode, Order, Table, ValueType, read_request, write_request},
    profile::{FILE_REFERENCE_TYPE, FILE_SUB_REQUEST_LENGTH, MEI_DEVICE_IDENTIFICATION, Param},
};
use std::ops::RangeInclusive;

/// A function, and up to 252 bytes of data.
pub(super) const PDU_LENGTHS: RangeInclusive<usize> = 1..=253;
/// The most registers of a file that fit one reply.
const MOST_FILE_REGISTERS: u16 = 124;

pub(super) const FRAMINGS: [(Framing, &str); 3] =
    [(Framing::Rtu, "RTU"), (Framing::Ascii, "ASCII"), (Framing::Tcp, "TCP")];

/// The function that the command with this ID sends.
fn function_of(id: &str) -> Option<FunctionCode> {
    FunctionCode::STANDARD.iter().copied().find(|function| function.id() == Some(id))
}

pub(super) fn is_command(id: &str) -> bool {
    id == MODBUS_PDU || function_of(id).is_some()
}

/// The keys of a request's parameters, in the order in which it sends them.
pub(super) fn keys(function: FunctionCode) -> &'static [&'static str] {
    use FunctionCode::*;
    match function {
        ReadCoils | ReadDiscreteInputs | ReadHoldingRegisters | ReadInputRegisters => {
            &["address", "quantity"]
        }
        WriteCoil | WriteRegister | WriteCoils | WriteRegisters => &["address", "values"],
        Diagnostics => &["subFunction", "word"],
        ReadFileRecord => &["file", "record", "quantity"],
        WriteFileRecord => &["file", "record", "values"],
        MaskWriteRegister => &["address", "andMask", "orMask"],
        ReadWriteRegisters => &["address", "quantity", "writeAddress", "values"],
        ReadFifoQueue => &["address"],
        ReadDeviceIdentification => &["category", "object"],
        ReadExceptionStatus | GetEventCounter | GetEventLog | ReportServerId | Other(_) => &[],
    }
}

/// The parameters that say where a request writes.
fn target_keys(function: FunctionCode) -> &'static [&'static str] {
    match function {
        FunctionCode::WriteFileRecord => &["file", "record"],
        _ if function.only_writes() => &["address"],
        _ => &[],
    }
}

/// The parameters that say how a request's values fill its registers.
fn coding_keys(function: FunctionCode) -> &'static [&'static str] {
    match function {
        FunctionCode::WriteRegisters | FunctionCode::ReadWriteRegisters => &["type", "order"],
        _ => &[],
    }
}

/// A write that does not say where it goes gets the first register, or the first record.
pub(super) fn with_default_target(mut draft: Draft) -> Draft {
    if draft.profile.is_some() {
        return draft;
    }
    let Some(function) = function_of(&draft.command) else { return draft };
    for key in target_keys(function) {
        if draft.values.get(key).is_none() {
            draft.values.set(key, param(key).default);
        }
    }
    draft
}

pub(super) fn param(key: &str) -> Param {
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
    let mut forms: Vec<Form> = FunctionCode::STANDARD.iter().copied().filter_map(request_form).collect();
    forms.push(form(MODBUS_PDU, "Any Modbus frame", vec![param("pdu")]));
    forms
}

fn request_form(function: FunctionCode) -> Option<Form> {
    let title = format!("{} ({:02X})", crate::words::capitalised(function.name()?), function.code());
    let mut params = Vec::new();
    for key in keys(function).iter().chain(coding_keys(function)) {
        // A field that was overlooked must not choose the register that is overwritten, so it has no default.
        let is_target = target_keys(function).contains(key);
        params.push(if is_target { param(key).or("") } else { param(key) });
    }
    Some(form(function.id()?, &title, params))
}

/// Every form starts with the unit and ends with the framing.
fn form(id: &str, title: &str, own_params: Vec<Param>) -> Form {
    let mut params = vec![Param::whole("unit", "Unit", 0, 255).or(1)];
    params.extend(own_params);
    params.push(Param::one_of("framing", "Framing", &FRAMINGS.map(|(_, name)| name)));
    Form::new("Modbus", id, title, params)
}

fn values(function: FunctionCode, filled: &FilledForm) -> Result<Vec<u16>, Refusal> {
    if coding_keys(function).is_empty() {
        return registers(filled.text("values"), ValueType::U16, Order::Abcd).map_err(Refusal::at("values"));
    }
    let value_type = ValueType::ALL.into_iter().nth(filled.byte("type")?.into());
    let order = Order::ALL.into_iter().nth(filled.byte("order")?.into());
    registers(filled.text("values"), value_type.unwrap_or_default(), order.unwrap_or_default())
        .map_err(Refusal::at("values"))
}

pub(super) fn build(filled: &FilledForm) -> Result<Vec<u8>, Refusal> {
    let function = function_of(&filled.form.id);
    let pdu = match function {
        Some(function) => pdu(function, filled)?,
        None => filled.hex("pdu")?,
    };
    if !PDU_LENGTHS.contains(&pdu.len()) {
        let key = if function.is_some() { "values" } else { "pdu" };
        let why =
            format!("A Modbus frame holds a function and up to 252 bytes; this has {} in all.", pdu.len());
        return Err(Refusal::at(key)(why));
    }
    let chosen = FRAMINGS.into_iter().nth(filled.byte("framing")?.into());
    Ok(chosen.map_or(Framing::Rtu, |(framing, _)| framing).wrap(filled.byte("unit")?, &pdu))
}

fn pdu(function: FunctionCode, filled: &FilledForm) -> Result<Vec<u8>, Refusal> {
    use FunctionCode::*;
    let data = match function {
        _ if function.is_table_read() => return read_pdu(function, filled),
        WriteCoil | WriteRegister | WriteCoils | WriteRegisters => {
            return write_pdu(function, "address", filled);
        }
        ReadFileRecord => {
            let quantity = filled.word("quantity")?;
            if quantity > MOST_FILE_REGISTERS {
                let why = format!("The quantity must be 1 to {MOST_FILE_REGISTERS}.");
                return Err(Refusal::at("quantity")(why));
            }
            file_request(filled, quantity, &[])?
        }
        WriteFileRecord => {
            let values = values(function, filled)?;
            file_request(filled, values.len() as u16, &values)?
        }
        ReadWriteRegisters => {
            // The data of a read, then that of a write, each without its function.
            let read = read_pdu(function, filled)?.into_iter().skip(1);
            let write = write_pdu(function, "writeAddress", filled)?.into_iter().skip(1);
            read.chain(write).collect()
        }
        ReadDeviceIdentification => {
            vec![MEI_DEVICE_IDENTIFICATION, filled.byte("category")?, filled.byte("object")?]
        }
        _ => {
            let words: Result<Vec<u16>, Refusal> =
                keys(function).iter().map(|key| filled.word(key)).collect();
            big_endian(&words?)
        }
    };
    Ok([vec![function.code()], data].concat())
}

fn read_pdu(function: FunctionCode, filled: &FilledForm) -> Result<Vec<u8>, Refusal> {
    let table = Table::of_function(function.code()).unwrap_or_default();
    read_request(table, filled.word("address")?, filled.word("quantity")?).map_err(Refusal::at("quantity"))
}

fn write_pdu(function: FunctionCode, address_key: &str, filled: &FilledForm) -> Result<Vec<u8>, Refusal> {
    let table = Table::of_function(function.code()).unwrap_or_default();
    let is_single = matches!(function, FunctionCode::WriteCoil | FunctionCode::WriteRegister);
    write_request(table, filled.word(address_key)?, &values(function, filled)?, is_single)
        .map_err(Refusal::at("values"))
}

/// The byte count and the one sub-request of a file read or write. A read has no `values`.
fn file_request(filled: &FilledForm, quantity: u16, values: &[u16]) -> Result<Vec<u8>, Refusal> {
    let byte_count = FILE_SUB_REQUEST_LENGTH + 2 * values.len();
    let mut data = vec![byte_count as u8, FILE_REFERENCE_TYPE];
    data.extend(big_endian(&[filled.word("file")?, filled.word("record")?, quantity]));
    data.extend(big_endian(values));
    Ok(data)
}

fn big_endian(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

impl Form {
    /// Whether it builds a Modbus request that needs no profile.
    pub fn is_standard_modbus(&self) -> bool {
        self.profile.is_none() && is_command(&self.id)
    }
}
