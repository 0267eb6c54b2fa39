//! Long lists in the browser's storage.

use crate::{
    browser::{self, spawn, timer},
    crash,
    storage::Storage,
};
use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::Rc,
    time::Duration,
};

const CHUNK: usize = 250;
const FLUSH_AFTER: Duration = Duration::from_millis(100);

struct Pages<T> {
    /// The key and item count of each chunk, the one being filled last.
    chunks: VecDeque<(String, usize)>,
    open: Vec<T>,
    is_dirty: bool,
}

/// A list that only grows at its end, saved in chunks; the oldest go once it passes its bound.
pub struct Journal<T> {
    storage: Storage,
    prefix: &'static str,
    most: usize,
    write: fn(&[T]) -> String,
    pages: RefCell<Pages<T>>,
    /// It rises with each chunk, also within one millisecond.
    latest_stamp: Cell<u64>,
}

impl<T: 'static> Journal<T> {
    pub fn new(storage: Storage, prefix: &'static str, most: usize, write: fn(&[T]) -> String) -> Rc<Self> {
        let pages = RefCell::new(Pages { chunks: VecDeque::new(), open: Vec::new(), is_dirty: false });
        let journal = Rc::new(Self { storage, prefix, most, write, pages, latest_stamp: Cell::new(0) });
        let rescued = journal.clone();
        crash::on_crash(move || rescued.flush());
        journal
    }

    /// Gives each saved chunk to `read`, which says how many items it held.
    pub async fn load(&self, mut read: impl FnMut(&str) -> usize) {
        let mut slices = timer::Slices::start();
        for (key, text) in self.storage.load(self.prefix).await {
            let count = read(&text);
            self.pages.borrow_mut().chunks.push_back((key, count));
            if slices.is_over() {
                slices.next().await;
            }
        }
    }

    pub fn append(self: &Rc<Self>, item: T) {
        let mut pages = self.pages.borrow_mut();
        if pages.open.is_empty() {
            // Named by time, so that two tabs do not overwrite each other's chunks.
            self.latest_stamp.set(browser::unix_millis().max(self.latest_stamp.get() + 1));
            let key = format!("{}{:015}-{:04}", self.prefix, self.latest_stamp.get(), pages.chunks.len());
            pages.chunks.push_back((key, 0));
        }
        pages.open.push(item);
        let (is_full, was_dirty) = (pages.open.len() == CHUNK, std::mem::replace(&mut pages.is_dirty, true));
        drop(pages);
        if is_full {
            self.flush();
        } else if !was_dirty {
            let journal = self.clone();
            spawn(async move {
                timer::sleep(FLUSH_AFTER).await;
                journal.flush();
            });
        }
    }

    fn flush(&self) {
        let Ok(mut pages) = self.pages.try_borrow_mut() else { return };
        let Pages { chunks, open, is_dirty } = &mut *pages;
        if let (true, Some((key, count))) = (std::mem::take(is_dirty), chunks.back_mut()) {
            *count = open.len();
            self.storage.save(key, &(self.write)(open));
        }
        if open.len() == CHUNK {
            open.clear();
        }
        while chunks.iter().skip(1).map(|(_, count)| count).sum::<usize>() >= self.most {
            chunks.pop_front().inspect(|(key, _)| self.storage.remove(key));
        }
    }

    pub fn clear(&self) {
        *self.pages.borrow_mut() = Pages { chunks: VecDeque::new(), open: Vec::new(), is_dirty: false };
        self.storage.remove_all(self.prefix);
    }
}
