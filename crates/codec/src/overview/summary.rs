//! A frame in one line.

use super::{card::Gist, figure::Figure};
use crate::{
    Frame,
    frame::Body,
    mbus::describe::telegram_summary,
    modbus::fields::{adu_summary, content_summary},
    words,
};

impl Frame {
    /// Who speaks, the same main reading as in the [`crate::Overview`], and any alarm.
    pub fn summary(&self) -> String {
        self.summary_with(&self.gist())
    }

    /// For a caller that has the frame's gist at hand.
    pub(crate) fn summary_with(&self, gist: &Gist) -> String {
        let lead = gist.headline.as_ref().map(Figure::phrase);
        let meaning = self.meaning.clone().map(|meaning| match &gist.headline {
            Some(main) if !meaning.contains(&main.text()) => format!("{}, {meaning}", main.phrase()),
            _ => meaning,
        });
        let line = match &self.body {
            Body::Wired(telegram) => {
                let tunnelled = self.tunnel.as_ref().map(|(adu, _)| {
                    format!("tunnelled Modbus, {}", meaning.clone().unwrap_or_else(|| content_summary(adu)))
                });
                telegram_summary(telegram, tunnelled.or(meaning), lead)
            }
            Body::Radio(radio) => {
                radio.whole().summary(lead, self.profile().filter(|_| self.has_own_layout()))
            }
            Body::Modbus(adu) => adu_summary(adu, meaning),
            Body::Push(push) => {
                push.summary(lead.or_else(|| self.overview()?.live.first().map(Figure::phrase)))
            }
            Body::Noise => self.as_noise().0,
        };
        let line = if self.is_unproven() { line + " (key unproven)" } else { line };
        let line =
            line + &self.logged.signal_dbm.map(|dbm| format!(" (heard at {dbm} dBm)")).unwrap_or_default();
        let alarms = gist.alarms.iter().map(|alarm| words::uncapitalised(alarm));
        let unsaid: Vec<String> = alarms.filter(|alarm| !line.contains(alarm)).collect();
        if unsaid.is_empty() { line } else { format!("{line}; alarm: {}", unsaid.join("; ")) }
    }
}
