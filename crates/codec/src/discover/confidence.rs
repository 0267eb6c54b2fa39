//! How sure the profile of a frame in a capture is.

use crate::{
    Conversation, Direction, Frame, Notation, Overview,
    modbus::{Adu, FunctionCode},
    profile::Guess,
};

/// A unit's replies are gathered from so many frames before and after the chosen one.
const NEARBY: usize = 100;

/// What is known of the Modbus device that a frame is for or from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ProfileConfidence {
    /// A profile is applied, and the capture does not prove it.
    pub is_guess: bool,
    /// Where the capture proves none: the profiles that may fit, the likeliest first.
    pub guesses: Vec<Guess>,
    /// A reading that speaks against the profile that is applied.
    pub doubt: Option<String>,
    /// What a user of the profile that is applied should know.
    pub notes: Vec<String>,
}

impl ProfileConfidence {
    /// None unless frame `index` is Modbus, and its unit has answered.
    pub fn of(conversation: &Conversation, index: usize) -> Option<Self> {
        Self::of_in(conversation, index, Notation::PLAIN)
    }

    /// As [`Self::of`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn of_in(conversation: &Conversation, index: usize, notation: Notation) -> Option<Self> {
        let recognition = conversation.recognition(index)?;
        let options = conversation.options();
        let is_same_device =
            |at: &usize| conversation.recognition(*at).is_some_and(|other| std::ptr::eq(other, recognition));
        let is_reply = |at: &usize| {
            conversation
                .thread(*at)
                .is_some_and(|thread| thread.valid && thread.direction == Some(Direction::Response))
        };
        let nearby = (index.saturating_sub(NEARBY)..index + NEARBY).filter(is_reply).filter(is_same_device);
        let frames: Vec<Frame> = nearby.filter_map(|at| conversation.frame(at)).collect();
        let replies: Vec<Adu> = frames
            .iter()
            .filter_map(Frame::modbus)
            .filter(|reply| {
                matches!(
                    reply.function_code(),
                    FunctionCode::ReadHoldingRegisters | FunctionCode::ReadInputRegisters
                )
            })
            .cloned()
            .collect();
        let proven = recognition.profile();
        let applied = match &options.profile {
            Some(id) => recognition.adapted(id).or_else(|| options.library.get(id)),
            None => proven,
        };
        let is_guess = applied.is_some_and(|applied| proven.is_none_or(|proven| proven.id() != applied.id()));
        Some(Self {
            is_guess,
            guesses: if proven.is_some() {
                Vec::new()
            } else {
                recognition.guesses_in(&options.library, &replies, notation)
            },
            doubt: applied.and_then(|profile| profile.doubt_in(!is_guess, &replies, notation)),
            notes: applied.map(|profile| profile.notes().to_vec()).unwrap_or_default(),
        })
    }

    /// Marks the card's model as a guess, if it is one.
    pub fn qualify(&self, overview: &mut Overview) {
        if let Some(model) = &mut overview.model
            && self.is_guess
        {
            *model += " (a guess)";
        }
    }
}
