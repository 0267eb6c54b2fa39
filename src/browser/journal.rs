//! Long lists in the browser's storage.

use super::{clock, crash, storage::Storage, timer};
use leptos::{ev, prelude::window, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use std::{
    cell::{Cell, RefCell},
    collections::{BTreeMap, VecDeque},
    rc::Rc,
    time::Duration,
};

const CHUNK: usize = 250;
const FLUSH_AFTER: Duration = Duration::from_millis(100);
const RETRY_AFTER: Duration = Duration::from_secs(5);

struct Pages<T> {
    /// The key and item count of each chunk, the one being filled last.
    chunks: VecDeque<(String, usize)>,
    open: Vec<T>,
    is_dirty: bool,
}

/// What the storage has yet to take.
#[derive(Default)]
struct Backlog {
    /// The latest text of each chunk that is not known to be stored.
    unsaved: BTreeMap<String, Rc<str>>,
    /// Chunks past the bound. They go only once those that push them out are stored.
    expired: Vec<String>,
    will_retry: bool,
}

/// A list that only grows at its end, saved in chunks; the oldest go once it passes its bound.
pub struct Journal<T> {
    storage: Storage,
    prefix: String,
    most: usize,
    write: fn(&[T]) -> String,
    pages: RefCell<Pages<T>>,
    backlog: RefCell<Backlog>,
    /// It rises with each chunk, also within one millisecond.
    latest_stamp: Cell<u64>,
    /// Part of each chunk's key, so that two tabs never write the same one.
    tab: u32,
    is_load_begun: Cell<bool>,
    is_loaded: Cell<bool>,
}

impl<T: 'static> Journal<T> {
    pub fn new(storage: Storage, prefix: &str, most: usize, write: fn(&[T]) -> String) -> Rc<Self> {
        let pages = RefCell::new(Pages { chunks: VecDeque::new(), open: Vec::new(), is_dirty: false });
        let tab = (js_sys::Math::random() * 1e8) as u32;
        let journal = Rc::new(Self {
            storage,
            prefix: prefix.into(),
            most,
            write,
            pages,
            backlog: RefCell::default(),
            latest_stamp: Cell::new(0),
            tab,
            is_load_begun: Cell::new(false),
            is_loaded: Cell::new(false),
        });
        let (rescued, left) = (journal.clone(), journal.clone());
        crash::on_crash(move || rescued.flush());
        _ = use_event_listener(window(), ev::pagehide, move |_| left.flush());
        journal
    }

    /// Gives each saved chunk to `read`, which says how many items it held. Later calls only wait for the first.
    pub async fn load(&self, mut read: impl FnMut(&str) -> usize) {
        if self.is_load_begun.replace(true) {
            return timer::when(|| self.is_loaded.get()).await;
        }
        let mut slices = timer::Slices::start();
        let mut stored = self.storage.load(&self.prefix).await;
        // What was appended meanwhile is known already, and stays at the end.
        stored.retain(|(key, _)| self.pages.borrow().chunks.iter().all(|(own, _)| own != key));
        let mut chunks = VecDeque::new();
        for (key, text) in stored {
            chunks.push_back((key, read(&text)));
            if slices.is_over() {
                slices.next().await;
            }
        }
        let mut pages = self.pages.borrow_mut();
        chunks.append(&mut pages.chunks);
        pages.chunks = chunks;
        self.is_loaded.set(true);
    }

    pub fn append(self: &Rc<Self>, item: T) {
        let mut pages = self.pages.borrow_mut();
        if pages.open.is_empty() {
            self.latest_stamp.set(clock::unix_millis().max(self.latest_stamp.get() + 1));
            let key = format!("{}{:015}-{:08}", self.prefix, self.latest_stamp.get(), self.tab);
            pages.chunks.push_back((key, 0));
        }
        pages.open.push(item);
        let (is_full, was_dirty) = (pages.open.len() == CHUNK, std::mem::replace(&mut pages.is_dirty, true));
        drop(pages);
        if is_full {
            self.flush();
        } else if !was_dirty {
            let journal = self.clone();
            spawn_local(async move {
                timer::sleep(FLUSH_AFTER).await;
                journal.flush();
            });
        }
    }

    fn flush(self: &Rc<Self>) {
        let Ok(mut pages) = self.pages.try_borrow_mut() else { return };
        let Pages { chunks, open, is_dirty } = &mut *pages;
        if let (true, Some((key, count))) = (std::mem::take(is_dirty), chunks.back_mut()) {
            *count = open.len();
            self.save(key.clone(), (self.write)(open).into());
        }
        if open.len() == CHUNK {
            open.clear();
        }
        while chunks.iter().skip(1).map(|(_, count)| count).sum::<usize>() >= self.most {
            let Some((key, _)) = chunks.pop_front() else { break };
            let mut backlog = self.backlog.borrow_mut();
            backlog.unsaved.remove(&key);
            backlog.expired.push(key);
        }
    }

    fn save(self: &Rc<Self>, key: String, text: Rc<str>) {
        self.backlog.borrow_mut().unsaved.insert(key.clone(), text.clone());
        let journal = self.clone();
        self.storage.save_then(&key.clone(), &text.clone(), move |is_stored| match is_stored {
            true => journal.note_saved(&key, &text),
            false => journal.retry_later(),
        });
    }

    fn note_saved(&self, key: &str, text: &Rc<str>) {
        let mut backlog = self.backlog.borrow_mut();
        if backlog.unsaved.get(key).is_some_and(|latest| Rc::ptr_eq(latest, text)) {
            backlog.unsaved.remove(key);
        }
        if !backlog.will_retry {
            backlog.expired.drain(..).for_each(|key| self.storage.remove(&key));
        }
    }

    /// The user may have made room by then.
    fn retry_later(self: Rc<Self>) {
        if std::mem::replace(&mut self.backlog.borrow_mut().will_retry, true) {
            return;
        }
        spawn_local(async move {
            timer::sleep(RETRY_AFTER).await;
            self.backlog.borrow_mut().will_retry = false;
            let unsaved = self.backlog.borrow().unsaved.clone();
            unsaved.into_iter().for_each(|(key, text)| self.save(key, text));
        });
    }

    pub fn clear(&self) {
        *self.pages.borrow_mut() = Pages { chunks: VecDeque::new(), open: Vec::new(), is_dirty: false };
        self.backlog.take();
        self.storage.remove_all(&self.prefix);
    }
}
