//! Sends a write, and sees it through to a known state.

use super::{
    checks::{Addressee, FreeAddress, check_id_is_free, check_primary_is_free, check_target},
    relocation::{Destination, Relocation},
    request::{Change, Write},
    written::{Place, State, Written},
};
use crate::{
    Fault, Link,
    fault::Survivable,
    link::{ExpectedReply, ReplyKind, TRIES},
    mbus::{
        exchange::{
            EXPECT_ACK, close, find_ack_or_reply, finder, open, opening_frame, probe_ack, probe_data,
        },
        read::read,
    },
};
use meterscope_codec::{
    Identity,
    command::Route,
    mbus::{self, Address, Telegram},
};
use std::time::Duration;

/// For a meter that acknowledges first and changes afterwards.
const TIME_TO_CHANGE: Duration = Duration::from_secs(1);

/// What the meter said to the write itself.
enum Receipt {
    Acknowledged,
    /// With the application error, in words.
    Refused(String),
    /// Silence, or no good reply.
    Missing,
}

/// What the checks just before a write have learned.
struct Preparation {
    /// Set if the write moves the meter.
    destination: Option<Destination>,
    /// Set if the write sets the clock or the due date, and the meter sends that.
    date_before: Option<String>,
}

impl Write {
    /// Says what was done, and where the meter now answers. [`Self::apply`] says more, also of a failure.
    pub async fn run(&self, link: &mut Link) -> Result<(String, Address), Fault> {
        let written = self.check_and_send(link).await;
        let address = match (written.place.map(|place| place.route), self.target) {
            // An address that was given as an ID alone stays one.
            (Some(Route::Mbus(Address::Secondary(now))), Address::Secondary(mask))
                if mask.manufacturer == Identity::ANY.manufacturer =>
            {
                Address::Secondary(Identity { id: now.id, ..mask })
            }
            (Some(Route::Mbus(address)), _) => address,
            _ => self.target,
        };
        written.into_result().map(|sentence| (sentence, address))
    }

    /// Carries the write out at the link's present line. The link ends at the meter's.
    pub async fn apply(&self, link: &mut Link) -> Written {
        let mut written = self.check_and_send(link).await;
        attach_readout(link, &mut written).await;
        written
    }

    /// As [`Self::apply`], for one of several frames: no readout follows it. `earlier` is the write before it, if that
    /// went to the same meter. The meter is then not checked and reset again, which would undo what that prepared.
    pub(crate) async fn apply_in_turn(&self, link: &mut Link, earlier: Option<&Written>) -> Written {
        let checked = earlier.filter(|earlier| earlier.place.is_some() && self.change == Change::Other);
        let Some(&Written { place, before, after, primary, .. }) = checked else {
            return self.check_and_send(link).await;
        };
        let written = match link.await_overdue(ReplyKind::Ack).await.and_then(|()| link.check_stop()) {
            Err(fault) => Written::not_sent(fault),
            Ok(()) => {
                link.defer_stop(true);
                let written = self.send_and_check(link).await.unwrap_or_else(Written::cut_short);
                link.defer_stop(false);
                written
            }
        };
        Written { what: self.what().into(), place, before, after, primary, ..written }
    }

    async fn check_and_send(&self, link: &mut Link) -> Written {
        let written = if self.target == Address::Primary(mbus::ALL_SILENT) {
            self.broadcast(link).await
        } else {
            match check_target(link, self.target, self.expected).await {
                Ok(addressee) => self.send_to(link, addressee).await,
                Err(fault) => Written { before: self.expected, ..Written::not_sent(fault) },
            }
        };
        Written { what: self.what().into(), ..written }
    }

    /// Writes to a meter that [`check_target`] has found.
    pub(crate) async fn send_to(&self, link: &mut Link, addressee: Addressee) -> Written {
        let line = link.settings().line;
        let before = addressee.identity;
        let unmoved = |written: Written| Written {
            place: Some(Place { route: Route::Mbus(addressee.address), line }),
            before,
            after: before,
            primary: addressee.primary,
            ..written
        };
        let preparation = match self.prepare(link, before).await {
            Ok(preparation) => preparation,
            Err(fault) => return unmoved(Written::not_sent(fault)),
        };

        link.defer_stop(true);
        let written = match preparation.destination {
            Some(destination) => {
                let relocation = Relocation { destination, addressee, line };
                let written =
                    self.send_and_follow(link, &relocation).await.unwrap_or_else(Written::cut_short);
                Written { before, value_before: relocation.value_before(), ..written }
            }
            None => {
                let up_to_date = self.as_of(link.now());
                let written = up_to_date.send_and_check(link).await.unwrap_or_else(Written::cut_short);
                unmoved(Written { value_before: preparation.date_before, ..written })
            }
        };
        link.defer_stop(false);

        if written.place.is_none() {
            // A port that cannot be set any more has already given its fault.
            link.set_line(line).await.ok();
        }
        written
    }

    async fn prepare(&self, link: &mut Link, meter: Option<Identity>) -> Result<Preparation, Fault> {
        let destination = self.check_destination(link, meter).await?;
        let date_before = self.read_date(link).await?;
        self.address_meter(link, meter).await?;
        Ok(Preparation { destination, date_before })
    }

    /// Where the write moves the meter, once that is known to be free. None if it does not move it.
    pub(super) async fn check_destination(
        &self,
        link: &mut Link,
        meter: Option<Identity>,
    ) -> Result<Option<Destination>, Fault> {
        Ok(match self.change {
            Change::PrimaryAddress(new) => {
                let free = check_primary_is_free(link, new, meter).await?;
                Some(Destination::Primary {
                    new,
                    answers_everywhere: free == FreeAddress::AnsweredByThisMeter,
                })
            }
            Change::Id(id) => {
                check_id_is_free(link, id, meter, &self.namesakes).await?;
                Some(Destination::Secondary(self.wanted_identity(id)))
            }
            Change::Baud(baud) => Some(Destination::Baud(baud)),
            Change::Clock | Change::DueDate | Change::Other => None,
        })
    }

    /// Resets or selects the meter again, just before the write.
    async fn address_meter(&self, link: &mut Link, meter: Option<Identity>) -> Result<(), Fault> {
        match self.target {
            // The frame carries the address itself, and no other meter may be left selected.
            Address::Secondary(_) if self.inline => close(link, self.target).await?,
            Address::Secondary(_) => {
                let selected = self.select_and_verify(link, meter).await.survivable()?;
                selected.map_err(|fault| Fault::Refused(format!("The meter stopped answering. {fault}")))?;
            }
            Address::Primary(_) => {
                // Some meters never acknowledge a reset.
                open(link, self.target).await.survivable()?.ok();
            }
        }
        link.await_overdue(ReplyKind::Ack).await?;
        link.check_stop()
    }

    /// A lost selection would leave another meter selected, so only a clean acknowledgement will do.
    async fn select_and_verify(&self, link: &mut Link, meter: Option<Identity>) -> Result<(), Fault> {
        link.ask(&opening_frame(self.target), EXPECT_ACK, TRIES).await?;
        if probe_data(link, self.target).await?.identity() != meter {
            return Err(Fault::Garbled(Vec::new()));
        }
        // One try only: a wait for late replies would let a short-lived selection lapse.
        probe_ack(link, self.target).await
    }

    async fn send(&self, link: &mut Link) -> Result<Receipt, Fault> {
        link.report("Writing".into(), None);
        let find = finder(|bytes| find_ack_or_reply(bytes, self.target));
        let expected = ExpectedReply { find: &find, ..EXPECT_ACK };
        let tries = if self.repeatable { self.tries } else { 1 };

        let Ok(reply) = link.ask(&self.frame, expected, tries).await.survivable()? else {
            return Ok(Receipt::Missing);
        };
        Ok(match Telegram::decode(&reply).application_error() {
            Some(error) => Receipt::Refused(error),
            None => Receipt::Acknowledged,
        })
    }

    /// The write is repeated only to a meter that neither acknowledged it nor moved.
    async fn send_and_follow(&self, link: &mut Link, relocation: &Relocation) -> Result<Written, Fault> {
        let mut tries_left = self.tries;
        loop {
            tries_left = tries_left.saturating_sub(1);
            let receipt = self.send(link).await?;
            let is_acknowledged = matches!(receipt, Receipt::Acknowledged);

            let mut located = relocation.locate(link).await?;
            let is_unmoved = located.as_ref().is_some_and(|meter| relocation.has_moved(meter) == Some(false));
            if is_acknowledged && is_unmoved {
                link.pause(TIME_TO_CHANGE).await?;
                located = relocation.locate(link).await?;
            }
            let Some(meter) = located else { return Ok(relocation.not_found()) };
            let written = relocation.found(&meter, is_acknowledged);
            if written.state != State::Failed {
                return Ok(written);
            }

            match receipt {
                Receipt::Refused(error) => return Ok(Written { sentence: refusal(&error), ..written }),
                Receipt::Missing if tries_left > 0 => {}
                Receipt::Missing | Receipt::Acknowledged => return Ok(written),
            }

            // The meter is known to be unchanged, so Stop need not wait until the repeat is out.
            link.defer_stop(false);
            if let Err(fault) = self.address_meter(link, relocation.addressee.identity).await {
                return Ok(Written { fault: fault.ends_work().then_some(fault), ..written });
            }
            link.defer_stop(true);
        }
    }

    /// For a write that leaves the meter where it is.
    async fn send_and_check(&self, link: &mut Link) -> Result<Written, Fault> {
        let sent_at = link.now();
        let receipt = self.send(link).await?;
        close(link, self.target).await?;
        if let Receipt::Refused(error) = receipt {
            return Ok(Written::new(State::Failed, refusal(&error)));
        }
        let mut checked = self.check_date(link, sent_at).await?;
        if checked.as_ref().is_some_and(|written| written.state == State::Failed) {
            link.pause(TIME_TO_CHANGE).await?;
            checked = self.check_date(link, sent_at).await?;
        }
        if let Some(written) = checked {
            return Ok(written);
        }
        if let Receipt::Missing = receipt {
            return Ok(Written::unacknowledged());
        }
        let sentence = if self.change == Change::Clock {
            "The meter acknowledged the time. It sent no clock to check it by."
        } else {
            "The meter acknowledged the write. No read-back can verify it."
        };
        Ok(Written::new(State::Unverified, sentence))
    }
}

fn refusal(error: &str) -> String {
    format!("The meter refused the write with {error}.")
}

/// Reads the meter where the write has left it, for the user to see.
pub(crate) async fn attach_readout(link: &mut Link, written: &mut Written) {
    if let Some(Place { route: Route::Mbus(address), .. }) = written.place
        && written.state != State::NotSent
        && written.can_go_on()
    {
        link.take_transcript();
        match read(link, address).await {
            Ok(_) => written.entries = link.take_transcript(),
            Err(fault) if fault.ends_work() => written.fault = Some(fault),
            Err(_) => {}
        }
    }
}
