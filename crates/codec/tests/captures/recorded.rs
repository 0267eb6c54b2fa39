//! What real clients logged of the same four exchanges, on a pseudo-terminal or on loopback.

use crate::support::*;
use meterscope_codec::Protocol;

const LOGS: [(&str, Protocol); 8] = [
    (include_str!("samples/pymodbus-2.5.log"), Protocol::ModbusRtu),
    (include_str!("samples/pymodbus-3.6.log"), Protocol::ModbusRtu),
    (include_str!("samples/pymodbus-3.16.log"), Protocol::ModbusRtu),
    (include_str!("samples/minimalmodbus.log"), Protocol::ModbusRtu),
    (include_str!("samples/socat.log"), Protocol::ModbusRtu),
    (include_str!("samples/modbus-tk.log"), Protocol::ModbusTcp),
    (include_str!("samples/jsmodbus.log"), Protocol::ModbusTcp),
    (include_str!("samples/modbus-serial.log"), Protocol::ModbusTcp),
];

const PDUS: [&str; 8] = [
    "03 0010 0002",
    "03 04 AAB0 B55B",
    "04 0068 000A",
    "04 14 5578 6023 6ACE 7579 8024 8ACF 957A A025 AAD0 B57B",
    "06 0001 002A",
    "06 0001 002A",
    "10 0001 0002 04 002A 0007",
    "10 0001 0002",
];

#[test]
fn each_client_s_log_gives_the_exchanges_and_no_alarm() {
    for (log, protocol) in LOGS {
        let framed = |(index, pdu): (usize, &&str)| match protocol {
            Protocol::ModbusRtu => rtu(pdu),
            _ => tcp(index / 2 + 1, pdu),
        };
        let frames: Vec<String> = PDUS.iter().enumerate().map(framed).collect();
        assert_reads(log, &frames.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

#[test]
fn a_notation_that_no_line_was_read_in_is_not_mentioned() {
    assert_eq!(read(LOGS[2].0).problems(), []);
}
