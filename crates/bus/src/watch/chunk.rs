//! Polled values as the browser stores them.

use super::samples::Sample;
use crate::site::{MeterList, Row};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

/// The samples of format 1 name no meter, and were kept for all sites together.
const FORMAT: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Chunk<Samples> {
    format: u32,
    samples: Samples,
}

pub fn write_chunk(samples: &[Sample]) -> String {
    serde_json::to_string(&Chunk { format: FORMAT, samples }).unwrap_or_default()
}

/// None for a chunk that is damaged, or of a later format.
pub fn read_chunk(text: &str) -> Option<Vec<Sample>> {
    let chunk: Chunk<Vec<Sample>> = serde_json::from_str(text).ok()?;
    (chunk.format <= FORMAT).then_some(chunk.samples)
}

/// Gives each sample of format 1 the meter that its name begins with, and the one site that has that meter.
/// Where no site has it, or several do, it goes to the site `open`.
pub(crate) fn sort_by_site(
    samples: Vec<Sample>,
    sites: &[(&str, &MeterList)],
    open: &str,
) -> Vec<(String, Vec<Sample>)> {
    let mut meters: HashMap<String, Vec<(&str, &Row)>> = HashMap::new();
    for &(site, list) in sites {
        list.rows().iter().for_each(|row| meters.entry(row.title()).or_default().push((site, row)));
    }
    let mut sorted: BTreeMap<String, Vec<Sample>> = BTreeMap::new();
    for mut sample in samples {
        let words: Vec<&str> = sample.name.split(' ').take(3).collect();
        // "12345678 Energy", or "Unit 1 Voltage".
        let titles = [1, 2].map(|length| words.get(..length).unwrap_or_default().join(" "));
        let owners = titles.iter().find_map(|title| meters.get(title));
        let is_only_a_meter = matches!(words.as_slice(), ["Unit" | "Address", _]);
        sample.is_notice = is_only_a_meter && sample.value.is_none();
        let site = match owners.map(Vec::as_slice) {
            Some(&[(site, row)]) => {
                sample.meter = Some(row.into());
                site
            }
            _ => open,
        };
        sorted.entry(site.into()).or_default().push(sample);
    }
    sorted.into_iter().collect()
}
