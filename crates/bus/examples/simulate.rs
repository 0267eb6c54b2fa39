//! The demo bus on standard input and output, to put behind a pseudo-terminal.
//!
//! `simulate [--echo] [BAUD]`: replies are paced at BAUD (2400 by default) and handed over every 16 ms.
//!
//! `simulate --stick=NAME`: a radio stick instead, such as `im871a`, with the demo's radio meters around it. It
//! ends with an error if it is made to transmit or to write its flash.

use meterscope_bus::{
    Event, Line,
    radio::Stick,
    sim::{Radio, demo_bus, demo_street},
};
use meterscope_codec::{Conversation, capture::split_bytes};
use std::{
    io::{Read, Write},
    sync::mpsc::{self, RecvTimeoutError},
    time::{Duration, Instant},
};

/// Bytes that make no whole frame are passed on after this pause.
const PAUSE: Duration = Duration::from_millis(30);

fn ends_in_a_frame(bytes: &[u8]) -> bool {
    let mut conversation = Conversation::default();
    split_bytes(bytes, None).into_iter().for_each(|entry| conversation.push(entry));
    conversation.frames().last().is_some_and(|frame| frame.is_valid())
}

fn named_stick() -> std::io::Result<Option<Stick>> {
    let name = std::env::args().find_map(|argument| Some(argument.strip_prefix("--stick=")?.to_lowercase()));
    let find = |name: String| {
        let stick = Stick::ALL.into_iter().find(|stick| format!("{stick:?}").to_lowercase() == name);
        stick.ok_or_else(|| std::io::Error::other("the sticks are im871a, iu891a, amb8465, cul and rc1180"))
    };
    name.map(find).transpose()
}

fn main() -> std::io::Result<()> {
    let baud = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(2400);
    let mut bus = demo_bus(Line::at(baud));
    bus.ignores_line = true;
    bus.faults.echo = std::env::args().any(|argument| argument == "--echo");
    if baud > 115_200 {
        bus.meters.iter_mut().for_each(|meter| meter.delay = Duration::ZERO);
    } else {
        bus.faults.batch = Duration::from_millis(16);
    }

    if let Some(stick) = named_stick()? {
        (bus.line, bus.radio) = (stick.line(), Some(Radio::new(stick, demo_street(), Duration::ZERO)));
    }

    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut buffer = [0; 1024];
        while let Ok(count @ 1..) = std::io::stdin().read(&mut buffer) {
            sender.send(buffer.iter().take(count).copied().collect::<Vec<u8>>()).ok();
        }
    });

    let (started, mut output) = (Instant::now(), std::io::stdout());
    let (mut request, mut last_byte) = (Vec::new(), Instant::now());
    loop {
        match receiver.recv_timeout(Duration::from_millis(1)) {
            Ok(bytes) => (request, last_byte) = ([request, bytes].concat(), Instant::now()),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        while let Ok(event @ (Event::Bytes(_) | Event::LineError)) = bus.receive(started.elapsed()) {
            if let Event::Bytes(bytes) = event {
                output.write_all(&bytes)?;
            }
        }
        output.flush()?;
        if !request.is_empty() && (ends_in_a_frame(&request) || last_byte.elapsed() > PAUSE) {
            bus.transmit(&std::mem::take(&mut request)).ok();
        }
        if bus
            .radio
            .as_ref()
            .is_some_and(|radio| radio.firmware.transmitted + radio.firmware.flash_writes > 0)
        {
            return Err(std::io::Error::other("the stick was made to transmit, or to write its flash"));
        }
    }
}
