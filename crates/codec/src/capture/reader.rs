//! Reads a capture a slice at a time, so that a page can show progress and stay responsive.

use super::{
    Entry, MOST_BYTES, MOST_FRAMES, Mark,
    dump::{Dump, Row},
    line::{self, Line},
    notation::Notation,
    own,
    split::{Chunk, Splitter},
    text::{cut_at, piece_of_long_line, without_colours},
};
use crate::{Key, Problem, Protocol};
use std::sync::Arc;

const SAMPLE: usize = 8 << 10;
/// A longer line is read in pieces.
const LONGEST_LINE: usize = 16 << 10;
const MOST_SKIPPED: usize = 500;
const MOST_KEYS: usize = 64;

/// A line from which no bytes were taken.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Skipped {
    pub line: usize,
    pub text: String,
}

pub struct Reader {
    text: Arc<str>,
    position: usize,
    line_number: usize,
    notation: Notation,
    only: Option<Protocol>,
    splitter: Splitter,
    dump: Dump,
    /// The direction and time that a line above gave.
    heading: Option<(Mark, Option<String>)>,
    label: String,
    odd_digit: Option<u8>,
    /// The last piece was cut out of a longer line.
    in_long_line: bool,
    /// One of our own files is read as it was written.
    own: Option<own::Parser>,
    ready: Vec<Entry>,
    frames: usize,
    known_frames: usize,
    finished: bool,
    /// It only tries a notation out on a sample.
    is_trial: bool,
    problems: Vec<Problem>,
    skipped: Vec<Skipped>,
    skipped_count: usize,
}

impl Reader {
    /// With `only`, every frame is read as that protocol.
    pub fn new(text: Arc<str>, only: Option<Protocol>) -> Self {
        let mut reader = Self::in_notation(text.clone(), only, Notation::Hex);
        let own = super::check_size(text.len()).and_then(|()| own::reopen(&text));
        match own {
            Err(message) => {
                reader.fail(Problem::error(
                    if text.len() > MOST_BYTES { "too-large" } else { "unreadable-file" },
                    message,
                ));
            }
            Ok(Some(document)) => (reader.text, reader.own) = (document.into(), Some(own::Parser::default())),
            Ok(None) if own::Parser::recognises(&without_colours(cut_at(&text, SAMPLE).0)) => {
                reader.own = Some(own::Parser::default())
            }
            Ok(None) => reader.choose_notation(),
        }
        reader
    }

    fn in_notation(text: Arc<str>, only: Option<Protocol>, notation: Notation) -> Self {
        Self {
            text,
            position: 0,
            line_number: 0,
            notation,
            only,
            splitter: Splitter::new(only),
            dump: Dump::default(),
            heading: None,
            label: String::new(),
            odd_digit: None,
            in_long_line: false,
            own: None,
            ready: Vec::new(),
            frames: 0,
            known_frames: 0,
            finished: false,
            is_trial: false,
            problems: Vec::new(),
            skipped: Vec::new(),
            skipped_count: 0,
        }
    }

    /// Takes the reading under which the most bytes lie in frames that check.
    fn choose_notation(&mut self) {
        let (head, _) = cut_at(&self.text, SAMPLE);
        let (middle, _) = cut_at(cut_at(&self.text, self.text.len() / 2).1, SAMPLE);
        let sample: Arc<str> =
            if self.text.len() > 2 * SAMPLE { format!("{head}\n{middle}").into() } else { self.text.clone() };
        let (mut best, mut likeliest_total) = (None, None);
        for notation in Notation::candidates(&sample) {
            let mut trial = Self { is_trial: true, ..Self::in_notation(sample.clone(), self.only, notation) };
            trial.step(4 * SAMPLE);
            let total = trial.splitter.total_bytes();
            // A reading that skips most of the text must not win with a chance frame in the little that it takes.
            let framed = trial.splitter.evidence(total.max(*likeliest_total.get_or_insert(total)));
            // An offset read as data still leaves frames whole, so the bytes left over count against a reading.
            let score = framed.map(|framed| framed * 2 - total.saturating_sub(framed).min(framed));
            if best.is_none_or(|(_, best_score)| score > best_score) {
                best = Some((notation, score));
            }
            if framed == Some(total) && trial.skipped_count == 0 {
                break;
            }
        }
        self.notation = best.map_or(Notation::Hex, |(notation, _)| notation);
        if let (Some(remark), Some((_, score))) = (self.notation.remark(), best) {
            let why = if score.is_some() {
                "the checksums hold that way"
            } else {
                "it looks like that, though no checksum holds"
            };
            self.problems.push(Problem::note("notation", format!("The text is read as {remark}: {why}.")));
        }
    }

    /// Reads about `budget` bytes of text, and gives the entries that are now complete.
    pub fn step(&mut self, budget: usize) -> Vec<Entry> {
        let (text, stop) = (self.text.clone(), self.position.saturating_add(budget));
        while !self.finished
            && self.position < stop.min(text.len())
            && !(self.splitter.is_backed_up() && budget < text.len())
        {
            let rest = text.get(self.position..).unwrap_or_default();
            let (piece, _) = cut_at(rest, if self.own.is_some() { rest.len() } else { LONGEST_LINE });
            let line_end = piece.find(['\n', '\r']);
            let line =
                line_end.map_or_else(|| piece_of_long_line(piece, rest.len()), |end| piece.split_at(end).0);
            let terminator = if rest.get(line.len()..).is_some_and(|after| after.starts_with("\r\n")) {
                2
            } else {
                usize::from(line_end.is_some())
            };
            self.position += line.len() + terminator;
            self.line_number += usize::from(!self.in_long_line);
            self.read_line(line);
            self.in_long_line = line_end.is_none();
        }
        let at_end = self.position >= text.len() && !self.finished;
        if at_end {
            self.close_dump();
            self.splitter.close();
        }
        let mut entries = std::mem::take(&mut self.ready);
        if !self.finished {
            entries.extend(self.splitter.take_entries(budget / 2));
        }
        self.count(&mut entries);
        if at_end && self.splitter.is_drained() {
            self.finish();
        }
        entries
    }

    fn count(&mut self, entries: &mut Vec<Entry>) {
        if self.frames + entries.len() > MOST_FRAMES {
            entries.truncate(MOST_FRAMES - self.frames);
            self.fail(Problem::error(
                "too-large",
                "The capture holds more than 2,000,000 frames; only those are shown.",
            ));
        }
        self.frames += entries.len();
        self.known_frames += entries.iter().filter(|entry| entry.protocol != Protocol::Unknown).count();
        self.splitter.keys.truncate(MOST_KEYS);
    }

    fn fail(&mut self, problem: Problem) {
        self.problems.push(problem);
        self.finished = true;
    }

    fn finish(&mut self) {
        self.finished = true;
        self.drop_odd_digit();
        if !self.keys().is_empty() {
            let message = "The text holds what looks like a key. It is used to decrypt, and is left out of links and exports.";
            self.problems.push(Problem::note("key-in-text", message));
        }
        if self.known_frames == 0 && !self.text.trim().is_empty() && self.own.is_none() {
            let message = "No frame found. Looked for M-Bus (E5, 10 … 16, 68 … 16), wireless M-Bus and Modbus RTU, ASCII and TCP, \
                           written as hex, decimal numbers, base64, escaped strings or a hex dump.";
            self.problems.push(Problem::warning("no-frames", message));
        }
    }

    fn read_line(&mut self, text: &str) {
        let plain = without_colours(text);
        if let Some(parser) = &mut self.own {
            match parser.line(&plain) {
                Ok(entry) => self.ready.extend(
                    entry.map(|entry| Entry { protocol: self.only.unwrap_or(entry.protocol), ..entry }),
                ),
                Err(own::LineFault::Newer(message)) => self.fail(Problem::error("unreadable-file", message)),
                // People add to an exported file.
                Err(own::LineFault::Foreign) => {
                    self.read_text(&plain);
                    self.splitter.close();
                    self.ready.extend(self.splitter.take_entries(usize::MAX));
                }
            }
        } else if !self.read_dump_row(text) {
            self.close_dump();
            self.read_text(&plain);
        }
    }

    fn read_dump_row(&mut self, text: &str) -> bool {
        let Notation::Dump(groups) = self.notation else { return false };
        if text.trim() == "*" && self.dump.is_open() {
            self.dump.repeat();
            return true;
        }
        let Some(row) = Row::parse(text, groups).filter(|row| self.dump.is_open() || !row.bytes.is_empty())
        else {
            return false;
        };
        if row.is_first() || !self.dump.is_open() {
            self.close_dump();
            self.splitter.close();
            self.in_long_line = false;
        }
        let is_first_row = !self.dump.is_open();
        match self.dump.advance(row, MOST_BYTES.saturating_sub(self.splitter.total_bytes())) {
            Some(_) if is_first_row => self.splitter.open(self.heading.clone()),
            Some(bytes) => self.splitter.extend(&bytes),
            None => self.fail(Problem::error(
                "too-large",
                "A * row of this dump stands for more than the limit of 32 MiB.",
            )),
        }
        true
    }

    fn close_dump(&mut self) {
        if self.dump.is_open() {
            self.splitter.extend(&self.dump.close());
        }
    }

    fn read_text(&mut self, text: &str) {
        let is_bare_hex =
            || !text.trim().is_empty() && text.trim().bytes().all(|digit| digit.is_ascii_hexdigit());
        // Mail wraps long hex at any digit.
        let joined =
            self.odd_digit.take_if(|_| is_bare_hex()).map(|digit| format!("{digit:X}{}", text.trim()));
        self.drop_odd_digit();
        let text = joined.as_deref().unwrap_or(text);
        let mut line = line::read(text, self.notation, &self.label);
        if !self.is_trial && (line.chunks.is_empty() || text.contains(',')) {
            line = self.in_other_notation(text, &line).unwrap_or(line);
        }
        self.splitter.keys.append(&mut line.keys);
        if let Some(word) = line.stray_word.filter(|_| self.problems.len() < 5) {
            let message = format!(
                "Line {}: “{word}” among the bytes is not a byte, and is left out.",
                self.line_number
            );
            self.problems.push(Problem::warning("not-a-byte", message));
        }
        if line.chunks.is_empty() {
            self.heading = line.heading.or(self.heading.take());
            return self.skip(text);
        }
        (self.label, self.odd_digit) = (line.label, line.odd_digit);
        for (index, mut chunk) in line.chunks.into_iter().enumerate() {
            match &self.heading {
                _ if chunk.mark.is_some() => self.heading = None,
                Some((mark, time)) => (chunk.mark, chunk.time) = (Some(*mark), chunk.time.or(time.clone())),
                None => {}
            }
            if index == 0 && self.in_long_line && self.splitter.total_bytes() > 0 && chunk.mark.is_none() {
                self.splitter.extend(&chunk.bytes);
            } else {
                self.splitter.push(chunk);
            }
        }
    }

    /// A line of a mixed text, if it is exactly one frame when read another way.
    fn in_other_notation(&self, text: &str, as_read: &Line) -> Option<Line> {
        let is_frame = |chunk: &Chunk| {
            super::split::checked_frame(&chunk.bytes, self.only, &|_| false)
                .is_some_and(|(_, length)| length == chunk.bytes.len())
        };
        if text.len() < 6 || text.len() > 2048 || as_read.chunks.iter().any(is_frame) {
            return None;
        }
        let others = [Notation::Hex, Notation::Decimal, Notation::Base64]
            .into_iter()
            .filter(|&other| other != self.notation);
        let mut line =
            others.map(|other| line::read(text, other, "")).find(|line| line.chunks.iter().any(is_frame))?;
        line.chunks.retain(is_frame);
        Some(line)
    }

    fn drop_odd_digit(&mut self) {
        if self.odd_digit.take().is_some() && self.problems.len() < 5 {
            let message = format!(
                "Near line {} the hex has an odd number of digits: one was lost or added, and the last is left out.",
                self.line_number
            );
            self.problems.push(Problem::warning("odd-digits", message));
        }
    }

    fn skip(&mut self, text: &str) {
        if text.trim().is_empty() {
            return;
        }
        self.skipped_count += 1;
        if self.skipped.len() < MOST_SKIPPED {
            self.skipped.push(Skipped { line: self.line_number, text: text.chars().take(200).collect() });
        }
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f64 {
        self.position as f64 / self.text.len().max(1) as f64
    }

    /// What is wrong with the text as a whole, and what was assumed about it.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The first lines that gave no bytes, and how many there are in all.
    pub fn skipped(&self) -> (&[Skipped], usize) {
        (&self.skipped, self.skipped_count)
    }

    /// Keys that stood in the text. They are in no entry.
    pub fn keys(&self) -> &[Key] {
        &self.splitter.keys
    }

    /// The options and the note of one of our own files.
    pub(crate) fn view(&self) -> Option<&own::View> {
        self.own.as_ref().map(own::Parser::view)
    }
}
