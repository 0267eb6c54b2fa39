//! What the console needs from the page around it.

use super::job::Job;
use crate::{Fault, Line, Settings, site::Moment, watch::Sample};
use meterscope_codec::{Options, Protocol, capture::Entry, command::Route};
use std::{pin::Pin, time::Duration};

/// A part of the console that is drawn on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Which sites there are, their names, and which is open.
    Sites,
    /// The open site's meters.
    List,
    /// What has been learned beside the list: replies to single commands, scanned registers, the chosen meter.
    Notes,
    Polled,
    /// The running job, its outcome, and the question before a write.
    Job,
    Progress,
}

pub trait Host {
    fn now(&self) -> Moment;
    /// The keys and the profiles.
    fn options(&self) -> Options;
    fn protocol(&self) -> Protocol;
    fn settings(&self) -> Settings;
    /// The address that is typed in.
    fn route(&self) -> Result<Route, String>;
    /// Radio meters that are not on the imported list are left out.
    fn hides_strangers(&self) -> bool;

    /// Types in `route`, and sets `line` for its protocol.
    fn point_at(&self, route: Route, line: Option<Line>);
    fn use_line(&self, line: Line);

    fn spawn(&self, work: Pin<Box<dyn Future<Output = ()>>>);
    /// `job` starts to use the port. None when it has ended, and for work that is no [`Job`].
    fn prepare_port(&self, job: Option<&Job>);
    /// A job has found the port unplugged or broken.
    fn port_failed(&self, fault: &Fault);
    /// A frame was on the wire `age` ago.
    fn log(&self, entry: Entry, age: Duration);

    fn redraw(&self, topic: Topic);
    /// The site has changes to be saved.
    fn save(&self, site: &str);
    fn keep_polled(&self, site: &str, samples: &[Sample]);
    /// The site is emptied, and may serve another building next: its polled values and its earlier list go.
    fn forget_site_data(&self, site: &str);
}
