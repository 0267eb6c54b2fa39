//! The primary, FB and FD value information tables.

/// How a record's data is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nature {
    /// A signed measurement.
    Measure,
    /// A count, a code or a set of flags: never negative.
    Code,
    /// A number that names a meter, a place or a customer.
    Identifier,
    Date,
    /// A structure that is not one number.
    Bytes,
    /// The manufacturer's own meaning: the raw number, with no unit.
    Manufacturer,
    Reserved,
}

/// What a VIF says: the data times `factor` times ten to the `exponent` is a value in `unit`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub name: &'static str,
    pub unit: &'static str,
    pub exponent: i16,
    pub factor: u32,
    pub nature: Nature,
}

pub(crate) const TABLE_FB: u8 = 0x7B;
pub(crate) const PLAIN_TEXT: u8 = 0x7C;
pub(crate) const TABLE_FD: u8 = 0x7D;
pub(crate) const MANUFACTURER: u8 = 0x7F;

pub(crate) const fn measure(name: &'static str, unit: &'static str, exponent: i16) -> Quantity {
    Quantity { name, unit, exponent, factor: 1, nature: Nature::Measure }
}

pub(crate) const fn bare(name: &'static str, nature: Nature) -> Quantity {
    Quantity { nature, ..measure(name, "", 0) }
}

const fn code(name: &'static str) -> Quantity {
    bare(name, Nature::Code)
}

pub(crate) const RESERVED: Quantity = bare("Unknown quantity", Nature::Reserved);

/// Steps 0 to 5 are seconds, minutes, hours, days, months and years. The last two have no length in seconds.
pub(crate) fn duration(name: &'static str, step: u8) -> Quantity {
    let (unit, factor) = match step {
        0 => ("s", 1),
        1 => ("s", 60),
        2 => ("s", 3600),
        3 => ("s", 86_400),
        4 => ("months", 1),
        _ => ("years", 1),
    };
    Quantity { factor, ..measure(name, unit, 0) }
}

pub(crate) fn primary(vif: u8) -> Quantity {
    let (n, nn) = (i16::from(vif & 7), i16::from(vif & 3));
    match vif {
        0x00..=0x07 => measure("Energy", "Wh", n - 3),
        0x08..=0x0F => measure("Energy", "J", n),
        0x10..=0x17 => measure("Volume", "m³", n - 6),
        0x18..=0x1F => measure("Mass", "kg", n - 3),
        0x20..=0x23 => duration("On time", vif & 3),
        0x24..=0x27 => duration("Operating time", vif & 3),
        0x28..=0x2F => measure("Power", "W", n - 3),
        0x30..=0x37 => measure("Power", "J/h", n),
        0x38..=0x3F => measure("Volume flow", "m³/h", n - 6),
        0x40..=0x47 => Quantity { factor: 60, ..measure("Volume flow", "m³/h", n - 7) },
        0x48..=0x4F => Quantity { factor: 3600, ..measure("Volume flow", "m³/h", n - 9) },
        0x50..=0x57 => measure("Mass flow", "kg/h", n - 3),
        0x58..=0x5B => measure("Flow temperature", "°C", nn - 3),
        0x5C..=0x5F => measure("Return temperature", "°C", nn - 3),
        0x60..=0x63 => measure("Temperature difference", "K", nn - 3),
        0x64..=0x67 => measure("External temperature", "°C", nn - 3),
        0x68..=0x6B => measure("Pressure", "bar", nn - 3),
        0x6C => bare("Date", Nature::Date),
        0x6D => bare("Date and time", Nature::Date),
        0x6E => measure("Heat cost allocation", "HCA", 0),
        0x70..=0x73 => duration("Averaging duration", vif & 3),
        0x74..=0x77 => duration("Actuality duration", vif & 3),
        0x78 => bare("Fabrication number", Nature::Identifier),
        0x79 => bare("Identification", Nature::Identifier),
        0x7A => code("Primary address"),
        PLAIN_TEXT => measure("Plain-text quantity", "", 0),
        0x7E => bare("Any quantity", Nature::Reserved),
        MANUFACTURER => bare("Manufacturer specific", Nature::Manufacturer),
        _ => RESERVED,
    }
}

pub(crate) fn table_fb(vife: u8) -> Quantity {
    let (n, nn) = (i16::from(vife & 1), i16::from(vife & 3));
    match vife {
        0x00 | 0x01 => measure("Energy", "Wh", n + 5),
        0x02 | 0x03 => measure("Reactive energy", "varh", n + 3),
        0x04 | 0x05 => measure("Apparent energy", "VAh", n + 3),
        0x06 => measure("Coefficient of performance", "", -1),
        0x08 | 0x09 => measure("Energy", "J", n + 8),
        0x0C..=0x0F => measure("Energy", "cal", nn + 5),
        0x10 | 0x11 => measure("Volume", "m³", n + 2),
        0x14..=0x17 => measure("Reactive power", "var", nn),
        0x18 | 0x19 => measure("Mass", "kg", n + 5),
        0x1A | 0x1B => measure("Relative humidity", "%", n - 1),
        0x20 | 0x21 => measure("Volume", "ft³", -n),
        // 22 to 26 are from the first edition; later ones reserve them.
        0x22 | 0x23 => measure("Volume", "US gal", n - 1),
        0x24 => measure("Volume flow", "US gal/min", -3),
        0x25 => measure("Volume flow", "US gal/min", 0),
        0x26 => measure("Volume flow", "US gal/h", 0),
        0x28 | 0x29 => measure("Power", "W", n + 5),
        0x2A => measure("Phase angle, voltage to voltage", "°", -1),
        0x2B => measure("Phase angle, voltage to current", "°", -1),
        0x2C..=0x2F => measure("Frequency", "Hz", nn - 3),
        0x30 | 0x31 => measure("Power", "J/h", n + 8),
        0x34..=0x37 => measure("Apparent power", "VA", nn),
        0x58..=0x5B => measure("Flow temperature", "°F", nn - 3),
        0x5C..=0x5F => measure("Return temperature", "°F", nn - 3),
        0x60..=0x63 => measure("Temperature difference", "°F", nn - 3),
        0x64..=0x67 => measure("External temperature", "°F", nn - 3),
        0x68 => code("Resulting rating factor K, unscaled"),
        0x69 => code("Thermal output rating factor Kq, unscaled"),
        0x6A => code("Thermal coupling factor Kc, unscaled"),
        0x6B => code("Thermal coupling factor, room side, unscaled"),
        0x6C => code("Thermal coupling factor, heater side, unscaled"),
        0x6D => code("Low temperature rating factor Kt, unscaled"),
        0x6E => code("Display scaling factor KD, unscaled"),
        0x70..=0x73 => measure("Cold/warm temperature limit", "°F", nn - 3),
        0x74..=0x77 => measure("Cold/warm temperature limit", "°C", nn - 3),
        0x78..=0x7F => measure("Cumulative maximum power", "W", i16::from(vife & 7) - 3),
        _ => RESERVED,
    }
}

pub(crate) fn table_fd(vife: u8) -> Quantity {
    let (nn, nnnn) = (i16::from(vife & 3), i16::from(vife & 15));
    match vife {
        0x00..=0x03 => measure("Credit, in local currency", "", nn - 3),
        0x04..=0x07 => measure("Debit, in local currency", "", nn - 3),
        0x08 => code("Access number"),
        0x09 => code("Medium"),
        0x0A => code("Manufacturer"),
        0x0B => code("Parameter set"),
        0x0C => code("Model or version"),
        0x0D => code("Hardware version"),
        0x0E => code("Firmware version"),
        0x0F => code("Software version"),
        0x10 => bare("Customer location", Nature::Identifier),
        0x11 => bare("Customer", Nature::Identifier),
        0x12 => code("Access code, user"),
        0x13 => code("Access code, operator"),
        0x14 => code("Access code, system operator"),
        0x15 => code("Access code, developer"),
        0x16 => code("Password"),
        0x17 => code("Error flags"),
        0x18 => code("Error mask"),
        0x19 => bare("Security key", Nature::Bytes),
        0x1A => code("Digital output"),
        0x1B => code("Digital input"),
        0x1C => Quantity { unit: "baud", ..code("Baud rate") },
        0x1D => Quantity { unit: "bit times", ..code("Response delay") },
        0x1E => code("Retries"),
        0x1F => code("Remote control"),
        0x20 => code("First storage number for cyclic storage"),
        0x21 => code("Last storage number for cyclic storage"),
        0x22 => code("Size of storage block"),
        0x23 => code("Tariff and subunit descriptor"),
        0x24..=0x29 => duration("Storage interval", vife - 0x24),
        0x2A => code("Operator-specific data"),
        0x2B => Quantity { unit: "s", ..code("Second of the time point") },
        0x2C..=0x2F => duration("Duration since last readout", vife & 3),
        0x30 => bare("Start of tariff", Nature::Date),
        0x31..=0x33 => duration("Duration of tariff", vife & 3),
        0x34..=0x39 => duration("Period of tariff", vife - 0x34),
        0x3A => measure("Dimensionless", "", 0),
        0x3B => bare("Wireless M-Bus container", Nature::Bytes),
        0x3C..=0x3F => duration("Period of transmissions", vife & 3),
        0x40..=0x4F => measure("Voltage", "V", nnnn - 9),
        0x50..=0x5F => measure("Current", "A", nnnn - 12),
        0x60 => code("Reset counter"),
        0x61 => code("Cumulation counter"),
        0x62 => code("Control signal"),
        0x63 => code("Day of week"),
        0x64 => code("Week number"),
        0x65 => bare("Time of day change", Nature::Date),
        0x66 => code("State of parameter activation"),
        0x67 => code("Special supplier information"),
        0x68..=0x6B => duration("Duration since last cumulation", (vife & 3) + 2),
        0x6C..=0x6F => duration("Battery operating time", (vife & 3) + 2),
        0x70 => bare("Date of battery change", Nature::Date),
        0x71 => measure("Radio level", "dBm", 0),
        0x72 => bare("Daylight saving rule", Nature::Bytes),
        0x73 => bare("Listening window", Nature::Bytes),
        0x74 => duration("Remaining battery life", 3),
        0x75 => code("Times the meter was stopped"),
        0x76 => bare("Manufacturer's protocol container", Nature::Bytes),
        _ => RESERVED,
    }
}

/// The table behind `FD FD`.
pub(crate) fn table_fd_second(vife: u8) -> Quantity {
    match vife {
        0x00 => code("Selected application"),
        0x02 | 0x03 => duration("Remaining battery life", vife + 2),
        _ => RESERVED,
    }
}
