//! The analyser's document: a capture's text with all that the user has chosen about it, and what goes out from it.
//!
//! It serves Meterscope's own page, and may change in any release.

mod address;
mod choices;
mod editing;
mod history;
mod outbound;
mod saved;
mod sending;
mod value;

pub use address::LinkAddress;
pub use choices::Choices;
pub use editing::Selected;
pub use history::{DocumentId, Documents, MOST_DOCUMENTS};
pub use outbound::{FrameText, Outbound};
pub use saved::{Keeping, LONGEST_SAVED};
pub use sending::Sending;
pub use value::{Document, Loss};
