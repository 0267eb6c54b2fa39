//! Opens, closes and regains the port.

use super::{
    demo::{self, DemoPort},
    model::Model,
    preferences::{Preferences, SavedStoreFields},
    saver::Saver,
    traffic::Traffic,
};
use crate::{
    browser::{
        serial::{self, Adapter, SerialPort},
        timer,
    },
    widgets::Message,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    Fault, Settings,
    jobs::{Activity, Job, PortKind},
    sim::{Radio, VirtualPort, demo_street},
};
use std::time::Duration;

/// The system needs a moment after plugging before the port can be opened.
const SETTLE_AFTER_PLUGGING: Duration = Duration::from_millis(500);

#[derive(Clone, Default, PartialEq)]
pub enum State {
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

/// The port that was opened last.
#[derive(Clone)]
enum Wire {
    Adapter(Adapter),
    Demo(VirtualPort),
}

#[derive(Clone, Copy)]
pub struct Connection {
    preferences: Preferences,
    traffic: Traffic,
    model: Model,
    saver: Saver,
    pub state: RwSignal<State>,
    pub message: RwSignal<Option<Message>>,
    /// A port that looks like the unplugged one. Only the user can say whether it is.
    pub lookalike: RwSignal<Option<SerialPort>, LocalStorage>,
    wire: StoredValue<Option<Wire>, LocalStorage>,
}

impl Connection {
    pub(super) fn new(preferences: Preferences, traffic: Traffic, model: Model, saver: Saver) -> Self {
        let connection = Self {
            preferences,
            traffic,
            model,
            saver,
            state: RwSignal::default(),
            message: RwSignal::default(),
            lookalike: RwSignal::new_local(None),
            wire: StoredValue::new_local(None),
        };
        serial::on_plugged(move |port| spawn_local(connection.consider(port)));
        let signals = Memo::new(move |_| preferences.saved.signals().get());
        Effect::new(move || {
            if let (signals, Some(adapter)) = (signals.get(), connection.adapter()) {
                spawn_local(async move { adapter.set_signals(signals).await });
            }
        });
        connection
    }

    pub fn is_open(self) -> bool {
        matches!(*self.state.read(), State::Open(_) | State::Demo)
    }

    fn adapter(self) -> Option<Adapter> {
        match self.wire.get_value()? {
            Wire::Adapter(adapter) => Some(adapter),
            Wire::Demo(_) => None,
        }
    }

    /// What was said of an open port is outdated once it is used.
    pub(super) fn forget_message(self) {
        if untrack(|| self.is_open()) {
            self.message.set(None);
        }
    }

    fn change(self, state: State, message: Option<Message>) {
        self.state.set(state);
        self.message.set(message);
        self.lookalike.set(None);
    }

    /// The settings to open with, once all that was saved is there.
    async fn settings(self) -> Settings {
        self.traffic.restore().await;
        timer::when(move || self.preferences.is_loaded.get_untracked() && self.saver.is_loaded()).await;
        untrack(|| self.preferences.settings())
    }

    pub fn connect_demo(self) {
        self.change(State::Changing, None);
        spawn_local(async move {
            let settings = self.settings().await;
            let port = DemoPort::new(settings.line);
            self.wire.set_value(Some(Wire::Demo(port.bus())));
            self.change(State::Demo, None);
            self.model.console().attach(Box::new(port), settings, PortKind::Demo);
        });
    }

    /// The demo keeps real time for `job` if that needs it, and has whichever stick the user names.
    pub(super) fn prepare_demo(self, job: Option<&Job>) {
        demo::run_in_real_time(matches!(job, Some(Job::Poll(..) | Job::Receive(..))));
        if let Some(Wire::Demo(VirtualPort(bus))) = self.wire.get_value() {
            let mut bus = bus.borrow_mut();
            let radio = match job {
                Some(&Job::Receive(stick, _)) => Some(Radio::new(stick, demo_street(), bus.now())),
                _ => None,
            };
            bus.plug_in(radio);
        }
    }

    /// Opens the one port that is granted; or, with `choose`, the one that the user picks.
    pub fn connect(self, choose: bool) {
        let fallback =
            Some(self.state.get_untracked()).filter(|state| *state == State::Unplugged).unwrap_or_default();
        self.change(State::Changing, None);
        spawn_local(async move {
            let opened = match serial::pick_port(choose).await {
                Ok(Some(port)) => {
                    if self.adapter().is_some_and(|lost| *lost.port() != port) {
                        self.model.console().change_port();
                    }
                    self.open(port).await
                }
                Ok(None) => Err(Message::note(
                    "No port was chosen. If the list was empty, plug the adapter in or install its driver.",
                )),
                Err(why) => Err(Message::error(why)),
            };
            opened.unwrap_or_else(|message| self.change(fallback, Some(message)));
        });
    }

    async fn open(self, port: SerialPort) -> Result<(), Message> {
        self.release().await;
        let (settings, signals) = (self.settings().await, self.preferences.saved.signals().get_untracked());
        let adapter = Adapter::open(port, settings.line, signals, move || self.lose_adapter())
            .await
            .map_err(Message::error)?;
        self.wire.set_value(Some(Wire::Adapter(adapter.clone())));
        self.change(State::Open(serial::port_name(adapter.port())), None);
        self.model.console().attach(Box::new(adapter), settings, PortKind::Adapter);
        Ok(())
    }

    /// Waits for the running job to end, and closes the port.
    async fn release(self) {
        let console = self.model.console();
        timer::when(move || console.activity() != Activity::Running).await;
        let adapter = self.adapter();
        if console.detach()
            && let Some(adapter) = adapter
        {
            adapter.close().await;
        }
    }

    /// A job has met `fault` in the port itself.
    pub(super) fn give_up(self, fault: &Fault) {
        if *fault == Fault::Unplugged {
            self.lose_adapter();
        } else if *self.state.read_untracked() != State::Unplugged {
            self.disconnect();
        }
    }

    pub fn disconnect(self) {
        self.model.console().stop();
        self.change(State::Changing, None);
        spawn_local(async move {
            self.release().await;
            self.wire.set_value(None);
            self.state.set(State::Closed);
        });
    }

    fn lose_adapter(self) {
        if untrack(|| self.is_open()) {
            self.change(State::Unplugged, Some(Message::error(Fault::Unplugged.to_string())));
            spawn_local(self.release());
        }
    }

    /// A page cannot read an adapter's serial number, so two of one make look alike.
    async fn consider(self, port: SerialPort) {
        timer::sleep(SETTLE_AFTER_PLUGGING).await;
        let Some(lost) = self.adapter().filter(|_| *self.state.read_untracked() == State::Unplugged) else {
            return;
        };
        if *lost.port() == port {
            self.regain(port).await;
        } else if serial::port_name(lost.port()) == serial::port_name(&port) {
            self.lookalike.set(Some(port));
        }
    }

    pub async fn regain(self, port: SerialPort) {
        self.change(State::Changing, None);
        match self.open(port).await {
            Ok(()) if self.model.console().activity() == Activity::Running => {}
            Ok(()) => self.message.set(Some(Message::done("The adapter is back."))),
            Err(message) => self.change(State::Unplugged, Some(message)),
        }
    }
}
