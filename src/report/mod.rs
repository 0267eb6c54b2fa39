//! The document that ends a job: the open site's meters, writes and consumption, to print or to save.

mod choices;
mod earlier;
mod printout;
mod screen;
mod workbook;

pub use choices::ReportPreferences;
pub use earlier::EarlierList;
pub use screen::SiteReport;
pub use workbook::Workbook;
