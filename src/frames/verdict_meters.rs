//! The verdict's table, with a row for each meter.

use super::capture::Capture;
use crate::{
    browser::locale,
    widgets::{Heading, Table},
};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation,
    verdict::{MeterRow, Verdict},
};

/// So many rows are shown at first. Those with faults come first.
const FIRST_ROWS: usize = 6;
/// Each row decodes its meter's last replies, so "Show more" adds only so many.
const MORE_ROWS: usize = 100;

/// The texts of one row.
#[derive(Clone, PartialEq)]
struct Cells {
    address: String,
    meter: String,
    /// Of requests, or of frames in a log without requests.
    count: usize,
    faults: usize,
    answer_time: String,
    reading: String,
    reading_name: String,
    /// The frame that a click on the row shows.
    frame: usize,
}

impl Cells {
    fn of(row: &MeterRow, conversation: &Conversation, counts_requests: bool) -> Self {
        let overview = row.overview(conversation).unwrap_or_default();
        let names: Vec<&str> =
            [&overview.model, &overview.id].into_iter().flatten().map(String::as_str).collect();
        let meter = match names.as_slice() {
            [] if row.replies == 0 => "no good reply".into(),
            [] if !row.has_values() => "no values".into(),
            [] => "unknown model".into(),
            names => names.join(" · "),
        };
        let headline = if overview.is_unproven { None } else { overview.headline };
        Self {
            address: row.address(),
            meter,
            count: if counts_requests { row.requests } else { row.replies },
            faults: row.faults.len(),
            answer_time: row
                .answer_millis
                .map(|millis| format!("{} ms", locale::whole(millis)))
                .unwrap_or_default(),
            reading: headline.as_ref().map(|figure| figure.text_in(locale::notation())).unwrap_or_default(),
            reading_name: headline.map(|figure| figure.name_in(locale::notation())).unwrap_or_default(),
            frame: row.last_frame,
        }
    }
}

/// Each meter's requests, faults, answer time and last reading.
#[component]
pub fn VerdictMeters(capture: Capture, verdict: Memo<Verdict>) -> impl IntoView {
    let most_rows = RwSignal::new(FIRST_ROWS);
    let has_meters = Memo::new(move |_| !verdict.read().meters().is_empty());
    let counts_requests = Memo::new(move |_| verdict.read().meters().iter().any(|row| row.requests > 0));
    let hidden_rows = Memo::new(move |_| verdict.read().meters().len().saturating_sub(most_rows.get()));
    let rows = Memo::new(move |_| {
        // A key or a profile changes the readings, and not the verdict.
        capture.track_replacement();
        let cells = |row| capture.peek(|conversation| Cells::of(row, conversation, counts_requests.get()));
        let verdict = verdict.read();
        verdict.meters().iter().take(most_rows.get()).map(cells).collect::<Vec<_>>()
    });

    let row_view = move |cells: Cells| {
        view! {
            <tr>
                <td>{cells.address}</td>
                <td>
                    <button class="link" translate="no" on:click=move |_| capture.reveal(cells.frame)>
                        {cells.meter}
                    </button>
                </td>
                <td class="number">{locale::whole(cells.count)}</td>
                <td class="number" class:faulty={ cells.faults > 0 }>{locale::whole(cells.faults)}</td>
                <td class="number">{cells.answer_time}</td>
                <td class="number">
                    <span class="hint">{cells.reading_name}</span>
                    " "
                    <span class="nowrap">{cells.reading}</span>
                </td>
            </tr>
        }
    };
    let table = move || {
        let headings = [
            Heading::Text("Address"),
            Heading::Text("Meter"),
            Heading::Number(if counts_requests.get() { "Requests" } else { "Frames" }),
            Heading::Number("Faults"),
            Heading::Number("Answers in"),
            Heading::Number("Last reading"),
        ];
        view! {
            <Table name="Meters in the log" class="limited" headings>
                {move || rows.get().into_iter().map(row_view).collect_view()}
            </Table>
        }
    };

    view! {
        {move || has_meters.get().then(table)}
        <Show when=move || { hidden_rows.get() > 0 }>
            <button class="link more no-print" on:click=move |_| most_rows.update(|most| *most += MORE_ROWS)>
                {move || format!("Show {} more", hidden_rows.get().min(MORE_ROWS))}
            </button>
        </Show>
    }
}
