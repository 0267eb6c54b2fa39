//! Which rows of a long list are in the page.

use std::ops::Range;

/// So many rows are drawn above those in view, and so many below.
const SPARE_ROWS: usize = 4;

/// The positions to draw while `top_row` is the first in view. It may lie past the end of a list that has just shrunk.
pub fn rows_to_draw(row_count: usize, top_row: usize, rows_in_view: usize) -> Range<usize> {
    let top_row_at_end = row_count.saturating_sub(rows_in_view);
    let first = top_row.min(top_row_at_end).saturating_sub(SPARE_ROWS);
    first..row_count.min(first + rows_in_view + 2 * SPARE_ROWS)
}
