//! Cuts a line into words and says what each could be.

use super::{
    notation::Notation,
    stamp::{self, is_decimal},
    word::{self, Kind, Word},
};
use crate::capture::{chunk::Source, entry::Mark};

fn is_separator(character: char) -> bool {
    if character.is_ascii() {
        !character.is_ascii_alphanumeric()
            && (character.is_whitespace() || ",;[](){}<>|\"'`=".contains(character))
    } else {
        !character.is_alphanumeric() && !"…°−".contains(character)
    }
}

/// The words of a line, and the bytes that they spell.
pub(super) struct Scan<'a> {
    pub words: Vec<Word<'a>>,
    pub bytes: Vec<u8>,
    line: &'a str,
    notation: Notation,
    has_time: bool,
    has_mark: bool,
    /// What a date with a month's name still lacks.
    lacks_day: bool,
    lacks_year: bool,
}

pub(super) fn last_mark(words: &[Word]) -> Option<Mark> {
    words.iter().rev().find_map(|word| if let Kind::Mark(mark) = word.kind { Some(mark) } else { None })
}

/// The statement that these words begin. Words with digits change from line to line.
pub(super) fn source(words: &[Word]) -> Source {
    let is_fixed = |word: &&Word| {
        matches!(word.kind, Kind::Text | Kind::Mark(_)) && !word.text.contains(|c: char| c.is_ascii_digit())
    };
    Source::of(words.iter().rev().take(24).filter(is_fixed).take(4).map(|word| word.text.trim()))
}

impl<'a> Scan<'a> {
    pub fn new(line: &'a str, notation: Notation) -> Self {
        let mut scan = Self {
            words: Vec::with_capacity(line.len() / 3 + 1),
            bytes: Vec::with_capacity(line.len() / 2),
            line,
            notation,
            has_time: false,
            has_mark: false,
            lacks_day: false,
            lacks_year: false,
        };
        let mut rest = line;
        while !rest.is_empty() {
            let start = line.len() - rest.len();
            let (gap, after) =
                rest.split_at(rest.find(|character| !is_separator(character)).unwrap_or(rest.len()));
            let (text, after) = after.split_at(after.find(is_separator).unwrap_or(after.len()));
            if gap != " " {
                scan.arrow(gap, start, text, after);
            }
            if !scan.next_byte(text, gap, after) {
                scan.word(text, gap, after);
            }
            rest = after;
        }
        scan
    }

    /// The line's first time, with the date before it.
    pub fn time(&self) -> Option<String> {
        let at = self.words.iter().position(|word| word.kind == Kind::Time)?;
        let dates =
            self.words.iter().take(at).rev().take(3).take_while(|word| word.kind == Kind::Date).count();
        Some(self.words.get(at - dates..=at)?.iter().map(|word| word.text).collect::<Vec<_>>().join(" "))
    }

    fn push(&mut self, text: &'a str, gap: &'a str, kind: Kind) {
        self.has_time |= kind == Kind::Time;
        self.has_mark |= matches!(kind, Kind::Mark(_));
        self.words.push(Word { text, gap, kind, is_label: false });
    }

    /// The commonest word by far: one more byte in the middle of a row of them.
    fn next_byte(&mut self, text: &'a str, gap: &'a str, after: &str) -> bool {
        let is_in_row = gap == " "
            && text.len() == 2
            && matches!(after.as_bytes(), [b' ', b'0'..=b'9', ..] | [b' ', _, _, b' ', ..] | [])
            && !after.starts_with(" ms")
            && matches!(self.words.last(), Some(Word { kind: Kind::Bytes(..), .. }));
        let kind = is_in_row.then(|| word::bytes_of(text, self.notation, None, &mut self.bytes)).flatten();
        kind.map(|kind| self.push(text, gap, kind)).is_some()
    }

    /// `>>>`, `<-` and the like; not the brackets of `<Buffer 10>` or `<01><04>`.
    fn arrow(&mut self, gap: &'a str, start: usize, next: &str, after: &str) {
        let in_brackets = gap.ends_with('<')
            && (after.starts_with('>') || !next.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
        let closes_bracket = gap.starts_with('>')
            && start > 0
            && !self.line.get(..start).is_some_and(|before| before.ends_with('-'));
        if !self.has_mark && !in_brackets && !closes_bracket && gap.contains('>') != gap.contains('<') {
            let (arrow, mark) = if gap.contains('>') { (">", Mark::Sent) } else { ("<", Mark::Received) };
            self.push(arrow, "", Kind::Mark(mark));
        }
    }

    fn word(&mut self, whole: &'a str, gap: &'a str, after: &str) {
        let text = whole.trim_end_matches([':', '.', '?', '!']).trim_matches('*');
        // More dots than three are the text column of a dump.
        let is_ellipsis =
            |dots: &str| dots.starts_with('…') || dots.starts_with("...") && !dots.contains("....");
        if is_ellipsis(whole) && !gap.ends_with('|') {
            return self.push(whole, gap, Kind::Ellipsis);
        }
        let bracket = gap.chars().last().filter(|open| {
            matches!((open, after.chars().next()), ('[', Some(']')) | ('(', Some(')')) | ('<', Some('>')))
        });
        if !text.contains(char::is_alphanumeric)
            || bracket == Some('(') && (word::is_aside(text) || self.notation == Notation::Binary)
        {
            return;
        }
        let kind = self.stamp(text, gap, after).or_else(|| {
            let is_count = is_decimal(text) && text.len() <= 8 && self.counts(whole, gap, after, bracket);
            // The name of a field, such as `fc:`, may happen to be hex.
            let is_name = whole.ends_with(':')
                && text.len() <= 4
                && text.chars().all(|character| matches!(character, 'a'..='f' | '_'));
            is_count.then_some(Kind::Counter).or(is_name.then_some(Kind::Text))
        });
        match kind.or_else(|| word::bytes_of(text, self.notation, bracket, &mut self.bytes)) {
            Some(kind) => self.push(text, gap, kind),
            None => self.parts(text, gap, (self.has_mark || self.has_time) && after.trim().is_empty()),
        }
        if let Some(word) = self.words.last_mut() {
            word.is_label = whole.ends_with(':') || after.starts_with(['=', ']', '"', '\t', ',', ';']);
        }
        if whole.ends_with("...") && !whole.ends_with("....") || whole.ends_with('…') {
            self.push("...", "", Kind::Ellipsis);
        }
    }

    /// A date, a time or an address.
    fn stamp(&mut self, text: &str, gap: &str, after: &str) -> Option<Kind> {
        if text.len() > 40 || self.notation == Notation::Base64 && !text.contains([':', '-', '.']) {
            return None;
        }
        if text.contains([':', '-', '.', '/']) {
            // Three bytes with colons between them look like a time, but only a time has more after it.
            let is_last_after_label =
                (self.has_mark || self.has_time) && text.len() == 8 && after.trim().is_empty();
            let clock = text
                .split_once(['T', '_'])
                .filter(|(date, _)| stamp::is_date(date))
                .map_or(text, |(_, time)| time);
            if !self.has_time
                && !is_last_after_label
                && (stamp::time_of_day(clock).is_some() || stamp::unix_time(text).is_some())
            {
                return Some(Kind::Time);
            }
            let is_address = || (stamp::is_ip_address(text) || stamp::is_uuid(text)).then_some(Kind::Text);
            return stamp::is_date(text).then_some(Kind::Date).or_else(is_address);
        }
        if is_decimal(text) {
            let last = self.words.last().map(|word| &word.kind);
            if text.len() == 3 && gap == "," && last == Some(&Kind::Time) {
                return Some(Kind::Counter);
            }
            let is_day = std::mem::take(&mut self.lacks_day) && text.len() <= 2 && last == Some(&Kind::Date);
            let is_year = self.lacks_year && text.len() == 4 && text.starts_with("20");
            self.lacks_year &= !is_year;
            return (is_day || is_year).then_some(Kind::Date);
        }
        if stamp::is_month(text) {
            self.month();
            return Some(Kind::Date);
        }
        stamp::belongs_to_time(text).then_some(Kind::Counter)
    }

    /// The day stands before a month's name, or else after it.
    fn month(&mut self) {
        let mut before = self.words.iter_mut().rev();
        let day = before.next().filter(|word| word.text.len() <= 2 && is_decimal(word.text));
        let day = day.filter(|_| before.next().is_none_or(|word| !matches!(word.kind, Kind::Bytes(..))));
        (self.lacks_day, self.lacks_year) = (day.is_none(), true);
        day.into_iter().for_each(|day| day.kind = Kind::Date);
    }

    /// `12:` and `12)` before the bytes, `(8)` after them, `length 12` or `27 bytes`.
    fn counts(&self, whole: &str, gap: &str, after: &str, bracket: Option<char>) -> bool {
        let is_named = !gap.contains(']')
            && self
                .words
                .last()
                .is_some_and(|word| word.kind == Kind::Text && word::names_a_counter(word.text));
        let opens_line = || self.words.iter().rev().take(8).all(|word| !matches!(word.kind, Kind::Bytes(..)));
        let is_heading = whole.ends_with([':', '.']) || after.starts_with(") ") || after.starts_with("]:");
        let unit = after.trim_start().split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        is_named || bracket == Some('(') || is_heading && opens_line() || word::is_unit(unit)
    }

    /// `10:7B:03`, `10-7B-03`, `Tx:000010-10`, `INFO:meterbus.serial:SEND`.
    fn parts(&mut self, text: &'a str, mut gap: &'a str, ends_log_line: bool) {
        // `Tx:000010-10:15:02.123-10`
        let is_time = |part: &&str| part.len() > 8 && stamp::time_of_day(part).is_some();
        let time = text.split('-').find(is_time).filter(|_| !self.has_time);
        if let Some((time, (before, after))) = time.and_then(|time| Some((time, text.split_once(time)?))) {
            self.parts(before, gap, false);
            self.push(time, "", Kind::Time);
            return self.word(after.trim_start_matches('-'), "", "");
        }
        let is_joiner = |character| matches!(character, ':' | '-' | '/' | '.');
        let last_width = text.rsplit(is_joiner).next().unwrap_or_default().len();
        let widest = last_width.max(if self.notation == Notation::Decimal { 3 } else { 2 });
        // Two numbers alone are a time or a fraction, and a sign makes a number no byte.
        let is_two_bytes = ends_log_line && text.len() == 5 && last_width == 2 && !text.contains('.');
        let is_fraction = !is_two_bytes
            && text.split(is_joiner).count() <= 2
            && text.split(is_joiner).all(|part| part.is_empty() || is_decimal(part));
        for part in text.split(is_joiner).filter(|part| !part.is_empty()) {
            let kind = match word::mark_of(part) {
                Some(mark) => Kind::Mark(mark),
                None if is_fraction || part.len() > widest && is_decimal(part) => Kind::Counter,
                None => word::bytes_of(part, self.notation, None, &mut self.bytes).unwrap_or(Kind::Text),
            };
            self.push(part, std::mem::take(&mut gap), kind);
        }
    }
}
