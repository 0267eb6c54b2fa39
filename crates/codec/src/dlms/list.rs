//! Makers' lists that leave out the scales, or the codes as well.

use super::obis::Obis;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum List {
    Aidon,
    Kaifa,
    Kamstrup,
}

impl List {
    pub fn named(version: &str) -> Option<Self> {
        match version {
            "KFM_001" => Some(Self::Kaifa),
            "Kamstrup_V0001" => Some(Self::Kamstrup),
            _ => version.starts_with("AIDON_").then_some(Self::Aidon),
        }
    }

    pub fn maker(self) -> &'static str {
        match self {
            Self::Aidon => "Aidon",
            Self::Kaifa => "Kaifa",
            Self::Kamstrup => "Kamstrup",
        }
    }

    /// The power of ten and the unit that the list gives a value by agreement. `has_fine_volts` is for
    /// those Kamstrup meters that count hundredths of a volt under the same list name.
    pub fn scale(self, code: Obis, meter_type: &str, has_fine_volts: bool) -> Option<(i16, &'static str)> {
        let [1, _, quantity @ ..80, processing, 0, 255] = code.0 else { return None };
        let (energy, current, voltage) = match self {
            Self::Aidon => return None,
            Self::Kaifa => (0, -3, -1),
            Self::Kamstrup => {
                (1, if meter_type.starts_with("685") { -3 } else { -2 }, if has_fine_volts { -2 } else { 0 })
            }
        };
        match (quantity, processing) {
            (1 | 2, 7) => Some((0, "W")),
            (3 | 4, 7) => Some((0, "var")),
            (1 | 2, 8) => Some((energy, "Wh")),
            (3 | 4, 8) => Some((energy, "varh")),
            (31 | 51 | 71, 7) => Some((current, "A")),
            (32 | 52 | 72, 7) => Some((voltage, "V")),
            _ => None,
        }
    }
}

/// The codes of a Kaifa list of so many bare values.
pub(super) fn kaifa_codes(length: usize) -> Option<Vec<Obis>> {
    let phases = match length {
        1 => return Some(vec![Obis::electric(1, 7)]),
        9 | 14 => 1,
        13 | 18 => 3,
        _ => return None,
    };
    let [currents, voltages] = [[31, 51, 71], [32, 52, 72]].map(|codes| codes.into_iter().take(phases));
    let present = (1..=4).chain(currents).chain(voltages).map(|quantity| Obis::electric(quantity, 7));
    let hourly = [Obis::CLOCK].into_iter().chain((1..=4).map(|quantity| Obis::electric(quantity, 8)));
    let names = [Obis::LIST, Obis::METER_NUMBER, Obis::METER_TYPE];
    Some(names.into_iter().chain(present).chain(hourly).take(length).collect())
}
