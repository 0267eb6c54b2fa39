//! Sends a write, and sees it through to a known state.

use super::{
    checks::{Subject, check_id_is_free, check_primary_is_free, check_target},
    moving::{Goal, Move},
    request::{Change, Write},
    written::{Place, State, Written},
};
use crate::{
    Fault, Link,
    fault::Survivable,
    link::{Expect, Kind, TRIES},
    mbus::{
        exchange::{AN_ACK, close, find_ack_or_reply, finder, open, opening, probe_data},
        read::read,
    },
};
use meterscope_codec::{
    DateTime, Identity, Value,
    command::Route,
    mbus::{self, Address, Telegram},
};
use std::time::Duration;

pub(crate) const UNACKNOWLEDGED: &str = "The meter did not acknowledge the write. It may or may not have taken it; read it before you send again.";

const BROADCAST_PAUSE: Duration = Duration::from_millis(200);
/// For a meter that acknowledges first and changes afterwards.
const TIME_TO_CHANGE: Duration = Duration::from_secs(1);
/// Most meters' clocks show whole minutes.
const CLOCK_STEP: i64 = 60;

/// What the meter said to the write itself.
enum Receipt {
    Acknowledged,
    Refused(String),
    None,
}

impl Write {
    /// Says what was done, and where the meter now answers. [`Self::apply`] says more, also of a failure.
    pub async fn run(&self, link: &mut Link) -> Result<(String, Address), Fault> {
        let written = self.check_and_send(link).await;
        let address = match (written.place.map(|place| place.route), self.target) {
            // An address that was given as an ID alone stays one.
            (Some(Route::Mbus(Address::Secondary(now))), Address::Secondary(mask))
                if mask.manufacturer == u16::MAX =>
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

    async fn check_and_send(&self, link: &mut Link) -> Written {
        let written = if self.target == Address::Primary(mbus::ALL_SILENT) {
            self.broadcast(link).await
        } else {
            match check_target(link, self.target, self.expected).await {
                Ok(subject) => self.send_to(link, subject).await,
                Err(fault) => Written { before: self.expected, ..Written::not_sent(fault) },
            }
        };
        Written { what: self.what().into(), ..written }
    }

    pub(crate) async fn broadcast(&self, link: &mut Link) -> Written {
        if let Err(fault) = self.check_goal(link, None).await.and_then(|_| link.check_stop()) {
            return Written::not_sent(fault);
        }
        link.commit(true);
        let sent = async {
            link.broadcast(&self.frame, BROADCAST_PAUSE).await?;
            link.pause(BROADCAST_PAUSE).await
        };
        let sent = sent.await;
        link.commit(false);
        let sentence = "Sent to every meter. A broadcast gets no reply, so nothing confirms it.";
        sent.map_or_else(Written::cut_short, |()| Written::new(State::Unverified, sentence))
    }

    /// Writes to a meter that [`check_target`] has found.
    pub(crate) async fn send_to(&self, link: &mut Link, subject: Subject) -> Written {
        let (line, before) = (link.settings().line, subject.identity);
        let in_place = |written: Written| Written {
            place: Some(Place { route: Route::Mbus(subject.address), line }),
            before,
            after: before,
            primary: subject.primary,
            ..written
        };
        let ready = async {
            let goal = self.check_goal(link, before).await?;
            let clock = self.clock(link).await?;
            self.aim(link, before).await.map(|()| (goal, clock))
        };
        let (goal, clock) = match ready.await {
            Ok(ready) => ready,
            Err(fault) => return in_place(Written::not_sent(fault)),
        };
        link.commit(true);
        let written = match goal.map(|goal| Move { goal, subject, line }) {
            Some(moving) => {
                let written = self.send_and_follow(link, &moving).await.unwrap_or_else(Written::cut_short);
                Written { before, value_before: moving.value_before(), ..written }
            }
            None => {
                let written =
                    self.as_of(link.now()).send_and_check(link).await.unwrap_or_else(Written::cut_short);
                in_place(Written { value_before: clock.map(clock_text), ..written })
            }
        };
        link.commit(false);
        if written.place.is_none() {
            // A port that cannot be set any more has already given its fault.
            link.set_line(line).await.ok();
        }
        written
    }

    /// Where the write moves the meter, once that place is known to be free.
    async fn check_goal(&self, link: &mut Link, meter: Option<Identity>) -> Result<Option<Goal>, Fault> {
        Ok(match self.change {
            Change::PrimaryAddress(new) => Some(Goal::Primary {
                new,
                answers_everywhere: check_primary_is_free(link, new, meter).await?,
            }),
            Change::Id(id) => {
                check_id_is_free(link, id, meter).await?;
                Some(Goal::Secondary(self.wanted_identity(id)))
            }
            Change::Baud(baud) => Some(Goal::Baud(baud)),
            Change::Clock | Change::Other => None,
        })
    }

    /// Points the link at the meter again, just before the write.
    async fn aim(&self, link: &mut Link, meter: Option<Identity>) -> Result<(), Fault> {
        let not_ready = |fault| Fault::Refused(format!("The meter stopped answering. {fault}"));
        match self.target {
            Address::Secondary(_) if self.inline => close(link, self.target).await?,
            // A lost selection would leave another meter selected, so only a clean acknowledgement will do,
            // and a wait for late replies would let a short-lived selection lapse.
            Address::Secondary(_) => {
                link.ask(&opening(self.target), AN_ACK, TRIES).await.survivable()?.map_err(not_ready)?;
                let selected = probe_data(link, self.target, true).await.survivable()?.map_err(not_ready)?;
                if selected.identity() != meter {
                    return Err(not_ready(Fault::Garbled(Vec::new())));
                }
                link.probe(&opening(self.target), AN_ACK).await.survivable()?.map_err(not_ready)?;
            }
            Address::Primary(_) => _ = open(link, self.target).await.survivable()?,
        }
        link.settle(Kind::Ack).await?;
        link.check_stop()
    }

    async fn send(&self, link: &mut Link) -> Result<Receipt, Fault> {
        link.report("Writing".into(), None);
        let find = finder(|bytes| find_ack_or_reply(bytes, self.target));
        let tries = if self.repeatable { self.tries } else { 1 };
        Ok(match link.ask(&self.frame, Expect { find: &find, ..AN_ACK }, tries).await.survivable()? {
            Ok(reply) => {
                Telegram::decode(&reply).application_error().map_or(Receipt::Acknowledged, Receipt::Refused)
            }
            Err(_) => Receipt::None,
        })
    }

    /// The write is repeated only to a meter that neither acknowledged it nor moved.
    async fn send_and_follow(&self, link: &mut Link, moving: &Move) -> Result<Written, Fault> {
        let mut tries_left = self.tries;
        loop {
            tries_left = tries_left.saturating_sub(1);
            let receipt = self.send(link).await?;
            let is_acknowledged = matches!(receipt, Receipt::Acknowledged);
            let mut seen = moving.look(link).await?;
            if is_acknowledged && seen.as_ref().is_some_and(|seen| moving.is_made(seen) == Some(false)) {
                link.pause(TIME_TO_CHANGE).await?;
                seen = moving.look(link).await?;
            }
            let written =
                seen.map_or_else(|| moving.not_found(), |seen| moving.found(&seen, is_acknowledged));
            match (receipt, written.state) {
                (Receipt::Refused(error), State::Failed) => {
                    return Ok(Written { sentence: refusal(&error), ..written });
                }
                (Receipt::None, State::Failed) if tries_left > 0 => {
                    link.commit(false);
                    if let Err(fault) = self.aim(link, moving.subject.identity).await {
                        return Ok(Written { fault: Some(fault).filter(Fault::ends_work), ..written });
                    }
                    link.commit(true);
                }
                _ => return Ok(written),
            }
        }
    }

    async fn send_and_check(&self, link: &mut Link) -> Result<Written, Fault> {
        let sent_at = link.now();
        let receipt = self.send(link).await?;
        close(link, self.target).await?;
        if let Receipt::Refused(error) = receipt {
            return Ok(Written::new(State::Failed, refusal(&error)));
        }
        let mut checked = self.check_clock(link, sent_at).await?;
        if checked.as_ref().is_some_and(|written| written.state == State::Failed) {
            link.pause(TIME_TO_CHANGE).await?;
            checked = self.check_clock(link, sent_at).await?;
        }
        if let Some(written) = checked {
            return Ok(written);
        }
        Ok(match (receipt, self.change) {
            (Receipt::None, _) => Written::new(State::Unknown, UNACKNOWLEDGED),
            (_, Change::Clock) => Written::new(
                State::Unverified,
                "The meter acknowledged the time. It sent no clock to check it by.",
            ),
            _ => Written::new(
                State::Unverified,
                "The meter acknowledged the write. No read-back can verify it.",
            ),
        })
    }

    /// None if there is no clock to compare.
    async fn check_clock(&self, link: &mut Link, sent_at: Duration) -> Result<Option<Written>, Fault> {
        let wanted = clock_in(&[Telegram::decode(&self.frame)]);
        let Some((wanted, clock)) = wanted.zip(self.clock(link).await?) else { return Ok(None) };
        let (passed, shown) = (link.now().saturating_sub(sent_at).as_secs() as i64, clock_text(clock));
        let (state, sentence) = match clock.to_unix() - wanted.to_unix() {
            ahead if (-CLOCK_STEP..=passed + CLOCK_STEP).contains(&ahead) => {
                (State::Verified, format!("The meter's clock now reads {shown}."))
            }
            _ => (State::Failed, format!("The meter did not take the time: its clock reads {shown}.")),
        };
        Ok(Some(Written { value_after: Some(shown), ..Written::new(state, sentence) }))
    }

    /// The meter's time, if this write sets it and the meter sends it.
    async fn clock(&self, link: &mut Link) -> Result<Option<DateTime>, Fault> {
        if self.change != Change::Clock {
            return Ok(None);
        }
        Ok(read(link, self.target).await.survivable()?.ok().and_then(|readout| clock_in(&readout.telegrams)))
    }
}

fn refusal(error: &str) -> String {
    format!("The meter refused the write with {error}.")
}

fn clock_in(telegrams: &[Telegram]) -> Option<DateTime> {
    telegrams.iter().flat_map(Telegram::records).find_map(|record| match record.value {
        Value::DateTime(time) if record.full_name() == "Date and time" => Some(time),
        _ => None,
    })
}

fn clock_text(time: DateTime) -> String {
    Value::DateTime(time).friendly_text("")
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
