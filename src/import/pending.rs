//! A file on its way in. Its table stays in a worker, and the page holds only the preview.

use crate::{
    browser::files::{File, OpenedFile},
    spreadsheets::{Worker, site_in, unexpected_answer},
    widgets::{Binding, Task},
};
use leptos::prelude::*;
use meterscope_bus::site::MeterList;
use meterscope_spreadsheets::{Answer, Change, Message, Preview, Request};

/// What a file has turned out to hold.
pub enum OpenedList {
    /// A site that Meterscope has saved.
    SavedSite(Box<MeterList>),
    /// Any other table, whose columns the user must check.
    Table(OpenedTable),
}

/// A table that a worker has read.
pub struct OpenedTable {
    name: String,
    worker: Worker,
    preview: Box<Preview>,
}

impl OpenedList {
    async fn read(file: File, request: Request) -> Result<Self, String> {
        let worker = Worker::start()?;
        let answer = worker.ask(Message::new(request).with_file(file.bytes)).await?;
        match answer.body {
            Answer::Preview(preview) => Ok(Self::Table(OpenedTable { name: file.name, worker, preview })),
            _ => Ok(Self::SavedSite(Box::new(site_in(&answer).await?))),
        }
    }
}

/// The one file that a control is reading, or whose columns the user is checking.
#[derive(Clone, Copy)]
pub struct PendingImport {
    /// Runs until the file is read.
    pub reading: Task,
    /// Runs while the worker follows a choice of the user's.
    asking: Task,
    worker: StoredValue<Option<Worker>, LocalStorage>,
    /// Of the file that is shown.
    name: RwSignal<Option<String>>,
    /// The table as it is read with the user's choices.
    pub preview: RwSignal<Preview>,
    /// Why the table was not taken with those choices.
    pub refusal: RwSignal<Option<String>>,
}

impl PendingImport {
    /// It ends with the component that makes it.
    pub fn new() -> Self {
        Self {
            reading: Task::new(),
            asking: Task::new(),
            worker: StoredValue::new_local(None),
            name: RwSignal::default(),
            preview: RwSignal::default(),
            refusal: RwSignal::default(),
        }
    }

    /// Has a worker open `file` as `request` says, in place of any earlier file.
    pub fn read(
        self,
        file: OpenedFile,
        request: Request,
        finish: impl FnOnce(Result<OpenedList, String>) + 'static,
    ) {
        self.close();
        match file {
            Ok(file) => {
                self.reading.run(format!("Reading {}…", file.name), OpenedList::read(file, request), finish)
            }
            Err(why) => finish(Err(why)),
        }
    }

    /// Reads a file that can only be a table, and shows it.
    pub fn open(self, file: OpenedFile, request: Request, on_refused: impl FnOnce(String) + 'static) {
        self.read(file, request, move |opened| match opened {
            Ok(OpenedList::Table(table)) => self.show(table),
            Ok(OpenedList::SavedSite(_)) => on_refused(unexpected_answer()),
            Err(why) => on_refused(why),
        });
    }

    /// Opens the dialog on `table`.
    pub fn show(self, table: OpenedTable) {
        self.worker.set_value(Some(table.worker));
        self.preview.set(*table.preview);
        self.refusal.set(None);
        self.name.set(Some(table.name));
    }

    /// Drops the file, with all work on it.
    pub fn close(self) {
        self.reading.cancel();
        self.asking.cancel();
        self.worker.set_value(None);
        self.name.set(None);
        // A table of keys shows some of them.
        self.preview.set(Preview::default());
    }

    /// For the dialog that shows the table.
    pub fn is_open(self) -> Binding<bool> {
        Binding::new(move || self.name.read().is_some(), move |_| self.close())
    }

    /// The file's name.
    pub fn name(self) -> String {
        self.name.get().unwrap_or_default()
    }

    /// Whether the table gives anything, and the preview shows it with all of the user's choices.
    pub fn can_be_taken(self) -> bool {
        !self.is_busy() && self.preview.read().usable > 0
    }

    /// Whether the worker has yet to answer.
    pub fn is_busy(self) -> bool {
        self.asking.is_running()
    }

    /// Changes how the table is read.
    pub fn change(self, change: Change) {
        self.ask(Request::Change(change), move |answer| {
            let Answer::Preview(preview) = answer else { return Err(unexpected_answer()) };
            self.preview.set(*preview);
            Ok(())
        });
    }

    /// Asks for the table's content, and closes the dialog unless `take` refuses it.
    pub fn take(self, request: Request, take: impl FnOnce(Answer) -> Result<(), String> + 'static) {
        self.ask(request, move |answer| {
            take(answer)?;
            self.close();
            Ok(())
        });
    }

    fn ask(self, request: Request, finish: impl FnOnce(Answer) -> Result<(), String> + 'static) {
        let answer = self.worker.read_value().as_ref().map(|worker| worker.ask(Message::new(request)));
        let Some(answer) = answer else { return };

        self.refusal.set(None);
        self.asking.run("Reading the rows…", answer, move |answer| {
            self.refusal.try_set(answer.and_then(|answer| finish(answer.body)).err());
        });
    }
}
