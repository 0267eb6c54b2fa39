//! What a walk-by round asks of the list.

use super::{
    list::MeterList,
    row::{Reception, Row},
};
use meterscope_codec::Identity;

impl Row {
    /// Nobody asked for it: it was only overheard.
    pub fn is_stranger(&self) -> bool {
        self.reception.is_some() && !self.expected && self.label.is_empty() && self.line.is_none()
    }
}

impl MeterList {
    /// The row that a telegram from `meter` would go to.
    pub(crate) fn row_of_sender(&self, meter: Identity) -> Option<&Row> {
        self.find(&Row { identity: Some(meter), reception: Some(Reception::default()), ..Row::default() })
    }

    /// For a new round: strangers go, and the rest keep their last readings but count as not heard.
    pub fn forget_heard(&mut self) {
        let kept = self.rows().iter().filter(|row| !row.is_stranger());
        self.set_rows(kept.map(|row| Row { reception: None, ..row.clone() }).collect());
    }
}
