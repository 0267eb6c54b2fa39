//! Device types, which the first editions of the standard called media.

/// A radio converter on the meter's side.
pub(super) const RADIO_CONVERTER: u8 = 0x37;

/// How commands and profiles call a medium. It reads as English, but never changes. None for a reserved code.
pub(crate) fn medium_id(medium: u8) -> Option<&'static str> {
    Some(match medium {
        0x00 => "Other",
        0x01 => "Oil",
        0x02 => "Electricity",
        0x03 => "Gas",
        0x04 => "Heat (outlet)",
        0x05 => "Steam",
        0x06 => "Warm water",
        0x07 => "Water",
        0x08 => "Heat cost allocator",
        0x09 => "Compressed air",
        0x0A => "Cooling (outlet)",
        0x0B => "Cooling (inlet)",
        0x0C => "Heat (inlet)",
        0x0D => "Heat and cooling",
        0x0E => "Bus or system component",
        0x0F => "Unknown medium",
        0x10 => "Irrigation water",
        0x11 => "Water data logger",
        0x12 => "Gas data logger",
        0x13 => "Gas converter",
        0x14 => "Calorific value",
        0x15 => "Hot water",
        0x16 => "Cold water",
        0x17 => "Hot and cold water",
        0x18 => "Pressure",
        0x19 => "A/D converter",
        0x1A => "Smoke detector",
        0x1B => "Room sensor",
        0x1C => "Gas detector",
        0x1D => "Carbon monoxide alarm",
        0x1E => "Heat alarm",
        0x1F => "Sensor",
        0x20 => "Breaker",
        0x21 => "Valve",
        0x25 => "Customer display",
        0x28 => "Waste water",
        0x29 => "Garbage",
        0x2A => "Carbon dioxide",
        0x30 => "Service tool",
        0x31 => "Communication controller",
        0x32 => "Unidirectional repeater",
        0x33 => "Bidirectional repeater",
        0x36 => "Radio converter (system side)",
        0x37 => "Radio converter (meter side)",
        0x38 => "Wired adapter",
        _ => return None,
    })
}

/// For people. The standard tells heat and cooling meters apart by the pipe that holds the flow sensor.
pub(super) fn medium_name(medium: u8) -> Option<&'static str> {
    match medium {
        0x04 => Some("Heat meter, return pipe"),
        0x0A => Some("Cooling meter, return pipe"),
        0x0B => Some("Cooling meter, flow pipe"),
        0x0C => Some("Heat meter, flow pipe"),
        _ => medium_id(medium),
    }
}

/// The device behind a medium code.
pub(super) fn device_kind(medium: u8) -> Option<String> {
    Some(match medium {
        0x00 | 0x0F => return None,
        0x04 | 0x0C => "Heat meter".into(),
        0x0A | 0x0B => "Cooling meter".into(),
        0x18 => "Pressure sensor".into(),
        0x01..=0x07 | 0x09 | 0x0D | 0x10 | 0x14..=0x17 | 0x28 => format!("{} meter", medium_name(medium)?),
        _ => medium_name(medium)?.into(),
    })
}

/// What the water in a meter's pipes is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Circuit {
    Heat,
    Cooling,
    HeatAndCooling,
    /// It is drawn and not returned.
    Water,
}

impl Circuit {
    /// None for a medium that is not water.
    pub fn of(medium: u8) -> Option<Self> {
        match medium {
            0x04 | 0x0C => Some(Self::Heat),
            0x0A | 0x0B => Some(Self::Cooling),
            0x0D => Some(Self::HeatAndCooling),
            0x06 | 0x07 | 0x10 | 0x15..=0x17 | 0x28 => Some(Self::Water),
            _ => None,
        }
    }
}
