//! The builder: any telegram from a form, shown live as the analyser would show it.

use crate::{
    app::Screen,
    console::{self, Session},
    reactive::{effect, handle, lasting, memo},
    shelf::Shelf,
    viewer::{self, Capture},
    widgets::{
        Choice, Html, Notice, block, button, card, copy_button, element, heading, hint, live, nothing,
        notice, param_fields, row, select, stack,
    },
};
use leptos::prelude::*;
use meterscope_codec::{
    Frame,
    capture::{Mark, split_bytes},
    command::{self, Draft, Form, Values},
    hex,
};

handle!(Builder(State));

pub struct State {
    shelf: Shelf,
    draft: RwSignal<Draft>,
    capture: Capture,
}

impl Builder {
    pub fn new(shelf: Shelf) -> Self {
        Self(lasting(State { shelf, draft: RwSignal::new(Draft::new("req-ud2")), capture: Capture::new() }))
    }

    pub fn edit_button(self, frame: Frame) -> Html {
        button("Edit in builder").on(move || {
            self.draft.set(Draft::of(&frame));
            Screen::Builder.show();
        })
    }
}

fn key_of(profile: Option<&str>, command: &str) -> String {
    profile.map_or(command.into(), |profile| format!("{profile}/{command}"))
}

pub fn screen(builder: Builder, session: Session) -> Html {
    let State { shelf, draft, capture } = *builder;
    let forms = move || command::forms(&shelf.library.read());
    let chosen = memo(move || draft.with(|draft| key_of(draft.profile.as_deref(), &draft.command)));
    let built = memo(move || draft.read().build(&shelf.library.read()));
    effect(move || {
        let mut options = shelf.options();
        options.profile = draft.with_untracked(|draft| draft.profile.clone());
        capture.show(split_bytes(&built.get().unwrap_or_default(), Some(Mark::Sent)), options);
    });

    let chooser = live(move || {
        let choice = |form: &Form| {
            Choice::new(&key_of(form.profile.as_deref(), &form.id), &form.title).in_group(&form.group)
        };
        let choose = move |key: String| {
            let mut new = Draft::new(key.rsplit('/').next().unwrap_or_default());
            new.profile = key.split_once('/').map(|(profile, _)| profile.into());
            draft.set(new);
        };
        select("Command", forms().iter().map(choice).collect(), move || chosen.get(), choose)
    });
    let fields = live(move || {
        chosen.track();
        let form = forms().into_iter().find(|form| draft.read_untracked().is_for(form));
        form.map_or_else(nothing, |form| {
            let params = param_fields(
                &form.params,
                move |key| draft.read().values.get(key).map(Into::into),
                move |key, text| draft.write().values.set(key, text),
            );
            stack(vec![
                row(params),
                if form.record_params.is_empty() {
                    nothing()
                } else {
                    untrack(|| record_editor(draft, form))
                },
            ])
        })
    });
    let side = vec![
        card("card", "Build a telegram", vec![row(vec![chooser]), fields]),
        card("card", "Result", vec![output(built), sender(draft, built, session)]),
        block("card share", vec![viewer::sharing(capture)]),
    ];
    block("columns", vec![block("side", side), block("answer", vec![viewer::detail(capture, |_| nothing())])])
}

fn record_editor(draft: RwSignal<Draft>, form: Form) -> Html {
    let length = memo(move || draft.read().records.len());
    let record = move |index: usize| {
        let get = move |key: &str| draft.read().records.get(index)?.get(key).map(Into::into);
        let set = move |key: &str, text: String| {
            draft
                .write()
                .records
                .iter_mut()
                .skip(index)
                .take(1)
                .for_each(|values| values.set(key, text.clone()))
        };
        let remove =
            move || draft.update(|draft| _ = draft.records.drain(index..draft.records.len().min(index + 1)));
        let mut fields = param_fields(&form.record_params, get, set);
        fields.push(button("Remove").class("link").named(format!("Remove record {}", index + 1)).on(remove));
        block("record", vec![heading(&format!("Record {}", index + 1)), row(fields)])
    };
    stack(vec![
        live(move || stack((0..length.try_get().unwrap_or(0)).map(&record).collect())),
        row(vec![
            button("Add a record")
                .on(move || draft.write().records.push(Values::default().with("value", "0"))),
        ]),
        hint(
            "A value is in the unit that its quantity names. A quantity may also be a VIF with its VIFEs in hex.",
        ),
    ])
}

fn output(built: Memo<Result<Vec<u8>, String>>) -> Html {
    let copy = move |label, write: fn(&[u8]) -> String| {
        copy_button(label, move || write(&built.get_untracked().unwrap_or_default()))
    };
    let as_c = |bytes: &[u8]| {
        format!("const uint8_t frame[{}] = {{ 0x{} }};", bytes.len(), hex::spaced(bytes).replace(' ', ", 0x"))
    };
    live(move || match built.get() {
        Err(why) => Notice::error(why).view(nothing()),
        Ok(bytes) => stack(vec![
            element("output", "built").attribute("aria-label", "Built frame").text(hex::spaced(&bytes)),
            row(vec![
                copy("Copy as hex", hex::spaced),
                copy("Copy as C", as_c),
                copy("Copy as Python", |bytes| format!("bytes.fromhex(\"{}\")", hex::spaced(bytes))),
            ]),
        ]),
    })
}

fn sender(draft: RwSignal<Draft>, built: Memo<Result<Vec<u8>, String>>, session: Session) -> Html {
    let has_sent = RwSignal::new(false);
    let send = move || {
        has_sent.set(true);
        console::send_draft(session, &draft.get_untracked());
    };
    let state = move || match (has_sent.get(), session.is_ready()) {
        (true, _) => stack(vec![
            notice(session.notice),
            button("See the reply in the console").class("link").on(|| Screen::Console.show()),
        ]),
        (false, true) => hint("A read goes out at once; anything else is shown again first."),
        (false, false) => hint("To send, connect in the console first."),
    };
    stack(vec![
        row(vec![button("Send…").when(move || session.is_ready() && built.read().is_ok()).on(send)]),
        live(state),
    ])
}
