//! A simulated meter that does just what the standard says.

use super::{
    meter::Meter,
    model::{Data, Handling, Model, Station},
};
use meterscope_codec::{Identity, mbus::Telegram};
use std::time::Duration;

const MORE_FOLLOWS: u8 = 0x1F;
const CLOCK: [u8; 2] = [0x04, 0x6D];

struct Standard {
    /// The records of each telegram.
    telegrams: Vec<Vec<u8>>,
    next: usize,
}

impl Meter {
    /// A standard meter at 2400 baud, with the records of each of its telegrams.
    pub fn new(identity: Identity, primary: u8, telegrams: Vec<Vec<u8>>) -> Self {
        Self::of_model(identity, primary, Standard { telegrams, next: 0 })
    }
}

impl Standard {
    fn set_clock(&mut self, time: [u8; 4]) {
        for records in &mut self.telegrams {
            let telegram = Telegram::decode(records);
            let clock = telegram
                .records()
                .iter()
                .map(|record| record.span)
                .find(|span| span.of(records).starts_with(&CLOCK));
            if let Some(data) =
                clock.and_then(|span| records.get_mut(span.start + CLOCK.len()..span.end)?.first_chunk_mut())
            {
                *data = time;
            }
        }
    }
}

impl Model for Standard {
    fn data(&mut self, _: Station, _: Duration) -> Option<Data> {
        let index = self.next.checked_rem(self.telegrams.len())?;
        self.next = index + 1;
        let more = (self.next < self.telegrams.len()).then_some(MORE_FOLLOWS);
        Some(Data::Records(self.telegrams.get(index)?.iter().copied().chain(more).collect()))
    }

    fn command(&mut self, data: &[u8], _: &mut Station, _: Duration) -> Handling {
        if let [0x51, 0x04, 0x6D, a, b, c, d] = *data {
            self.set_clock([a, b, c, d]);
        }
        Handling::Standard
    }

    fn restart(&mut self) {
        self.next = 0;
    }
}
