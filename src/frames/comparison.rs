//! Two frames side by side, by record and by byte.

use crate::widgets::count;
use leptos::prelude::*;
use meterscope_codec::{Change, Frame, compare};

/// Each frame comes with its number in the list.
#[component]
pub fn Comparison(before: (usize, Frame), after: (usize, Frame)) -> impl IntoView {
    let ((old, before), (new, after)) = (before, after);
    let changes = compare(&before, &after);
    let is_same = changes.is_empty();
    let change = |change: Change| {
        view! {
            <tr>
                <td>{change.name}</td>
                <td class="number">{change.before.unwrap_or("absent".into())}</td>
                <td class="number">{change.after.unwrap_or("absent".into())}</td>
                <td class="number strong">{change.difference}</td>
            </tr>
        }
    };
    let length = before.bytes().len().max(after.bytes().len());
    let differs = |at: &usize| before.bytes().get(*at) != after.bytes().get(*at);
    let pair = |at: usize| {
        let digits =
            |frame: &Frame| frame.bytes().get(at).map_or("··".into(), |byte| format!("{byte:02X}"));
        view! {
            <div class="byte-pair" class:changed=differs(&at)>
                <span>{digits(&before)}</span>
                <span>{digits(&after)}</span>
            </div>
        }
    };
    let changed = count((0..length).filter(differs).count(), "byte");
    view! {
        <div class="panel stack">
            <h3>{format!("Compared with frame {old}")}</h3>
            <p class="hint" hidden=!is_same>
                "No value differs."
            </p>
            <div class="scroller" tabindex="0" role="group" aria-label="Changes table" hidden=is_same>
                <table aria-label="Changes">
                    <thead>
                        <tr>
                            <th>"Value"</th>
                            <th class="number">{format!("Frame {old}")}</th>
                            <th class="number">{format!("Frame {new}")}</th>
                            <th class="number">"Change"</th>
                        </tr>
                    </thead>
                    <tbody>{changes.into_iter().map(change).collect_view()}</tbody>
                </table>
            </div>
            <div class="byte-pairs" translate="no">
                {(0..length).map(pair).collect_view()}
            </div>
            <p class="hint">
                {format!("{changed} of {length} changed. Frame {old} stands above frame {new}.")}
            </p>
        </div>
    }
}
