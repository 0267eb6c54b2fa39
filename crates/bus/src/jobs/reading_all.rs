//! Reads each listed meter in turn.

use super::{outcome::Outcome, reading::Depth, work::Work};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::verdict::{count, list},
    modbus::Server,
    site::{Row, RowKey},
};
use meterscope_codec::{Protocol, command::Route};

impl Work {
    /// The meters of the present protocol that may be there, in the order that reopens the port least often.
    pub fn listed(&self) -> Result<Vec<RowKey>, Fault> {
        let list = self.console.list();
        let is_wanted = |row: &&Row| {
            let has_lost_its_unit =
                row.is_unit() && row.address.and_then(|unit| list.key_of_unit(unit)) != Some(row.key);
            let can_be_read = row.route().is_some() && !row.unresolved && !row.is_replaced();
            row.protocol == self.order.protocol && can_be_read && !has_lost_its_unit
        };
        let mut rows: Vec<&Row> = list.rows().iter().filter(is_wanted).collect();
        rows.sort_by_key(|row| row.line.unwrap_or(self.home).baud);
        if rows.is_empty() {
            return Err(Fault::Refused(match self.order.protocol {
                Protocol::Mbus => "The list has no M-Bus meter to read. Scan for meters first.".into(),
                _ => "No unit is listed yet. Press Scan units first.".into(),
            }));
        }
        Ok(rows.into_iter().map(|row| row.key).collect())
    }

    pub async fn read_all(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let keys = self.listed()?;
        let result = self.read_each(link, &keys).await;
        link.set_line(self.home).await?;
        result?;
        let rows: Vec<Row> = keys.iter().filter_map(|&key| self.row(key)).collect();
        let is_whole = |row: &Row| {
            let has_values = row.reading.is_some() || !row.is_unit();
            has_values && row.fault.is_none() && row.readout().is_some_and(|readout| readout.is_whole())
        };
        let unread: Vec<String> = rows.iter().filter(|row| !is_whole(row)).map(Row::title).collect();
        let read = match self.order.protocol {
            Protocol::Mbus => format!("{} read.", count(rows.len() - unread.len(), "meter")),
            _ => format!("Read {} of {}.", rows.len() - unread.len(), count(rows.len(), "unit")),
        };
        let outcome = Outcome::done(read);
        if unread.is_empty() {
            return Ok(outcome);
        }
        Ok(self.with_newcomers(outcome.but(&format!("Not read, or only in part: {}.", list(&unread)))))
    }

    async fn read_each(&self, link: &mut Link, keys: &[RowKey]) -> Result<(), Fault> {
        for (index, &key) in keys.iter().enumerate() {
            let Some(row) = self.row(key) else { continue };
            link.report(
                format!("Meter {} of {}", index + 1, keys.len()),
                Some(index as f64 / keys.len() as f64),
            );
            match row.route() {
                Some(Route::Modbus(framing, unit)) => {
                    let server = Server { framing, unit };
                    self.read_unit(link, server, Some(key), Depth::Whole).await.survivable()?.ok();
                }
                _ => {
                    if let Err(fault) = self.read_listed(link, &row).await.survivable()? {
                        self.enter_fault(Some(key), &fault);
                    }
                }
            }
        }
        Ok(())
    }
}
