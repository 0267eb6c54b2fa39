//! Values that come by phase, side by side.

use super::value_bytes::ValueBytes;
use crate::{
    frames::{Capture, Place},
    widgets::Table,
};
use leptos::{ev::MouseEvent, prelude::*};
use meterscope_codec::listing::PhaseLine;

#[component]
pub fn Phases(
    phases: Memo<Vec<PhaseLine>>,
    /// With it, a value lights its bytes.
    #[prop(optional)]
    capture: Option<Capture>,
) -> impl IntoView {
    let lit = Memo::new(move |_| capture.map(Capture::lit));
    let cell = move |(value, place): (String, Option<Place>)| {
        let Some((capture, at)) = capture.zip(place) else {
            return view! {
                <td class="number strong" translate="no">
                    {value}
                </td>
            }
            .into_any();
        };
        let hover = move |event: MouseEvent| {
            // The table around this one would take the pointer for being on no value.
            event.stop_propagation();
            capture.hover_value(place);
        };
        view! {
            <td
                class="number strong"
                translate="no"
                data-selected=move || lit.get().is_some_and(|lit| lit.is_chosen(place))
                data-hovered=move || lit.get().is_some_and(|lit| lit.is_hovered(place))
                on:click=move |_| capture.choose_value(at)
                on:mouseover=hover
            >
                <button class="plain">{value}</button>
            </td>
        }
        .into_any()
    };
    let row = move |line: PhaseLine| {
        let remark = (!line.remark.is_empty()).then(|| {
            view! {
                " "
                <span class="remark">{line.remark}</span>
            }
        });
        let bytes = move || {
            let lit = lit.get()?;
            let (_, span) = line.places.into_iter().find(|&place| lit.is_value(place))??;
            Some(view! { <ValueBytes capture=capture? span columns=5 /> })
        };
        view! {
            <tr>
                <td>{line.name} {remark}</td>
                {line.values.into_iter().zip(line.places).map(cell).collect_view()}
            </tr>
            {bytes}
        }
    };
    view! {
        <Show when=move || !phases.read().is_empty()>
            <Table name="Phases" class="phases" headings=["Reading", ">L1", ">L2", ">L3", ">Total"]>
                {move || phases.get().into_iter().map(row).collect_view()}
            </Table>
        </Show>
    }
}
