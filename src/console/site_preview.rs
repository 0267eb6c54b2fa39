//! What a change to all meters will do to each, before it is confirmed.

use crate::{browser::locale, widgets::Table};
use leptos::prelude::*;
use meterscope_bus::jobs::{LeftOut, MeterChange, SitePreview};
use meterscope_codec::Value;

/// The meters that will be written to, and those that are left out.
#[component]
pub fn SitePreviewTables(preview: SitePreview) -> impl IntoView {
    let summary = preview.summary();
    let SitePreview { changes, left_out, .. } = preview;

    let changes = (!changes.is_empty()).then(|| {
        view! {
            <Table name="Changes" class="preview" headings=["Place", "ID", "Old → new"]>
                {changes.into_iter().map(change_row).collect_view()}
            </Table>
        }
    });
    let left_out = (!left_out.is_empty()).then(|| {
        view! {
            <Table name="Left out" class="preview left-out" headings=["Place", "ID", "Left out because"]>
                {left_out.into_iter().map(left_out_row).collect_view()}
            </Table>
        }
    });

    view! {
        <p><strong>{summary}</strong></p>
        {changes}
        {left_out}
    }
}

fn change_row(change: MeterChange) -> impl IntoView {
    view! {
        <tr>
            <td>{change.place}</td>
            <td class="id" translate="no">{change.id}</td>
            <td>{text_of(&change.old)} " → " <strong>{text_of(&change.new)}</strong></td>
        </tr>
    }
}

fn left_out_row(meter: LeftOut) -> impl IntoView {
    view! {
        <tr>
            <td>{meter.place}</td>
            <td class="id" translate="no">{meter.id}</td>
            <td>{meter.reason}</td>
        </tr>
    }
}

fn text_of(value: &Value) -> String {
    match value {
        Value::Date(date) => locale::date(*date),
        Value::DateTime(time) => locale::date_and_time(*time),
        Value::Invalid(why) => why.clone(),
        Value::None => "not known".into(),
        other => other.friendly_text(""),
    }
}
