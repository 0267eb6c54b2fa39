//! A simulated meter that does just what the standard says.

use super::{
    codes::CI_DATA,
    meter::Meter,
    model::{Addressing, CommandOutcome, DataReply, Model},
};
use meterscope_codec::{Identity, mbus::Telegram};
use std::time::Duration;

const MORE_FOLLOWS: u8 = 0x1F;
/// The DIF and VIF of a date and time.
const CLOCK: [u8; 2] = [0x04, 0x6D];
/// The bytes before the date of a next due date, with storage number 0 and with 1.
const NEXT_DUE_DATES: [[u8; 3]; 2] = [[0x02, 0xEC, 0x7E], [0x42, 0xEC, 0x7E]];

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
    /// Takes `written` in place of its own record that begins with `header`, if both are of one length.
    fn set_record(&mut self, header: &[u8], written: &[u8]) {
        for records in &mut self.telegrams {
            let telegram = Telegram::decode(records);
            let mut spans = telegram.records().iter().map(|record| record.span);
            let Some(span) = spans.find(|span| span.of(records).starts_with(header)) else { continue };
            if let Some(own) = records.get_mut(span.start..span.end)
                && own.len() == written.len()
            {
                own.copy_from_slice(written);
            }
        }
    }
}

impl Model for Standard {
    fn data(&mut self, _: Addressing, _: Duration) -> Option<DataReply> {
        let index = self.next.checked_rem(self.telegrams.len())?;
        self.next = index + 1;
        let more = (self.next < self.telegrams.len()).then_some(MORE_FOLLOWS);
        Some(DataReply::Records(self.telegrams.get(index)?.iter().copied().chain(more).collect()))
    }

    fn command(&mut self, data: &[u8], _: &mut Addressing, _: Duration) -> CommandOutcome {
        let [CI_DATA, record @ ..] = data else { return CommandOutcome::Standard };
        let mut settable = NEXT_DUE_DATES.iter().map(<[u8; 3]>::as_slice).chain([CLOCK.as_slice()]);
        if let Some(header) = settable.find(|header| record.starts_with(header)) {
            self.set_record(header, record);
        }
        CommandOutcome::Standard
    }

    fn restart(&mut self) {
        self.next = 0;
    }
}
