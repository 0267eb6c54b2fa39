//! Prepares frames for someone else's eyes.

use crate::{
    Conversation, Frame, Identity, Span, Value,
    capture::Entry,
    frame::Body,
    hex,
    mbus::{
        RADIO_CRC,
        application::{Application, Content},
        link::{Kind, checksum},
        vif::Nature,
    },
    modbus::Framing,
};
use std::collections::BTreeMap;

/// Stand-in IDs count up from here.
const FIRST_STAND_IN: usize = 99_000_001;
/// Bounds the search for IDs in a capture of very many meters; headers are replaced regardless.
const MOST_SEARCHED: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Privacy {
    /// Replaces each meter's ID wherever it stands.
    pub hide_identity: bool,
    /// Sends the plain content of frames that a key has opened.
    pub decrypted: bool,
}

/// The frames at `indices` and the note, as they may be sent. No key is in either.
pub fn outgoing(
    conversation: &Conversation,
    indices: &[usize],
    note: &str,
    privacy: Privacy,
) -> (Vec<Entry>, String) {
    let mut stand_ins = StandIns::default();
    if privacy.hide_identity {
        conversation.frames().for_each(|frame| stand_ins.learn(&frame));
    }
    let keys = &conversation.options().keys;
    let prepared = indices.iter().filter_map(|&index| {
        let mut entry = conversation.entries().get(index)?.clone();
        if privacy != Privacy::default() {
            entry.bytes = rewritten(&conversation.frame(index)?, privacy, &stand_ins).unwrap_or(entry.bytes);
        }
        // A run of one byte is a factory key, and as likely to be a meter's own zeros.
        for key in keys.iter().filter(|key| key.secret.windows(2).any(|pair| pair.first() != pair.last())) {
            replace(&mut entry.bytes, &key.secret, &[0; 16]);
        }
        Some(entry)
    });
    let entries = prepared.collect();
    let mut note = without_keys(note, keys);
    for (id, stand_in) in &stand_ins.0 {
        note = replace_text(&note, &format!("{id:08X}"), &format!("{stand_in:08X}"));
    }
    (entries, note)
}

/// `text` with each of `keys` struck out.
pub fn without_keys(text: &str, keys: &[crate::Key]) -> String {
    let spellings = keys.iter().flat_map(|key| [hex::compact(&key.secret), hex::spaced(&key.secret)]);
    spellings.fold(text.into(), |text, spelling| replace_text(&text, &spelling, "[key removed]"))
}

fn replace_text(text: &str, secret: &str, with: &str) -> String {
    let mut text = text.to_owned();
    let found: Vec<usize> = text.to_ascii_uppercase().match_indices(secret).map(|(at, _)| at).collect();
    found.into_iter().rev().for_each(|at| text.replace_range(at..at + secret.len(), with));
    text
}

fn replace(bytes: &mut [u8], from: &[u8], to: &[u8]) {
    for at in 0..bytes.len() {
        if let Some(found) =
            bytes.get_mut(at..at + from.len()).filter(|found| *found == from && from.len() == to.len())
        {
            found.copy_from_slice(to);
        }
    }
}

/// The stand-in of each ID, both as eight digits of a nibble each.
#[derive(Default)]
struct StandIns(BTreeMap<u32, u32>);

fn digits_of(number: i128) -> Option<u32> {
    u32::from_str_radix(&(number % 100_000_000).to_string(), 16).ok()
}

fn has_wildcard(id: u32) -> bool {
    (0..32).step_by(4).any(|shift| id >> shift & 15 == 15)
}

/// Where a frame's headers hold an ID, and that ID.
fn addresses(frame: &Frame) -> Vec<(usize, u32)> {
    let Some(application) = frame.application() else { return Vec::new() };
    let sender =
        if let Body::Radio(radio) = &frame.body { radio.sender.map(|sender| (4, sender)) } else { None };
    let receiver = application.ell.and_then(|ell| Some((ell.span.start + 5, ell.receiver?)));
    let header = application.identity().map(|meter| {
        (application.header.map_or(application.payload.start, |header| header.span.start), meter)
    });
    let selection = application.address.map(|(mask, at)| (at, mask));
    let mut found: Vec<(usize, u32)> = [sender, receiver, header, selection]
        .into_iter()
        .flatten()
        .map(|(at, meter): (usize, Identity)| (at, meter.id))
        .collect();
    // A header that is cut off still starts with the ID.
    if let (Some((0x72, at)), None) = (application.ci, application.header) {
        found.extend(
            frame
                .message()
                .get(at + 1..)
                .and_then(<[u8]>::first_chunk)
                .map(|id| (at + 1, u32::from_le_bytes(*id))),
        );
    }
    found
}

impl StandIns {
    fn learn(&mut self, frame: &Frame) {
        // A fabrication number names the meter too, even where it is not the ID.
        let serials = frame
            .records()
            .iter()
            .filter(|record| matches!(record.chain.codes().first().map(|vif| vif & 0x7F), Some(0x78 | 0x79)));
        let serials = serials.filter_map(|record| match (&record.value, record.identity()) {
            (_, Some(meter)) => Some(meter.id),
            (Value::Text(text), _) => digits_of(text.parse().ok()?),
            (value, _) => digits_of(value.number()?.mantissa()),
        });
        let in_registers = frame
            .readings()
            .iter()
            .filter(|reading| reading.identifies)
            .filter_map(|reading| u32::try_from(reading.number?.mantissa()).ok());
        for id in addresses(frame)
            .into_iter()
            .map(|(_, id)| id)
            .chain(serials)
            .chain(in_registers)
            .filter(|&id| !has_wildcard(id))
        {
            let next = digits_of((FIRST_STAND_IN + self.0.len()) as i128).unwrap_or_default();
            self.0.entry(id).or_insert(next);
        }
    }

    /// A mask keeps its wildcards, and takes the other digits from the stand-in of a meter that it selects.
    fn for_mask(&self, id: u32) -> u32 {
        let as_mask = |id| Identity { id, ..Identity::ANY };
        let selected = || {
            self.0
                .iter()
                .find(|(known, _)| as_mask(id).selects(as_mask(**known)))
                .map(|(_, stand_in)| stand_in)
        };
        let wildcards = (0..32)
            .step_by(4)
            .filter(|shift| id >> shift & 15 == 15)
            .fold(0, |bits, shift| bits | 15 << shift);
        self.0.get(&id).or_else(selected).copied().unwrap_or_default() | wildcards
    }

    fn hide(&self, frame: &Frame, message: &mut [u8]) {
        let addresses = addresses(frame);
        let original = message.to_vec();
        let own = addresses.iter().filter_map(|(_, id)| self.0.get_key_value(id));
        let searched: Vec<(&u32, &u32)> = own.chain(self.0.iter().take(MOST_SEARCHED)).collect();
        let identifiers = frame
            .records()
            .iter()
            .filter(|record| record.quantity.nature == Nature::Identifier)
            .map(|record| record.data);
        let payload =
            frame.application().map_or(Span::new(0, message.len()), |application| application.payload);
        let is_locked =
            frame.application().is_some_and(|application| application.content == Content::Encrypted);
        for (span, is_identifier) in
            identifiers.map(|span| (span, true)).chain((!is_locked).then_some((payload, false)))
        {
            for (from, to) in searched
                .iter()
                .flat_map(|&(&id, &stand_in)| spellings(id).into_iter().zip(spellings(stand_in)))
            {
                // An ID such as 00000001 is also a likely reading, so it is replaced only where an ID is expected.
                let is_distinct = from.iter().filter(|&&byte| !matches!(byte, 0 | b'0')).count() >= 3;
                let places = span
                    .of(&original)
                    .windows(from.len().max(1))
                    .enumerate()
                    .filter(|(_, window)| *window == from && (is_distinct || is_identifier));
                for (at, _) in places.take(if is_distinct { usize::MAX } else { 1 }) {
                    message.iter_mut().skip(span.start + at).zip(&to).for_each(|(byte, new)| *byte = *new);
                }
            }
        }
        for (at, id) in addresses {
            let is_high_first = Span::at(at, 4).of(&original) != id.to_le_bytes();
            let stand_in = self.for_mask(id);
            let bytes = if is_high_first { stand_in.to_be_bytes() } else { stand_in.to_le_bytes() };
            message.iter_mut().skip(at).zip(bytes).for_each(|(byte, new)| *byte = new);
        }
    }
}

/// An ID as BCD, as a binary number and as text, each in both byte orders.
fn spellings(id: u32) -> Vec<Vec<u8>> {
    let text = format!("{id:08X}");
    let binary = text.parse::<u32>().unwrap_or(id);
    let high_first = [id.to_be_bytes().to_vec(), binary.to_be_bytes().to_vec(), text.into_bytes()];
    high_first.into_iter().flat_map(|bytes| [bytes.clone(), bytes.into_iter().rev().collect()]).collect()
}

/// None where the frame stays as it is. A checksum that was wrong stays wrong by as much.
fn rewritten(frame: &Frame, privacy: Privacy, stand_ins: &StandIns) -> Option<Vec<u8>> {
    let application = frame.application();
    let opened = frame.was_decrypted() && privacy.decrypted;
    let captured = match &frame.body {
        Body::Radio(radio) => &radio.message,
        Body::Modbus(adu) if adu.is_valid() => &adu.message,
        _ => frame.bytes(),
    };
    let mut message = match application.filter(|_| opened) {
        // The plain message of a compact frame has been expanded, and stands as a full frame.
        Some(&Application { ci: Some((0x79 | 0x7B, at)), content: Content::Records, .. }) => {
            as_full_frame(frame.message(), at)
        }
        Some(_) => [frame.message(), captured.get(frame.message().len()..).unwrap_or_default()].concat(),
        None => captured.to_vec(),
    };
    if privacy.hide_identity {
        stand_ins.hide(frame, &mut message);
    }
    if message == captured {
        return None;
    }
    let is_plain = |content| opened || !frame.was_decrypted() && content != Content::Encrypted;
    if let Some(ell) = application
        .filter(|inner| is_plain(inner.content) && frame.is_valid())
        .and_then(|inner| inner.ell)
        .filter(|ell| ell.session.is_some())
    {
        let end = frame.telegram().map_or(message.len(), |telegram| telegram.body.end);
        let crc = RADIO_CRC.checksum(Span::new(ell.span.end, end).of(&message)).to_le_bytes();
        message.get_mut(ell.crc_at()..ell.span.end)?.copy_from_slice(&crc);
    }
    match &frame.body {
        Body::Radio(radio) if frame.is_valid() => radio.reframe(&message),
        Body::Radio(radio) => {
            let mut bytes = frame.bytes().to_vec();
            message.iter().enumerate().for_each(|(at, new)| {
                bytes.get_mut(radio.captured(Span::at(at, 1)).start).into_iter().for_each(|byte| *byte = *new)
            });
            Some(bytes)
        }
        Body::Modbus(adu) if adu.is_valid() => {
            message.split_first().map(|(&unit, pdu)| adu.reframe(unit, pdu, frame.bytes()))
        }
        Body::Wired(telegram) if telegram.kind == Kind::Long => {
            if let Some((adu, at)) = &frame.tunnel {
                let (&unit, pdu) = Span::at(*at, adu.message.len()).of(&message).split_first()?;
                let inner = Framing::Rtu.wrap(unit, pdu);
                message.get_mut(*at..at + inner.len())?.copy_from_slice(&inner);
            }
            let change =
                checksum(telegram.body.of(&message)).wrapping_sub(checksum(telegram.body.of(captured)));
            message.get_mut(telegram.body.end).into_iter().for_each(|sum| *sum = sum.wrapping_add(change));
            Some(message)
        }
        _ => Some(message),
    }
}

fn as_full_frame(message: &[u8], ci_at: usize) -> Vec<u8> {
    // The CIs of compact frames, 79 and 7B, are one above those of their full frames.
    message.iter().enumerate().map(|(at, &byte)| byte.wrapping_sub((at == ci_at).into())).collect()
}
