//! Sets up a CUL or nanoCUL.

use super::session::{Session, Started};
use crate::Fault;

fn version(line: &[u8]) -> Option<String> {
    let line = std::str::from_utf8(line).ok().filter(|line| line.contains("CUL"))?;
    Some(line.chars().filter(|letter| letter.is_ascii_graphic() || *letter == ' ').take(60).collect())
}

/// `mode` is the letter after `br`.
pub(super) async fn start(session: &mut Session<'_>, mode: u8) -> Result<Started, Fault> {
    // Opening the port restarts a nanoCUL, so the first requests may go unheard.
    let version =
        session.ask(b"V\r\n", 4, |_, line| version(line)).await?.ok_or_else(|| session.no_reply())?;
    // Appends the signal strength to each telegram.
    session.link.write_raw(b"X21\r\n").await?;
    let verdict = |_, line: &[u8]| match line {
        [letter, b'M', b'O', b'D', b'E'] => Some(letter.eq_ignore_ascii_case(&mode)),
        _ => (line == b"OFF").then_some(false),
    };
    match session.ask(&[b'b', b'r', mode, b'\r', b'\n'], 2, verdict).await? {
        Some(true) => Ok(Started { detail: Some(version), measures_signal: true }),
        Some(false) => Err(Fault::Failed(format!(
            "This CUL's firmware ({version}) lacks the mode. Try another, or a firmware with wireless M-Bus."
        ))),
        None => Err(session.no_reply()),
    }
}
