//! A command's parameters as a form, for the builder and the console.

mod parameter_set;
mod params;

pub use params::ParamFields;
