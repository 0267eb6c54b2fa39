//! Texts by key, in IndexedDB. A later layout raises the database's version, which an older page cannot open.

use crate::{
    browser::{spawn, text_property},
    widgets::Notice,
};
use js_sys::{Array, Promise};
use leptos::prelude::*;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{IdbDatabase, IdbKeyRange, IdbObjectStore, IdbRequest, IdbTransactionMode};

const DATABASE: &str = "meterscope";
const VERSION: u32 = 1;
const STORE: &str = "texts";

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
