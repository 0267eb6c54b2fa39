//! Marks the meters of someone's list as expected.

use super::{
    list::MeterList,
    meter::Site,
    row::{Row, RowKey, shortened},
};
use meterscope_codec::{
    Protocol,
    sheet::{Import, Item, Purpose},
};

impl MeterList {
    /// Expects the meters of an imported table, and says what it did. After an error nothing has changed.
    pub fn import(&mut self, import: &Import) -> Result<String, String> {
        let (items, faults) = import.items();
        let done = self.expect_all(items.iter().map(row_of))?;
        Ok(match faults.as_slice() {
            [] => done,
            [only] => format!("{done} {only}"),
            [first, rest @ ..] => {
                format!("{done} {first} In all, {} rows or cells are not used.", rest.len() + 1)
            }
        })
    }

    /// Expects the meters of `other`, with their labels but not their readings.
    pub fn expect(&mut self, other: &Self) -> Result<String, String> {
        self.expect_all(other.rows().iter().map(|row| Row {
            protocol: row.protocol,
            identity: row.identity,
            address: row.address,
            label: row.label.clone(),
            profile: row.profile.clone(),
            ..Row::default()
        }))
    }

    fn expect_all(&mut self, wanted: impl ExactSizeIterator<Item = Row>) -> Result<String, String> {
        let count = wanted.len();
        if count == 0 {
            return Err(
                "No meter ID found. The list needs a column of 8-digit IDs or 16-digit secondary addresses."
                    .into(),
            );
        }
        let mut list = self.clone();
        list.make_room(count);
        for row in wanted {
            list.expect_one(row).map_err(|full| format!("This list has {count} meters. {full}"))?;
        }
        list.recount();
        *self = list;
        let missing = self.rows().iter().filter(|row| row.is_missing()).count();
        Ok(format!("{count} expected, {missing} missing."))
    }

    fn expect_one(&mut self, wanted: Row) -> Result<(), String> {
        let keys: Vec<RowKey> = match self.find(&wanted) {
            None => return self.add(Row { expected: true, ..wanted }).map(drop),
            Some(same) if same.identity == wanted.identity => vec![same.key],
            // An ID alone stands for each meter that has it, such as the heat and cooling parts of one device.
            Some(_) => self.named(wanted.name()).filter(|row| row.fits(&wanted)).map(|row| row.key).collect(),
        };
        for key in keys {
            let Some(row) = self.row_mut(key) else { continue };
            row.expected = true;
            if !wanted.label.is_empty() {
                row.label.clone_from(&wanted.label);
            }
            row.profile = row.profile.take().or(wanted.profile.clone());
            if row.is_missing() {
                row.address = wanted.address.or(row.address);
                if row.identity.zip(wanted.identity).is_some_and(|(own, fuller)| own.selects(fuller)) {
                    row.identity = wanted.identity;
                }
            }
        }
        Ok(())
    }
}

fn row_of(item: &Item) -> Row {
    Row {
        protocol: if item.unit.is_some() { Protocol::ModbusRtu } else { Protocol::Mbus },
        identity: item.identity,
        address: item.unit.or(item.primary),
        label: shortened(&item.label),
        ..Row::default()
    }
}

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
}
