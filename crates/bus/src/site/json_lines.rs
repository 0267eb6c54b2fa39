//! A list as JSON with a line for each meter, so that the page can write and read a long one in slices.

use super::{json::SiteHead, list::MeterList, row::Row};
use std::{iter::once, str::Lines};

/// The first line ends in it, and the last is [`CLOSING`].
const OPENING: &str = ",\"meters\":[";
const CLOSING: &str = "]}";
const DAMAGED: &str = "This meter list is cut off or damaged.";

impl MeterList {
    /// The same JSON as [`Self::to_json`], in lines with their line breaks.
    #[doc(hidden)]
    pub fn json_lines(&self) -> impl Iterator<Item = String> {
        let head = serde_json::to_string(&self.head()).unwrap_or_default();
        let first_line = format!("{}{OPENING}\n", head.strip_suffix('}').unwrap_or_default());

        let count = self.rows().len();
        let meters = (1..).zip(self.rows()).map(move |(number, row)| {
            let mut line = serde_json::to_string(row).unwrap_or_default();
            line.push_str(if number < count { ",\n" } else { "\n" });
            line
        });
        once(first_line).chain(meters).chain(once(format!("{CLOSING}\n")))
    }

    /// The list with its readings alone, which is all that consumption is counted from.
    #[doc(hidden)]
    pub fn without_readouts(mut self) -> Self {
        self.change_rows(|rows| {
            for row in rows {
                row.readout = None;
            }
        });
        self
    }
}

/// Reads what [`MeterList::json_lines`] wrote, a meter at a time. Any other saved JSON is read at once.
pub struct ListReader<'a>(Progress<'a>);

enum Progress<'a> {
    Reading { head: Box<SiteHead>, rows: Vec<Row>, lines: Lines<'a> },
    Done(Box<MeterList>),
}

impl<'a> ListReader<'a> {
    /// Reads all but the meters.
    pub fn new(text: &'a str) -> Result<Self, String> {
        let mut lines = text.lines();
        let Some(head) = lines.next().and_then(head_in) else {
            return Ok(Self(Progress::Done(Box::new(MeterList::from_json(text)?))));
        };
        Ok(Self(Progress::Reading { head: Box::new(head), rows: Vec::new(), lines }))
    }

    /// Reads the next meter. False if there was none.
    pub fn read_meter(&mut self) -> Result<bool, String> {
        let Progress::Reading { head, rows, lines } = &mut self.0 else { return Ok(false) };
        let line = lines.next().ok_or(DAMAGED)?;
        if line == CLOSING {
            let list = MeterList::from_parts(*std::mem::take(head), std::mem::take(rows));
            self.0 = Progress::Done(Box::new(list));
            return Ok(false);
        }
        rows.push(serde_json::from_str(line.trim_end_matches(',')).map_err(|_| DAMAGED)?);
        Ok(true)
    }

    /// Reads the meters that are left, and gives the list.
    pub fn finish(mut self) -> Result<MeterList, String> {
        loop {
            if let Progress::Done(list) = self.0 {
                return Ok(*list);
            }
            self.read_meter()?;
        }
    }
}

/// None unless `line` opens a list of the present format.
fn head_in(line: &str) -> Option<SiteHead> {
    let fields = line.strip_suffix(OPENING)?;
    serde_json::from_str(&format!("{fields}}}")).ok().filter(SiteHead::is_of_present_format)
}
