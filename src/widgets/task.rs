//! Work that takes a while, and the notice that says so.

use super::notice::{Message, Notice};
use futures::future::{AbortHandle, abortable};
use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

struct Running {
    /// Such as "Reading list.csv…".
    description: String,
    abort: AbortHandle,
}

/// The work that one control has started. New work takes the place of the old, whose result never arrives.
#[derive(Clone, Copy)]
pub struct Task(RwSignal<Option<Running>>);

impl Task {
    /// Its work is cancelled when the component goes.
    pub fn new() -> Self {
        let task = Self::outliving();
        on_cleanup(move || task.cancel());
        task
    }

    /// Its work goes on when the component has gone, so it must not count on the component's signals.
    pub fn outliving() -> Self {
        Self(RwSignal::new(None))
    }

    /// Does `work`, and then gives its result to `finish`, unless it is cancelled first.
    pub fn run<T>(
        self,
        description: impl Into<String>,
        work: impl Future<Output = T> + 'static,
        finish: impl FnOnce(T) + 'static,
    ) {
        self.cancel();
        let (work, abort) = abortable(work);
        self.0.set(Some(Running { description: description.into(), abort }));
        spawn_local(async move {
            if let Ok(result) = work.await {
                self.0.try_set(None);
                finish(result);
            }
        });
    }

    /// Drops the work, if there is any.
    pub fn cancel(self) {
        if let Some(running) = self.0.try_update(Option::take).flatten() {
            running.abort.abort();
        }
    }

    /// It subscribes to changes.
    pub fn is_running(self) -> bool {
        self.description().is_some()
    }

    fn description(self) -> Option<String> {
        self.0.try_read()?.as_ref().map(|running| running.description.clone())
    }
}

/// Says what `task` is doing, with a button to cancel it.
#[component]
pub fn TaskStatus(task: Task) -> impl IntoView {
    let notice = move || {
        let message = Message::note(task.description()?);
        Some(view! {
            <Notice message>
                <button class="link" on:click=move |_| task.cancel()>
                    "Cancel"
                </button>
            </Notice>
        })
    };
    view! {
        <div class="status" role="status">
            {notice}
        </div>
    }
}
