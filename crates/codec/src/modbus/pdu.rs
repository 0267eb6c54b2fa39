//! The layout of each function. One walk gives both a frame's length and its parts.

use crate::{Direction, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Address,
    Quantity,
    WriteAddress,
    WriteQuantity,
    ByteCount,
    Coil,
    Registers,
    Bits,
    Exception,
    SubFunction,
    /// A number with no more meaning than its name.
    Number(&'static str),
    /// Like a number, but shown in hex.
    Code(&'static str),
    Bytes(&'static str),
    /// A device identification object with this ID.
    Object(u8),
}

/// What a walk found out about a message's length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    /// From the unit to the last data byte; a lower bound while the counts have not arrived.
    pub length: usize,
    /// Counts and quantities agree with each other and with the standard's limits.
    pub consistent: bool,
}

struct Walk<'a> {
    message: &'a [u8],
    shape: Shape,
    emit: &'a mut dyn FnMut(Slot, Span),
}

impl Walk<'_> {
    /// The slot's value, or 0 where the message has ended.
    fn take(&mut self, slot: Slot, length: usize) -> usize {
        let span = Span::at(self.shape.length, length);
        self.shape.length = span.end;
        (self.emit)(slot, span);
        match self.message.get(span.start..span.end) {
            Some(&[byte]) => byte.into(),
            Some(&[high, low]) => u16::from_be_bytes([high, low]).into(),
            _ => 0,
        }
    }

    /// Judges only what has arrived.
    fn require(&mut self, condition: bool) {
        self.shape.consistent &= condition || self.shape.length > self.message.len();
    }

    fn range(&mut self, address: Slot, quantity: Slot, most: usize) -> usize {
        self.take(address, 2);
        let quantity = self.take(quantity, 2);
        self.require((1..=most).contains(&quantity));
        quantity
    }

    fn counted(&mut self, slot: Slot, expected: Option<usize>) {
        let count = self.take(Slot::ByteCount, 1);
        self.require(count > 0 && expected.is_none_or(|expected| expected == count));
        self.require(slot != Slot::Registers || count.is_multiple_of(2));
        self.take(slot, count);
    }

    fn file_records(&mut self, has_reference: bool, has_data: bool) {
        let end = self.take(Slot::ByteCount, 1) + self.shape.length;
        while self.shape.length < end.min(self.message.len()) {
            let mut data_length = 0;
            if !has_reference {
                data_length = self.take(Slot::Number("Response length"), 1).saturating_sub(1);
            }
            let reference_type = self.take(Slot::Number("Reference type"), 1);
            self.require(reference_type == 6);
            if has_reference {
                self.take(Slot::Number("File number"), 2);
                self.take(Slot::Number("Record number"), 2);
                data_length = 2 * self.take(Slot::Number("Record length"), 2);
            }
            if has_data {
                self.take(Slot::Bytes("Record data"), data_length);
            }
        }
        self.shape.consistent &= self.shape.length <= end && end > 3;
        self.shape.length = end;
    }

    fn identification(&mut self, direction: Direction) {
        self.take(Slot::Code("MEI type"), 1);
        let code = self.take(Slot::Number("Read code"), 1);
        self.require((1..=4).contains(&code));
        if direction == Direction::Request {
            self.take(Slot::Number("First object"), 1);
            return;
        }
        self.take(Slot::Code("Conformity level"), 1);
        self.take(Slot::Code("More follows"), 1);
        self.take(Slot::Number("Next object"), 1);
        for _ in 0..self.take(Slot::Number("Number of objects"), 1) {
            let id = self.take(Slot::Number("Object ID"), 1);
            let length = self.take(Slot::Number("Object length"), 1);
            self.take(Slot::Object(id as u8), length);
            if self.shape.length > self.message.len() {
                break;
            }
        }
    }

    fn words(&mut self, slots: &[Slot]) {
        for &slot in slots {
            self.take(slot, 2);
        }
    }
}

/// Walks `message`, which starts at the unit. None for a function with no known layout.
pub(crate) fn walk(message: &[u8], direction: Direction, emit: &mut dyn FnMut(Slot, Span)) -> Option<Shape> {
    use Direction::{Request, Response};
    use Slot::*;
    let mut walk = Walk { message, shape: Shape { length: 2, consistent: true }, emit };
    match (*message.get(1)?, direction) {
        (0x81.., Response) => {
            let code = walk.take(Exception, 1);
            walk.require((1..=11).contains(&code));
        }
        (0x01 | 0x02, Request) => _ = walk.range(Address, Quantity, 2000),
        (0x03 | 0x04, Request) => _ = walk.range(Address, Quantity, 125),
        (0x01 | 0x02, Response) => walk.counted(Bits, None),
        (0x03 | 0x04 | 0x17, Response) => walk.counted(Registers, None),
        (0x05, _) => {
            walk.take(Address, 2);
            let state = walk.take(Coil, 2);
            walk.require(state == 0 || state == 0xFF00);
        }
        (0x06, _) => walk.words(&[Address, Registers]),
        (0x07 | 0x0B | 0x0C | 0x11, Request) => {}
        (0x07, Response) => _ = walk.take(Code("Exception status"), 1),
        (0x08, _) => walk.words(&[SubFunction, Code("Data")]),
        (0x0B, Response) => walk.words(&[Code("Status"), Number("Event count")]),
        (0x0C, Response) => {
            let count = walk.take(ByteCount, 1);
            walk.require(count >= 6);
            walk.words(&[Code("Status"), Number("Event count"), Number("Message count")]);
            walk.take(Bytes("Events"), count.saturating_sub(6));
        }
        (0x0F, Request) => {
            let quantity = walk.range(Address, Quantity, 1968);
            walk.counted(Bits, Some(quantity.div_ceil(8)));
        }
        (0x10, Request) => {
            let quantity = walk.range(Address, Quantity, 123);
            walk.counted(Registers, Some(quantity * 2));
        }
        (0x0F, Response) => _ = walk.range(Address, Quantity, 1968),
        (0x10, Response) => _ = walk.range(Address, Quantity, 123),
        (0x11, Response) => walk.counted(Bytes("Server ID, run indicator and extra data"), None),
        (0x14, _) => walk.file_records(direction == Request, direction == Response),
        (0x15, _) => walk.file_records(true, true),
        (0x16, _) => walk.words(&[Address, Code("AND mask"), Code("OR mask")]),
        (0x17, Request) => {
            walk.range(Address, Quantity, 125);
            let quantity = walk.range(WriteAddress, WriteQuantity, 121);
            walk.counted(Registers, Some(quantity * 2));
        }
        (0x18, Request) => walk.words(&[Address]),
        (0x18, Response) => {
            let count = walk.take(ByteCount, 2);
            let queued = walk.take(Number("FIFO count"), 2);
            walk.require(count == 2 + 2 * queued && queued <= 31);
            walk.take(Bytes("Queued values"), count.saturating_sub(2));
        }
        (0x2B, _) if message.get(2).is_none_or(|&mei_type| mei_type == 0x0E) => {
            walk.identification(direction)
        }
        _ => return None,
    }
    Some(walk.shape)
}

pub(crate) fn shape(message: &[u8], direction: Direction) -> Option<Shape> {
    walk(message, direction, &mut |_, _| {})
}
