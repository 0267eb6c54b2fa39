//! Opens, lends, closes and regains the port.

use super::{
    demo::DemoPort,
    preferences::{Preferences, SavedStoreFields},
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
    Fault, Link, Port, Progress, Settings, Stop,
    radio::Stick,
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

/// What stays at hand while a job has the link.
#[derive(Clone)]
struct Wire {
    stop: Stop,
    adapter: Option<Adapter>,
    demo: Option<VirtualPort>,
}

#[derive(Clone, Copy)]
pub struct Connection {
    preferences: Preferences,
    traffic: Traffic,
    pub state: RwSignal<State>,
    pub message: RwSignal<Option<Message>>,
    /// A job has the link.
    pub is_lent: RwSignal<bool>,
    pub progress: RwSignal<Option<Progress>>,
    /// A port that looks like the unplugged one. Only the user can say whether it is.
    pub lookalike: RwSignal<Option<SerialPort>, LocalStorage>,
    /// The unplugged adapter is open again.
    pub regained: Trigger,
    wire: StoredValue<Option<Wire>, LocalStorage>,
    link: StoredValue<Option<Link>, LocalStorage>,
}

impl Connection {
    pub fn new(preferences: Preferences, traffic: Traffic) -> Self {
        let connection = Self {
            preferences,
            traffic,
            state: RwSignal::default(),
            message: RwSignal::default(),
            is_lent: RwSignal::default(),
            progress: RwSignal::default(),
            lookalike: RwSignal::new_local(None),
            regained: Trigger::new(),
            wire: StoredValue::new_local(None),
            link: StoredValue::new_local(None),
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
        self.wire.get_value()?.adapter
    }

    fn change(self, state: State, message: Option<Message>) {
        self.state.set(state);
        self.message.set(message);
        self.lookalike.set(None);
    }

    /// The settings to open with, once all that was saved is there.
    async fn settings(self) -> Settings {
        self.traffic.restore().await;
        timer::when(move || self.preferences.is_loaded.get_untracked()).await;
        untrack(|| self.preferences.settings())
    }

    fn attach(self, port: Box<dyn Port>, adapter: Option<Adapter>, settings: Settings) {
        let link = Link::new(port, settings).observed(
            move |entry, age| self.traffic.record(entry, age),
            move |progress| self.progress.set(Some(progress)),
        );
        self.change(
            adapter.as_ref().map_or(State::Demo, |adapter| State::Open(serial::port_name(adapter.port()))),
            None,
        );
        self.wire.set_value(Some(Wire { stop: link.stop_handle(), adapter, demo: None }));
        self.link.set_value(Some(link));
    }

    pub fn connect_demo(self) {
        self.change(State::Changing, None);
        spawn_local(async move {
            let settings = self.settings().await;
            let port = DemoPort::new(settings.line);
            let bus = port.bus();
            self.attach(Box::new(port), None, settings);
            self.wire.write_value().iter_mut().for_each(|wire| wire.demo = Some(bus.clone()));
        });
    }

    /// The demo has whichever stick the user names.
    pub fn plug_into_demo(self, stick: Option<Stick>) {
        if let Some(VirtualPort(bus)) = self.wire.get_value().and_then(|wire| wire.demo) {
            let mut bus = bus.borrow_mut();
            let radio = stick.map(|stick| Radio::new(stick, demo_street(), bus.now()));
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
                Ok(Some(port)) => self.open(port).await,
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
        self.attach(Box::new(adapter.clone()), Some(adapter), settings);
        Ok(())
    }

    pub fn lend(self) -> Option<Link> {
        self.link.write_value().take().inspect(|_| self.is_lent.set(true))
    }

    pub fn take_back(self, link: Link) {
        self.link.set_value(Some(link));
        self.progress.set(None);
        self.is_lent.set(false);
    }

    pub fn stop_job(self) {
        self.wire.get_value().inspect(|wire| wire.stop.set(true));
    }

    /// Waits for the running job to end, and closes the port.
    async fn release(self) {
        timer::when(move || !self.is_lent.get_untracked()).await;
        let was_open = self.link.write_value().take().is_some();
        if let Some(adapter) = self.adapter().filter(|_| was_open) {
            adapter.close().await;
        }
    }

    pub fn disconnect(self) {
        self.stop_job();
        self.change(State::Changing, None);
        spawn_local(async move {
            self.release().await;
            self.wire.set_value(None);
            self.state.set(State::Closed);
        });
    }

    pub fn lose_adapter(self) {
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
            Ok(()) => self.regained.notify(),
            Err(message) => self.change(State::Unplugged, Some(message)),
        }
    }
}
