//! All that goes out from a capture, and the sentences that tell the sender about it.

use super::link_address::LinkAddress;
use crate::{
    Conversation, Notation,
    capture::own::Failure,
    export::{Export, Format, meaning_lines},
    share::{self, Omissions, Privacy, Shared},
    words::count,
};

/// The finished frames, note and profiles that a link, an export or a print is made from. It holds no key, and nothing
/// that the sender has withheld.
#[derive(Clone, Debug)]
pub struct ShareBundle {
    pub(super) shared: Shared,
    /// For each entry, whether it goes only to explain others.
    pub(super) is_context: Vec<bool>,
    pub(super) omissions: Omissions,
    pub(super) privacy: Privacy,
}

/// One frame as its reader gets it.
#[derive(Clone, Debug, PartialEq)]
pub struct FrameText {
    /// Its number in the whole capture, from 1.
    pub number: usize,
    /// As the log wrote it, if it has one.
    pub time: Option<String>,
    /// Its bytes, with spaces between them.
    pub hex: String,
    /// It goes only to explain others.
    pub is_context: bool,
    /// Its summary, its problems and its values.
    pub lines: Vec<String>,
}

impl ShareBundle {
    /// The frames and the view that go out.
    pub fn shared(&self) -> &Shared {
        &self.shared
    }

    /// The note as the reader gets it. Empty where there is none.
    pub fn note(&self) -> &str {
        &self.shared.view.note
    }

    /// The failure that the frames belong to, as the reader gets it.
    pub fn failure(&self) -> Option<&Failure> {
        self.shared.view.failure.as_ref()
    }

    /// The text of each profile that goes along.
    pub fn profiles(&self) -> Vec<String> {
        self.shared.view.own_profiles().cloned().collect()
    }

    /// The link that opens at `address`. An error where there is nothing to send, or too much.
    pub fn link(&self, address: &LinkAddress) -> Result<String, String> {
        if self.shared.entries.is_empty() && self.failure().is_none() {
            return Err("No frame matches the filter, so there is nothing to send.".into());
        }
        let fragment = share::fragment(&self.shared.entries, &self.shared.view)?;
        Ok(address.with(&fragment))
    }

    /// Begins to write a file.
    pub fn export(&self, format: Format) -> Export {
        Export::new(self.shared.clone(), format)
    }

    /// An empty conversation with the reader's options. With the shared entries pushed into it, it is what the reader has.
    pub fn readers_conversation(&self) -> Conversation {
        Conversation::new(self.shared.options.clone())
    }

    /// Frame `index` of the reader's conversation.
    pub fn frame_text(&self, readers: &Conversation, index: usize) -> Option<FrameText> {
        self.frame_text_in(readers, index, Notation::PLAIN)
    }

    /// As [`Self::frame_text`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn frame_text_in(
        &self,
        readers: &Conversation,
        index: usize,
        notation: Notation,
    ) -> Option<FrameText> {
        let entry = readers.entries().get(index)?;
        Some(FrameText {
            number: readers.number(index),
            time: entry.time.clone(),
            hex: entry.spaced_hex(),
            is_context: *self.is_context.get(index)?,
            lines: meaning_lines(&readers.frame(index)?, notation),
        })
    }

    /// Whether a key of the sender's has opened any of the frames.
    pub fn has_opened_frames(&self) -> bool {
        self.omissions.opened_by_key > 0
    }

    /// Such as "1 frame (and 2 for context) and a note; the meter's identity is hidden".
    pub fn contents(&self) -> String {
        let mut parts = Vec::new();
        if self.failure().is_some() {
            parts.extend(["the diagnosis".into(), "the set-up".into()]);
        }
        if self.failure().is_none() || !self.shared.entries.is_empty() {
            parts.push(self.frame_count());
        }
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

    fn frame_count(&self) -> String {
        let context = self.is_context.iter().filter(|&&is_context| is_context).count();
        let chosen = count(self.is_context.len() - context, "frame");
        if context > 0 { format!("{chosen} (and {context} for context)") } else { chosen }
    }

    /// A warning for each way in which the reader will see less than the sender does.
    pub fn cautions(&self) -> Vec<String> {
        let Omissions { opened_by_key, unproven_key, with_stray_bytes, without_layout, without_profile } =
            self.omissions;
        let mut cautions = Vec::new();

        if opened_by_key > 0 && !self.privacy.decrypted {
            let frames = count(opened_by_key, "encrypted frame");
            let caution = if self.privacy.hide_identity {
                format!(
                    "The content of {frames} is left out: with the identity hidden, no key could open it."
                )
            } else {
                format!("The reader needs the key to see the values of {frames}.")
            };
            cautions.push(format!("{caution} To send the values, set Export to “Decrypted”."));
        }
        if unproven_key > 0 {
            let frames = count(unproven_key, "encrypted frame");
            cautions.push(format!("The values of {frames} are not sent, because their key is unproven."));
        }
        if with_stray_bytes > 0 {
            let places = count(with_stray_bytes, "place");
            cautions.push(format!(
                "Bytes that belong to no frame are sent as FF in {places}, because they may be a key."
            ));
        }
        if without_layout > 0 {
            let frames = count(without_layout, "compact frame");
            cautions.push(format!(
                "The reader cannot read {frames} without a full frame of the same format, and only another meter \
                 has sent one."
            ));
        }
        if without_profile > 0 {
            let frames = count(without_profile, "frame");
            cautions.push(format!(
                "A link's reader will see {frames} without your own profile. Mark the frames of that meter alone to \
                 send them with it."
            ));
        }
        cautions
    }
}
