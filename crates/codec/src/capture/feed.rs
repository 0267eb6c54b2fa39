//! Hands a reader a capture that arrives piece by piece, and may never end.

use super::{file::text_of_file, limits::MOST_BYTES, own::reopen, reader::Reader, text::piece_of_long_line};
use crate::Protocol;

/// A text is held back until it shows a frame, or up to this length, so that a banner does not decide its layout.
const LONGEST_UNRECOGNISED: usize = 256 << 10;
/// A longer line is handed on before its end.
const LONGEST_HELD_LINE: usize = 64 << 10;
const TOO_LARGE: &str = "This input cannot be read line by line, and the limit for such a file is 32 MiB, \
                         or 16 MiB for raw bytes. Unpack it, or split it and give one part at a time.";

/// What has become of an input after its latest bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flow {
    /// More is coming.
    Running,
    /// Nothing has come for a moment. The rest of a frame, or a reply, still may.
    Paused,
    /// Nothing has come for longer than a reply takes.
    Silent,
    Ended,
}

#[derive(Default)]
pub(crate) struct Feed {
    only: Option<Protocol>,
    waiting: Vec<u8>,
    reader: Option<Reader>,
    /// A packed file, a packet capture, an export or a log that runs backwards is read once it has ended.
    needs_its_end: bool,
}

impl Feed {
    pub fn new(only: Option<Protocol>) -> Self {
        Self { only, ..Self::default() }
    }

    /// Adds `bytes`, and lets `absorb` take a step of the reader whenever that has something to give.
    pub fn add(
        &mut self,
        bytes: &[u8],
        flow: Flow,
        mut absorb: impl FnMut(&mut Reader),
    ) -> Result<(), String> {
        self.waiting.extend(bytes);
        if self.waiting.len() > MOST_BYTES {
            return Err(TOO_LARGE.into());
        }
        let mut reader = match self.reader.take() {
            Some(mut reader) => {
                let (text, length) = whole_lines(&self.waiting, flow);
                self.waiting.drain(..length);
                reader.go_on(&text);
                reader
            }
            None if flow == Flow::Ended => Reader::new(text_of_file(&self.waiting)?.into(), self.only),
            None => match self.first_reader(flow) {
                Some(reader) => reader,
                None => return Ok(()),
            },
        };
        reader.is_open = flow != Flow::Ended;
        absorb(&mut reader);
        if flow == Flow::Silent || flow == Flow::Paused && !reader.pass.is_in_frame() {
            reader.pass.close();
            absorb(&mut reader);
        }
        // What came before a silence, and had no sound frame, says nothing about the layout of what follows.
        self.reader = Some(reader).filter(|reader| flow != Flow::Silent || !reader.pass.reading.is_lenient);
        Ok(())
    }

    /// None while the text must wait for more of itself.
    fn first_reader(&mut self, flow: Flow) -> Option<Reader> {
        if self.needs_its_end {
            return None;
        }
        let (text, length) = whole_lines(&self.waiting, flow);
        let reader = Reader::new(text.trim_start_matches('\u{FEFF}').into(), self.only);
        self.needs_its_end =
            !is_plain_text(&self.waiting) || reopen(&text) != Ok(None) || reader.pass.reading.is_backwards;
        let shows_no_frame = reader.pass.reading.is_lenient && flow != Flow::Silent || text.trim().is_empty();
        if self.needs_its_end || shows_no_frame && length < LONGEST_UNRECOGNISED {
            return None;
        }
        self.waiting.drain(..length);
        Some(reader)
    }
}

fn is_plain_text(bytes: &[u8]) -> bool {
    let ascii = |bytes: &[u8]| bytes.iter().copied().filter(u8::is_ascii).collect::<Vec<_>>();
    let start = bytes.get(..4096).unwrap_or(bytes);
    text_of_file(start).is_ok_and(|text| ascii(text.as_bytes()) == ascii(start))
}

/// The text that can be read now, and how many of `bytes` that is.
fn whole_lines(bytes: &[u8], flow: Flow) -> (String, usize) {
    let last_line = bytes.iter().rposition(|&byte| byte == b'\n' || byte == b'\r').map_or(0, |end| end + 1);
    let rest = bytes.get(last_line..).unwrap_or_default();
    let length = match rest.utf8_chunks().next() {
        _ if flow == Flow::Ended => bytes.len(),
        Some(start) if rest.len() > LONGEST_HELD_LINE => {
            last_line + piece_of_long_line(start.valid(), usize::MAX).len().max(1)
        }
        _ => last_line,
    };
    (String::from_utf8_lossy(bytes.get(..length).unwrap_or_default()).into_owned(), length)
}
