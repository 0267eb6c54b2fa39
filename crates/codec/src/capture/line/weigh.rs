//! Weighs each run of a line: traffic, or a number in a sentence?

use super::{
    notation::{Notation, Take},
    runs::{Run, runs},
    scan::{self, Scan},
    stamp::is_decimal,
    word::{self, Kind, Word},
};
use crate::{
    Key,
    capture::{
        chunk::{Chunk, Line, Trust},
        entry::Mark,
        shape,
    },
    hex,
    mbus::ACK,
};

/// A run this long may be bytes wherever it stands; a shorter one needs a reason.
const CONVINCING: usize = 4;
/// Tools print theirs on a line of its own.
const COMMIT_HASH: usize = 20;

/// What holds for a whole line.
struct Setting {
    notation: Notation,
    take: Take,
    has_text: bool,
    /// Of several runs, one is a frame.
    has_frame: bool,
    longest: usize,
    /// The longest run is marked as hex, so numbers that are not are something else.
    is_marked: bool,
}

/// A run among the words around it.
struct Place<'a> {
    run: &'a Run,
    before: &'a [Word<'a>],
    own: &'a [Word<'a>],
    after: &'a [Word<'a>],
    is_last: bool,
}

impl Place<'_> {
    fn ends_line(&self) -> bool {
        self.after.iter().all(|word| matches!(word.kind, Kind::Counter | Kind::Ellipsis | Kind::Date))
    }

    fn label(&self) -> Option<&Word<'_>> {
        self.before
            .iter()
            .rev()
            .take(8)
            .find(|word| !matches!(word.kind, Kind::Counter | Kind::Time | Kind::Date))
    }

    fn is_decimal(&self) -> bool {
        self.own.iter().all(|word| is_decimal(word.text))
    }

    /// Written as people write numbers, not as tools write bytes.
    fn is_number(&self, notation: Notation) -> bool {
        notation == Notation::Hex && self.is_decimal() && self.own.iter().any(|word| word.text.len() != 2)
    }

    /// `RX 10` announces a byte; `Request 10` is a title.
    fn is_announced(&self) -> bool {
        self.label().is_some_and(|word| {
            let is_terse = word.is_label || word.text.len() <= 3 || !word.text.contains(char::is_lowercase);
            matches!(word.kind, Kind::Mark(_)) && (is_terse || self.own.len() > 1 || !self.is_decimal())
        })
    }

    /// A column that counts the bytes of another.
    fn is_length(&self, setting: &Setting) -> bool {
        setting.longest > CONVINCING && matches!(self.own, [word] if word.text.parse() == Ok(setting.longest))
    }

    fn trust(&self, setting: &Setting) -> Option<Trust> {
        let (bytes, style) = (self.run.bytes.as_slice(), self.run.style);
        let is_named = self.label().is_some_and(|word| word::names_a_number(word.text));
        let is_hash = is_named && self.own.len() == 1 && bytes.len() > 2 * CONVINCING;
        if is_hash && !shape::holds_frame(bytes) {
            return None;
        }
        if setting.take == Take::Trailing && self.is_last && self.after.is_empty() {
            return Some(Trust::Firm);
        }
        if setting.is_marked && !style.marked && bytes.len() < 2 * CONVINCING {
            return None;
        }
        let is_checksum = || self.before.iter().rev().take(8).any(|word| word::names_a_checksum(word.text));
        if bytes.len() <= 2 && self.own.len() == 1 && is_checksum() {
            return Some(Trust::Weak);
        }
        if self.is_length(setting) {
            return None;
        }
        let is_number = self.is_number(setting.notation);
        let is_one_number = self.own.len() == 1 && bytes.len() <= CONVINCING;
        let is_long = bytes.len() >= CONVINCING && !is_one_number;
        let is_only_choice = self.is_last && bytes.len() == setting.longest;
        if bytes == [ACK] && setting.notation != Notation::Decimal && !is_named {
            return Some(Trust::Firm);
        }
        let is_bare = !setting.has_text && self.run.mark.is_none();
        if is_bare && (is_long || is_only_choice) || is_only_choice && self.is_announced() && self.ends_line()
        {
            let is_commit = is_bare && self.own.len() == 1 && bytes.len() == COMMIT_HASH;
            let is_odd =
                (is_number || is_commit) && !shape::opens_frame(bytes) && !shape::starts_with_frame(bytes);
            return Some(if is_odd { Trust::Doubtful } else { Trust::Firm });
        }
        if !is_long {
            let is_logged = self.run.mark.is_some() && self.own.len() > 1 && !self.is_decimal();
            let is_firm = is_logged && is_only_choice && self.ends_line();
            return (!is_bare).then_some(if is_firm { Trust::Firm } else { Trust::Weak });
        }
        if shape::holds_frame(bytes) || shape::opens_surely(bytes) && !is_named {
            return Some(Trust::Firm);
        }
        if style.key_sized && self.run.mark.is_none() {
            return Some(Trust::Doubtful);
        }
        if is_named || is_number || setting.has_frame && !self.is_announced() {
            return Some(Trust::Weak);
        }
        let is_logged =
            self.is_announced() || self.run.mark.is_some() && self.own.len() > 1 && self.ends_line();
        let may_be_damaged = (self.ends_line() || !self.is_decimal()) && shape::opens_frame(bytes);
        Some(if is_logged || may_be_damaged { Trust::Firm } else { Trust::Doubtful })
    }

    fn may_be_key(&self) -> bool {
        let bytes = &self.run.bytes;
        let stands_alone = || {
            self.after.is_empty()
                && self.before.iter().all(|word| word.text == ">")
                && bytes.iter().filter(|&&byte| byte == 0).count() < 4
        };
        bytes.len() == 16 && (self.own.len() == 1 && self.run.mark.is_none() || stands_alone())
    }
}

/// With `mentions_key`, sixteen bytes that are no frame are a key.
pub(super) fn read_words(text: &str, notation: Notation, take: Take, mentions_key: bool) -> Line {
    let scan = Scan::new(text, notation);
    let (words, mut runs, mut line) = (scan.words.as_slice(), runs(&scan), Line::default());
    if mentions_key {
        let is_key = |run: &mut Run| run.bytes.len() == 16 && !shape::is_verified(&run.bytes);
        line.keys.extend(runs.extract_if(.., is_key).flat_map(|run| Key::parse(&hex::compact(&run.bytes))));
    }
    let longest = runs.iter().map(|run| run.bytes.len()).max().unwrap_or(0);
    let texts = words.iter().filter(|word| word.kind == Kind::Text).count();
    let setting = Setting {
        notation,
        take,
        has_text: texts > 0,
        has_frame: runs.len() > 1
            && runs.iter().any(|run| run.bytes.len() > 1 && shape::is_frame(&run.bytes)),
        longest,
        is_marked: runs.iter().any(|run| run.style.marked && run.bytes.len() == longest),
    };
    let (time, count) = (scan.time(), runs.len());
    // Where the last run that is likely to be traffic ended, and how likely.
    let mut previous: Option<(usize, Trust)> = None;
    for (index, run) in runs.into_iter().enumerate() {
        let Some((before, rest)) = words.split_at_checked(run.words.start) else { continue };
        let Some((own, after)) = rest.split_at_checked(run.words.len()) else { continue };
        let place = Place { run: &run, before, own, after, is_last: index + 1 == count };
        let Some(mut trust) = place.trust(&setting) else { continue };
        if let Some((_, carried)) = previous.filter(|&(end, _)| end + 1 == run.words.start && own.len() > 1) {
            let stray = before.last().filter(|word| {
                word.kind == Kind::Text
                    && word.text.len() <= 3
                    && word.text.contains(|c: char| c.is_ascii_digit())
            });
            line.stray_word = stray.map(|word| word.text.into());
            if trust != Trust::Firm && (stray.is_some() || !setting.has_frame) {
                trust = carried;
            }
        }
        if trust != Trust::Weak {
            (previous, line.odd_digit) = (Some((run.words.end, trust)), run.odd_digit);
        }
        let by_bracket = match run.style.bracket {
            Some('[') if own.len() > 1 || count == 1 => Some(Mark::Sent),
            Some('<') => Some(Mark::Received),
            _ => None,
        };
        let may_be_key = place.may_be_key();
        line.chunks.push(Chunk {
            mark: run.mark.or(by_bracket),
            time: time.clone(),
            cut: run.cut,
            source: scan::source(before),
            trust,
            words: own.len(),
            may_be_key,
            ..Chunk::new(run.bytes)
        });
    }
    if !line.has_likely_bytes() && (texts <= 4 || text.trim_end().ends_with(':')) {
        line.heading = scan::last_mark(words).map(|mark| (mark, time));
    }
    line
}
