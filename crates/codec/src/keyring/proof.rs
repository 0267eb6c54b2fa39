//! When a plain text proves the key that gave it.

/// A wrong key is taken as proven for at most about one message in 16 million.
const PROVEN: i32 = 24;
/// A key that stays below this is wrong.
const POSSIBLE: i32 = 16;
/// A text with a flaw needs about one usual record besides.
const POSSIBLE_IF_ODD: i32 = 20;
const POSSIBLE_IF_BROKEN: i32 = 22;
/// So much of the text is in order that its flaw is the meter's or the radio's, and not the key's.
const PROVEN_DESPITE_FLAW: i32 = 64;
/// Nobody has said that a key without an ID belongs to this meter.
const WITHOUT_ID: i32 = 4;
/// Among so few keys, one that fits is seldom chance, and all can be tried on every message.
pub(super) const FEW_KEYS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    Proven,
    /// The key fits, but the message has too little in it to rule out chance.
    Unproven,
    /// It would fit alone, but among so many keys a wrong one may well fit as closely. It opens nothing.
    Outnumbered,
}

/// How well a plain text keeps to the rules of its layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    Sound,
    /// It reads to its end, but has an unknown code or an invalid number.
    Odd,
    Broken,
}

/// What speaks for a key.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    /// About one wrong key in two to this power gives a text that looks as good.
    pub bits: i32,
    pub sense: Sense,
}

/// The keys that are tried beside this one. The more there are, the sooner one fits by chance.
#[derive(Clone, Copy)]
pub(crate) enum Rivals {
    /// Another message of this meter has proven the key.
    Beaten,
    /// The key was given for this meter.
    None,
    Among(usize),
}

impl Rivals {
    /// Whether a sign that one wrong key in some thousands gives is worth telling.
    pub fn are_few(self) -> bool {
        matches!(self, Self::Beaten | Self::None | Self::Among(..=16))
    }
}

impl Evidence {
    /// With a check of so many bits that has held, such as a CRC.
    pub fn plus(self, bits: i32) -> Self {
        Self { bits: self.bits + bits, ..self }
    }

    /// None for a wrong key.
    pub fn proof(self, rivals: Rivals) -> Option<Proof> {
        let (possible, proven) = match (self.sense, rivals) {
            (Sense::Sound, Rivals::Beaten) => (POSSIBLE, POSSIBLE),
            (Sense::Sound, _) => (POSSIBLE, PROVEN),
            (Sense::Odd, _) => (POSSIBLE_IF_ODD, PROVEN),
            (Sense::Broken, _) => (POSSIBLE_IF_BROKEN, PROVEN_DESPITE_FLAW),
        };
        if self.bits < possible {
            return None;
        }
        let (bits, is_crowded) = match rivals {
            Rivals::Beaten | Rivals::None => (self.bits, false),
            Rivals::Among(count) => (self.bits - WITHOUT_ID - count.max(1).ilog2() as i32, count > FEW_KEYS),
        };
        if bits >= proven {
            return Some(Proof::Proven);
        }
        Some(if is_crowded && bits < possible { Proof::Outnumbered } else { Proof::Unproven })
    }
}
