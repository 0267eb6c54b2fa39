//! The "Meters" table, and what each address of a primary scan gave.

use super::{
    Session,
    session::{Job, done},
};
use crate::{
    browser::{self, spawn},
    reactive::memo,
    viewer,
    widgets::{
        Html, Notice, Tone, block, button, card, cell, count, disclosure, file_button, hint, input, live,
        nothing, row, span, stack, table, table_row, text, view_cell,
    },
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Line, Link,
    mbus::{self, Outcome},
    site::{Meter, Site},
};

pub fn panel(session: Session) -> Html {
    let site = session.site;
    let length = memo(move || site.with(|site| site.meters.len()));
    let listing = move || {
        let rows = (0..length.get()).map(|index| meter_row(session, index)).collect();
        let empty =
            if length.get() == 0 { hint("Meters appear here as they are read or found.") } else { nothing() };
        block(
            "meters",
            vec![table("Meters", &["ID", ">Primary", "Kind", ">Last value", "Label"], rows), empty],
        )
    };
    let read_all = button("Read all")
        .when(move || session.is_ready() && length.get() > 0)
        .on(move || session.run(Job::new(async move |link| read_all(session, link).await)));
    card(
        "card",
        "Meters",
        vec![
            live(listing),
            row(vec![read_all]),
            live(move || scan_map(session)),
            disclosure("Export, import and expected meters", move || files(session)),
        ],
    )
}

/// Each cell follows its own meter, so that typing a label does not redraw the table.
fn meter_row(session: Session, index: usize) -> Html {
    let meter = memo(move || session.site.with(|site| site.meters.get(index).cloned().unwrap_or_default()));
    let part = move |draw: fn(Session, Meter) -> Html| {
        live(move || meter.try_get().map_or_else(nothing, |meter| draw(session, meter)))
    };
    let relabel = move |label: String| {
        session.site.update(|site| {
            site.meters
                .iter_mut()
                .skip(index)
                .take(1)
                .for_each(|meter| meter.label = label.chars().take(200).collect())
        })
    };
    let label = input(&format!("Label of row {}", index + 1))
        .bare()
        .with(move || meter.try_get().unwrap_or_default().label, relabel);
    table_row(vec![
        view_cell("", vec![part(identity)]),
        view_cell(
            "number",
            vec![part(|_, meter| text(meter.primary.map(|primary| primary.to_string()).unwrap_or_default()))],
        ),
        view_cell("", vec![part(kind)]),
        view_cell("number strong wraps", vec![part(|_, meter| text(meter.reading))]),
        view_cell("", vec![label]),
    ])
}

fn identity(session: Session, meter: Meter) -> Html {
    let id = Some(meter.id_text()).filter(|id| !id.is_empty()).unwrap_or("no ID".into());
    let read = move || {
        session
            .site
            .with_untracked(|site| site.address_of(&meter))
            .into_iter()
            .for_each(|address| session.set_address(address));
        if !meter.is_missing() {
            session.adjust(|settings| settings.line.baud = meter.baud);
        }
        session.read_meter();
    };
    session.bus_button(&id).class("link code").named(format!("Meter {id}")).on(read)
}

fn kind(session: Session, meter: Meter) -> Html {
    let described = meter.identity().filter(|identity| identity.medium != u8::MAX);
    let text = described.map(|identity| {
        format!(
            "{} {}",
            meter.described().and_then(|meter| meter.manufacturer_letters()).unwrap_or_default(),
            identity.medium_text().to_ascii_lowercase()
        )
    });
    let other_rate = !meter.is_missing()
        && meter.baud != session.preferences.with(|preferences| preferences.settings().line.baud);
    block(
        "contents",
        vec![
            span("", text.unwrap_or_default()),
            if other_rate { span("remark", format!(" {} baud", meter.baud)) } else { nothing() },
            if meter.is_missing() || meter.unresolved {
                span("remark bad", format!(" {}", meter.state()))
            } else {
                nothing()
            },
        ],
    )
}

async fn read_all(session: Session, link: &mut Link) -> Result<Notice, Fault> {
    let (site, home) = (session.site.get_untracked(), link.settings().line);
    let (mut read, mut failed) = (0, Vec::new());
    let all = async {
        for (index, meter) in site.meters.iter().enumerate().filter(|(_, meter)| !meter.unresolved) {
            let Some(address) = site.address_of(meter) else { continue };
            let baud = if meter.is_missing() { home.baud } else { meter.baud };
            link.report(
                format!("Meter {} of {}", index + 1, site.meters.len()),
                Some(index as f64 / site.meters.len() as f64),
            );
            link.set_line(Line { baud, ..home }).await?;
            link.take_transcript();
            let is_this_meter = |readout: &mbus::Readout| {
                readout.telegrams.first().and_then(|first| first.identity()).map(|found| found.id)
                    == meter.identity().map(|known| known.id)
            };
            match mbus::read(link, address).await {
                Err(fault) if fault.ends_work() => return Err(fault),
                Ok(readout) if is_this_meter(&readout) && readout.incomplete.is_none() => {
                    session.note_reading(&readout, baud);
                    session.show_result(link.take_transcript(), None);
                    read += 1;
                }
                _ => {
                    session.site.update(|site| {
                        site.meters
                            .iter_mut()
                            .skip(index)
                            .take(1)
                            .for_each(|meter| meter.reading = "not read".into())
                    });
                    failed.push(meter.id_text());
                }
            }
        }
        Ok(())
    }
    .await;
    all.and(link.set_line(home).await)?;
    if failed.is_empty() {
        return done(format!("{} read.", count(read, "meter")));
    }
    Ok(Notice::new(
        Tone::Warning,
        format!(
            "{} read, but not {}. Read those one by one to see why.",
            count(read, "meter"),
            failed.join(", ")
        ),
    ))
}

fn scan_map(session: Session) -> Html {
    let outcomes = session.outcomes.get();
    if outcomes.is_empty() {
        return nothing();
    }
    let ranges =
        outcomes.chunk_by(|(_, a), (_, b)| a == b).filter_map(|run| Some((run.first()?, run.last()?.0)));
    let line = |((first, outcome), last): (&(u8, Outcome), u8)| {
        let meaning = match outcome {
            Outcome::Silent => "silent".into(),
            Outcome::EchoOnly => "echo only".into(),
            Outcome::Acknowledged => "E5: acknowledged, a meter is here".into(),
            Outcome::Garbled(fault) => fault.to_string(),
            _ => "acknowledged, but it sends no data".into(),
        };
        table_row(vec![
            cell("number", if *first == last { first.to_string() } else { format!("{first}–{last}") }),
            cell("", meaning),
        ])
    };
    block("limited", vec![table("Scanned addresses", &[">Scanned", "Answer"], ranges.map(line).collect())])
}

fn files(session: Session) -> Html {
    let site = session.site;
    let import = move |file| {
        spawn(async move {
            let imported = browser::read_text(&file).await.and_then(|text| site.write().import(&text));
            session.notice.set(Notice::of(imported));
        });
    };
    stack(vec![
        row(vec![
            viewer::export_csv("Site as CSV", "meters.csv", move |locale| {
                site.with_untracked(|site| site.to_csv(locale))
            }),
            button("Site as JSON")
                .on(move || browser::download("meters.json", &site.with_untracked(Site::to_json))),
        ]),
        hint(
            "An expected list is any CSV with a column of IDs, or one of these exports. Those not found yet are marked as missing.",
        ),
        row(vec![
            file_button("Import an expected list", import),
            button("Empty the list")
                .when(move || !session.is_busy.get())
                .on(move || site.set(Site::default())),
        ]),
    ])
}
