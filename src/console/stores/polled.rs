//! The values that polling has brought, in the browser's storage and for the charts.

use super::handle::ConsoleHandle;
use crate::{
    browser::{Batch, Storage, StoredLog, clock, locale, timer},
    widgets::ChartPoint,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    jobs::Topic,
    watch::{MOST_SAMPLES, Sample, SampleCsv, Samples, Series, read_chunk, write_chunk},
};
use meterscope_codec::csv::Locale;
use std::{cell::Ref, collections::HashMap, rc::Rc};

/// The start of the storage keys of polled values. The site's key follows.
const PREFIX: &str = "values/";
/// Where format 1 has the values of all sites.
const FORMAT_1_PREFIX: &str = "samples/";
const SAMPLES_PER_MIGRATED_CHUNK: usize = 250;
const MOST_CHART_POINTS: usize = 500;

/// The polled values of every site, each in a stored log of its own.
#[derive(Clone, Copy)]
pub struct PolledValues {
    storage: Storage,
    handle: ConsoleHandle,
    stored_logs: StoredValue<HashMap<String, Rc<StoredLog<Sample>>>, LocalStorage>,
    /// A stored log outlives the screen on which its site was opened.
    owner: StoredValue<Owner>,
}

fn prefix_of(site: &str) -> String {
    format!("{PREFIX}{site}|")
}

/// The numbers are padded, so that the keys sort by time.
fn migrated_chunk_key(site: &str, index: usize, chunk: &[Sample]) -> String {
    let millis = chunk.first().map_or(0, |first| u64::from(first.time) * 1000);
    format!("{}{millis:015}-{index:08}", prefix_of(site))
}

impl PolledValues {
    pub(super) fn new(storage: Storage, handle: ConsoleHandle) -> Self {
        let stored_logs = StoredValue::new_local(HashMap::new());
        let polled = Self { storage, handle, stored_logs, owner: StoredValue::new(Owner::new()) };
        storage.on_cleared(move || polled.clear_stored_logs());
        polled
    }

    /// The stored log of `site`. At its first use, it begins to load what is stored.
    fn stored_log(self, site: &str) -> Rc<StoredLog<Sample>> {
        if let Some(stored_log) = self.stored_logs.read_value().get(site) {
            return stored_log.clone();
        }

        let new_stored_log = || StoredLog::new(self.storage, &prefix_of(site), MOST_SAMPLES, write_chunk);
        let stored_log = self.owner.get_value().with(new_stored_log);
        self.stored_logs.write_value().insert(site.into(), stored_log.clone());
        spawn_local(self.load(site.into(), stored_log.clone()));
        stored_log
    }

    async fn load(self, site: String, stored_log: Rc<StoredLog<Sample>>) {
        let mut stored = Vec::new();
        let read = |text: &str| {
            let chunk = read_chunk(text).unwrap_or_default();
            let count = chunk.len();
            stored.extend(chunk);
            count
        };
        stored_log.load(read).await;
        self.handle.console().restore_polled(&site, stored);
    }

    /// Begins to load the stored values of `site`, unless that has been done.
    pub(super) fn restore(self, site: &str) {
        self.stored_log(site);
    }

    /// Stores new values of `site`.
    pub(super) fn keep(self, site: &str, samples: &[Sample]) {
        let stored_log = self.stored_log(site);
        for sample in samples {
            stored_log.append(sample.clone());
        }
    }

    /// Removes the stored values of `site`.
    pub(super) fn forget(self, site: &str) {
        self.stored_log(site).clear();
    }

    /// Gives each value of format 1 to its site, in one transaction. Call it before any site's values are loaded.
    pub(super) async fn migrate(self) {
        let mut batch = Batch::default();
        let mut samples = Vec::new();
        for (key, text) in self.storage.load(FORMAT_1_PREFIX).await {
            if let Some(chunk) = read_chunk(&text) {
                samples.extend(chunk);
                batch.removed.push(key);
            }
        }
        if batch.removed.is_empty() {
            return;
        }

        let samples_by_site = self.handle.console().sort_by_site(samples);
        for (site, samples) in &samples_by_site {
            for (index, chunk) in samples.chunks(SAMPLES_PER_MIGRATED_CHUNK).enumerate() {
                batch.saved.push((migrated_chunk_key(site, index, chunk), write_chunk(chunk)));
            }
        }

        let is_stored = self.storage.apply(PREFIX, batch).await;
        // On a full disk they stay where they are, and are shown all the same.
        if !is_stored {
            for (site, samples) in samples_by_site {
                self.handle.console().restore_polled(&site, samples);
            }
        }
    }

    /// The open site's values. They are borrowed from the console, so drop them before anything is changed.
    pub fn samples(self) -> Ref<'static, Samples> {
        self.handle.tracked(&[Topic::Polled]).polled()
    }

    /// Whether the open site has polled values.
    pub fn has_any(self) -> bool {
        self.samples().iter().len() > 0
    }

    /// The latest values of `series`, for a chart.
    pub fn points(self, series: &Series) -> Vec<ChartPoint> {
        let samples = self.samples();
        let mut points = Vec::new();
        for run in samples.runs(series, MOST_CHART_POINTS) {
            for (index, sample) in run.into_iter().enumerate() {
                let Some(number) = sample.number() else { continue };
                points.push(ChartPoint {
                    x: sample.time.into(),
                    y: number.approximate(),
                    x_label: locale::timestamp(clock::local(sample.time)),
                    y_label: locale::amount(&sample.shown()),
                    follows_gap: index == 0,
                });
            }
        }
        points
    }

    /// The open site's values as CSV. The page goes on drawing meanwhile.
    pub async fn to_csv(self, locale: Locale) -> String {
        let console = self.handle.console();
        let list = console.list().clone();
        let samples = console.polled().clone();
        let mut export = SampleCsv::new(locale);
        let mut slices = timer::TimeSlices::start();
        for sample in samples.iter() {
            export.add(sample, &list);
            if slices.is_over() {
                slices.next().await;
            }
        }
        export.finish()
    }

    fn clear_stored_logs(self) {
        for stored_log in self.stored_logs.read_value().values() {
            stored_log.clear();
        }
    }

    /// Removes the polled values of every site.
    pub fn clear_all(self) {
        self.clear_stored_logs();
        self.storage.remove_all(PREFIX);
        self.storage.remove_all(FORMAT_1_PREFIX);
        self.handle.console().clear_all_polled();
    }
}
