//! A port on the simulated bus that lets a test hold a job in the middle.

use meterscope_bus::{Event, Line, Pending, Port, sim::VirtualPort};
use std::{
    cell::{Cell, RefCell},
    future::poll_fn,
    rc::Rc,
    task::Poll,
    time::Duration,
};

#[derive(Default)]
pub struct Tap {
    /// How many more reads the job may make before it is held.
    pub reads_left: Cell<usize>,
    pub sent: RefCell<Vec<Vec<u8>>>,
    /// What a meter sends unasked.
    pub pushed: RefCell<Option<Vec<u8>>>,
    /// The reply to each REQ_UD2, for a meter that the simulator does not have.
    pub canned: RefCell<Option<Vec<u8>>>,
}

pub struct Wire {
    pub port: VirtualPort,
    pub tap: Rc<Tap>,
}

impl Port for Wire {
    fn now(&self) -> Duration {
        self.port.now()
    }

    fn write<'a>(&'a mut self, bytes: &'a [u8]) -> Pending<'a, ()> {
        Box::pin(async move {
            let canned = self.tap.canned.borrow().clone();
            match (bytes, canned) {
                ([0x10, 0x5B | 0x7B, ..], Some(reply)) => drop(self.tap.pushed.replace(Some(reply))),
                _ => self.port.write(bytes).await?,
            }
            self.tap.sent.borrow_mut().push(bytes.into());
            Ok(())
        })
    }

    fn read(&mut self, deadline: Duration) -> Pending<'_, Event> {
        Box::pin(async move {
            let left = &self.tap.reads_left;
            poll_fn(|_| if left.get() > 0 { Poll::Ready(()) } else { Poll::Pending }).await;
            left.set(left.get() - 1);
            match self.tap.pushed.take() {
                Some(bytes) => Ok(Event::Bytes(bytes)),
                None => self.port.read(deadline).await,
            }
        })
    }

    fn configure(&mut self, line: Line) -> Pending<'_, ()> {
        self.port.configure(line)
    }
}
