//! What goes out, decoded as its reader gets it.

use crate::browser::timer::Slices;
use leptos::prelude::*;
use meterscope_codec::{
    Conversation,
    document::{FrameText, Outbound},
};

pub struct Prepared {
    pub outbound: Outbound,
    pub readers: Conversation,
}

impl Prepared {
    pub fn at_once(outbound: Outbound) -> Self {
        let mut readers = outbound.readers_conversation();
        outbound.shared().entries.iter().for_each(|entry| readers.push(entry.clone()));
        Self { outbound, readers }
    }

    /// None once it is no longer wanted.
    pub async fn in_slices(outbound: Outbound, is_wanted: impl Fn() -> bool) -> Option<Self> {
        let mut readers = outbound.readers_conversation();
        let mut slices = Slices::start();
        for entry in &outbound.shared().entries {
            readers.push(entry.clone());
            if slices.is_over() {
                slices.next().await;
                is_wanted().then_some(())?;
            }
        }
        Some(Self { outbound, readers })
    }

    pub fn frame_texts(&self, indices: std::ops::Range<usize>) -> Vec<FrameText> {
        indices.map_while(|index| self.outbound.frame_text(&self.readers, index)).collect()
    }
}

/// One frame, in the preview and on paper.
#[component]
pub fn SentFrame(frame: FrameText) -> impl IntoView {
    let mut heading = vec![format!("Frame {}", frame.number)];
    heading.extend(frame.time);
    heading.extend(frame.is_context.then(|| "for context".into()));
    view! {
        <li class="sent-frame">
            <strong>{heading.join(" · ")}</strong>
            <code translate="no">{frame.hex}</code>
            <span class="meaning">{frame.lines.join("\n")}</span>
        </li>
    }
}
