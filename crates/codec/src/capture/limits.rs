//! How large a capture may be.

/// The largest capture, in bytes of text and in bytes of frames.
pub const MOST_BYTES: usize = 32 << 20;
/// The most frames in one capture.
pub const MOST_FRAMES: usize = 2_000_000;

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
