//! Finds the frames that carry one radio message in fragments.

use super::log::Conversation;
use crate::wmbus::fragments::Joined;
use std::{collections::BTreeMap, ops::Range};

/// The bytes of a radio frame that name its sender.
const RADIO_SENDER: Range<usize> = 2..10;
/// Other meters send between two fragments, but not more frames than this.
const MOST_SEARCHED: usize = 4000;

pub(super) struct Fragment {
    pub index: usize,
    number: u8,
    data: Vec<u8>,
}

impl Conversation {
    fn fragment(&self, index: usize) -> Option<Fragment> {
        let frame = self.decode(self.entries.get(index)?, None);
        if !frame.is_valid() {
            return None;
        }
        let afl = frame.application()?.afl?;
        Some(Fragment { index, number: afl.fragment()?, data: frame.message().get(afl.span.end..)?.into() })
    }

    fn has_same_sender(&self, index: usize, other: usize) -> bool {
        let sender = |at: usize| self.entries.get(at)?.bytes.get(RADIO_SENDER);
        sender(index) == sender(other)
    }

    fn joined_at(&self, index: usize) -> Option<&Joined> {
        self.thread(index)?.joined.as_deref()
    }

    /// Those of the message that frame `last` ends, back to its first. Empty for any other frame.
    pub(super) fn earlier_fragments(&self, last: usize) -> Vec<Fragment> {
        let mut fragments: Vec<Fragment> = Vec::new();
        let Some(joined) = self.joined_at(last) else { return fragments };
        let Some(end) = self.fragment(last) else { return fragments };
        let earlier = (0..last).rev().take(MOST_SEARCHED).filter(|&at| self.has_same_sender(at, last));
        for fragment in earlier.filter_map(|at| self.fragment(at)) {
            // A repeater sends the first fragment again, so only another first fragment is of another message.
            let first = fragments.iter().find(|later| later.number == 1);
            if fragment.number == 1 && first.is_some_and(|first| first.data != fragment.data) {
                break;
            }
            let is_first = fragment.number == 1;
            fragments.push(fragment);
            let is_found = |number| fragments.iter().any(|found| found.number == number);
            if is_first && joined.is_ok() && (1..end.number).all(is_found) {
                break;
            }
        }
        fragments
    }

    /// For a fragment: the frame that ends its message, and where its data lies in the data of that message.
    pub(crate) fn place_of_fragment(&self, index: usize) -> Option<(usize, Range<usize>)> {
        let own = self.fragment(index)?;
        let mut later = (index..self.len()).take(MOST_SEARCHED);
        let last = later.find(|&at| self.joined_at(at).is_some() && self.has_same_sender(at, index))?;
        // Of two with one number, the later counts.
        let oldest_first = self.earlier_fragments(last).into_iter().rev().chain(self.fragment(last));
        let by_number: BTreeMap<u8, Vec<u8>> =
            oldest_first.map(|fragment| (fragment.number, fragment.data)).collect();
        let start: usize = by_number.range(..own.number).map(|(_, data)| data.len()).sum();
        (by_number.get(&own.number) == Some(&own.data)).then_some((last, start..start + own.data.len()))
    }
}
