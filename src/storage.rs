//! Texts by key, in IndexedDB. A later layout raises the database's version, which an older page cannot open.

use crate::{
    browser::{self, spawn, text_property, timer},
    crash,
    widgets::Notice,
};
use js_sys::{Array, Promise};
use leptos::prelude::*;
use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    rc::Rc,
    time::Duration,
};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{IdbDatabase, IdbKeyRange, IdbObjectStore, IdbRequest, IdbTransactionMode};

const DATABASE: &str = "meterscope";
const VERSION: u32 = 1;
const STORE: &str = "texts";
const CHUNK: usize = 250;
const FLUSH_AFTER: Duration = Duration::from_millis(100);

thread_local! {
    static OPENED: RefCell<Option<IdbDatabase>> = RefCell::default();
}

async fn result_of(request: &IdbRequest) -> Result<JsValue, JsValue> {
    let done = Promise::new(&mut |resolve, _| {
        request.set_onsuccess(Some(&resolve));
        request.set_onerror(Some(&resolve));
    });
    JsFuture::from(done).await?;
    request.error()?.map_or_else(|| request.result(), |error| Err(error.into()))
}

async fn open() -> Result<(), JsValue> {
    if OPENED.with_borrow(Option::is_none) {
        let request = window().indexed_db()?.ok_or(JsValue::NULL)?.open_with_u32(DATABASE, VERSION)?;
        let opening = request.clone();
        let create = Closure::once_into_js(move || {
            opening
                .result()
                .and_then(|database| database.unchecked_into::<IdbDatabase>().create_object_store(STORE))
                .map(drop)
        });
        request.set_onupgradeneeded(Some(create.unchecked_ref()));
        OPENED.set(Some(result_of(&request).await?.unchecked_into()));
    }
    Ok(())
}

fn store(mode: IdbTransactionMode) -> Result<IdbObjectStore, JsValue> {
    OPENED.with_borrow(|database| {
        database
            .as_ref()
            .ok_or(JsValue::NULL)?
            .transaction_with_str_and_mode(STORE, mode)?
            .object_store(STORE)
    })
}

fn starting_with(prefix: &str) -> Result<IdbKeyRange, JsValue> {
    IdbKeyRange::bound(&prefix.into(), &format!("{prefix}\u{FFFF}").into())
}

/// Every failure is reported to the user.
#[derive(Clone, Copy)]
pub struct Storage(pub RwSignal<Option<Notice>>);

impl Storage {
    fn report(self, error: &JsValue) {
        let message = match text_property(error, "name").as_str() {
            "QuotaExceededError" => {
                "The browser's storage is full, so new data is not being saved. Export what you need, then use Clear in the console."
            }
            "VersionError" => {
                "A newer Meterscope has saved data in this browser. Reload to update; until then nothing is saved."
            }
            _ => {
                "This browser does not let the page save data, so settings and logs are lost on reload. Export what you need."
            }
        };
        self.0.set(Some(Notice::error(message)));
    }

    /// The keys that start with `prefix` and their texts, in key order.
    pub async fn load(self, prefix: &str) -> Vec<(String, String)> {
        let texts =
            |list: JsValue| Array::from(&list).to_vec().into_iter().filter_map(|text| text.as_string());
        let loaded = async {
            open().await?;
            let (store, range) = (store(IdbTransactionMode::Readonly)?, starting_with(prefix)?);
            let keys = result_of(&store.get_all_keys_with_key(&range)?).await?;
            let values = result_of(&store.get_all_with_key(&range)?).await?;
            Ok(texts(keys).zip(texts(values)).collect())
        };
        loaded.await.inspect_err(|error| self.report(error)).unwrap_or_default()
    }

    fn change(self, change: impl FnOnce(&IdbObjectStore) -> Result<IdbRequest, JsValue>) {
        let started = store(IdbTransactionMode::Readwrite)
            .and_then(|store| change(&store).map(|_| store.transaction()));
        let transaction = match started {
            Ok(transaction) => transaction,
            Err(error) => return self.report(&error),
        };
        // Full storage shows only as the transaction's abort, after its request has succeeded.
        let ended = Promise::new(&mut |resolve, _| {
            transaction.set_oncomplete(Some(&resolve));
            transaction.set_onabort(Some(&resolve));
        });
        spawn(async move {
            JsFuture::from(ended).await.ok();
            transaction.error().inspect(|error| self.report(error));
        });
    }

    pub fn save(self, key: &str, text: &str) {
        self.change(|store| store.put_with_key(&text.into(), &key.into()));
    }

    pub fn remove(self, key: &str) {
        self.change(|store| store.delete(&key.into()));
    }

    pub fn remove_all(self, prefix: &str) {
        self.change(|store| store.delete(starting_with(prefix)?.as_ref()));
    }
}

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
