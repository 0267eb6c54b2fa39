//! Links, QR codes, exports and prints of a capture.

mod bar;
mod csv_button;
mod export;
mod hiding;
mod outbox;
mod paper;
mod prepared;
mod preview;

pub use bar::ShareButtons;
pub use csv_button::CsvButton;
pub use hiding::Hiding;
pub use outbox::Outbox;
pub use paper::{Paper, Printer};
