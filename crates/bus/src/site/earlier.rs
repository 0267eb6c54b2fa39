//! The list that consumption is counted from, and how a meter is found in it.

use super::{list::MeterList, reading::Reading, row::Row};
use meterscope_codec::profile::Library;

/// Ends the stored name of a model that the device has not proved.
const GUESS_MARK: &str = " (a guess)";

impl MeterList {
    /// The readings from before this visit, to count consumption from. None if there are none.
    pub fn earlier_visit(&self) -> Option<Self> {
        let rows: Vec<Row> = self.rows().iter().filter_map(|row| self.row_before_visit(row)).collect();
        if rows.is_empty() {
            return None;
        }
        let mut list = Self::default();
        list.set_rows(rows);
        Some(list)
    }

    /// `row` with the reading that it had before this visit. None if it had none.
    fn row_before_visit(&self, row: &Row) -> Option<Row> {
        let is_read_again = self.is_of_this_visit(row.stamps.reading);
        let reading = if is_read_again { &row.earlier_reading } else { &row.reading };
        let mut earlier = Row { reading: Some(reading.clone()?), readout: None, ..row.clone() };
        if is_read_again {
            let read_at = earlier.reading.as_ref().and_then(|reading| reading.time);
            let mut due_readings = [&row.due_reading, &row.earlier_due_reading].into_iter().flatten();
            earlier.due_reading = due_readings.find(|due| due.time.is_some() && due.time <= read_at).cloned();
        }
        // A meter that is replaced now was still in use then.
        if self.is_of_this_visit(row.stamps.tried) {
            earlier.replaced_by = None;
        }
        Some(earlier)
    }
}

/// The meter of `row` in another list. Several Modbus devices may have had one unit, and a list from a table lacks
/// their nameplates, so the model and serial number are tried first.
pub(super) fn same_meter_in<'a>(list: &'a MeterList, row: &Row) -> Option<&'a Row> {
    list.rows_named(row.lookup_name())
        .find(|other| other.is_same_meter(row) && is_same_device(row, other))
        .or_else(|| {
            // A device has another nameplate once it proves the model that was picked for it.
            let mut at_unit = list.rows_named(row.lookup_name()).filter(|other| other.gateway == row.gateway);
            at_unit.find(|other| row.is_modbus() && other.kind() != row.kind() && is_same_device(row, other))
        })
        .or_else(|| list.find(row))
}

/// For two rows with one name. Only a device with no M-Bus identity can be mistaken for another.
pub(super) fn is_same_device(one: &Row, other: &Row) -> bool {
    if one.identity.is_some() {
        return true;
    }
    let has_other_serial = one.serial.is_some() && other.serial.is_some() && one.serial != other.serial;
    let is_same_model =
        one.kind() == other.kind() || may_turn_out_as(one, other) || may_turn_out_as(other, one);
    is_same_model && !has_other_serial
}

/// The IDs of the built-in profiles that `row` may have been read by. A table keeps only the model's name, and a
/// stored name may lack the end that narrows it, such as ", 80 A" or, in a guess, " B5, bidirectional".
fn profiles_of(row: &Row) -> Vec<String> {
    let guessed = row.model.strip_suffix(GUESS_MARK);
    let model = guessed.unwrap_or(&row.model);
    let library = Library::default();
    let of_modbus = || library.catalogue().filter(|entry| entry.speaks_modbus());
    if let Some(entry) = of_modbus().find(|entry| entry.name == model) {
        return vec![entry.id.clone()];
    }

    let narrows = |end: &str| end.starts_with(',') || (guessed.is_some() && end.starts_with(' '));
    let narrowed = of_modbus().filter(|entry| entry.name.strip_prefix(model).is_some_and(narrows));
    narrowed.map(|entry| entry.id.clone()).collect()
}

/// Whether `later` was read by the same profile as `first`, or by a variant of the family that was guessed for it.
fn may_turn_out_as(first: &Row, later: &Row) -> bool {
    if !first.is_modbus() {
        return false;
    }
    let library = Library::default();
    let is_guess = first.model.ends_with(GUESS_MARK);
    let first_ids = profiles_of(first);
    profiles_of(later).iter().any(|id| {
        let family = library.get(id).and_then(|profile| profile.variant_of());
        first_ids.iter().any(|first_id| first_id == id || (is_guess && family == Some(first_id)))
    })
}

/// Whether `row` is a variant, and `before` is its main register under the name that its family gives that.
pub(super) fn is_named_by_family(before: &Reading, row: &Row) -> bool {
    let library = Library::default();
    let name_in_family = |id: &String| {
        let variant = library.get(id)?;
        let (_, own_read) = variant.main_register()?;
        let (name, read) = library.get(variant.variant_of()?)?.main_register()?;
        (read == own_read).then_some(name)
    };
    profiles_of(row).iter().filter_map(name_in_family).any(|name| before.is_named(name))
}
