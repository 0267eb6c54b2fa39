//! Sends a built frame, with the same care as the console's own commands.

use super::desk::Desk;
use crate::{
    console::stores::{Confirmation, Job, RegisterRange, Spot},
    widgets::Message,
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Link,
    send::{self, Plan, Request},
};
use meterscope_codec::{
    Direction,
    command::{Draft, Route},
    mbus::{Address, Telegram},
    modbus::Adu,
};

impl Desk {
    /// A proven read goes out at once; anything else is shown first.
    pub fn send(self, spot: impl Into<Spot>, draft: Result<Draft, String>) {
        let (spot, protocol) = (spot.into(), untrack(|| self.preferences.mode()).protocol());
        match draft.and_then(|draft| Ok((send::plan(&draft, protocol, &self.library())?, draft))) {
            Err(why) => self.jobs.tell(spot, Message::error(why)),
            Ok((Plan::Command(device), draft)) => {
                self.run_command(spot, device, &draft.command, draft.values)
            }
            Ok((Plan::Write { write, warning }, _)) => {
                self.jobs.ask(spot, Ok(self.confirm_write("Send this frame", write).grave(warning)))
            }
            Ok((Plan::Request(request), _)) => self.send_request(spot, request),
        }
    }

    /// The registers that are typed in, of the chosen unit.
    pub fn read_registers(self, spot: &'static str) {
        let RegisterRange { table, address, quantity } = self.selection.registers.get_untracked();
        self.send(spot, self.server().map(|server| server.read_draft(table, &address, &quantity)));
    }

    fn send_request(self, spot: Spot, request: Request) {
        let (question, frames) = (request.confirmation.clone(), vec![request.bytes.clone()]);
        let route = untrack(|| self.preferences.mode()).framing().map_or_else(
            || Route::Mbus(Address::Primary(Telegram::decode(&request.bytes).address().unwrap_or(u8::MAX))),
            |framing| {
                Route::Modbus(framing, Adu::decode(&request.bytes, framing, Some(Direction::Request)).unit())
            },
        );
        let job = Job::new(async move |link: &mut Link| {
            if request.confirmation.is_some() {
                return Ok(self.take_written(route, request.apply(link, &self.library()).await));
            }
            let outcome = request.run(link, &self.library()).await;
            self.take_replies(route, link.settings().line, link.take_transcript()).map_err(Fault::Refused)?;
            outcome.map(|sentence| Message::done(sentence).into())
        });
        match question {
            None => self.jobs.run(spot, Ok(job)),
            Some(question) => {
                let confirmation = Confirmation::new(&question.title, frames, job).grave(question.warning);
                self.jobs.ask(spot, Ok(confirmation.broadcast(question.is_broadcast)));
            }
        }
    }
}
