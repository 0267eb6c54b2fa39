//! JSON text to a tree.

use super::{Kind, Misfit, Node};
use serde::de::{self, DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::{cell::Cell, fmt};

/// More than the largest export needs. It bounds the memory that any other JSON can take.
const MOST_NODES: usize = 3_000_000;

pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, Misfit> {
    T::deserialize(&parse(text, &[])?)
}

/// The values of `unwanted` keys are left out, at any depth.
pub(crate) fn parse(text: &str, unwanted: &[&str]) -> Result<Node, Misfit> {
    let mut parser = serde_json::Deserializer::from_str(text);
    let root = Builder { unwanted, nodes: &Cell::new(0) }.deserialize(&mut parser);
    root.and_then(|root| parser.end().map(|()| root)).map_err(|error| {
        Misfit::new(None, format!("it breaks off near line {}, column {}", error.line(), error.column()))
    })
}

#[derive(Clone, Copy)]
struct Builder<'a> {
    unwanted: &'a [&'a str],
    nodes: &'a Cell<usize>,
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<Node, D::Error> {
        if self.nodes.replace(self.nodes.get() + 1) == MOST_NODES {
            return Err(de::Error::custom("too many values"));
        }
        parser.deserialize_any(self).map(|kind| Node { at: 0, kind })
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Kind;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Kind, E> {
        Ok(Kind::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Kind, E> {
        Ok(Kind::Flag(flag))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Kind, E> {
        Ok(Kind::Whole(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Kind, E> {
        Ok(Kind::Negative(number))
    }

    fn visit_f64<E>(self, _: f64) -> Result<Kind, E> {
        Ok(Kind::FRACTION)
    }

    fn visit_str<E>(self, text: &str) -> Result<Kind, E> {
        Ok(Kind::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Kind, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(self)? {
            items.push(item);
        }
        Ok(Kind::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<Kind, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = table.next_key_seed(self)? {
            if matches!(&key.kind, Kind::Text(key) if self.unwanted.contains(&key.as_str())) {
                table.next_value::<IgnoredAny>()?;
            } else {
                entries.push(key);
                entries.push(table.next_value_seed(self)?);
            }
        }
        Ok(Kind::Table(entries))
    }
}
