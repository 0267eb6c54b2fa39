//! What goes out, decoded as its reader gets it.

use crate::browser::{locale, timer::TimeSlices};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation,
    document::{FrameText, ShareBundle},
};

/// What the preview, the link, each file and the print are made from.
pub struct PreparedExport {
    /// All that goes out.
    pub bundle: ShareBundle,
    /// Its frames, decoded with only what the reader will have.
    pub conversation: Conversation,
}

impl PreparedExport {
    /// Decodes without a pause, which blocks the page for a long capture.
    pub fn at_once(bundle: ShareBundle) -> Self {
        let mut conversation = bundle.readers_conversation();
        for entry in &bundle.shared().entries {
            conversation.push(entry.clone());
        }
        Self { bundle, conversation }
    }

    /// Decodes with pauses for the page. None once it is no longer wanted.
    pub async fn in_slices(bundle: ShareBundle, is_wanted: impl Fn() -> bool) -> Option<Self> {
        let mut conversation = bundle.readers_conversation();
        let mut slices = TimeSlices::start();
        for entry in &bundle.shared().entries {
            conversation.push(entry.clone());
            if slices.is_over() {
                slices.next().await;
                if !is_wanted() {
                    return None;
                }
            }
        }
        Some(Self { bundle, conversation })
    }

    /// The texts of the frames with these indices, as far as there are any.
    pub fn frame_texts(&self, indices: std::ops::Range<usize>) -> Vec<FrameText> {
        indices
            .map_while(|index| self.bundle.frame_text_in(&self.conversation, index, locale::notation()))
            .collect()
    }
}

/// One frame, in the preview and on paper.
#[component]
pub fn SentFrame(frame: FrameText) -> impl IntoView {
    let mut heading = vec![format!("Frame {}", frame.number)];
    heading.extend(frame.time);
    if frame.is_context {
        heading.push("for context".into());
    }

    view! {
        <li class="sent-frame">
            <strong>{heading.join(" · ")}</strong>
            <code translate="no">{frame.hex}</code>
            <span class="meaning">{frame.lines.join("\n")}</span>
        </li>
    }
}
