//! The reads that give a profile's registers, as they have worked on one device.

use super::asking::{Answer, Asker};
use crate::{Fault, Link};
use meterscope_codec::profile::{Block, Profile};
use std::time::Duration;

/// A request, a reply without its data, and the idle time after each.
const FRAMING_CHARACTERS: usize = 8 + 5 + 7;
/// Until a device has shown its own.
const USUAL_DELAY: Duration = Duration::from_millis(30);
const NO_SUCH_FUNCTION: u8 = 0x01;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Untried,
    Worked,
    /// The device does not have it.
    Refused,
    /// It gave none this time, by silence or a failure of its own.
    Failed,
}

#[derive(Clone, Debug)]
pub(super) struct Plan {
    profile: Profile,
    joined: Vec<Block>,
    steps: Vec<(Block, State)>,
}

fn untried(blocks: impl IntoIterator<Item = Block>) -> Vec<(Block, State)> {
    blocks.into_iter().map(|block| (block, State::Untried)).collect()
}

impl Plan {
    /// A gap is read along wherever that takes less time than another request.
    pub fn new(profile: Profile, link: &Link) -> Self {
        let line = link.settings().line;
        let overhead = line.time_of(FRAMING_CHARACTERS) + link.response_time().unwrap_or(USUAL_DELAY);
        let joined = profile.blocks(overhead.div_duration_f64(line.time_of(2)) as u16);
        Self { steps: untried(joined.iter().copied()), joined, profile }
    }

    /// Whether what it has learned holds for `profile`.
    pub fn suits(&self, profile: &Profile) -> bool {
        self.profile.source() == profile.source() && self.profile.blocks(0) == profile.blocks(0)
    }

    pub fn has_values(&self) -> bool {
        self.steps.iter().any(|(_, state)| *state == State::Worked)
    }

    /// Whether the device failed to give something, as opposed to not having it.
    pub fn has_failures(&self) -> bool {
        self.steps.iter().any(|(_, state)| *state == State::Failed)
    }

    /// The names of the values that the device did not give.
    pub fn missing(&self) -> Vec<&str> {
        let failed = self.steps.iter().filter(|(_, state)| *state != State::Worked);
        failed.flat_map(|(block, _)| self.profile.names_in(*block)).collect()
    }

    /// What failed once is worth another try when the user asks, but not in each round of polling.
    pub fn forgive(&mut self) {
        if !self.has_values() {
            self.steps = untried(self.joined.iter().copied());
        }
        self.steps
            .iter_mut()
            .filter(|(_, state)| *state == State::Failed)
            .for_each(|(_, state)| *state = State::Untried);
    }

    pub async fn read(&mut self, asker: &mut Asker<'_>, link: &mut Link) -> Result<(), Fault> {
        let is_new = self.steps.iter().any(|(_, state)| *state == State::Untried);
        self.run(asker, link).await?;
        let moved =
            |block: &Block| Some(Block::new(self.profile.twin_of(block.table)?, block.first, block.quantity));
        if let Some(twins) = self.joined.iter().map(moved).collect::<Option<Vec<_>>>()
            && is_new
            && !self.has_values()
        {
            self.steps = untried(twins);
            self.run(asker, link).await?;
        }
        Ok(())
    }

    async fn run(&mut self, asker: &mut Asker<'_>, link: &mut Link) -> Result<(), Fault> {
        let mut index = 0;
        while let Some(&(block, state)) = self.steps.get(index) {
            let answer = match state {
                State::Untried => Some(asker.try_read(link, block).await?),
                State::Worked => Some(asker.insist(link, block).await?),
                State::Refused | State::Failed => None,
            };
            let outcome = match (answer, state) {
                (None, _) => state,
                (Some(Answer::Data(_)), _) => State::Worked,
                // A passing failure must not undo what has worked.
                (Some(Answer::Refused(code @ 4..)), State::Worked) => return Err(Fault::Exception(code)),
                (Some(Answer::Refused(NO_SUCH_FUNCTION)), _) => State::Refused,
                (Some(answer), _) => match (self.profile.split(block), answer) {
                    (Some(halves), _) => {
                        self.steps.splice(index..=index, untried(halves));
                        continue;
                    }
                    (None, Answer::Refused(2 | 3)) => State::Refused,
                    (None, _) => State::Failed,
                },
            };
            self.steps.splice(index..=index, [(block, outcome)]);
            index += 1;
        }
        Ok(())
    }
}
