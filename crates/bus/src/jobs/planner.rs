//! Turns what the user wants sent into a read to run, or a write to confirm.

use super::{
    clock::{self, ClockParam},
    console::Console,
    outcome::OutcomeArea,
    site_change::SiteChange,
    work_order::{ClockWrite, PendingWrite, Task, WorkOrder, WriteTask},
};
use crate::{
    device::{Device, Firmware},
    mbus::{Write, standard_forms},
    protocol_class::ProtocolClass,
    send::{self, Plan, Request},
    site::Row,
};
use meterscope_codec::{
    Direction, Protocol,
    command::{Draft, Route, Values},
    mbus::{ALL_SILENT, Address, Telegram},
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
    /// One change to all M-Bus meters of the site.
    ChangeSite(SiteChange),
    /// A built frame, for the address that it holds.
    Frame(Draft),
    /// Whole frames in hex, one a line, to go out in turn.
    Lines(String),
}

impl PendingWrite {
    pub(super) fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !warning.is_empty() {
            self.warnings.push(warning);
        }
    }

    /// After such a warning a click is not enough to confirm.
    pub(super) fn warn_gravely(&mut self, warning: impl Into<String>) {
        self.is_dangerous = true;
        self.warn(warning);
    }
}

/// What an [`Intent`] comes to.
pub(super) enum Planned {
    /// It only reads, so it may run at once.
    Run(Box<WorkOrder>),
    Ask(Box<PendingWrite>),
}

impl From<PendingWrite> for Planned {
    fn from(question: PendingWrite) -> Self {
        Self::Ask(Box::new(question))
    }
}

/// Plans one [`Intent`].
pub(super) struct Planner<'a> {
    pub console: &'a Console,
    /// Where the outcome is to be shown.
    pub area: OutcomeArea,
}

impl Planner<'_> {
    pub fn plan(&self, intent: Intent) -> Result<Planned, String> {
        match intent {
            Intent::Command(id, values) => self.command(self.chosen_device()?, id, values),
            Intent::SetUp(draft) => Ok(self.set_up(self.console.route_to_chosen()?, draft)?.into()),
            Intent::Firmware(id, image) => Ok(self.firmware(self.chosen_device()?, &id, image)?.into()),
            Intent::GiveAddresses => Ok(self.site_question(SiteChange::FreeAddresses)?.into()),
            Intent::ChangeSite(change) => Ok(self.site_question(change)?.into()),
            Intent::Frame(draft) => self.built_frame(draft),
            Intent::Lines(text) => self.sequence(&text),
        }
    }

    fn chosen_device(&self) -> Result<Device, String> {
        self.console.device(self.console.route_to_chosen()?)
    }

    fn built_frame(&self, draft: Draft) -> Result<Planned, String> {
        let host = self.console.host();
        let mut planned = match send::plan(&draft, host.protocol(), &host.options().library)? {
            Plan::Command(device) => self.command(device, draft.command.clone(), draft.values.clone())?,
            plan => self.plain_frame(plan)?,
        };
        match &mut planned {
            Planned::Run(order) => order.draft = Some(draft),
            Planned::Ask(question) => question.order.draft = Some(draft),
        }
        Ok(planned)
    }

    /// A frame that is sent as it is, and not as a profile's command.
    pub(super) fn plain_frame(&self, plan: Plan) -> Result<Planned, String> {
        match plan {
            Plan::Command(_) => Err("A profile's command is sent from its form.".into()),
            Plan::Write { write, warning } => self.plain_write(self.listed_for(&write), write, warning),
            Plan::Request(request) => self.request(request),
        }
    }

    /// The question names `meter` as the one that the frame goes to.
    pub(super) fn plain_write(
        &self,
        meter: Option<Row>,
        write: Write,
        warning: Option<String>,
    ) -> Result<Planned, String> {
        let mut question = self.mbus_write("Send this frame", meter, write, None)?;
        if let Some(warning) = warning {
            question.warn_gravely(warning);
        }
        Ok(question.into())
    }

    pub(super) fn listed_for(&self, write: &Write) -> Option<Row> {
        self.console.row_of(self.console.addressee_at(Route::Mbus(write.target)))
    }

    pub(super) fn order(&self, route: Option<Route>, task: Task) -> WorkOrder {
        let addressee = route.map(|route| self.console.addressee_at(route));
        WorkOrder {
            area: self.area.clone(),
            task,
            protocol: self.console.host().protocol(),
            addressee,
            draft: None,
        }
    }

    pub(super) fn question(
        &self,
        title: &str,
        frames: Vec<Vec<u8>>,
        route: Option<Route>,
        task: WriteTask,
    ) -> Result<PendingWrite, String> {
        let change = task.change();
        let order = self.order(route, Task::Write(Box::new(task)));
        if let Some(addressee) = order.addressee {
            self.console.check_addressee(addressee)?;
            self.console.check_id_is_unlisted(change, addressee)?;
        }
        Ok(PendingWrite {
            title: title.into(),
            frames,
            captions: Vec::new(),
            profile: None,
            warnings: Vec::new(),
            is_dangerous: false,
            preview: None,
            order,
        })
    }

    fn set_up(&self, route: Route, draft: Draft) -> Result<PendingWrite, String> {
        let Route::Mbus(address) = route else { return Err("This is for M-Bus meters.".into()) };
        let form = standard_forms()
            .into_iter()
            .find(|form| draft.is_for(form))
            .ok_or("There is no such setting.")?;

        let mut shown = draft.clone();
        shown.values = clock::with_present_time(self.console.host().now(), &form.params, &draft.values);
        let write = Write::standard_in(address, shown, &self.console.list())?;
        let Some(param) = ClockParam::among(&form.params, &draft.values) else {
            return self.mbus_write(&form.title, self.listed_for(&write), write, None);
        };

        let clock = ClockWrite { param, draft: draft.with("address", address.field()) };
        let mut question = self.mbus_write(&form.title, self.listed_for(&write), write, Some(clock))?;
        question.warn(RUNNING_CLOCK);
        Ok(question)
    }

    fn mbus_write(
        &self,
        title: &str,
        meter: Option<Row>,
        write: Write,
        clock: Option<ClockWrite>,
    ) -> Result<PendingWrite, String> {
        let route = Route::Mbus(write.target);
        let warnings = write.warnings_for(meter.as_ref());
        let is_broadcast = write.is_broadcast();
        let frames = write.preview();

        let mut question =
            self.question(title, frames, Some(route), WriteTask::Mbus(Box::new(write), clock))?;
        for warning in warnings {
            question.warn(warning);
        }
        if is_broadcast {
            question.warn_gravely(BROADCAST);
        }
        Ok(question)
    }

    fn command(&self, device: Device, id: String, values: Values) -> Result<Planned, String> {
        let command = command_of(&device, &id)?;
        let route = Some(device.route);
        if command.read {
            return Ok(Planned::Run(self.order(route, Task::ReadCommand(device, id, values)).into()));
        }
        // The bytes to be shown depend on what the register holds now.
        if command.modified_register().is_some() {
            return Ok(Planned::Run(self.order(route, Task::Prepare(device, id, values)).into()));
        }
        self.command_question(device, &id, values).map(Into::into)
    }

    pub fn command_question(&self, device: Device, id: &str, values: Values) -> Result<PendingWrite, String> {
        let command = command_of(&device, id)?;
        let sets_clock_to_now = ClockParam::among(&command.params, &values).is_some();
        let shown = clock::with_present_time(self.console.host().now(), &command.params, &values);
        let frames = device.preview(id, &shown).map_err(|fault| fault.to_string())?;

        let task = WriteTask::Command(device.clone(), id.into(), values);
        let mut question = self.device_question(&device, &command, frames, task)?;
        if sets_clock_to_now {
            question.warn(RUNNING_CLOCK);
        }
        Ok(question)
    }

    fn firmware(&self, device: Device, id: &str, image: Vec<u8>) -> Result<PendingWrite, String> {
        let firmware = Firmware::check(image)?;
        let frames = device.preview_update(&firmware).map_err(|fault| fault.to_string())?;
        let about = format!(
            "The image is intact: {}. The first and the last request are shown.",
            firmware.describe()
        );
        let task = WriteTask::Firmware(device.clone(), firmware);
        let mut question = self.device_question(&device, &command_of(&device, id)?, frames, task)?;
        question.warn_gravely(about);
        Ok(question)
    }

    fn device_question(
        &self,
        device: &Device,
        command: &Command,
        frames: Vec<Vec<u8>>,
        task: WriteTask,
    ) -> Result<PendingWrite, String> {
        let mut question = self.question(&command.title, frames, Some(device.route), task)?;
        question.profile = Some(device.profile.id().into());
        question.is_dangerous = command.destructive;
        let listed = question.order.addressee.and_then(|addressee| self.console.row_of(addressee));
        if let Some(row) = listed {
            let meter = [row.kind(), row.title(), row.label].join(" ");
            question.warn(format!("This goes to {}.", meter.trim()));
        }
        question.warn(&command.warning);
        if device.is_broadcast() {
            question.warn_gravely(BROADCAST);
        }
        Ok(question)
    }

    fn request(&self, request: Request) -> Result<Planned, String> {
        let route = Some(route_of(&request, self.console.host().protocol()));
        let Some(asked) = request.confirmation.clone() else {
            return Ok(Planned::Run(self.order(route, Task::Request(request)).into()));
        };
        let frames = vec![request.bytes.clone()];
        let mut question = self.question(&asked.title, frames, route, WriteTask::Request(request))?;
        if let Some(warning) = asked.warning {
            question.warn_gravely(warning);
        }
        if asked.is_broadcast {
            question.warn_gravely(BROADCAST);
        }
        Ok(question.into())
    }
}

fn command_of(device: &Device, id: &str) -> Result<Command, String> {
    device.profile.command(id).cloned().ok_or_else(|| format!("The profile has no command “{id}”."))
}

/// The address that the bytes of `request` hold.
fn route_of(request: &Request, protocol: Protocol) -> Route {
    match ProtocolClass::of(protocol) {
        ProtocolClass::Modbus(framing) => {
            let unit = Adu::decode(&request.bytes, framing, Some(Direction::Request)).unit();
            Route::Modbus(framing, unit)
        }
        ProtocolClass::Mbus | ProtocolClass::NotAsked => {
            let primary = Telegram::decode(&request.bytes).address().unwrap_or(ALL_SILENT);
            Route::Mbus(Address::Primary(primary))
        }
    }
}
