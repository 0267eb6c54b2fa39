//! Single reads. Their replies are shown beside the meter's readout, and do not take its place.

use super::{
    context::JobContext, outcome::Outcome, read::identity_in, session::conversation_of, work_order::Addressee,
};
use crate::{
    Fault, Line, Link,
    device::Device,
    mbus::{
        self, Verdict,
        answering_meter::{check_answering_meter, other_meter},
        verdict::errors_in,
    },
    modbus::Server,
    send::Request,
    site::{Endpoint, Row, RowKey, Sighting},
};
use meterscope_codec::{
    Frame, Identity,
    command::{Route, Values},
    mbus::Address,
};

impl JobContext {
    pub async fn read_alarms(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let addressee = self.addressee()?;
        let address = self.address()?;
        let listed = self.listed_identity(addressee);
        let ask = async |link: &mut Link| {
            if listed.is_some() && matches!(address, Address::Primary(_)) {
                check_answering_meter(link, address, listed).await?;
            }
            mbus::read_alarms(link, address).await
        };
        let alarm = self.at_its_line(link, addressee, ask).await?;
        if alarm.is_none() {
            return Ok(Outcome::done("The meter has no alarm to report."));
        }
        let entries = link.take_transcript();
        let mut options = self.options();
        // An alarm telegram does not say who sent it, so no profile is detected for it.
        options.profile =
            self.console.profile(addressee.route, &options.library).map(|profile| profile.id().into());
        let frames: Vec<Frame> = conversation_of(&entries, options).frames().collect();
        self.show_replies(addressee.reply_source(), entries);
        Ok(Outcome::warning(
            errors_in(&frames).unwrap_or_else(|| "The meter reports an alarm; see its reply.".into()),
        ))
    }

    pub async fn read_command(
        &self,
        link: &mut Link,
        device: &Device,
        id: &str,
        values: &Values,
    ) -> Result<Outcome, Fault> {
        let listed = self.listed_identity(self.addressee()?);
        let notation = self.console.host().notation();
        self.read_in_part(link, async |link: &mut Link| {
            device.read_in_words(link, listed, id, values, notation).await
        })
        .await
    }

    fn listed_identity(&self, addressee: Addressee) -> Option<Identity> {
        self.console.row_of(addressee)?.seen_identity()
    }

    pub async fn send_read_request(&self, link: &mut Link, request: &Request) -> Result<Outcome, Fault> {
        let library = self.library();
        self.read_in_part(link, async |link: &mut Link| request.run(link, &library).await.map(Verdict::good))
            .await
    }

    pub async fn identify(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let server = self.server()?;
        let ask = async |link: &mut Link| {
            let objects = server.identification(link).await?;
            let sentences: Vec<String> =
                objects.iter().map(|(name, text)| format!("{name}: {text}.")).collect();
            Ok(Verdict::good(sentences.join(" ")))
        };
        self.read_in_part(link, ask).await
    }

    /// Shows what `ask` fetches. It never becomes a reading: a Modbus reply does not say which meter sent it.
    async fn read_in_part(
        &self,
        link: &mut Link,
        ask: impl AsyncFnMut(&mut Link) -> Result<Verdict, Fault>,
    ) -> Result<Outcome, Fault> {
        let mut addressee = self.addressee()?;
        self.clear_replies(addressee.reply_source());
        let verdict = self.at_its_line(link, addressee, ask).await;
        let entries = link.take_transcript();

        if let Route::Modbus(framing, unit) = addressee.route
            && !entries.is_empty()
            && !self.is_known_to_be_gone(addressee)
        {
            addressee.key = self.list_and_choose(Server { framing, unit }, link.settings().line);
        }

        let meant = self.console.row_of(addressee).and_then(|row| row.identity);
        if let Some(sentence) = other_meter(meant, identity_in(&entries)) {
            return Ok(Outcome::warning(sentence));
        }
        self.show_replies(addressee.reply_source(), entries);
        verdict.map(Outcome::from)
    }

    /// Only its nameplate brings such a meter back, and a single read shows none.
    fn is_known_to_be_gone(&self, addressee: Addressee) -> bool {
        let is_gone = |row: Row| row.is_replaced() || (row.has_gone() && row.proven_profile().is_some());
        self.console.row_of(addressee).is_some_and(is_gone)
    }

    fn list_and_choose(&self, server: Server, line: Line) -> Option<RowKey> {
        let picked = self.take_early_pick(Route::Modbus(server.framing, server.unit));
        let endpoint = Endpoint::modbus(server.framing, server.unit, line);
        let key = self.enter_sighting(Sighting { early_pick: picked, ..endpoint.into() })?;
        self.console.mark_chosen(key);
        Some(key)
    }
}
