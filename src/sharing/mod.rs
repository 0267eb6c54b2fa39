//! Links, QR codes and exports of a capture.

mod bar;
mod csv_button;
mod export;
mod outbox;

pub use bar::ShareButtons;
pub use csv_button::CsvButton;
pub use outbox::Outbox;
