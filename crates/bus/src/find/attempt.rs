//! Works through a list of places where a meter may be.

use crate::{Fault, Line, Link, Settings, fault::Survivable, settings::LATEST_REPLY, site};
use meterscope_codec::{
    Identity,
    command::Route,
    mbus::{Address, LAST_PRIMARY},
};
use std::time::Duration;

pub(super) const PATIENT_MS: u32 = LATEST_REPLY.as_millis() as u32;

/// Where a meter answers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    pub route: Route,
    pub line: Line,
    /// The line, with any wake-up or longer timeout that the meter needs.
    pub settings: Settings,
    /// Its row for the meter list, on M-Bus.
    pub meter: Option<site::Meter>,
    pub summary: String,
}

#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub settings: Settings,
    pub route: Route,
}

impl Attempt {
    fn whom(&self) -> String {
        match self.route {
            Route::Modbus(_, unit) => format!("unit {unit}"),
            Route::Mbus(Address::Primary(address @ ..=LAST_PRIMARY)) => format!("address {address}"),
            Route::Mbus(Address::Primary(_)) => "any meter".into(),
            Route::Mbus(Address::Secondary(Identity::ANY)) => "any ID".into(),
            Route::Mbus(Address::Secondary(mask)) => format!("ID {}", mask.id_text()),
        }
    }

    fn timeout(&self) -> Duration {
        self.settings.timeout(matches!(self.route, Route::Modbus(..)))
    }

    /// About how long silence takes.
    fn cost(&self) -> f64 {
        let wake_up = self.settings.wake_up.map_or(0, |wake_up| wake_up.count.into());
        (self.timeout() + self.settings.line.time_of(wake_up + 8)).as_secs_f64()
    }
}

/// `items` in their order, each once.
pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// The first attempt at which `ask` finds a meter. `advice` is for a line that stays silent.
pub(super) async fn first_to_answer(
    link: &mut Link,
    attempts: &[Attempt],
    advice: &str,
    mut ask: impl AsyncFnMut(&mut Link, Route) -> Result<(Route, Option<site::Meter>, String), Fault>,
) -> Result<Found, Fault> {
    let (home, total) = (link.settings(), attempts.iter().map(Attempt::cost).sum::<f64>());
    let (mut done, mut noise, mut echoed) = (0.0, None, false);
    for attempt in attempts {
        let Settings { line, wake_up, timeout_ms, .. } = attempt.settings;
        let how = if wake_up == home.wake_up { "" } else { ", with an optical wake-up" };
        link.report(format!("Trying {} at {line}{how}", attempt.whom()), Some(done / total));
        done += attempt.cost();
        link.set_line(line).await?;
        link.set_timeout(timeout_ms);
        link.set_wake_up(wake_up);
        match ask(link, attempt.route).await.survivable()? {
            Ok((route, meter, name)) => {
                let usual = Settings { timeout_ms: home.timeout_ms, ..attempt.settings };
                let delay = link.response_time().unwrap_or_default();
                let is_slow = delay > Attempt { settings: usual, ..*attempt }.timeout();
                let timeout_ms = is_slow.then(|| link.note_late(delay)).or(home.timeout_ms);
                let slow = timeout_ms
                    .filter(|_| is_slow)
                    .map(|millis| format!(" It needs a timeout of {millis} ms."));
                let summary = format!("Found {name} at {line}{how}.{}", slow.unwrap_or_default());
                return Ok(Found { route, line, settings: Settings { timeout_ms, ..usual }, meter, summary });
            }
            Err(fault) if fault.is_silence() => echoed |= fault == Fault::EchoOnly,
            Err(fault) => _ = noise.get_or_insert((line, fault)),
        }
    }
    Err(Fault::Failed(match noise {
        Some((line, fault)) => format!("No meter was found, but something was heard at {line}. {fault}"),
        None if echoed => {
            format!("No meter was found. Only our own requests came back, so the adapter works. {advice}")
        }
        None => {
            format!("No meter was found, and not one byte came back. Check the adapter's power. {advice}")
        }
    }))
}
