//! A tree to a typed value. Each type is offered only the one shape that it asks for.

use super::{Kind, Misfit, Node};
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, Expected, MapAccess, SeqAccess, Unexpected, Visitor,
    value::StrDeserializer,
};
use std::fmt;

impl de::Error for Misfit {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(None, message.to_string())
    }

    fn invalid_type(_: Unexpected, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("expected {expected}"))
    }

    fn invalid_value(_: Unexpected, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("this number is out of range for {expected}"))
    }
}

impl Node {
    fn misfit(&self, expected: &str) -> Misfit {
        let found = match self.kind {
            Kind::Null => "null",
            Kind::Flag(_) => "true or false",
            Kind::Whole(_) | Kind::Negative(_) => "a number",
            Kind::Text(_) => "a text",
            Kind::List(_) => "a list",
            Kind::Table(_) => "a table",
            Kind::Unsupported(name) => name,
        };
        Misfit::new(None, format!("expected {expected}, but found {found}"))
    }

    fn text(&self) -> Result<&str, Misfit> {
        if let Kind::Text(text) = &self.kind { Ok(text) } else { Err(self.misfit("a text in quotes")) }
    }

    /// As in serde's other formats, a list gives a struct's `fields` in order.
    fn entries(&self, fields: &'static [&'static str]) -> Result<Entries<'_>, Misfit> {
        match &self.kind {
            Kind::Table(nodes) => Ok(Entries { nodes, names: None }),
            Kind::List(nodes) if !fields.is_empty() => Ok(Entries { nodes, names: Some(fields) }),
            _ => Err(self.misfit("a table")),
        }
    }

    /// As in serde's other formats, a table's only key names a variant too.
    fn variant(&self) -> Result<&str, Misfit> {
        match &self.kind {
            Kind::Table(entries) if entries.len() == 2 => entries.first().unwrap_or(self).text(),
            _ => self.text(),
        }
    }
}

macro_rules! same_as {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for &Node {
    type Error = Misfit;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Misfit> {
        Err(self.misfit("something else"))
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        if let Kind::Flag(flag) = self.kind {
            visitor.visit_bool(flag)
        } else {
            Err(self.misfit("true or false"))
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.kind {
            Kind::Whole(number) => visitor.visit_u64(number),
            Kind::Negative(number) => visitor.visit_i64(number),
            _ => Err(self.misfit("a whole number")),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_str(self.text()?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        if let Kind::Null = self.kind { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let Kind::List(nodes) = &self.kind else { return Err(self.misfit("a list")) };
        visitor.visit_seq(Entries { nodes, names: None })
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Misfit> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_map(self.entries(&[])?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        visitor.visit_map(self.entries(fields)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_enum(StrDeserializer::new(self.variant()?))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_unit()
    }

    same_as!(deserialize_u64: deserialize_u8 deserialize_u16 deserialize_u32);
    same_as!(deserialize_u64: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    same_as!(deserialize_str: deserialize_string deserialize_identifier);
    serde::forward_to_deserialize_any!(f32 f64 char bytes byte_buf unit unit_struct newtype_struct tuple_struct);
}

/// What is left of a list or a table.
struct Entries<'a> {
    nodes: &'a [Node],
    /// The keys, where `nodes` holds only values.
    names: Option<&'static [&'static str]>,
}

impl<'a> Entries<'a> {
    fn next_key(&mut self) -> Option<(&'a str, &'a Node)> {
        match &mut self.names {
            Some(names) => Some((names.split_off_first()?, self.nodes.first()?)),
            None => self.nodes.split_off_first().map(|key| (key.text().unwrap_or_default(), key)),
        }
    }
}

impl<'de> SeqAccess<'de> for Entries<'_> {
    type Error = Misfit;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Misfit> {
        if self.nodes.is_empty() { Ok(None) } else { self.next_value_seed(seed).map(Some) }
    }
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Misfit;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Misfit> {
        let Some((key, node)) = Entries::next_key(self) else { return Ok(None) };
        seed.deserialize(StrDeserializer::<Misfit>::new(key)).map(Some).map_err(|misfit| misfit.within(node))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Misfit> {
        let node = self.nodes.split_off_first().unwrap_or(&Node { at: 0, kind: Kind::Null });
        seed.deserialize(node).map_err(|misfit| misfit.within(node))
    }
}

/// A table of texts, in the order of its keys.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pairs(pub Vec<(String, String)>);

impl<'de> Deserialize<'de> for Pairs {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Pairs {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table of texts")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut table: A) -> Result<Self, A::Error> {
        while let Some((key, text)) = table.next_entry()? {
            self.0.insert(self.0.partition_point(|(other, _)| *other < key), (key, text));
        }
        Ok(self)
    }
}
