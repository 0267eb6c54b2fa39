//! Decides which words of a line are its bytes.

use super::{
    Mark, dump, literal,
    notation::Notation,
    scan::{self, Kind, Style, Word},
    split::Chunk,
};
use crate::{Key, hex};

/// A run this long is bytes wherever it stands; a shorter one needs a reason.
const CONVINCING: usize = 4;

#[derive(Default)]
pub(super) struct Line {
    pub chunks: Vec<Chunk>,
    /// Of a line with no bytes: they apply to the lines below it.
    pub heading: Option<(Mark, Option<String>)>,
    pub keys: Vec<Key>,
    /// A last digit whose pair may start the next line.
    pub odd_digit: Option<u8>,
    /// The word before the bytes, by which the next lines of the same log are known.
    pub label: String,
    /// A word among the bytes that is none.
    pub stray_word: Option<String>,
}

struct Run {
    chunk: Chunk,
    style: Style,
    words: std::ops::Range<usize>,
    odd_digit: Option<u8>,
}

pub(super) fn read(text: &str, notation: Notation, known_label: &str) -> Line {
    let text = dump::without_text_column(text);
    if let Some((bytes, start, cut)) = literal::read(text).or_else(|| modbus_ascii(text)) {
        let prefix = text.get(..start).unwrap_or_default();
        let words = scan::words(prefix, notation);
        let chunk = Chunk { bytes, mark: last_mark(&words), time: time_of(&words), cut, is_key_sized: false };
        let keys = Key::parse(&hex::compact(&chunk.bytes)).ok().filter(|_| mentions_key(prefix));
        return Line {
            chunks: keys.is_none().then_some(chunk).into_iter().collect(),
            keys: keys.into_iter().collect(),
            ..Line::default()
        };
    }
    if let Some(line) = analyze_link(text) {
        return line;
    }
    let comment_at = ["//", " #", "\t#", "/*"].into_iter().filter_map(|opener| text.find(opener)).min();
    let (code, comment) = comment_at
        .and_then(|at| text.split_at_checked(at))
        .filter(|_| notation != Notation::Base64)
        .unwrap_or((text, ""));
    let mut line = read_words(code, notation, known_label);
    if line.chunks.is_empty() && !comment.is_empty() {
        return read_words(&text.replace("//", "  ").replace("/*", "  "), notation, known_label);
    }
    line.keys.extend(keys_in(comment));
    line
}

fn mentions_key(text: &str) -> bool {
    let mut words = text
        .split(|character: char| !character.is_alphabetic())
        .filter(|word| word.len() <= 24)
        .map(|word| word.to_ascii_lowercase().replace('Ü', "ü"));
    words.any(|word| {
        word.ends_with("key")
            || word.ends_with("schlüssel")
            || matches!(word.as_str(), "keys" | "aes" | "password" | "secret")
    })
}

/// Every word of 32 hex digits.
pub(super) fn keys_in(text: &str) -> impl Iterator<Item = Key> {
    text.split(|character: char| !character.is_ascii_hexdigit())
        .filter(|word| word.len() == 32)
        .filter_map(|word| Key::parse(word).ok())
}

/// `wmbusmeters.org/analyze/TELEGRAM:DRIVER:KEY`
fn analyze_link(text: &str) -> Option<Line> {
    let (_, path) = text.split_once("/analyze/")?;
    let path = path.replace("%3A", ":").replace("%3a", ":").replace('_', "");
    let (telegram, rest) =
        path.split_at(path.find(|character: char| !character.is_ascii_hexdigit()).unwrap_or(path.len()));
    let chunk = Chunk {
        bytes: hex::pairs(telegram.as_bytes()).filter(|bytes| !bytes.is_empty())?,
        ..Chunk::default()
    };
    Some(Line { chunks: vec![chunk], keys: keys_in(rest).collect(), ..Line::default() })
}

/// `:010400430003B5` as its characters. A colon before other hex, as in `RX:0104…`, is told by the LRC.
fn modbus_ascii(text: &str) -> Option<(Vec<u8>, usize, bool)> {
    text.match_indices(':').find_map(|(at, _)| {
        let (before, after) = text.split_at_checked(at)?;
        let digits = after.bytes().skip(1).take(520).take_while(u8::is_ascii_hexdigit).count();
        let frame = [after.get(..=digits).filter(|_| digits >= 6)?.as_bytes(), b"\r\n"].concat();
        let stands_alone = before.trim().is_empty() && after.trim_end().len() == digits + 1;
        let checks = crate::modbus::Framing::Ascii.frame_length(&frame, crate::Direction::Request).is_some();
        let is_other_frame = || {
            after
                .get(1..=digits)
                .and_then(|digits| hex::pairs(digits.as_bytes()))
                .is_some_and(|bytes| is_frame(&bytes))
        };
        ((stands_alone || checks && !before.ends_with(char::is_alphanumeric)) && !is_other_frame())
            .then_some((frame, at, false))
    })
}

fn last_mark(words: &[Word]) -> Option<Mark> {
    words.iter().rev().find_map(|word| if let Kind::Mark(mark) = word.kind { Some(mark) } else { None })
}

fn time_of(words: &[Word]) -> Option<String> {
    let at = words.iter().position(|word| word.kind == Kind::Time)?;
    let date = at.checked_sub(1).and_then(|before| words.get(before)).filter(|word| word.kind == Kind::Date);
    Some(date.into_iter().chain(words.get(at)).map(|word| word.text).collect::<Vec<_>>().join(" "))
}

fn is_frame(bytes: &[u8]) -> bool {
    super::split::checked_frame(bytes, None, &|_| false).is_some()
}

fn runs(words: &mut [Word]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let mut mark = None;
    for (index, word) in words.iter_mut().enumerate() {
        let open = runs.last_mut().filter(|run| run.words.end == index);
        match (&mut word.kind, open) {
            (Kind::Bytes(bytes, odd_digit, style), Some(run))
                if run.style == *style && run.odd_digit.is_none() =>
            {
                run.chunk.bytes.append(bytes);
                (run.words.end, run.odd_digit) = (index + 1, *odd_digit);
            }
            (Kind::Bytes(bytes, odd_digit, style), _) => {
                let chunk = Chunk { bytes: std::mem::take(bytes), mark, ..Chunk::default() };
                runs.push(Run { chunk, style: *style, words: index..index + 1, odd_digit: *odd_digit });
            }
            (Kind::Ellipsis, Some(run)) => run.chunk.cut = true,
            (Kind::Mark(found), _) => mark = Some(*found),
            _ => {}
        }
    }
    runs
}

fn read_words(text: &str, notation: Notation, known_label: &str) -> Line {
    let mut words = scan::words(text, notation);
    let mut runs = runs(&mut words);
    let mut line = Line::default();
    let time = time_of(&words);
    let has_text = words.iter().any(|word| word.kind == Kind::Text);

    if text.len() >= 32 && mentions_key(text) {
        let is_key = |run: &mut Run| run.chunk.bytes.len() == 16 && !is_frame(&run.chunk.bytes);
        line.keys.extend(
            runs.extract_if(.., is_key).filter_map(|run| Key::parse(&hex::compact(&run.chunk.bytes)).ok()),
        );
    }
    let longest = runs.iter().map(|run| run.chunk.bytes.len()).max().unwrap_or(0);
    let has_marked = runs.iter().any(|run| run.style.marked && run.chunk.bytes.len() == longest);
    let last_run = runs.last().map(|run| run.words.start);
    let mut previous_end: Option<usize> = None;
    for run in runs {
        let before = run.words.start.checked_sub(1).and_then(|at| words.get(..=at)).unwrap_or_default();
        let label =
            before.iter().rev().take(4).find(|word| word.kind == Kind::Text).map_or("", |word| word.text);
        let length = run.chunk.bytes.len();
        let is_one_number = run.words.len() == 1 && !run.style.marked && length < 5;
        let is_only_choice = length == longest && Some(run.words.start) == last_run;
        let ends_line = words
            .get(run.words.end..)
            .unwrap_or_default()
            .iter()
            .all(|word| matches!(word.kind, Kind::Counter | Kind::Ellipsis));
        let follows_mark = before
            .iter()
            .rev()
            .find(|word| !matches!(word.kind, Kind::Counter | Kind::Time | Kind::Date))
            .is_some_and(|word| matches!(word.kind, Kind::Mark(_)));
        let has_reason = !has_text
            || ends_line
                && (follows_mark || label == known_label || run.chunk.mark.is_some() && run.words.len() > 1);
        let is_ack = run.chunk.bytes == [crate::mbus::ACK] && notation != Notation::Decimal;
        let continues = previous_end.is_some_and(|end| end + 1 == run.words.start) && run.words.len() > 1;
        let keep = length >= CONVINCING && !is_one_number
            || is_ack
            || continues
            || length > 0 && is_only_choice && has_reason;
        if !keep || has_marked && !run.style.marked && length < 2 * CONVINCING {
            continue;
        }
        if let Some(word) =
            previous_end.filter(|end| end + 1 == run.words.start).and_then(|end| words.get(end))
        {
            line.stray_word = Some(word.text.into()).filter(|_| {
                word.kind == Kind::Text
                    && word.text.len() <= 3
                    && word.text.contains(|c: char| c.is_ascii_digit())
            });
        }
        let by_bracket = match run.style.bracket {
            Some('[') => Some(Mark::Sent),
            Some('<') => Some(Mark::Received),
            _ => None,
        };
        let is_key_sized = length == 16 && run.words.len() == 1 && run.chunk.mark.is_none();
        (line.label, line.odd_digit, previous_end) = (label.into(), run.odd_digit, Some(run.words.end));
        line.chunks.push(Chunk {
            mark: run.chunk.mark.or(by_bracket),
            time: time.clone(),
            is_key_sized,
            ..run.chunk
        });
    }
    if line.chunks.is_empty() {
        line.heading = last_mark(&words).map(|mark| (mark, time));
    }
    line
}
