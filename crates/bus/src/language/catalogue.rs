//! Looks messages up by their IDs.

use fluent_bundle::{FluentArgs, FluentResource, FluentValue, concurrent::FluentBundle};
use serde::{Deserialize, Serialize};
use std::{borrow::Cow, sync::LazyLock};

type Catalogue = FluentBundle<FluentResource>;

const ENGLISH_MESSAGES: &str = include_str!("en.ftl");
const GERMAN_MESSAGES: &str = include_str!("de.ftl");
/// English needs no such file, since the stored texts are English.
const GERMAN_NAMES: &str = include_str!("de-names.ftl");

static ENGLISH: LazyLock<Catalogue> = LazyLock::new(|| load(Language::English, &[ENGLISH_MESSAGES]));
static GERMAN: LazyLock<Catalogue> =
    LazyLock::new(|| load(Language::German, &[GERMAN_MESSAGES, GERMAN_NAMES]));

/// A language that has a catalogue. It is stored by its [`tag`](Self::tag).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Language {
    /// English, in which sites also store their texts.
    #[default]
    #[serde(rename = "en")]
    English,
    /// German.
    #[serde(rename = "de")]
    German,
}

impl Language {
    /// Each of them.
    pub const ALL: [Self; 2] = [Self::English, Self::German];

    /// The language for a browser's locale, such as `de-AT`. English where there is no catalogue.
    pub fn of_locale(locale: &str) -> Self {
        let tag = locale.split(['-', '_']).next().unwrap_or_default();
        Self::ALL.into_iter().find(|language| language.tag().eq_ignore_ascii_case(tag)).unwrap_or_default()
    }

    /// As in HTML's `lang`.
    pub fn tag(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::German => "de",
        }
    }

    /// The message `id`, which takes no arguments. The ID itself if there is no such message.
    pub fn text(self, id: &'static str) -> &'static str {
        self.fixed_text(id).unwrap_or(id)
    }

    pub(super) fn fixed_text(self, id: &str) -> Option<&'static str> {
        match self.find(id, None)? {
            Cow::Borrowed(text) => Some(text),
            Cow::Owned(_) => None,
        }
    }

    /// The message `id`, with its arguments filled in.
    pub fn format(self, id: &str, arguments: &[(&'static str, FluentValue)]) -> String {
        let arguments: FluentArgs = arguments.iter().cloned().collect();
        self.find(id, Some(&arguments)).map_or_else(|| id.into(), Cow::into_owned)
    }

    /// None if the catalogue has no message `id`.
    fn find(self, id: &str, arguments: Option<&FluentArgs>) -> Option<Cow<'static, str>> {
        let catalogue: &'static Catalogue = match self {
            Self::English => &ENGLISH,
            Self::German => &GERMAN,
        };
        let pattern = catalogue.get_message(id)?.value()?;
        Some(catalogue.format_pattern(pattern, arguments, &mut Vec::new()))
    }
}

fn load(language: Language, files: &[&str]) -> Catalogue {
    let mut catalogue = Catalogue::new_concurrent(vec![language.tag().parse().unwrap_or_default()]);
    // The marks for mixed writing directions would end up in a spreadsheet's cells.
    catalogue.set_use_isolating(false);
    for &file in files {
        let messages = FluentResource::try_new(file.into()).unwrap_or_else(|(readable, _errors)| readable);
        catalogue.add_resource_overriding(messages);
    }
    catalogue
}

#[cfg(test)]
mod tests {
    use super::*;
    use meterscope_codec::CheckCode;
    use std::{
        collections::{BTreeMap, BTreeSet},
        fs, io,
        path::Path,
    };

    /// Each message's ID, with the names of its arguments.
    fn messages(file: &str) -> BTreeMap<&str, BTreeSet<&str>> {
        let mut messages: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        let mut id = "";
        for line in file.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if !line.starts_with(' ') {
                id = line.split(' ').next().unwrap_or_default();
                assert!(!messages.contains_key(id), "{id} is there twice");
            }
            let arguments = line.split('$').skip(1).filter_map(|rest| rest.split(' ').next());
            messages.entry(id).or_default().extend(arguments);
        }
        messages
    }

    fn sources(folder: &Path) -> io::Result<String> {
        let mut text = String::new();
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.is_dir() {
                text += &sources(&path)?;
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                text += &fs::read_to_string(path)?;
            }
        }
        Ok(text)
    }

    #[test]
    fn both_catalogues_have_the_same_messages_with_the_same_arguments() {
        for file in [ENGLISH_MESSAGES, GERMAN_MESSAGES, GERMAN_NAMES] {
            assert_eq!(FluentResource::try_new(file.into()).err().map(|(_, errors)| errors), None);
            assert!(!messages(file).is_empty());
        }
        assert_eq!(messages(ENGLISH_MESSAGES), messages(GERMAN_MESSAGES));
    }

    /// The code has each ID as a literal, which is known by the ID's first word.
    #[test]
    fn the_code_asks_for_just_the_messages_that_there_are() -> io::Result<()> {
        let messages = messages(ENGLISH_MESSAGES);
        let first_word = |id: &str| id.split_once('-').map(|(word, _)| word.to_string());
        let groups: BTreeSet<String> = messages.keys().filter_map(|id| first_word(id)).collect();

        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut code = String::new();
        for folder in ["src/language", "src/site", "../../src/report"] {
            code += &sources(&root.join(folder))?;
        }
        let is_id = |text: &&str| {
            text.chars().all(|c| c.is_ascii_lowercase() || c == '-')
                && first_word(text).is_some_and(|word| groups.contains(&word))
        };
        let mut asked: BTreeSet<String> = code.split('"').filter(is_id).map(Into::into).collect();
        for code in CheckCode::ALL {
            asked.extend([format!("check-{}", code.id()), format!("check-{}-why", code.id())]);
        }
        let present: BTreeSet<String> = messages.keys().map(|&id| id.into()).collect();
        assert_eq!(Vec::from_iter(asked.symmetric_difference(&present)), Vec::<&String>::new());

        for (id, _) in messages.iter().filter(|(_, arguments)| arguments.is_empty()) {
            for language in Language::ALL {
                assert_ne!(language.text(id), *id);
            }
        }
        Ok(())
    }

    #[test]
    fn a_locale_picks_its_language() {
        let tags =
            ["de", "de-CH", "DE-at", "en-GB", "fr", "den", ""].map(|own| Language::of_locale(own).tag());
        assert_eq!(tags, ["de", "de", "de", "en", "en", "en", "en"]);
    }
}
