//! A frame's place among the others.

use crate::{Decimal, Direction, Identity, Protocol, modbus::Adu, wmbus::fragments::Joined};
use std::sync::Arc;

/// Readings that later ones depend on.
pub(super) type Known = Arc<[(String, Decimal)]>;

/// For each of those, the reply that gave it.
pub(super) type KnownFrom = Arc<[(String, usize)]>;

/// Whom a frame is for or from, as the link layer sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Station {
    Wired(u8),
    /// With its TCP connection, where a capture has several.
    Unit(u8, Option<u32>),
    /// Only for what a meter has said about itself, which holds at whichever address it answers.
    Meter(Identity),
}

/// A frame's place in its conversation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Thread {
    pub direction: Option<Direction>,
    pub valid: bool,
    /// The request that this frame answers.
    pub reply_to: Option<usize>,
    /// A request that should have had a reply and has none so far.
    pub unanswered: bool,
    /// The same request as the one before, which got no good reply.
    pub retry: bool,
    /// A request handed back by the adapter.
    pub echo: bool,
    /// It carries records or register values.
    pub has_values: bool,
    pub(super) echoed: bool,
    pub(super) is_encrypted: bool,
    /// On a reply and on the request before it, which it does not fit.
    pub(super) misfit: Option<Misfit>,
    pub(super) station: Option<Station>,
    pub(super) meter: Option<Identity>,
    pub(super) modbus_request: Option<usize>,
    pub(super) previous_part: Option<usize>,
    pub(super) next_part: Option<usize>,
    /// It is the first segment of a customer port's message, or joined to that.
    pub(super) push_begun: bool,
    pub(super) ends_push: bool,
    pub(super) selection: Option<usize>,
    /// On the last fragment of a radio message.
    pub(super) joined: Option<Box<Joined>>,
    pub(super) known: Option<Known>,
    pub(super) known_from: Option<KnownFrom>,
    /// In an excerpt, how many of the frames before this one are not in it.
    pub(super) left_out: u32,
}

impl Thread {
    /// A request as the master sent it, not its echo.
    pub(super) fn is_request(&self) -> bool {
        self.direction == Some(Direction::Request) && !self.echo
    }
}

/// How a Modbus reply differs from what was asked for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Misfit {
    Framing { asked: Protocol, got: Protocol },
    Unit { asked: u8, got: u8 },
    Function { asked: u8, got: u8 },
    Quantity { asked: usize, got: usize },
    Range,
}

impl Misfit {
    pub fn of((asked, request): (Protocol, &Adu), (got, reply): (Protocol, &Adu)) -> Self {
        if asked != got {
            Self::Framing { asked, got }
        } else if request.unit() != reply.unit() {
            Self::Unit { asked: request.unit(), got: reply.unit() }
        } else if request.function() != reply.function() {
            Self::Function { asked: request.function(), got: reply.function() }
        } else if let (Some((_, quantity)), None) = (request.range(), reply.range()) {
            Self::Quantity { asked: quantity.into(), got: reply.values().len() }
        } else {
            Self::Range
        }
    }
}
