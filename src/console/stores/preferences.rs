//! The console's settings, kept across reloads.

use crate::browser::{Storable, Storage, SyncedValue, merge_lists};
use leptos::prelude::*;
use meterscope_bus::{
    HeadPreset, Line, Parity, Settings, Signals, Tuning, WakeUp, jobs::HeadChoice, modbus, watch::Item,
};
use meterscope_codec::{Protocol, command::Route, modbus::Framing};
use reactive_stores::{Field, Store};
use serde::{Deserialize, Serialize};

/// Format 1 lacks the wireless mode. A field that has a default may be missing in either format.
const FORMAT: u32 = 2;

/// What is chosen under "Protocol".
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ProtocolChoice {
    #[default]
    Mbus,
    ModbusRtu,
    ModbusAscii,
    Wireless,
}

impl ProtocolChoice {
    /// Each choice with its label.
    pub const ALL: [(Self, &str); 4] = [
        (Self::Mbus, "M-Bus"),
        (Self::ModbusRtu, "Modbus RTU"),
        (Self::ModbusAscii, "Modbus ASCII"),
        (Self::Wireless, "Wireless M-Bus"),
    ];

    /// The protocol that the console speaks with this choice.
    pub fn protocol(self) -> Protocol {
        match self {
            Self::Mbus => Protocol::Mbus,
            Self::ModbusRtu => Protocol::ModbusRtu,
            Self::ModbusAscii => Protocol::ModbusAscii,
            Self::Wireless => Protocol::Wmbus,
        }
    }

    /// None unless it is Modbus.
    pub fn framing(self) -> Option<Framing> {
        self.protocol().framing()
    }

    /// The usual settings of this protocol.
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

/// The settings as they are stored. Each wired protocol has line settings of its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Store)]
pub struct SavedPreferences {
    format: u32,
    #[serde(rename = "mode")]
    protocol_choice: ProtocolChoice,
    mbus: Settings,
    modbus_rtu: Settings,
    modbus_ascii: Settings,
    #[serde(default)]
    signals: Signals,
    /// The ID of the optical head's preset. Its figures are in the M-Bus settings.
    #[serde(default)]
    head: Option<String>,
    /// M-Bus replies are accepted by their checksum alone.
    #[serde(default)]
    ignores_line_errors: bool,
    /// Before each Modbus request, RTU or ASCII.
    #[serde(default)]
    pause_ms: u32,
    /// Radio meters that are not on the imported list are left out.
    #[serde(default)]
    hides_unlisted: bool,
    /// The M-Bus address, as typed.
    address: String,
    /// The Modbus unit, as typed.
    unit: String,
    /// The polling interval in seconds, as typed.
    interval: String,
    watch_list: Vec<Item>,
}

impl Default for SavedPreferences {
    fn default() -> Self {
        Self {
            format: FORMAT,
            protocol_choice: ProtocolChoice::Mbus,
            mbus: ProtocolChoice::Mbus.preset(),
            modbus_rtu: ProtocolChoice::ModbusRtu.preset(),
            modbus_ascii: ProtocolChoice::ModbusAscii.preset(),
            signals: Signals::default(),
            head: None,
            ignores_line_errors: false,
            pause_ms: 0,
            hides_unlisted: false,
            address: String::new(),
            unit: "1".into(),
            interval: "60".into(),
            watch_list: Vec::new(),
        }
    }
}

impl Storable for SavedPreferences {
    const NAME: &str = "settings";

    fn parse(text: &str) -> Option<Self> {
        let saved: Self = serde_json::from_str(text).ok()?;
        if saved.format > FORMAT {
            return None;
        }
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

/// The console's settings, which are stored as they change.
#[derive(Clone, Copy)]
pub struct Preferences {
    pub saved: Store<SavedPreferences>,
    /// False until the stored settings have replaced the defaults.
    pub is_loaded: Signal<bool>,
}

impl Preferences {
    /// Starts with the defaults, and loads what is stored.
    pub fn new(storage: Storage) -> Self {
        let saved = Store::new(SavedPreferences::default());
        let synced = SyncedValue::new(
            storage,
            "settings",
            Signal::derive(move || saved.get()),
            Callback::new(move |new| saved.set(new)),
        );
        Self { saved, is_loaded: synced.is_loaded.into() }
    }

    /// What is chosen under "Protocol".
    pub fn protocol_choice(self) -> ProtocolChoice {
        self.saved.protocol_choice().get()
    }

    /// Whether wired M-Bus is chosen.
    pub fn is_mbus(self) -> bool {
        self.protocol_choice() == ProtocolChoice::Mbus
    }

    /// Whether wireless M-Bus is chosen.
    pub fn is_wireless(self) -> bool {
        self.protocol_choice() == ProtocolChoice::Wireless
    }

    /// The line settings and timing of the chosen protocol.
    pub fn settings(self) -> Settings {
        match self.protocol_choice() {
            ProtocolChoice::Mbus => self.saved.mbus().get(),
            ProtocolChoice::ModbusRtu => self.saved.modbus_rtu().get(),
            ProtocolChoice::ModbusAscii => self.saved.modbus_ascii().get(),
            ProtocolChoice::Wireless => ProtocolChoice::Wireless.preset(),
        }
    }

    /// What else the chosen protocol is set to.
    pub fn tuning(self) -> Tuning {
        let mut tuning = Tuning::default();
        match self.protocol_choice() {
            ProtocolChoice::Mbus => {
                tuning.head = self.saved.head().get().and_then(|id| HeadPreset::get(&id));
                tuning.ignores_line_errors = self.saved.ignores_line_errors().get();
            }
            ProtocolChoice::ModbusRtu | ProtocolChoice::ModbusAscii => {
                tuning.pause_ms = self.saved.pause_ms().get();
            }
            ProtocolChoice::Wireless => {}
        }
        tuning
    }

    /// Whether M-Bus is read through an optical head, by a preset or with a wake-up of the user's own.
    pub fn has_head(self) -> bool {
        self.is_mbus() && self.settings().wake_up.is_some()
    }

    /// What is chosen under "Optical head".
    pub fn head_choice(self) -> HeadChoice {
        HeadChoice::of(self.tuning(), self.settings())
    }

    /// Sets the chosen protocol's wake-up. `head` is the preset that it is from.
    pub fn set_wake_up(self, wake_up: Option<WakeUp>, head: Option<&HeadPreset>) {
        if untrack(|| self.is_mbus()) {
            self.saved.head().set(head.map(|head| head.id.clone()));
        }
        self.change_settings(|settings| settings.wake_up = wake_up);
    }

    /// Changes the settings of the chosen protocol. Wireless M-Bus has none.
    pub fn change_settings(self, change: impl FnOnce(&mut Settings)) {
        match self.saved.protocol_choice().get_untracked() {
            ProtocolChoice::Mbus => self.saved.mbus().update(change),
            ProtocolChoice::ModbusRtu => self.saved.modbus_rtu().update(change),
            ProtocolChoice::ModbusAscii => self.saved.modbus_ascii().update(change),
            ProtocolChoice::Wireless => {}
        }
    }

    /// The route to the meter whose address or unit is typed in, or why the text is not one.
    pub fn route(self) -> Result<Route, String> {
        let framing = self.protocol_choice().framing();
        let address = self.saved.address().get();
        if let Some(framing) = framing {
            let unit = modbus::parse_unit(&self.saved.unit().get())?;
            return Ok(Route::Modbus(framing, unit));
        }

        let address = address.trim();
        if address.is_empty() {
            if let Some(address) = self.tuning().address_under_head(self.settings()) {
                return Ok(Route::Mbus(address));
            }
            return Err("Type an address first: 0 to 250, the meter's 8-digit ID, or 254 for the only meter on the bus.".into());
        }
        address.parse().map(Route::Mbus)
    }

    /// The field that holds the chosen protocol's address or unit, as typed.
    pub fn typed_address(self) -> Field<String> {
        if self.protocol_choice().framing().is_some() {
            self.saved.unit().into()
        } else {
            self.saved.address().into()
        }
    }

    /// Points the console at a meter, with the line settings that it answers at, if those are known.
    pub fn point_at(self, route: Route, line: Option<Line>) {
        match route {
            Route::Mbus(address) => {
                self.saved.protocol_choice().set(ProtocolChoice::Mbus);
                self.saved.address().set(address.to_string());
            }
            Route::Modbus(framing, unit) => {
                let choice = match framing {
                    Framing::Ascii => ProtocolChoice::ModbusAscii,
                    // A serial line has no TCP framing.
                    Framing::Rtu | Framing::Tcp => ProtocolChoice::ModbusRtu,
                };
                self.saved.protocol_choice().set(choice);
                self.saved.unit().set(unit.to_string());
            }
        }
        self.change_settings(|settings| settings.line = line.unwrap_or(settings.line));
    }
}
