//! Finds frames in whatever people paste or open: logs, dumps, source code, forum posts, packet captures.
//!
//! The stages, in order:
//!
//! 1. `file` makes text of a file.
//! 2. `recognise` tries the plausible interpretations on a sample, and keeps the one whose checksums hold.
//! 3. `layout`, for the lines of a known tool, and `line`, for any other, take the bytes from each line. `table`
//!    takes them from several, where those are the rows of a table.
//! 4. `filter` drops bytes that the log only repeats, and numbers that are no traffic.
//! 5. `cut` joins the rest by direction and cuts it by length and checksum: a line only hints at a frame's end.
//!
//! `pass` takes a text through stages 3 to 5, and [`Reader`] does so a slice at a time.
//! `feed` hands a reader a text that has no end yet. A text that is just one frame skips the stages: see
//! `bare_frame`.
//!
//! `inside` opens what stands around a frame or hides a part of it: envelopes, uplinks, containers and masks.
//!
//! Every stage asks `shape` whether some bytes are a frame, and `shape` asks the protocols in `framers`.

mod bare_frame;
mod bare_head;
mod chunk;
mod cut;
mod entry;
mod envelope;
mod feed;
mod file;
mod filter;
mod findings;
mod forecast;
mod framers;
mod inside;
mod layout;
mod limits;
mod line;
mod lines;
mod numbered;
pub(crate) mod own;
mod packet;
mod pass;
mod placement;
mod quoting;
mod reader;
mod recognise;
mod shape;
mod table;
mod text;
mod time_order;

pub use cut::split_bytes;
pub(crate) use cut::{looks_random, variety};
pub use entry::{Entry, Mark};
pub(crate) use feed::Feed;
pub use feed::Flow;
pub use file::{Opener, text_of_file};
pub use findings::Skipped;
pub use limits::{MOST_BYTES, MOST_FRAMES, check_size};
pub(crate) use placement::{ExchangeRole, Placement};
pub use reader::Reader;
pub(crate) use shape::has_sure_header;
pub use text::without_colours;
pub(crate) use time_order::{date_and_time_of, millis_of};
