//! A time that is given as "now" means the moment of sending, however long the user takes to confirm.

use crate::site::Moment;
use meterscope_codec::{
    DateTime,
    command::{Kind, Param, Values},
};

pub const NOW: &str = "now";
/// For a device whose clock runs in UTC.
pub const NOW_IN_UTC: &str = "now (UTC)";

/// A parameter that is to hold the present time.
#[derive(Clone, Debug)]
pub(super) struct Now {
    pub key: String,
    is_utc: bool,
}

impl Now {
    pub fn among(params: &[Param], values: &Values) -> Option<Self> {
        params.iter().filter(|param| param.kind == Kind::Time).find_map(|param| {
            let text = values.get(&param.key)?.trim();
            let is_utc = text.eq_ignore_ascii_case(NOW_IN_UTC);
            (is_utc || text.eq_ignore_ascii_case(NOW)).then(|| Self { key: param.key.clone(), is_utc })
        })
    }

    pub fn time(&self, moment: Moment) -> DateTime {
        if !self.is_utc {
            return moment.local;
        }
        DateTime::from_unix(u32::try_from(moment.unix_millis / 1000).unwrap_or(u32::MAX))
    }
}

/// `values` as they are to be sent at `moment`.
pub(super) fn as_of(moment: Moment, params: &[Param], values: &Values) -> Values {
    match Now::among(params, values) {
        Some(now) => values.clone().with(&now.key, now.time(moment).to_string()),
        None => values.clone(),
    }
}
