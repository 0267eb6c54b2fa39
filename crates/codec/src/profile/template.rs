//! Command bytes with gaps for parameters, such as `51 02 FF 12 {ratio:le16}`. One template builds and recognises.

use super::{labels::whole_number, param::Param};
use crate::hex;
use serde::Deserialize;

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Byte(u8),
    Gap { keys: Vec<String>, constant: u64, length: usize, low_first: bool },
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String")]
pub(super) struct Template(Vec<Piece>);

impl TryFrom<String> for Template {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mut pieces = Vec::new();
        for word in text.split_whitespace() {
            let Some(gap) = word.strip_prefix('{') else {
                pieces.extend(hex::parse(word)?.into_iter().map(Piece::Byte));
                continue;
            };
            let (terms, coding) = gap.trim_end_matches('}').split_once(':').unwrap_or((gap, ""));
            let (length, low_first) = match coding {
                "u8" => (1, false),
                "le16" | "be16" => (2, coding == "le16"),
                "le32" | "be32" => (4, coding == "le32"),
                "be48" => (6, false),
                _ => {
                    return Err(format!(
                        "“{word}” needs one of the codings u8, le16, le32, be16, be32 and be48, as in {{ratio:le16}}"
                    ));
                }
            };
            let constant = terms.split('+').filter_map(whole_number).fold(0, |all, bits| all | bits);
            let keys = terms.split('+').filter(|term| whole_number(term).is_none()).map(Into::into).collect();
            pieces.push(Piece::Gap { keys, constant, length, low_first });
        }
        if pieces.is_empty() { Err("a command needs at least one byte".into()) } else { Ok(Self(pieces)) }
    }
}

impl Template {
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.0
            .iter()
            .flat_map(|piece| if let Piece::Gap { keys, .. } = piece { keys.as_slice() } else { &[] })
    }

    pub fn first_byte(&self) -> Option<u8> {
        if let Piece::Byte(byte) = self.0.first()? { Some(*byte) } else { None }
    }

    /// `bits_of` gives a parameter's value, already shifted into place.
    pub fn fill(&self, bits_of: &dyn Fn(&str) -> Result<u64, String>) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        for piece in &self.0 {
            match piece {
                Piece::Byte(byte) => bytes.push(*byte),
                Piece::Gap { keys, constant, length, low_first } => {
                    let word =
                        keys.iter().try_fold(*constant, |word, key| bits_of(key).map(|bits| word | bits))?;
                    if word >> (8 * length) != 0 {
                        return Err(format!(
                            "The value of {} does not fit into {} bits.",
                            keys.join(" and "),
                            8 * length
                        ));
                    }
                    let place = |index| if *low_first { index } else { length - 1 - index };
                    bytes.extend((0..*length).map(|index| (word >> (8 * place(index))) as u8));
                }
            }
        }
        Ok(bytes)
    }

    /// The parameters' values, if `bytes` are this template filled in.
    pub fn read<'a>(&self, mut bytes: &[u8], params: &'a [Param]) -> Option<Vec<(&'a Param, u64)>> {
        let mut values = Vec::new();
        for piece in &self.0 {
            match piece {
                Piece::Byte(byte) => bytes = bytes.strip_prefix(&[*byte])?,
                Piece::Gap { keys, constant, length, low_first } => {
                    let mut gap = bytes.split_off(..*length)?.to_vec();
                    if *low_first {
                        gap.reverse();
                    }
                    let word = gap.into_iter().fold(0, |word, byte| word << 8 | u64::from(byte));
                    (word & constant == *constant).then_some(())?;
                    values.extend(
                        params
                            .iter()
                            .filter(|param| keys.contains(&param.key))
                            .map(|param| (param, param.take_from(word))),
                    );
                }
            }
        }
        bytes.is_empty().then_some(values)
    }
}
