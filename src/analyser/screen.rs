//! The analyser's layout: one large box while it is empty, and then the answer.

use super::{
    analysis::{Analysis, LONGEST_EDITABLE},
    earlier::EarlierButton,
    examples::EXAMPLES,
    findings::{Findings, LayoutLine},
};
use crate::{
    browser::page,
    frames::FrameList,
    meter::Answer,
    sharing::{Outbox, ShareButtons},
    shelf::{KeysButton, ProfileSelect, ProfilesButton},
    widgets::{Bound, FileButton, Pick, Status, TextArea},
};
use leptos::{ev, prelude::*};
use meterscope_codec::{Protocol, document::Selected};

#[component]
pub fn Analyser() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let capture = analysis.capture;
    let outbox = Outbox::new(capture);
    let is_empty = Memo::new(move |_| analysis.document(|document| document.text.is_empty()));
    let is_incomplete = Signal::derive(move || analysis.reader.progress.read().is_some());
    let pick = move |id| analysis.change(|document| document.profile = Some(id));
    outbox.take_over_printing();
    view! {
        <div class="analyser" class:empty=is_empty>
            <Show when=move || is_empty.get()>
                <div class="lead">
                    <h2>"See what a telegram means"</h2>
                    <p>"M-Bus, wireless M-Bus and Modbus are recognised as you type, damaged frames too."</p>
                </div>
            </Show>
            <div class="intake no-print">
                <CaptureBox />
                <div class="toolbar">
                    <div class="row">
                        <Show when=move || !is_empty.get()>
                            <ShareButtons outbox is_incomplete />
                        </Show>
                        <KeysButton />
                        <ProfilesButton />
                        <FileButton
                            label="Open file"
                            on_open=Callback::new(move |file| analysis.open_file(file))
                        />
                        <EarlierButton />
                        <Show when=move || !is_empty.get()>
                            <button on:click=move |_| analysis.clear()>"Clear"</button>
                        </Show>
                    </div>
                    <Show when=move || !is_empty.get()>
                        <Overrides />
                    </Show>
                </div>
                <Status message=outbox.message() />
            </div>
            <div class="findings stack">
                <Findings />
            </div>
            <Show when=move || is_empty.get()>
                <Examples />
            </Show>
            <div class="results">
                <Show when=move || { capture.len() > 1 }>
                    <div class="panel frame-list">
                        <FrameList capture name="Frames" />
                    </div>
                </Show>
                <Answer capture on_pick=Callback::new(pick) />
            </div>
        </div>
    }
}

/// What is about to change the text in the box.
#[derive(Clone, Copy)]
enum Keystroke {
    Over(Selected),
    Undo,
}

#[component]
fn CaptureBox() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let shown = move || {
        let text = analysis.document(|document| document.text.clone());
        if text.len() > LONGEST_EDITABLE { String::new() } else { text.to_string() }
    };
    let keystroke = StoredValue::new(Keystroke::Over(Selected::All));
    let undone = StoredValue::new(None);
    let before_input = move |event: ev::InputEvent| {
        let input_type = event.input_type();
        // Chrome's own Redo of a paste over the whole text leaves the box empty.
        if let Some(id) = undone.write_value().take()
            && input_type == "historyRedo"
        {
            event.prevent_default();
            return analysis.turn_to(id);
        }
        keystroke.set_value(match page::selects_all(&event) {
            _ if input_type == "historyUndo" => Keystroke::Undo,
            Some(false) => Keystroke::Over(Selected::Part),
            _ => Keystroke::Over(Selected::All),
        });
    };
    let typed = move |text: String| {
        match keystroke.get_value() {
            Keystroke::Undo => undone.set_value(analysis.undo_to(&text)),
            Keystroke::Over(selected) => analysis.edit(&text, selected),
        }
        // A script may set the text with no keystroke.
        keystroke.set_value(Keystroke::Over(Selected::All));
    };
    // The browser would take seconds to lay a long paste out, so it never reaches the box.
    let pasted = move |event: ev::ClipboardEvent| {
        if let Some(text) = page::pasted_text(&event).filter(|text| text.len() > LONGEST_EDITABLE) {
            event.prevent_default();
            analysis.edit(&text, Selected::All);
        }
    };
    view! {
        <div class="capture" on:paste=pasted on:beforeinput=before_input>
            <TextArea
                label="Capture"
                class="code bare"
                placeholder="Paste hex, a log or a dump, or drop a file"
                value=Bound::new(shown, typed)
            />
            <LayoutLine />
        </div>
    }
}

#[component]
fn Overrides() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let protocols = [(None, "Detect")]
        .into_iter()
        .chain(Protocol::KNOWN.iter().map(|&protocol| (Some(protocol), protocol.name())));
    let library = Signal::derive(move || {
        analysis.capture.track_replacement();
        analysis.capture.peek(|frames| frames.options().library.clone())
    });
    let protocol = Bound::new(
        move || analysis.document(|document| document.protocol),
        move |protocol| analysis.change(|document| document.protocol = protocol),
    );
    let profile = Bound::new(
        move || analysis.document(|document| document.profile.clone()),
        move |profile| analysis.change(|document| document.profile = profile),
    );
    view! {
        <div class="row overrides">
            <Pick label="Read as" class="inline" options=protocols value=protocol />
            <ProfileSelect label="Device profile" library value=profile />
        </div>
    }
}

#[component]
fn Examples() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let example = move |(title, about, text): (&'static str, &'static str, &'static str)| {
        view! {
            <li class="example">
                <button class="link" on:click=move |_| analysis.open_text("The example", text)>
                    {title}
                </button>
                <span class="hint">{about}</span>
            </li>
        }
    };
    view! {
        <h3>"Or try an example"</h3>
        <ul class="examples">{EXAMPLES.map(example)}</ul>
    }
}
