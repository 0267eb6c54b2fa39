//! The walk-by list.

use super::store::WalkByChoices;
use crate::{
    browser::{clock, locale},
    console::{
        chosen::reading_text,
        list::{MeterCell, SearchableTable, TariffOfReading},
        scroll::ScrollTarget,
        stores::Meters,
    },
    widgets::Heading,
};
use leptos::prelude::*;
use meterscope_bus::{
    radio::Round,
    site::{MeterList, Row, RowKey, SiteUnits},
};
use meterscope_codec::TimeParts;

/// Below this, telegrams begin to get lost.
const WEAK_DBM: i16 = -90;

/// The meter whose card is shown.
#[derive(Clone, Copy)]
pub struct MeterOnScreen(pub Memo<Option<RowKey>>);

/// Made once for all rows.
#[derive(Clone, Copy)]
struct UnitsOfSite(Memo<SiteUnits>);

/// Which meters the walk-by list shows.
#[derive(Clone, Copy, PartialEq)]
pub enum WalkByFilter {
    All,
    NotHeard,
    Heard,
    WithAlarm,
    HeardButNotRead,
}

impl WalkByFilter {
    /// Each filter with its label.
    pub const ALL: [(Self, &str); 5] = [
        (Self::All, "All meters"),
        (Self::NotHeard, "Not heard yet"),
        (Self::Heard, "Heard"),
        (Self::WithAlarm, "With an alarm"),
        (Self::HeardButNotRead, "Heard but not read"),
    ];

    fn includes(self, list: &MeterList, row: &Row) -> bool {
        let is_heard = row.reception.is_some();
        match self {
            Self::All => true,
            Self::NotHeard => !is_heard,
            Self::Heard => is_heard,
            Self::WithAlarm => !row.alarms.is_empty(),
            Self::HeardButNotRead => is_heard && !list.is_read(row),
        }
    }
}

/// The radio meters that pass `filter`.
#[component]
pub fn WalkByTable(#[prop(into)] filter: Signal<WalkByFilter>) -> impl IntoView {
    let meters = expect_context::<Meters>();

    provide_context(UnitsOfSite(Memo::new(move |_| meters.list().units())));
    let keys = Signal::derive(move || {
        let filter = filter.get();
        let list = meters.list();
        let is_shown = |row: &&Row| Round::includes(row) && filter.includes(&list, row);
        let mut rows: Vec<&Row> = list.rows().iter().filter(is_shown).collect();
        // Expected meters that are not heard yet come first, and those that are not on the imported list last.
        rows.sort_by_key(|row| (!row.expected, row.reception.is_some()));
        rows.into_iter().map(|row| row.key).collect()
    });

    let when_empty = Signal::derive(move || match filter.get() {
        WalkByFilter::All => "Meters appear here as they are heard. Import a list to see which are left.",
        _ => "No meter matches this filter.",
    });

    view! {
        <SearchableTable
            headings=vec![
                Heading::Text("Meter"),
                Heading::Number("Reading"),
                Heading::Number("Signal"),
                Heading::Number("Heard"),
            ]
            keys
            when_empty
            draw_row=|key| view! { <HeardRow key /> }.into_any()
        />
    }
}

fn signal_strength(row: &Row) -> Option<impl IntoView + use<>> {
    let dbm = row.reception?.signal_dbm?;
    let weak = (dbm < WEAK_DBM).then(|| view! { <div class="hint">"weak"</div> });
    Some(view! {
        {format!("{dbm} dBm").replace('-', "−")}
        {weak}
    })
}

/// The time of day, or the date if it was not today.
fn last_heard(row: &Row) -> Option<String> {
    let heard_at = row.reception?.time?;
    let day = locale::date(heard_at);
    let is_today = day == locale::date(clock::now());
    Some(if is_today { locale::notation().time(heard_at, TimeParts::Second) } else { day })
}

/// The meter's alarms, and why it has no reading.
fn warnings(row: &Row) -> Vec<String> {
    let mut warnings: Vec<String> = row.alarms.iter().map(|alarm| format!("⚠ {alarm}")).collect();
    match row.reception {
        None => warnings.push("Not heard".into()),
        Some(reception) if reception.key_missing => warnings.push("Key missing".into()),
        Some(_) => warnings.extend(row.fault.clone()),
    }
    warnings
}

#[component]
fn HeardRow(key: RowKey) -> impl IntoView {
    let walk = expect_context::<WalkByChoices>();
    let meters = expect_context::<Meters>();
    let MeterOnScreen(on_screen) = expect_context();
    let UnitsOfSite(units) = expect_context();

    let row = Memo::new(move |_| meters.list().row(key).cloned().unwrap_or_default());
    let is_read = Memo::new(move |_| row.with(|row| meters.list().is_read(row)));
    let shares_its_id =
        Memo::new(move |_| row.with(|row| meters.list().other_meter_with_planned_id(row).is_some()));
    let is_chosen = Memo::new(move |_| on_screen.get() == Some(key));

    let flags = move || {
        let mut flags = warnings(&row.read());
        if shares_its_id.get() {
            flags.push("Same ID as another meter".into());
        }
        flags.into_iter().map(|flag| view! { <div class="flag warning">{flag}</div> }).collect_view()
    };

    let choose = move |_| {
        walk.chosen.set(Some(key));
        ScrollTarget::CardTitle.reveal();
    };

    view! {
        <tr data-selected=is_chosen on:click=choose>
            <MeterCell key is_chosen />
            <td class="reading">
                <div class="strong" translate="no" class:stale=move || !is_read.get()>
                    {move || reading_text(&row.read(), &units.read())}
                </div>
                <TariffOfReading key />
                {flags}
            </td>
            <td class="number">{move || signal_strength(&row.read())}</td>
            <td class="number">{move || last_heard(&row.read())}</td>
        </tr>
    }
}
