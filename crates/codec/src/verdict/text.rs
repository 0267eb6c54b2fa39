//! The verdict in words.

use super::{meters::MeterRow, summary::Verdict};
use crate::{
    Notation,
    words::{self, count},
};
use serde::{Serialize, Serializer, ser::SerializeStruct};

/// Further addresses are only counted.
const MOST_NAMED: usize = 5;
/// A text lists only so many meters, those with the most faults.
const MOST_ROWS: usize = 20;

impl Verdict {
    /// Such as `["298 frames", "5 meters", "9 faults"]`.
    #[doc(hidden)]
    pub fn counts(&self) -> Vec<String> {
        self.counts_in(Notation::PLAIN)
    }

    /// As [`Self::counts`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn counts_in(&self, notation: Notation) -> Vec<String> {
        let frames = notation.count(self.frames.len(), "frame");
        let mut counts = vec![if self.frames.start > 0 { format!("The last {frames}") } else { frames }];
        match self.meters.iter().filter(|row| row.replies > 0).count() {
            0 => {}
            meters => counts.push(notation.count(meters, "meter")),
        }
        counts.push(if self.faults.is_empty() {
            "no faults".into()
        } else {
            notation.count(self.faults.len(), "fault")
        });
        counts
    }

    /// What there is to say beside the counts and the causes.
    #[doc(hidden)]
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        let explained: usize = self.causes.iter().map(|cause| cause.frames.len()).sum();
        let unexplained = self.faults.len().saturating_sub(explained);
        if unexplained > 0 && self.is_of_log() {
            remarks.push(match (self.has_gaps, explained) {
                (true, _) => "These frames were picked from a longer log, so no cause is named.".into(),
                (false, 0) => "That is too little evidence to name a cause.".into(),
                (false, _) => format!("No cause was found for {}.", count(unexplained, "other fault")),
            });
        }
        match self.empty_addresses.as_slice() {
            [] => {}
            [address] => remarks.push(format!("{} stayed silent in what looks like a scan.", address.name())),
            several if several.len() <= MOST_NAMED => remarks.push(format!(
                "Addresses {} stayed silent in what looks like a scan.",
                words::listed(several, MOST_NAMED)
            )),
            many => remarks.push(format!("A scan found nothing at {} addresses.", many.len())),
        }
        if self.declined_probes > 0 {
            let requests = count(self.declined_probes, "request");
            remarks.push(format!(
                "Not counted: {requests} for what a device does not have, as in identifying it."
            ));
        }
        if let Some(address) = self.cut_off {
            let whom = words::uncapitalised(&address.name());
            remarks.push(format!("The log ends without a reply to its last request, to {whom}."));
        }
        if self.has_only_requests && self.meters.is_empty() {
            remarks.push("The capture holds only requests.".into());
        }
        remarks
    }

    /// The counts, and the likeliest cause with what to try.
    pub fn message(&self) -> String {
        let mut sentences = vec![format!("{}.", self.counts().join(", "))];
        match self.causes.first() {
            Some(cause) => sentences.push(cause.message()),
            None => sentences.extend(self.remarks()),
        }
        sentences.join(" ")
    }

    /// The counts, every cause, and a line for each meter.
    #[doc(hidden)]
    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!("Verdict: {}.", self.counts().join(", "))];
        lines.extend(self.causes.iter().map(|cause| format!("  {}", cause.message())));
        lines.extend(self.remarks().iter().map(|remark| format!("  {remark}")));
        lines.extend(self.meters.iter().take(MOST_ROWS).map(|row| format!("    {}", meter_line(row))));
        if self.meters.len() > MOST_ROWS {
            lines.push(format!("    and {} more", self.meters.len() - MOST_ROWS));
        }
        lines
    }
}

fn meter_line(row: &MeterRow) -> String {
    let traffic = if row.requests > 0 { count(row.requests, "request") } else { count(row.replies, "frame") };
    let mut facts = vec![traffic, count(row.faults.len(), "fault")];
    facts.extend(row.answer_millis.map(|millis| format!("answers in {millis} ms")));
    format!("{}: {}", row.name(), facts.join(", "))
}

/// As `decode` and the JSON export give it.
impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut verdict = serializer.serialize_struct("Verdict", 3)?;
        verdict.serialize_field("message", &self.message())?;
        verdict.serialize_field("faults", &self.faults.len())?;
        verdict.serialize_field("causes", &self.causes)?;
        verdict.end()
    }
}
