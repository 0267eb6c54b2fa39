//! One frame: the answer first, the bytes second.

use super::{Capture, bytes, comparison, history, registers, values};
use crate::widgets::{
    Html, Notice, Tone, block, button, copy_button, element, live, nothing, paragraph, row, span, stack,
};
use leptos::prelude::*;
use meterscope_codec::{Frame, Problem, Protocol, Severity, hex};

/// `edit_button` offers to open a frame in the builder.
pub fn detail(capture: Capture, edit_button: impl Fn(Frame) -> Html + 'static) -> Html {
    selected_frame(capture, Box::new(edit_button))
}

fn selected_frame(capture: Capture, edit_button: Box<dyn Fn(Frame) -> Html>) -> Html {
    live(move || {
        let Some((index, frame)) =
            capture.selected.get().and_then(|index| Some((index, capture.frame(index)?)))
        else {
            return nothing();
        };
        let parts = capture.peek(|conversation| conversation.readout(index));
        let readout: Vec<Frame> = parts.iter().filter_map(|&part| capture.frame(part)).collect();
        let sources = frame.sources();
        let problems =
            frame.problems().into_iter().map(|problem| problem_view(capture, problem, &sources)).collect();
        let sections = vec![
            headline(&frame, readout.len()),
            block("problems", problems),
            live(move || {
                capture
                    .baseline
                    .get()
                    .filter(|&baseline| baseline != index)
                    .map_or_else(nothing, |baseline| comparison::view(capture, baseline, index))
            }),
            values::readings(&readout),
            values::records(&readout),
            history::view(&readout),
            frame.modbus().map_or_else(nothing, registers::view),
            bytes::view(capture, sources, frame.protocol() == Protocol::ModbusAscii),
            actions(capture, index, frame, &edit_button),
        ];
        element("section", "card detail").attribute("aria-label", "Frame").children(sections)
    })
}

fn headline(frame: &Frame, telegrams: usize) -> Html {
    let verdict = match frame.is_valid() {
        true if frame.has_checksum() => span("chip good", "✓ Frame is intact"),
        true => span("chip", "Length fits; it has no checksum"),
        false if frame.protocol() == Protocol::Unknown => span("chip", "No frame"),
        false => span("chip bad", "✕ Values are unverified"),
    };
    let mut chips = vec![verdict];
    chips.extend((frame.protocol() != Protocol::Unknown).then(|| span("chip", frame.protocol().name())));
    chips.extend(frame.was_decrypted().then(|| span("chip", "Decrypted")));
    chips.extend((telegrams > 1).then(|| span("chip", format!("{telegrams} telegrams"))));
    let (title, facts) = match frame.identity() {
        Some(meter) => {
            let described = Some(meter).filter(|meter| meter.manufacturer != u16::MAX);
            let facts = [
                described.map(|meter| ("Manufacturer", meter.manufacturer_text())),
                described.map(|meter| ("Version", meter.version.to_string())),
                described.map(|meter| ("Secondary address", meter.to_string())),
                frame.header().map(|header| ("Status", header.status_text())),
            ];
            let fact =
                |(name, value): (&str, String)| block("fact", vec![span("label", name), span("", value)]);
            let facts = block("facts", facts.into_iter().flatten().map(fact).collect());
            (
                format!("{} · {}", meter.medium_text(), meter.id_text()),
                stack(vec![paragraph("hint", frame.summary()), facts]),
            )
        }
        None => (frame.summary(), nothing()),
    };
    stack(vec![block("headline", vec![element("h2", "").text(title), block("chips", chips)]), facts])
}

pub fn problem_notice(problem: &Problem) -> Notice {
    let tone = match problem.severity {
        Severity::Error => Tone::Error,
        Severity::Warning => Tone::Warning,
        Severity::Note => Tone::Note,
    };
    Notice::new(tone, &problem.message)
}

fn problem_view(capture: Capture, problem: Problem, sources: &[meterscope_codec::Source]) -> Html {
    let place = problem.span.filter(|span| span.start < span.end).zip(sources.first());
    let action = place.map_or_else(nothing, |(span, source)| {
        let path = bytes::path_to(0, &source.fields, span.start);
        button(&format!("Show byte {}", span.start))
            .class("link")
            .on(move || bytes::point_at(capture, path.clone()))
    });
    problem_notice(&problem).view(action)
}

fn actions(capture: Capture, index: usize, frame: Frame, edit_button: &dyn Fn(Frame) -> Html) -> Html {
    let digits = hex::spaced(frame.bytes());
    let repaired = frame.repaired().map_or_else(nothing, |bytes| {
        copy_button("Copy with length and checksum fixed", move || hex::spaced(&bytes))
    });
    let compare = move || match capture.baseline.get() {
        _ if capture.len() < 2 => nothing(),
        Some(baseline) if baseline == index => block(
            "contents",
            vec![
                button("Stop comparing").on(move || capture.baseline.set(None)),
                span("hint", "Now pick another frame in the list."),
            ],
        ),
        Some(_) => button("Stop comparing").on(move || capture.baseline.set(None)),
        None => button("Compare with another frame").on(move || capture.baseline.set(Some(index))),
    };
    let edit = if frame.protocol() == Protocol::Unknown { nothing() } else { edit_button(frame) };
    block(
        "no-print",
        vec![row(vec![repaired, copy_button("Copy hex", move || digits.clone()), edit, live(compare)])],
    )
}
