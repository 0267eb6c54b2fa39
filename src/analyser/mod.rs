//! The analyser: paste, drop or follow a link, and see it decoded.

mod analysis;
mod capture_reader;
mod earlier;
mod examples;
mod findings;
mod keepsake;
mod screen;

pub use analysis::Analysis;
pub use screen::Analyser;
