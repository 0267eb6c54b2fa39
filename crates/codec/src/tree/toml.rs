//! TOML text to a tree.

use super::{Kind, Misfit, Node};
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

pub(crate) fn parse(text: &str) -> Result<Node, Misfit> {
    match DeTable::parse(text) {
        Ok(root) => Ok(Node { at: 0, kind: table(root.get_ref()) }),
        Err(error) => Err(Misfit::new(error.span().map(|span| span.start), error.message().into())),
    }
}

fn table(table: &DeTable) -> Kind {
    let mut entries = Vec::new();
    for (key, value) in table {
        entries.push(Node { at: key.span().start, kind: Kind::Text(key.get_ref().as_ref().into()) });
        entries.push(node(value));
    }
    Kind::Table(entries)
}

fn node(value: &Spanned<DeValue>) -> Node {
    let kind = match value.get_ref() {
        DeValue::String(text) => Kind::Text(text.as_ref().into()),
        DeValue::Integer(digits) => Kind::whole(i128::from_str_radix(digits.as_str(), digits.radix()).ok()),
        DeValue::Boolean(flag) => Kind::Flag(*flag),
        DeValue::Array(items) => Kind::List(items.iter().map(node).collect()),
        DeValue::Table(entries) => table(entries),
        DeValue::Float(_) => Kind::FRACTION,
        DeValue::Datetime(_) => Kind::Unsupported("a date or time"),
    };
    Node { at: value.span().start, kind }
}
