//! Looks for what is surely a frame.

use super::{damage, key, window::Window};
use crate::{
    Protocol,
    capture::shape::{MOST_TRAILING, checked_frame},
    dlms,
    mbus::{self, ACK},
    wmbus::stick,
};

const SEARCH: usize = 640;
const SHORTEST_RUN: usize = 8;

pub(super) struct Search {
    pub only: Option<Protocol>,
}

impl Search {
    /// The frame at the start of `window` whose checksum holds, or whose length fits if it has none.
    pub fn checked(&self, window: &Window) -> Option<(Protocol, usize)> {
        let frame = checked_frame(window.bytes, self.only, &|at| window.is_break(at)).filter(
            |&(protocol, length)| {
                protocol != Protocol::ModbusTcp || !key::is_swallowed(window, length, length)
            },
        );
        let allows_radio = self.only.is_none_or(|only| only == Protocol::Wmbus);
        match frame {
            Some((Protocol::Wmbus, _)) if stick::unwrapped(window.bytes).is_some() => frame,
            // A receiver's signal strength may follow on the same line.
            Some((Protocol::Wmbus, length)) => {
                let is_followed = || checked_frame(window.from(length).bytes, None, &|_| false).is_some();
                let end = (length..=length + MOST_TRAILING).find(|&end| window.is_break(end));
                Some((Protocol::Wmbus, end.filter(|&end| end == length || !is_followed()).unwrap_or(length)))
            }
            // An exception code and five bytes of chance are too little to outweigh a whole radio frame.
            None | Some((Protocol::ModbusRtu | Protocol::ModbusTcp, ..=5)) if allows_radio => {
                let stated = usize::from(*window.bytes.first()?) + 1;
                let length = damage::unchecked_radio(window).filter(|&length| {
                    !self.hides_a_frame(window, length) && !key::is_swallowed(window, stated, length)
                });
                length.map(|length| (Protocol::Wmbus, length)).or(frame)
            }
            frame => frame,
        }
    }

    /// Whether a frame that checks takes up whole lines that begin within the first `length` bytes.
    fn hides_a_frame(&self, window: &Window, length: usize) -> bool {
        window.breaks_within(length).map(|at| window.from(at)).any(|rest| {
            checked_frame(rest.bytes, self.only, &|at| rest.is_break(at))
                .is_some_and(|(_, end)| end > 1 && rest.is_break(end))
        })
    }

    /// An acknowledgement or a wake-up run: they have no checksum, but little else looks like them.
    pub fn signal(&self, window: &Window) -> Option<(Protocol, usize)> {
        let (&first, _) = window.bytes.split_first()?;
        let next = window.from(1);
        let is_alone = || {
            window.is_break(1)
                || next.bytes.first() == Some(&ACK)
                || mbus::link::Opening::of(next.bytes).is_some()
        };
        if first == ACK && self.only.is_none_or(|only| only == Protocol::Mbus) && is_alone() {
            return Some((Protocol::Mbus, 1));
        }
        let run = window.bytes.iter().take_while(|&&byte| byte == first).count();
        // The last bytes of a run of zeros may be the first of a frame.
        let run = (run.saturating_sub(5).max(1)..run)
            .find(|&at| self.checked(&window.from(at)).is_some())
            .unwrap_or(run);
        (matches!(first, 0x00 | 0x55) && run >= SHORTEST_RUN).then_some((Protocol::Unknown, run))
    }

    /// How far the bytes that do not check reach. No frame that checks begins before `known`.
    pub fn next_sure_frame(&self, window: &Window, known: usize) -> usize {
        // Inside a damaged M-Bus frame, a tunnelled frame or a chance match is no frame of its own.
        let inside = match *window.bytes {
            [0x68, length, again, 0x68, ..] if length == again => usize::from(length) + 6,
            _ => dlms::stated_length(window.bytes).unwrap_or(0),
        };
        let is_intact_outside = inside > 0 && window.bytes.get(inside - 1) == Some(&mbus::link::STOP);
        let starts_frame = |&at: &usize| {
            let (rest, is_break) = (window.from(at), window.is_break(at));
            let is_ack_line = is_break
                && rest.bytes.first() == Some(&ACK)
                && rest.is_break(1)
                && !(is_intact_outside && at < inside);
            is_ack_line
                || is_break && key::may_begin(&rest) && !(is_intact_outside && at + key::LENGTH < inside)
                || match checked_frame(rest.bytes, self.only, &|_| false) {
                    Some((Protocol::Mbus | Protocol::Dlms, _)) => true,
                    Some(_) => at >= inside || is_break && !is_intact_outside,
                    None => is_break && self.checked(&rest).is_some(),
                }
        };
        let end = window.bytes.len().min(SEARCH);
        (known.max(1)..end).find(starts_frame).unwrap_or(end)
    }
}
