//! The walk-by list.

use super::store::Walk;
use crate::{
    browser::{clock, page},
    console::{
        list::{MeterCell, SearchedTable},
        stores::Meters,
    },
};
use leptos::prelude::*;
use meterscope_bus::{
    radio::Round,
    site::{MeterList, Row, RowKey},
};

/// Below this, telegrams begin to get lost.
const WEAK_DBM: i16 = -90;

/// The meter whose card is shown.
#[derive(Clone, Copy)]
pub struct OnScreen(pub Memo<Option<RowKey>>);

#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    All,
    Left,
    Heard,
    Alarms,
    Unread,
}

impl Shown {
    pub const ALL: [(Self, &str); 5] = [
        (Self::All, "All meters"),
        (Self::Left, "Not heard yet"),
        (Self::Heard, "Heard"),
        (Self::Alarms, "With an alarm"),
        (Self::Unread, "Heard but not read"),
    ];

    fn includes(self, list: &MeterList, row: &Row) -> bool {
        match (self, row.reception) {
            (Self::All, _) => true,
            (Self::Left, heard) => heard.is_none(),
            (Self::Heard, heard) => heard.is_some(),
            (Self::Alarms, _) => !row.alarms.is_empty(),
            (Self::Unread, heard) => heard.is_some() && !list.is_read(row),
        }
    }
}

#[component]
pub fn WalkByTable(#[prop(into)] shown: Signal<Shown>) -> impl IntoView {
    let meters = expect_context::<Meters>();
    // Those that are left come first, and strangers last.
    let keys = Signal::derive(move || {
        let shown = shown.get();
        let list = meters.list();
        let mut rows: Vec<&Row> =
            list.rows().iter().filter(|row| Round::includes(row) && shown.includes(&list, row)).collect();
        rows.sort_by_key(|row| (!row.expected, row.reception.is_some()));
        rows.into_iter().map(|row| row.key).collect()
    });
    let when_empty = Signal::derive(move || match shown.get() {
        Shown::All => "Meters appear here as they are heard. Import a list to see which are left.",
        _ => "There is no such meter.",
    });
    view! {
        <SearchedTable
            headings=vec!["Meter", ">Reading", ">Signal", ">Heard"]
            keys
            when_empty
            draw=|key| view! { <HeardRow key /> }.into_any()
        />
    }
}

fn signal(row: &Row) -> Option<impl IntoView + use<>> {
    let dbm = row.reception?.signal_dbm?;
    let weak = (dbm < WEAK_DBM).then(|| view! { <div class="hint">"weak"</div> });
    Some(view! {
        {format!("{dbm} dBm").replace('-', "−")}
        {weak}
    })
}

/// The time of day, or the date if it was not today.
fn last_heard(row: &Row) -> Option<String> {
    let (then, now) = (clock::written(row.reception?.time?), clock::written(clock::now()));
    let (date, time) = then.split_once(' ')?;
    Some(if now.starts_with(date) { time } else { date }.into())
}

fn flags(row: &Row, has_rival: bool) -> impl IntoView + use<> {
    let lack = match row.reception {
        None => Some("Not heard".into()),
        Some(heard) if heard.key_missing => Some("Key missing".into()),
        Some(_) => row.fault.clone(),
    };
    let clash = has_rival.then(|| "Same ID as another meter".into());
    let flags = row.alarms.iter().map(|alarm| format!("⚠ {alarm}")).chain(lack).chain(clash);
    flags.map(|flag| view! { <div class="flag warning">{flag}</div> }).collect_view()
}

#[component]
fn HeardRow(key: RowKey) -> impl IntoView {
    let walk = expect_context::<Walk>();
    let meters = expect_context::<Meters>();
    let OnScreen(on_screen) = expect_context();
    let row = Memo::new(move |_| meters.list().row(key).cloned().unwrap_or_default());
    let is_read = Memo::new(move |_| row.with(|row| meters.list().is_read(row)));
    let has_rival = Memo::new(move |_| row.with(|row| meters.list().rival_of(row).is_some()));
    let is_chosen = Memo::new(move |_| on_screen.get() == Some(key));
    let choose = move |_| {
        walk.chosen.set(Some(key));
        page::reveal(".chosen .card-title");
    };
    view! {
        <tr data-selected=is_chosen on:click=choose>
            <MeterCell key is_chosen />
            <td class="reading">
                <div class="strong" translate="no" class:stale=move || !is_read.get()>
                    {move || row.read().reading.as_ref().map(|reading| reading.shown.clone())}
                </div>
                {move || flags(&row.read(), has_rival.get())}
            </td>
            <td class="number">{move || signal(&row.read())}</td>
            <td class="number">{move || last_heard(&row.read())}</td>
        </tr>
    }
}
