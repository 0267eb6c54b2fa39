//! Stores a value as the text that it prints and parses.

use serde::{Deserialize, Deserializer, Serializer, de::Error};
use std::{fmt::Display, str::FromStr};

pub fn deserialize<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(from: D) -> Result<T, D::Error> {
    String::deserialize(from)?.parse().map_err(Error::custom)
}

pub mod optional {
    use super::*;

    pub fn serialize<S: Serializer>(value: &Option<impl Display>, to: S) -> Result<S::Ok, S::Error> {
        match value {
            Some(value) => to.collect_str(value),
            None => to.serialize_none(),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
        from: D,
    ) -> Result<Option<T>, D::Error> {
        Option::<String>::deserialize(from)?.map(|text| text.parse().map_err(Error::custom)).transpose()
    }
}

/// As `689661e2`, which keeps the meter's resolution.
pub mod decimal {
    pub use super::optional::deserialize;
    use meterscope_codec::Decimal;
    use serde::Serializer;

    pub fn serialize<S: Serializer>(value: &Option<Decimal>, to: S) -> Result<S::Ok, S::Error> {
        super::optional::serialize(
            &value.map(|value| format!("{}e{}", value.mantissa(), value.exponent())),
            to,
        )
    }
}

pub mod protocol {
    pub use super::deserialize;
    use meterscope_codec::Protocol;
    use serde::Serializer;

    pub fn serialize<S: Serializer>(protocol: &Protocol, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(protocol.id())
    }
}

pub mod plain {
    pub use super::deserialize;
    use serde::Serializer;
    use std::fmt::Display;

    pub fn serialize<S: Serializer>(value: &impl Display, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(value)
    }
}

/// Each as `TX mbus 107B037E16`, with `RX` for a reply and `-` for what came unasked.
pub mod frames {
    use meterscope_codec::{
        capture::{Entry, Mark},
        hex,
    };
    use serde::{Deserialize, Deserializer, Serializer, de::Error};
    use std::sync::Arc;

    const MARKS: [(Option<Mark>, &str); 3] =
        [(Some(Mark::Sent), "TX"), (Some(Mark::Received), "RX"), (None, "-")];

    pub fn serialize<S: Serializer>(frames: &Arc<[Entry]>, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(frames.iter().map(line))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Arc<[Entry]>, D::Error> {
        let lines = Vec::<String>::deserialize(from)?;
        let frames: Option<Arc<[Entry]>> = lines.iter().map(|line| entry(line)).collect();
        frames.ok_or_else(|| Error::custom("a readout holds a line that is no frame"))
    }

    fn line(entry: &Entry) -> String {
        let mark = MARKS.iter().find(|(mark, _)| *mark == entry.mark).map_or("-", |(_, word)| word);
        format!("{mark} {} {}", entry.protocol.id(), hex::compact(&entry.bytes))
    }

    fn entry(line: &str) -> Option<Entry> {
        let (word, rest) = line.split_once(' ')?;
        let (protocol, digits) = rest.split_once(' ')?;
        let mut entry = Entry::new(hex::parse(digits).ok()?, protocol.parse().ok()?);
        entry.mark = MARKS.iter().find(|(_, known)| *known == word)?.0;
        Some(entry)
    }

    /// Only what is stored of `entries`, so that saving and loading changes nothing.
    pub fn bare(entries: &[Entry]) -> Arc<[Entry]> {
        let bare = |entry: &Entry| {
            let mut bare = Entry::new(entry.bytes.clone(), entry.protocol);
            bare.mark = entry.mark;
            bare
        };
        entries.iter().map(bare).collect()
    }
}
