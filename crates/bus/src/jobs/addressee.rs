//! What the list says of the meter that a command is for, and of the ID that it would get.

use super::{
    console::Console,
    job::Job,
    work_order::{Addressee, WriteTask},
};
use crate::{
    mbus::{Change, write::checks::taken_in_list},
    site::Row,
};
use meterscope_codec::{command::Route, mbus::Address};

impl WriteTask {
    /// What it changes of one M-Bus meter.
    pub(super) fn change(&self) -> Option<Change> {
        match self {
            Self::Mbus(write, _) => Some(write.change),
            Self::Command(device, id, values) => device.change(id, values),
            Self::Firmware(..) | Self::Request(_) | Self::Site(..) => None,
        }
    }
}

impl Console {
    /// The reads that are offered beside a meter's commands go where those go. At address 0 they are for whichever
    /// meter is connected.
    pub(super) fn route_for(&self, job: &Job) -> Result<Route, String> {
        let typed = self.host().route()?;
        if typed == Route::Mbus(Address::Primary(0)) {
            return Ok(typed);
        }
        match job {
            // It begins with a readout, which finds its own way through an optical head and compares the ID.
            Job::ReadSettings => self.unshared_route(),
            Job::ReadEverything | Job::ReadAlarms => self.route_to_chosen(),
            _ => Ok(typed),
        }
    }

    /// Where the chosen meter's commands go.
    pub(super) fn route_to_chosen(&self) -> Result<Route, String> {
        self.unshared_route().map(|route| self.through_head(route))
    }

    /// The typed address. Where several meters share that, the chosen one's secondary address is typed in instead.
    fn unshared_route(&self) -> Result<Route, String> {
        let typed = self.host().route()?;
        let Route::Mbus(Address::Primary(primary)) = typed else { return Ok(typed) };
        let is_shared_by = |row: &Row| row.primary() == Some(primary) && row.shares_its_address();
        match self.row_of(self.addressee_at(typed)) {
            Some(row) if is_shared_by(&row) => {
                self.choose(row.key);
                self.host().route()
            }
            None if self.picked_profile(typed).is_none() && self.list().rows().iter().any(is_shared_by) => {
                Err(format!(
                    "Several meters have address {primary}. Choose the one that you mean in the list, and it is reached by its ID."
                ))
            }
            _ => Ok(typed),
        }
    }

    /// A write that is meant for a meter that has gone would reach whichever has its address now.
    pub(super) fn check_addressee(&self, addressee: Addressee) -> Result<(), String> {
        let list = self.list();
        let Some(meant) = addressee.key.and_then(|key| list.row(key)) else { return Ok(()) };
        let is_by_id = matches!(addressee.route, Route::Mbus(Address::Secondary(_)));
        match list.row_at(addressee.route).filter(|row| row.key != meant.key) {
            Some(there) => Err(format!(
                "{} is not there any more, and {} has its address. Choose the meter that you mean.",
                meant.mention(),
                there.mention()
            )),
            None if meant.has_gone() && !is_by_id => Err(format!(
                "{} was not found last time, so another meter may have its address. Read it first.",
                meant.mention()
            )),
            None => Ok(()),
        }
    }

    /// Refuses a new ID that another listed meter has.
    pub(super) fn check_id_is_unlisted(
        &self,
        change: Option<Change>,
        addressee: Addressee,
    ) -> Result<(), String> {
        let Some(Change::Id(id)) = change else { return Ok(()) };
        let list = self.list();
        let is_own = list.meters_with_id(id).any(|row| Some(row.key) == addressee.key);
        match list.meters_with_id(id).next() {
            Some(other) if !is_own => Err(taken_in_list(&other.mention())),
            _ => Ok(()),
        }
    }
}
