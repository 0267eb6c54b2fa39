//! The outcome on screen.

use super::{
    console::Console,
    host::Topic,
    outcome::{Outcome, Spot, Told, describe},
};
use meterscope_codec::{Protocol, command::Route};

impl Console {
    /// The latest outcome, if it still applies while `protocol` is set and `typed` is typed in.
    pub fn outcome(&self, protocol: Protocol, typed: Option<Route>) -> Option<(Spot, Outcome)> {
        let told = self.0.bus.borrow().told.clone()?;
        let applies = told.protocol == protocol && told.typed.is_none_or(|then| then == typed);
        applies.then_some((told.spot, told.outcome))
    }

    pub fn tell(&self, spot: impl Into<Spot>, outcome: Outcome) {
        self.tell_about(None, spot.into(), outcome);
    }

    pub(super) fn tell_about(&self, meter: Option<Route>, spot: Spot, mut outcome: Outcome) {
        let typed = self.host().route().ok();
        if let Some(meter) = meter.filter(|&meter| Some(meter) != typed) {
            // Another meter is on screen by now, and the next step would go to that one.
            outcome.text = format!("{}: {}", describe(meter), outcome.text);
            outcome.next = None;
        }
        let told = Told { spot, outcome, protocol: self.host().protocol(), typed: meter.map(|_| typed) };
        self.0.bus.borrow_mut().told = Some(told);
        self.host().redraw(Topic::Job);
    }

    pub fn dismiss(&self) {
        self.0.bus.borrow_mut().told = None;
        self.host().redraw(Topic::Job);
    }
}
