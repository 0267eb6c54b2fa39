//! Shows a list of meters, keys or registers before it is taken.

mod dialog;
mod pending;

pub use dialog::{ImportColumns, ImportDialog};
pub use pending::{OpenedList, PendingImport};
