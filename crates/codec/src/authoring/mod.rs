//! For whoever writes a profile. This stands above [`crate::Conversation`], since it decodes captures.

mod draft;
mod editor;
mod trial;

pub use draft::draft;
pub use editor::Editor;
pub use trial::{Trial, sample, try_out};
