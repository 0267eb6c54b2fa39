//! The lines of a text, from the top or, for a log that runs backwards, from its last record.

use super::{
    line,
    text::{cut_at, piece_of_long_line},
};
use std::ops::Range;

/// A longer line is read in pieces.
const LONGEST_LINE: usize = 16 << 10;
/// So much text with no time in it counts as one record.
const LONGEST_RECORD: usize = 32 << 10;

/// A line, or a piece of a long one.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub text: &'a str,
    pub number: usize,
    /// It goes on from the piece before.
    pub continues: bool,
    pub ends_line: bool,
}

#[derive(Default)]
pub(super) struct Lines {
    /// What is left of the text or, going backwards, of the present record.
    rest: Range<usize>,
    /// Going backwards, the text before the present record, in bytes and in lines.
    above: (usize, usize),
    number: usize,
    in_long_line: bool,
    keeps_settings_whole: bool,
}

fn count_lines(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

impl Lines {
    pub fn forwards(text: &str) -> Self {
        Self { rest: 0..text.len(), ..Self::default() }
    }

    /// For one of our own files, where a long line that begins with `#` is one setting.
    pub fn of_own_file(text: &str) -> Self {
        Self { keeps_settings_whole: true, ..Self::forwards(text) }
    }

    /// A record is a line with a time, and the lines without one below it.
    pub fn backwards(text: &str) -> Self {
        Self { above: (text.len(), count_lines(text)), ..Self::default() }
    }

    /// Turns to the text that follows, and goes on counting.
    pub fn go_on(&mut self, text: &str) {
        self.rest = 0..text.len();
    }

    /// In bytes.
    pub fn remaining(&self) -> usize {
        self.rest.len() + self.above.0
    }

    pub fn next<'a>(&mut self, text: &'a str) -> Option<Piece<'a>> {
        if self.rest.is_empty() {
            self.step_back(text)?;
        }
        let rest = text.get(self.rest.clone())?;
        let is_setting = self.keeps_settings_whole
            && !self.in_long_line
            && cut_at(rest, LONGEST_LINE).0.trim_start_matches([' ', '\t']).starts_with('#');
        let (piece, _) = cut_at(rest, if is_setting { rest.len() } else { LONGEST_LINE });
        let line_end = piece.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
        let line =
            line_end.map_or_else(|| piece_of_long_line(piece, rest.len()), |end| piece.split_at(end).0);
        let is_crlf = rest.get(line.len()..).is_some_and(|after| after.starts_with("\r\n"));
        self.rest.start += line.len() + if is_crlf { 2 } else { usize::from(line_end.is_some()) };
        let continues = std::mem::replace(&mut self.in_long_line, line_end.is_none());
        self.number += usize::from(!continues);
        let ends_line = line_end.is_some() || self.rest.is_empty();
        Some(Piece { text: line, number: self.number, continues, ends_line })
    }

    fn step_back(&mut self, text: &str) -> Option<()> {
        let (end, lines) = self.above;
        let mut start = end;
        for line in text.get(..end).filter(|above| !above.is_empty())?.split_inclusive('\n').rev() {
            start -= line.len();
            if end - start > LONGEST_RECORD
                || line::after_prefix(cut_at(line, 120).0, Vec::new()).time.is_some()
            {
                break;
            }
        }
        self.number = lines - count_lines(text.get(start..end)?);
        (self.rest, self.above, self.in_long_line) = (start..end, (start, self.number), false);
        Some(())
    }
}
