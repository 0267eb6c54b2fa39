//! Timers that keep their pace in a hidden tab, where the page's own fire only once a second.

use js_sys::Array;
use leptos::prelude::{set_timeout, window};
use std::{
    cell::{Cell, LazyCell, RefCell},
    future::poll_fn,
    task::{Poll, Waker},
    time::Duration,
};
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker};

thread_local! {
    static WORKER: LazyCell<Option<Worker>> = LazyCell::new(start_worker);
    static WAITING: RefCell<Vec<(u32, Waker)>> = RefCell::default();
    static NEXT_ID: Cell<u32> = Cell::default();
}

fn start_worker() -> Option<Worker> {
    let worker = Worker::new("timer.js").ok()?;
    let on_message = Closure::<dyn Fn(MessageEvent)>::new(|event: MessageEvent| {
        ring(event.data().as_f64().unwrap_or_default() as u32)
    });
    worker.set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
    Some(worker)
}

/// Loads the worker now, so that it is of the same version as the page.
pub fn start() {
    WORKER.with(|worker| _ = worker.is_some());
}

fn ring(id: u32) {
    let due = WAITING.with_borrow_mut(|waiting| {
        Some(waiting.swap_remove(waiting.iter().position(|(known, _)| *known == id)?))
    });
    if let Some((_, waker)) = due {
        waker.wake();
    }
}

/// The time since the page began to load.
pub fn now() -> Duration {
    Duration::from_micros(
        (window().performance().map_or(0.0, |performance| performance.now()) * 1000.0) as u64,
    )
}

/// Dropping it cancels it. A stale alarm would wake the task's next wait, and they would pile up.
struct Alarm(u32);

impl Alarm {
    fn is_pending(&self) -> bool {
        WAITING.with_borrow(|waiting| waiting.iter().any(|(id, _)| *id == self.0))
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        WAITING.with_borrow_mut(|waiting| waiting.retain(|(id, _)| *id != self.0));
    }
}

/// The page's timer stands in where the worker does not load.
fn wake_after(delay: Duration, waker: &Waker) -> Alarm {
    let id = NEXT_ID.replace(NEXT_ID.get().wrapping_add(1));
    let millis = delay.as_micros().div_ceil(1000) as u32;
    WAITING.with_borrow_mut(|waiting| waiting.push((id, waker.clone())));
    WORKER.with(|worker| {
        worker.as_ref().map(|worker| worker.post_message(&Array::of2(&id.into(), &millis.into())))
    });
    set_timeout(move || ring(id), Duration::from_millis(millis.into()));
    Alarm(id)
}

/// Waits until `is_ready`, which may keep the waker, or until `deadline`.
pub async fn until(deadline: Duration, mut is_ready: impl FnMut(&Waker) -> bool) {
    let mut alarm = None;
    poll_fn(|context| {
        if is_ready(context.waker()) || now() >= deadline {
            return Poll::Ready(());
        }
        if !alarm.as_ref().is_some_and(Alarm::is_pending) {
            alarm = Some(wake_after(deadline.saturating_sub(now()), context.waker()));
        }
        Poll::Pending
    })
    .await;
}

pub async fn sleep(length: Duration) {
    until(now() + length, |_| false).await;
}

/// Waits until `is_so`, which is asked every few milliseconds.
pub async fn when(is_so: impl Fn() -> bool) {
    while !is_so() {
        sleep(Duration::from_millis(20)).await;
    }
}

/// Lets the browser paint and take input.
pub async fn breathe() {
    let mut alarm = None;
    poll_fn(|context| {
        let alarm = alarm.get_or_insert_with(|| wake_after(Duration::ZERO, context.waker()));
        if alarm.is_pending() { Poll::Pending } else { Poll::Ready(()) }
    })
    .await;
}

/// Cuts long work into slices short enough for the page to stay responsive.
pub struct Slices(Duration);

impl Slices {
    const LENGTH: Duration = Duration::from_millis(25);

    pub fn start() -> Self {
        Self(now())
    }

    pub fn is_over(&self) -> bool {
        now() - self.0 > Self::LENGTH
    }

    pub async fn next(&mut self) {
        breathe().await;
        self.0 = now();
    }
}
