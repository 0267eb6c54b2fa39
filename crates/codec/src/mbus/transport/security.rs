//! Decryption: security modes 5 and 7, and the extended link layer's AES-CTR.

use super::{afl::Afl, ell::Ell, header::Header};
use crate::{Key, Problem, Span, mbus::identity::Identity};
use aes::{
    Aes128,
    cipher::{BlockDecryptMut, KeyInit, KeyIvInit, StreamCipher},
};
use cmac::{Cmac, Mac};

/// Plain data starts with two fillers, so that a receiver can tell that it decrypted it.
pub(super) const MARKER: [u8; 2] = [0x2F, 0x2F];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Locked {
    NoKey,
    WrongKey,
    MacMismatch,
    NoAddress,
    NoCounter,
    Cut,
    Unsupported,
    Scrambled,
}

impl Locked {
    pub(super) fn problem(self, scheme: &str, meter: Option<Identity>) -> Problem {
        let meter = meter.map_or("this meter".into(), |meter| format!("meter {}", meter.id_text()));
        let cannot = |why: &str| {
            Problem::warning("encrypted", format!("The data is encrypted ({scheme}), and {why}."))
        };
        match self {
            Self::NoKey => Problem::warning(
                "no-key",
                format!(
                    "No key: the data is encrypted ({scheme}). Add the key of {meter} under Keys; its supplier has it."
                ),
            ),
            Self::WrongKey => Problem::error(
                "wrong-key",
                format!(
                    "Wrong key: none of the keys given for {meter} decrypts the data ({scheme}). Check it digit by digit."
                ),
            ),
            Self::MacMismatch => Problem::error(
                "mac-mismatch",
                "The MAC does not match, although the key fits: the telegram was damaged or altered on its way.",
            ),
            Self::NoAddress => {
                cannot("decrypting it needs the meter's address, which this frame does not carry")
            }
            Self::NoCounter => cannot("the message counter or MAC that this mode needs is missing"),
            Self::Cut => cannot("fewer bytes follow than the header announces"),
            Self::Scrambled => Problem::warning(
                "scrambled",
                "The maker scrambles this meter's data in a way of its own, which is not undone here. Its supplier can \
                 read it, or may switch the meter to standard encryption.",
            ),
            Self::Unsupported => Problem::warning(
                "unsupported-encryption",
                format!(
                    "The data is encrypted ({scheme}), which is not supported. Modes 5 and 7 and AES-CTR are."
                ),
            ),
        }
    }
}

pub(crate) fn mode_name(mode: u8) -> String {
    let cipher = match mode {
        0 => return "no encryption".into(),
        1 => "manufacturer's own",
        2 | 3 => "DES-CBC",
        4 | 5 => "AES-128-CBC",
        7 => "AES-128-CBC with derived keys",
        8 => "AES-128-CTR with CMAC",
        9 => "AES-128-GCM",
        10 => "AES-128-CCM",
        13 => "TLS",
        _ => "reserved",
    };
    format!("mode {mode}, {cipher}")
}

/// The first plain message that a key of `meter` gives, or the most telling failure.
fn with_keys(
    keys: &[Key],
    meter: Identity,
    attempt: impl Fn(&Key) -> Result<Vec<u8>, Locked>,
) -> Result<Vec<u8>, Locked> {
    let mut failure = Locked::NoKey;
    for key in keys.iter().filter(|key| key.suits(meter.id)) {
        match attempt(key) {
            Ok(plain) => return Ok(plain),
            Err(locked) if failure != Locked::MacMismatch => failure = locked,
            Err(_) => {}
        }
    }
    Err(failure)
}

/// `bytes` with `part` decrypted.
fn decrypt_cbc(bytes: &[u8], part: Span, key: &[u8; 16], iv: &[u8; 16]) -> Result<Vec<u8>, Locked> {
    let mut plain = bytes.to_vec();
    let mut cipher = cbc::Decryptor::<Aes128>::new(key.into(), iv.into());
    for block in plain.get_mut(part.start..part.end).ok_or(Locked::Cut)?.as_chunks_mut::<16>().0 {
        cipher.decrypt_block_mut(block.into());
    }
    Ok(plain)
}

fn cmac(key: &[u8; 16], parts: &[&[u8]]) -> [u8; 16] {
    let mut mac = <Cmac<Aes128> as KeyInit>::new(key.into());
    for part in parts {
        mac.update(part);
    }
    mac.finalize().into_bytes().into()
}

fn block(parts: &[&[u8]], fill: u8) -> [u8; 16] {
    let mut bytes = parts.iter().copied().flatten().copied();
    std::array::from_fn(|_| bytes.next().unwrap_or(fill))
}

pub(super) fn mode_5(
    bytes: &[u8],
    part: Span,
    header: Header,
    meter: Identity,
    keys: &[Key],
) -> Result<Vec<u8>, Locked> {
    let iv = block(&[&meter.to_radio()], header.access_number);
    with_keys(keys, meter, |key| {
        Some(decrypt_cbc(bytes, part, &key.secret, &iv)?)
            .filter(|plain| part.of(plain).starts_with(&MARKER))
            .ok_or(Locked::WrongKey)
    })
}

/// Apator's AT-WMBUS-NA-1 sends an access number, flags and one block in mode 5's cipher, with no header.
pub(super) fn apator_block(
    bytes: &[u8],
    part: Span,
    meter: Identity,
    keys: &[Key],
) -> Result<Vec<u8>, Locked> {
    let &access_number = bytes.get(part.start.saturating_sub(2)).ok_or(Locked::Cut)?;
    let iv = block(&[&meter.to_radio()], access_number);
    with_keys(keys, meter, |key| {
        // It starts with one filler only, so its clock must also lie between 2015 and 2050.
        let is_plain =
            |plain: &Vec<u8>| matches!(part.of(plain), [0x2F, _, _, _, _, _, _, _, 0x1C..=0x5E, ..]);
        Some(decrypt_cbc(bytes, part, &key.secret, &iv)?).filter(is_plain).ok_or(Locked::WrongKey)
    })
}

pub(super) fn mode_7(
    bytes: &[u8],
    part: Span,
    afl: Option<Afl>,
    meter: Identity,
    to_meter: bool,
    keys: &[Key],
) -> Result<Vec<u8>, Locked> {
    let afl = afl.filter(|afl| !afl.counter.is_empty() && !afl.mac.is_empty()).ok_or(Locked::NoCounter)?;
    let counter = afl.counter.of(bytes);
    with_keys(keys, meter, |key| {
        let derive = |purpose: u8| {
            cmac(
                &key.secret,
                &[&block(&[&[purpose | u8::from(to_meter) << 4], counter, &meter.id.to_le_bytes()], 7)],
            )
        };
        let plain = decrypt_cbc(bytes, part, &derive(0), &[0; 16])?;
        let signed = [
            afl.message_control,
            afl.key_information,
            afl.counter,
            afl.message_length,
            Span::new(afl.span.end, bytes.len()),
        ];
        let authentic = cmac(&derive(1), &signed.map(|span| span.of(bytes))).starts_with(afl.mac.of(bytes));
        // Fillers at either end show a right key even when the other end was altered.
        let key_fits = part.of(&plain).starts_with(&MARKER) || part.of(&plain).ends_with(&MARKER);
        match (authentic, key_fits) {
            (true, _) => Ok(plain),
            (false, true) => Err(Locked::MacMismatch),
            (false, false) => Err(Locked::WrongKey),
        }
    })
}

pub(super) fn link_layer(bytes: &[u8], ell: Ell, sender: Identity, keys: &[Key]) -> Result<Vec<u8>, Locked> {
    // A repeater sets the hop and repeated-access bits after the meter has encrypted.
    let control = ell.communication_control & !0x12;
    let iv = block(&[&sender.to_radio(), &[control], &ell.session.unwrap_or_default().to_le_bytes()], 0);
    with_keys(keys, sender, |key| {
        let mut plain = bytes.to_vec();
        let mut cipher = ctr::Ctr32BE::<Aes128>::new(&key.secret.into(), &iv.into());
        cipher
            .try_apply_keystream(plain.get_mut(ell.crc_at()..).ok_or(Locked::Cut)?)
            .map_err(|_| Locked::Cut)?;
        Some(plain).filter(|plain| ell.crc_holds(plain)).ok_or(Locked::WrongKey)
    })
}
