//! What a heading says about its column, in English and German.

use super::meaning::Meaning;

const LONGEST: usize = 60;
/// From this rank on, a heading names the meter's own number, however short the numbers under it are.
pub(super) const SURE: u8 = 3;

// A word with a space on one side must start or end there; the others may be part of a compound.
const METER: &[&str] = &["meter", "zaehler", "geraet", "device", " hkv", " wmz", " kwz", " wwz"];
const NUMBER: &[&str] = &["id ", "nr ", "nummer", "number", " no ", " num ", "ident", "kennung"];
const SERIAL: &[&str] = &["serial", "serien", "fabri", " sn ", " s n ", " snr ", "ident", " id "];
const BUS: &[&str] = &["mbus", "m bus", "bus ", "busadr", "funk", "radio"];
const ADDRESS: &[&str] = &["adr", "addr"];
/// Numbers of other things than meters.
const OTHER_THING: &[&str] = &[
    "flat",
    "apartment",
    "wohn",
    " whg",
    " we ",
    " ne ",
    "unit",
    "einheit",
    "nutzer",
    "kunde",
    "customer",
    "tenant",
    "mieter",
    "room",
    "raum",
    "order",
    "auftrag",
    "liegenschaft",
    "objekt",
    "property",
    "building",
    "gebaeude",
    "haus",
    "house",
    "site",
    "contract",
    "vertrag",
    "account",
    "konto",
    "gateway",
    "phone",
    "telefon",
    " plz",
    "zip",
    "post",
    " lfd",
    " pos ",
    "row ",
];
/// Other things about a meter than its number.
const OTHER_FACT: &[&str] = &[
    "stand ",
    "reading",
    "value",
    "wert",
    "verbrauch",
    "consumption",
    "typ",
    "art ",
    "artikel",
    "article",
    "model",
    "date",
    "datum",
    "year",
    "jahr",
    "hersteller",
    "manufacturer",
    "version",
    "key",
    "schluessel",
    " alt ",
    " alte",
    " old ",
    "previous",
    "ausbau",
    "prim",
    "point",
    "punkt",
    "plomb",
    "seal",
    "baud",
];
/// What is measured of a place.
const MEASURE: &[&str] = &["temp", "flaeche", " area ", "groesse", " size "];
/// The better names for a place come first.
const PLACES: [&[&str]; 6] = [
    &[" label ", "beschriftung"],
    &[" name ", "bezeichnung", "zaehlername"],
    &["location", "place ", "standort", "einbauort", "einbaustelle", "montageort", "lage ", "messstelle"],
    &["flat", "apartment", "wohnung ", "wohnungsn", "einheit ", " whg", " we ", " ne ", " unit "],
    &[
        "room",
        "raum",
        "zimmer",
        "floor",
        "etage",
        "geschoss",
        "stockwerk",
        " haus ",
        " house ",
        "gebaeude",
        "building",
    ],
    &["tenant", "mieter", "nutzer", "description", "beschreibung", " ort ", "address", "adresse"],
];

/// A heading in lower case, with umlauts spelled out and a space around each word.
pub(super) struct Heading(String);

impl Heading {
    pub fn new(cell: &str) -> Self {
        let mut text = String::from(" ");
        let mut after_lower_case = false;
        for character in cell.chars().filter(|_| cell.len() <= LONGEST) {
            if character.is_uppercase() && after_lower_case {
                text.push(' ');
            }
            after_lower_case = character.is_lowercase();
            for lower in character.to_lowercase() {
                match lower {
                    'ä' => text.push_str("ae"),
                    'ö' => text.push_str("oe"),
                    'ü' => text.push_str("ue"),
                    'ß' => text.push_str("ss"),
                    '\u{308}' => text.push('e'),
                    '#' => text.push_str(" nr "),
                    _ if lower.is_alphanumeric() => text.push(lower),
                    _ if !text.ends_with(' ') => text.push(' '),
                    _ => {}
                }
            }
        }
        Self(format!("{} ", text.trim_end()))
    }

    fn has(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.0.contains(word))
    }

    /// How well it names a column of `meaning`: 0 for not at all.
    pub fn rank(&self, meaning: Meaning) -> u8 {
        let is_secondary = self.has(&["secondary", "sekund", " sek ", " sec "]);
        let is_modbus = self.has(&["modbus", "slave"]);
        match meaning {
            Meaning::Id if self.rules_out_id() => 0,
            Meaning::Id if is_secondary => 6,
            Meaning::Id if self.has(BUS) && self.has(NUMBER) => 5,
            Meaning::Id if self.has(METER) && self.has(NUMBER) => 4,
            Meaning::Id if self.has(METER) && self.has(SERIAL) => SURE,
            Meaning::Id if self.has(SERIAL) => 2,
            Meaning::Id => (self.has(ADDRESS) || METER.iter().any(|word| self.is_or_ends_with(word))).into(),
            Meaning::Primary if is_secondary || is_modbus => 0,
            Meaning::Primary if self.has(&["primary", "primaer", " prim ", "primad", " pa "]) => SURE,
            Meaning::Primary if self.has(ADDRESS) => 1 + u8::from(self.has(BUS)),
            Meaning::Unit if is_modbus && (self.has(NUMBER) || self.has(ADDRESS) || self.has(&["unit"])) => {
                SURE
            }
            Meaning::Key => SURE * u8::from(self.has(&["key", "schluessel", " aes", " dek "])),
            Meaning::Label if is_secondary || self.has(BUS) || self.has(OTHER_FACT) || self.has(MEASURE) => 0,
            Meaning::Label => {
                PLACES.iter().rev().rposition(|words| self.has(words)).map_or(0, |rank| rank as u8 + 1)
            }
            _ => 0,
        }
    }

    /// Our own lists call the place so, also where none is filled in.
    pub fn is_label(&self) -> bool {
        self.has(&[" label ", " place "])
    }

    /// Whether it names a part of where a meter is: its building, flat, room or spot.
    pub fn is_part_of_place(&self) -> bool {
        let [_, _, spot, flat, room, _] = PLACES;
        self.has(spot) || self.has(flat) || self.has(room)
    }

    /// "Unit" heads flats as well as kWh.
    pub fn may_be_unit_of_measure(&self) -> bool {
        self.has(&[" unit ", " einheit ", "masseinheit"])
    }

    fn is_or_ends_with(&self, word: &str) -> bool {
        self.0.trim_end().ends_with(word) && !self.0.trim().contains(' ')
    }

    /// Whether it says that the numbers under it are not those of meters.
    pub fn rules_out_id(&self) -> bool {
        self.has(OTHER_FACT) || self.has(&["modbus", "slave"]) || self.has(OTHER_THING) && !self.has(METER)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_meter_s_number_is_told_from_other_numbers() {
        let rank = |cell| Heading::new(cell).rank(Meaning::Id);
        for cell in [
            "Meter ID",
            "MeterNo",
            "ZÄHLERNUMMER",
            "Za\u{308}hler-Nr.",
            "Sekundäradresse",
            "Wohnungszähler Nr",
        ] {
            assert!(rank(cell) >= SURE, "{cell}");
        }
        for cell in
            ["Flat ID", "Kunden-Nr.", "Zählerstand", "Zählernummer alt", "Nr.", "Zählerliste", "Key ID"]
        {
            assert_eq!(rank(cell), 0, "{cell}");
        }
    }
}
