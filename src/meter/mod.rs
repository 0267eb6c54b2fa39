//! What a reply means, as every screen shows it: the meter card first, then its values, then its bytes.

mod answer;
mod card;
mod key_prompt;
mod phases;
mod registers;
mod standing;
mod value_bytes;
mod values;

pub use answer::{Answer, Editors, FrameCard, FrameDetail};
pub use phases::Phases;
pub use standing::Guesses;
pub use values::Values;
