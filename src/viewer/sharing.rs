//! Links, QR codes and exports, with what each will hold.

use super::Capture;
use crate::{
    browser::{self, spawn},
    reactive::effect,
    widgets::{
        Html, Notice, Tone, block, button, checkbox, count, disclosure_with, element, heading, hint, live,
        nothing, notice, pick, row, shown_if, stack, text_area,
    },
};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation,
    capture::Entry,
    csv::Locale,
    export,
    share::{self, Privacy, View},
};
use qrcodegen::{QrCode, QrCodeEcc};

/// Mail and chat programs start to wrap or cut links at about this length.
const LONGEST_SAFE_LINK: usize = 2000;
/// A denser code is hard to scan from a screen.
const LONGEST_QR_LINK: usize = 1200;
const LONGEST_NOTE: usize = 2000;
const PREVIEWED: usize = 20;
/// For more frames, the link is made only when asked for.
const MOST_FRAMES_LIVE: usize = 3000;

#[derive(Clone, Copy)]
struct Sharing {
    capture: Capture,
    privacy: RwSignal<Privacy>,
    is_open: RwSignal<bool>,
    outcome: RwSignal<Option<Notice>>,
}

pub fn sharing(capture: Capture) -> Html {
    let sharing = Sharing {
        capture,
        privacy: RwSignal::default(),
        is_open: RwSignal::new(false),
        outcome: RwSignal::new(None),
    };
    effect(move || {
        capture.replaced.track();
        sharing.outcome.set(None);
    });
    let has_decrypted = move || {
        capture.replaced.track();
        capture.peek(|conversation| {
            !conversation.options().keys.is_empty()
                && conversation.frames().take(2000).any(|frame| frame.was_decrypted())
        })
    };
    let privacy = sharing.privacy;
    let encrypted_choice = move || {
        let forms = &[(false, "As captured, still encrypted"), (true, "Decrypted")];
        let choose = move |decrypted| privacy.update(|privacy| privacy.decrypted = decrypted);
        pick("Share encrypted frames", forms, move || privacy.get().decrypted, choose)
    };
    let controls = vec![
        button("Copy link").class("primary").when(move || capture.len() > 0).on(move || sharing.copy_link()),
        shown_if(has_decrypted, encrypted_choice),
        checkbox(
            "Hide meter identity",
            move || privacy.get().hide_identity,
            move |hide| {
                privacy.update(|privacy| privacy.hide_identity = hide);
                sharing.is_open.update(|is_open| *is_open |= hide);
            },
        ),
    ];
    block(
        "stack no-print",
        vec![
            row(controls),
            notice(sharing.outcome),
            disclosure_with(sharing.is_open, "Note, QR code and exports", move || sharing.panel()),
        ],
    )
}

/// A choice of locale, and a button that saves what `write` gives for it.
pub fn export_csv(label: &str, name: &'static str, write: impl Fn(Locale) -> String + 'static) -> Html {
    let locale = RwSignal::new(browser::csv_locale());
    let locales = &[(Locale::Point, "1234.5"), (Locale::Comma, "1234,5")];
    let save = move || browser::download(name, &write(locale.get_untracked()));
    block(
        "contents",
        vec![
            button(label).on(save),
            pick("Excel writes", locales, move || locale.get(), move |chosen| locale.set(chosen)),
        ],
    )
}

impl Sharing {
    fn prepare(self, scope: &[usize]) -> (Vec<Entry>, View) {
        let (note, privacy) = (self.capture.note.get(), self.privacy.get());
        let (entries, note) =
            self.capture.peek(|conversation| share::outgoing(conversation, scope, &note, privacy));
        (entries, self.capture.view(scope, note))
    }

    fn link(self) -> Result<String, String> {
        let (entries, view) = self.prepare(&self.capture.scope());
        share::fragment(&entries, &view).map(|fragment| browser::url_with(&fragment))
    }

    fn copy_link(self) {
        let (link, frames) = (untrack(|| self.link()), untrack(|| self.capture.scope().len()));
        spawn(async move {
            let outcome = match link {
                Err(why) => Notice::error(why),
                Ok(link) if !browser::copy(&link).await => {
                    Notice::error("The browser refused to copy. Take the link from the box below.")
                }
                Ok(link) if link.len() > LONGEST_SAFE_LINK => {
                    Notice::new(Tone::Warning, format!("Link copied. {}", too_long(&link)))
                }
                Ok(_) => Notice::new(Tone::Done, format!("Link copied, with {}.", count(frames, "frame"))),
            };
            self.is_open.try_update(|is_open| *is_open |= outcome.tone != Tone::Done);
            self.outcome.try_set(Some(outcome));
        });
    }

    /// The frames that go out, decoded as on screen.
    fn exported(self) -> (Conversation, View) {
        let (entries, view) = self.prepare(&self.capture.scope());
        let mut conversation =
            Conversation::new(self.capture.peek(|conversation| conversation.options().clone()));
        entries.into_iter().for_each(|entry| conversation.push(entry));
        (conversation, view)
    }

    fn save(self, name: &str, write: fn(&Conversation, &View) -> Result<String, String>) {
        let (conversation, view) = untrack(|| self.exported());
        match write(&conversation, &view) {
            Ok(text) => browser::download(name, &text),
            Err(why) => self.outcome.set(Some(Notice::error(why))),
        }
    }

    fn panel(self) -> Html {
        let note = self.capture.note;
        let files = vec![
            button("Capture file").on(move || {
                self.save("capture.meterscope.txt", |conversation, view| {
                    Ok(share::document(conversation.entries(), view))
                })
            }),
            button("Text for a ticket").on(move || {
                self.save("frames.txt", |conversation, view| Ok(export::text(conversation, view)))
            }),
            button("JSON").on(move || self.save("frames.json", export::json)),
            export_csv("CSV", "frames.csv", move |locale| {
                export::csv(&untrack(|| self.exported()).0, locale)
            }),
            button("Print").on(|| _ = window().print()),
        ];
        stack(vec![
            text_area(
                "Note for the reader",
                "Optional",
                move || note.get(),
                move |text| note.set(text.chars().take(LONGEST_NOTE).collect()),
            ),
            live(move || self.preview()),
            heading("Save as"),
            row(files),
            hint(
                "Text, JSON and CSV hold the values on screen, decrypted ones too. No link or file ever holds a key.",
            ),
        ])
    }

    fn preview(self) -> Html {
        let scope = self.capture.scope();
        let (entries, _) = self.prepare(scope.get(..PREVIEWED).unwrap_or(&scope));
        let lines: Vec<String> =
            entries.iter().map(|entry| meterscope_codec::hex::spaced(&entry.bytes)).collect();
        let more = if scope.len() > PREVIEWED { "\n…" } else { "" };
        let caveat = self.privacy.get().hide_identity.then(|| hint("IDs become 99000001 and up. A frame that stays encrypted can no longer be decrypted under its new ID."));
        let link = match (scope.len() <= MOST_FRAMES_LIVE).then(|| self.link()) {
            None => Notice::new(
                Tone::Warning,
                "So many frames make a link too long for mail or chat. Send a capture file instead.",
            )
            .view(nothing()),
            Some(Err(why)) => Notice::error(why).view(nothing()),
            Some(Ok(link)) => {
                let remark = if link.len() > LONGEST_SAFE_LINK {
                    Notice::new(Tone::Warning, too_long(&link)).view(nothing())
                } else {
                    qr_code(&link)
                };
                stack(vec![element("pre", "link").focusable("group", "Link").text(link), remark])
            }
        };
        let sent = element("pre", "").focusable("group", "What will be sent").text(lines.join("\n") + more);
        stack(vec![
            heading(&format!("What will be sent: {}", count(scope.len(), "frame"))),
            sent,
            caveat.unwrap_or_else(nothing),
            link,
        ])
    }
}

fn too_long(link: &str) -> String {
    format!(
        "At {} characters it is too long for most mail and chat programs. Send a capture file instead.",
        link.len()
    )
}

fn qr_code(link: &str) -> Html {
    let Some(code) = Some(link)
        .filter(|link| link.len() <= LONGEST_QR_LINK)
        .and_then(|link| QrCode::encode_binary(link.as_bytes(), QrCodeEcc::Low).ok())
    else {
        return hint("This link is too long for a QR code.");
    };
    let modules = (0..code.size())
        .flat_map(|y| (0..code.size()).map(move |x| (x, y)))
        .filter(|&(x, y)| code.get_module(x, y));
    let path: String = modules.map(|(x, y)| format!("M{x},{y}h1v1h-1z")).collect();
    let side = code.size() + 8;
    element("svg", "qr")
        .attribute("role", "img")
        .attribute("aria-label", "QR code of the link")
        .attribute("viewBox", &format!("-4 -4 {side} {side}"))
        .children(vec![element("path", "").attribute("d", &path)])
}
