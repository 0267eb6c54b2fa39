//! The IndexedDB database: opening it, its transactions, and how they fail.
//!
//! A release that changes what is stored raises the database's version, which an older page cannot open.

use idb::{Database, KeyRange, ObjectStore, Query, Transaction, TransactionMode};
use std::{cell::RefCell, rc::Rc};

pub const NAME: &str = "meterscope";
const VERSION: u32 = 1;
const STORE: &str = "texts";

/// The names of two of the browser's exceptions.
const QUOTA_EXCEEDED_ERROR: &str = "QuotaExceededError";
const VERSION_ERROR: &str = "VersionError";

thread_local! {
    /// Not a signal, so that a log can still be saved after a panic.
    static OPEN_DATABASE: RefCell<Option<Rc<Database>>> = RefCell::default();
}

/// Why something could not be loaded or saved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StorageError {
    Full,
    /// A newer release has raised the database's version.
    Outdated,
    Refused,
}

impl StorageError {
    /// `exception` is a text that holds the name of the browser's exception.
    fn from_exception(exception: &str) -> Self {
        if exception.contains(QUOTA_EXCEEDED_ERROR) {
            Self::Full
        } else if exception.contains(VERSION_ERROR) {
            Self::Outdated
        } else {
            Self::Refused
        }
    }

    /// What it means for the user, and what to do.
    pub fn message(self) -> &'static str {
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

impl From<idb::Error> for StorageError {
    fn from(error: idb::Error) -> Self {
        Self::from_exception(&format!("{error:?}"))
    }
}

/// Opens the database. `on_outdated` is called if a newer release in another tab takes it over.
pub async fn open(on_outdated: impl Fn() + 'static) -> Result<Rc<Database>, StorageError> {
    let builder = Database::builder(NAME).version(VERSION).add_object_store(ObjectStore::builder(STORE));
    let mut database = builder.build().await?;
    database.on_version_change(move |_| {
        // An open connection would make the newer page wait for ever.
        if let Some(database) = OPEN_DATABASE.take() {
            database.close();
        }
        on_outdated();
    });

    let database = Rc::new(database);
    OPEN_DATABASE.set(Some(database.clone()));
    Ok(database)
}

/// Begins a transaction on the one object store.
pub fn begin(mode: TransactionMode) -> Result<(Transaction, ObjectStore), StorageError> {
    let database = OPEN_DATABASE.with_borrow(Clone::clone).ok_or(StorageError::Outdated)?;
    let transaction = database.transaction(&[STORE], mode)?;
    let store = transaction.object_store(STORE)?;
    Ok((transaction, store))
}

/// Waits for the transaction to end. Full storage shows only here, as an abort after its requests have succeeded.
pub async fn finish(transaction: Transaction, store: &ObjectStore) -> Result<(), StorageError> {
    if transaction.await.is_ok_and(|result| result.is_committed()) {
        return Ok(());
    }
    Err(cause_of_abort(store).unwrap_or(StorageError::Refused))
}

/// None unless the browser has ended the store's transaction with an error.
pub fn cause_of_abort(store: &ObjectStore) -> Option<StorageError> {
    store.transaction().error().map(|error| StorageError::from_exception(&error.name()))
}

/// The query for all keys that start with `prefix`.
pub fn starting_with(prefix: &str) -> Result<Query, idb::Error> {
    let last_possible = format!("{prefix}\u{FFFF}");
    KeyRange::bound(&prefix.into(), &last_possible.into(), None, None).map(Query::from)
}
