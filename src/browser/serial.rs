//! Web Serial as a [`Port`].
//!
//! Web Serial has no read timeout, and a read that loses a race with a timer swallows the next chunk.
//! So one permanent reader feeds a queue, and timeouts apply to the queue.

use super::{
    reflect::{property, text_property},
    timer,
};
use js_sys::{Array, Uint8Array};
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use meterscope_bus::{Event, Line, Parity, Pending, Port, PortError, Signals};
use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::Rc,
    task::Waker,
    time::Duration,
};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
pub use web_sys::SerialPort;
use web_sys::{
    ParityType, ReadableStream, ReadableStreamDefaultReader, Serial, SerialOptions, SerialOutputSignals,
    WritableStream,
};

const BUFFER: u32 = 8192;
/// Chunks that nobody reads are dropped, oldest first, past this count.
const LONGEST_QUEUE: usize = 2048;
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);

fn serial() -> Option<Serial> {
    property(&window().navigator(), "serial").map(JsCast::unchecked_into)
}

pub fn is_supported() -> bool {
    serial().is_some()
}

/// Calls `plugged` with each granted port that is plugged in.
pub fn on_plugged(plugged: impl Fn(SerialPort) + 'static) {
    if let Some(serial) = serial() {
        let connect = ev::Custom::<ev::Event>::new("connect");
        _ = use_event_listener(web_sys::EventTarget::from(serial), connect, move |event| {
            plugged(event_target(&event))
        });
    }
}

async fn granted_ports() -> Vec<SerialPort> {
    let Some(serial) = serial() else { return Vec::new() };
    let granted = JsFuture::from(serial.get_ports()).await.map(|ports| Array::from(&ports).to_vec());
    granted.unwrap_or_default().into_iter().map(JsCast::unchecked_into).collect()
}

/// The one port already granted, unless `choose` is set; else the browser's chooser. None if that is dismissed.
pub async fn pick_port(choose: bool) -> Result<Option<SerialPort>, String> {
    let serial = serial().ok_or("This browser has no Web Serial.")?;
    if !choose && let [only] = granted_ports().await.as_slice() {
        return Ok(Some(only.clone()));
    }
    match JsFuture::from(serial.request_port()).await {
        Ok(port) => Ok(Some(port.unchecked_into())),
        Err(error) if text_property(&error, "name") == "NotFoundError" => Ok(None),
        Err(error) => {
            Err(format!("The browser did not offer its ports: {}", text_property(&error, "message")))
        }
    }
}

/// "USB 0403:6001", which is all that a page may know of an adapter.
pub fn port_name(port: &SerialPort) -> String {
    let info = port.get_info();
    let id = |name| property(&info, name)?.as_f64().map(|id| id as u16);
    id("usbVendorId")
        .zip(id("usbProductId"))
        .map_or("serial port".into(), |(vendor, product)| format!("USB {vendor:04X}:{product:04X}"))
}

struct Shared {
    port: SerialPort,
    signals: Cell<Signals>,
    queue: RefCell<VecDeque<Event>>,
    waker: RefCell<Option<Waker>>,
    reader: RefCell<Option<ReadableStreamDefaultReader>>,
    is_reading: Cell<bool>,
    is_closing: Cell<bool>,
    is_gone: Cell<bool>,
    on_unplugged: Box<dyn Fn()>,
}

#[derive(Clone)]
pub struct Adapter(Rc<Shared>);

impl Adapter {
    pub async fn open(
        port: SerialPort,
        line: Line,
        signals: Signals,
        on_unplugged: impl Fn() + 'static,
    ) -> Result<Self, String> {
        let adapter = Self(Rc::new(Shared {
            port,
            signals: Cell::new(signals),
            queue: RefCell::default(),
            waker: RefCell::default(),
            reader: RefCell::default(),
            is_reading: Cell::default(),
            is_closing: Cell::default(),
            is_gone: Cell::default(),
            on_unplugged: Box::new(on_unplugged),
        }));
        adapter.start(line).await.map(|()| adapter)
    }

    async fn start(&self, line: Line) -> Result<(), String> {
        let options = SerialOptions::new(line.baud);
        options.set_buffer_size(BUFFER);
        options.set_data_bits(line.data_bits);
        options.set_stop_bits(line.stop_bits);
        options.set_parity(match line.parity {
            Parity::Even => ParityType::Even,
            Parity::None => ParityType::None,
            Parity::Odd => ParityType::Odd,
        });
        JsFuture::from(self.0.port.open(&options)).await.map_err(|error| match text_property(&error, "name").as_str() {
            "NetworkError" | "InvalidStateError" => format!(
                "The port could not be opened at {line}. Another program or tab may hold it, or you may lack permission: \
                 on Linux, join the dialout group and log in again. The browser does not say which."
            ),
            _ => format!("The port could not be opened at {line}: {}", text_property(&error, "message")),
        })?;
        self.set_signals(self.0.signals.get()).await;
        self.0.is_closing.set(false);
        self.0.is_reading.set(true);
        spawn_local(self.clone().read_forever());
        Ok(())
    }

    pub fn port(&self) -> &SerialPort {
        &self.0.port
    }

    /// Adapters that draw their power from DTR and RTS need them after every opening.
    pub async fn set_signals(&self, signals: Signals) {
        self.0.signals.set(signals);
        let output = SerialOutputSignals::new();
        output.set_data_terminal_ready(signals.dtr);
        output.set_request_to_send(signals.rts);
        // A port without these lines refuses, and works all the same.
        JsFuture::from(self.0.port.set_signals_with_signals(&output)).await.ok();
    }

    fn wake(&self) {
        if let Some(waker) = self.0.waker.take() {
            waker.wake();
        }
    }

    fn push(&self, event: Event) {
        let mut queue = self.0.queue.borrow_mut();
        if queue.len() == LONGEST_QUEUE {
            queue.pop_front();
        }
        queue.push_back(event);
        self.wake();
    }

    /// A line error ends only the present stream; a lost device leaves none to take.
    async fn read_forever(self) {
        while let Some(stream) = property(&self.0.port, "readable").filter(|_| !self.0.is_closing.get()) {
            let Ok(reader) = ReadableStreamDefaultReader::new(stream.unchecked_ref::<ReadableStream>())
            else {
                break;
            };
            self.0.reader.replace(Some(reader.clone()));
            let error = loop {
                match JsFuture::from(reader.read()).await.map(|result| property(&result, "value")) {
                    Ok(Some(chunk)) => self.push(Event::Bytes(Uint8Array::new(&chunk).to_vec())),
                    Ok(None) => break None,
                    Err(error) => break Some(text_property(&error, "name")),
                }
            };
            self.0.reader.take();
            reader.release_lock();
            match error.as_deref() {
                Some("NetworkError") => break,
                Some(_) => self.push(Event::LineError),
                None => {}
            }
            // An endless run of errors must not starve the page.
            timer::breathe().await;
        }
        self.0.is_reading.set(false);
        self.0.is_gone.set(!self.0.is_closing.get());
        self.wake();
        if self.0.is_gone.get() {
            (self.0.on_unplugged)();
        }
    }

    async fn wait(&self, deadline: Duration, is_ready: impl Fn() -> bool) {
        timer::until(deadline, |waker| {
            self.0.waker.replace(Some(waker.clone()));
            is_ready()
        })
        .await;
    }

    /// Cancels the reader, drains the writer, and only then closes the port, which refuses while a stream is locked.
    pub async fn close(&self) {
        self.0.is_closing.set(true);
        if let Some(reader) = self.0.reader.take() {
            JsFuture::from(reader.cancel()).await.ok();
        }
        self.wait(timer::now() + CLOSE_TIMEOUT, || !self.0.is_reading.get()).await;
        if let Some(Ok(writer)) = property(&self.0.port, "writable")
            .map(|stream| stream.unchecked_into::<WritableStream>().get_writer())
        {
            JsFuture::from(writer.close()).await.ok();
            writer.release_lock();
        }
        JsFuture::from(self.0.port.close()).await.ok();
    }
}

impl Port for Adapter {
    fn now(&self) -> Duration {
        timer::now()
    }

    fn write<'a>(&'a mut self, bytes: &'a [u8]) -> Pending<'a, ()> {
        Box::pin(async move {
            let failure = |error: JsValue| match text_property(&error, "name").as_str() {
                "NetworkError" => PortError::Unplugged,
                _ => PortError::Failed(text_property(&error, "message")),
            };
            let stream = property(&self.0.port, "writable")
                .filter(|_| !self.0.is_gone.get())
                .ok_or(PortError::Unplugged)?;
            let writer = stream.unchecked_into::<WritableStream>().get_writer().map_err(failure)?;
            let written = JsFuture::from(writer.write_with_chunk(&Uint8Array::from(bytes))).await;
            writer.release_lock();
            written.map(drop).map_err(failure)
        })
    }

    fn read(&mut self, deadline: Duration) -> Pending<'_, Event> {
        Box::pin(async move {
            let has_news = || !self.0.queue.borrow().is_empty() || self.0.is_gone.get();
            let will_wait = timer::now() < deadline;
            self.wait(deadline, has_news).await;
            // After a stall, bytes that came in time may still be waiting behind the timer.
            if will_wait && !has_news() && timer::now() > deadline + Duration::from_millis(20) {
                self.wait(timer::now() + Duration::from_millis(10), has_news).await;
            }
            match self.0.queue.borrow_mut().pop_front() {
                None if self.0.is_gone.get() => Err(PortError::Unplugged),
                event => Ok(event.unwrap_or(Event::Timeout)),
            }
        })
    }

    fn configure(&mut self, line: Line) -> Pending<'_, ()> {
        Box::pin(async move {
            if self.0.is_gone.get() {
                return Err(PortError::Unplugged);
            }
            self.close().await;
            self.start(line).await.map_err(PortError::Failed)
        })
    }
}
