//! Texts by key, in IndexedDB. A later layout raises the database's version, which an older page cannot open.

use codee::string::FromToStringCodec;
use futures::{
    FutureExt,
    future::{LocalBoxFuture, Shared},
};
use idb::{Database, KeyRange, ObjectStore, Query, Transaction, TransactionMode};
use leptos::prelude::*;
use leptos_use_broadcast_channel::use_broadcast_channel;
use std::{cell::RefCell, rc::Rc};
use wasm_bindgen::JsValue;

const DATABASE: &str = "meterscope";
const VERSION: u32 = 1;
const STORE: &str = "texts";
/// In place of a key, in the news for other tabs.
const EVERYTHING: &str = "*";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Failure {
    Full,
    Outdated,
    Refused,
}

impl Failure {
    fn named(name: &str) -> Self {
        match name {
            _ if name.contains("QuotaExceededError") => Self::Full,
            _ if name.contains("VersionError") => Self::Outdated,
            _ => Self::Refused,
        }
    }

    fn message(self) -> &'static str {
        match self {
            Self::Full => {
                "The browser's storage is full, so new data is not being saved. Export what you need, then make room under Saved data."
            }
            Self::Outdated => {
                "A newer Meterscope has taken over this browser's saved data. Reload to update; until then nothing is saved."
            }
            Self::Refused => {
                "This browser does not let the page save data, so settings and logs are lost on reload. Export what you need."
            }
        }
    }
}

impl From<idb::Error> for Failure {
    fn from(error: idb::Error) -> Self {
        Self::named(&format!("{error:?}"))
    }
}

type Opening = Shared<LocalBoxFuture<'static, Result<Rc<Database>, Failure>>>;

thread_local! {
    /// Not a signal, so that a log can still be saved after a panic.
    static OPENED: RefCell<Option<Rc<Database>>> = RefCell::default();
}

async fn open(trouble: RwSignal<Option<String>>) -> Result<Rc<Database>, Failure> {
    let layout = Database::builder(DATABASE).version(VERSION).add_object_store(ObjectStore::builder(STORE));
    let mut database = layout.build().await?;
    // An open connection would make the newer page wait for ever.
    database.on_version_change(move |_| {
        OPENED.take().inspect(|database| database.close());
        trouble.set(Some(Failure::Outdated.message().into()));
    });
    let database = Rc::new(database);
    OPENED.set(Some(database.clone()));
    Ok(database)
}

fn begin(mode: TransactionMode) -> Result<(Transaction, ObjectStore), Failure> {
    let transaction =
        OPENED.with_borrow(Clone::clone).ok_or(Failure::Outdated)?.transaction(&[STORE], mode)?;
    let store = transaction.object_store(STORE)?;
    Ok((transaction, store))
}

/// Full storage shows only as the transaction's abort, after its requests have succeeded.
async fn end(transaction: Transaction, store: &ObjectStore) -> Result<(), Failure> {
    if transaction.await.is_ok_and(|end| end.is_committed()) {
        return Ok(());
    }
    Err(Failure::named(&store.transaction().error().map(|error| error.name()).unwrap_or_default()))
}

fn starting_with(prefix: &str) -> Result<Query, idb::Error> {
    KeyRange::bound(&prefix.into(), &format!("{prefix}\u{FFFF}").into(), None, None).map(Query::from)
}

/// Changes that are stored all together, or not at all.
#[derive(Default)]
pub struct Batch {
    /// All keys that start with one of these go first.
    pub cleared: Vec<String>,
    pub removed: Vec<String>,
    /// Keys and their texts.
    pub saved: Vec<(String, String)>,
}

impl Batch {
    fn write_to(self, store: &ObjectStore) -> Result<(), idb::Error> {
        for prefix in self.cleared {
            store.delete(starting_with(&prefix)?)?;
        }
        for key in self.removed {
            store.delete(JsValue::from(key))?;
        }
        for (key, text) in self.saved {
            store.put(&text.into(), Some(&key.into()))?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct Storage {
    /// Why saving fails, for the user.
    pub trouble: RwSignal<Option<String>>,
    opening: StoredValue<Opening, LocalStorage>,
    /// The key that another tab has changed last.
    news: Signal<Option<String>>,
    announce: UnsyncCallback<String>,
    cleared: Trigger,
}

impl Storage {
    pub fn new() -> Self {
        let trouble = RwSignal::new(None);
        let channel = use_broadcast_channel::<String, FromToStringCodec>(DATABASE);
        let storage = Self {
            trouble,
            opening: StoredValue::new_local(open(trouble).boxed_local().shared()),
            news: channel.message,
            announce: UnsyncCallback::new(move |key| (channel.post)(&key)),
            cleared: Trigger::new(),
        };
        storage.on_news(EVERYTHING.into(), move || storage.cleared.notify());
        storage
    }

    /// Calls `changed` when another tab has changed a key that starts with `prefix`.
    pub fn on_news(self, prefix: String, changed: impl Fn() + 'static) {
        let heard = move |key: &Option<String>, _: Option<&_>, _| {
            if key.as_ref().is_some_and(|key| key.starts_with(&prefix)) {
                changed();
            }
        };
        Effect::watch(move || self.news.get(), heard, false);
    }

    /// Calls `forget` when this tab or another has cleared everything.
    pub fn on_cleared(self, forget: impl Fn() + 'static) {
        Effect::watch(move || self.cleared.track(), move |(), _, _| forget(), false);
    }

    /// None after a failure, which the user is told of.
    async fn attempt<T>(self, work: impl Future<Output = Result<T, Failure>>) -> Option<T> {
        let outcome = async {
            self.opening.get_value().await?;
            work.await
        };
        outcome.await.inspect_err(|failure| self.trouble.set(Some(failure.message().into()))).ok()
    }

    /// The keys that start with `prefix` and their texts, in key order.
    pub async fn load(self, prefix: &str) -> Vec<(String, String)> {
        let texts = |list: Vec<JsValue>| list.into_iter().map(|text| text.as_string().unwrap_or_default());
        let loading = async {
            let (_, store) = begin(TransactionMode::ReadOnly)?;
            let keys = store.get_all_keys(Some(starting_with(prefix)?), None)?.await?;
            let values = store.get_all(Some(starting_with(prefix)?), None)?.await?;
            Ok(texts(keys).zip(texts(values)).collect())
        };
        self.attempt(loading).await.unwrap_or_default()
    }

    /// The keys that start with `prefix`, in order.
    pub async fn keys(self, prefix: &str) -> Vec<String> {
        let listing = async {
            let (_, store) = begin(TransactionMode::ReadOnly)?;
            let keys = store.get_all_keys(Some(starting_with(prefix)?), None)?.await?;
            Ok(keys.iter().filter_map(JsValue::as_string).collect())
        };
        self.attempt(listing).await.unwrap_or_default()
    }

    /// Saves what `revise` makes of the stored text, if anything, with no other tab in between. False if that fails.
    /// An empty text removes the key.
    pub async fn revise(self, key: &str, revise: impl FnOnce(Option<String>) -> Option<String>) -> bool {
        let revising = async {
            let (transaction, store) = begin(TransactionMode::ReadWrite)?;
            let stored = store.get(JsValue::from(key))?.await?;
            match revise(stored.and_then(|text| text.as_string())) {
                None => return Ok(()),
                Some(text) if text.is_empty() => drop(store.delete(JsValue::from(key))?),
                Some(text) => drop(store.put(&text.into(), Some(&key.into()))?),
            }
            end(transaction, &store).await.map(|()| self.announce.run(key.into()))
        };
        self.attempt(revising).await.is_some()
    }

    /// As [`Self::revise`], for the text at `key` together with those whose keys start with `prefix`. These are
    /// loaded only if `is_known` denies the text at `key`.
    pub async fn revise_set(
        self,
        key: &str,
        prefix: &str,
        is_known: impl FnOnce(Option<&str>) -> bool,
        revise: impl FnOnce(Option<&str>, Option<&[String]>) -> Option<Batch>,
    ) -> bool {
        let revising = async {
            let (transaction, store) = begin(TransactionMode::ReadWrite)?;
            let head = store.get(JsValue::from(key))?.await?.and_then(|text| text.as_string());
            let mut members: Option<Vec<String>> = None;
            if !is_known(head.as_deref()) {
                let stored = store.get_all(Some(starting_with(prefix)?), None)?.await?;
                members = Some(stored.iter().filter_map(JsValue::as_string).collect());
            }
            match revise(head.as_deref(), members.as_deref()) {
                Some(batch) => self.commit(key, batch, transaction, &store).await,
                None => Ok(()),
            }
        };
        self.attempt(revising).await.is_some()
    }

    /// Tells other tabs that `key` has changed. False if that fails.
    pub async fn apply(self, key: &str, batch: Batch) -> bool {
        let applying = async {
            let (transaction, store) = begin(TransactionMode::ReadWrite)?;
            self.commit(key, batch, transaction, &store).await
        };
        self.attempt(applying).await.is_some()
    }

    async fn commit(
        self,
        key: &str,
        batch: Batch,
        transaction: Transaction,
        store: &ObjectStore,
    ) -> Result<(), Failure> {
        if let Err(error) = batch.write_to(store) {
            // Left alone, it would store the first part of the batch.
            transaction.abort().ok();
            return Err(error.into());
        }
        end(transaction, store).await.map(|()| self.announce.run(key.into()))
    }

    /// Starts at once and touches no signal until later, so that it also works as the page closes or crashes.
    fn change(self, key: &str, change: impl FnOnce(&ObjectStore) -> Result<(), idb::Error>) {
        self.change_then(key, change, |_| {});
    }

    fn change_then(
        self,
        key: &str,
        change: impl FnOnce(&ObjectStore) -> Result<(), idb::Error>,
        then: impl FnOnce(bool) + 'static,
    ) {
        let started = begin(TransactionMode::ReadWrite).and_then(|(transaction, store)| {
            change(&store)?;
            Ok((transaction.commit()?, store))
        });
        let key = key.to_owned();
        wasm_bindgen_futures::spawn_local(async move {
            let ending = async {
                let (transaction, store) = started?;
                end(transaction, &store).await.map(|()| self.announce.run(key))
            };
            then(self.attempt(ending).await.is_some());
        });
    }

    pub fn save(self, key: &str, text: &str) {
        self.save_then(key, text, |_| {});
    }

    /// Tells `then` whether it was stored.
    pub fn save_then(self, key: &str, text: &str, then: impl FnOnce(bool) + 'static) {
        self.change_then(key, |store| store.put(&text.into(), Some(&key.into())).map(drop), then);
    }

    pub fn remove(self, key: &str) {
        self.change(key, |store| store.delete(JsValue::from(key)).map(drop));
    }

    pub fn remove_all(self, prefix: &str) {
        self.change(prefix, |store| store.delete(starting_with(prefix)?).map(drop));
    }

    /// Removes all that the page has stored, and has every tab forget it.
    pub fn clear(self) {
        self.trouble.set(None);
        self.change(EVERYTHING, |store| store.clear().map(drop));
        self.cleared.notify();
    }
}
