//! What is wrong with a frame whose check fails, and the frame put right.

use super::{
    Adu, Framing,
    framing::{crc, lrc, rtu_crc_holds},
    pdu::Slot,
};
use crate::{Direction, Problem, Span, hex, words::count};

impl Adu {
    pub(super) fn explain_damage(&mut self, content: &[u8], expected: usize) {
        let tail =
            self.wire(Span::new(self.message.len().min(content.len().saturating_sub(1)), content.len()));
        let problem = if content.len() < expected {
            let missing = count(expected - content.len(), "byte");
            Problem::error(
                "frame-short",
                format!(
                    "The frame is cut off, {missing} short. A timeout that is too tight often does that."
                ),
            )
        } else if content.len() > expected {
            let without = |at: usize| {
                [content.get(..at).unwrap_or_default(), content.get(at + 1..).unwrap_or_default()].concat()
            };
            let stray = (content.len() == expected + 1)
                .then(|| (0..content.len()).find(|&at| rtu_crc_holds(&without(at))))
                .flatten();
            let surplus = format!(
                "The frame is {} too long for its function and byte count",
                count(content.len() - expected, "byte")
            );
            if let Some((at, byte)) = stray.and_then(|at| Some((at, content.get(at)?))) {
                let message = format!(
                    "{surplus}. Without the stray byte {byte:02X} its CRC, {}, holds.",
                    hex::spaced(Span::new(expected - 2, expected).of(&without(at)))
                );
                return self.problems.push(Problem::error("frame-long", message).at(Span::at(at, 1)));
            }
            Problem::error("frame-long", format!("{surplus}, and its check does not hold."))
        } else {
            match (self.framing, content.get(self.message.len()..).unwrap_or_default(), crc(&self.message)) {
                (Framing::Rtu, &[first, second], right) if [second, first] == right => Problem::error(
                    "crc-swapped",
                    format!(
                        "The two CRC bytes are swapped: they should be {}. Modbus sends the low byte first.",
                        hex::spaced(&right)
                    ),
                ),
                (Framing::Rtu, sent, right) => Problem::error(
                    "crc",
                    format!(
                        "The CRC is {}; it should be {}. A byte was changed on the line or by hand.",
                        hex::spaced(sent),
                        hex::spaced(&right)
                    ),
                ),
                (Framing::Ascii, sent, _) => Problem::error(
                    "lrc",
                    format!("The LRC is {}; it should be {:02X}.", hex::spaced(sent), lrc(&self.message)),
                ),
                (Framing::Tcp, ..) => return,
            }
        };
        self.problems.push(problem.at(tail));
    }

    /// The same content with its byte count and check put right.
    pub(crate) fn repaired(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        let mut message = self.message.clone();
        if let Some(stray) = self
            .problems
            .iter()
            .find(|problem| problem.code == "frame-long")
            .and_then(|problem| problem.span)
            .filter(|span| span.len() == 1)
        {
            return Some([bytes.get(..stray.start)?, bytes.get(stray.end..)?].concat())
                .filter(|frame| rtu_crc_holds(frame));
        }
        if let (Some(data), Direction::Response) =
            (self.span_of(Slot::Registers).or(self.span_of(Slot::Bits)), self.direction)
            && data.start == 3
        {
            message.truncate(data.end);
            *message.get_mut(2)? = data.len() as u8;
        }
        let (&unit, pdu) = message.split_first()?;
        let frame = self.reframe(unit, pdu, bytes);
        Self::decode(&frame, self.framing, Some(self.direction)).is_valid().then_some(frame)
    }
}
