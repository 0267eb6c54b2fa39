//! The builder: any telegram from a form, shown live as the analyser would show it.

mod drafting;
mod form;
mod output;
mod records;
mod screen;

pub use drafting::Drafting;
pub use screen::Builder;
