//! What the console needs from the page around it.

use super::job::Job;
use crate::{Fault, HeadPreset, Line, Settings, Signals, Tuning, WakeUp, site::Moment, watch::Sample};
use meterscope_codec::{Notation, Options, Protocol, capture::Entry, command::Route};
use std::{pin::Pin, time::Duration};

/// A part of the console that is drawn on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Which sites there are, their names, and which is open.
    Sites,
    /// The open site's meters.
    List,
    /// What has been learned beside the list: replies to single commands, scanned registers, the chosen meter.
    Session,
    /// The open site's polled values.
    Polled,
    /// The running job, its outcome, and the question before a write.
    Job,
    /// How far the running job is, and how the radio stick is doing.
    Progress,
}

/// What the console runs on, for a link to a failure. A text is empty where it is not known.
#[derive(Clone, Debug, Default)]
pub struct Equipment {
    /// The browser and the operating system.
    pub system: String,
    /// The port that is open, or was to be opened, such as "USB 0403:6001".
    pub adapter: String,
    /// None where the port has no control lines.
    pub signals: Option<Signals>,
}

/// The page around a console. It gives the time and the settings, runs the jobs, draws and saves.
pub trait Host {
    /// The present time, and the number of this tab.
    fn now(&self) -> Moment;
    /// The keys and the profiles.
    fn options(&self) -> Options;
    /// The protocol that the console is set to.
    fn protocol(&self) -> Protocol;
    /// The line settings and the timing for that protocol.
    fn settings(&self) -> Settings;
    /// The pause, the optical head and the like, for that protocol.
    fn tuning(&self) -> Tuning {
        Tuning::default()
    }
    /// The address that is typed in, or why what is typed there is no address. With none typed in, it is
    /// [`Tuning::address_under_head`].
    fn route(&self) -> Result<Route, String>;
    /// Whether radio meters that are not on the imported list are left out.
    fn hides_strangers(&self) -> bool;
    /// The system and the adapter.
    fn equipment(&self) -> Equipment;
    /// The time for a frame that was on the wire `age` ago.
    fn timestamp(&self, age: Duration) -> String;
    /// How to write the values of an outcome that is only shown, and neither stored nor sent.
    #[doc(hidden)]
    fn notation(&self) -> Notation {
        Notation::PLAIN
    }

    /// Types in `route`, and sets `line` for its protocol.
    fn set_address(&self, route: Route, line: Option<Line>);
    /// Sets the console's line settings to those at which a job has ended.
    fn use_line(&self, line: Line);
    /// Keeps the wake-up with which a search has found the meter, and the preset that it is from.
    fn use_wake_up(&self, _wake_up: Option<WakeUp>, _head: Option<&'static HeadPreset>) {}

    /// Runs `work` to its end, beside the page.
    fn spawn(&self, work: Pin<Box<dyn Future<Output = ()>>>);
    /// `job` starts to use the port. None when it has ended, and for work that is no [`Job`].
    fn prepare_port(&self, job: Option<&Job>);
    /// A job has found the port unplugged or broken.
    fn port_failed(&self, fault: &Fault);
    /// A frame was on the wire.
    fn log(&self, entry: Entry);

    /// What `topic` names has changed.
    fn redraw(&self, topic: Topic);
    /// The site has changes to be saved.
    fn save(&self, site: &str);
    /// Stores newly polled `samples` of the site with this key.
    fn keep_polled(&self, site: &str, samples: &[Sample]);
    /// The site is emptied, and may serve another building next: its polled values and its earlier list go.
    fn forget_site_data(&self, site: &str);
}
