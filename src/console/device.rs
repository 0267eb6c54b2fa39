//! The device panel: forms made from a profile.

use super::{
    Session,
    confirmation::Confirmation,
    saved::Mode,
    session::{Job, done},
};
use crate::{
    analyser,
    browser::{self, spawn},
    reactive::memo,
    widgets::{
        Choice, Html, Notice, Tone, block, cell, disclosure, file_button, hint, live, nothing, param_form,
        row, select, stack, table, table_row,
    },
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Link,
    device::{Device, Firmware},
};
use meterscope_codec::{
    command::{Route, Values},
    mbus::Address,
    modbus::Framing,
    profile::{Command, Effect, Profile, Rule},
};

impl Session {
    /// The chosen profile at the address that is typed in.
    fn device(self) -> Result<Device, String> {
        let library = self.shelf.library.get_untracked();
        let profile = library.get(&self.profile.get_untracked()).cloned().ok_or("Choose a device first.")?;
        let route = match untrack(|| self.mode()) {
            Mode::Mbus => Route::Mbus(self.address()?),
            _ => self.server().map(|server| Route::Modbus(server.framing, server.unit))?,
        };
        Ok(Device { profile, route, library })
    }

    /// Points the console at where the device answers now.
    fn follow(self, route: Route, link: &Link) {
        self.preferences.update(|preferences| {
            match route {
                Route::Mbus(address) => {
                    (preferences.mode, preferences.address) = (Mode::Mbus, address.to_string())
                }
                Route::Modbus(framing, unit) => {
                    (preferences.mode, preferences.unit) = (
                        if framing == Framing::Ascii { Mode::ModbusAscii } else { Mode::ModbusRtu },
                        unit.to_string(),
                    );
                }
            }
            preferences.settings_mut().line = link.settings().line;
        });
    }

    /// Reads at once; shows a write first.
    pub(super) fn run_command(self, device: Device, id: &str, values: Values) {
        let Some(command) = device.profile.command(id).cloned() else { return };
        if command.read {
            return self.run(Job::new(async move |link: &mut Link| {
                let read = device.read(link, &command.id, &values).await;
                self.show_result(link.take_transcript(), Some(device.profile.id()));
                read.and_then(|()| done(format!("{}: the device answered.", command.title)))
            }));
        }
        if command.modified_register().is_none() {
            return self.ask(self.confirm_command(device, &command, values));
        }
        // The bytes to be shown depend on what the register holds now.
        self.run(Job::new(async move |link: &mut Link| {
            let values = device.complete(link, &command.id, &values).await?;
            self.confirmation
                .set(Some(self.confirm_command(device.clone(), &command, values).map_err(Fault::Refused)?));
            Ok(Notice::new(
                Tone::Note,
                "The present settings were read. Nothing is written until you confirm.",
            ))
        }));
    }

    fn confirm_command(
        self,
        device: Device,
        command: &Command,
        values: Values,
    ) -> Result<Confirmation, String> {
        let frames = device.preview(&command.id, &values).map_err(|fault| fault.to_string())?;
        let is_broadcast = matches!(device.route, Route::Mbus(Address::Primary(254..)) | Route::Modbus(_, 0));
        let (profile, id) = (Some(device.profile.id().to_owned()), command.id.clone());
        let job = Job::new(async move |link: &mut Link| {
            let mut device = device.clone();
            self.show_result(Vec::new(), None);
            let text = device.write(link, &id, &values).await?;
            let transcript = link.take_transcript();
            self.note_change(&transcript, link.settings().line.baud);
            self.show_result(transcript, Some(device.profile.id()));
            self.follow(device.route, link);
            done(text)
        });
        let confirmation = Confirmation {
            profile,
            warnings: vec![command.warning.clone()],
            is_grave: command.destructive,
            ..Confirmation::new(&command.title, frames, job)
        };
        Ok(confirmation.broadcast(is_broadcast))
    }

    fn confirm_update(self, command: &Command, image: Vec<u8>) -> Result<Confirmation, String> {
        let (device, firmware) = (self.device()?, Firmware::check(image)?);
        let frames = device.preview_update(&firmware).map_err(|fault| fault.to_string())?;
        let (profile, image) = (
            Some(device.profile.id().to_owned()),
            format!(
                "The image is intact: {}. The first and the last request are shown.",
                firmware.describe()
            ),
        );
        let job = Job::new(async move |link: &mut Link| done(device.update(link, &firmware).await?));
        Ok(Confirmation {
            profile,
            warnings: vec![command.warning.clone(), image],
            is_grave: true,
            ..Confirmation::new(&command.title, frames, job)
        })
    }

    fn read_everything(self) {
        self.try_run(self.device().map(|device| {
            Job::new(async move |link: &mut Link| {
                let failed = device.read_everything(link).await;
                self.show_result(link.take_transcript(), Some(device.profile.id()));
                match failed?.as_slice() {
                    [] => done("Everything was read."),
                    all @ [(_, fault), ..] => {
                        let titles: Vec<&str> = all.iter().map(|(title, _)| title.as_str()).collect();
                        Ok(Notice::new(
                            Tone::Warning,
                            format!("Not answered: {}. {fault}", titles.join("; ")),
                        ))
                    }
                }
            })
        }));
    }
}

pub fn panel(session: Session) -> Html {
    let is_mbus = memo(move || session.is_mbus());
    let chosen = memo(move || session.profile.get());
    let offered = move |profile: &Profile| {
        let route =
            if is_mbus.get() { Route::Mbus(Address::Primary(0)) } else { Route::Modbus(Framing::Rtu, 1) };
        profile.commands_on(route).cloned().collect::<Vec<Command>>()
    };
    let chooser = live(move || {
        let library = session.shelf.library.get();
        let mut choices = vec![Choice::new("", "choose…")];
        let mut shown = String::new();
        for profile in library.all().filter(|profile| !offered(profile).is_empty()) {
            choices.push(Choice::new(profile.id(), profile.name()));
            if *chosen.read() == profile.id() {
                shown = profile.id().into();
            }
        }
        select("Device", choices, move || shown.clone(), move |id| session.profile.set(id))
    });
    let body = live(move || {
        match session.shelf.library.get().get(&chosen.get()).map(|profile| (profile, offered(profile))) {
            Some((profile, commands)) if !commands.is_empty() => {
                untrack(|| command_forms(session, commands, profile.registers().to_vec()))
            }
            _ => hint("Reading a known device picks its profile; or choose one here."),
        }
    });
    stack(vec![
        row(vec![chooser]),
        body,
        disclosure("Your own profiles", move || analyser::own_profiles(session.shelf)),
    ])
}

fn command_forms(session: Session, commands: Vec<Command>, registers: Vec<Rule>) -> Html {
    let (reads, writes): (Vec<&Command>, Vec<&Command>) = commands.iter().partition(|command| command.read);
    let choice = |command: &Command| {
        Choice::new(&command.id, &command.title).in_group(if command.read { "Read" } else { "Change" })
    };
    let choices = reads.into_iter().chain(writes).map(choice).collect();
    let chosen = RwSignal::new(
        commands
            .iter()
            .find(|command| command.read)
            .or(commands.first())
            .map(|command| command.id.clone())
            .unwrap_or_default(),
    );
    let form = live(move || {
        commands
            .iter()
            .find(|command| Some(&command.id) == chosen.try_get().as_ref())
            .map_or_else(nothing, |command| command_form(session, command.clone()))
    });
    let map = if registers.is_empty() {
        nothing()
    } else {
        disclosure("Register map", move || register_map(&registers))
    };
    stack(vec![
        row(vec![
            session.bus_button("Read everything").class("primary").on(move || session.read_everything()),
        ]),
        row(vec![select(
            "Command",
            choices,
            move || chosen.try_get().unwrap_or_default(),
            move |id| chosen.set(id),
        )]),
        form,
        map,
    ])
}

fn command_form(session: Session, command: Command) -> Html {
    let values = RwSignal::new(Values::default());
    let (fields, remark) = (
        param_form(&command.params, values),
        if command.warning.is_empty() { nothing() } else { hint(&command.warning) },
    );
    let action = if command.effect == Some(Effect::EnergycamFirmware) {
        file_button("Choose a firmware image…", move |file| {
            let command = command.clone();
            spawn(async move {
                session.ask(
                    browser::read_bytes(&file)
                        .await
                        .and_then(|image| session.confirm_update(&command, image)),
                )
            });
        })
    } else {
        session.bus_button(if command.read { "Run" } else { "Review the command…" }).on(move || match session
            .device()
        {
            Ok(device) => session.run_command(device, &command.id, values.get_untracked()),
            Err(why) => session.refuse(why),
        })
    };
    stack(vec![fields, remark, row(vec![action])])
}

fn register_map(registers: &[Rule]) -> Html {
    let line = |rule: &Rule| {
        let address = u32::from(rule.address.unwrap_or_default());
        let access = format!(
            "{}, {}{}",
            rule.table.name(),
            rule.access.name(),
            rule.hazard.as_ref().map(|hazard| format!("; reading it {hazard}")).unwrap_or_default()
        );
        let [wire, counted] =
            [address, address + 1].map(|address| cell("number", format!("0x{address:04X}")));
        table_row(vec![
            cell("", &rule.name),
            wire,
            counted,
            cell("number", rule.length().to_string()),
            cell("", access),
        ])
    };
    block(
        "limited",
        vec![table(
            "Register map",
            &["Register", ">From 0", ">From 1", ">Words", "Access"],
            registers.iter().map(line).collect(),
        )],
    )
}
