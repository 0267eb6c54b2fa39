//! The values that polling has brought, in the browser's storage and for the charts.

use super::model::Model;
use crate::{
    browser::{Batch, Journal, Storage, clock, timer},
    widgets::Point,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    jobs::Topic,
    watch::{Export, MOST_SAMPLES, Sample, Samples, Series, read_chunk, write_chunk},
};
use meterscope_codec::csv::Locale;
use std::{cell::Ref, collections::HashMap, rc::Rc};

const PREFIX: &str = "values/";
/// Where format 1 has the values of all sites.
const OF_ALL_SITES: &str = "samples/";
const MIGRATED_CHUNK: usize = 250;
const CHARTED: usize = 500;

#[derive(Clone, Copy)]
pub struct Polled {
    storage: Storage,
    model: Model,
    journals: StoredValue<HashMap<String, Rc<Journal<Sample>>>, LocalStorage>,
    /// A journal outlives the screen on which its site was opened.
    owner: StoredValue<Owner>,
}

fn prefix_of(site: &str) -> String {
    format!("{PREFIX}{site}|")
}

impl Polled {
    pub(super) fn new(storage: Storage, model: Model) -> Self {
        let journals = StoredValue::new_local(HashMap::new());
        let polled = Self { storage, model, journals, owner: StoredValue::new(Owner::new()) };
        storage.on_cleared(move || journals.read_value().values().for_each(|journal| journal.clear()));
        polled
    }

    /// At its first use, it begins to load what is stored.
    fn journal(self, site: &str) -> Rc<Journal<Sample>> {
        if let Some(journal) = self.journals.read_value().get(site) {
            return journal.clone();
        }
        let new = || Journal::new(self.storage, &prefix_of(site), MOST_SAMPLES, write_chunk);
        let journal = self.owner.get_value().with(new);
        self.journals.write_value().insert(site.into(), journal.clone());
        spawn_local(self.load(site.into(), journal.clone()));
        journal
    }

    async fn load(self, site: String, journal: Rc<Journal<Sample>>) {
        let mut stored = Vec::new();
        let read = |text: &str| {
            let chunk = read_chunk(text).unwrap_or_default();
            let count = chunk.len();
            stored.extend(chunk);
            count
        };
        journal.load(read).await;
        self.model.console().restore_polled(&site, stored);
    }

    pub(super) fn restore(self, site: &str) {
        self.journal(site);
    }

    pub(super) fn keep(self, site: &str, samples: &[Sample]) {
        let journal = self.journal(site);
        samples.iter().for_each(|sample| journal.append(sample.clone()));
    }

    pub(super) fn forget(self, site: &str) {
        self.journal(site).clear();
    }

    /// Gives each value of format 1 to its site, in one transaction. Call it before any site's values are loaded.
    pub(super) async fn migrate(self) {
        let mut batch = Batch::default();
        let mut samples = Vec::new();
        for (key, text) in self.storage.load(OF_ALL_SITES).await {
            if let Some(chunk) = read_chunk(&text) {
                samples.extend(chunk);
                batch.removed.push(key);
            }
        }
        if batch.removed.is_empty() {
            return;
        }
        let sorted = self.model.console().sort_by_site(samples);
        for (site, samples) in &sorted {
            for (index, chunk) in samples.chunks(MIGRATED_CHUNK).enumerate() {
                let millis = chunk.first().map_or(0, |first| u64::from(first.time) * 1000);
                batch.saved.push((format!("{}{millis:015}-{index:08}", prefix_of(site)), write_chunk(chunk)));
            }
        }
        // On a full disk they stay where they are, and are shown all the same.
        if !self.storage.apply(PREFIX, batch).await {
            sorted
                .into_iter()
                .for_each(|(site, samples)| self.model.console().restore_polled(&site, samples));
        }
    }

    /// The open site's.
    pub fn samples(self) -> Ref<'static, Samples> {
        self.model.watch(&[Topic::Polled]).polled()
    }

    pub fn has_any(self) -> bool {
        self.samples().iter().len() > 0
    }

    /// The latest values of `series`, for a chart.
    pub fn points(self, series: &Series) -> Vec<Point> {
        let point = |(index, sample): (usize, &Sample)| {
            Some(Point {
                x: sample.time.into(),
                y: sample.number()?.approximate(),
                x_label: clock::written(clock::local(sample.time)),
                y_label: sample.shown(),
                follows_gap: index == 0,
            })
        };
        let samples = self.samples();
        samples
            .runs(series, CHARTED)
            .into_iter()
            .flat_map(|run| run.into_iter().enumerate())
            .filter_map(point)
            .collect()
    }

    /// The open site's values. The page goes on drawing meanwhile.
    pub async fn to_csv(self, locale: Locale) -> String {
        let console = self.model.console();
        let list = console.list().clone();
        let samples = console.polled().clone();
        let mut export = Export::new(locale);
        let mut slices = timer::Slices::start();
        for sample in samples.iter() {
            export.add(sample, &list);
            if slices.is_over() {
                slices.next().await;
            }
        }
        export.finish()
    }

    /// Of every site.
    pub fn clear_all(self) {
        self.journals.read_value().values().for_each(|journal| journal.clear());
        self.storage.remove_all(PREFIX);
        self.storage.remove_all(OF_ALL_SITES);
        self.model.console().clear_all_polled();
    }
}
