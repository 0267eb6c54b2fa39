//! Builds any frame from a named command and its parameters.
//!
//! ```
//! use meterscope_codec::{command::Draft, hex, profile::Library};
//!
//! let draft = Draft::new("set-primary-address").with("address", "1").with("newAddress", "2");
//! let frame = draft.build(&Library::default())?;
//! assert_eq!(hex::spaced(&frame), "68 06 06 68 73 01 51 01 7A 02 42 16");
//! # Ok::<(), String>(())
//! ```

mod build;
mod device;
mod drafts;
mod form;
mod lines;
mod mbus_forms;
mod modbus_forms;
mod modbus_values;
mod refusal;
mod reopen;
mod secrets;
mod typed_numbers;

pub use crate::profile::{Kind, Param, Route, Values, present_values};
pub use build::forms;
pub use device::frame_message;
pub use drafts::Drafts;
pub use form::{Draft, Form};
#[doc(hidden)]
pub use lines::{FrameLine, MOST_FRAME_LINES, frame_lines, frame_lines_without_secrets};
pub use refusal::Refusal;
