//! Opens and closes the port, and opens it again when its adapter comes back.

use super::{
    demo::{self, DemoPort, DemoSpeed},
    handle::ConsoleHandle,
    preferences::{Preferences, SavedPreferencesStoreFields},
    saver::SiteSaver,
    traffic::Traffic,
};
use crate::{
    browser::{
        page,
        serial::{self, Adapter, SerialPort},
        timer,
    },
    widgets::Message,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    Fault, Settings,
    jobs::{Activity, Equipment, FailedJob, Job, PortKind},
    sim::{Radio, VirtualPort, demo_street},
};
use std::{sync::Arc, time::Duration};

/// The system needs a moment after plugging before the port can be opened.
const SETTLE_AFTER_PLUGGING: Duration = Duration::from_millis(500);

/// Whether a port is open, and which.
#[derive(Clone, Default, PartialEq)]
pub enum ConnectionState {
    #[default]
    Closed,
    /// Opening or closing.
    Changing,
    /// With the adapter's name.
    Open(String),
    Demo,
    /// Waiting for the adapter to return.
    Unplugged,
}

/// Which serial port to open.
#[derive(Clone, Copy, PartialEq)]
pub enum PortChoice {
    /// The one port that the browser has granted. If there is not just one, the user is asked.
    Granted,
    /// The one that the user picks in the browser's list.
    AskUser,
}

/// The port that was opened last.
#[derive(Clone)]
enum OpenedPort {
    Adapter(Adapter),
    Demo(VirtualPort),
}

/// The port that is open, or that was last to be opened.
#[derive(Clone, Default)]
enum WantedPort {
    #[default]
    NotChosen,
    /// With the adapter's name.
    Adapter(String),
    Demo,
}

/// The connection to an adapter or to the demo bus.
#[derive(Clone, Copy)]
pub struct Connection {
    preferences: Preferences,
    traffic: Traffic,
    handle: ConsoleHandle,
    saver: SiteSaver,
    pub state: RwSignal<ConnectionState>,
    /// What happened to the port last, for the connection bar.
    pub message: RwSignal<Option<Message>>,
    /// Set while that message tells of a failure.
    pub failure: RwSignal<Option<Arc<FailedJob>>>,
    /// A port that looks like the unplugged one. Only the user can say whether it is.
    pub similar_port: RwSignal<Option<SerialPort>, LocalStorage>,
    opened_port: StoredValue<Option<OpenedPort>, LocalStorage>,
    wanted_port: StoredValue<WantedPort>,
}

impl Connection {
    pub(super) fn new(
        preferences: Preferences,
        traffic: Traffic,
        handle: ConsoleHandle,
        saver: SiteSaver,
    ) -> Self {
        let connection = Self {
            preferences,
            traffic,
            handle,
            saver,
            state: RwSignal::default(),
            message: RwSignal::default(),
            failure: RwSignal::default(),
            similar_port: RwSignal::new_local(None),
            opened_port: StoredValue::new_local(None),
            wanted_port: StoredValue::default(),
        };
        serial::on_plugged(move |port| spawn_local(connection.handle_plugged_port(port)));

        // DTR and RTS follow their checkboxes while the port is open.
        let signals = Memo::new(move |_| preferences.saved.signals().get());
        Effect::new(move || {
            let signals = signals.get();
            if let Some(adapter) = connection.adapter() {
                spawn_local(async move { adapter.set_signals(signals).await });
            }
        });
        connection
    }

    /// Whether an adapter or the demo bus is connected.
    pub fn is_open(self) -> bool {
        matches!(*self.state.read(), ConnectionState::Open(_) | ConnectionState::Demo)
    }

    /// It does not subscribe to the state.
    fn is_unplugged(self) -> bool {
        *self.state.read_untracked() == ConnectionState::Unplugged
    }

    /// The adapter that was opened last, even if it is unplugged.
    fn adapter(self) -> Option<Adapter> {
        match self.opened_port.get_value()? {
            OpenedPort::Adapter(adapter) => Some(adapter),
            OpenedPort::Demo(_) => None,
        }
    }

    /// The port and its control lines, for a link to a failure.
    pub(super) fn port_equipment(self) -> Equipment {
        let signals = self.preferences.saved.signals().get_untracked();
        let (adapter, signals) = match self.wanted_port.get_value() {
            WantedPort::NotChosen => ("None was chosen".into(), None),
            WantedPort::Adapter(name) => (name, Some(signals)),
            WantedPort::Demo => ("The demo bus, with simulated meters".into(), None),
        };
        Equipment { adapter, signals, ..Equipment::default() }
    }

    /// Removes a message such as "The adapter is back", which is outdated once the port is used.
    pub(super) fn forget_message(self) {
        if untrack(|| self.is_open()) {
            self.message.set(None);
        }
    }

    fn enter(self, state: ConnectionState) {
        self.state.set(state);
        self.message.set(None);
        self.failure.set(None);
        self.similar_port.set(None);
    }

    fn fail(self, state: ConnectionState, why: Message) {
        self.enter(state);
        self.failure.set(Some(self.handle.console().failure_now(&why.text)));
        self.message.set(Some(why));
    }

    /// Waits until all that was saved is loaded, and gives the settings to open the port with.
    async fn loaded_settings(self) -> Settings {
        self.traffic.restore().await;
        timer::wait_for(move || self.preferences.is_loaded.get_untracked() && self.saver.is_loaded()).await;
        untrack(|| self.preferences.settings())
    }

    /// Connects to a new demo bus.
    pub fn connect_demo(self) {
        self.enter(ConnectionState::Changing);
        spawn_local(async move {
            let settings = self.loaded_settings().await;
            let port = DemoPort::new(settings.line);
            self.wanted_port.set_value(WantedPort::Demo);
            let bus = port.bus();
            self.opened_port.set_value(Some(OpenedPort::Demo(bus.clone())));
            self.enter(ConnectionState::Demo);

            let console = self.handle.console();
            console.attach(Box::new(port), settings, PortKind::Demo);
            console.list_demo_meters();
            console.restore_demo_bus(&mut bus.0.borrow_mut());
        });
    }

    /// Sets the demo's speed for `job`. To receive, the demo gets whichever stick the user has chosen.
    pub(super) fn prepare_demo(self, job: Option<&Job>) {
        demo::set_speed(match job {
            Some(Job::Poll(..) | Job::Receive(..)) => DemoSpeed::RealTime,
            _ => DemoSpeed::Accelerated,
        });

        let Some(OpenedPort::Demo(VirtualPort(bus))) = self.opened_port.get_value() else { return };
        let mut bus = bus.borrow_mut();
        let radio = match job {
            Some(&Job::Receive(stick, _)) => Some(Radio::new(stick, demo_street(), bus.now())),
            _ => None,
        };
        bus.plug_in(radio);
    }

    /// Connects to an adapter. If that fails, [`Self::message`] says why.
    pub fn connect(self, choice: PortChoice) {
        let state_after_failure =
            if self.is_unplugged() { ConnectionState::Unplugged } else { ConnectionState::Closed };
        self.enter(ConnectionState::Changing);
        spawn_local(async move {
            if let Err(message) = self.pick_and_open(choice).await {
                self.fail(state_after_failure, message);
            }
        });
    }

    async fn pick_and_open(self, choice: PortChoice) -> Result<(), Message> {
        self.wanted_port.set_value(WantedPort::NotChosen);
        let picked = serial::pick_port(choice == PortChoice::AskUser).await.map_err(Message::error)?;
        let Some(port) = picked else {
            return Err(Message::note(page::browser().no_port_chosen()));
        };
        self.open_picked(port).await
    }

    /// Lets the user pick another port in place of the open one, which stays open if they pick none.
    pub fn change_port(self) {
        spawn_local(async move {
            match serial::pick_port(true).await {
                Ok(Some(port)) => {
                    self.handle.console().stop();
                    self.enter(ConnectionState::Changing);
                    if let Err(message) = self.open_picked(port).await {
                        self.fail(ConnectionState::Closed, message);
                    }
                }
                Ok(None) => {}
                Err(why) => self.message.set(Some(Message::error(why))),
            }
        });
    }

    async fn open_picked(self, port: SerialPort) -> Result<(), Message> {
        let is_another_port = self.adapter().is_some_and(|previous| *previous.port() != port);
        if is_another_port {
            self.handle.console().change_port();
        }
        self.open(port).await
    }

    async fn open(self, port: SerialPort) -> Result<(), Message> {
        self.release().await;
        self.wanted_port.set_value(WantedPort::Adapter(serial::port_name(&port)));

        let settings = self.loaded_settings().await;
        let signals = self.preferences.saved.signals().get_untracked();
        let adapter = Adapter::open(port, settings.line, signals, move || self.lose_adapter())
            .await
            .map_err(Message::error)?;

        self.opened_port.set_value(Some(OpenedPort::Adapter(adapter.clone())));
        self.enter(ConnectionState::Open(serial::port_name(adapter.port())));
        self.handle.console().attach(Box::new(adapter), settings, PortKind::Adapter);
        Ok(())
    }

    /// Waits for the running job to end, and closes the port.
    async fn release(self) {
        let console = self.handle.console();
        timer::wait_for(move || console.activity() != Activity::Running).await;
        let adapter = self.adapter();
        let was_attached = console.detach();
        if was_attached && let Some(adapter) = adapter {
            adapter.close().await;
        }
    }

    /// Closes the port after a job has met `fault` in the port itself.
    pub(super) fn close_after_fault(self, fault: &Fault) {
        if *fault == Fault::Unplugged {
            self.lose_adapter();
        } else if !self.is_unplugged() {
            self.disconnect();
        }
    }

    /// Stops the job, and closes the port.
    pub fn disconnect(self) {
        self.handle.console().stop();
        self.enter(ConnectionState::Changing);
        spawn_local(async move {
            self.release().await;
            self.opened_port.set_value(None);
            self.state.set(ConnectionState::Closed);
        });
    }

    fn lose_adapter(self) {
        if untrack(|| self.is_open()) {
            self.fail(ConnectionState::Unplugged, Message::error(Fault::Unplugged.to_string()));
            spawn_local(self.release());
        }
    }

    /// Reconnects if `port` is the unplugged one. A page cannot read an adapter's serial number, so if it is only
    /// of the same make, the user is asked.
    async fn handle_plugged_port(self, port: SerialPort) {
        timer::sleep(SETTLE_AFTER_PLUGGING).await;
        if !self.is_unplugged() {
            return;
        }
        let Some(lost) = self.adapter() else { return };
        if *lost.port() == port {
            self.reconnect(port).await;
        } else if serial::port_name(lost.port()) == serial::port_name(&port) {
            self.similar_port.set(Some(port));
        }
    }

    /// Opens `port` in place of the unplugged one. A job that waited for it goes on.
    pub async fn reconnect(self, port: SerialPort) {
        self.enter(ConnectionState::Changing);
        match self.open(port).await {
            // The job that has resumed shows that the adapter is back.
            Ok(()) if self.handle.console().activity() == Activity::Running => {}
            Ok(()) => self.message.set(Some(Message::done("The adapter is back."))),
            Err(message) => self.fail(ConnectionState::Unplugged, message),
        }
    }
}
