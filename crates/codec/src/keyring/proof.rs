//! When a plain text proves the key that gave it.

/// A wrong key is taken as proven for at most about one message in 16 million.
const PROVEN: i32 = 24;
/// A key that stays below this is wrong.
const POSSIBLE: i32 = 16;
/// So much of the text is in order that its flaw is the meter's or the radio's, and not the key's.
const PROVEN_DESPITE_FLAW: i32 = 64;
/// Nobody has said that a key without an ID belongs to this meter.
const WITHOUT_ID: i32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    Proven,
    /// The key fits, but the message has too little in it to rule out chance.
    Unproven,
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
    /// The key was given for this meter, or has been proven for it.
    None,
    Among(usize),
}

impl Rivals {
    /// Whether a sign that one wrong key in some thousands gives is worth telling.
    pub fn are_few(self) -> bool {
        matches!(self, Self::None | Self::Among(..=16))
    }
}

impl Evidence {
    /// With a check of so many bits that has held, such as a CRC.
    pub fn plus(self, bits: i32) -> Self {
        Self { bits: self.bits + bits, ..self }
    }

    /// None for a wrong key.
    pub fn proof(self, rivals: Rivals) -> Option<Proof> {
        let bits = match rivals {
            Rivals::None => self.bits,
            Rivals::Among(count) => self.bits - WITHOUT_ID - count.max(1).ilog2() as i32,
        };
        let (possible, proven) = match self.sense {
            Sense::Sound => (POSSIBLE, PROVEN),
            Sense::Odd => (PROVEN, PROVEN),
            Sense::Broken => (PROVEN, PROVEN_DESPITE_FLAW),
        };
        if bits >= proven {
            return Some(Proof::Proven);
        }
        (bits >= possible).then_some(Proof::Unproven)
    }
}
