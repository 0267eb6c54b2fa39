//! Joins the fragments of one sender's message (AFL).

use super::{blocks::LINK_LENGTH, radio::Radio};
use crate::{Span, mbus::transport::Afl};
use std::{collections::BTreeMap, sync::Arc};

/// The longest message that is joined, in bytes.
const LONGEST: usize = 16 << 10;

/// The whole message as one unfragmented telegram would hold it, or why there is none.
pub(crate) type Joined = Result<Arc<[u8]>, String>;

#[derive(Clone)]
struct Fragment {
    afl: Afl,
    /// The plain message that `afl` has its spans in.
    message: Vec<u8>,
}

impl Fragment {
    fn part(&self) -> &[u8] {
        self.message.get(self.afl.span.end..).unwrap_or_default()
    }
}

/// The fragments of a sender's latest message, by their number.
#[derive(Clone, Default)]
pub(crate) struct Fragments {
    heard: BTreeMap<u8, Fragment>,
    joined: Option<Joined>,
}

impl Fragments {
    /// Gives an outcome once `radio` is a message's last fragment.
    pub fn add(&mut self, radio: &Radio) -> Option<Joined> {
        let afl = radio.application.afl?;
        let message = radio.application.plain.as_ref().unwrap_or(&radio.message).clone();
        let (number, fragment) = (afl.fragment()?, Fragment { afl, message });
        if self.heard.get(&number).is_none_or(|known| known.part() != fragment.part()) {
            if number == 1 || self.heard.contains_key(&number) {
                self.heard.clear();
            }
            self.heard.insert(number, fragment);
            self.joined = None;
        }
        if afl.more_fragments() {
            return None;
        }
        self.joined = self.joined.take().or_else(|| Some(self.join(number)));
        self.joined.clone()
    }

    fn join(&self, count: u8) -> Joined {
        let missing: Vec<String> = (1..count)
            .filter(|number| !self.heard.contains_key(number))
            .map(|number| number.to_string())
            .collect();
        let (Some(first), Some(last), []) = (self.heard.get(&1), self.heard.get(&count), missing.as_slice())
        else {
            return Err(format!("the capture lacks fragment {} before it", missing.join(", ")));
        };
        let data: Vec<u8> =
            self.heard.range(1..=count).flat_map(|(_, fragment)| fragment.part()).copied().collect();
        if let &[low, high] = first.afl.message_length.of(&first.message) {
            let announced = u16::from_le_bytes([low, high]);
            if usize::from(announced) != data.len() {
                return Err(format!(
                    "the first fragment announces {announced} bytes, and they hold {}",
                    data.len()
                ));
            }
        }
        if data.len() > LONGEST {
            return Err("the message is longer than 16 KiB".into());
        }
        let layer = Afl::of_whole((first.afl, &first.message), last.afl.mac.of(&last.message));
        let layer = layer.ok_or("their authentication layers do not fit together")?;
        let mut whole = [Span::at(0, LINK_LENGTH).of(&last.message), &layer, &data].concat();
        let length = u8::try_from(whole.len() - 1).unwrap_or(u8::MAX);
        whole.splice(..1, [length]);
        Ok(whole.into())
    }
}
