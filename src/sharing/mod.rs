//! Links, QR codes, exports and prints of a capture.

mod buttons;
mod csv_button;
mod export_dialog;
mod failure_report;
mod hide_identity;
mod link;
mod prepared;
mod preview;
mod print;
mod sender;

pub use buttons::ShareButtons;
pub use csv_button::{CsvButton, DecimalSeparator};
pub use export_dialog::ExportDialog;
pub use failure_report::FailureReport;
pub use hide_identity::HideIdentity;
pub use print::{Printer, Printout};
pub use sender::CaptureSharing;
