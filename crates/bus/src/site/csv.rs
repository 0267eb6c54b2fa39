//! A site as CSV, and the meters in anyone's CSV.

use super::meter::{LONGEST_LABEL, MOST_METERS, Meter, Site};
use meterscope_codec::{
    Identity,
    csv::{self, Locale, Sheet},
};

const HEADINGS: [&str; 9] = [
    "id",
    "label",
    "primary",
    "secondary",
    "manufacturer",
    "medium",
    "baud",
    "state",
    "reading (meterscope site 1)",
];

impl Site {
    pub fn to_csv(&self, locale: Locale) -> String {
        let mut sheet = Sheet::new(locale, &HEADINGS);
        for meter in &self.meters {
            // The dots keep Excel from reading sixteen digits as a number and rounding it.
            let secondary = meter
                .secondary
                .split_at_checked(8)
                .map(|(id, rest)| format!("{id}.{rest}."))
                .unwrap_or_default();
            sheet
                .text(&meter.id_text())
                .text(&meter.label)
                .text(&meter.primary.map(|primary| primary.to_string()).unwrap_or_default())
                .text(&secondary);
            sheet.text(&meter.described().and_then(Identity::manufacturer_letters).unwrap_or_default());
            sheet.text(&meter.described().map(Identity::medium_text).unwrap_or_default());
            sheet
                .text(&if meter.is_missing() { String::new() } else { meter.baud.to_string() })
                .text(meter.state())
                .text(&meter.reading)
                .end_row();
        }
        sheet.finish()
    }

    /// Marks the meters of a list as expected: one of our exports, or any CSV with IDs. Says what it did.
    pub fn import(&mut self, text: &str) -> Result<String, String> {
        let (listed, skipped) = if text.trim_start().starts_with('{') {
            (Self::from_json(text)?.meters, Vec::new())
        } else {
            listed_in_csv(text)
        };
        if listed.is_empty() {
            return Err(
                "No meter ID found. The list needs a column of 8-digit IDs or 16-digit secondary addresses."
                    .into(),
            );
        }
        if listed.len() + self.meters.len() > MOST_METERS {
            return Err(format!(
                "A site holds up to {MOST_METERS} meters, and this list has {}.",
                listed.len()
            ));
        }
        let count = listed.len();
        for meter in listed {
            let label: String = meter.label.chars().take(LONGEST_LABEL).collect();
            let wanted = Meter { baud: 0, expected: true, unresolved: false, label: label.clone(), ..meter };
            let is_listed = |known: &&mut Meter| {
                known.secondary == wanted.secondary && known.identity().is_some()
                    || wanted.described().is_none() && known.is_same(&wanted)
            };
            match self.meters.iter_mut().find(is_listed) {
                Some(known) => {
                    (known.expected, known.label) =
                        (true, if label.is_empty() { known.label.clone() } else { label })
                }
                None => self.meters.push(wanted),
            }
        }
        let missing = self.meters.iter().filter(|meter| meter.is_missing()).count();
        let skipped = skipped.first().map(|first| {
            format!(
                " {} without an ID left out, the first being “{first}”.",
                if skipped.len() == 1 { "1 row".into() } else { format!("{} rows", skipped.len()) }
            )
        });
        Ok(format!("{count} expected, {missing} missing.{}", skipped.unwrap_or_default()))
    }
}

/// The meters of a CSV file, and the rows after the first meter that hold none.
fn listed_in_csv(text: &str) -> (Vec<Meter>, Vec<String>) {
    let rows = csv::rows(text);
    let column = |names: &[&str]| {
        let is_named = |cell: &String, name: &str| {
            cell.to_ascii_lowercase()
                .replace('Ä', "ä")
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| word == name)
        };
        names.iter().find_map(|name| {
            rows.iter()
                .take(5)
                .filter(|row| !row.iter().any(|cell| identity_in(cell, 6).is_some()))
                .find_map(|row| row.iter().position(|cell| cell.len() < 30 && is_named(cell, name)))
        })
    };
    let id_column = column(&["secondary", "id", "serial", "zählernummer", "seriennummer"]);
    let (label_column, primary_column) =
        (column(&["label", "name", "location", "flat", "bezeichnung"]), column(&["primary"]));
    let (mut meters, mut skipped) = (Vec::new(), Vec::new());
    for row in &rows {
        let cell = |column: Option<usize>| row.get(column?);
        // Spreadsheets drop leading zeros, so a named ID column may hold short numbers.
        let identity = match id_column {
            Some(_) => cell(id_column).and_then(|cell| identity_in(cell, 1)),
            None => row
                .iter()
                .find_map(|cell| identity_in(cell, 8))
                .or_else(|| row.iter().find_map(|cell| identity_in(cell, 5))),
        };
        let Some(identity) = identity else {
            skipped.extend((!meters.is_empty()).then(|| row.join(" ").chars().take(40).collect()));
            continue;
        };
        let label = cell(label_column).or_else(|| {
            row.iter()
                .find(|cell| label_column.is_none() && identity_in(cell, 1).is_none() && !cell.is_empty())
        });
        let meter = Meter::found(Some(identity), cell(primary_column).and_then(|cell| cell.parse().ok()), 0);
        meters.push(Meter { label: label.cloned().unwrap_or_default(), ..meter });
    }
    (meters, skipped)
}

fn identity_in(cell: &str, fewest_digits: usize) -> Option<Identity> {
    let is_short_id =
        (fewest_digits..8).contains(&cell.len()) && cell.bytes().all(|digit| digit.is_ascii_digit());
    let is_date = cell.len() == 10 && cell.matches(['.', '-']).count() == 2;
    let digits = if is_short_id { format!("{cell:0>8}") } else { cell.into() };
    digits.parse().ok().filter(|_| !is_date && cell.contains(|c: char| c.is_ascii_digit()))
}
