//! The note and options that come with a capture.

use crate::{
    Options, Problem,
    capture::{
        own::{self, Parser, View},
        without_colours,
    },
    profile::Profile,
};

impl View {
    /// Puts the view's profile into `options`, or says why it cannot be used.
    pub fn apply_to(&self, options: &mut Options) -> Option<Problem> {
        options.profile.clone_from(&self.profile);
        options.library = options.library.clone().without_linked();
        match Profile::parse(self.own_profile.as_ref()?) {
            Ok(profile) => options.library = options.library.clone().with_linked(profile),
            Err(mistake) => {
                return Some(Problem::warning(
                    "bad-profile",
                    format!("The profile that came with the capture is not used. {mistake}"),
                ));
            }
        }
        None
    }
}

/// The note and options in one of our own files; the defaults for any other text.
pub fn view_of(text: &str) -> View {
    let text = without_colours(text);
    let reopened = own::reopen(&text).ok().flatten();
    let document = reopened.as_deref().unwrap_or(&text);
    let mut parser = Parser::default();
    if Parser::recognises(document) {
        for line in document.split(['\n', '\r']) {
            if !matches!(parser.line(line), Ok(None)) {
                break;
            }
        }
    }
    parser.view().clone()
}
