//! The values that polling has brought.

use crate::{
    browser::{Journal, Storage, clock},
    widgets::Point,
};
use leptos::prelude::*;
use meterscope_bus::watch::{MOST_SAMPLES, Sample, Samples};
use serde::{Deserialize, Serialize};
use std::rc::Rc;

const FORMAT: u32 = 1;
const CHARTED: usize = 500;

#[derive(Serialize, Deserialize)]
struct Chunk {
    format: u32,
    samples: Vec<Sample>,
}

#[derive(Clone, Copy)]
pub struct Polled {
    pub samples: RwSignal<Samples>,
    journal: StoredValue<Rc<Journal<Sample>>, LocalStorage>,
}

impl Polled {
    pub fn new(storage: Storage) -> Self {
        let write = |samples: &[Sample]| {
            serde_json::to_string(&Chunk { format: FORMAT, samples: samples.into() }).unwrap_or_default()
        };
        let journal = StoredValue::new_local(Journal::new(storage, "samples/", MOST_SAMPLES, write));
        let polled = Self { samples: RwSignal::default(), journal };
        storage.on_cleared(move || polled.clear());
        polled
    }

    /// They must be loaded before more are kept.
    pub async fn restore(self) {
        let read = |text: &str| {
            let chunk = serde_json::from_str::<Chunk>(text).map(|chunk| chunk.samples).unwrap_or_default();
            let count = chunk.len();
            self.samples
                .update_untracked(|samples| chunk.into_iter().for_each(|sample| samples.push(sample)));
            count
        };
        self.journal.get_value().load(read).await;
        self.samples.notify();
    }

    pub fn keep(self, new: Vec<Sample>) {
        let (time, journal, mut samples) =
            (clock::unix_seconds(), self.journal.get_value(), self.samples.write());
        for mut sample in new {
            sample.time = time;
            journal.append(sample.clone());
            samples.push(sample);
        }
    }

    /// The latest values of this name, for a chart.
    pub fn points(self, name: &str) -> Vec<Point> {
        let point = |sample: &Sample| {
            let (y, x_label) = (sample.number()?.approximate(), clock::written(clock::local(sample.time)));
            Some(Point { x: sample.time.into(), y, x_label, y_label: sample.shown() })
        };
        self.samples.read().series(name, CHARTED).into_iter().filter_map(point).collect()
    }

    pub fn clear(self) {
        self.journal.get_value().clear();
        self.samples.set(Samples::default());
    }
}
