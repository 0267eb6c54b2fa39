//! The console's settings, kept across reloads.

use crate::browser::{Kept, Mirror, Storage, merge_lists};
use leptos::prelude::*;
use meterscope_bus::{Line, Parity, Settings, Signals, modbus, watch::Item};
use meterscope_codec::{Protocol, command::Route, modbus::Framing};
use reactive_stores::Store;
use serde::{Deserialize, Serialize};

/// Format 1 lacks the wireless mode, and the fields that have a default.
const FORMAT: u32 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    #[default]
    Mbus,
    ModbusRtu,
    ModbusAscii,
    Wireless,
}

impl Mode {
    pub const ALL: [(Self, &str); 4] = [
        (Self::Mbus, "M-Bus"),
        (Self::ModbusRtu, "Modbus RTU"),
        (Self::ModbusAscii, "Modbus ASCII"),
        (Self::Wireless, "Wireless M-Bus"),
    ];

    pub fn protocol(self) -> Protocol {
        match self {
            Self::Mbus => Protocol::Mbus,
            Self::ModbusRtu => Protocol::ModbusRtu,
            Self::ModbusAscii => Protocol::ModbusAscii,
            Self::Wireless => Protocol::Wmbus,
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
            // Only to open the port with: the stick that is named has its own rate.
            Self::Wireless => Line { parity: Parity::None, ..Line::at(9600) },
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Store)]
pub struct Saved {
    format: u32,
    mode: Mode,
    mbus: Settings,
    modbus_rtu: Settings,
    modbus_ascii: Settings,
    #[serde(default)]
    signals: Signals,
    /// Radio meters that are not on the imported list are left out.
    #[serde(default)]
    hides_unlisted: bool,
    address: String,
    unit: String,
    interval: String,
    watch_list: Vec<Item>,
}

impl Default for Saved {
    fn default() -> Self {
        Self {
            format: FORMAT,
            mode: Mode::Mbus,
            mbus: Mode::Mbus.preset(),
            modbus_rtu: Mode::ModbusRtu.preset(),
            modbus_ascii: Mode::ModbusAscii.preset(),
            signals: Signals::default(),
            hides_unlisted: false,
            address: String::new(),
            unit: "1".into(),
            interval: "60".into(),
            watch_list: Vec::new(),
        }
    }
}

impl Kept for Saved {
    const NAME: &str = "settings";

    fn parse(text: &str) -> Option<Self> {
        let saved = serde_json::from_str(text).ok().filter(|saved: &Self| saved.format <= FORMAT)?;
        Some(Self { format: FORMAT, ..saved })
    }

    fn write(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    /// Another tab may be on another bus, so only its watch list is taken over.
    fn merge(base: &Self, mine: &Self, theirs: &Self) -> Self {
        let watch_list =
            merge_lists(&base.watch_list, &mine.watch_list, &theirs.watch_list, |item| &item.name);
        Self { watch_list, ..mine.clone() }
    }
}

#[derive(Clone, Copy)]
pub struct Preferences {
    pub saved: Store<Saved>,
    pub is_loaded: Signal<bool>,
}

impl Preferences {
    pub fn new(storage: Storage) -> Self {
        let saved = Store::new(Saved::default());
        let mirror = Mirror::new(
            storage,
            "settings",
            Signal::derive(move || saved.get()),
            Callback::new(move |new| saved.set(new)),
        );
        Self { saved, is_loaded: mirror.is_loaded.into() }
    }

    pub fn mode(self) -> Mode {
        self.saved.mode().get()
    }

    pub fn is_mbus(self) -> bool {
        self.mode() == Mode::Mbus
    }

    pub fn is_wireless(self) -> bool {
        self.mode() == Mode::Wireless
    }

    /// Of the present protocol.
    pub fn settings(self) -> Settings {
        match self.mode() {
            Mode::Mbus => self.saved.mbus().get(),
            Mode::ModbusRtu => self.saved.modbus_rtu().get(),
            Mode::ModbusAscii => self.saved.modbus_ascii().get(),
            Mode::Wireless => Mode::Wireless.preset(),
        }
    }

    pub fn adjust(self, change: impl FnOnce(&mut Settings)) {
        match self.saved.mode().get_untracked() {
            Mode::Mbus => self.saved.mbus().update(change),
            Mode::ModbusRtu => self.saved.modbus_rtu().update(change),
            Mode::ModbusAscii => self.saved.modbus_ascii().update(change),
            Mode::Wireless => {}
        }
    }

    /// The meter whose address is typed in.
    pub fn route(self) -> Result<Route, String> {
        match (self.mode().framing(), self.saved.address().get().trim()) {
            (Some(framing), _) => Ok(Route::Modbus(framing, modbus::parse_unit(&self.saved.unit().get())?)),
            (None, "") => Err("Type an address first: 0 to 250, the meter's 8-digit ID, or 254 for the only meter on the bus.".into()),
            (None, address) => address.parse().map(Route::Mbus),
        }
    }

    /// Points the console at a meter, with the line settings that it answers at.
    pub fn go_to(self, route: Route, line: Option<Line>) {
        let mode = match route {
            Route::Mbus(_) => Mode::Mbus,
            Route::Modbus(Framing::Ascii, _) => Mode::ModbusAscii,
            Route::Modbus(..) => Mode::ModbusRtu,
        };
        self.saved.mode().set(mode);
        match route {
            Route::Mbus(address) => self.saved.address().set(address.to_string()),
            Route::Modbus(_, unit) => self.saved.unit().set(unit.to_string()),
        }
        self.adjust(|settings| settings.line = line.unwrap_or(settings.line));
    }
}
