//! Runs a profile's own tests.

use crate::{
    Conversation, Options,
    profile::{Library, Mistake, Profile, Reading},
};

impl Profile {
    /// Reads and checks a profile, and runs its own test telegrams.
    pub fn parse(source: &str) -> Result<Self, Mistake> {
        let profile = Self::parse_untested(source)?;
        profile.run_tests()?;
        Ok(profile)
    }

    pub(super) fn run_tests(&self) -> Result<(), Mistake> {
        let options = Options {
            profile: Some(self.id().into()),
            library: Library::default().with(self.clone()),
            ..Options::default()
        };
        for test in &self.test {
            let fail = |message: String| Err(Mistake::at(self.source(), test.capture.span().start, message));
            let conversation = Conversation::read(test.capture.get_ref(), options.clone());
            let readings: Vec<Reading> = conversation.frames().flat_map(|frame| frame.readings).collect();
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
