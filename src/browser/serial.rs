//! Web Serial as a [`Port`].
//!
//! Web Serial has no read timeout, and a read that loses a race with a timer swallows the next chunk.
//! So one permanent reader feeds a queue, and timeouts apply to the queue.
//!
//! A driver that hangs leaves a promise unsettled for ever, so every other call to the port has a deadline.

use super::{
    reflect::{property, text_property},
    timer,
};
use js_sys::{Array, Promise, Uint8Array};
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use meterscope_bus::{Event, Line, Parity, Pending, Port, PortError, Signals};
use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    pin::Pin,
    rc::Rc,
    task::{Context, Poll, Waker},
    time::Duration,
};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
pub use web_sys::SerialPort;
use web_sys::{
    ParityType, ReadableStream, ReadableStreamDefaultReader, Serial, SerialOptions, SerialOutputSignals,
    WritableStream, WritableStreamDefaultWriter,
};

const BUFFER: u32 = 8192;
/// Chunks that nobody reads are dropped, oldest first, past this count.
const LONGEST_QUEUE: usize = 2048;
/// How long a call to an open port may take, after the time that its bytes need on the wire.
const CALL_TIMEOUT: Duration = Duration::from_secs(2);
/// A Bluetooth port first has to reach its device.
const OPEN_TIMEOUT: Duration = Duration::from_secs(10);
/// After the page has stalled, a result that came in time may still be waiting behind the timer.
const LAST_LOOK: Duration = Duration::from_millis(50);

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

/// The promise's result, or None if it has none by `deadline`.
async fn settled(promise: impl JsCast, deadline: Duration) -> Option<Result<JsValue, JsValue>> {
    let mut future = JsFuture::from(promise.unchecked_into::<Promise>());
    let mut result = None;
    let mut has_settled = |waker: &Waker| {
        if result.is_none()
            && let Poll::Ready(outcome) = Pin::new(&mut future).poll(&mut Context::from_waker(waker))
        {
            result = Some(outcome);
        }
        result.is_some()
    };
    timer::until(deadline, &mut has_settled).await;
    timer::until(timer::now() + LAST_LOOK, &mut has_settled).await;
    result
}

/// Waits for a call that may be refused without harm. Gives whether it ended at all.
async fn ends_in_time(promise: impl JsCast) -> bool {
    settled(promise, timer::now() + CALL_TIMEOUT).await.is_some()
}

/// The message for a call that never ended.
fn stuck(task: &str) -> String {
    format!("The adapter did not {task} in time. Unplug it, plug it in again and reconnect.")
}

enum OpenError {
    /// The port is taken, forbidden or gone, or cannot run at this line. The browser does not say which.
    Unavailable,
    /// With the browser's reason.
    Refused(String),
    /// With the whole message.
    Stuck(String),
}

impl OpenError {
    fn message(self, line: Line) -> String {
        match self {
            Self::Unavailable => format!(
                "The port could not be opened at {line}. Another program or tab may hold it, or you may lack permission: \
                 on Linux, join the dialout group and log in again. The browser does not say which."
            ),
            Self::Refused(reason) => format!("The port could not be opened at {line}: {reason}"),
            Self::Stuck(message) => message,
        }
    }
}

struct Shared {
    port: SerialPort,
    line: Cell<Line>,
    /// When the last byte written will have left.
    sent_by: Cell<Duration>,
    /// Why the port stayed closed after a change of line.
    failure: RefCell<Option<String>>,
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
            line: Cell::new(line),
            sent_by: Cell::default(),
            failure: RefCell::default(),
            signals: Cell::new(signals),
            queue: RefCell::default(),
            waker: RefCell::default(),
            reader: RefCell::default(),
            is_reading: Cell::default(),
            is_closing: Cell::default(),
            is_gone: Cell::default(),
            on_unplugged: Box::new(on_unplugged),
        }));
        adapter.start(line).await.map_err(|error| error.message(line))?;
        Ok(adapter)
    }

    async fn open_port(&self, line: Line) -> Result<(), OpenError> {
        let options = SerialOptions::new(line.baud);
        options.set_buffer_size(BUFFER);
        options.set_data_bits(line.data_bits);
        options.set_stop_bits(line.stop_bits);
        options.set_parity(match line.parity {
            Parity::Even => ParityType::Even,
            Parity::None => ParityType::None,
            Parity::Odd => ParityType::Odd,
        });
        let opening = self.0.port.open(&options);
        let Some(opened) = settled(opening.clone(), timer::now() + OPEN_TIMEOUT).await else {
            // Should it open after all, nobody would own it, and it could not be opened again.
            let port = self.0.port.clone();
            spawn_local(async move {
                if JsFuture::from(opening).await.is_ok() {
                    ends_in_time(port.close()).await;
                }
            });
            return Err(OpenError::Stuck(stuck("open")));
        };
        opened.map(drop).map_err(|error| match text_property(&error, "name").as_str() {
            "NetworkError" => OpenError::Unavailable,
            // Only this page's own earlier use gives this, when its closing never ended.
            "InvalidStateError" => OpenError::Stuck(stuck("close")),
            _ => OpenError::Refused(text_property(&error, "message")),
        })
    }

    async fn start(&self, line: Line) -> Result<(), OpenError> {
        self.open_port(line).await?;
        if !self.apply_signals().await {
            ends_in_time(self.0.port.close()).await;
            return Err(OpenError::Stuck(stuck("set DTR and RTS")));
        }
        self.0.line.set(line);
        self.0.failure.take();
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
        self.apply_signals().await;
    }

    /// Gives whether the port responded.
    async fn apply_signals(&self) -> bool {
        let signals = self.0.signals.get();
        let output = SerialOutputSignals::new();
        output.set_data_terminal_ready(signals.dtr);
        output.set_request_to_send(signals.rts);
        // A port without these lines refuses, and works all the same.
        ends_in_time(self.0.port.set_signals_with_signals(&output)).await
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
        self.wake();
        if !self.0.is_closing.get() {
            self.note_unplugged();
        }
    }

    fn note_unplugged(&self) {
        if !self.0.is_gone.replace(true) {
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

    /// Always returns, even if the port hangs.
    pub async fn close(&self) {
        self.stop().await.ok();
    }

    /// Cancels the reader, drains the writer, and only then closes the port, which refuses while a stream is locked.
    /// A step that hangs is reported, and the later ones are still tried.
    async fn stop(&self) -> Result<(), String> {
        self.0.is_closing.set(true);
        let reading = self.stop_reading().await;
        let writing = self.stop_writing().await;
        let has_closed = ends_in_time(self.0.port.close()).await;
        reading?;
        writing?;
        if has_closed { Ok(()) } else { Err(stuck("close")) }
    }

    async fn stop_reading(&self) -> Result<(), String> {
        let is_cancelled = match self.0.reader.take() {
            Some(reader) => ends_in_time(reader.cancel()).await,
            None => true,
        };
        self.wait(timer::now() + CALL_TIMEOUT, || !self.0.is_reading.get()).await;
        if is_cancelled { Ok(()) } else { Err(stuck("stop reading")) }
    }

    async fn stop_writing(&self) -> Result<(), String> {
        let Some(stream) = property(&self.0.port, "writable") else { return Ok(()) };
        let Ok(writer) = stream.unchecked_into::<WritableStream>().get_writer() else { return Ok(()) };
        self.finish_sending(&writer, writer.close()).await.map(drop)
    }

    /// Waits for a write or a drain, and releases the writer. An error means that the call never ended.
    async fn finish_sending(
        &self,
        writer: &WritableStreamDefaultWriter,
        call: impl JsCast,
    ) -> Result<Result<JsValue, JsValue>, String> {
        let deadline = self.0.sent_by.get().max(timer::now()) + CALL_TIMEOUT;
        let result = settled(call, deadline).await.ok_or_else(|| stuck("send"));
        if let Err(message) = &result {
            // A command that was given up must not reach the meter later. The abort may hang too.
            let aborting = writer.abort_with_reason(&js_sys::Error::new(message));
            spawn_local(async move { _ = ends_in_time(aborting).await });
        }
        writer.release_lock();
        result
    }

    async fn reopen(&self, line: Line) -> Result<(), PortError> {
        let old_line = self.0.line.get();
        self.stop().await.map_err(|message| self.stay_closed(message))?;
        let message = match self.start(line).await {
            Ok(()) => return Ok(()),
            Err(OpenError::Stuck(message)) => return Err(self.stay_closed(message)),
            Err(OpenError::Unavailable) => format!("The adapter cannot be set to {line}."),
            Err(refused) => refused.message(line),
        };
        // A lost adapter and a line that it cannot run give the same error. The old line tells them apart.
        match self.start(old_line).await {
            Ok(()) => Err(PortError::Failed(message)),
            Err(OpenError::Unavailable) => {
                self.note_unplugged();
                Err(PortError::Unplugged)
            }
            Err(error) => Err(self.stay_closed(error.message(old_line))),
        }
    }

    fn stay_closed(&self, message: String) -> PortError {
        self.0.failure.replace(Some(message.clone()));
        self.hang_error(message)
    }

    /// A call may hang because the adapter was pulled during it. Older browsers have no `connected`.
    fn hang_error(&self, message: String) -> PortError {
        if self.0.is_gone.get() || property(&self.0.port, "connected") == Some(JsValue::FALSE) {
            self.note_unplugged();
            return PortError::Unplugged;
        }
        PortError::Failed(message)
    }

    fn check_usable(&self) -> Result<(), PortError> {
        if self.0.is_gone.get() {
            return Err(PortError::Unplugged);
        }
        self.0.failure.borrow().clone().map_or(Ok(()), |message| Err(PortError::Failed(message)))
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
            self.check_usable()?;
            let stream = property(&self.0.port, "writable").ok_or(PortError::Unplugged)?;
            let writer = stream.unchecked_into::<WritableStream>().get_writer().map_err(failure)?;
            let starts_at = self.0.sent_by.get().max(timer::now());
            self.0.sent_by.set(starts_at + self.0.line.get().time_of(bytes.len()));
            let writing = writer.write_with_chunk(&Uint8Array::from(bytes));
            let written = self.finish_sending(&writer, writing).await;
            written.map_err(|message| self.hang_error(message))?.map(drop).map_err(failure)
        })
    }

    fn read(&mut self, deadline: Duration) -> Pending<'_, Event> {
        Box::pin(async move {
            let has_news = || !self.0.queue.borrow().is_empty() || self.check_usable().is_err();
            let will_wait = timer::now() < deadline;
            self.wait(deadline, has_news).await;
            // After a stall, bytes that came in time may still be waiting behind the timer.
            if will_wait && !has_news() && timer::now() > deadline + Duration::from_millis(20) {
                self.wait(timer::now() + Duration::from_millis(10), has_news).await;
            }
            match self.0.queue.borrow_mut().pop_front() {
                Some(event) => Ok(event),
                None => self.check_usable().map(|()| Event::Timeout),
            }
        })
    }

    fn configure(&mut self, line: Line) -> Pending<'_, ()> {
        Box::pin(async move {
            if self.0.is_gone.get() {
                return Err(PortError::Unplugged);
            }
            self.reopen(line).await
        })
    }
}
