//! Controls that the screens share. They know nothing of meters.

mod binding;
mod buttons;
mod chart;
mod column_preview;
mod dialog;
mod fields;
mod notice;
mod qr_code;
mod row_window;
mod select;
mod table;
mod tabs;
mod task;

pub use binding::Binding;
pub use buttons::{ConfirmButton, CopyButton, FileButton};
pub use chart::{Chart, ChartPoint};
pub use column_preview::{ColumnPreview, FaultList};
pub use dialog::{Dialog, DialogButton};
pub use fields::{Checkbox, NumberField, TextArea, TextField, unique_id};
pub use notice::{Message, Notice, Progress, Status, Tone};
pub use qr_code::QrCode;
pub use row_window::rows_to_draw;
pub use select::{Select, SelectOption, ValueSelect};
pub use table::{Heading, Table};
pub use tabs::Tabs;
pub use task::{Task, TaskStatus};

/// A number with its noun, such as "1 frame" or "2 frames".
pub fn count(number: usize, noun: &str) -> String {
    crate::browser::locale::notation().count(number, noun)
}
