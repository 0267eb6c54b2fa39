//! A [`Site`] as CSV in format 1, and the lists that it imports.

use super::{list::MeterList, meter::Site};
use meterscope_codec::{
    Identity,
    csv::{Locale, Sheet},
    sheet::{Import, Purpose},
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
    /// Marks the meters of a list as expected: one of our exports, or any CSV with IDs. Says what it did.
    pub fn import(&mut self, text: &str) -> Result<String, String> {
        let mut list = MeterList::from(&*self);
        let done = if MeterList::is_json(text.as_bytes()) {
            list.expect(&MeterList::from_json(text)?)?
        } else {
            list.import(&Import::of_text(text, Purpose::Meters)?)?
        };
        *self = list.site();
        Ok(done)
    }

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
}
