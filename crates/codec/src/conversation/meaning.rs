//! A frame's content in its profile's words.

use crate::{Direction, Frame, Value, profile::Profile};

/// The command, or the first readings, in the profile's words.
pub(super) fn meaning(frame: &Frame, profile: &Profile, inline_address: bool) -> Option<String> {
    let is_request = frame.direction() == Some(Direction::Request);
    let list = |items: Vec<String>| {
        let more =
            items.len().checked_sub(3).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
        (!items.is_empty())
            .then(|| items.iter().take(3).cloned().collect::<Vec<_>>().join(", ") + &more.unwrap_or_default())
    };
    let readings = || {
        let shown = frame.readings.iter().filter(|reading| reading.value != Value::None);
        list(
            shown
                .map(|reading| format!("{} {}", reading.name, reading.value.friendly_text(&reading.unit)))
                .collect(),
        )
    };
    match (frame.modbus(), frame.telegram()) {
        (Some(adu), _) if is_request => profile.describe_pdu(adu.pdu()).or_else(|| {
            let verb = if adu.function() <= 4 { "read" } else { "write" };
            Some(format!(
                "{verb} {}",
                readings()
                    .or_else(|| list(profile.register_names(adu).into_iter().map(Into::into).collect()))?
            ))
        }),
        (Some(adu), _) if adu.function() > 4 && adu.exception().is_none() => Some(format!(
            "confirms the write of {}",
            list(profile.register_names(adu).into_iter().map(Into::into).collect())?
        )),
        (None, Some(telegram)) if is_request => {
            let data = telegram.data().of(frame.bytes()).iter().skip(if inline_address { 8 } else { 0 });
            profile.describe_send(&[telegram.ci()?].iter().chain(data).copied().collect::<Vec<_>>())
        }
        (None, Some(telegram)) if telegram.records().len() == 1 => frame
            .readings
            .first()
            .map(|reading| format!("{} {}", reading.name, reading.value.friendly_text(&reading.unit))),
        (None, Some(telegram)) if !telegram.records().is_empty() => None,
        _ => readings(),
    }
}
