//! Two frames side by side, by record and by byte.

use crate::{browser::locale, widgets::count};
use leptos::prelude::*;
use meterscope_codec::{Change, Frame, compare_in};

/// A frame, and its number in the list.
pub struct NumberedFrame {
    pub number: usize,
    pub frame: Frame,
}

/// The values that differ between two frames, and their bytes one above the other.
#[component]
pub fn Comparison(before: NumberedFrame, after: NumberedFrame) -> impl IntoView {
    let NumberedFrame { number: number_before, frame: before } = before;
    let NumberedFrame { number: number_after, frame: after } = after;

    let changes = compare_in(&before, &after, locale::notation());
    let is_same = changes.is_empty();
    let change_row = |change: Change| {
        view! {
            <tr>
                <td>{change.name}</td>
                <td class="number">{change.before.unwrap_or("absent".into())}</td>
                <td class="number">{change.after.unwrap_or("absent".into())}</td>
                <td class="number strong">{change.difference}</td>
            </tr>
        }
    };

    // As text, in which a masked byte is XX.
    let [hex_before, hex_after] = [&before, &after].map(|frame| frame.spaced_hex());
    let bytes_before: Vec<&str> = hex_before.split(' ').collect();
    let bytes_after: Vec<&str> = hex_after.split(' ').collect();
    let length = bytes_before.len().max(bytes_after.len());
    let differs = |offset: &usize| bytes_before.get(*offset) != bytes_after.get(*offset);
    let byte_pair = |offset: usize| {
        let digits = |bytes: &[&str]| bytes.get(offset).copied().unwrap_or("··").to_owned();
        view! {
            <div class="byte-pair" class:changed=differs(&offset)>
                <span>{digits(&bytes_before)}</span>
                <span>{digits(&bytes_after)}</span>
            </div>
        }
    };
    let changed = count((0..length).filter(differs).count(), "byte");

    view! {
        <div class="panel stack">
            <h3>{format!("Compared with frame {number_before}")}</h3>
            <p class="hint" hidden=!is_same>
                "No value differs."
            </p>
            <div class="scroller" tabindex="0" role="group" aria-label="Changes table" hidden=is_same>
                <table aria-label="Changes">
                    <thead>
                        <tr>
                            <th>"Value"</th>
                            <th class="number">{format!("Frame {number_before}")}</th>
                            <th class="number">{format!("Frame {number_after}")}</th>
                            <th class="number">"Change"</th>
                        </tr>
                    </thead>
                    <tbody>{changes.into_iter().map(change_row).collect_view()}</tbody>
                </table>
            </div>
            <div class="byte-pairs" translate="no">
                {(0..length).map(byte_pair).collect_view()}
            </div>
            <p class="hint">
                {format!("{changed} of {} changed. Frame {number_before} is shown above frame {number_after}.", locale::whole(length))}
            </p>
        </div>
    }
}
