//! The Modbus master's controls.

use super::{
    Session,
    mbus::bound,
    screen::stop_button,
    sending,
    session::{Job, done},
};
use crate::widgets::{
    Choice, Html, Notice, Tone, button, card, cell, count, disclosure, hint, input, live, nothing,
    param_form, pick, row, select, span, stack, table, table_row, toggle, view_cell,
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Line, Link, Parity,
    modbus::{self, Server, Unit},
};
use meterscope_codec::{
    command::{self, Draft, Param, Values},
    modbus::{Framing, Table, exception_name},
};

const SWEEP: [u32; 8] = [9600, 19200, 38400, 115_200, 57600, 4800, 2400, 1200];
pub const TABLES: [(Table, &str); 4] = [
    (Table::Holding, "Holding registers"),
    (Table::Input, "Input registers"),
    (Table::Coil, "Coils"),
    (Table::Discrete, "Discrete inputs"),
];

/// Decimal, or hex after 0x.
pub fn whole(label: &str, text: &str, most: u64) -> Result<u64, String> {
    Param::whole("number", label, 0, most).number(&Values::default().with("number", text))
}

/// Beside a typed wire address, the number that manuals give it.
pub fn address_hint(table: Table, text: &str) -> Html {
    whole("", text, 0xFFFF)
        .map_or_else(|_| nothing(), |address| span("tally", format!("= {}", table.describe(address as u16))))
}

impl Session {
    pub(super) fn server(self) -> Result<Server, String> {
        let (mode, unit) =
            self.preferences.with_untracked(|preferences| (preferences.mode, preferences.unit.clone()));
        Ok(Server { framing: mode.framing().unwrap_or(Framing::Rtu), unit: whole("Unit", &unit, 255)? as u8 })
    }

    /// A request for the present unit, in the present framing.
    fn send_request(self, draft: Draft) {
        match self.server() {
            Ok(server) => sending::send_draft(
                self,
                &draft.with("unit", server.unit).with("framing", server.framing as u8),
            ),
            Err(why) => self.refuse(why),
        }
    }
}

fn scan(
    session: Session,
    first: RwSignal<String>,
    last: RwSignal<String>,
    sweeps: bool,
) -> Result<Job, String> {
    let (units, framing) =
        (bound(first, 1)?..=bound(last, 247)?, untrack(|| session.mode()).framing().unwrap_or(Framing::Rtu));
    let work = async move |link: &mut Link| {
        let home = link.settings().line;
        let lines = SWEEP.into_iter().filter(|_| sweeps).flat_map(|baud| {
            [Parity::Even, Parity::None, Parity::Odd].map(|parity| Line { baud, parity, ..home })
        });
        session.units.set(Vec::new());
        modbus::scan_units(link, framing, units.clone(), &lines.collect::<Vec<_>>(), &mut |unit| {
            session.units.update(|units| units.push(unit))
        })
        .await?;
        match session.units.with_untracked(Vec::len) {
            0 => Ok(Notice::new(Tone::Warning, format!("No device was found. {}", Fault::Silent))),
            found => done(format!("Found {}.", count(found, "device"))),
        }
    };
    Ok(Job::new(work).resuming())
}

pub fn actions(session: Session) -> Html {
    let (table, address, quantity) =
        (RwSignal::new(Table::Holding), RwSignal::new("0".to_owned()), RwSignal::new("1".to_owned()));
    let (first, last, sweeps) = (RwSignal::default(), RwSignal::default(), RwSignal::new(false));
    let read = move || {
        let command =
            ["read-coils", "read-discrete-inputs", "read-holding-registers", "read-input-registers"]
                .into_iter()
                .nth(table.get_untracked() as usize);
        session.send_request(
            Draft::new(command.unwrap_or_default())
                .with("address", address.get_untracked())
                .with("quantity", quantity.get_untracked()),
        );
    };
    let identify = move || {
        session.try_run(session.server().map(|server| {
            Job::new(async move |link: &mut Link| {
                let objects = server.identification(link).await?;
                session.show_result(link.take_transcript(), None);
                done(
                    objects
                        .iter()
                        .map(|(name, text)| format!("{name}: {text}."))
                        .collect::<Vec<_>>()
                        .join(" "),
                )
            })
        }));
    };
    let unit = move || session.preferences.with(|preferences| preferences.unit.clone());
    let controls = vec![
        input("Unit")
            .narrow()
            .with(unit, move |unit| session.preferences.update(|preferences| preferences.unit = unit)),
        pick("Table", &TABLES, move || table.get(), move |chosen| table.set(chosen)),
        input("Wire address").narrow().on_enter(read).bind(address),
        input("Quantity").narrow().on_enter(read).bind(quantity),
        session.bus_button("Read").class("primary").on(read),
        session.bus_button("Identify").on(identify),
        session
            .bus_button("Scan units")
            .on(move || session.try_run(scan(session, first, last, sweeps.get_untracked()))),
        stop_button(session),
        live(move || address_hint(table.get(), &address.get())),
        live(move || {
            if whole("", &unit(), 255).is_ok_and(|unit| unit > 247) {
                span("tally", "Units above 247 are reserved, but some devices use them.")
            } else {
                nothing()
            }
        }),
    ];
    let options = move || {
        row(vec![
            input("Units from").narrow().placeholder("1").bind(first),
            input("Units to").narrow().placeholder("247").bind(last),
            toggle("Sweep baud rate and parity", sweeps),
        ])
    };
    stack(vec![row(controls), disclosure("Scan options", options)])
}

pub fn units(session: Session) -> Html {
    let line = move |found: Unit| {
        let answer = found
            .exception
            .map_or("answers".into(), |code| format!("answers, with “{}”", exception_name(code)));
        let (unit, line) = (found.unit, found.line);
        let choose = move || {
            session.preferences.update(|preferences| {
                (preferences.unit, preferences.settings_mut().line) = (unit.to_string(), line)
            });
        };
        table_row(vec![
            view_cell("", vec![button(&format!("Unit {unit}")).class("link").on(choose)]),
            cell("", line.to_string()),
            cell("", answer),
        ])
    };
    let listing = move || match session.units.get() {
        units if units.is_empty() => hint("Devices appear here as a scan finds them."),
        units => {
            table("Devices", &["Unit", "Line", "Holding register 0"], units.into_iter().map(line).collect())
        }
    };
    card("card", "Devices", vec![live(listing)])
}

pub fn requests(session: Session) -> Html {
    let mut forms = command::forms(&Default::default());
    forms.retain(|form| form.group == "Modbus");
    forms
        .iter_mut()
        .for_each(|form| form.params.retain(|param| !matches!(param.key.as_str(), "unit" | "framing")));
    let choices = forms.iter().map(|form| Choice::new(&form.id, &form.title)).collect();
    let (chosen, values) = (RwSignal::new("write-register".to_owned()), RwSignal::new(Values::default()));
    let choose = move |id| {
        values.set(Values::default());
        chosen.set(id);
    };
    let send = move || {
        let mut draft = Draft::new(&chosen.get_untracked());
        draft.values = values.get_untracked();
        session.send_request(draft);
    };
    stack(vec![
        hint("Requests go to the unit above; unit 0 is a broadcast. A write is shown before it is sent."),
        row(vec![select("Request", choices, move || chosen.get(), choose)]),
        live(move || {
            forms
                .iter()
                .find(|form| form.id == chosen.get())
                .map_or_else(nothing, |form| param_form(&form.params, values))
        }),
        row(vec![session.bus_button("Review and send…").class("primary").on(send)]),
    ])
}
