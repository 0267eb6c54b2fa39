//! The analyser's layout.

use super::{Analyser, LONGEST_EDITABLE, examples::EXAMPLES, shelf_panels};
use crate::{
    reactive::{effect, memo},
    tools::Tools,
    viewer,
    widgets::{
        Choice, Html, Notice, Tone, block, button, card, cell, count, disclosure, disclosure_with,
        file_button, hint, live, nothing, notice, paragraph, pick, progress, row, select, shown_if, span,
        table, table_row, text_area,
    },
};
use leptos::prelude::*;
use meterscope_codec::Protocol;

pub fn screen(analyser: Analyser, tools: Tools) -> Html {
    let capture = analyser.capture;
    let keys_open = RwSignal::new(false);
    effect(move || {
        capture.track();
        let selected =
            capture.selected.get().and_then(|index| capture.peek(|conversation| conversation.frame(index)));
        if selected.is_some_and(|frame| {
            frame.problems().iter().any(|problem| matches!(problem.code, "no-key" | "wrong-key"))
        }) {
            keys_open.set(true);
        }
    });
    let options = vec![
        disclosure_with(keys_open, "Keys", move || shelf_panels::keys(analyser.shelf)),
        disclosure("Your own profiles", move || shelf_panels::own_profiles(analyser.shelf)),
    ];
    let side = vec![
        block(
            "card input",
            vec![rescued(analyser), capture_box(analyser), toolbar(analyser), findings(analyser)],
        ),
        shown_if(
            move || capture.len() > 1,
            move || card("card list", "Frames", vec![viewer::list(capture, "Frames", false, || {})]),
        ),
        shown_if(
            move || capture.len() > 0,
            move || tools.show(move |parts| block("card share no-print", vec![parts.sharing(capture)])),
        ),
        block("card options no-print", options),
    ];
    let note = move || match analyser.received_note.get() {
        note if note.is_empty() => nothing(),
        note => card("card", "The sender's note", vec![paragraph("sender-note", note)]),
    };
    let answer = vec![
        live(note),
        viewer::detail(capture, move |frame| tools.show(move |parts| parts.edit_button(frame.clone()))),
        shown_if(move || analyser.text.read().is_empty(), move || welcome(analyser)),
    ];
    block("columns analyser", vec![block("side", side), block("answer", answer)])
}

fn rescued(analyser: Analyser) -> Html {
    let text = analyser.rescued;
    let restore =
        move || text.write().take().into_iter().for_each(|text| analyser.open_text("Restored text", text));
    live(move || match text.with(Option::is_some) {
        true => Notice::new(Tone::Note, "Your capture from before the fault was kept.")
            .view(button("Restore it").class("link").on(restore)),
        false => nothing(),
    })
}

fn capture_box(analyser: Analyser) -> Html {
    let shown = move || {
        analyser
            .text
            .with(|text| if text.len() > LONGEST_EDITABLE { String::new() } else { text.to_string() })
    };
    // The browser would take seconds to lay a long paste out, so it never reaches the box.
    let pasted = move |event: web_sys::ClipboardEvent| {
        let text = event.clipboard_data().and_then(|data| data.get_data("text").ok());
        if let Some(text) = text.filter(|text| text.len() > LONGEST_EDITABLE) {
            event.prevent_default();
            analyser.edit(text);
        }
    };
    let large = move || match analyser.text.with(|text| text.len()) {
        size if size > LONGEST_EDITABLE => hint(format!(
            "{}, {} kB, is too long to edit here. Typing replaces it.",
            analyser.origin.get(),
            size / 1000
        )),
        _ => nothing(),
    };
    let area = text_area("Capture", "Paste hex, a log or a dump, or drop a file", shown, move |text| {
        analyser.edit(text)
    });
    block("capture", vec![area, live(large)]).on("paste", pasted)
}

fn toolbar(analyser: Analyser) -> Html {
    let mut protocols = vec![(None, "Detect")];
    protocols.extend(Protocol::KNOWN.iter().map(|&protocol| (Some(protocol), protocol.name())));
    let profiles = live(move || {
        analyser.capture.track();
        let mut choices = vec![Choice::new("", "Detect"), Choice::new("none", "None")];
        analyser.capture.peek(|conversation| {
            choices.extend(
                conversation.options().library.all().map(|profile| Choice::new(profile.id(), profile.name())),
            )
        });
        let choose =
            move |id: String| analyser.reread(|| analyser.profile.set(Some(id).filter(|id| !id.is_empty())));
        select("Device profile", choices, move || analyser.profile.get().unwrap_or_default(), choose)
    });
    let controls = vec![
        pick(
            "Read as",
            &protocols,
            move || analyser.protocol.get(),
            move |protocol| analyser.reread(|| analyser.protocol.set(protocol)),
        ),
        profiles,
        file_button("Open file", move |file| analyser.open_file(file)),
        button("Clear")
            .when(move || analyser.text.with(|text| !text.is_empty()))
            .on(move || analyser.open_text("", String::new())),
    ];
    block("no-print", vec![row(controls)])
}

/// What there is to say about the text as a whole.
fn findings(analyser: Analyser) -> Html {
    let reading = move || match analyser.progress.get() {
        None => nothing(),
        done => {
            row(vec![progress("Reading the capture", done), button("Cancel").on(move || analyser.cancel())])
        }
    };
    let problems = move || {
        analyser.capture.track();
        analyser.capture.peek(|conversation| {
            block(
                "problems",
                conversation
                    .problems()
                    .iter()
                    .map(|problem| viewer::problem_notice(problem).view(nothing()))
                    .collect(),
            )
        })
    };
    let is_open = RwSignal::new(false);
    let skipped_count = memo(move || analyser.skipped.with(|(_, total)| *total));
    let skipped_lines = move || {
        let (lines, total) = analyser.skipped.get();
        let rest = if total > lines.len() {
            hint(format!("The first {} are shown.", lines.len()))
        } else {
            nothing()
        };
        let rows = lines.into_iter().map(|skipped| {
            table_row(vec![cell("number", skipped.line.to_string()), cell("code", skipped.text)])
        });
        block("limited", vec![table("Skipped text", &[">Line", "Text"], rows.collect()), rest])
    };
    let skipped = move || match skipped_count.get() {
        0 => nothing(),
        total => {
            disclosure_with(is_open, &format!("{} with no bytes skipped", count(total, "line")), move || {
                live(skipped_lines)
            })
        }
    };
    block("stack findings", vec![notice(analyser.notice), live(reading), live(problems), live(skipped)])
}

fn welcome(analyser: Analyser) -> Html {
    let example = |(title, about, text): (&'static str, &'static str, &'static str)| {
        block(
            "example",
            vec![
                button(title).class("link").on(move || analyser.open_text("Example", text.into())),
                span("hint", about),
            ],
        )
    };
    let lead = "Paste what your tool printed: plain hex, a log, a hex dump, an array or base64. M-Bus, wireless M-Bus and Modbus are \
                recognised as you type, damaged frames too.";
    card(
        "card welcome",
        "See what a telegram means",
        vec![paragraph("", lead), block("examples", EXAMPLES.map(example).into())],
    )
}
