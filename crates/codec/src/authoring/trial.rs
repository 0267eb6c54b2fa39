//! Runs a profile's own tests, and tries a text on a frame.

use crate::{
    Conversation, Frame, Options,
    profile::{Library, Mistake, Profile, Reading},
    words,
};

impl Profile {
    /// Reads and checks a profile, and runs its own test telegrams.
    pub fn parse(source: &str) -> Result<Self, Mistake> {
        let profile = Self::parse_untested(source)?;
        profile.run_tests()?;
        Ok(profile)
    }

    pub(super) fn readings_of(&self, capture: &str) -> Vec<Reading> {
        readings(capture, &self.alone())
    }

    fn alone(&self) -> Options {
        let library = Library::default().with(self.clone());
        Options { profile: Some(self.id().into()), library, ..Options::default() }
    }

    fn run_tests(&self) -> Result<(), Mistake> {
        let options = self.alone();
        for test in &self.test {
            let fail = |message: String| Err(Mistake::at(self.source(), test.capture.span().start, message));
            let readings = readings(test.capture.get_ref(), &options);
            for (name, expected) in &test.readings {
                let found = readings
                    .iter()
                    .rfind(|reading| reading.name == *name)
                    .map(|reading| reading.value.friendly_text(&reading.unit));
                if found.as_ref() != Some(expected) {
                    let found = found.map_or("no such reading".into(), |found| format!("“{found}”"));
                    return fail(format!(
                        "this test expects “{expected}” for “{name}”, but its capture gives {found}"
                    ));
                }
            }
            let raised: Vec<String> =
                readings.into_iter().filter_map(|reading| reading.alarms).flatten().collect();
            if let Some(expected) = test.alarms.as_ref().filter(|expected| **expected != raised) {
                return fail(format!(
                    "this test expects the alarms {expected:?}, but its capture gives {raised:?}"
                ));
            }
        }
        Ok(())
    }
}

fn readings(capture: &str, options: &Options) -> Vec<Reading> {
    Conversation::read(capture, options.clone()).frames().flat_map(|frame| frame.readings).collect()
}

/// A text that reads as a profile, whether or not its own tests pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The given library with this profile as an own one.
    pub library: Library,
    pub id: String,
    /// While there is one, the profile must not be saved: it would not load again.
    pub failing_test: Option<Mistake>,
}

/// Checks a text as it is typed.
pub fn try_out(source: &str, library: &Library) -> Result<Trial, Mistake> {
    let profile = Profile::parse_untested(source)?;
    let (id, failing_test) = (profile.id().into(), profile.run_tests().err());
    Ok(Trial { library: library.clone().with(profile), id, failing_test })
}

impl Trial {
    /// The conversation's frame at `index` as this profile reads it, whether or not it detects the meter.
    pub fn frame(&self, conversation: &Conversation, index: usize) -> Option<Frame> {
        /// Enough for a request, a selection, or the full frame of a compact one.
        const MOST_BEFORE: usize = 50;
        let options = Options {
            profile: Some(self.id.clone()),
            library: self.library.clone(),
            ..conversation.options().clone()
        };
        let entries = conversation.entries().get(index.saturating_sub(MOST_BEFORE)..=index)?;
        let mut part = Conversation::new(options);
        entries.iter().for_each(|entry| _ = part.push(entry.clone()));
        part.frame(entries.len() - 1)
    }
}

/// What an editor shows for a text and the frame in view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// While there is one, the profile must not be saved.
    pub mistake: Option<Mistake>,
    /// The frame as the text reads it, also while only a test fails.
    pub frame: Option<Frame>,
    /// Whether the profile would be applied to this frame without being picked.
    pub is_detected: bool,
    /// One or two sentences.
    pub verdict: String,
}

/// Checks a text as it is typed, against the conversation's frame at `index`.
pub fn check(source: &str, conversation: &Conversation, index: usize) -> Check {
    let trial = match try_out(source, &conversation.options().library) {
        Ok(trial) => trial,
        Err(mistake) => {
            return Check {
                verdict: mistake.to_string(),
                mistake: Some(mistake),
                frame: None,
                is_detected: false,
            };
        }
    };
    let frame = trial.frame(conversation, index);
    let detected = frame.as_ref().and_then(|frame| match frame.identity() {
        Some(meter) => trial.library.for_meter(meter),
        None => trial.library.for_registers(frame.modbus()?),
    });
    let is_detected = detected.is_some_and(|profile| profile.id() == trial.id);
    let verdict = match (&trial.failing_test, &frame) {
        (Some(mistake), _) => mistake.to_string(),
        (None, None) => "The profile has no mistake.".into(),
        (None, Some(frame)) => format!(
            "The profile has no mistake, and names {} of this frame.{}",
            words::count(frame.readings().len(), "value"),
            if is_detected { "" } else { " It does not detect the device by this frame: pick it by hand." }
        ),
    };
    Check { mistake: trial.failing_test, frame, is_detected, verdict }
}

/// The capture of a profile's first test, for editing it with no frame in view.
pub fn sample(source: &str) -> Option<String> {
    Some(Profile::parse_untested(source).ok()?.test.first()?.capture.get_ref().clone())
}
