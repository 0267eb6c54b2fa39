//! Joins the words of a line that are bytes into runs.

use super::{
    scan::Scan,
    stamp::is_decimal,
    word::{Kind, Style, Word},
};
use crate::{
    Span,
    capture::{entry::Mark, shape},
    hex,
};
use std::ops::Range;

pub(super) struct Run {
    pub bytes: Vec<u8>,
    /// The last direction that the line named before it.
    pub mark: Option<Mark>,
    pub cut: bool,
    pub style: Style,
    pub words: Range<usize>,
    pub odd_digit: Option<u8>,
}

/// Whether `word` is the next column of a table, where one of the two holds a whole frame's hex.
fn is_next_column(last: &Word, word: &Word) -> bool {
    last.text.len().max(word.text.len()) >= 16 && word.gap.contains([';', ',', '|', '\t', '"', '='])
}

pub(super) fn runs(scan: &Scan) -> Vec<Run> {
    let (mut runs, mut mark): (Vec<Run>, _) = (Vec::new(), None);
    for (index, word) in scan.words.iter().enumerate() {
        let open = runs.last_mut().filter(|run| run.words.end == index);
        match (&word.kind, open) {
            (&Kind::Bytes(ref place, odd_digit, style), open) => {
                let bytes = Span::new(place.start, place.end).of(&scan.bytes);
                let last = scan.words.get(index.wrapping_sub(1));
                let goes_on = |run: &&mut Run| {
                    run.style == style
                        && run.odd_digit.is_none()
                        && !last.is_some_and(|last| is_next_column(last, word))
                };
                match open.filter(goes_on) {
                    Some(run) => {
                        run.bytes.extend(bytes);
                        (run.words.end, run.odd_digit) = (index + 1, odd_digit);
                    }
                    None => {
                        let words = index..index + 1;
                        runs.push(Run { bytes: bytes.into(), mark, cut: false, style, words, odd_digit });
                    }
                }
            }
            (Kind::Ellipsis, Some(run)) => run.cut = true,
            (Kind::Mark(found), _) => mark = Some(*found),
            _ => {}
        }
    }
    for run in &mut runs {
        run.shed_counter(&scan.words);
        run.claim_counter(&scan.words);
    }
    runs
}

impl Run {
    /// A first number that is written unlike the others is a counter, unless a checksum wants it.
    fn shed_counter(&mut self, words: &[Word]) {
        let Some([first, second, rest @ ..]) = words.get(self.words.clone()) else { return };
        let Kind::Bytes(place, ..) = &first.kind else { return };
        let is_set_off = second.gap != " " && rest.first().is_none_or(|third| third.gap != second.gap);
        let is_column = is_set_off && second.gap.contains(['|', ';', '\t']);
        let is_wider = first.text.len() > 2 && first.text.len() != second.text.len();
        if !is_decimal(first.text) || !is_set_off && !is_wider || shape::starts_with_frame(&self.bytes) {
            return;
        }
        let after = Span::new(place.len(), self.bytes.len()).of(&self.bytes);
        let is_timestamp = first.text.len() >= 10 && second.text.len() == 2;
        if is_column || is_timestamp || after.len() > 1 && shape::starts_with_frame(after) {
            self.bytes.drain(..place.len());
            self.words.start += 1;
        }
    }

    /// The number before the run is its first byte after all, if a checksum holds with it.
    fn claim_counter(&mut self, words: &[Word]) {
        let before = words.get(self.words.start.wrapping_sub(1));
        let number =
            before.filter(|word| matches!(word.kind, Kind::Counter | Kind::Date) && word.text.len() == 2);
        let Some(mut bytes) = number.and_then(|word| hex::pairs(word.text.as_bytes())) else { return };
        bytes.extend(&self.bytes);
        if !shape::starts_with_frame(&self.bytes) && shape::starts_with_frame(&bytes) {
            self.bytes = bytes;
            self.words.start -= 1;
        }
    }
}
