//! The text box that holds the capture, and the line below it.

use super::analysis::{Analysis, LONGEST_EDITABLE};
use crate::{
    browser::{locale, page},
    widgets::{Binding, Dialog, Heading, Table, TextArea, count},
};
use leptos::{ev, prelude::*};
use meterscope_codec::{capture::Skipped, document::TextSelection};

/// The browser's `inputType` for Undo and for Redo.
const UNDO: &str = "historyUndo";
const REDO: &str = "historyRedo";

/// What is about to change the text in the box.
#[derive(Clone, Copy)]
enum PendingInput {
    /// Typing or pasting over the selection.
    Over(TextSelection),
    Undo,
}

impl PendingInput {
    /// A script may set the text with no input event before it. That counts as replacing all of it.
    const UNANNOUNCED: Self = Self::Over(TextSelection::All);

    fn of(event: &ev::InputEvent) -> Self {
        if event.input_type() == UNDO {
            return Self::Undo;
        }
        let selects_all = page::selects_all(event).unwrap_or(true);
        Self::Over(if selects_all { TextSelection::All } else { TextSelection::Part })
    }
}

/// The box "Capture". It tells edits of a document from texts that replace it.
#[component]
pub fn CaptureBox() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let pending_input = StoredValue::new(PendingInput::UNANNOUNCED);
    // The document that Undo has just left, and that Redo returns to.
    let redo_target = StoredValue::new(None);

    let shown_text = move || {
        let text = analysis.document(|document| document.text.clone());
        if text.len() > LONGEST_EDITABLE { String::new() } else { text.to_string() }
    };
    let before_input = move |event: ev::InputEvent| {
        let undone = redo_target.write_value().take();
        // Chrome's own Redo of a paste over the whole text leaves the box empty.
        if let Some(id) = undone
            && event.input_type() == REDO
        {
            event.prevent_default();
            analysis.switch_to(id);
            return;
        }
        pending_input.set_value(PendingInput::of(&event));
    };
    let on_input = move |text: String| {
        match pending_input.get_value() {
            PendingInput::Undo => redo_target.set_value(analysis.undo_to(&text)),
            PendingInput::Over(selected) => analysis.edit(&text, selected),
        }
        pending_input.set_value(PendingInput::UNANNOUNCED);
    };
    let on_paste = move |event: ev::ClipboardEvent| {
        let Some(text) = page::pasted_text(&event) else { return };
        // The browser would take seconds to lay a long paste out, so it never reaches the box.
        if text.len() > LONGEST_EDITABLE {
            event.prevent_default();
            analysis.edit(&text, TextSelection::All);
        }
    };

    view! {
        <div class="capture" on:paste=on_paste on:beforeinput=before_input>
            <TextArea
                label="Capture"
                class="code bare"
                placeholder="Paste hex, a log or a dump, or drop a file"
                value=Binding::new(shown_text, on_input)
            />
            <LayoutLine />
        </div>
    }
}

/// Which layout was recognised, and the lines that gave no bytes.
#[component]
fn LayoutLine() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    // The reader sets it after each slice, mostly to the same value.
    let layout = Memo::new(move |_| analysis.reader.layout.get());
    let is_open = RwSignal::new(false);

    let too_long_remark = move || {
        analysis.document(|document| {
            if document.text.len() <= LONGEST_EDITABLE {
                return None;
            }
            let kilobytes = locale::whole(document.text.len() / 1000);
            Some(format!(
                "{}, {kilobytes} kB, is too long to edit here; typing replaces it. ",
                document.origin
            ))
        })
    };
    let layout_name = move || layout.read().name.as_ref().map(|name| format!("Layout: {name}. "));
    let row = |skipped: Skipped| {
        view! {
            <tr>
                <td class="number">{skipped.line}</td>
                <td class="code">{skipped.text}</td>
                <td>{skipped.why}</td>
            </tr>
        }
    };
    let headings = [Heading::Number("Line"), Heading::Text("Text"), Heading::Text("Why")];

    view! {
        <p class="hint layout">
            {too_long_remark}
            {layout_name}
            <Show when=move || { layout.read().skipped_count > 0 }>
                <button class="link" aria-haspopup="dialog" on:click=move |_| is_open.set(true)>
                    {move || count(layout.read().skipped_count, "line")}
                    " skipped"
                </button>
            </Show>
        </p>
        <Dialog title="Skipped lines" class="wide" is_open>
            <Table name="Skipped text" class="limited" headings>
                {move || layout.get().skipped.into_iter().map(row).collect_view()}
            </Table>
            <Show when=move || layout.with(|layout| layout.skipped_count > layout.skipped.len())>
                <p class="hint">"The first " {move || layout.read().skipped.len()} " are shown."</p>
            </Show>
        </Dialog>
    }
}
