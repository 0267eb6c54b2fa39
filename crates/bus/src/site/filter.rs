//! Which meters the site table shows.

use super::{attention::Tally, list::MeterList, row::Row, row_key::RowKey};

/// What the user has narrowed the table to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SiteFilter {
    /// Part of a place, an ID, a model, a state, an alarm or a check, in any case; or a whole address.
    pub search: String,
    /// Only the meters that need attention.
    pub problems_only: bool,
}

impl MeterList {
    /// Those of `keys` that pass `filter`, in the same order.
    #[doc(hidden)]
    pub fn filtered(&self, keys: &[RowKey], filter: &SiteFilter) -> Vec<RowKey> {
        if *filter == SiteFilter::default() {
            return keys.to_vec();
        }
        let tally = self.tally();
        let search = filter.search.trim().to_lowercase();
        let rows = keys.iter().filter_map(|&key| self.row(key));
        rows.filter(|row| !filter.problems_only || self.needs_attention(row, tally))
            .filter(|row| search.is_empty() || self.matches_search(row, &search, tally))
            .map(|row| row.key)
            .collect()
    }

    /// `search` is in lower case.
    fn matches_search(&self, row: &Row, search: &str, tally: Tally) -> bool {
        let matches = |text: &str| text.to_lowercase().contains(search);
        let is_address =
            search.parse().is_ok_and(|address| [row.address, row.planned_address()].contains(&Some(address)));
        is_address
            || matches(&row.label)
            || matches(&row.title())
            || matches(&row.kind())
            || row.alarms.iter().any(|alarm| matches(alarm))
            || self.concerns(row, tally).iter().any(|&(_, concern)| matches(&self.concern_text(row, concern)))
    }
}
