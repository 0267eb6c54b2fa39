//! Answers the requests of one import or export.

use crate::{
    export,
    message::{Answer, Export, Message, Request},
    open_table::OpenTable,
};
use meterscope_bus::site::{ListReader, MeterList, Row};
use meterscope_codec::{
    discover::RegisterList,
    sheet::{Import, Purpose},
};

/// Only a fault of the page's leads to it.
const NOT_UNDERSTOOD: &str = "Meterscope could not do this with the file. Reload the page, and try again.";

type Outcome = Result<Message<Answer>, String>;

/// All that a worker keeps between two requests.
#[derive(Default)]
pub struct Session {
    table: Option<OpenTable>,
}

impl Session {
    /// Takes the parts of a [`Message`] with a [`Request`], and gives those of one with an [`Answer`].
    pub fn answer_parts(&mut self, request: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let outcome = match Message::from_parts(request) {
            Some(request) => self.answer(request),
            None => Err(NOT_UNDERSTOOD.into()),
        };
        outcome.unwrap_or_else(|why| Message::new(Answer::Refused(why))).into_parts()
    }

    fn answer(&mut self, request: Message<Request>) -> Outcome {
        let file = request.files.first().map(Vec::as_slice).unwrap_or_default();
        match request.body {
            Request::OpenMeters => self.open_meters(file),
            Request::OpenKeys => {
                Ok(self.show(OpenTable::List(Import::read(file, Purpose::Keys)?, Purpose::Keys)))
            }
            Request::OpenRegisters => Ok(self.show(OpenTable::Registers(RegisterList::read(file)?))),
            Request::OpenEarlierList => Ok(site_answer(&MeterList::open(file)?.without_readouts())),
            Request::Change(change) => {
                let mut table = self.table.take().ok_or(NOT_UNDERSTOOD)?;
                table.change(change);
                Ok(self.show(table))
            }
            Request::TakeMeters => planned_meters(self.import()?),
            Request::AddKeysTo(known) => Ok(Message::new(Answer::Keys(self.import()?.add_keys_to(&known)))),
            Request::Export(export) => export_answer(export, &request.files),
        }
    }

    fn open_meters(&mut self, file: &[u8]) -> Outcome {
        if MeterList::is_json(file) {
            return Ok(site_answer(&MeterList::open(file)?));
        }
        let import = Import::read(file, Purpose::Meters)?;
        if import.is_saved_site()
            && let Ok(site) = MeterList::open(file)
        {
            return Ok(site_answer(&site));
        }
        Ok(self.show(OpenTable::List(import, Purpose::Meters)))
    }

    /// Keeps `table` for the requests to come, and gives its preview.
    fn show(&mut self, table: OpenTable) -> Message<Answer> {
        let preview = self.table.insert(table).preview();
        Message::new(Answer::Preview(Box::new(preview)))
    }

    fn import(&self) -> Result<&Import, String> {
        match &self.table {
            Some(OpenTable::List(import, _)) => Ok(import),
            Some(OpenTable::Registers(_)) | None => Err(NOT_UNDERSTOOD.into()),
        }
    }
}

fn site_answer(site: &MeterList) -> Message<Answer> {
    Message::new(Answer::Site).with_file(site.json_lines().collect::<String>())
}

/// A list that no site can hold is refused here, so that the page need not read it first.
fn planned_meters(import: &Import) -> Outcome {
    let (items, _) = import.items();
    let rows: Vec<Row> = items.iter().map(Row::planned_in).collect();
    MeterList::check_import(rows.clone())?;
    Ok(Message::new(Answer::Meters(rows)))
}

fn export_answer(export: Export, files: &[Vec<u8>]) -> Outcome {
    let mut sites = files.iter().map(|file| site_in(file));
    let list = sites.next().ok_or(NOT_UNDERSTOOD)??;
    let earlier = sites.next().transpose()?;
    let file = export::write(export, &list, earlier.as_ref())?;
    Ok(Message::new(Answer::File).with_file(file))
}

fn site_in(file: &[u8]) -> Result<MeterList, String> {
    let text = str::from_utf8(file).map_err(|_| NOT_UNDERSTOOD)?;
    ListReader::new(text)?.finish()
}
