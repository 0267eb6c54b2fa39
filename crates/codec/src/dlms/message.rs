//! A message, joined and opened as far as the keys allow.

use super::{
    cipher::{self, CIPHERED, Envelope, TAG_LENGTH},
    contents::Contents,
    data::{Datum, NOTIFICATION, Notification},
};
use crate::{Key, Problem, Span, keys::Owner, words::count};

/// Bounds the search for the authentication key in a long list.
const MOST_SECOND_KEYS: usize = 64;

/// Why an encrypted message stays unread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seal {
    KeyMissing,
    KeyWrong,
    Unreadable,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Message {
    /// With the plain content in place of the encrypted, once a key has opened it.
    pub bytes: Vec<u8>,
    pub span: Span,
    pub envelope: Option<Envelope>,
    pub values: Option<(Notification, Contents)>,
    pub seal: Option<Seal>,
    pub is_authentic: bool,
    /// Without spans: the bytes may be those of several frames.
    pub problems: Vec<Problem>,
}

impl Message {
    /// The beginning of a message, or a damaged one: only its header is read.
    pub fn begun(bytes: Vec<u8>, span: Span) -> Self {
        Self { envelope: Envelope::parse(&bytes, span), bytes, span, ..Self::default() }
    }

    pub fn read(bytes: Vec<u8>, span: Span, keys: &[Key]) -> Self {
        let mut message = Self::begun(bytes, span);
        match message.envelope {
            Some(envelope) => {
                if let Err((seal, problem)) = message.open(envelope, keys) {
                    message.seal = Some(seal);
                    message.problems.push(problem);
                }
            }
            None if span.is_empty() => {}
            None => message.read_plain(span),
        }
        if message.values.as_ref().is_some_and(|(_, contents)| contents.is_list_assumed) {
            let text = "One number with no code is read as Kaifa's short list: the power that is drawn.";
            message.problems.push(Problem::note("dlms-list-assumed", text));
        }
        message
    }

    pub fn was_decrypted(&self) -> bool {
        self.values.is_some() && self.envelope.is_some_and(Envelope::is_encrypted)
    }

    fn keep(&mut self, notification: Notification) {
        let contents = Contents::of(&notification, &self.bytes);
        self.values = Some((notification, contents));
    }

    fn read_plain(&mut self, span: Span) {
        // A message that was shared decrypted keeps the room of its tag.
        let is_all = |notification: &Notification| {
            let rest = Span::new(notification.body.span.end, span.end).of(&self.bytes);
            rest.is_empty() || self.envelope.is_some() && rest == [0; TAG_LENGTH]
        };
        let stop = match Notification::parse(&self.bytes, span) {
            Ok(notification) if is_all(&notification) => return self.keep(notification),
            Ok(notification) => notification.body.span.end,
            Err(at) => at,
        };
        self.problems.push(match span.of(&self.bytes).first().copied().unwrap_or_default() {
            NOTIFICATION => Problem::error(
                "dlms-unreadable",
                format!(
                    "The values stop making sense at byte {} of {}: a segment is missing, or a type is not known. \
                     None is shown.",
                    stop - span.start,
                    span.len()
                ),
            ),
            CIPHERED => Problem::error("dlms-unreadable", "The header of the encrypted message is cut off or damaged."),
            0xE0 => Problem::note("dlms-other", "The meter pushes by general block transfer, which is not decoded."),
            tag => Problem::note(
                "dlms-other",
                format!("This DLMS message begins with {tag:02X}, so it is no push of values. It is not decoded."),
            ),
        });
    }

    fn open(&mut self, envelope: Envelope, keys: &[Key]) -> Result<(), (Seal, Problem)> {
        if envelope.tag.end != self.span.end {
            let text = format!(
                "The encrypted message should have {} and has {}: a segment is missing or does not belong to it.",
                count(envelope.tag.end - self.span.start, "byte"),
                self.span.len()
            );
            return Err((Seal::Unreadable, Problem::error("dlms-length", text)));
        }
        if envelope.security & cipher::COMPRESSED != 0 || envelope.security & cipher::SUITE > 1 {
            let text =
                "The message is compressed, or encrypted with other than AES-128. It cannot be read here.";
            return Err((Seal::Unreadable, Problem::warning("dlms-suite", text)));
        }
        if !envelope.is_encrypted() {
            let mut meant = keys_meant_for(envelope, keys).take(8);
            self.is_authentic = meant.any(|key| self.tag_holds(envelope, key, keys));
            self.note_unchecked(envelope);
            self.read_plain(envelope.content);
            return Ok(());
        }
        // A list may give a port's key under its meter's number, which only the plain message tells.
        let under_an_id = keys.iter().filter(|key| matches!(key.owner, Some(Owner::Meter(_))));
        let mut candidates = keys_meant_for(envelope, keys).chain(under_an_id);
        let opened = candidates.find_map(|key| Some((key, self.decrypted(envelope, key)?)));
        let (key, (plain, notification)) = opened.ok_or_else(|| refusal(envelope, keys))?;
        self.is_authentic = self.tag_holds(envelope, key, keys);
        if !envelope.tag.is_empty() && !self.is_authentic && partners(key, keys).any(|other| other != key) {
            let text = "A key decrypts the message, but no other key confirms its authentication tag: the \
                        authentication key is wrong, or the message was changed. No value is shown. With the \
                        encryption key alone it is read unchecked.";
            return Err((Seal::KeyWrong, Problem::error("wrong-key", text)));
        }
        self.note_unchecked(envelope);
        self.bytes = plain;
        self.keep(notification);
        Ok(())
    }

    /// With no tag to go by, a key is right if a list of values comes out and fills the message exactly.
    fn decrypted(&self, envelope: Envelope, key: &Key) -> Option<(Vec<u8>, Notification)> {
        let mut first = [*envelope.content.of(&self.bytes).first()?];
        envelope.decrypt(&mut first, &key.secret);
        let mut plain = (first == [NOTIFICATION]).then(|| self.bytes.clone())?;
        envelope.decrypt(plain.get_mut(envelope.content.start..envelope.content.end)?, &key.secret);
        let notification = Notification::parse(&plain, envelope.content).ok()?;
        let body = &notification.body;
        (body.span.end == envelope.content.end && matches!(body.datum, Datum::List(_)))
            .then_some((plain, notification))
    }

    fn tag_holds(&self, envelope: Envelope, key: &Key, keys: &[Key]) -> bool {
        // One of the two keys may have been typed on the card, and the other listed with no owner.
        let others = keys_meant_for(envelope, keys).filter(|other| other.owner != key.owner);
        let mut second_keys = partners(key, keys).chain(others.take(MOST_SECOND_KEYS));
        second_keys.any(|other| envelope.tag_holds(&self.bytes, &key.secret, &other.secret))
    }

    fn note_unchecked(&mut self, envelope: Envelope) {
        if !envelope.tag.is_empty() && !self.is_authentic {
            let text = "The authentication tag is unchecked. To check it, give both of the grid operator's keys: \
                        the encryption key and the authentication key.";
            self.problems.push(Problem::note("tag-unchecked", text));
        }
    }
}

/// The keys that may be the authentication key beside `key`: those given for the same meter, or for none.
fn partners<'a>(key: &'a Key, keys: &'a [Key]) -> impl Iterator<Item = &'a Key> {
    keys.iter().filter(|other| other.owner == key.owner).take(MOST_SECOND_KEYS)
}

/// The keys of the port that sent `envelope`, then those with no owner.
fn keys_meant_for(envelope: Envelope, keys: &[Key]) -> impl Iterator<Item = &Key> {
    let own = keys.iter().filter(move |key| key.owner == Some(envelope.sender()));
    own.chain(keys.iter().filter(|key| key.owner.is_none()))
}

/// Only a key that was meant for this meter can be wrong.
fn refusal(envelope: Envelope, keys: &[Key]) -> (Seal, Problem) {
    if keys_meant_for(envelope, keys).next().is_some() {
        let text = "The key is wrong: the message does not decrypt to a list of values, so none is shown. Compare \
                    the key with the grid operator's; where there are two, the encryption key (GUEK) is needed.";
        (Seal::KeyWrong, Problem::error("wrong-key", text))
    } else {
        let text = "The values are encrypted (AES-GCM). The grid operator has the key for the customer port: ask \
                    for it, and enter its 32 hex digits under Keys.";
        (Seal::KeyMissing, Problem::warning("no-key", text))
    }
}
