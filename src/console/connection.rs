//! Opens, closes and regains the port.

use super::{Session, demo::DemoPort, saved::Preferences};
use crate::{
    browser::{spawn, timer},
    serial::{self, Adapter},
    widgets::{Notice, Tone},
};
use leptos::prelude::*;
use meterscope_bus::{Fault, Link, Port, Stop};
use std::time::Duration;
use wasm_bindgen::prelude::*;
use web_sys::SerialPort;

/// The system needs a moment after plugging before the port can be opened.
const SETTLE_AFTER_PLUGGING: Duration = Duration::from_millis(500);

#[derive(Clone, Default, PartialEq)]
pub enum Connection {
    #[default]
    Closed,
    /// Opening or closing.
    Changing,
    Open {
        name: String,
        is_demo: bool,
    },
    /// Waiting for the adapter to return.
    Unplugged,
}

/// What stays at hand while a job has the link.
#[derive(Clone)]
pub struct Wire {
    stop: Stop,
    adapter: Option<Adapter>,
    name: String,
}

impl Session {
    fn attach(
        self,
        port: Box<dyn Port>,
        adapter: Option<Adapter>,
        name: String,
        settings: meterscope_bus::Settings,
    ) {
        let link = Link::new(port, settings)
            .observed(move |entry, age| self.record(entry, age), move |progress| self.report(progress));
        self.connection.set(Connection::Open { name: name.clone(), is_demo: adapter.is_none() });
        self.wire.set_value(Some(Wire { stop: link.stop_handle(), adapter, name }));
        self.link.set_value(Some(link));
        self.notice.set(None);
    }

    /// The log must be loaded before it grows.
    async fn restored(self) {
        while !self.is_restored.get_untracked() {
            timer::sleep(Duration::from_millis(20)).await;
        }
    }

    pub(super) fn connect_demo(self) {
        self.connection.set(Connection::Changing);
        spawn(async move {
            self.restored().await;
            let settings = self.preferences.with_untracked(Preferences::settings);
            self.attach(Box::new(DemoPort::new(settings.line)), None, "Demo bus".into(), settings);
        });
    }

    pub(super) fn connect(self, choose: bool) {
        self.connection.set(Connection::Changing);
        spawn(async move {
            let opened = match serial::pick_port(choose).await {
                Ok(Some(port)) => self.open_port(port).await,
                Ok(None) => Err(Notice::new(
                    Tone::Note,
                    "No port was chosen. If the list was empty, plug the adapter in or install its driver.",
                )),
                Err(why) => Err(Notice::error(why)),
            };
            if let Err(notice) = opened {
                self.connection.set(Connection::Closed);
                self.notice.set(Some(notice));
            }
        });
    }

    async fn open_port(self, port: SerialPort) -> Result<(), Notice> {
        self.restored().await;
        let (name, settings) =
            (serial::port_name(&port), self.preferences.with_untracked(Preferences::settings));
        let adapter =
            Adapter::open(port, settings.line, move || self.lose_adapter()).await.map_err(Notice::error)?;
        self.attach(Box::new(adapter.clone()), Some(adapter), name, settings);
        Ok(())
    }

    pub(super) fn stop(self) {
        self.interrupted.set_value(None);
        self.wire.with_value(|wire| wire.iter().for_each(|wire| wire.stop.set(true)));
    }

    /// Waits for the running job to end, and closes the port.
    async fn release(self) {
        while self.is_busy.get_untracked() {
            timer::sleep(Duration::from_millis(20)).await;
        }
        self.link.set_value(None);
        if let Some(adapter) = self.wire.get_value().and_then(|wire| wire.adapter) {
            adapter.close().await;
        }
    }

    pub(super) fn disconnect(self) {
        self.stop();
        self.confirmation.set(None);
        self.connection.set(Connection::Changing);
        spawn(async move {
            self.release().await;
            self.wire.set_value(None);
            self.connection.set(Connection::Closed);
        });
    }

    pub(super) fn lose_adapter(self) {
        if matches!(self.connection.get_untracked(), Connection::Open { .. }) {
            self.connection.set(Connection::Unplugged);
            self.confirmation.set(None);
            self.refuse(Fault::Unplugged.to_string());
            spawn(self.release());
        }
    }

    pub(super) fn watch_for_adapters(self) {
        let plugged = Closure::<dyn Fn(web_sys::Event)>::new(move |event: web_sys::Event| {
            let port: SerialPort = event_target(&event);
            let is_ours = self
                .wire
                .with_value(|wire| wire.as_ref().is_some_and(|wire| wire.name == serial::port_name(&port)));
            spawn(async move {
                timer::sleep(SETTLE_AFTER_PLUGGING).await;
                if is_ours && self.connection.get_untracked() == Connection::Unplugged {
                    self.regain(port).await;
                }
            });
        });
        serial::serial().map(|serial| {
            serial.add_event_listener_with_callback("connect", plugged.into_js_value().unchecked_ref())
        });
    }

    async fn regain(self, port: SerialPort) {
        self.connection.set(Connection::Changing);
        if let Err(notice) = self.open_port(port).await {
            self.connection.set(Connection::Unplugged);
            return self.notice.set(Some(notice));
        }
        match self.interrupted.try_update_value(Option::take).flatten() {
            Some(job) => self.run(job),
            None => self.notice.set(Some(Notice::new(Tone::Done, "The adapter is back."))),
        }
    }
}
