//! A meter's stored values, as a table and a chart.

use crate::widgets::{
    Choice, Html, Point, block, cell, chart, heading, live, nothing, select, stack, table, table_row,
};
use leptos::prelude::*;
use meterscope_codec::{Frame, History, Value};

pub fn view(readout: &[Frame]) -> Html {
    let history = History::of(readout.iter().flat_map(Frame::records));
    // With no date at all, storage numbers may as well be phases.
    if history.rows.len() < 2
        || history.rows.iter().all(|(_, date, _)| date.is_none())
            && readout.iter().any(|frame| frame.profile().is_some())
    {
        return nothing();
    }
    let date_text = |date: meterscope_codec::DateTime| {
        date.to_string().replace('T', " ").trim_end_matches(" 00:00:00").to_owned()
    };
    let row = |(storage, date, values): &(u64, Option<_>, Vec<Value>)| {
        let shown = |(value, (_, unit)): (&Value, &(String, String))| {
            cell(
                "number strong",
                if *value == Value::None { String::new() } else { value.friendly_text(unit) },
            )
        };
        let front =
            [cell("number", storage.to_string()), cell("nowrap", date.map(date_text).unwrap_or_default())];
        table_row(front.into_iter().chain(values.iter().zip(&history.series).map(shown)).collect())
    };
    let names: Vec<String> = history.series.iter().map(|(name, _)| format!(">{name}")).collect();
    let headings: Vec<&str> =
        [">Storage", "Date"].into_iter().chain(names.iter().map(String::as_str)).collect();
    let table = table("History", &headings, history.rows.iter().map(row).collect());

    let chosen = RwSignal::new("0".to_owned());
    let choices: Vec<Choice> = history
        .series
        .iter()
        .enumerate()
        .map(|(column, (name, _))| Choice::new(&column.to_string(), name))
        .collect();
    let chooser = if choices.len() > 1 {
        select("Chart", choices, move || chosen.get(), move |column| chosen.set(column))
    } else {
        nothing()
    };
    let plot = live(move || {
        let column = chosen.get().parse().unwrap_or(0);
        let Some((name, unit)) = history.series.get(column) else { return nothing() };
        let filled = || {
            history.rows.iter().filter_map(|(storage, date, values)| {
                Some((*storage, *date, values.get(column).filter(|value| value.number().is_some())?))
            })
        };
        let by_date = filled().filter(|(_, date, _)| date.is_some()).count() * 2 > filled().count().max(2);
        let mut points: Vec<Point> = Vec::new();
        for (storage, date, value) in filled().filter(|(_, date, _)| date.is_some() || !by_date) {
            let (x, x_label) =
                date.filter(|_| by_date).map_or((-(storage as f64), format!("storage {storage}")), |date| {
                    (date.to_unix() as f64, date_text(date))
                });
            let point = Point {
                x,
                x_label,
                y: value.number().unwrap_or_default().approximate(),
                y_label: value.friendly_text(unit),
            };
            points.insert(points.partition_point(|other| other.x < x), point);
        }
        if points.len() < 2 { nothing() } else { stack(vec![chart(name, &points)]) }
    });
    let title =
        if readout.iter().all(Frame::is_valid) { "Stored history" } else { "Stored history (unverified)" };
    stack(vec![heading(title), block("pair", vec![table, stack(vec![chooser, plot])])])
}
