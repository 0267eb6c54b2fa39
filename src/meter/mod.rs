//! What a reply means, as every screen shows it: the meter card first, then its values, then its bytes.

mod answer;
mod card;
mod key_prompt;
mod registers;
mod standing;
mod values;

pub use answer::{Answer, Editors, FrameCard, FrameDetail};
pub use standing::Guesses;
pub use values::{Phases, Values};
