//! A frame in one line.

use super::{card::Gist, figure::Figure};
use crate::{
    Frame, Notation,
    frame::{Body, Noise},
    mbus::describe::telegram_summary,
    modbus::fields::{adu_summary, content_summary},
    words,
};

impl Frame {
    /// Who speaks, the same main reading as in the [`crate::Overview`], and any alarm.
    pub fn summary(&self) -> String {
        self.summary_in(Notation::PLAIN)
    }

    /// As [`Self::summary`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn summary_in(&self, notation: Notation) -> String {
        self.summary_with(&self.gist(), notation)
    }

    /// For a caller that has the frame's gist at hand.
    pub(crate) fn summary_with(&self, gist: &Gist, notation: Notation) -> String {
        let mut summary = self.with_masked_addresses(self.content_summary(gist.headline.as_ref(), notation));
        if let Some(contents) = self.container_summary() {
            summary += &format!("; {contents}");
        }
        if self.is_unproven() {
            summary += " (key unproven)";
        }
        if let Some(dbm) = self.logged.signal_dbm {
            summary += &format!(" (heard at {dbm} dBm)");
        }

        // The summary of an error reply has its alarm in it already.
        let alarms = gist.alarms.iter().map(|alarm| words::uncapitalised(alarm));
        let further_alarms: Vec<String> = alarms.filter(|alarm| !summary.contains(alarm)).collect();
        if !further_alarms.is_empty() {
            summary += &format!("; alarm: {}", further_alarms.join("; "));
        }
        summary
    }

    fn content_summary(&self, headline: Option<&Figure>, notation: Notation) -> String {
        let phrase = |figure: &Figure| figure.phrase(notation);
        let main_reading = headline.map(phrase);
        let meaning = self.meaning.as_ref().and_then(|meaning| meaning.text(&self.readings, notation));
        let meaning = meaning.map(|meaning| match headline {
            Some(main) if !meaning.contains(&main.text_in(notation)) => {
                format!("{}, {meaning}", phrase(main))
            }
            _ => meaning,
        });
        match &self.body {
            Body::Wired(telegram) => {
                let meaning = match &self.tunnel {
                    Some((adu, _)) => {
                        Some(format!("tunnelled Modbus, {}", meaning.unwrap_or_else(|| content_summary(adu))))
                    }
                    None => meaning,
                };
                telegram_summary(telegram, meaning, main_reading, notation)
            }
            Body::Radio(radio) => {
                let layout_profile = if self.has_own_layout() { self.profile() } else { None };
                radio.whole().summary(main_reading, layout_profile, notation)
            }
            Body::Modbus(adu) => adu_summary(adu, meaning),
            Body::Push(push) => {
                // Most pushes hold only the power; the counters come once an hour.
                let first_live = || self.overview()?.live.first().map(phrase);
                push.summary(main_reading.or_else(first_live))
            }
            Body::Noise => Noise::of(self).summary,
        }
    }
}
