//! Whole sites on their way to and from the worker. They are written and read in slices, between which the page draws.

use super::worker::{Worker, unexpected_answer};
use crate::browser::timer::TimeSlices;
use meterscope_bus::site::{ListReader, MeterList};
use meterscope_spreadsheets::{Answer, Export, Message, Request};

/// The file that `export` asks for. It needs copies of the lists, since a job may change the sites meanwhile.
pub async fn export(export: Export, list: MeterList, earlier: Option<MeterList>) -> Result<Vec<u8>, String> {
    // The worker loads while the lists are written.
    let worker = Worker::start()?;
    let mut request = Message::new(Request::Export(export));
    for list in [list].into_iter().chain(earlier) {
        request = request.with_file(site_as_json(&list).await);
    }

    let mut answer = worker.ask(request).await?;
    match answer.body {
        Answer::File => answer.files.pop().ok_or_else(unexpected_answer),
        _ => Err(unexpected_answer()),
    }
}

/// It needs no worker, so a site can be saved even where that does not load.
pub async fn site_as_json(list: &MeterList) -> String {
    let mut json = String::new();
    let mut slices = TimeSlices::start();
    for line in list.json_lines() {
        json.push_str(&line);
        if slices.is_over() {
            slices.next().await;
        }
    }
    // Passing a long text on takes a slice of its own.
    slices.next().await;
    json
}

/// Reads what [`site_as_json`] or the worker has written.
pub async fn site_from_json(json: &str) -> Result<MeterList, String> {
    let mut slices = TimeSlices::start();
    // Receiving a long text has taken a slice already.
    slices.next().await;
    let mut reader = ListReader::new(json)?;
    while reader.read_meter()? {
        if slices.is_over() {
            slices.next().await;
        }
    }
    reader.finish()
}

/// The site that `answer` brings.
pub async fn site_in(answer: &Message<Answer>) -> Result<MeterList, String> {
    let (Answer::Site, [file]) = (&answer.body, answer.files.as_slice()) else {
        return Err(unexpected_answer());
    };
    site_from_json(str::from_utf8(file).map_err(|_| unexpected_answer())?).await
}
