//! Simulated meters on a simulated wire, with real byte timing and the faults of real lines.

mod character;
mod codes;
mod conto;
mod demo;
mod dhz;
mod ecs;
mod energycam;
mod faults;
mod map;
mod meter;
mod model;
mod optical_port;
mod pdu;
mod power_meters;
mod radio;
mod selection;
mod server;
mod standard;
mod wire;

pub use demo::demo_bus;
pub(crate) use demo::{DEMO_METER_PLAN, DEMO_UNIT_PLAN};
pub use faults::{DamagedBytes, Disorder, Faults};
pub use map::Map;
pub use meter::Meter;
pub use optical_port::OpticalPort;
pub use radio::{DEMO_KEY, Radio, Rc1180Settings, Transmitter, demo_street};
pub use server::Server;
pub use wire::Bus;

use crate::{Event, Line, Pending, Port};
use std::{
    cell::RefCell,
    future::ready,
    rc::Rc,
    task::{Context, Poll, Waker},
    time::Duration,
};

/// A port on a [`Bus`], whose clock moves only when the master waits.
#[derive(Clone)]
pub struct VirtualPort(pub Rc<RefCell<Bus>>);

impl VirtualPort {
    /// A port with `bus` behind it. Its clones share that bus.
    pub fn new(bus: Bus) -> Self {
        Self(Rc::new(RefCell::new(bus)))
    }
}

impl Port for VirtualPort {
    fn now(&self) -> Duration {
        self.0.borrow().now()
    }

    fn write<'a>(&'a mut self, bytes: &'a [u8]) -> Pending<'a, ()> {
        Box::pin(ready(self.0.borrow_mut().transmit(bytes)))
    }

    fn read(&mut self, deadline: Duration) -> Pending<'_, Event> {
        Box::pin(ready(self.0.borrow_mut().receive(deadline)))
    }

    fn configure(&mut self, line: Line) -> Pending<'_, ()> {
        self.0.borrow_mut().reopen(line);
        Box::pin(ready(Ok(())))
    }
}

/// Runs a job that uses only a [`VirtualPort`], which never has to wait.
pub fn run<T>(job: impl Future<Output = T>) -> T {
    let mut job = std::pin::pin!(job);
    loop {
        if let Poll::Ready(result) = job.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return result;
        }
    }
}
