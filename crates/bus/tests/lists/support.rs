use meterscope_bus::{
    Line,
    site::{Meter, MeterList, RowKey},
};
use meterscope_codec::{Conversation, DateTime, Identity, Options, Overview, hex, mbus::Telegram};

pub const LINE: Line = Line::at(2400);

pub fn identity(number: u32) -> Identity {
    format!("{number:08}24400107").parse().unwrap()
}

pub fn at(time: &str) -> DateTime {
    time.parse().unwrap()
}

pub fn find(list: &mut MeterList, number: u32, primary: u8) -> RowKey {
    list.enter_found(&Meter::found(Some(identity(number)), Some(primary), 2400), LINE).unwrap()
}

/// A reply with this status byte and these records.
pub fn reply(meter: Identity, primary: u8, status: u8, records: &str) -> (Telegram, Overview) {
    let body =
        [&[0x08, primary, 0x72][..], &meter.to_wire(), &[1, status, 0, 0], &hex::parse(records).unwrap()]
            .concat();
    let sum = body.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte));
    let bytes = [&[0x68, body.len() as u8, body.len() as u8, 0x68][..], &body, &[sum, 0x16]].concat();
    let frame = Conversation::read(&hex::spaced(&bytes), Options::default()).frame(0).unwrap();
    (Telegram::decode(&bytes), frame.overview().unwrap())
}

pub fn read_records(list: &mut MeterList, number: u32, primary: u8, records: &str, time: &str) -> RowKey {
    let (telegram, overview) = reply(identity(number), primary, 0, records);
    list.enter_readout(&[telegram], &overview, LINE, at(time)).unwrap()
}

pub fn read(list: &mut MeterList, number: u32, primary: u8, litres: u32, time: &str) -> RowKey {
    read_records(list, number, primary, &format!("04 13 {}", hex::spaced(&litres.to_le_bytes())), time)
}

/// Each row as "title label (states)".
pub fn shown(list: &MeterList) -> Vec<String> {
    let line = |row| {
        let states: Vec<String> = list.states(row).iter().map(|state| format!("({state})")).collect();
        let parts = [vec![row.title(), row.label.clone()], states].concat();
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
    };
    list.rows().iter().map(line).collect()
}
