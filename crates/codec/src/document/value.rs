//! One document.

use super::choices::Choices;
use crate::{
    Conversation, Options, Problem, Protocol,
    capture::own::{self, View},
    share::{self, Opened},
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Of a mail or a chat message with a link in it.
const LONGEST_MESSAGE: usize = 20_000;

/// It is saved and restored whole.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    pub text: Arc<str>,
    /// Where the text came from, to start a sentence with: "The link", or a file's name.
    pub origin: String,
    /// Set where the user overrode the detection.
    pub protocol: Option<Protocol>,
    pub profile: Option<String>,
    /// The texts of the profiles that came with a link or a file.
    pub linked_profiles: Vec<String>,
    pub senders_note: String,
    pub choices: Choices,
    pub loss: Option<Loss>,
}

/// What a reload has taken from a document.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Loss {
    Key,
    KeyInFrame,
    /// All but the frames has gone with the key.
    KeyAndComments,
    Text {
        bytes: usize,
    },
}

impl Loss {
    pub fn message(self) -> String {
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
            Self::Text { bytes } => format!(
                "A capture of {:.1} MB was too large to keep over the reload. Open or paste it again.",
                bytes as f64 / 1e6
            ),
        }
    }
}

impl Document {
    /// One of our own files brings its note and options. They leave the text, so that the document alone holds them.
    pub fn of_text(origin: &str, text: &str) -> Self {
        match own::split_view(text) {
            Some((view, frames)) => Self::with_view(origin, frames.into(), view),
            None => Self::with_view(origin, text.into(), View::default()),
        }
    }

    /// None if `url` carries no frames.
    pub fn of_link(url: &str) -> Option<Result<Self, String>> {
        let document = |Opened { text, view }| {
            let frames = own::split_view(&text).map_or(text, |(_, frames)| frames);
            Self::with_view("The link", frames.into(), view)
        };
        Some(share::open(url)?.map(document))
    }

    /// None unless `text` is a link, alone or in a message with no frames. Mail programs may have wrapped it.
    pub fn of_pasted_link(text: &str) -> Option<Result<Self, String>> {
        let url = text.trim().trim_start_matches('<');
        let alone = if url.starts_with("http") { Self::of_link(url) } else { None };
        // Words after the link are no part of it.
        if alone.as_ref().is_some_and(|opened| opened.is_ok() || !url.contains(' ')) {
            return alone;
        }
        if text.len() > LONGEST_MESSAGE {
            return None;
        }
        let link =
            text.split_whitespace().find(|word| word.contains("http") && word.contains("#/analyse?"))?;
        let around = Conversation::read(&text.replace(link, ""), Options::default());
        if around.frames().any(|frame| frame.protocol() != Protocol::Unknown) {
            None
        } else {
            Self::of_link(link)
        }
    }

    fn with_view(origin: &str, text: Arc<str>, view: View) -> Self {
        Self {
            text,
            origin: origin.into(),
            protocol: view.protocol,
            linked_profiles: view.own_profiles().cloned().collect(),
            profile: view.profile,
            senders_note: view.note.clone(),
            choices: Choices { frame: view.frame, field: view.field, note: view.note, ..Choices::default() },
            loss: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Puts the document's protocol and profiles into `options`, or says why a profile cannot be used.
    pub fn apply_to(&self, options: &mut Options) -> Option<Problem> {
        let mut view = View { profile: self.profile.clone(), ..View::default() };
        view.set_own_profiles(self.linked_profiles.clone());
        options.protocol = self.protocol;
        let problem = view.apply_to(options);
        options.library = options.library.clone().yielding_to_linked();
        problem
    }
}
