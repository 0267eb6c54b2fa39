//! Which meters can be given the address that the imported list has for them.

use super::site_change::{SitePreview, selectable_identity, wired_meters};
use crate::site::{MeterList, Row};
use meterscope_codec::{Value, mbus::LAST_PRIMARY};
use std::collections::{HashMap, HashSet};

/// The meters to move, each with its planned address, and the preview of that.
pub(super) fn planned_moves(list: &MeterList) -> (Vec<(&Row, u8)>, SitePreview) {
    let mut planned_at: HashMap<u8, Vec<&Row>> = HashMap::new();
    for (row, address) in with_planned_address(list) {
        planned_at.entry(address).or_default().push(row);
    }

    let mut preview = SitePreview::default();
    let mut moves = Vec::new();
    for (row, address) in with_planned_address(list) {
        if row.primary() == Some(address) {
            preview.unchanged += 1;
            continue;
        }
        let rival = planned_at.get(&address).into_iter().flatten().find(|other| other.key != row.key);
        match check_move(row, address, rival.copied()) {
            Ok(()) => moves.push((row, address)),
            Err(reason) => preview.leave_out(row, reason),
        }
    }

    leave_out_blocked(list, &mut moves, &mut preview);
    for &(row, address) in &moves {
        add_move(&mut preview, row, address);
    }
    (moves, preview)
}

/// A warning for each meter that is not found any more, and whose last address one of `moves` takes.
pub(super) fn lost_holders(list: &MeterList, moves: &[(&Row, u8)]) -> Vec<String> {
    let warning = |row: &Row| {
        let address = row.seen_address()?;
        moves.iter().any(|&(_, wanted)| wanted == address).then(|| {
            format!(
                "{} was last seen at address {address}, and is not found now. If it comes back, two meters will \
                 share that address.",
                row.mention()
            )
        })
    };
    wired_meters(list).filter(|row| row.has_gone()).filter_map(warning).collect()
}

pub(super) fn add_move(preview: &mut SitePreview, row: &Row, address: u8) {
    let value_of = |address: u8| Value::Text(address.to_string());
    preview.add_change(row, row.seen_address().map_or(Value::None, value_of), value_of(address));
}

fn with_planned_address(list: &MeterList) -> impl Iterator<Item = (&Row, u8)> {
    wired_meters(list).filter_map(|row| Some((row, row.planned_address()?)))
}

/// `rival` is another meter that is planned at `address`.
fn check_move(row: &Row, address: u8, rival: Option<&Row>) -> Result<(), String> {
    selectable_identity(row)?;
    if !(1..=LAST_PRIMARY).contains(&address) {
        return Err(format!("It is planned at {address}, and an address of its own is 1 to {LAST_PRIMARY}."));
    }
    let Some(rival) = rival else { return Ok(()) };
    if rival.lookup_name() == row.lookup_name() {
        return Err(format!(
            "Another meter has the same ID, and the list does not say which gets address {address}."
        ));
    }
    Err(format!("Address {address} is also planned for {}.", rival.mention()))
}

/// Takes out each move to the address of a meter that stays. Its own meter then stays too, and may block another.
fn leave_out_blocked(list: &MeterList, moves: &mut Vec<(&Row, u8)>, preview: &mut SitePreview) {
    loop {
        let moving: HashSet<_> = moves.iter().map(|(row, _)| row.key).collect();
        let staying = wired_meters(list).filter(|row| !moving.contains(&row.key));
        let holders: HashMap<u8, &Row> = staying.filter_map(|row| Some((row.primary()?, row))).collect();

        moves.retain(|&(row, address)| {
            let Some(holder) = holders.get(&address) else { return true };
            preview.leave_out(
                row,
                format!("Address {address} is held by {}, which stays there.", holder.mention()),
            );
            false
        });
        if moves.len() == moving.len() {
            return;
        }
    }
}
