//! Tells the user that one meter seems to have replaced another, or that two have the same ID.

use super::exchange_readings::ExchangeReadings;
use crate::{
    console::stores::Meters,
    widgets::{Message, Notice},
};
use leptos::prelude::*;
use meterscope_bus::site::{Edit, MeterList, Row, RowKey};

/// What the notice's button does.
#[derive(Clone, Copy, PartialEq)]
enum ReplacementAction {
    Record { old: RowKey, new: RowKey },
    Undo { old: RowKey },
}

impl ReplacementAction {
    fn label(self) -> &'static str {
        match self {
            Self::Record { .. } => "Record the replacement",
            Self::Undo { .. } => "Undo the replacement",
        }
    }

    fn edit(self) -> Edit {
        match self {
            Self::Record { old, new } => Edit::Replace { old, new },
            Self::Undo { old } => Edit::UndoReplacement(old),
        }
    }
}

/// What there is to say about a meter and another one in its list.
#[derive(Clone, PartialEq)]
struct Relation {
    message: Message,
    action: Option<ReplacementAction>,
}

impl Relation {
    fn of(row: &Row, list: &MeterList) -> Option<Self> {
        if let Some(old) = list.predecessor_of(row) {
            let text = format!("This meter has the address of {}, which was not found.", old.mention());
            let action = ReplacementAction::Record { old: old.key, new: row.key };
            return Some(Self { message: Message::warning(text), action: Some(action) });
        }
        if let Some(new) = list.offered_replacement_for(row) {
            let text = format!("{} now answers at this meter's address.", new.mention());
            let action = ReplacementAction::Record { old: row.key, new: new.key };
            return Some(Self { message: Message::warning(text), action: Some(action) });
        }
        if let Some(new) = list.successor_of(row) {
            let text = format!("It was replaced by {}.", new.mention());
            let action = ReplacementAction::Undo { old: row.key };
            return Some(Self { message: Message::note(text), action: Some(action) });
        }

        let other = list.other_meter_with_planned_id(row)?.kind();
        let text = format!(
            "Another meter ({other}) has the same ID. Remove the one that does not belong to this site."
        );
        Some(Self { message: Message::warning(text), action: None })
    }
}

/// Names the other meter that had this one's address, took its place, or has its ID, if there is one.
#[component]
pub fn ReplacementNotice(row: Memo<Option<Row>>) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let relation = Memo::new(move |_| Relation::of(&row.get()?, &meters.list()));

    let button = move |action: ReplacementAction| {
        view! {
            <button class="link no-print" on:click=move |_| meters.edit(action.edit())>
                {action.label()}
            </button>
        }
    };

    let notice = move || {
        let Relation { message, action } = relation.get()?;
        Some(view! { <Notice message>{action.map(button)}</Notice> })
    };

    view! {
        {notice}
        <ExchangeReadings row />
    }
}
