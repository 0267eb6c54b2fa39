//! Puts lengths and checksums around a changed message. One that was wrong stays wrong by as much.

use crate::{
    Frame, Span,
    frame::Body,
    mbus::{
        RADIO_CRC, Telegram,
        application::{Application, Content},
        link::{Kind, checksum},
    },
    modbus::{Adu, Framing},
    wmbus::Radio,
};

/// From `withheld` on, the frame's data is `blank` instead. None if the message fits no frame.
pub(super) fn frame_around(
    frame: &Frame,
    mut message: Vec<u8>,
    withheld: Option<usize>,
    blank: u8,
) -> Option<Vec<u8>> {
    let end_as_captured = match &frame.body {
        Body::Wired(telegram) => telegram.body.end,
        Body::Radio(radio) => radio.message.len(),
        Body::Modbus(adu) => return modbus(adu, frame.bytes(), &message, blank),
        Body::Push(_) | Body::Noise => return Some(message),
    };
    let application = frame.application()?;
    match (withheld, application.ci) {
        (Some(start), _) => {
            message.truncate(start);
            message.resize(end_as_captured, blank);
        }
        // An expanded compact frame goes as the full frame, whose CI is one lower.
        (None, Some((ci @ (0x73 | 0x79 | 0x7B), at))) if application.content == Content::Records => {
            *message.get_mut(at)? = ci - 1;
        }
        _ => {}
    }
    if let Some((adu, at)) = &frame.tunnel {
        let (old, new) = (Span::at(*at, adu.message.len() + 2), Span::at(*at, adu.message.len()));
        let inner = modbus(adu, old.of(frame.bytes()), new.of(&message), blank)?;
        message.iter_mut().skip(*at).zip(inner).for_each(|(byte, new)| *byte = new);
    }
    if frame.is_valid() {
        let end = frame.telegram().map_or(message.len(), |telegram| telegram.body.end);
        mend_payload_crc(application, message.get_mut(..end)?, withheld);
    }
    match &frame.body {
        Body::Wired(telegram) => Some(wired(telegram, frame.bytes(), message, blank)),
        Body::Radio(radio) if frame.is_valid() => radio.reframe(&message),
        Body::Radio(radio) => Some(damaged_radio(radio, frame.bytes(), &message, blank)),
        _ => None,
    }
}

fn mend_payload_crc(application: &Application, message: &mut [u8], withheld: Option<usize>) -> Option<()> {
    let ell = application.ell.filter(|ell| ell.session.is_some())?;
    let is_readable = application.ci.is_some() || application.afl.is_some();
    if is_readable && withheld != Some(ell.crc_at()) {
        let crc = RADIO_CRC.checksum(message.get(ell.span.end..)?).to_le_bytes();
        message.get_mut(ell.crc_at()..ell.span.end)?.copy_from_slice(&crc);
    }
    Some(())
}

fn wired(telegram: &Telegram, captured: &[u8], mut message: Vec<u8>, blank: u8) -> Vec<u8> {
    let body = telegram.body;
    message.resize(captured.len(), blank);
    if telegram.kind != Kind::Bare {
        let change = checksum(body.of(&message)).wrapping_sub(checksum(body.of(captured)));
        let trailer = Span::at(body.end, 2).of(captured).iter().zip([change, 0]);
        for (byte, (old, change)) in message.iter_mut().skip(body.end).zip(trailer) {
            *byte = old.wrapping_add(change);
        }
    }
    message
}

/// `captured`, changed wherever the sound frames `old` and `new` differ, and blank beyond them.
fn with_the_same_damage(captured: &[u8], old: &[u8], new: &[u8], blank: u8) -> Vec<u8> {
    let changed = captured.iter().zip(old).zip(new).map(|((captured, old), new)| captured ^ old ^ new);
    changed.chain(std::iter::repeat(blank)).take(captured.len()).collect()
}

fn damaged_radio(radio: &Radio, captured: &[u8], message: &[u8], blank: u8) -> Vec<u8> {
    let sound = |message: &[u8]| radio.reframe(message).unwrap_or_default();
    let mut bytes = with_the_same_damage(captured, &sound(&radio.message), &sound(message), blank);
    for (at, new) in message.iter().enumerate() {
        if let Some(byte) = bytes.get_mut(radio.captured(Span::at(at, 1)).start) {
            *byte = *new;
        }
    }
    bytes
}

fn modbus(adu: &Adu, captured: &[u8], message: &[u8], blank: u8) -> Option<Vec<u8>> {
    let sound = |message: &[u8]| message.split_first().map(|(&unit, pdu)| adu.reframe(unit, pdu, captured));
    let (old, mut new) = (sound(&adu.message)?, sound(message)?);
    if adu.is_valid() {
        return Some(new);
    }
    if adu.framing != Framing::Ascii {
        return Some(with_the_same_damage(captured, &old, &new, blank));
    }
    // Damage in text may have moved every character after it, so it goes as a wrong check digit.
    let check_digit = new.iter_mut().rfind(|byte| byte.is_ascii_hexdigit())?;
    *check_digit = if *check_digit == b'0' { b'1' } else { b'0' };
    new.truncate(captured.len());
    Some(new)
}
