//! Reads each listed meter in turn.

use super::{context::JobContext, outcome::Outcome, read::ReadDepth};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::verdict::{count, list},
    modbus::Server,
    protocol_class::ProtocolClass,
    site::{Row, RowKey},
};
use meterscope_codec::command::Route;

impl JobContext {
    /// The meters of the present protocol that may be there, in the order that reopens the port least often.
    pub fn readable_meters(&self) -> Result<Vec<RowKey>, Fault> {
        let list = self.console.list();
        let is_wanted = |row: &&Row| {
            let has_lost_its_unit =
                row.is_modbus() && row.address.and_then(|unit| list.key_of_unit(unit)) != Some(row.key);
            let can_be_read = row.route().is_some() && !row.unresolved && !row.is_replaced();
            row.protocol == self.order.protocol && can_be_read && !has_lost_its_unit
        };
        let mut rows: Vec<&Row> = list.rows().iter().filter(is_wanted).collect();
        rows.sort_by_key(|row| row.line.unwrap_or(self.console_line).baud);
        if rows.is_empty() {
            let why = match ProtocolClass::of(self.order.protocol) {
                ProtocolClass::Mbus => "The list has no M-Bus meter to read. Scan for meters first.",
                ProtocolClass::Modbus(_) | ProtocolClass::NotAsked => {
                    "No unit is listed yet. Press Scan units first."
                }
            };
            return Err(Fault::Refused(why.into()));
        }
        Ok(rows.into_iter().map(|row| row.key).collect())
    }

    pub async fn read_all(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let keys = self.readable_meters()?;
        let result = self.read_each(link, &keys).await;
        link.set_line(self.console_line).await?;
        result?;

        let rows: Vec<Row> = keys.iter().filter_map(|&key| self.row(key)).collect();
        let unread: Vec<String> = rows.iter().filter(|row| !is_read_whole(row)).map(Row::title).collect();
        let read = rows.len() - unread.len();
        let outcome = Outcome::done(match ProtocolClass::of(self.order.protocol) {
            ProtocolClass::Mbus => format!("{} read.", count(read, "meter")),
            ProtocolClass::Modbus(_) | ProtocolClass::NotAsked => {
                format!("Read {read} of {}.", count(rows.len(), "unit"))
            }
        });
        if unread.is_empty() {
            return Ok(outcome);
        }
        let warning = format!("Not read, or only in part: {}.", list(&unread));
        Ok(self.offering_search(self.with_newcomers(outcome.with_warning(&warning))))
    }

    /// A meter that fails is marked in the list, and the others are still read.
    async fn read_each(&self, link: &mut Link, keys: &[RowKey]) -> Result<(), Fault> {
        for (index, &key) in keys.iter().enumerate() {
            let Some(row) = self.row(key) else { continue };
            let done = index as f64 / keys.len() as f64;
            link.report(format!("Meter {} of {}", index + 1, keys.len()), Some(done));

            if let Some(Route::Modbus(framing, unit)) = row.route() {
                // `read_unit` has entered any fault already.
                let server = Server { framing, unit };
                self.read_unit(link, server, Some(key), ReadDepth::Whole).await.survivable()?.ok();
            } else if let Err(fault) = self.read_listed(link, &row).await.survivable()? {
                self.enter_fault(Some(key), &fault);
            }
        }
        Ok(())
    }
}

fn is_read_whole(row: &Row) -> bool {
    let has_values = row.reading.is_some() || !row.is_modbus();
    has_values && row.fault.is_none() && row.readout().is_some_and(|readout| readout.is_whole())
}
