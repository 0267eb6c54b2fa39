//! Single reads. Their replies are shown beside the meter's readout, and do not take its place.

use super::{outcome::Outcome, reading::first_named, work::Work};
use crate::{
    Fault, Link,
    device::Device,
    mbus,
    send::Request,
    site::{Endpoint, Event, Row, Sighting},
};
use meterscope_codec::command::{Route, Values};

impl Work {
    pub async fn read_alarms(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let (aim, address) = (self.aim()?, self.address()?);
        let alarm =
            self.at_its_line(link, aim, async |link: &mut Link| mbus::read_alarms(link, address).await);
        if alarm.await?.is_none() {
            return Ok(Outcome::done("The meter has no alarm to report."));
        }
        self.show(aim.sender(), link.take_transcript());
        Ok(Outcome::warning("The meter reports an alarm; see its reply."))
    }

    pub async fn read_command(
        &self,
        link: &mut Link,
        device: &Device,
        id: &str,
        values: &Values,
    ) -> Result<Outcome, Fault> {
        let read = async |link: &mut Link| device.read(link, id, values).await;
        self.read_in_part(link, async |link: &mut Link| {
            read(link).await.map(|()| "The device answered.".into())
        })
        .await
    }

    pub async fn request(&self, link: &mut Link, request: &Request) -> Result<Outcome, Fault> {
        let library = self.library();
        self.read_in_part(link, async |link: &mut Link| request.run(link, &library).await).await
    }

    pub async fn identify(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let server = self.server()?;
        let ask = async |link: &mut Link| {
            let objects = server.identification(link).await?;
            Ok(objects.iter().map(|(name, text)| format!("{name}: {text}.")).collect::<Vec<_>>().join(" "))
        };
        self.read_in_part(link, ask).await
    }

    /// Shows what `ask` fetches. It never becomes a reading: a Modbus reply does not say which meter sent it.
    async fn read_in_part(
        &self,
        link: &mut Link,
        ask: impl AsyncFnMut(&mut Link) -> Result<String, Fault>,
    ) -> Result<Outcome, Fault> {
        let mut aim = self.aim()?;
        self.show(aim.sender(), Vec::new());
        let sentence = self.at_its_line(link, aim, ask).await;
        let entries = link.take_transcript();
        let outcome = sentence.map(Outcome::done);
        let is_known_to_be_gone =
            |row: Row| row.is_replaced() || row.has_gone() && row.proven_profile().is_some();
        // Only its nameplate brings such a meter back.
        let may_be_there = !self.console.row_of(aim).is_some_and(is_known_to_be_gone);
        if let Route::Modbus(framing, unit) = aim.route
            && may_be_there
            && !entries.is_empty()
        {
            let endpoint = Endpoint::modbus(framing, unit, link.settings().line);
            let sighting = Sighting { picked: self.take_early_pick(aim.route), ..endpoint.into() };
            aim.key = self.enter(Event::Answered(Box::new(sighting)));
            aim.key.inspect(|&key| self.console.pin(key));
        }
        let meant = self.console.row_of(aim).and_then(|row| row.identity);
        let found = first_named(&entries).and_then(|telegram| telegram.identity());
        if let Some((found, meant)) = found.zip(meant).filter(|(found, meant)| found.id != meant.id) {
            let found = found.id_text();
            let meant = meant.id_text();
            return Ok(Outcome::warning(format!(
                "Meter {found} has answered, not {meant}. Press Read to list it."
            )));
        }
        self.show(aim.sender(), entries);
        outcome
    }
}
