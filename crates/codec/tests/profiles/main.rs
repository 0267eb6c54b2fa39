//! The profile format key by key, the library, and the built-in profiles.
#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic)]

mod authoring;
mod commands;
mod corpus;
mod devices;
mod format;
mod library;
mod support;
