//! Translates what a site stores as English text: the names of quantities, media and writes, and alarms.
//!
//! A name's message has the English text as its ID: `name-power-low` for "Power low". A text that has no message,
//! such as a maker's own alarm, stays as it is.

use super::catalogue::Language;

/// A name may have further names after it: "Volume (backward flow only), tariff 1".
const PUNCTUATION: [char; 5] = [',', ':', '(', ')', ';'];

impl Language {
    /// A name such as "Energy, tariff 1", part by part.
    pub fn name(self, english: &str) -> String {
        if self == Self::English {
            return english.into();
        }
        if let Some(whole) = self.whole_name(english) {
            return whole.into();
        }
        let translate = |part: &str| {
            let words = part.trim_end_matches(PUNCTUATION).trim();
            self.numbered_name(words).map_or_else(|| part.into(), |name| part.replacen(words, &name, 1))
        };
        english.split_inclusive(PUNCTUATION).map(translate).collect()
    }

    /// A model, or a maker's three letters and a medium: "KAM heat meter, return pipe".
    pub fn kind_of_meter(self, english: &str) -> String {
        if let Some((maker, medium)) = english.split_once(' ')
            && maker.len() == 3
            && let Some(medium) = self.whole_name(medium)
        {
            return format!("{maker} {medium}");
        }
        self.name(english)
    }

    /// One of a meter's alarms. It is translated whole or not at all.
    pub fn alarm(self, english: &str) -> String {
        let translated = self.whole_name(english).map(Into::into).or_else(|| self.set_bits(english));
        translated.or_else(|| self.application_error(english)).unwrap_or_else(|| english.into())
    }

    /// "Error flag bits 1, 4 set (hex 12)"
    fn set_bits(self, english: &str) -> Option<String> {
        let (rest, hex) = english.strip_suffix(')')?.rsplit_once(" set (hex ")?;
        let (what, bits) = rest.rsplit_once(" bits ").or_else(|| rest.rsplit_once(" bit "))?;
        let arguments = [
            ("what", self.name(what).into()),
            ("count", bits.split(',').count().into()),
            ("bits", bits.into()),
            ("hex", hex.into()),
        ];
        Some(self.format("alarm-bits-set", &arguments))
    }

    /// "Application error 9: too many readouts"
    fn application_error(self, english: &str) -> Option<String> {
        let (error, cause) = english.split_once(": ")?;
        Some(format!("{}: {}", self.numbered_name(error)?, self.whole_name(cause)?))
    }

    /// A name that may have a number or a phase behind it: "tariff 1", "Voltage L2".
    fn numbered_name(self, english: &str) -> Option<String> {
        self.whole_name(english).map(Into::into).or_else(|| {
            let (name, number) = english.rsplit_once(' ')?;
            if !number.contains(|c: char| c.is_ascii_digit()) {
                return None;
            }
            Some(format!("{} {number}", self.whole_name(name)?))
        })
    }

    /// A name that is one message, such as a heading.
    pub fn fixed_name(self, english: &'static str) -> &'static str {
        self.whole_name(english).unwrap_or(english)
    }

    fn whole_name(self, english: &str) -> Option<&'static str> {
        if self == Self::English {
            return None;
        }
        let mut id = String::from("name");
        for word in english.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
            id.push('-');
            id.push_str(&word.to_lowercase());
        }
        self.fixed_text(&id)
    }
}
