//! Texts by key, which all tabs of the browser share and which outlive them.

mod database;

use super::timer::TimeSlices;
use codee::string::FromToStringCodec;
use database::{StorageError, begin, finish, starting_with};
use futures::{
    FutureExt,
    future::{LocalBoxFuture, Shared},
};
use idb::{Database, ObjectStore, Transaction, TransactionMode};
use leptos::prelude::*;
use leptos_use_broadcast_channel::use_broadcast_channel;
use std::rc::Rc;
use wasm_bindgen::JsValue;

/// Broadcast in place of a key, when everything has been cleared.
const ALL_KEYS: &str = "*";

/// The opening of the database, which each load and save waits for.
type Opening = Shared<LocalBoxFuture<'static, Result<Rc<Database>, StorageError>>>;

/// Keys and their new texts, each made only when its turn comes.
type Records = Box<dyn Iterator<Item = (String, String)>>;

/// Changes that are stored all together, or not at all.
#[derive(Default)]
pub struct Batch {
    /// Prefixes. All keys that start with one of them are removed first.
    pub cleared: Vec<String>,
    /// Keys that are removed next.
    pub removed: Vec<String>,
    /// The members of a set, which may be thousands.
    pub members: Option<Records>,
    /// Keys and their new texts, which are written last.
    pub saved: Vec<(String, String)>,
}

impl Batch {
    async fn write_to(self, store: &ObjectStore) -> Result<(), idb::Error> {
        for prefix in self.cleared {
            store.delete(starting_with(&prefix)?)?;
        }
        for key in self.removed {
            store.delete(JsValue::from(key))?;
        }

        let mut slice = TimeSlices::start();
        for (key, text) in self.members.into_iter().flatten().chain(self.saved) {
            let request = store.put(&text.into(), Some(&key.into()))?;
            // Waiting for a request lets the page draw, and unlike a timer it keeps the transaction open.
            if slice.is_over() {
                request.await?;
                slice = TimeSlices::start();
            }
        }
        Ok(())
    }
}

/// The browser's storage. It tells the user of each failure, and the other tabs of each change.
#[derive(Clone, Copy)]
pub struct Storage {
    /// Why loading or saving fails, for the user.
    pub error: RwSignal<Option<String>>,
    opening: StoredValue<Opening, LocalStorage>,
    /// The key that another tab has changed last.
    changed_elsewhere: Signal<Option<String>>,
    /// Tells the other tabs that a key has changed.
    broadcast: UnsyncCallback<String>,
    cleared: Trigger,
}

impl Storage {
    /// The database is opened by the first load.
    pub fn new() -> Self {
        let error = RwSignal::new(None);
        let on_outdated = move || error.set(Some(StorageError::Outdated.message().into()));
        let channel = use_broadcast_channel::<String, FromToStringCodec>(database::NAME);
        let storage = Self {
            error,
            opening: StoredValue::new_local(database::open(on_outdated).boxed_local().shared()),
            changed_elsewhere: channel.message,
            broadcast: UnsyncCallback::new(move |key| (channel.post)(&key)),
            cleared: Trigger::new(),
        };
        storage.on_changed_elsewhere(ALL_KEYS.into(), move || storage.cleared.notify());
        storage
    }

    /// Calls `changed` when another tab has changed a key that starts with `prefix`.
    pub fn on_changed_elsewhere(self, prefix: String, changed: impl Fn() + 'static) {
        let on_broadcast = move |key: &Option<String>, _: Option<&_>, _| {
            if key.as_ref().is_some_and(|key| key.starts_with(&prefix)) {
                changed();
            }
        };
        Effect::watch(move || self.changed_elsewhere.get(), on_broadcast, false);
    }

    /// Calls `forget` when this tab or another has cleared everything.
    pub fn on_cleared(self, forget: impl Fn() + 'static) {
        Effect::watch(move || self.cleared.track(), move |(), _, _| forget(), false);
    }

    /// Does `work` once the database is open. None after a failure, which the user is told of.
    async fn attempt<T>(self, work: impl Future<Output = Result<T, StorageError>>) -> Option<T> {
        let result = match self.opening.get_value().await {
            Ok(_) => work.await,
            Err(error) => Err(error),
        };
        if let Err(error) = &result {
            self.error.set(Some(error.message().into()));
        }
        result.ok()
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

    /// Reads and rewrites the text at `key` in one transaction, so that no other tab comes in between.
    ///
    /// `revise` gets the stored text. It gives the new one, an empty one to remove the key, or None to change nothing.
    /// False after a failure.
    pub async fn revise(self, key: &str, revise: impl FnOnce(Option<String>) -> Option<String>) -> bool {
        let revising = async {
            let (transaction, store) = begin(TransactionMode::ReadWrite)?;
            let stored = text_at(&store, key).await?;
            let Some(text) = revise(stored) else { return Ok(()) };
            if text.is_empty() {
                store.delete(JsValue::from(key))?;
            } else {
                store.put(&text.into(), Some(&key.into()))?;
            }
            self.finish_and_broadcast(key, transaction, &store).await
        };
        self.attempt(revising).await.is_some()
    }

    /// As [`Self::revise`], for a set: a head at `key`, and members whose keys start with `prefix`.
    ///
    /// The members are loaded only if `is_known` gives false for the head. `revise` gets the head and the members.
    pub async fn revise_set(
        self,
        key: &str,
        prefix: &str,
        is_known: impl FnOnce(Option<&str>) -> bool,
        revise: impl FnOnce(Option<&str>, Option<&[String]>) -> Option<Batch>,
    ) -> bool {
        let revising = async {
            let (transaction, store) = begin(TransactionMode::ReadWrite)?;
            let head = text_at(&store, key).await?;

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

    /// Stores `batch`, and tells the other tabs that `key` has changed. False after a failure.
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
    ) -> Result<(), StorageError> {
        if let Err(error) = batch.write_to(store).await {
            // If the browser has ended the transaction, as when the storage is full, the transaction knows why.
            let cause = database::cause_of_abort(store).unwrap_or_else(|| error.into());
            // Left alone, the transaction would store the first part of the batch.
            transaction.abort().ok();
            return Err(cause);
        }
        self.finish_and_broadcast(key, transaction, store).await
    }

    async fn finish_and_broadcast(
        self,
        key: &str,
        transaction: Transaction,
        store: &ObjectStore,
    ) -> Result<(), StorageError> {
        finish(transaction, store).await?;
        self.broadcast.run(key.into());
        Ok(())
    }

    /// Makes `change`, and later tells `then` whether it was stored.
    ///
    /// It starts at once and touches no signal until later, so that it also works as the page closes or crashes.
    fn change<Request>(
        self,
        key: &str,
        change: impl FnOnce(&ObjectStore) -> Result<Request, idb::Error>,
        then: impl FnOnce(bool) + 'static,
    ) {
        let start = || -> Result<(Transaction, ObjectStore), StorageError> {
            let (transaction, store) = begin(TransactionMode::ReadWrite)?;
            change(&store)?;
            Ok((transaction.commit()?, store))
        };
        let started = start();

        let key = key.to_owned();
        wasm_bindgen_futures::spawn_local(async move {
            let finishing = async {
                let (transaction, store) = started?;
                self.finish_and_broadcast(&key, transaction, &store).await
            };
            let is_stored = self.attempt(finishing).await.is_some();
            then(is_stored);
        });
    }

    /// Stores `text` at `key`, without waiting.
    pub fn save(self, key: &str, text: &str) {
        self.save_then(key, text, |_| {});
    }

    /// As [`Self::save`], and later tells `then` whether it was stored.
    pub fn save_then(self, key: &str, text: &str, then: impl FnOnce(bool) + 'static) {
        self.change(key, |store| store.put(&text.into(), Some(&key.into())), then);
    }

    /// Removes `key`, without waiting.
    pub fn remove(self, key: &str) {
        self.change(key, |store| store.delete(JsValue::from(key)), |_| {});
    }

    /// Removes all keys that start with `prefix`, without waiting.
    pub fn remove_all(self, prefix: &str) {
        self.change(prefix, |store| store.delete(starting_with(prefix)?), |_| {});
    }

    /// Removes all that the page has stored, and has every tab forget it.
    pub fn clear(self) {
        self.error.set(None);
        self.change(ALL_KEYS, |store| store.clear(), |_| {});
        self.cleared.notify();
    }
}

async fn text_at(store: &ObjectStore, key: &str) -> Result<Option<String>, idb::Error> {
    let stored = store.get(JsValue::from(key))?.await?;
    Ok(stored.and_then(|text| text.as_string()))
}
