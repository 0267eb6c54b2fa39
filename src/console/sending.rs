//! Sends a built frame, with the same care as the console's own commands.

use super::{
    Session,
    confirmation::Confirmation,
    saved::Mode,
    session::{Job, done},
};
use leptos::prelude::*;
use meterscope_bus::{
    Link,
    device::Device,
    mbus::{self, Change, Write},
    modbus::{self, Server},
};
use meterscope_codec::{
    Direction, Protocol,
    capture::{Mark, split_bytes},
    command::{Draft, Route},
    mbus::{Address, FCB, SND_UD, Telegram},
    modbus::{Adu, Framing},
};

const UNKNOWN_EFFECT: &str = "What these bytes do depends on the device: the same record sets a pulse constant in one meter and erases the energy in another.";

/// A read goes out at once; anything else is shown first.
pub fn send_draft(session: Session, draft: &Draft) {
    if let Err(why) = untrack(|| dispatch(session, draft)) {
        session.refuse(why);
    }
}

fn dispatch(session: Session, draft: &Draft) -> Result<(), String> {
    let library = session.shelf.library.get();
    let bytes = draft.build(&library)?;
    let protocol = match split_bytes(&bytes, Some(Mark::Sent)).as_slice() {
        [only] => only.protocol,
        _ => Protocol::Unknown,
    };
    let mode = session.mode();
    if protocol != Protocol::Unknown && protocol != mode.protocol() {
        return Err(format!(
            "This is a {} frame, and the console is set to {}.",
            protocol.name(),
            mode.protocol().name()
        ));
    }
    if let Some(profile) = draft.profile.as_deref().and_then(|id| library.get(id)) {
        let address: Address = draft.values.get("address").unwrap_or("1").parse()?;
        let route =
            mode.framing().map_or(Route::Mbus(address), |framing| Route::Modbus(framing, address.field()));
        session.run_command(
            Device { profile: profile.clone(), route, library: library.clone() },
            &draft.command,
            draft.values.clone(),
        );
        return Ok(());
    }
    let request =
        mode.framing().map(|framing| (framing, Adu::decode(&bytes, framing, Some(Direction::Request))));
    match (request, Telegram::decode(&bytes)) {
        (Some((framing, request)), _) if request.is_valid() => send_modbus(session, framing, request, bytes),
        (_, telegram)
            if mode == Mode::Mbus
                && telegram.is_valid()
                && telegram.direction() == Some(Direction::Request) =>
        {
            send_mbus(session, &telegram, bytes)
        }
        _ => {
            session.ask(Ok(Confirmation::new("Send raw bytes", vec![bytes.clone()], raw_job(session, bytes))
                .grave(Some(
                    "These bytes are not one well-formed request, so nothing can be checked or read back."
                        .into(),
                ))))
        }
    }
    Ok(())
}

fn raw_job(session: Session, bytes: Vec<u8>) -> Job {
    Job::new(async move |link: &mut Link| {
        session.show_result(Vec::new(), None);
        let reply = mbus::send_raw(link, &bytes).await?;
        session.show_result(link.take_transcript(), None);
        done(if reply.is_some() {
            "Sent, and answered."
        } else {
            "Sent to every meter. A broadcast gets no reply."
        })
    })
}

fn send_mbus(session: Session, telegram: &Telegram, bytes: Vec<u8>) {
    let is_selection = matches!(telegram.ci(), Some(0x52 | 0x56));
    if telegram.ci().is_none() || is_selection {
        return session.run(raw_job(session, bytes));
    }
    let write = Write::new(Address::Primary(telegram.address().unwrap_or_default()), bytes);
    let is_plain_reset = telegram.ci() == Some(0x50)
        && telegram.control().is_some_and(|control| control & !FCB == SND_UD)
        && telegram.data().of(&write.frame).is_empty();
    let warning = (write.change == Change::Other && !is_plain_reset).then(|| UNKNOWN_EFFECT.into());
    session.ask(Ok(session.confirm_write("Send this frame", write).grave(warning)));
}

fn send_modbus(session: Session, framing: Framing, request: Adu, bytes: Vec<u8>) {
    let (server, library) = (Server { framing, unit: request.unit() }, session.shelf.library.get());
    let (is_harmless, hazard) = (modbus::is_harmless(&request, &library), modbus::hazard(&request, &library));
    let job = Job::new(async move |link: &mut Link| {
        session.show_result(Vec::new(), None);
        let outcome = match (request.table().zip(request.range()), is_harmless && request.function() <= 4) {
            (Some((table, (address, quantity))), true) => server
                .read(link, &library, table, address, quantity)
                .await
                .map(|_| "The device answered.".into()),
            _ => server.send(link, &library, request.pdu()).await,
        };
        let mut transcript = link.take_transcript();
        // Of a write, the read-back is what to look at.
        session.show_result(transcript.split_off(transcript.len().saturating_sub(2)), None);
        let detected = session.result.peek(|result| {
            result.frames().find_map(|frame| {
                library
                    .all()
                    .find(|profile| Some(profile.name()) == frame.profile())
                    .map(|profile| profile.id().to_owned())
            })
        });
        detected.into_iter().for_each(|id| session.profile.set(id));
        let took = link
            .response_time()
            .map(|time| format!(" Response time: {} ms.", time.as_millis()))
            .unwrap_or_default();
        outcome.and_then(|text: String| done(text + &took))
    });
    if is_harmless {
        return session.run(job);
    }
    session.ask(Ok(Confirmation::new("Send this request", vec![bytes], job)
        .grave(hazard)
        .broadcast(server.unit == 0)));
}
