//! The simulated bus as a port in the page.

use crate::browser::timer;
use meterscope_bus::{
    Event, Line, Pending, Port,
    sim::{VirtualPort, demo_bus},
};
use std::{cell::Cell, time::Duration};

/// So that a scan does not try the visitor's patience, the demo runs this much faster than a real bus.
const HASTE: u32 = 8;
/// Timers are coarser than bytes, so the waiting is done in lumps.
const SHORTEST_SLEEP: Duration = Duration::from_millis(10);

thread_local! {
    static PACE: Cell<u32> = const { Cell::new(HASTE) };
}

/// For work whose timing the user sets, such as polling.
pub fn run_in_real_time(is_real_time: bool) {
    PACE.set(if is_real_time { 1 } else { HASTE });
}

pub struct DemoPort {
    port: VirtualPort,
    /// Real time at which the bus last moved.
    moved_at: Duration,
    owed: Duration,
}

impl DemoPort {
    pub fn new(line: Line) -> Self {
        Self { port: VirtualPort::new(demo_bus(line)), moved_at: timer::now(), owed: Duration::ZERO }
    }

    pub fn bus(&self) -> VirtualPort {
        self.port.clone()
    }

    /// Meters fall asleep and timers run out while the user thinks.
    fn catch_up(&mut self) {
        let away = timer::now().saturating_sub(std::mem::replace(&mut self.moved_at, timer::now()));
        if away > Duration::from_millis(500) {
            self.port.0.borrow_mut().idle(away);
        }
    }
}

impl Port for DemoPort {
    fn now(&self) -> Duration {
        self.port.now()
    }

    fn write<'a>(&'a mut self, bytes: &'a [u8]) -> Pending<'a, ()> {
        self.catch_up();

        self.port.write(bytes)
    }

    fn read(&mut self, deadline: Duration) -> Pending<'_, Event> {
        Box::pin(async move {
            self.catch_up();
            let before = self.port.now();
            let event = self.port.read(deadline).await;
            self.owed += (self.port.now() - before) / PACE.get();
            if self.owed >= SHORTEST_SLEEP {
                timer::sleep(std::mem::take(&mut self.owed)).await;
            }
            self.moved_at = timer::now();
            event
        })
    }

    fn configure(&mut self, line: Line) -> Pending<'_, ()> {
        self.port.configure(line)
    }
}
