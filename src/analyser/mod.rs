//! The analyser: paste, drop or follow a link, and see it decoded.

mod analysis;
mod earlier;
mod examples;
mod findings;
mod keepsake;
mod reading;
mod screen;

pub use analysis::Analysis;
pub use screen::Analyser;
