//! The next due date: the date with the VIFE for "future value".
//!
//! The standard has no command of its own for it. A meter takes back the record that it sends, so the write has the
//! form of that record. The date without that VIFE is the last due date, which belongs to the stored billing values
//! and is never written.

use crate::mbus_bytes::{CI_SEND_DATA, DIF_INT16, DIF_INT16_STORED, VIF_DATE_EXTENDED, VIFE_FUTURE_VALUE};
use meterscope_codec::{
    DateTime, Value,
    mbus::{FCB, SELECTED, SND_UD, Telegram, encode},
};

// A date's two bytes hold the day and the month, and the year in their upper bits.
const DAY_BITS: u8 = 0x1F;
const MONTH_BITS: u8 = 0x0F;

/// The record in which a meter sends its next due date.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NextDueDate {
    dif: u8,
    date: [u8; 2],
    pub value: Value,
}

impl NextDueDate {
    /// The first such record in `frame`.
    pub fn in_frame(frame: &[u8]) -> Option<Self> {
        Telegram::decode(frame).records().iter().find_map(|record| match *record.span.of(frame) {
            [dif @ (DIF_INT16 | DIF_INT16_STORED), VIF_DATE_EXTENDED, VIFE_FUTURE_VALUE, day, month] => {
                Some(Self { dif, date: [day, month], value: record.value.clone() })
            }
            _ => None,
        })
    }

    /// The frame that gives the selected meter `date`, in the form of this record.
    pub fn frame_for(&self, date: DateTime) -> Result<Vec<u8>, String> {
        let [day, month] = self.bytes_of(date)?;
        let record = [self.dif, VIF_DATE_EXTENDED, VIFE_FUTURE_VALUE, day, month];
        encode::long(SND_UD | FCB, SELECTED, CI_SEND_DATA, &record)
    }

    /// Whether the meter will store its billing values on `date`.
    pub fn is_on(&self, date: DateTime) -> bool {
        self.bytes_of(date) == Ok(self.date)
    }

    /// Whether it is the date that was `written`. A meter may add a year to a yearly date, or take the year off.
    pub fn agrees_with(&self, written: &Self) -> bool {
        if self.is_yearly() || written.is_yearly() {
            return yearly(self.date) == yearly(written.date);
        }
        self.date == written.date
    }

    fn is_yearly(&self) -> bool {
        // All ones is a date that is not set.
        self.date == yearly(self.date) && self.date != [u8::MAX; 2]
    }

    fn bytes_of(&self, date: DateTime) -> Result<[u8; 2], String> {
        // A date and time ends with the two bytes of its date.
        let clock = encode::clock_record(date)?;
        let bytes = clock.last_chunk().copied().unwrap_or_default();
        Ok(if self.is_yearly() { yearly(bytes) } else { bytes })
    }
}

/// With all bits of the year set, a date comes back every year.
fn yearly([day, month]: [u8; 2]) -> [u8; 2] {
    [day | !DAY_BITS, month | !MONTH_BITS]
}
