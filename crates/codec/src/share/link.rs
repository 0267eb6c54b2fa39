//! Share links: a capture file, compressed, in the URL's fragment, which a browser never sends to a server.

use super::view::view_of;
use crate::{
    Conversation, Options,
    capture::{
        Entry, Mark, Reader,
        own::{Parser, View, document},
    },
    hex,
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use miniz_oxide::{deflate, inflate};

const VERSION: u32 = 1;
/// Chrome opens no URL longer than 2 MiB.
const LONGEST_FRAGMENT: usize = 2_000_000;
const MOST_INFLATED: usize = 8 << 20;

/// The fragment of a link to `entries`, from its `#` on.
pub fn fragment(entries: &[Entry], view: &View) -> Result<String, String> {
    let too_long = || "These frames are too many for a link. Save them as a file instead.".to_owned();
    let text =
        Some(document(entries, view)).filter(|text| text.len() <= MOST_INFLATED).ok_or_else(too_long)?;
    let payload = URL_SAFE_NO_PAD.encode(deflate::compress_to_vec_zlib(text.as_bytes(), 6));
    Some(format!("#/analyse?v={VERSION}&d={payload}"))
        .filter(|fragment| fragment.len() <= LONGEST_FRAGMENT)
        .ok_or_else(too_long)
}

/// What a link holds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Opened {
    /// A capture that reads as the link's frames.
    pub text: String,
    pub view: View,
}

/// Opens a fragment, or a whole URL. None if it carries no frames.
pub fn open(url: &str) -> Option<Result<Opened, String>> {
    let (_, query) = url.split_once("#/analyse?")?;
    let value = |key: &str| query.split('&').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='));
    if url.len() > LONGEST_FRAGMENT + 4096 {
        return Some(Err("This link is longer than the limit of 2,000,000 characters.".into()));
    }
    if let Some(digits) = value("hex") {
        let view = View {
            protocol: value("protocol").and_then(|id| id.parse().ok()),
            profile: value("profile").map(Into::into),
            ..View::default()
        };
        return Some(Ok(Opened { text: percent_decoded(digits), view }));
    }
    Some(match value("v").and_then(|version| version.parse::<u32>().ok()) {
        Some(newer @ 2..) => Err(format!(
            "This link has format {newer}, from a newer Meterscope. Reload the page to update it, then open the link again."
        )),
        _ => inflated(value("d").unwrap_or_default()).and_then(opened),
    })
}

fn inflated(payload: &str) -> Result<String, String> {
    let damaged = || {
        "This link is cut off or damaged. Mail and chat programs often break long links: copy all of it into the address bar, \
         or ask for the capture as a file."
            .to_owned()
    };
    // A sentence may end right after a link, and a wrapped one holds line breaks.
    let payload = percent_decoded(payload).replace(char::is_whitespace, "");
    let compressed =
        URL_SAFE_NO_PAD.decode(payload.trim_end_matches(['.', ',', ')', '>', '='])).map_err(|_| damaged())?;
    match inflate::decompress_to_vec_zlib_with_limit(&compressed, MOST_INFLATED) {
        Ok(bytes) => {
            String::from_utf8(bytes).ok().filter(|text| Parser::recognises(text)).ok_or_else(damaged)
        }
        Err(error) if error.status == inflate::TINFLStatus::HasMoreOutput => {
            Err("This link unpacks to more than the limit of 8 MiB.".into())
        }
        Err(_) => Err(damaged()),
    }
}

/// Gives plain hex lines where those read back the same, since people go on to edit them.
fn opened(document: String) -> Result<Opened, String> {
    let mut reader = Reader::new(document.as_str().into(), None);
    let entries = reader.step(64 << 10);
    let view = view_of(&document);
    let line = |entry: &Entry| {
        let mark = entry.mark.map(|mark| if mark == Mark::Sent { "TX " } else { "RX " });
        let time = entry.time.as_ref().map(|time| format!("{time} "));
        format!("{}{}{}", time.unwrap_or_default(), mark.unwrap_or_default(), hex::spaced(&entry.bytes))
    };
    let plain = (reader.is_finished() && (1..=200).contains(&entries.len()))
        .then(|| entries.iter().map(line).collect::<Vec<_>>().join("\n"));
    let options = Options { protocol: view.protocol, ..Options::default() };
    let text =
        plain.filter(|plain| Conversation::read(plain, options).entries() == entries).unwrap_or(document);
    Ok(Opened { text, view })
}

fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts.map(str::as_bytes) {
        match part.split_at_checked(2).and_then(|(digits, rest)| Some((hex::pairs(digits)?, rest))) {
            Some((byte, rest)) => bytes.extend(byte.iter().chain(rest)),
            None => bytes.extend(b"%".iter().chain(part)),
        }
    }
    String::from_utf8_lossy(&bytes).replace('+', " ")
}
