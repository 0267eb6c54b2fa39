//! All that goes out from a capture, and the words for it.

use super::address::LinkAddress;
use crate::{
    Conversation,
    export::{Export, Format, meaning_lines},
    hex,
    share::{self, Privacy, Shared, Shortfall},
    words::count,
};

/// It holds no key, and nothing that the sender has withheld.
#[derive(Clone, Debug)]
pub struct Outbound {
    pub(super) shared: Shared,
    /// For each entry, whether it goes only to explain others.
    pub(super) is_context: Vec<bool>,
    pub(super) shortfall: Shortfall,
    pub(super) privacy: Privacy,
}

/// One frame as its reader gets it.
#[derive(Clone, Debug, PartialEq)]
pub struct FrameText {
    pub number: usize,
    pub time: Option<String>,
    pub hex: String,
    /// It goes only to explain others.
    pub is_context: bool,
    /// Its summary, its problems and its values.
    pub lines: Vec<String>,
}

impl Outbound {
    pub fn shared(&self) -> &Shared {
        &self.shared
    }

    pub fn note(&self) -> &str {
        &self.shared.view.note
    }

    /// The text of each profile that goes along.
    pub fn profiles(&self) -> Vec<String> {
        self.shared.view.own_profiles().cloned().collect()
    }

    pub fn link(&self, address: &LinkAddress) -> Result<String, String> {
        if self.shared.entries.is_empty() {
            return Err("No frame matches the filter, so there is nothing to send.".into());
        }
        share::fragment(&self.shared.entries, &self.shared.view).map(|fragment| address.with(&fragment))
    }

    pub fn export(&self, format: Format) -> Export {
        Export::new(self.shared.clone(), format)
    }

    /// Still without frames. With the entries pushed into it, it is what the reader has.
    pub fn readers_conversation(&self) -> Conversation {
        Conversation::new(self.shared.options.clone())
    }

    /// Frame `index` of the reader's conversation.
    pub fn frame_text(&self, readers: &Conversation, index: usize) -> Option<FrameText> {
        let entry = readers.entries().get(index)?;
        Some(FrameText {
            number: readers.number(index),
            time: entry.time.clone(),
            hex: hex::spaced(&entry.bytes),
            is_context: *self.is_context.get(index)?,
            lines: meaning_lines(&readers.frame(index)?),
        })
    }

    /// Whether a key of the sender's has opened any of the frames.
    pub fn has_opened_frames(&self) -> bool {
        self.shortfall.opened > 0
    }

    /// Such as "1 frame (and 2 for context) and a note, with the identity hidden".
    pub fn contents(&self) -> String {
        let context = self.is_context.iter().filter(|&&is_context| is_context).count();
        let mut frames = count(self.is_context.len() - context, "frame");
        if context > 0 {
            frames += &format!(" (and {context} for context)");
        }
        let mut parts = vec![frames];
        if self.privacy.decrypted && self.has_opened_frames() {
            parts.push("the decrypted values".into());
        }
        if !self.note().is_empty() {
            parts.push("a note".into());
        }
        match self.profiles().len() {
            0 => {}
            1 => parts.push("a profile".into()),
            several => parts.push(count(several, "profile")),
        }
        let last = parts.pop().unwrap_or_default();
        let list = if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) };
        if self.privacy.hide_identity { list + "; the meter's identity is hidden" } else { list }
    }

    /// Where the reader will see less than the sender does.
    pub fn cautions(&self) -> Vec<String> {
        let Shortfall { opened, unproven, strays, without_layout, unnamed } = self.shortfall;
        let mut cautions = Vec::new();
        if opened > 0 && !self.privacy.decrypted {
            let frames = count(opened, "encrypted frame");
            cautions.push(if self.privacy.hide_identity {
                format!(
                    "The content of {frames} is left out: with the identity hidden, no key could open it. To send \
                     the values, set Export to “Decrypted”."
                )
            } else {
                format!(
                    "The reader needs the key to see the values of {frames}. To send the values, set Export to “Decrypted”."
                )
            });
        }
        if unproven > 0 {
            cautions.push(format!(
                "The values of {} are not sent, because their key is unproven.",
                count(unproven, "encrypted frame")
            ));
        }
        if strays > 0 {
            cautions.push(format!(
                "Bytes that belong to no frame are sent as FF in {}, because they may be a key.",
                count(strays, "place")
            ));
        }
        if without_layout > 0 {
            cautions.push(format!(
                "The reader cannot read {} without a full frame of the same format, and only another meter has sent one.",
                count(without_layout, "compact frame")
            ));
        }
        if unnamed > 0 {
            cautions.push(format!(
                "A link's reader will see {} without your own profile. Mark the frames of that meter alone to send \
                 them with it.",
                count(unnamed, "frame")
            ));
        }
        cautions
    }
}
