//! Reaches a meter by what the user typed or picked from the list.

use super::visit::{Visit, visit};
use crate::{
    Fault, Line, Link,
    fault::Survivable,
    site::{Meter, Site},
};
use meterscope_codec::{Identity, mbus::Address, profile::Library};

/// A meter to read, and the ways that may reach it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Target {
    /// The likeliest first; with no baud rate, at the link's.
    ways: Vec<(Address, Option<u32>)>,
    expected_id: Option<u32>,
}

impl Target {
    /// Tries the listed meter at its own rate, then the address as typed, then the full addresses of the
    /// devices that take no wildcards.
    pub fn new(typed: Address, site: &Site, library: &Library) -> Self {
        let mut target = Self::default();
        if let Some(meter) = listed_at(typed, site) {
            target.ways.push((full_address(typed, site), Some(meter.baud).filter(|_| !meter.is_missing())));
        }
        target.ways.push((typed, None));
        target.add_exact_addresses(typed, library);
        target
    }

    /// Takes a reply from this meter only, whoever has its primary address now.
    pub fn listed(meter: &Meter, site: &Site, library: &Library) -> Self {
        let baud = Some(meter.baud).filter(|_| !meter.is_missing());
        let secondary = meter.identity().map(Address::Secondary);
        let mut target = Self {
            ways: site
                .address_of(meter)
                .into_iter()
                .chain(secondary)
                .map(|address| (address, baud))
                .collect(),
            expected_id: meter.identity().filter(|&identity| has_whole_id(identity)).map(|known| known.id),
        };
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
            self.ways.extend(exact.map(|exact| (Address::Secondary(exact), None)));
        }
    }

    /// Reads the meter. The link stays at the rate at which it answered.
    pub async fn read(&self, link: &mut Link) -> Result<Visit, Fault> {
        let home = link.settings().line;
        match self.try_each_way(link, home).await {
            Err(fault) => link.set_line(home).await.and(Err(fault)),
            visit => visit,
        }
    }

    async fn try_each_way(&self, link: &mut Link, home: Line) -> Result<Visit, Fault> {
        let (mut tried, mut worst) = (Vec::new(), None::<Fault>);
        for &(address, baud) in &self.ways {
            let line = Line { baud: baud.unwrap_or(home.baud), ..home };
            if tried.contains(&(address, line)) {
                continue;
            }
            tried.push((address, line));
            link.set_line(line).await?;
            match visit(link, address, self.expected_id).await.survivable()? {
                Ok(visit) => return Ok(visit),
                // Several meters answer to the mask, and a narrower one would pick one of them unasked.
                Err(fault) if fault.is_noise() && baud.is_none() => return Err(fault),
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
pub(super) fn listed_at(address: Address, site: &Site) -> Option<&Meter> {
    let mut named = site.meters.iter().filter(|meter| match address {
        Address::Primary(primary) => !meter.is_missing() && meter.primary == Some(primary),
        Address::Secondary(mask) => {
            meter.identity().is_some_and(|identity| identity.id == mask.id && mask.selects(identity))
        }
    });
    named.next().filter(|meter| !meter.unresolved && named.next().is_none())
}

/// An ID becomes the listed meter's full address.
pub(super) fn full_address(address: Address, site: &Site) -> Address {
    match address {
        Address::Primary(_) => address,
        Address::Secondary(_) => {
            listed_at(address, site).and_then(Meter::identity).map_or(address, Address::Secondary)
        }
    }
}
