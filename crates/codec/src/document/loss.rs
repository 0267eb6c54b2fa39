//! What could not be kept of a document over a reload.

use crate::Notation;
use serde::{Deserialize, Serialize};

/// What a reload has taken from a document.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum ReloadLoss {
    /// A key beside the frames.
    Key,
    /// Bytes of a frame that were a key, or may have been.
    KeyInFrame,
    /// All but the frames has gone with the key.
    KeyAndComments,
    /// The whole text, which was too large.
    Text {
        /// Its size.
        bytes: usize,
    },
}

impl ReloadLoss {
    /// Tells the user what is gone, and what to do about it.
    pub fn message(self) -> String {
        self.message_in(Notation::PLAIN)
    }

    /// As [`Self::message`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn message_in(self, notation: Notation) -> String {
        match self {
            Self::Key => {
                "The key in this capture was not kept over the reload. Enter it again. To keep keys, tick \
                 “Keep keys in this browser” under Keys."
                    .into()
            }
            Self::KeyInFrame => {
                "This capture is no longer as it was pasted: bytes of a frame that may be a key were overwritten for \
                 the reload. Paste it again before you send that frame to a meter."
                    .into()
            }
            Self::KeyAndComments => {
                "A key stood among the frames of this capture, so only the frames were kept over the reload, without \
                 the key and the other lines."
                    .into()
            }
            Self::Text { bytes } => {
                let megabytes = notation.number(&format!("{:.1}", bytes as f64 / 1e6));
                format!("A capture of {megabytes} MB was too large to keep over the reload. Open or paste it again.")
            }
        }
    }
}
