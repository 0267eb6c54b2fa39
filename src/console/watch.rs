//! Polling with a live chart, and listening to another master.

use super::{
    Session, demo,
    modbus::{TABLES, address_hint, whole},
    session::{Job, done},
};
use crate::{
    browser, viewer,
    widgets::{
        Choice, Html, Input, Notice, Point, Tone, block, button, cell, chart, either, heading, hint, input,
        live, nothing, pick, row, select, shown_if, stack, table, table_row, toggle, view_cell,
    },
};
use leptos::prelude::*;
use meterscope_bus::{
    Link,
    watch::{self, Item, Sample, Samples, Source},
};
use meterscope_codec::{
    friendly,
    modbus::{Order, ValueType},
};
use std::time::Duration;

const MOST_ITEMS: usize = 200;
const CHARTED: usize = 500;
/// The table of latest values looks this far back.
const RECENT: usize = 5000;

impl Session {
    fn poll_job(self, all_meters: bool) -> Result<Job, String> {
        let preferences = self.preferences.get_untracked();
        let seconds = whole("Interval", &preferences.interval, 86_400)?.max(1);
        let source = match (preferences.mode.framing(), self.site.get_untracked()) {
            (Some(_), _) if preferences.watch_list.is_empty() => {
                return Err("Add a value to the watch list first.".into());
            }
            (Some(framing), _) => Source::Registers(framing, preferences.watch_list),
            (None, site) if all_meters && site.meters.is_empty() => {
                return Err("The meter list is empty. Scan first.".into());
            }
            (None, site) if all_meters => Source::Meters(
                site.meters
                    .iter()
                    .filter(|meter| !meter.unresolved)
                    .filter_map(|meter| site.address_of(meter))
                    .collect(),
            ),
            (None, _) => Source::Meters(vec![self.address()?]),
        };
        let library = self.shelf.library.get_untracked();
        let poll = async move |link: &mut Link| {
            let keep = &mut |samples| self.keep(samples);
            demo::in_real_time(watch::poll(link, &source, &library, Duration::from_secs(seconds), keep))
                .await?;
            done("Polling has ended.")
        };
        Ok(Job::new(poll).resuming())
    }

    fn keep(self, samples: Vec<Sample>) {
        let (time, journal) = ((browser::unix_millis() / 1000) as u32, self.journals.get_value().1);
        self.samples.update(|kept| {
            for mut sample in samples {
                sample.time = time;
                journal.append(sample.clone());
                kept.push(sample);
            }
        });
    }
}

pub fn panel(session: Session) -> Html {
    let all_meters = RwSignal::new(false);
    let battery =
        "A battery meter allows only so many readouts a day. Polling one drains it, or locks it for hours.";
    let sources = either(
        move || session.is_mbus(),
        move |is_mbus| match is_mbus {
            true => stack(vec![
                Notice::new(Tone::Warning, battery).view(nothing()),
                toggle("Poll every meter in the list", all_meters),
            ]),
            false => watch_list(session),
        },
    );
    let interval = input("Interval (s)").narrow().with(
        move || session.preferences.with(|preferences| preferences.interval.clone()),
        move |interval| session.preferences.update(|preferences| preferences.interval = interval),
    );
    let listen = move || {
        session.run(
            Job::new(async |link: &mut Link| link.listen().await.and_then(|()| done("Listening has ended.")))
                .resuming(),
        )
    };
    let has_samples = move || session.samples.read().iter().len() > 0;
    stack(vec![
        sources,
        row(vec![
            interval,
            session
                .bus_button("Start polling")
                .class("primary")
                .on(move || session.try_run(session.poll_job(all_meters.get_untracked()))),
            session.bus_button("Listen only").on(listen),
        ]),
        hint("Listening logs another master's traffic and never transmits."),
        shown_if(has_samples, move || polled_values(session)),
    ])
}

fn shown(sample: &Sample) -> String {
    sample
        .number()
        .map(|number| friendly(number, &sample.unit))
        .map_or_else(|| sample.fault.clone(), |(value, unit)| format!("{value} {unit}"))
}

/// The last sample of each name, in the order of the names.
fn latest(samples: &Samples) -> Vec<&Sample> {
    let mut latest: Vec<&Sample> = Vec::new();
    for sample in samples.iter().rev().take(RECENT) {
        if let Err(at) = latest.binary_search_by(|known| known.name.cmp(&sample.name)) {
            latest.insert(at, sample);
        }
    }
    latest
}

fn plot(samples: &Samples, name: &str) -> Html {
    let point = |sample: &Sample| {
        Some(Point {
            x: sample.time.into(),
            y: sample.number()?.approximate(),
            x_label: browser::local_time(sample.time),
            y_label: shown(sample),
        })
    };
    let mut points: Vec<Point> =
        samples.iter().rev().filter(|sample| sample.name == name).filter_map(point).take(CHARTED).collect();
    points.reverse();
    chart(name, &points)
}

fn polled_values(session: Session) -> Html {
    let chosen = RwSignal::new(String::new());
    let values = live(move || {
        let (samples, wanted) = (session.samples.read(), chosen.get());
        let latest = latest(&samples);
        let charted = latest.iter().find(|sample| sample.name == wanted).or(latest.first());
        let charted = charted.map(|sample| sample.name.clone()).unwrap_or_default();
        let line = |sample: &&Sample| {
            table_row(vec![
                cell("", &sample.name),
                cell(if sample.value.is_some() { "number strong" } else { "absent" }, shown(sample)),
                cell("number", browser::local_time(sample.time)),
            ])
        };
        let listing = table("Polled values", &["Name", ">Latest", ">At"], latest.iter().map(line).collect());
        let (plot, names) =
            (plot(&samples, &charted), latest.iter().map(|sample| Choice::plain(&sample.name)));
        let chooser = select("Chart", names.collect(), move || charted.clone(), move |name| chosen.set(name));
        stack(vec![block("limited", vec![listing]), row(vec![chooser]), plot])
    });
    let export = viewer::export_csv("Values as CSV", "values.csv", move |locale| {
        session.samples.read_untracked().to_csv(locale)
    });
    stack(vec![values, row(vec![export])])
}

fn watch_list(session: Session) -> Html {
    let (item, address) = (RwSignal::new(Item::default()), RwSignal::new("0".to_owned()));
    let add = move || {
        let (mut new, listed) = (
            item.get_untracked(),
            session.preferences.with_untracked(|preferences| preferences.watch_list.clone()),
        );
        (new.server, new.address) =
            (session.server()?.unit, whole("Register", &address.get_untracked(), 0xFFFF)? as u16);
        if new.name.trim().is_empty() {
            new.name = format!("Unit {}, {}", new.server, new.table.number(new.address));
        }
        if listed.len() == MOST_ITEMS || listed.iter().any(|other| other.name == new.name) {
            return Err(format!("The list holds up to {MOST_ITEMS} values, each with a name of its own."));
        }
        new.check(&session.shelf.library.get_untracked())?;
        session.preferences.update(|preferences| preferences.watch_list.push(new));
        Ok(())
    };
    let text = move |input: Input, part: fn(&mut Item) -> &mut String| {
        input.with(move || part(&mut item.get()).clone(), move |text| *part(&mut item.write()) = text)
    };
    let editor = vec![
        text(input("Name"), |item| &mut item.name),
        pick("Source", &TABLES, move || item.read().table, move |table| item.write().table = table),
        input("Register (from 0)").bind(address),
        pick(
            "Type",
            &ValueType::ALL.map(|kind| (kind, kind.name())),
            move || item.read().value_type,
            move |kind| item.write().value_type = kind,
        ),
        pick(
            "Word order",
            &Order::ALL.map(|order| (order, order.name())),
            move || item.read().order,
            move |order| item.write().order = order,
        ),
        text(input("Multiply by").narrow(), |item| &mut item.scale),
        text(input("Shown in").narrow(), |item| &mut item.unit),
        button("Add to the list").on(move || add().unwrap_or_else(|why: String| session.refuse(why))),
        live(move || address_hint(item.read().table, &address.get())),
    ];

    let line = move |(index, item): (usize, Item)| {
        let remove = button("Remove").class("link").named(format!("Remove {}", item.name)).on(move || {
            session.preferences.update(|preferences| {
                _ = preferences.watch_list.drain(index..preferences.watch_list.len().min(index + 1))
            });
        });
        let scale = if item.scale.is_empty() { String::new() } else { format!(" × {}", item.scale) };
        let place = format!("unit {}, {}", item.server, item.table.describe(item.address));
        table_row(vec![
            cell("", item.name),
            cell("", place),
            cell("", format!("{} {}{scale} {}", item.value_type.name(), item.order.name(), item.unit)),
            view_cell("", vec![remove]),
        ])
    };
    let listing = move || match session.preferences.read().watch_list.clone() {
        items if items.is_empty() => {
            hint("Add the values to poll. Each belongs to the unit above, and has its own word order.")
        }
        items => table(
            "Watch list",
            &["Name", "Where", "Read as", "Action"],
            items.into_iter().enumerate().map(line).collect(),
        ),
    };
    stack(vec![heading("Watch list"), live(listing), row(editor)])
}
