//! The page's end of the worker. `site/spreadsheets.js` is the other.

use futures::channel::oneshot;
use js_sys::{Array, Uint8Array};
use leptos::prelude::document;
use meterscope_spreadsheets::{Answer, Message, Request};
use std::{cell::RefCell, collections::VecDeque, rc::Rc};
use wasm_bindgen::prelude::*;
use web_sys::{Event, MessageEvent};

/// What the worker sends in place of an answer if it cannot load its module.
const NOT_LOADED: &str = "not loaded";

/// Why a worker gives no more answers.
#[derive(Clone, Copy)]
enum Failure {
    NotLoaded,
    Crashed,
}

impl Failure {
    fn message(self) -> String {
        match self {
            Self::NotLoaded => {
                "The part of Meterscope that reads and writes lists could not be loaded. Nothing has changed. \
                 Check the connection and try again, or reload the page."
            }
            Self::Crashed => {
                "Meterscope hit a fault of its own with this file, or ran out of memory. Nothing has changed."
            }
        }
        .into()
    }
}

/// The message for an answer of another kind than the request gives.
pub fn unexpected_answer() -> String {
    Failure::Crashed.message()
}

/// The requests that await their answers. The worker answers in order.
#[derive(Default)]
struct Waiting {
    requests: VecDeque<oneshot::Sender<Array>>,
    failure: Option<Failure>,
}

impl Waiting {
    fn receive(&mut self, data: JsValue) {
        match data.dyn_into::<Array>() {
            Ok(parts) => {
                if let Some(request) = self.requests.pop_front() {
                    // Nobody listens to the answer of a request that was overtaken.
                    request.send(parts).ok();
                }
            }
            Err(text) if text == NOT_LOADED => self.fail(Failure::NotLoaded),
            Err(_) => self.fail(Failure::Crashed),
        }
    }

    fn fail(&mut self, failure: Failure) {
        self.failure.get_or_insert(failure);
        self.requests.clear();
    }
}

/// A worker for one import or export. Dropping it ends its work, and frees its memory with any keys in it.
pub struct Worker {
    worker: web_sys::Worker,
    waiting: Rc<RefCell<Waiting>>,
    _on_message: Closure<dyn Fn(MessageEvent)>,
    _on_error: Closure<dyn Fn(Event)>,
}

impl Worker {
    /// Begins to load the worker. It can be asked at once.
    pub fn start() -> Result<Self, String> {
        let worker = script_address().and_then(|address| web_sys::Worker::new(&address).ok());
        let worker = worker.ok_or_else(|| Failure::NotLoaded.message())?;
        let waiting = Rc::new(RefCell::new(Waiting::default()));

        let receiver = waiting.clone();
        let on_message = Closure::new(move |event: MessageEvent| receiver.borrow_mut().receive(event.data()));
        worker.set_onmessage(Some(on_message.as_ref().unchecked_ref()));

        let receiver = waiting.clone();
        let on_error = Closure::new(move |event: Event| {
            event.prevent_default();
            receiver.borrow_mut().fail(Failure::NotLoaded);
        });
        worker.set_onerror(Some(on_error.as_ref().unchecked_ref()));

        Ok(Self { worker, waiting, _on_message: on_message, _on_error: on_error })
    }

    /// Sends `request` at once, whether or not its answer is awaited. The error is for the user.
    pub fn ask(
        &self,
        request: Message<Request>,
    ) -> impl Future<Output = Result<Message<Answer>, String>> + use<> {
        let answered = self.send(request);
        let waiting = self.waiting.clone();
        async move {
            let Ok(parts) = answered.await else {
                return Err(waiting.borrow().failure.unwrap_or(Failure::Crashed).message());
            };
            let parts = parts.iter().map(|part| part.unchecked_into::<Uint8Array>().to_vec()).collect();
            match Message::from_parts(parts).ok_or_else(unexpected_answer)? {
                Message { body: Answer::Refused(why), .. } => Err(why),
                answer => Ok(answer),
            }
        }
    }

    /// The receiver is cancelled if the worker has failed, or when it does.
    fn send(&self, request: Message<Request>) -> oneshot::Receiver<Array> {
        let parts = Array::new();
        let buffers = Array::new();
        for part in request.into_parts() {
            let part = Uint8Array::from(part.as_slice());
            buffers.push(&part.buffer());
            parts.push(&part);
        }

        let (sender, receiver) = oneshot::channel();
        let mut waiting = self.waiting.borrow_mut();
        if waiting.failure.is_none() && self.worker.post_message_with_transfer(&parts, &buffers).is_ok() {
            waiting.requests.push_back(sender);
        }
        receiver
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.worker.set_onmessage(None);
        self.worker.set_onerror(None);
        self.worker.terminate();
        self.waiting.borrow_mut().requests.clear();
    }
}

/// `scripts/lib/stamp.mjs` writes it into the page. It holds a hash, so no worker of another build answers to it.
fn script_address() -> Option<String> {
    document().get_element_by_id("spreadsheets")?.get_attribute("data-js")
}
