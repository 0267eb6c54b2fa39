//! Line settings. They take effect with the next request.

use super::Session;
use crate::widgets::{Html, block, button, checkbox, hint, input, live, nothing, pick, row, stack};
use leptos::prelude::*;
use meterscope_bus::{Pace, Parity, Settings, WakeUp};

const BAUD_RATES: [u32; 11] = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115_200];

impl Session {
    fn settings(self) -> Settings {
        self.preferences.with(|preferences| preferences.settings())
    }

    pub(super) fn adjust(self, change: impl FnOnce(&mut Settings)) {
        self.preferences.update(|preferences| change(preferences.settings_mut()));
    }
}

pub fn basics(session: Session) -> Html {
    let names = BAUD_RATES.map(|baud| baud.to_string());
    let bauds: Vec<(u32, &str)> = BAUD_RATES.into_iter().zip(names.iter().map(String::as_str)).collect();
    let parities = &[(Parity::Even, "Even"), (Parity::None, "None"), (Parity::Odd, "Odd")];
    block(
        "contents",
        vec![
            pick(
                "Baud rate",
                &bauds,
                move || session.settings().line.baud,
                move |baud| session.adjust(|settings| settings.line.baud = baud),
            ),
            pick(
                "Parity",
                parities,
                move || session.settings().line.parity,
                move |parity| session.adjust(|settings| settings.line.parity = parity),
            ),
        ],
    )
}

/// A field for a whole number up to `most`; anything else that is typed counts as none.
fn number(
    label: &str,
    placeholder: &str,
    most: u32,
    get: impl Fn() -> Option<u32> + 'static,
    set: impl Fn(Option<u32>) + 'static,
) -> Html {
    let shown = move || get().map(|number| number.to_string()).unwrap_or_default();
    input(label)
        .placeholder(placeholder)
        .with(shown, move |text| set(text.trim().parse().ok().map(|number: u32| number.min(most))))
}

pub fn details(session: Session) -> Html {
    let paces = &[(Pace::Fast, "Fast"), (Pace::Normal, "Normal"), (Pace::Slow, "Slow (converters, radio)")];
    let timeout = move || {
        let set = move |millis: Option<u32>| {
            session.adjust(|settings| settings.timeout_ms = millis.filter(|&millis| millis > 0))
        };
        let usual = Settings { timeout_ms: None, ..session.settings() }.timeout(!session.is_mbus());
        number(
            "Timeout (ms)",
            &(usual.as_millis() as u32).to_string(),
            60_000,
            move || session.settings().timeout_ms,
            set,
        )
    };
    let restore = move || {
        session.preferences.update(|preferences| *preferences.settings_mut() = preferences.mode.preset())
    };
    let timing = vec![
        pick(
            "Data bits",
            &[(8_u8, "8"), (7, "7")],
            move || session.settings().line.data_bits,
            move |bits| session.adjust(|settings| settings.line.data_bits = bits),
        ),
        pick(
            "Stop bits",
            &[(1_u8, "1"), (2, "2")],
            move || session.settings().line.stop_bits,
            move |bits| session.adjust(|settings| settings.line.stop_bits = bits),
        ),
        pick(
            "Pace",
            paces,
            move || session.settings().pace,
            move |pace| session.adjust(|settings| settings.pace = pace),
        ),
        live(timeout),
        button("Back to the preset").on(restore),
    ];
    stack(vec![row(timing), wake_up(session)])
}

fn wake_up(session: Session) -> Html {
    const ZEROS: WakeUp = WakeUp { byte: 0, count: 210, pause_ms: 60, no_parity: false };
    let kinds = &[
        (None, "None"),
        (Some(WakeUp::OPTICAL.byte), "Optical head: 55 (untested on hardware)"),
        (Some(ZEROS.byte), "Zeros: 00"),
    ];
    let chosen = move || session.settings().wake_up.map(|wake_up| wake_up.byte);
    let choose = move |byte| {
        session.adjust(|settings| {
            settings.wake_up = [WakeUp::OPTICAL, ZEROS].into_iter().find(|preset| Some(preset.byte) == byte)
        })
    };
    let change = move |change: &dyn Fn(&mut WakeUp)| {
        session.adjust(|settings| settings.wake_up.iter_mut().for_each(change))
    };
    let part = move |of: fn(WakeUp) -> u16| {
        session.settings().wake_up.map(|wake_up| u32::from(of(wake_up))).filter(|&number| number > 0)
    };
    let details = move || match chosen() {
        None => nothing(),
        Some(_) => block(
            "contents",
            vec![
                number(
                    "Bytes",
                    "0",
                    2000,
                    move || part(|wake_up| wake_up.count),
                    move |count| change(&|wake_up| wake_up.count = count.unwrap_or(0) as u16),
                ),
                number(
                    "Pause (ms)",
                    "0",
                    5000,
                    move || part(|wake_up| wake_up.pause_ms),
                    move |pause| change(&|wake_up| wake_up.pause_ms = pause.unwrap_or(0) as u16),
                ),
                checkbox(
                    "Send them without parity",
                    move || part(|wake_up| wake_up.no_parity.into()).is_some(),
                    move |bare| change(&|wake_up| wake_up.no_parity = bare),
                ),
                hint("The run goes before every request."),
            ],
        ),
    };
    row(vec![pick("Wake-up", kinds, chosen, choose), live(details)])
}
