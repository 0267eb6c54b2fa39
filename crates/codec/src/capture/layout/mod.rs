//! The logs of tools that need more than the common reading of a line. A layout is one file and one line here.

mod analyze_link;
mod cul;
mod decoded;
mod esphome;
mod evcc;
mod gateway;
mod kit;
mod libmbus;
mod listing;
mod node;
mod packets;
mod pymodbus;
mod registers;
mod rtl_433;
mod rtl_wmbus;
mod wmbusmeters;

use super::chunk::Line;
use kit::Layout;

/// The first that knows a line reads it.
const LAYOUTS: &[Layout] = &[
    packets::LAYOUT,
    analyze_link::LAYOUT,
    listing::LAYOUT,
    wmbusmeters::LAYOUT,
    rtl_wmbus::LAYOUT,
    rtl_433::LAYOUT,
    cul::LAYOUT,
    gateway::LAYOUT,
    decoded::LAYOUT,
    registers::LAYOUT,
    pymodbus::LAYOUT,
    esphome::LAYOUT,
    evcc::LAYOUT,
    node::LAYOUT,
    libmbus::LAYOUT,
];

/// What `text` holds and the name of its layout, if a layout knows it.
pub(super) fn read(text: &str) -> Option<(Line, &'static str)> {
    LAYOUTS.iter().find_map(|layout| Some(((layout.read)(text)?, layout.name)))
}
