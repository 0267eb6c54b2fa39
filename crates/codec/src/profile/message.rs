//! A command before it is framed, and whether its bytes prove it to be a read.

use crate::{
    mbus::{self, Address},
    modbus::Framing,
};

/// How a device is reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Mbus(Address),
    Modbus(Framing, u8),
}

/// A command before it is framed.
#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    /// The C field of an M-Bus short frame.
    Short(u8),
    /// An M-Bus SND_UD.
    Send { ci: u8, data: Vec<u8> },
    /// A Modbus PDU.
    Pdu(Vec<u8>),
}

impl Message {
    /// Whether it is on the list of what is known to change nothing. All else needs the user's confirmation.
    /// For registers that act when they are read, see [`super::Library::hazard`].
    pub fn is_harmless(&self) -> bool {
        match self {
            Self::Short(control) => {
                matches!(control & !mbus::FCB, mbus::REQ_UD1 | mbus::REQ_UD2 | mbus::SND_NKE)
            }
            Self::Send { ci, data } => *ci == 0x51 && only_selects(data),
            Self::Pdu(pdu) => is_harmless_pdu(pdu),
        }
    }
}

/// Whether a Modbus request is a well-formed read. Of function 2B, that is only the device identification.
pub fn is_harmless_pdu(pdu: &[u8]) -> bool {
    match pdu {
        [0x01..=0x04, _, _, _, _] | [0x07 | 0x0B | 0x0C | 0x11] | [0x18, _, _] | [0x2B, 0x0E, _, _] => true,
        [0x14, length, parts @ ..] => {
            usize::from(*length) == parts.len()
                && parts.chunks(7).all(|part| matches!(part, [0x06, _, _, _, _, _, _]))
        }
        _ => false,
    }
}

/// Whether `data` is one or more selections for readout, none with an action.
fn only_selects(mut data: &[u8]) -> bool {
    loop {
        let (Some([dif, ..]), Some(vifs)) = (take_chain(&mut data), take_chain(&mut data)) else {
            return false;
        };
        if dif & 0x0F != 0x08 || !only_names_a_value(vifs) {
            return false;
        }
        if data.is_empty() {
            return true;
        }
    }
}

/// Up to the first byte with no extension bit.
fn take_chain<'a>(data: &mut &'a [u8]) -> Option<&'a [u8]> {
    let last = data.iter().take(11).position(|byte| byte & 0x80 == 0)?;
    data.split_off(..=last)
}

/// The VIFEs below 20 are actions, such as clear and freeze, or reserved.
fn only_names_a_value(vifs: &[u8]) -> bool {
    let extensions = match vifs {
        // A maker's own code may be followed by anything, so it must stand alone, and not look like an action.
        [0xFF, rest @ ..] => return matches!(rest, [0x10..=0x7F]),
        [0x7C | 0xFC, ..] | [0xFD, 0xFD | 0xFF, ..] => return false,
        [0xFB | 0xFD, _, extensions @ ..] | [_, extensions @ ..] => extensions,
        [] => return false,
    };
    match extensions {
        // A phase or a quadrant.
        [0xFC, 0x01..=0x0C] => true,
        _ => extensions.iter().all(|code| matches!(code & 0x7F, 0x20..=0x77 | 0x7D | 0x7E)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hex;

    fn sends(text: &str) -> bool {
        Message::Send { ci: 0x51, data: hex::parse(text).unwrap() }.is_harmless()
    }

    #[test]
    fn only_plain_selections_are_reads() {
        for read in ["08 13", "88 01 FD 40", "08 FF 12", "C8 3F 7E", "08 83 3C 08 7A", "08 FD C8 FC 01"] {
            assert!(sends(read), "{read}");
        }
        for other in
            ["", "08", "08 83", "7F", "01 7A 05", "08 13 01 7A 05", "08 FF 92 07", "08 FF 07", "08 7C 01 41"]
        {
            assert!(!sends(other), "{other}");
        }
        for action in 0..0x20 {
            for before in
                ["08 83", "48 DA", "08 FD 97", "08 83 BC", "08 13 08 FB 80", "08 83 FF", "08 83 FC 81"]
            {
                assert!(!sends(&format!("{before} {action:02X}")), "{before} {action:02X}");
            }
        }
    }

    #[test]
    fn of_function_2b_only_the_identification_is_a_read() {
        let harmless = (0..=255).filter(|&kind| is_harmless_pdu(&[0x2B, kind, 1, 0]));
        assert_eq!(harmless.collect::<Vec<u8>>(), [0x0E]);
        assert!(is_harmless_pdu(&[3, 0, 0, 0, 1]) && !is_harmless_pdu(&[3, 0, 0, 0, 1, 6]));
        assert!(!is_harmless_pdu(&[6, 0, 0, 0, 1]) && !is_harmless_pdu(&[]));
    }
}
