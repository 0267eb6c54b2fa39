//! Changes a meter, after the user has seen the bytes.

use super::{
    clock,
    context::JobContext,
    outcome::Outcome,
    planner::Planner,
    read::identity_in,
    session::SessionData,
    work_order::{Addressee, WriteTask},
};
use crate::{
    Fault, Line, Link,
    device::Device,
    mbus::{
        Change, State, Write, Written,
        verdict::list,
        write::{RunningClock, checks::primary_of, locate::look_at},
    },
    site::{Edit, Endpoint, Row, RowKey, SiteEvent},
};
use meterscope_codec::{
    Identity,
    command::{Route, Values},
    mbus::{ALL_SILENT, Address},
    profile::Effect,
};

pub(super) const NOT_READ_SINCE: &str = "It has not been read since it was written to.";
const AT_NEITHER_RATE: &str = "It has not answered since a new baud rate was sent to every meter.";

impl WriteTask {
    /// An address, a rate or the clock leaves the reading as it is. Anything else may reset or rescale it.
    fn may_change_reading(&self) -> bool {
        match self {
            Self::Mbus(write, _) => matches!(write.change, Change::DueDate | Change::Other),
            Self::Command(..) => !self.powers_down(),
            Self::Firmware(..) | Self::Request(_) | Self::Site(..) => true,
        }
    }

    /// Whether what the list keeps of the meter may be wrong afterwards. A readout without a reading still holds the
    /// settings from which a profile's forms start.
    fn outdates(&self, row: &Row) -> bool {
        let holds_settings = matches!(self, Self::Command(..)) && row.readout().is_some();
        self.may_change_reading() && (row.reading.is_some() || holds_settings)
    }

    /// To read an EnergyCam after it was powered down would wake it again.
    fn powers_down(&self) -> bool {
        let Self::Command(device, id, _) = self else { return false };
        device.profile.command(id).is_some_and(|command| command.effect == Some(Effect::EnergycamPowerDown))
    }
}

impl JobContext {
    /// Reads the register that a command changes in part, and then asks for confirmation of the write.
    pub async fn prepare_write(
        &self,
        link: &mut Link,
        device: &Device,
        id: &str,
        values: &Values,
    ) -> Result<Outcome, Fault> {
        let complete = async |link: &mut Link| device.complete(link, id, values).await;
        let values = self.at_its_line(link, self.addressee()?, complete).await?;
        let planner = Planner { console: &self.console, area: self.order.area.clone() };
        let mut question = planner.command_question(device.clone(), id, values).map_err(Fault::Refused)?;
        question.order.draft.clone_from(&self.order.draft);
        self.console.ask(question);
        Ok(Outcome::note("The present settings were read. Nothing is written until you confirm."))
    }

    /// Takes the link to the meter's line. Gives the meter that must answer there, where that is known.
    async fn begin_write(&self, link: &mut Link, task: &WriteTask) -> Result<Option<Identity>, Fault> {
        if let Some(addressee) = self.order.addressee {
            // The list may have changed while the user was asked.
            self.console.check_id_is_unlisted(task.change(), addressee).map_err(Fault::Refused)?;
        }
        let own_line = self.order.addressee.and_then(|addressee| self.line_of(addressee));
        link.set_line(own_line.unwrap_or(self.console_line)).await?;
        // The user has confirmed the write for the meter on screen, and for no other that answers there.
        Ok(self.order.addressee.and_then(|addressee| self.console.row_of(addressee)?.seen_identity()))
    }

    pub async fn write(&self, link: &mut Link, task: &WriteTask) -> Result<Outcome, Fault> {
        let expected = self.begin_write(link, task).await?;
        let now = self.console.host().now();

        let line_before = link.settings().line;
        let mut written = match task {
            WriteTask::Site(change, work) => return self.change_site(link, *change, work).await,
            WriteTask::Mbus(write, clock) => {
                let running_clock = clock.clone().map(|clock| RunningClock {
                    draft: clock.draft,
                    time: clock.param.time(now),
                    key: clock.param.key,
                    since: link.now(),
                });
                let write =
                    Write { running_clock, expected: expected.or(write.expected), ..(**write).clone() };
                write.knowing(&self.library()).apply(link).await
            }
            WriteTask::Command(device, id, values) => {
                let params = device.profile.command(id).map(|command| command.params.as_slice());
                let values = clock::with_present_time(now, params.unwrap_or_default(), values);
                device.clone().apply_to(link, expected, id, &values).await
            }
            WriteTask::Firmware(device, firmware) => device.apply_update_to(link, expected, firmware).await,
            WriteTask::Request(request) => request.apply(link, &self.library()).await,
        };
        self.follow_new_rate(link, line_before, &mut written).await;
        self.follow_write(link, &written, task).await;
        Ok(outcome_of(&written))
    }

    /// One write among several frames. The meter is not read again, so its reading in the list is marked as outdated.
    /// `earlier` is the write before it, if that went to the same meter.
    pub(super) async fn write_in_turn(
        &self,
        link: &mut Link,
        task: &WriteTask,
        earlier: Option<&Written>,
    ) -> Result<Written, Fault> {
        let addressee = self.addressee()?;
        let expected = self.begin_write(link, task).await?;
        let line_before = link.settings().line;
        let mut written = match task {
            WriteTask::Mbus(write, _) => {
                let write = Write { expected: expected.or(write.expected), ..(**write).clone() };
                write.apply_in_turn(link, earlier).await
            }
            WriteTask::Request(request) => request.apply(link, &self.library()).await,
            WriteTask::Command(..) | WriteTask::Firmware(..) | WriteTask::Site(..) => {
                return Err(Fault::Refused("This is no single frame.".into()));
            }
        };
        if written.state == State::NotSent {
            return Ok(written);
        }

        self.follow_new_rate(link, line_before, &mut written).await;
        self.doubt_settings(addressee, task, written.state);
        self.clear_replies(addressee.reply_source());
        let key = self.enter_write(&written, addressee.key).or(addressee.key);
        self.doubt_readout(key, task);
        self.console.change_settings(key, |settings, _| settings.drop_doubted());
        if let Some(place) = written.place {
            self.follow_meter(place.route, Some(place.line));
        }
        Ok(written)
    }

    /// A broadcast may have taken the link from the `old` line to a new rate, which not every meter may have taken.
    async fn follow_new_rate(&self, link: &mut Link, old: Line, written: &mut Written) {
        let new = link.settings().line;
        let is_to_all = self.subject() == Some(Route::Mbus(Address::Primary(ALL_SILENT)));
        if !is_to_all || new == old {
            return;
        }
        let has_heard_it =
            |row: &&Row| row.line == Some(old) && row.seen_identity().is_some() && !row.is_missing();
        let mut left: Vec<Row> = self.console.list().rows().iter().filter(has_heard_it).cloned().collect();

        // The new rate comes first, while a meter that has missed the call to all has not fallen back yet.
        for (line, lead) in [(new, "At"), (old, "Still at")] {
            match self.find_at(link, line, &mut left).await {
                Ok(found) if found.is_empty() => {}
                Ok(found) => written.sentence += &format!(" {lead} {} baud: {}.", line.baud, list(&found)),
                Err(fault) => {
                    written.sentence +=
                        &format!(" Not every listed meter was asked, so scan at both rates. {fault}");
                    left.clear();
                    break;
                }
            }
        }
        if !left.is_empty() {
            let titles: Vec<String> = left.iter().map(Row::title).collect();
            written.sentence += &format!(" At neither rate: {}.", list(&titles));
        }
        for row in left {
            self.enter(SiteEvent::Failed(row.key, AT_NEITHER_RATE.into()));
        }
        // A port that cannot be set any more has already given its fault.
        link.set_line(new).await.ok();
    }

    /// Takes the meters that answer at `line` out of `rows`, lists them there, and gives their titles.
    async fn find_at(&self, link: &mut Link, line: Line, rows: &mut Vec<Row>) -> Result<Vec<String>, Fault> {
        let mut found = Vec::new();
        for row in std::mem::take(rows) {
            let Some(address) = row.mbus_address() else { continue };
            match look_at(link, &[(address, line)], |meter| meter == row.identity).await? {
                Some(meter) => {
                    self.enter_sighting(Endpoint::mbus(row.identity, primary_of(&meter.reply), line).into());
                    found.push(row.title());
                }
                None => rows.push(row),
            }
        }
        Ok(found)
    }

    pub(super) fn enter_write(&self, written: &Written, key: Option<RowKey>) -> Option<RowKey> {
        let event = written.event(&self.console.list(), key);
        event.and_then(|event| self.enter(event))
    }

    /// Follows the meter to where it is now, and reads it again, so that the list has what the write has left.
    async fn follow_write(&self, link: &mut Link, written: &Written, task: &WriteTask) {
        let Some(addressee) = self.order.addressee else { return };
        if written.state == State::NotSent {
            self.list_other_meter(link, addressee).await;
            return;
        }

        self.doubt_settings(addressee, task, written.state);
        if let Some(followed) = self.enter_and_read_again(link, addressee, written, task).await {
            self.refresh_settings(link, followed).await;
        }
        self.console.change_settings(addressee.key, |settings, _| settings.drop_doubted());
    }

    fn doubt_settings(&self, addressee: Addressee, task: &WriteTask, state: State) {
        if addressee.key.is_none() {
            self.change_session(SessionData::forget_all_settings);
        }
        if task.powers_down() {
            return;
        }
        self.console.change_settings(addressee.key, |settings, profile| {
            settings.doubt_all();
            if state != State::Failed
                && let WriteTask::Command(_, id, values) = task
                && let Some(command) = profile.command(id)
            {
                settings.expect(command, values);
            }
        });
    }

    /// Gives the meter where it is now, if that is known.
    async fn enter_and_read_again(
        &self,
        link: &mut Link,
        mut addressee: Addressee,
        written: &Written,
        task: &WriteTask,
    ) -> Option<Addressee> {
        self.clear_replies(addressee.reply_source());
        addressee.key = self.enter_write(written, addressee.key).or(addressee.key);
        self.keep_profile(addressee, written, task);
        let Some(place) = written.place else {
            self.doubt_readout(addressee.key, task);
            return None;
        };

        addressee.route = place.route;
        self.follow_meter(place.route, Some(place.line));
        if self.console.row_of(addressee).is_some_and(|row| task.outdates(&row)) {
            match self.read(link, addressee).await {
                Ok(entered) => addressee.key = entered.key,
                Err(fault) if fault.ends_work() => self.doubt_readout(addressee.key, task),
                // The read has entered its fault already.
                Err(_) => {}
            }
        }
        self.show_replies(addressee.reply_source(), written.entries.clone());
        Some(addressee)
    }

    /// A device that has got another maker's code is not recognised any more, but is still what it was.
    fn keep_profile(&self, addressee: Addressee, written: &Written, task: &WriteTask) {
        let WriteTask::Command(Device { profile, .. }, ..) = task else { return };
        let was_detected = written.before.is_some_and(|meter| profile.detects_meter(meter));
        let is_lost = written.after.is_some_and(|meter| !profile.detects_meter(meter));
        if let Some(key) = addressee.key
            && was_detected
            && is_lost
        {
            self.enter(SiteEvent::Edited(Edit::Profile(key, Some(profile.id().into()))));
        }
    }

    /// The check before the write may have met another meter than the listed one. A read lists that one.
    async fn list_other_meter(&self, link: &mut Link, addressee: Addressee) {
        let meant = self.console.row_of(addressee).and_then(|row| row.identity);
        let found = identity_in(&link.take_transcript());
        if meant.zip(found).is_some_and(|(meant, found)| !meant.selects(found)) {
            self.read(link, addressee).await.ok();
        }
    }

    /// A readout that the write may have outdated must not look current.
    fn doubt_readout(&self, key: Option<RowKey>, task: &WriteTask) {
        let Some(key) = key else { return };
        if self.row(key).is_some_and(|row| task.outdates(&row)) {
            self.enter(SiteEvent::Failed(key, NOT_READ_SINCE.into()));
        }
    }
}

pub(super) fn outcome_of(written: &Written) -> Outcome {
    let with_state = || format!("{}. {}", written.state.label(), written.sentence);
    match written.state {
        State::Verified => Outcome::done(&written.sentence),
        State::Unverified => Outcome::warning(with_state()),
        State::Failed | State::Unknown => Outcome::error(with_state()),
        // Its sentence begins with the state already.
        State::NotSent => Outcome::error(&written.sentence),
    }
}
