//! Reads a unit whole, and remembers what worked.

use super::{
    asking::Asker,
    identify::{guess, identify},
    plan::Plan,
    visit::{Proof, Visit},
};
use crate::{
    Fault, Line, Link,
    device::Device,
    mbus::verdict::{Verdict, count, list},
    modbus::Server,
};
use meterscope_codec::{
    capture::Entry,
    command::Route,
    profile::{Block, Library, Profile, Recognition},
};
use std::sync::Arc;

/// Keep one for each unit: it learns which reads the device takes.
#[derive(Clone, Debug)]
pub struct Reader {
    pub server: Server,
    pub line: Line,
    /// The ID of a profile that the user has picked, in place of asking the device.
    pub picked: Option<String>,
    /// The read that named the device last time.
    likeliest: Option<Block>,
    known: Option<Known>,
    /// The ID of the profile that the device proved when it was last asked.
    proven: Option<String>,
}

/// Gives the profile that is picked for a device, from the one that it has just proved.
pub(crate) type Picker<'a> = &'a dyn Fn(Option<&str>) -> Option<String>;

#[derive(Clone, Debug)]
struct Known {
    profile: Arc<Profile>,
    is_proven: bool,
    /// The exchanges that name the device and give its serial number.
    papers: Vec<Entry>,
    plate: Plan,
    values: Plan,
}

impl Reader {
    pub fn new(server: Server, line: Line) -> Self {
        Self { server, line, picked: None, likeliest: None, known: None, proven: None }
    }

    /// Names the device and reads it whole, at this reader's line. It is named anew each time, since another
    /// meter may have been wired in its place.
    pub async fn read(&mut self, link: &mut Link, library: &Library) -> Result<Visit, Fault> {
        self.read_with(link, library, None).await
    }

    /// With a `picker` the device is asked what it is first, so that a profile picked for another does not apply.
    pub(crate) async fn read_with(
        &mut self,
        link: &mut Link,
        library: &Library,
        picker: Option<Picker<'_>>,
    ) -> Result<Visit, Fault> {
        let mut asker = Asker::new(self.server, library)?;
        let recognition = self.name(&mut asker, link, picker).await?;
        match self.known {
            Some(_) => self.read_values(asker, link).await,
            None => self.guess(asker, link, &recognition).await,
        }
    }

    /// As [`Self::read`], but tries no profile on a device that has none.
    pub(crate) async fn read_if_named(
        &mut self,
        link: &mut Link,
        library: &Library,
        picker: Option<Picker<'_>>,
    ) -> Result<Visit, Fault> {
        let mut asker = Asker::new(self.server, library)?;
        self.name(&mut asker, link, picker).await?;
        self.read_values(asker, link).await
    }

    /// Settles by which profile the device is read, if by any, and reads what never changes.
    async fn name(
        &mut self,
        asker: &mut Asker<'_>,
        link: &mut Link,
        picker: Option<Picker<'_>>,
    ) -> Result<Recognition, Fault> {
        link.set_line(self.line).await?;
        let library = asker.library;
        let mut picked = self.picked_profile(library)?;
        asker.greeting = picked.and_then(|profile| profile.telltale());
        let only = if picker.is_some() { None } else { picked.map(Arc::as_ref) };
        let mut recognition = identify(asker, link, only, &mut self.likeliest).await?;
        self.proven = recognition.profile().map(|proven| proven.id().into());
        if let Some(picker) = picker {
            self.picked = picker(self.proven.as_deref());
            picked = self.picked_profile(library)?;
        }
        let Some(profile) = choose(&recognition, picked) else {
            self.known = None;
            return Ok(recognition);
        };
        let [plate, values] = profile.plate_and_values();
        let earlier =
            self.known.take().filter(|known| known.plate.suits(&plate) && known.values.suits(&values));
        let (mut plate, mut values) = match earlier {
            Some(known) => (known.plate, known.values),
            None => (Plan::new(plate, link), Plan::new(values, link)),
        };
        link.report(format!("Reading unit {}", self.server.unit), None);
        plate.forgive();
        values.forgive();
        if !has_own_procedure(&profile, self.server) {
            plate.read(asker, link).await?;
        }
        // A SunSpec device's name stands among what was just read.
        asker.replies.iter().for_each(|reply| recognition.observe(reply, library));
        let profile = choose(&recognition, picked).unwrap_or(profile);
        let is_proven = recognition.profile().is_some_and(|proven| proven.id() == profile.id());
        self.proven = recognition.profile().map(|proven| proven.id().into());
        self.known = Some(Known { profile, is_proven, papers: asker.take_entries(), plate, values });
        Ok(recognition)
    }

    fn picked_profile<'a>(&self, library: &'a Library) -> Result<Option<&'a Arc<Profile>>, Fault> {
        let Some(id) = &self.picked else { return Ok(None) };
        let unknown = || Fault::Refused(format!("There is no profile “{id}”. Pick another."));
        library.get(id).ok_or_else(unknown).map(Some)
    }

    /// The values alone, of a device that was read before. Otherwise as [`Self::read`].
    pub(crate) async fn read_again(
        &mut self,
        link: &mut Link,
        library: &Library,
        picker: Option<Picker<'_>>,
    ) -> Result<Visit, Fault> {
        if !self.known.as_ref().is_some_and(|known| known.values.has_values()) {
            return self.read_with(link, library, picker).await;
        }
        link.set_line(self.line).await?;
        self.read_values(Asker::new(self.server, library)?, link).await
    }

    async fn read_values(&mut self, mut asker: Asker<'_>, link: &mut Link) -> Result<Visit, Fault> {
        let mut visit = self.visit();
        let Some(known) = &mut self.known else { return Ok(visit) };
        visit.verdict = if has_own_procedure(&known.profile, self.server) {
            let route = Route::Modbus(self.server.framing, self.server.unit);
            let device = Device { profile: known.profile.clone(), route, library: asker.library.clone() };
            link.take_transcript();
            let verdict = device.read_all(link).await?;
            asker.entries = link.take_transcript();
            visit.is_incomplete = verdict.is_warning;
            verdict
        } else {
            known.values.read(&mut asker, link).await?;
            visit.is_incomplete = known.values.has_failures();
            known.verdict(&asker)
        };
        visit.entries = [known.papers.clone(), asker.entries].concat();
        visit.model = Some(known.profile.name().into());
        visit.picked = self.picked.clone().filter(|_| !known.is_proven);
        visit.proof =
            known.is_proven.then(|| Proof { profile: known.profile.clone(), entries: known.papers.clone() });
        Ok(visit)
    }

    async fn guess(
        &self,
        mut asker: Asker<'_>,
        link: &mut Link,
        recognition: &Recognition,
    ) -> Result<Visit, Fault> {
        let guesses = guess(&mut asker, link, recognition).await?;
        let said = match (recognition.own_words(), recognition.profile()) {
            (Some(words), _) => format!("calls itself “{words}”, which no profile lists"),
            (None, Some(_)) => "speaks SunSpec, but lists no meter model".into(),
            (None, None) => "answers, but does not say what it is".into(),
        };
        let next = match guesses.len() {
            0 => {
                "No profile gives a plausible voltage. Scan its registers, or import its maker's list.".into()
            }
            fitting => {
                format!("{} may fit: check the meter's label, and pick one.", count(fitting, "profile"))
            }
        };
        let verdict = Verdict::warning(format!("Unit {} {said}. {next}", self.server.unit));
        Ok(Visit { entries: asker.entries, guesses, verdict, ..self.visit() })
    }

    fn visit(&self) -> Visit {
        Visit { proven: Some(self.proven.clone()), ..Visit::new(self.server, self.line, Vec::new(), None) }
    }
}

/// None also for a device that is named but has nothing to measure.
fn choose(recognition: &Recognition, picked: Option<&Arc<Profile>>) -> Option<Arc<Profile>> {
    match picked {
        Some(picked) => Some(recognition.adapted(picked.id()).unwrap_or(picked).clone()),
        None => {
            let has_values = |profile: &&Arc<Profile>| {
                let [_, values] = profile.plate_and_values();
                !values.registers().is_empty() || !profile.commands().is_empty()
            };
            recognition.profile().filter(has_values).cloned()
        }
    }
}

/// Its profile says which reads make up everything, as some must not be made at just any time.
fn has_own_procedure(profile: &Profile, server: Server) -> bool {
    profile.commands_on(Route::Modbus(server.framing, server.unit)).any(|command| command.everything)
}

impl Known {
    fn verdict(&self, asker: &Asker) -> Verdict {
        let (name, missing) = (self.profile.name(), self.values.missing());
        let who = if self.is_proven {
            format!("{name}, by its own word")
        } else {
            format!("Read as {name}, which is a guess")
        };
        if !self.values.has_values() {
            return Verdict::warning(format!(
                "{who}, but the device gives none of that profile's registers."
            ));
        }
        if let Some(doubt) = self.profile.doubt_as(self.is_proven, &asker.replies) {
            let cause = if self.is_proven {
                "Its word order or number format may have been changed"
            } else {
                "Try another profile"
            };
            return Verdict::warning(format!(
                "{who}. Do not trust these values: {doubt} is not plausible. {cause}."
            ));
        }
        let read = format!("{who}. It took {}.", count(asker.replies.len(), "request"));
        match missing.is_empty() {
            true => Verdict::good(read),
            false => Verdict::warning(format!("{read} The device does not give {}.", list(&missing))),
        }
    }
}
