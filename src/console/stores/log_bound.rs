//! How long the traffic log grows. The benchmark of polling compiles this file too.

use meterscope_codec::Conversation;

/// The log keeps at least this many of its latest frames.
pub const LOG_LENGTH: usize = 20_000;

/// The log without its oldest frames, once so many are too many that reading it anew pays.
pub fn trimmed(log: &Conversation) -> Option<Conversation> {
    (log.len() >= LOG_LENGTH + LOG_LENGTH / 4).then(|| log.tail(LOG_LENGTH, log.options().clone()))
}
