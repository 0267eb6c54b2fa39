//! Cuts a line into words and says what each could be.

use super::{Mark, notation::Notation};
use crate::hex;
use base64::{Engine, alphabet, engine};

/// How a run of bytes is written. A change of style ends the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Style {
    /// With `0x`, `$` or `h`, so surely a number.
    pub marked: bool,
    /// A word of 32 digits, which may be a key.
    pub key_sized: bool,
    /// The bracket around this word alone.
    pub bracket: Option<char>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Kind {
    /// Bytes, and a last digit that lacks its pair.
    Bytes(Vec<u8>, Option<u8>, Style),
    Mark(Mark),
    Date,
    Time,
    /// A length, a line number or the like.
    Counter,
    Ellipsis,
    Text,
}

pub(super) struct Word<'a> {
    pub text: &'a str,
    pub kind: Kind,
}

fn is_separator(character: char) -> bool {
    matches!(
        character,
        ',' | ';'
            | '['
            | ']'
            | '('
            | ')'
            | '{'
            | '}'
            | '<'
            | '>'
            | '|'
            | '"'
            | '\''
            | '`'
            | '='
            | '\u{FEFF}'
            | '\u{200B}'
            | '“'
            | '”'
            | '‘'
            | '’'
    ) || character.is_whitespace()
}

pub(super) fn mark_of(word: &str) -> Option<Mark> {
    const SENT: &str =
        "tx|txd|send|sent|sending|snd|request|req|query|write|writing|wrote|transmit|master|anfrage|gesendet";
    const RECEIVED: &str = "rx|rxd|recv|rcv|rcvd|receive|received|receiving|answer|response|resp|rsp|reply|read|slave|antwort|empfangen";
    let is_in = |list: &str| word.len() <= 9 && list.split('|').any(|known| known.eq_ignore_ascii_case(word));
    is_in(SENT).then_some(Mark::Sent).or_else(|| is_in(RECEIVED).then_some(Mark::Received))
}

fn names_a_counter(word: &str) -> bool {
    const COUNTERS: &str =
        "len|length|size|count|from|to|rssi|lqi|id|line|fd|port|baud|address|addr|error|code|after|of|at";
    word.len() <= 7 && COUNTERS.split('|').any(|known| known.eq_ignore_ascii_case(word))
}

/// `text` cut at `separator`, if it is three decimal numbers.
fn three_numbers(text: &str, separator: char) -> Option<[&str; 3]> {
    let mut parts = text.split(separator);
    let numbers = [parts.next()?, parts.next()?, parts.next()?];
    (parts.next().is_none() && numbers.iter().all(|part| is_decimal(part))).then_some(numbers)
}

pub(super) fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

fn is_date(text: &str) -> bool {
    ['-', '.', '/'].into_iter().any(|separator| {
        three_numbers(text, separator).is_some_and(|parts| match parts.map(str::len) {
            [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4] => true,
            [1 | 2, 1 | 2, 2] => separator != '-',
            _ => false,
        })
    })
}

fn is_time(text: &str) -> bool {
    let clock = text.split(['.', 'Z', '+', '-']).next().unwrap_or_default();
    // Some terminals put the milliseconds behind a third colon.
    let clock = clock.rsplit_once(':').filter(|(_, last)| last.len() == 3).map_or(clock, |(clock, _)| clock);
    three_numbers(clock, ':').is_some_and(|[hour, minute, second]| {
        hour.len() <= 2
            && (hour.len() == 1 || hour < "24")
            && [minute, second].iter().all(|part| part.len() == 2 && *part < "60")
    })
}

/// One number of a hex layout.
fn hex_bytes(text: &str, notation: Notation) -> Option<(Vec<u8>, Option<u8>, bool)> {
    let prefixed =
        ["0x", "0X", "$", "&H", "16#", "#"].into_iter().find_map(|prefix| text.strip_prefix(prefix));
    let marked = prefixed.or_else(|| {
        text.strip_suffix(['h', 'H'])
            .filter(|digits| matches!(digits.len(), 2 | 3))
            .map(|digits| digits.strip_prefix('0').filter(|_| digits.len() == 3).unwrap_or(digits))
    });
    let digits: Vec<u8> = marked.unwrap_or(text).bytes().filter(|&digit| digit != b'_').collect();
    let (bytes, odd) = match digits.as_slice() {
        [] => return None,
        &[digit] if marked.is_some() || notation == Notation::LooseHex => (vec![hex::digit(digit)?], None),
        [even @ .., last] if digits.len() % 2 == 1 && digits.len() >= 9 => {
            (hex::pairs(even)?, Some(hex::digit(*last)?))
        }
        digits => (hex::pairs(digits)?, None),
    };
    Some((bytes, odd, marked.is_some()))
}

fn bytes_of(text: &str, notation: Notation, bracket: Option<char>) -> Option<Kind> {
    let (bytes, odd, marked) = match notation {
        // Java and C# print bytes signed.
        Notation::Decimal => {
            (vec![text.parse::<i16>().ok().filter(|value| (-128..256).contains(value))? as u8], None, false)
        }
        Notation::Base64 => {
            let config = engine::GeneralPurposeConfig::new()
                .with_decode_padding_mode(engine::DecodePaddingMode::Indifferent);
            let standard = text.replace('-', "+").replace('_', "/");
            let bytes = engine::GeneralPurpose::new(&alphabet::STANDARD, config).decode(standard).ok();
            (bytes.filter(|_| text.len() >= 6 || text == "5Q")?, None, false)
        }
        _ => hex_bytes(text, notation)?,
    };
    let key_sized = bytes.len() == 16;
    Some(Kind::Bytes(bytes, odd, Style { marked, key_sized, bracket }))
}

struct Scanner<'a> {
    line: &'a str,
    notation: Notation,
    words: Vec<Word<'a>>,
    has_time: bool,
    has_mark: bool,
}

pub(super) fn words(line: &str, notation: Notation) -> Vec<Word<'_>> {
    let mut scanner = Scanner { line, notation, words: Vec::new(), has_time: false, has_mark: false };
    let mut rest = line;
    while !rest.is_empty() {
        let start = line.len() - rest.len();
        let (gap, after) =
            rest.split_at(rest.find(|character| !is_separator(character)).unwrap_or(rest.len()));
        let (text, after) = after.split_at(after.find(is_separator).unwrap_or(after.len()));
        scanner.arrow(gap, start, text, after);
        scanner.word(text, gap, after);
        rest = after;
    }
    scanner.words
}

impl<'a> Scanner<'a> {
    fn push(&mut self, text: &'a str, kind: Kind) {
        self.has_time |= kind == Kind::Time;
        self.has_mark |= matches!(kind, Kind::Mark(_));
        self.words.push(Word { text, kind });
    }

    /// `>>>`, `<-` and the like; not the brackets of `<Buffer 10>` or `<01><04>`.
    fn arrow(&mut self, gap: &'a str, start: usize, next: &str, after: &str) {
        let in_brackets = gap.ends_with('<')
            && (after.starts_with('>') || !next.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
        let closes_bracket = gap.starts_with('>')
            && start > 0
            && !self.line.get(..start).is_some_and(|before| before.ends_with('-'));
        if !self.has_mark && !in_brackets && !closes_bracket && gap.contains('>') != gap.contains('<') {
            self.push(gap, Kind::Mark(if gap.contains('>') { Mark::Sent } else { Mark::Received }));
        }
    }

    fn word(&mut self, whole: &'a str, gap: &str, after: &str) {
        let text = whole.trim_end_matches([':', '.', '?', '!']).trim_matches('*');
        if whole.starts_with("...") || whole.starts_with('…') {
            return self.push(whole, Kind::Ellipsis);
        }
        if !text.contains(char::is_alphanumeric) {
            return;
        }
        let bracket = gap.chars().last().filter(|open| {
            matches!((open, after.chars().next()), ('[', Some(']')) | ('(', Some(')')) | ('<', Some('>')))
        });
        // Three bytes with colons between them look like a time, but only a time has more after it.
        let is_last_after_label =
            (self.has_mark || self.has_time) && text.len() == 8 && after.trim().is_empty();
        let stamp = text.split_once('T').filter(|(date, _)| is_date(date)).map_or(text, |(_, time)| time);
        let after_counter_name =
            self.words.last().is_some_and(|word| word.kind == Kind::Text && names_a_counter(word.text));
        let is_count =
            is_decimal(text) && text.len() <= 8 && (after_counter_name || self.counts(whole, after));
        if text.len() <= 40 && is_date(text) {
            self.push(text, Kind::Date);
        } else if text.len() <= 40 && !self.has_time && !is_last_after_label && is_time(stamp) {
            self.push(text, Kind::Time);
        } else if is_count {
            self.push(text, Kind::Counter);
        } else if let Some(bytes) = bytes_of(text, self.notation, bracket) {
            self.push(text, bytes);
        } else {
            self.parts(text, (self.has_mark || self.has_time) && after.trim().is_empty());
        }
        if whole.ends_with("...") || whole.ends_with('…') {
            self.push("...", Kind::Ellipsis);
        }
    }

    /// `12:` and `12)` before the bytes, or `27 bytes`.
    fn counts(&self, whole: &str, after: &str) -> bool {
        let opens_line = self.words.iter().rev().take(8).all(|word| !matches!(word.kind, Kind::Bytes(..)));
        let unit = after.trim_start().split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        opens_line && (whole.ends_with([':', '.']) || after.starts_with(") "))
            || ["byte", "bytes", "ms", "baud", "dBm"].iter().any(|known| known.eq_ignore_ascii_case(unit))
    }

    /// `10:7B:03`, `10-7B-03`, `Tx:000010-10`, `INFO:meterbus.serial:SEND`.
    fn parts(&mut self, text: &'a str, ends_log_line: bool) {
        let is_joiner = |character| matches!(character, ':' | '-' | '/' | '.');
        let last_width = text.rsplit(is_joiner).next().unwrap_or_default().len();
        // Two numbers alone are a time or a fraction, and a sign makes a number no byte.
        let is_two_bytes = ends_log_line && text.len() == 5 && last_width == 2 && !text.contains('.');
        let is_fraction = !is_two_bytes
            && text.split(is_joiner).count() <= 2
            && text.split(is_joiner).all(|part| part.is_empty() || is_decimal(part));
        for part in text.split(is_joiner) {
            let kind = match mark_of(part) {
                Some(mark) => Kind::Mark(mark),
                None if is_fraction || part.len() > last_width.max(2) && is_decimal(part) => Kind::Counter,
                None => bytes_of(part, self.notation, None).unwrap_or(Kind::Text),
            };
            if !part.is_empty() {
                self.push(part, kind);
            }
        }
    }
}
