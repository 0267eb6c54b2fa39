//! The meter files of wmbusmeters: `name=`, `id=` and `key=` lines, for one meter or for several in a row.

use super::table::{MOST_ROWS, Row, Table};

const FIELDS: [&str; 4] = ["name", "id", "key", "driver"];

/// Each `field=value` line, with its number. None for a line of another form.
fn settings(text: &str) -> impl Iterator<Item = (usize, Option<(&str, &str)>)> {
    let lines = (1..).zip(text.lines().flat_map(|line| line.split('\r')).map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).map(|(number, line)| {
        (number, line.split_once('=').map(|(field, value)| (field.trim(), value.trim())))
    })
}

pub(super) fn recognises(text: &str) -> bool {
    settings(text).all(|(_, setting)| setting.is_some())
        && settings(text).any(|(_, setting)| matches!(setting, Some(("id", _))))
}

pub(super) fn table(text: &str) -> Result<Table, String> {
    let mut meters: Vec<(usize, [Option<&str>; 4])> = Vec::new();
    for (number, setting) in settings(text) {
        let Some((field, value)) = setting else { continue };
        let field = if field == "type" { "driver" } else { field };
        let Some(column) = FIELDS.iter().position(|known| *known == field) else { continue };
        if meters.last().is_none_or(|(_, values)| matches!(values.get(column), Some(Some(_)))) {
            meters.push((number, [None; 4]));
        }
        if let Some(place) = meters.last_mut().and_then(|(_, values)| values.get_mut(column)) {
            *place = Some(value);
        }
    }
    let rows = meters.into_iter().flat_map(|(number, values)| {
        let [name, ids, key, driver] = values.map(Option::unwrap_or_default);
        // One file may stand for several IDs, each with qualifiers such as `.M=KAM`.
        ids.split(',').map(move |id| {
            let id = id.split('.').next().unwrap_or_default().trim();
            Row::new(number, [name, id, key, driver].map(|cell| cell.chars().take(200).collect()).into())
        })
    });
    Table::with_headings(&FIELDS, rows.take(MOST_ROWS + 1).collect())
}
