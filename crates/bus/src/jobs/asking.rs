//! A proven read goes out at once. Anything else is shown first, and is sent only when the user confirms it.

use super::{
    clock::{self, Now},
    console::Console,
    host::Topic,
    order::{Aim, Order, Question, Task, Writing},
    outcome::{Outcome, Spot},
};
use crate::{
    device::{Device, Firmware},
    mbus::{AddressPlan, Write, standard_forms},
    send::{self, Plan, Request},
};
use meterscope_codec::{
    Direction, Protocol,
    command::{Draft, Route, Values},
    mbus::{Address, Telegram},
    modbus::Adu,
    profile::Command,
};

const BROADCAST: &str =
    "This is a broadcast: every device on the bus takes it, and it cannot be called back.";
const RUNNING_CLOCK: &str = "The time in these bytes is brought up to date as they are sent.";

/// What the user wants sent. It may turn out to be a write.
#[derive(Clone, Debug)]
pub enum Intent {
    /// A command of the chosen meter's profile, by its ID.
    Command(String, Values),
    /// One of the standard's ways to set up the chosen M-Bus meter.
    SetUp(Draft),
    /// The ID of the profile's update command, and the image.
    Firmware(String, Vec<u8>),
    /// A primary address of its own for each M-Bus meter.
    GiveAddresses,
    /// A built frame, for the address that it holds.
    Frame(Draft),
}

impl Question {
    fn noting(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings.into_iter().filter(|warning| !warning.is_empty()));
        self
    }

    fn grave(mut self, warning: Option<String>) -> Self {
        self.is_grave |= warning.is_some();
        self.noting(warning)
    }

    fn broadcast(self, is_broadcast: bool) -> Self {
        self.grave(is_broadcast.then(|| BROADCAST.into()))
    }
}

enum Step {
    Run(Box<Order>),
    Ask(Box<Question>),
}

impl From<Question> for Step {
    fn from(question: Question) -> Self {
        Self::Ask(Box::new(question))
    }
}

/// Makes the orders for one wish of the user's.
pub(super) struct Planner<'a> {
    pub console: &'a Console,
    pub spot: Spot,
}

impl Console {
    /// Runs or asks about `intent`, or says at `spot` why it cannot be sent.
    pub fn propose(&self, spot: impl Into<Spot>, intent: Intent) {
        let spot = spot.into();
        match (Planner { console: self, spot: spot.clone() }).plan(intent) {
            Ok(Step::Run(order)) => self.run(*order),
            Ok(Step::Ask(question)) => self.ask(*question),
            Err(why) => self.tell(spot, Outcome::error(why)),
        }
    }

    pub(super) fn ask(&self, question: Question) {
        if let Err(why) = self.check(&question.order) {
            return self.tell(question.order.spot, Outcome::error(why));
        }
        self.0.bus.borrow_mut().question = Some(question);
        self.host().redraw(Topic::Job);
    }

    pub fn question(&self) -> Option<Question> {
        self.0.bus.borrow().question.clone()
    }

    pub fn drop_question(&self) {
        self.0.bus.borrow_mut().question = None;
        self.host().redraw(Topic::Job);
    }

    /// Sends the write that was asked about.
    pub fn confirm(&self) {
        let question = self.0.bus.borrow_mut().question.take();
        self.host().redraw(Topic::Job);
        question.into_iter().for_each(|question| self.run(question.order));
    }
}

impl Planner<'_> {
    fn plan(&self, intent: Intent) -> Result<Step, String> {
        let host = self.console.host();
        match intent {
            Intent::Command(id, values) => self.command(self.console.device(host.route()?)?, id, values),
            Intent::SetUp(draft) => self.set_up(host.route()?, draft).map(Into::into),
            Intent::Firmware(id, image) => {
                self.firmware(self.console.device(host.route()?)?, &id, image).map(Into::into)
            }
            Intent::GiveAddresses => {
                let plan = AddressPlan::of_list(&self.console.list())?;
                Ok(self.question(&plan.title(), plan.preview(), None, Writing::Addresses(plan))?.into())
            }
            Intent::Frame(draft) => match send::plan(&draft, host.protocol(), &host.options().library)? {
                Plan::Command(device) => self.command(device, draft.command, draft.values),
                Plan::Write { write, warning } => {
                    Ok(self.mbus_write("Send this frame", write, None)?.grave(warning).into())
                }
                Plan::Request(request) => self.request(request),
            },
        }
    }

    fn order(&self, route: Option<Route>, task: Task) -> Order {
        let aim = route.map(|route| self.console.aim_at(route));
        Order { spot: self.spot.clone(), task, protocol: self.console.host().protocol(), aim }
    }

    fn question(
        &self,
        title: &str,
        frames: Vec<Vec<u8>>,
        route: Option<Route>,
        writing: Writing,
    ) -> Result<Question, String> {
        let order = self.order(route, Task::Write(Box::new(writing)));
        order.aim.map_or(Ok(()), |aim| self.check_addressee(aim))?;
        Ok(Question {
            title: title.into(),
            frames,
            profile: None,
            warnings: Vec::new(),
            is_grave: false,
            order,
        })
    }

    /// A write that is meant for a meter that has gone would reach whichever has its address now.
    fn check_addressee(&self, aim: Aim) -> Result<(), String> {
        let list = self.console.list();
        let Some(meant) = aim.key.and_then(|key| list.row(key)) else { return Ok(()) };
        let is_by_id = matches!(aim.route, Route::Mbus(Address::Secondary(_)));
        match list.row_at(aim.route).filter(|row| row.key != meant.key) {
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

    fn set_up(&self, route: Route, draft: Draft) -> Result<Question, String> {
        let Route::Mbus(address) = route else { return Err("This is for M-Bus meters.".into()) };
        let form = standard_forms()
            .into_iter()
            .find(|form| draft.is_for(form))
            .ok_or("There is no such setting.")?;
        let now = Now::among(&form.params, &draft.values);
        let mut shown = draft.clone();
        shown.values = clock::as_of(self.console.host().now(), &form.params, &draft.values);
        let write = Write::standard_in(address, shown, &self.console.list())?;
        let note = now.as_ref().map(|_| RUNNING_CLOCK.into());
        let clock = now.map(|now| (now, draft.with("address", address.field())));
        Ok(self.mbus_write(&form.title, write, clock)?.noting(note))
    }

    fn mbus_write(&self, title: &str, write: Write, clock: Option<(Now, Draft)>) -> Result<Question, String> {
        let route = Route::Mbus(write.target);
        let addressee = self.console.row_of(self.console.aim_at(route));
        let warnings = write.warnings_for(addressee.as_ref());
        let is_broadcast = write.is_broadcast();
        let frames = write.preview();
        let question = self.question(title, frames, Some(route), Writing::Mbus(Box::new(write), clock))?;
        Ok(question.noting(warnings).broadcast(is_broadcast))
    }

    fn command(&self, device: Device, id: String, values: Values) -> Result<Step, String> {
        let command = command_of(&device, &id)?;
        let route = Some(device.route);
        if command.read {
            return Ok(Step::Run(self.order(route, Task::ReadCommand(device, id, values)).into()));
        }
        // The bytes to be shown depend on what the register holds now.
        if command.modified_register().is_some() {
            return Ok(Step::Run(self.order(route, Task::Prepare(device, id, values)).into()));
        }
        self.command_question(device, &id, values).map(Into::into)
    }

    pub fn command_question(&self, device: Device, id: &str, values: Values) -> Result<Question, String> {
        let command = command_of(&device, id)?;
        let note = Now::among(&command.params, &values).map(|_| RUNNING_CLOCK.into());
        let shown = clock::as_of(self.console.host().now(), &command.params, &values);
        let frames = device.preview(id, &shown).map_err(|fault| fault.to_string())?;
        let writing = Writing::Command(device.clone(), id.into(), values);
        Ok(self.for_device(&device, &command, frames, writing)?.noting(note))
    }

    fn firmware(&self, device: Device, id: &str, image: Vec<u8>) -> Result<Question, String> {
        let firmware = Firmware::check(image)?;
        let frames = device.preview_update(&firmware).map_err(|fault| fault.to_string())?;
        let about = format!(
            "The image is intact: {}. The first and the last request are shown.",
            firmware.describe()
        );
        let writing = Writing::Firmware(device.clone(), firmware);
        Ok(self.for_device(&device, &command_of(&device, id)?, frames, writing)?.grave(Some(about)))
    }

    fn for_device(
        &self,
        device: &Device,
        command: &Command,
        frames: Vec<Vec<u8>>,
        writing: Writing,
    ) -> Result<Question, String> {
        let mut question = self.question(&command.title, frames, Some(device.route), writing)?;
        question.profile = Some(device.profile.id().into());
        question.is_grave = command.destructive;
        let listed = question.order.aim.and_then(|aim| self.console.row_of(aim));
        let addressee = listed
            .map(|row| format!("This goes to {}.", [row.kind(), row.title(), row.label].join(" ").trim()));
        Ok(question.noting(addressee).noting([command.warning.clone()]).broadcast(device.is_broadcast()))
    }

    fn request(&self, request: Request) -> Result<Step, String> {
        let route = Some(route_of(&request, self.console.host().protocol()));
        let Some(asked) = request.confirmation.clone() else {
            return Ok(Step::Run(self.order(route, Task::Request(request)).into()));
        };
        let question =
            self.question(&asked.title, vec![request.bytes.clone()], route, Writing::Request(request))?;
        Ok(question.grave(asked.warning).broadcast(asked.is_broadcast).into())
    }
}

fn command_of(device: &Device, id: &str) -> Result<Command, String> {
    device.profile.command(id).cloned().ok_or_else(|| format!("The profile has no command “{id}”."))
}

fn route_of(request: &Request, protocol: Protocol) -> Route {
    match protocol.framing() {
        Some(framing) => {
            Route::Modbus(framing, Adu::decode(&request.bytes, framing, Some(Direction::Request)).unit())
        }
        None => Route::Mbus(Address::Primary(Telegram::decode(&request.bytes).address().unwrap_or(u8::MAX))),
    }
}
