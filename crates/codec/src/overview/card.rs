//! The meter card's content.

use super::{
    alarms,
    checks::{self, Check, ReadTime},
    due::DueReading,
    figure::Figure,
    meter_values::MeterValues,
};
use crate::{
    Direction, Frame, Identity, ProblemCode, Quantity, Record,
    dlms::{Push, UnreadReason},
    keys::KeyOwner,
    mbus::transport::Content,
};

const MOST_LIVE: usize = 4;

/// Which meter, what reading, and what is wrong.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overview {
    /// The name of the profile.
    pub model: Option<String>,
    /// Such as "Heat meter".
    pub medium: Option<String>,
    /// The maker's name, or else its three letters.
    pub maker: Option<String>,
    /// The meter's ID, or the serial number of a Modbus meter.
    pub id: Option<String>,
    /// Names a meter that pushes on its customer port, and unlike `id` stays the same once its key is known: the
    /// system title of a ciphered push as 16 hex digits, or the meter number of a plain one. None for all other
    /// meters, and for plain pushes that carry no number.
    pub port_id: Option<String>,
    /// The main reading. A damaged frame gives none.
    pub headline: Option<Figure>,
    /// The meter's own main value is invalid or missing, and `headline` is only the next best one.
    pub is_stand_in: bool,
    /// What the counter of `headline` stood at on the last due date, if the meter sends that.
    pub due: Option<DueReading>,
    /// The temperature in a heat or cooling meter's flow pipe.
    pub flow_temperature: Option<Figure>,
    /// The temperature in its return pipe.
    pub return_temperature: Option<Figure>,
    /// Up to four present values, such as power, flow and temperatures.
    pub live: Vec<Figure>,
    /// The time of the readout, by the meter's own clock.
    pub time: Option<String>,
    /// What the meter itself reports as wrong, in words.
    pub alarms: Vec<String>,
    /// What we doubt, going by the values.
    pub checks: Vec<Check>,
    /// Why the data cannot be read, if it is encrypted.
    pub lock: Option<Lock>,
    /// The values and alarms rest on a key that may be wrong: see [`Frame::is_unproven`].
    pub is_unproven: bool,
    /// Whether every frame passed its checks. Values and alarms come from intact frames only.
    pub intact: bool,
}

/// Why encrypted data stays unread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lock {
    /// No key was given for this meter.
    KeyMissing,
    /// No given key fits.
    KeyWrong,
    /// No key would help: the frame's problems say why.
    Unreadable,
}

impl Frame {
    /// None for requests, acknowledgements, noise, and Modbus replies that no profile reads.
    pub fn overview(&self) -> Option<Overview> {
        Overview::of(std::slice::from_ref(self))
    }

    /// What stands before a key in a key list to bind it to this frame's meter: the ID, or for a customer port
    /// `title` and the system title. See [`crate::Key::parse_list`].
    pub fn key_owner(&self) -> Option<String> {
        let owner = match self.push() {
            Some(push) => push.key_owner()?,
            None => KeyOwner::Meter(self.identity()?.id),
        };
        Some(owner.to_string())
    }

    /// As [`Self::gist`], with what we doubt about the values in this frame alone.
    pub(crate) fn gist_and_checks(&self, read_time: Option<ReadTime>) -> (Gist, Vec<Check>) {
        if !is_meter_data(self) || !self.is_valid() {
            return Default::default();
        }
        let values = MeterValues::of(&[self]);
        let gist = Gist::of(&[self], &values, metering_device(self));
        (gist, checks::of(&[self], &values, standard_medium(&[self]), read_time))
    }

    /// As in [`Self::overview`], for a fraction of the work.
    pub(crate) fn gist(&self) -> Gist {
        if !is_meter_data(self) || !self.is_valid() {
            return Gist::default();
        }
        Gist::of(&[self], &MeterValues::of(&[self]), metering_device(self))
    }
}

/// The part of an [`Overview`] that a list or a program shows of every frame.
#[derive(Default)]
pub(crate) struct Gist {
    pub headline: Option<Figure>,
    pub alarms: Vec<String>,
}

impl Gist {
    fn of(intact: &[&Frame], readout: &MeterValues, meter: Option<Identity>) -> Self {
        let mut alarms = Vec::new();
        for alarm in intact.iter().flat_map(|frame| alarms::of(frame)).chain(readout.alarms()) {
            if !alarms.contains(&alarm) {
                alarms.push(alarm);
            }
        }
        Self { headline: readout.headline(meter.map(|meter| meter.medium)), alarms }
    }
}

impl Overview {
    /// Of one meter's frames: the telegrams of a readout, or several Modbus replies. Requests among them are skipped.
    pub fn of(frames: &[Frame]) -> Option<Self> {
        Self::read_at(frames, None)
    }

    /// As [`Self::of`]. With a `read_time` it also checks the meter's clock.
    pub fn read_at(frames: &[Frame], read_time: Option<ReadTime>) -> Option<Self> {
        let replies: Vec<&Frame> = frames.iter().filter(|frame| is_meter_data(frame)).collect();
        if replies.is_empty() {
            return None;
        }
        let intact = intact_replies(frames);
        let meter = intact.iter().chain(&replies).find_map(|frame| metering_device(frame));
        let readout = MeterValues::of(&intact);
        let Gist { headline, alarms } = Gist::of(&intact, &readout, meter);
        let live = readout.live().into_iter().filter(|figure| Some(figure) != headline.as_ref());
        let live = live.take(MOST_LIVE).collect();
        // A maker with a layout of its own also has its own codes for the medium.
        let has_own_layout = replies.iter().any(|frame| frame.has_own_layout());
        let medium = if has_own_layout { None } else { meter.and_then(|meter| meter.device_kind()) };
        let overview = Self {
            model: replies.iter().find_map(|frame| frame.profile()).map(Into::into),
            medium,
            maker: meter.and_then(|meter| meter.maker()),
            id: meter.map(|meter| meter.id_text()).or_else(|| readout.serial_number()),
            port_id: None,
            is_stand_in: headline.is_some() && readout.has_stand_in(meter.map(|meter| meter.medium)),
            due: headline.as_ref().and_then(|headline| DueReading::of(&readout, headline)),
            flow_temperature: readout.present(Quantity::FlowTemperature),
            return_temperature: readout.present(Quantity::ReturnTemperature),
            checks: checks::of(&intact, &readout, standard_medium(&intact), read_time),
            headline,
            live,
            time: Record::clock(intact.iter().flat_map(|frame| frame.records())).map(|clock| clock.brief()),
            alarms,
            lock: replies.iter().find_map(|frame| lock(frame)),
            is_unproven: intact.iter().any(|frame| frame.is_unproven()),
            intact: intact.len() == replies.len(),
        };
        let pushes: Vec<&Push> = replies.iter().rev().filter_map(|frame| frame.push()).collect();
        Some(if pushes.is_empty() { overview } else { overview.of_customer_port(&pushes) })
    }

    /// `pushes` are newest first.
    fn of_customer_port(self, pushes: &[&Push]) -> Self {
        let lock = pushes.first().and_then(|push| push.unread_reason()).map(|seal| match seal {
            UnreadReason::KeyMissing => Lock::KeyMissing,
            UnreadReason::KeyWrong => Lock::KeyWrong,
            UnreadReason::Unreadable => Lock::Unreadable,
        });
        // The time stands beside the main reading, which may be an hour older than the power.
        let has_main = |push: &&&Push| {
            let main = self.headline.as_ref().map(|figure| &figure.name);
            main.is_none() || push.readings().iter().any(|reading| Some(&reading.name) == main)
        };
        let time = pushes.iter().find(has_main).and_then(|push| push.time()).map(|time| time.brief());
        Self {
            medium: Some("Electricity meter".into()),
            maker: pushes.iter().find_map(|push| push.maker()),
            id: pushes.iter().find_map(|push| push.id()),
            port_id: pushes.iter().find_map(|push| push.port_id()),
            time,
            lock,
            ..self
        }
    }

    /// "Heat meter · Kamstrup · 71234567". A model stands in place of the medium, and of a maker that it names.
    pub fn title(&self) -> String {
        let kind = self.model.as_deref().or(self.medium.as_deref()).unwrap_or("Meter");
        let is_named = |maker: &&str| {
            let first_word = maker.split([' ', '-']).next().unwrap_or(maker);
            self.model.as_ref().is_some_and(|model| model.to_lowercase().contains(&first_word.to_lowercase()))
        };
        let maker = self.maker.as_deref().filter(|maker| !is_named(maker));
        [Some(kind), maker, self.id.as_deref()].into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }
}

pub(super) fn intact_replies(frames: &[Frame]) -> Vec<&Frame> {
    frames.iter().filter(|frame| is_meter_data(frame) && frame.is_valid()).collect()
}

/// Whether a meter names itself in it, reports its state, or gives values.
fn is_meter_data(frame: &Frame) -> bool {
    if let Some(push) = frame.push() {
        return push.is_from_meter();
    }
    let is_report = frame.application().is_some_and(|application| {
        application.header.is_some() || matches!(application.content, Content::Error(_) | Content::Alarm(_))
    });
    let is_read = frame.modbus().is_none_or(|adu| adu.function_code().returns_values());
    let has_values = !frame.records().is_empty() || is_read && !frame.readings().is_empty();
    frame.direction() != Some(Direction::Request) && (frame.identity().is_some() || is_report || has_values)
}

/// A radio converter names the meter behind it in a record, if not in a long header.
fn metering_device(frame: &Frame) -> Option<Identity> {
    let sender = frame.identity()?;
    if !sender.is_radio_converter() {
        return Some(sender);
    }
    let meter_behind = frame.records().iter().find_map(Record::identity);
    Some(meter_behind.unwrap_or(sender))
}

/// None for a maker with a layout of its own, which also has its own codes for the medium.
fn standard_medium(frames: &[&Frame]) -> Option<u8> {
    if frames.iter().any(|frame| frame.has_own_layout()) {
        return None;
    }
    frames.iter().find_map(|frame| metering_device(frame)).map(|meter| meter.medium)
}

fn lock(frame: &Frame) -> Option<Lock> {
    let application = frame.application()?;
    for problem in &application.problems {
        if problem.is_any(&[ProblemCode::NoKey, ProblemCode::TooManyKeys]) {
            return Some(Lock::KeyMissing);
        }
        if problem.is(ProblemCode::WrongKey) {
            return Some(Lock::KeyWrong);
        }
        if problem.is(ProblemCode::Scrambled) {
            return Some(Lock::Unreadable);
        }
    }
    (application.content == Content::Encrypted).then_some(Lock::Unreadable)
}
