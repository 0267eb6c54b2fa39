//! The field tree: a labelled view of a frame, made only when it is shown.

use crate::{Span, hex};
use serde::Serialize;

/// What a field is for; the page colours bytes by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Framing,
    Control,
    Identity,
    Coding,
    Data,
    Check,
    Opaque,
}

/// A named run of bytes. The leaves of a frame's tree cover each byte once.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Field {
    pub name: String,
    pub value: String,
    pub span: Span,
    pub role: Role,
    pub children: Vec<Field>,
    /// Parts of a leaf that are narrower than its bytes.
    pub bits: Vec<Bits>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Bits {
    /// The bits in place, such as `..1. ....`.
    pub pattern: String,
    pub name: String,
    pub value: String,
}

impl Field {
    pub(crate) fn leaf(role: Role, name: &str, value: impl Into<String>, span: Span) -> Self {
        Self { name: name.into(), value: value.into(), span, role, children: Vec::new(), bits: Vec::new() }
    }

    /// A leaf that shows its own bytes.
    pub(crate) fn raw(role: Role, name: &str, bytes: &[u8], span: Span) -> Self {
        Self::leaf(role, name, hex::spaced(span.of(bytes)), span)
    }

    pub(crate) fn group(role: Role, name: &str, value: impl Into<String>, mut children: Vec<Self>) -> Self {
        children.retain(|child| !child.span.is_empty());
        let span = children.first().zip(children.last()).map(|(a, z)| Span::new(a.span.start, z.span.end));
        Self { children, ..Self::leaf(role, name, value, span.unwrap_or_default()) }
    }

    /// Adds the bits of `word` under `mask`.
    pub(crate) fn bits(
        mut self,
        word: impl Into<u32>,
        mask: u32,
        name: &str,
        value: impl Into<String>,
    ) -> Self {
        let word = word.into();
        let mut pattern = String::new();
        for bit in (0..(self.span.len() * 8).min(32)).rev() {
            pattern.push(match (mask >> bit & 1, word >> bit & 1) {
                (0, _) => '.',
                (_, 0) => '0',
                _ => '1',
            });
            if bit % 4 == 0 && bit > 0 {
                pattern.push(' ');
            }
        }
        self.bits.push(Bits { pattern, name: name.into(), value: value.into() });
        self
    }

    pub(crate) fn flag(self, word: impl Into<u32>, mask: u32, name: &str) -> Self {
        let word = word.into();
        self.bits(word, mask, name, crate::words::yes_no(word & mask != 0))
    }

    pub(crate) fn number(self, word: impl Into<u32>, mask: u32, name: &str) -> Self {
        let word = word.into();
        self.bits(word, mask, name, ((word & mask) >> mask.trailing_zeros()).to_string())
    }
}

/// Sorts `fields`, cuts them to `bytes` and names what none of them covers.
pub(crate) fn complete(mut fields: Vec<Field>, bytes: &[u8]) -> Vec<Field> {
    fields = clip(fields, Span::new(0, bytes.len()));
    let mut complete = Vec::with_capacity(fields.len());
    let mut covered = 0;
    let gap = |start, end| {
        (start < end).then(|| Field::raw(Role::Opaque, "Not understood", bytes, Span::new(start, end)))
    };
    for field in fields {
        complete.extend(gap(covered, field.span.start));
        covered = field.span.end;
        complete.push(field);
    }
    complete.extend(gap(covered, bytes.len()));
    complete
}

/// Keeps what lies inside `window`.
pub(crate) fn clip(mut fields: Vec<Field>, window: Span) -> Vec<Field> {
    fields.retain_mut(|field| {
        field.span = Span::new(field.span.start.max(window.start), field.span.end.min(window.end));
        field.children = clip(std::mem::take(&mut field.children), window);
        !field.span.is_empty()
    });
    fields
}
