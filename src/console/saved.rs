//! What the console keeps across reloads, and the formats that it is kept in.

use super::Session;
use crate::{reactive::effect, widgets::Notice};
use leptos::prelude::*;
use meterscope_bus::{
    Line, Settings,
    site::Site,
    watch::{Item, Sample},
};
use meterscope_codec::{
    Conversation, Protocol,
    capture::Entry,
    from_json,
    modbus::Framing,
    share::{self, View},
};
use serde::{Deserialize, Serialize};

const PREFERENCES: &str = "settings";
const SITE: &str = "site";
const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    #[default]
    Mbus,
    ModbusRtu,
    ModbusAscii,
}

impl Mode {
    pub fn protocol(self) -> Protocol {
        match self {
            Self::Mbus => Protocol::Mbus,
            Self::ModbusRtu => Protocol::ModbusRtu,
            Self::ModbusAscii => Protocol::ModbusAscii,
        }
    }

    pub fn framing(self) -> Option<Framing> {
        self.protocol().framing()
    }

    pub fn preset(self) -> Settings {
        Settings::new(match self {
            Self::Mbus => Line::at(2400),
            Self::ModbusRtu => Line::at(9600),
            Self::ModbusAscii => Line { data_bits: 7, ..Line::at(9600) },
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Preferences {
    format: u32,
    pub mode: Mode,
    mbus: Settings,
    modbus_rtu: Settings,
    modbus_ascii: Settings,
    pub address: String,
    pub unit: String,
    pub interval: String,
    pub watch_list: Vec<Item>,
}

impl Default for Preferences {
    fn default() -> Self {
        let [mbus, modbus_rtu, modbus_ascii] =
            [Mode::Mbus, Mode::ModbusRtu, Mode::ModbusAscii].map(Mode::preset);
        Self {
            format: FORMAT,
            mode: Mode::Mbus,
            mbus,
            modbus_rtu,
            modbus_ascii,
            address: String::new(),
            unit: "1".into(),
            interval: "60".into(),
            watch_list: Vec::new(),
        }
    }
}

impl Preferences {
    /// The settings of the present protocol.
    pub fn settings(&self) -> Settings {
        match self.mode {
            Mode::Mbus => self.mbus,
            Mode::ModbusRtu => self.modbus_rtu,
            Mode::ModbusAscii => self.modbus_ascii,
        }
    }

    pub fn settings_mut(&mut self) -> &mut Settings {
        match self.mode {
            Mode::Mbus => &mut self.mbus,
            Mode::ModbusRtu => &mut self.modbus_rtu,
            Mode::ModbusAscii => &mut self.modbus_ascii,
        }
    }

    pub fn from_json(text: &str) -> Option<Self> {
        from_json(text).ok().filter(|saved: &Self| saved.format == FORMAT)
    }
}

#[derive(Serialize, Deserialize)]
struct SampleChunk {
    format: u32,
    samples: Vec<Sample>,
}

pub fn write_samples(samples: &[Sample]) -> String {
    serde_json::to_string(&SampleChunk { format: FORMAT, samples: samples.into() }).unwrap_or_default()
}

pub fn read_samples(text: &str) -> Vec<Sample> {
    from_json::<SampleChunk>(text).map(|chunk| chunk.samples).unwrap_or_default()
}

pub fn write_log(entries: &[Entry]) -> String {
    share::document(entries, &View::default())
}

impl Session {
    /// Loads what was saved, once. What cannot be read is left on disk as it is.
    pub async fn restore(self) {
        let storage = self.shelf.storage();
        let unreadable = |what: &str| {
            self.shelf.notice.set(Some(Notice::error(format!(
                "The saved {what} could not be read, and will not be overwritten until you use Clear."
            ))))
        };
        let preferences =
            storage.load(PREFERENCES).await.pop().map(|(_, text)| Preferences::from_json(&text));
        let site = storage.load(SITE).await.pop().map(|(_, text)| Site::from_json(&text).ok());
        match preferences {
            Some(Some(ref saved)) if self.preferences.get_untracked() == Preferences::default() => {
                self.preferences.set(saved.clone())
            }
            Some(None) => unreadable("settings"),
            _ => {}
        }
        match site {
            Some(Some(ref saved)) => self.site.set(saved.clone()),
            Some(None) => unreadable("meter list"),
            None => {}
        }
        self.is_saving.set(preferences != Some(None) && site != Some(None));

        let (log, samples) = self.journals.get_value();
        log.load(|text| {
            let chunk = Conversation::read(text, Default::default());
            self.log.grow(|log| chunk.entries().iter().for_each(|entry| log.push(entry.clone())));
            chunk.len()
        })
        .await;
        samples
            .load(|text| {
                let chunk = read_samples(text);
                let count = chunk.len();
                self.samples.update(|samples| chunk.into_iter().for_each(|sample| samples.push(sample)));
                count
            })
            .await;
        self.is_restored.set(true);
    }

    pub fn save_on_change(self) {
        let storage = self.shelf.storage();
        effect(move || {
            if self.is_saving.get() {
                storage.save(
                    PREFERENCES,
                    &self
                        .preferences
                        .with(|preferences| serde_json::to_string(preferences).unwrap_or_default()),
                );
            }
        });
        effect(move || {
            if self.is_saving.get() {
                storage.save(SITE, &self.site.with(Site::to_json));
            }
        });
    }

    pub fn clear_log(self) {
        self.journals.get_value().0.clear();
        self.log.show(Vec::new(), untrack(|| self.shelf.options()));
    }

    pub fn clear_samples(self) {
        self.journals.get_value().1.clear();
        self.samples.set(Default::default());
    }

    pub fn clear_everything(self) {
        self.clear_log();
        self.clear_samples();
        self.result.show(Vec::new(), Default::default());
        self.site.set(Site::default());
        self.preferences.set(Preferences::default());
        self.is_saving.set(true);
        self.shelf.notice.set(None);
    }
}
