//! Opens a file a slice at a time.

use super::{encoding, pcap::Packets, transcript::Transcript};
use crate::{
    capture::limits::{MOST_BYTES, check_converted_size, check_raw_size, check_size},
    hex,
};
use flate2::read::MultiGzDecoder;
use std::io::{Cursor, Read};

const GZIP: &[u8] = b"\x1F\x8B\x08";
/// Raw bytes up to this many are written with spaces, for people to edit.
const LONGEST_SPACED: usize = 4096;

const LISTS: &str = " A list of meters is imported in the console, and one of keys under Keys.";

/// Where a file's mark stands, the mark, and what the file is.
const NO_CAPTURES: &[(usize, &[u8], &str)] = &[
    (0, b"PK\x03\x04", "a ZIP, Word or Excel file"),
    (0, b"%PDF-", "a PDF"),
    (0, b"\x89PNG", "a picture"),
    (0, b"\xFF\xD8\xFF", "a picture"),
    (0, GZIP, "packed twice"),
    (0, b"\xFD7zXZ\0", "packed with xz"),
    (0, b"7z\xBC\xAF\x27\x1C", "a 7-Zip archive"),
    (0, b"\x28\xB5\x2F\xFD", "packed with zstd"),
    (257, b"ustar", "a tar archive"),
];

/// Reads UTF-8, UTF-16 or Windows-1252, also packed with gzip. Raw bytes come back as hex, and a packet
/// capture as a log.
pub fn text_of_file(bytes: &[u8]) -> Result<String, String> {
    check_size(bytes.len())?;
    let mut opener = Opener::new(bytes.into());
    loop {
        if let Some(outcome) = opener.step(1 << 20) {
            return outcome;
        }
    }
}

enum Stage {
    Packed(Box<MultiGzDecoder<Cursor<Vec<u8>>>>),
    Unknown,
    Raw(String),
    Packets(Packets, Transcript),
    Joining(Transcript),
    Writing(Transcript),
}

/// [`text_of_file`] in slices, so that a page stays responsive.
pub struct Opener {
    stage: Stage,
    /// The file, or what has been unpacked of it.
    bytes: Vec<u8>,
    size: usize,
}

impl Opener {
    pub fn new(bytes: Vec<u8>) -> Self {
        let size = bytes.len();
        if bytes.starts_with(GZIP) {
            let decoder = Box::new(MultiGzDecoder::new(Cursor::new(bytes)));
            return Self { stage: Stage::Packed(decoder), bytes: Vec::new(), size };
        }
        Self { stage: Stage::Unknown, bytes, size }
    }

    /// Works through about `budget` bytes. At the end it gives the text, or a sentence on why there is none.
    pub fn step(&mut self, budget: usize) -> Option<Result<String, String>> {
        check_size(self.size).and_then(|()| self.advance(budget.max(1))).transpose()
    }

    /// From 0 to 1. It starts again once a file is unpacked.
    pub fn progress(&self) -> f64 {
        let (done, all) = match &self.stage {
            Stage::Packed(decoder) => (decoder.get_ref().position() as usize, self.size),
            Stage::Unknown => (0, 1),
            Stage::Raw(text) => (text.len() / 2, self.bytes.len()),
            Stage::Packets(packets, _) => (packets.position(), self.bytes.len()),
            Stage::Joining(_) | Stage::Writing(_) => (1, 1),
        };
        done as f64 / all.max(1) as f64
    }

    fn advance(&mut self, budget: usize) -> Result<Option<String>, String> {
        match &mut self.stage {
            Stage::Packed(decoder) => {
                let most = budget.min(MOST_BYTES + 1) as u64;
                let unpacked = decoder.by_ref().take(most).read_to_end(&mut self.bytes);
                if self.bytes.len() > MOST_BYTES {
                    return Err("This file unpacks to more than the limit of 32 MiB. Unpack and split it, \
                                and open one part at a time."
                        .into());
                }
                if unpacked.map_err(|_| "This gzip file is cut off or damaged. Copy or pack it again.")? == 0
                {
                    self.stage = Stage::Unknown;
                }
            }
            Stage::Unknown => return self.identify(),
            Stage::Raw(text) => {
                let rest = self.bytes.get(text.len() / 2..).unwrap_or_default();
                text.push_str(&hex::compact(rest.get(..budget).unwrap_or(rest)));
                return Ok((rest.len() <= budget).then(|| std::mem::take(text)));
            }
            Stage::Packets(packets, transcript) => {
                if packets.read(&self.bytes, budget, transcript) {
                    self.stage = Stage::Joining(std::mem::take(transcript));
                    self.bytes = Vec::new();
                }
            }
            Stage::Joining(transcript) => {
                if transcript.join(budget) {
                    transcript.close()?;
                    self.stage = Stage::Writing(std::mem::take(transcript));
                }
            }
            Stage::Writing(transcript) => return transcript.write(budget),
        }
        Ok(None)
    }

    fn identify(&mut self) -> Result<Option<String>, String> {
        let bytes = self.bytes.as_slice();
        let has_mark = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
        if let Some((_, _, kind)) = NO_CAPTURES.iter().find(|(at, mark, _)| has_mark(*at, mark)) {
            let lists = if has_mark(0, b"PK") { LISTS } else { "" };
            return Err(format!(
                "This file is {kind}. Copy the text out of it, or save it as plain text.{lists}"
            ));
        }
        if let Some(packets) = Packets::open(bytes) {
            self.stage = Stage::Packets(packets, Transcript::default());
            return Ok(None);
        }
        if let Some(text) = encoding::text_of(bytes) {
            check_converted_size(bytes.len(), text.len())?;
            return Ok(Some(text));
        }
        if bytes.len() <= LONGEST_SPACED {
            return Ok(Some(hex::spaced(bytes)));
        }
        check_raw_size(bytes.len())?;
        self.stage = Stage::Raw(String::with_capacity(bytes.len() * 2));
        Ok(None)
    }
}
