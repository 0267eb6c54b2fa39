//! The fixed bytes of M-Bus frames that the masters look for or send.

/// Begins a short frame: `10 C A CS 16`.
pub(crate) const SHORT_START: u8 = 0x10;
/// Begins a long frame: `68 L L 68 C A CI data CS 16`.
pub(crate) const LONG_START: u8 = 0x68;
/// Ends a short or a long frame.
pub(crate) const STOP: u8 = 0x16;
/// Where a long frame has its control field.
pub(crate) const CONTROL_AT: usize = 4;
/// Where a long frame's data begins, after its CI field.
pub(crate) const DATA_AT: usize = 7;
/// Where the records begin in a reply with a long header.
pub(crate) const RECORDS_AT: usize = DATA_AT + 12;
/// The checksum and the stop byte.
pub(crate) const TRAILER_LENGTH: usize = 2;

pub(crate) const CI_APPLICATION_RESET: u8 = 0x50;
/// Records for the meter. A tunnelled Modbus reply has this CI too.
pub(crate) const CI_SEND_DATA: u8 = 0x51;
/// A selection by secondary address.
pub(crate) const CI_SELECT: u8 = 0x52;
/// The same with the high byte first.
pub(crate) const CI_SELECT_HIGH_FIRST: u8 = 0x56;
/// A reply whose header has the meter's secondary address and an access number.
pub(crate) const CI_LONG_HEADER: u8 = 0x72;
/// The first of the eight CIs that set a baud rate, in the order of `BAUD_RATES`.
pub(crate) const CI_FIRST_BAUD: u8 = 0xB8;
pub(crate) const CI_LAST_BAUD: u8 = 0xBF;

pub(crate) const DIF_INT8: u8 = 0x01;
pub(crate) const DIF_INT16: u8 = 0x02;
/// The same with storage number 1.
pub(crate) const DIF_INT16_STORED: u8 = 0x42;
pub(crate) const DIF_INT32: u8 = 0x04;
pub(crate) const DIF_INT48: u8 = 0x06;
pub(crate) const DIF_INT64: u8 = 0x07;
pub(crate) const DIF_BCD8: u8 = 0x0C;
/// The rest of the frame is the maker's own, such as a tunnelled Modbus request.
pub(crate) const DIF_MANUFACTURER_DATA: u8 = 0x0F;
pub(crate) const DIF_GLOBAL_READOUT: u8 = 0x7F;

/// A date, followed by a VIFE.
pub(crate) const VIF_DATE_EXTENDED: u8 = 0xEC;
pub(crate) const VIFE_FUTURE_VALUE: u8 = 0x7E;
pub(crate) const VIF_DATE_AND_TIME: u8 = 0x6D;
/// The ID, or with 64 bits of data the whole secondary address.
pub(crate) const VIF_IDENTIFICATION: u8 = 0x79;
pub(crate) const VIF_BUS_ADDRESS: u8 = 0x7A;
/// The VIFEs that follow are the maker's own.
pub(crate) const VIF_MANUFACTURER: u8 = 0xFF;
/// Set in a DIF, a VIF or an extension that is followed by another extension.
pub(crate) const EXTENSION_BIT: u8 = 0x80;
