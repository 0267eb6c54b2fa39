//! How the cost of opening a file grows with its size.

use crate::decoding::report_growth;
use flate2::{Compression, read::GzEncoder};
use meterscope_bus::site::MeterList;
use meterscope_codec::{
    Conversation, Options, capture,
    modbus::Framing,
    sheet::{Import, Purpose},
};
use std::{hint::black_box, io::Read};

const TOOL_LOG: &str = include_str!("../../crates/codec/tests/captures/samples/pymodbus-3.16.log");

pub fn growth() {
    let open = |file: &Vec<u8>| {
        let text = capture::text_of_file(file).unwrap_or_default();
        assert!(Conversation::read(&text, Options::default()).len() > 1000);
    };
    report_growth("a packet capture", [&pcap(5_000), &pcap(50_000)], open);
    report_growth("a pymodbus log in gzip", [&packed_log(200), &packed_log(2_000)], open);
    report_growth("a meter list", [&meter_list(500), &meter_list(5_000)], |file| {
        let import = Import::read(file.as_bytes(), Purpose::Meters);
        assert!(black_box(import.and_then(|import| MeterList::default().import(&import))).is_ok());
    });
}

fn meter_list(meters: usize) -> String {
    let rows = (1..=meters).map(|number| format!("Flat {number};{}\n", 7_000_000 + number));
    "Place;Meter ID\n".to_owned() + &rows.collect::<String>()
}

fn packed_log(copies: usize) -> Vec<u8> {
    let mut packed = Vec::new();
    GzEncoder::new(TOOL_LOG.repeat(copies).as_bytes(), Compression::fast()).read_to_end(&mut packed).ok();
    packed
}

/// Modbus TCP on one connection, as raw IPv4 packets.
fn pcap(exchanges: u32) -> Vec<u8> {
    let [request, reply] = [&[3, 0, 0, 0, 1][..], &[3, 2, 0, 7]].map(|pdu| Framing::Tcp.wrap(1, pdu));
    let mut file = [0xA1B2_C3D4, 0x0002_0004, 0, 0, 0xFFFF, 101].map(u32::to_be_bytes).concat();
    for second in 0..exchanges {
        let (sent, received) = (second * request.len() as u32, second * reply.len() as u32);
        let (to_server, to_client) = (50_000 << 16 | 502, 502 << 16 | 50_000);
        for (ports, sequence, acknowledged, payload) in [
            (to_server, sent, received, &request),
            (to_client, received, sent + request.len() as u32, &reply),
        ] {
            let length = 40 + payload.len() as u32;
            let record = [second, 0, length, length];
            let ip = [0x4500_0000 | length, 0, 0x4006_0000, 0x7F00_0001, 0x7F00_0001];
            let tcp = [ports, sequence, acknowledged, 0x5018_0200, 0];
            file.extend(record.into_iter().chain(ip).chain(tcp).flat_map(u32::to_be_bytes));
            file.extend(payload);
        }
    }
    file
}
