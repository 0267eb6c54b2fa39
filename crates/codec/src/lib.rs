//! M-Bus, wireless M-Bus and Modbus: bytes to meaning and back, with no I/O.
//!
//! Decoding never fails. It returns what it understood and a list of [`Problem`]s, each pointing at its bytes.
//! Values are exact [`Decimal`]s.
//!
//! ```
//! use meterscope_codec::{Conversation, Options};
//!
//! let log = "RECV (027): 68 15 15 68 08 03 72 64 16 10 23 C4 18 01 02 00 00 00 00 04 05 FD 85 0A 00 9E 16";
//! let conversation = Conversation::read(log, Options::default());
//! let frame = conversation.frame(0).expect("the log holds a frame");
//!
//! assert!(frame.is_valid());
//! assert_eq!(frame.identity().map(|meter| meter.id_text()).as_deref(), Some("23101664"));
//! assert_eq!(frame.records()[0].friendly_text(), "68966.1 kWh");
//! ```
//!
//! For one frame that is already bytes, see [`mbus::Telegram`] and [`modbus::Adu`]. To build frames, see
//! [`command`].
//!
//! # Cargo features
//!
//! - `spreadsheets` (default): [`sheet`] reads Excel workbooks (xlsx). Without it calamine and zip are not compiled,
//!   and a workbook is refused with a message.

pub mod authoring;
mod calendar;
pub mod capture;
pub mod command;
mod conversation;
pub mod csv;
mod decimal;
mod direction;
pub mod discover;
mod dlms;
#[doc(hidden)]
pub mod document;
pub mod export;
mod field;
mod frame;
pub mod hex;
mod keyring;
pub mod keys;
pub mod listing;
mod mask;
pub mod mbus;
pub mod modbus;
mod notation;
mod overview;
mod problem;
pub mod profile;
mod protocol;
mod quantity;
mod reading;
#[doc(hidden)]
pub mod reference;
pub mod share;
pub mod sheet;
mod span;
mod stored;
pub mod stream;
mod units;
mod value;
pub mod verdict;
mod withheld;
mod wmbus;
mod words;

pub use calendar::DateTime;
#[doc(hidden)]
pub use conversation::compare_in;
pub use conversation::{Change, Conversation, History, Options, Thread, compare};
pub use decimal::Decimal;
pub use direction::Direction;
pub use field::{Bits, Field, Role};
pub use frame::{Frame, Source};
pub use keys::Key;
pub use mbus::{Identity, Record};
/// For the page alone; it may change in any release.
#[doc(hidden)]
pub use notation::{Grouping, Notation, TimeParts};
pub use overview::{Check, CheckCode, DueReading, Figure, Lock, Overview, ReadTime};
#[doc(hidden)]
pub use overview::{MeterValue, ValueContent};
pub use problem::{Problem, ProblemCode, Severity};
pub use protocol::Protocol;
pub use quantity::{FlowDirection, Phase, Quantity};
pub use span::Span;
pub use units::friendly;
pub use value::Value;
/// For the bus crate alone; it may change in any release.
#[doc(hidden)]
pub use wmbus::stick;
