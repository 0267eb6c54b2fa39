//! Reading and finding M-Bus meters.

use super::{
    Session,
    screen::stop_button,
    session::{Job, done},
};
use crate::widgets::{Html, Notice, Tone, count, disclosure, hint, input, pick, row, stack, toggle};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Link,
    mbus::{self, DigitOrder, Finding, Outcome, Readout, Search},
    site::Meter,
};
use meterscope_codec::mbus::{Address, Telegram};

/// The usual rates first.
const SWEEP: [u32; 8] = [2400, 9600, 300, 1200, 4800, 600, 19200, 38400];

impl Session {
    pub(super) fn address(self) -> Result<Address, String> {
        self.preferences.with_untracked(|preferences| match preferences.address.trim() {
            "" => Err("Type an address first: 0 to 250, the meter's 8-digit ID, or 254 for the only meter on the bus.".into()),
            address => address.parse(),
        })
    }

    pub(super) fn set_address(self, address: Address) {
        self.preferences.update(|preferences| preferences.address = address.to_string());
    }

    /// Enters a meter that was read into the list, and offers its profile.
    pub(super) fn note_reading(self, readout: &Readout, baud: u32) {
        let Some(first) = readout.telegrams.first().filter(|first| first.identity().is_some()) else {
            return;
        };
        let reading =
            readout.telegrams.iter().find_map(Telegram::main_record).map(|record| match record.tariff {
                0 => record.friendly_text(),
                tariff => format!("{}, tariff {tariff}", record.friendly_text()),
            });
        self.site.update(|site| {
            site.add(Meter::found(first.identity(), first.address(), baud))
                .into_iter()
                .for_each(|meter| meter.reading = reading.clone().unwrap_or_default())
        });
        let profile = self
            .shelf
            .library
            .with_untracked(|library| Some(library.for_meter(first.identity()?)?.id().to_owned()));
        self.profile.set(profile.unwrap_or_default());
    }

    pub(super) fn read_meter(self) {
        self.try_run(
            self.address().map(|address| Job::new(async move |link| self.read_and_show(link, address).await)),
        );
    }

    async fn read_and_show(self, link: &mut Link, address: Address) -> Result<Notice, Fault> {
        self.show_result(Vec::new(), None);
        let readout = mbus::read(link, address).await?;
        self.show_result(link.take_transcript(), None);
        self.note_reading(&readout, link.settings().line.baud);
        let records = readout.telegrams.iter().map(|telegram| telegram.records().len()).sum();
        let took = link
            .response_time()
            .map(|time| format!(" The meter answered after {} ms.", time.as_millis()))
            .unwrap_or_default();
        match (readout.incomplete, readout.telegrams.iter().find_map(Telegram::application_error)) {
            (Some(why), _) => Ok(Notice::new(Tone::Warning, format!("The readout is incomplete. {why}"))),
            (_, Some(error)) => Ok(Notice::new(Tone::Warning, format!("The meter reports {error}."))),
            _ => done(format!(
                "{} in {}.{took}",
                count(records, "record"),
                count(readout.telegrams.len(), "telegram")
            )),
        }
    }

    fn note_finding(self, finding: Finding, found: &mut usize) {
        match finding {
            Finding::Meter(meter) => {
                *found += 1;
                self.site.update(|site| _ = site.add(meter));
            }
            Finding::Address(address, outcome) => self.outcomes.update(|outcomes| {
                match outcomes.iter_mut().find(|(known, _)| *known == address) {
                    // In a sweep, silence at one rate says less than an answer at another.
                    Some((_, known))
                        if *known != Outcome::Acknowledged
                            && !matches!(outcome, Outcome::Silent | Outcome::EchoOnly) =>
                    {
                        *known = outcome
                    }
                    Some(_) => {}
                    None => outcomes.push((address, outcome)),
                }
            }),
            _ => {}
        }
    }

    fn scan_verdict(self, found: usize) -> Notice {
        let outcomes = self.outcomes.get_untracked();
        let garbled: Vec<String> = outcomes
            .iter()
            .filter(|(_, outcome)| matches!(outcome, Outcome::Garbled(_)))
            .map(|(address, _)| address.to_string())
            .collect();
        let only_echo =
            !outcomes.is_empty() && outcomes.iter().all(|(_, outcome)| *outcome == Outcome::EchoOnly);
        match (found, garbled.is_empty()) {
            (0, true) => Notice::new(
                Tone::Warning,
                format!("No meter was found. {}", if only_echo { Fault::EchoOnly } else { Fault::Silent }),
            ),
            (_, true) => Notice::new(Tone::Done, format!("Found {}.", count(found, "meter"))),
            _ => Notice::new(
                Tone::Warning,
                format!(
                    "Found {}. The reply at address {} is garbled: several meters may share it, which a secondary scan tells apart.",
                    count(found, "meter"),
                    garbled.join(", ")
                ),
            ),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct ScanOptions {
    first: RwSignal<String>,
    last: RwSignal<String>,
    mask: RwSignal<String>,
    order: RwSignal<DigitOrder>,
    hex_digits: RwSignal<bool>,
    sweeps: RwSignal<bool>,
}

/// An empty field gives `default`.
pub fn bound(field: RwSignal<String>, default: u8) -> Result<u8, String> {
    field.with_untracked(|text| {
        if text.trim().is_empty() {
            Ok(default)
        } else {
            text.trim().parse().map_err(|_| format!("“{text}” is not a number from 0 to 255."))
        }
    })
}

impl ScanOptions {
    fn bauds(self) -> Vec<u32> {
        if self.sweeps.get_untracked() { SWEEP.into() } else { Vec::new() }
    }

    fn primary(self, session: Session) -> Result<Job, String> {
        let (range, bauds) = (bound(self.first, 0)?..=bound(self.last, 250)?, self.bauds());
        let scan = async move |link: &mut Link| {
            let mut found = 0;
            session.outcomes.set(Vec::new());
            mbus::scan_primary(link, range.clone(), &bauds, &mut |finding| {
                session.note_finding(finding, &mut found)
            })
            .await?;
            Ok(session.scan_verdict(found))
        };
        Ok(Job::new(scan).resuming())
    }

    fn secondary(self, session: Session) -> Result<Job, String> {
        let mut search = Search::default();
        if !self.mask.with_untracked(|mask| mask.trim().is_empty()) {
            search.mask = self.mask.get_untracked().parse()?;
        }
        (search.order, search.hex_digits, search.bauds) =
            (self.order.get_untracked(), self.hex_digits.get_untracked(), self.bauds());
        let scan = async move |link: &mut Link| {
            let mut found = 0;
            session.outcomes.set(Vec::new());
            mbus::scan_secondary(link, &search, &mut |finding| session.note_finding(finding, &mut found))
                .await?;
            Ok(session.scan_verdict(found))
        };
        Ok(Job::new(scan).resuming())
    }

    fn panel(self) -> Html {
        let orders = &[
            (DigitOrder::Batches, "Last digits first (quicker)"),
            (DigitOrder::TopDown, "First digit first (trailing wildcards only)"),
        ];
        stack(vec![
            row(vec![
                input("Primary from").narrow().placeholder("0").bind(self.first),
                input("Primary to").narrow().placeholder("250").bind(self.last),
                input("Secondary mask").placeholder("FFFFFFFF").bind(self.mask),
                pick("Digit order", orders, move || self.order.get(), move |order| self.order.set(order)),
                toggle("Also try ID digits A to E", self.hex_digits),
                toggle("Sweep all baud rates", self.sweeps),
            ]),
            hint(
                "The ID is the 8-digit number on the meter's label; F in a mask stands for any digit. Meters without wildcards, such as the DHZ, show only in a primary scan.",
            ),
        ])
    }
}

pub fn actions(session: Session) -> Html {
    let options = ScanOptions::default();
    let find_only = async move |link: &mut Link| {
        let meter = mbus::find_only_meter(link).await?;
        let text = format!(
            "Meter {} answers at {} baud and has address {}.",
            meter.id_text(),
            meter.baud,
            meter.primary.map_or("none".into(), |primary| primary.to_string())
        );
        session
            .set_address(Address::Primary(meter.primary.unwrap_or(meterscope_codec::mbus::ALL_WITH_REPLY)));
        session.site.update(|site| _ = site.add(meter));
        done(text)
    };
    let address = input("Address")
        .wide()
        .placeholder("0 to 250, or an 8-digit ID")
        .on_enter(move || session.read_meter())
        .with(
            move || session.preferences.with(|preferences| preferences.address.clone()),
            move |address| session.preferences.update(|preferences| preferences.address = address),
        );
    let buttons = vec![
        address,
        session.bus_button("Read").class("primary").on(move || session.read_meter()),
        session.bus_button("Scan primary").on(move || session.try_run(options.primary(session))),
        session.bus_button("Scan secondary").on(move || session.try_run(options.secondary(session))),
        session.bus_button("One meter attached").on(move || session.run(Job::new(find_only))),
        stop_button(session),
    ];
    stack(vec![row(buttons), disclosure("Scan options", move || options.panel())])
}
