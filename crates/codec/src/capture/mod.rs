//! Finds frames in whatever people paste: logs, dumps, source code, forum posts.
//!
//! The layout is recognised first. Its bytes are then joined by direction and
//! split by length and checksum, so a line is only a hint of where a frame ends.

mod damage;
mod dump;
mod entry;
mod file;
mod line;
mod literal;
mod notation;
pub(crate) mod own;
mod reader;
mod scan;
mod split;
mod text;

pub use entry::{Entry, Mark};
pub use file::text_of_file;
pub use reader::{Reader, Skipped};
pub use text::without_colours;

/// The largest capture, in bytes of text and in bytes of frames.
pub const MOST_BYTES: usize = 32 << 20;
/// The most frames in one capture.
pub const MOST_FRAMES: usize = 2_000_000;

/// Splits bytes that went one way into frames and noise.
pub fn split_bytes(bytes: &[u8], mark: Option<Mark>) -> Vec<Entry> {
    let mut splitter = split::Splitter::new(None);
    splitter.push(split::Chunk { bytes: bytes.into(), mark, ..split::Chunk::default() });
    splitter.close();
    splitter.take_entries(usize::MAX)
}

/// The refusal for a capture of `size` bytes, if that is past the limit.
pub fn check_size(size: usize) -> Result<(), String> {
    if size <= MOST_BYTES {
        return Ok(());
    }
    Err(format!(
        "This capture is {} MiB, and the limit is 32 MiB. Split it and open one part at a time.",
        size.div_ceil(1 << 20)
    ))
}
