//! The devices that stood behind one unit address in the course of a capture. All leave the factory as unit 1.

use super::evidence::Recognition;
use crate::{modbus::Adu, profile::library::Library};

/// Each device, with the index of the frame from which on it answered.
#[derive(Clone, Default)]
pub(crate) struct Timeline(Vec<(usize, Recognition)>);

impl Timeline {
    pub fn observe(&mut self, index: usize, reply: &Adu, library: &Library) {
        match self.0.last() {
            None => self.0.push((0, Recognition::default())),
            Some((_, device)) if device.is_contradicted_by(reply) => {
                self.0.push((index, Recognition::default()))
            }
            Some(_) => {}
        }
        if let Some((_, device)) = self.0.last_mut() {
            device.observe(reply, library);
        }
    }

    /// The capture has let go of its first `count` frames.
    pub fn forget(&mut self, count: usize) {
        let gone = self.0.partition_point(|(from, _)| *from <= count).saturating_sub(1);
        self.0.drain(..gone);
        self.0.iter_mut().for_each(|(from, _)| *from = from.saturating_sub(count));
    }

    pub fn at(&self, index: usize) -> Option<&Recognition> {
        let later = self.0.partition_point(|(from, _)| *from <= index);
        self.0.get(later.checked_sub(1)?).map(|(_, device)| device)
    }
}
