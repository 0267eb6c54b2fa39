//! Reaches a meter by what the user typed or picked from the list.

use super::visit::{Visit, visit};
use crate::{
    Fault, Line, Link,
    fault::Survivable,
    site::{Meter, MeterList, Row, Site},
};
use meterscope_codec::{Identity, command::Route, mbus::Address, profile::Library};

/// A meter to read, and the ways that may reach it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Target {
    /// The likeliest first.
    ways: Vec<(Address, Setting)>,
    expected_id: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Setting {
    /// As the meter last answered.
    Line(Line),
    /// The link's, at this baud rate.
    Baud(u32),
    Link,
}

/// A list of format 1 knew only the rate, so that is also tried with the link's parity.
fn settings_of(row: &Row) -> Vec<Setting> {
    row.line.map_or(vec![Setting::Link], |line| vec![Setting::Line(line), Setting::Baud(line.baud)])
}

impl Target {
    /// Tries the listed meter at its own rate, then the address as typed, then the full addresses of the
    /// devices that take no wildcards.
    pub fn new(typed: Address, site: &Site, library: &Library) -> Self {
        Self::typed(typed, &site.into(), library).by_rate_alone()
    }

    /// Takes a reply from this meter only, whoever has its primary address now.
    pub fn listed(meter: &Meter, site: &Site, library: &Library) -> Self {
        Self::at(site.address_of(meter), &meter.to_row(), library).by_rate_alone()
    }

    pub(super) fn by_rate_alone(mut self) -> Self {
        self.ways.retain(|(_, setting)| !matches!(setting, Setting::Line(_)));
        self
    }

    /// As [`Self::new`], with all of the listed meter's line settings.
    pub(crate) fn typed(typed: Address, list: &MeterList, library: &Library) -> Self {
        let mut target = Self::default();
        if let Some(row) = listed_at(typed, list) {
            let address = full_address(typed, list);
            target.ways.extend(settings_of(row).into_iter().map(|setting| (address, setting)));
        }
        target.ways.push((typed, Setting::Link));
        target.add_exact_addresses(typed, library);
        target
    }

    /// As [`Self::listed`], with all of the meter's line settings.
    pub(crate) fn of_row(row: &Row, library: &Library) -> Self {
        let mut target = Self::at(row.mbus_address(), row, library);
        // One that has come back may answer only to the primary address that it had.
        if row.is_missing()
            && let Some((primary, line)) = row.seen_address().zip(row.line)
        {
            target.ways.push((Address::Primary(primary), Setting::Line(line)));
        }
        // Not every meter can be selected by its ID, and another may have been fitted in its place.
        if let (None, Some(planned @ 1..)) = (row.line, row.planned_address()) {
            target.ways.push((Address::Primary(planned), Setting::Link));
        }
        target
    }

    fn at(address: Option<Address>, row: &Row, library: &Library) -> Self {
        let secondary = row.identity.map(Address::Secondary);
        let mut target = Self::default();
        for address in address.into_iter().chain(secondary) {
            target.ways.extend(settings_of(row).into_iter().map(|setting| (address, setting)));
        }
        target.expected_id = row.identity.filter(|&identity| has_whole_id(identity)).map(|known| known.id);
        if let Some(address) = secondary {
            target.add_exact_addresses(address, library);
        }
        target
    }

    fn add_exact_addresses(&mut self, address: Address, library: &Library) {
        if let Address::Secondary(mask) = address
            && has_whole_id(mask)
        {
            let exact = library.exact_addresses(mask.id).into_iter().filter(|&exact| mask.selects(exact));
            self.ways.extend(exact.map(|exact| (Address::Secondary(exact), Setting::Link)));
        }
    }

    /// Reads the meter. The link stays at the rate at which it answered.
    pub async fn read(&self, link: &mut Link) -> Result<Visit, Fault> {
        self.read_noting(link, &mut drop).await
    }

    /// As [`Self::read`]. `other` gets the readout of another meter that answers in its place.
    pub(crate) async fn read_noting(
        &self,
        link: &mut Link,
        other: &mut dyn FnMut(Visit),
    ) -> Result<Visit, Fault> {
        let home = link.settings().line;
        match self.try_each_way(link, home, other).await {
            Err(fault) => link.set_line(home).await.and(Err(fault)),
            visit => visit,
        }
    }

    async fn try_each_way(
        &self,
        link: &mut Link,
        home: Line,
        other: &mut dyn FnMut(Visit),
    ) -> Result<Visit, Fault> {
        let mut tried = Vec::new();
        let mut worst = None::<Fault>;
        for &(address, setting) in &self.ways {
            let line = match setting {
                Setting::Line(line) => line,
                Setting::Baud(baud) => Line { baud, ..home },
                Setting::Link => home,
            };
            if tried.contains(&(address, line)) {
                continue;
            }
            tried.push((address, line));
            link.set_line(line).await?;
            let read = visit(link, address, None).await.survivable()?;
            let read = read.and_then(|visit| match visit.check_id(self.expected_id) {
                Ok(()) => Ok(visit),
                Err(fault) => {
                    other(visit);
                    Err(fault)
                }
            });
            match read {
                Ok(visit) => return Ok(visit),
                // Several meters answer to the mask, and a narrower one would pick one of them unasked.
                Err(fault) if fault.is_noise() && setting == Setting::Link => return Err(fault),
                Err(fault) if worst.as_ref().is_none_or(Fault::is_silence) => worst = Some(fault),
                Err(_) => {}
            }
        }
        Err(worst.unwrap_or_else(|| Fault::Refused("The list has no address for this meter.".into())))
    }
}

pub(crate) fn has_whole_id(mask: Identity) -> bool {
    !mask.id_text().contains('F')
}

/// The one listed meter that `address` names.
pub(super) fn listed_at(address: Address, list: &MeterList) -> Option<&Row> {
    let is_named = |row: &&Row| match address {
        Address::Primary(_) => true,
        Address::Secondary(mask) => row.identity.is_some_and(|own| own.id == mask.id && mask.selects(own)),
    };
    list.row_at(Route::Mbus(address))
        .filter(is_named)
        .filter(|row| row.mbus_address().is_some() && !row.unresolved)
}

/// An ID becomes the listed meter's full address.
pub(super) fn full_address(address: Address, list: &MeterList) -> Address {
    match address {
        Address::Primary(_) => address,
        Address::Secondary(_) => {
            listed_at(address, list).and_then(|row| row.identity).map_or(address, Address::Secondary)
        }
    }
}
