//! The parts of the console that are scrolled into view. On a narrow screen they lie below the meter list.

use crate::browser::page;

/// The ID of the pane with the chosen meter. Only one such pane is drawn at a time.
pub const CHOSEN_PANE_ID: &str = "chosen-meter";
/// The ID of the box in which the site table scrolls.
pub const SITE_TABLE_ID: &str = "site-table";
/// The ID of the traffic drawer.
pub const TRAFFIC_DRAWER_ID: &str = "traffic-drawer";

/// A part of the console that can be scrolled into view.
#[derive(Clone, Copy)]
pub enum ScrollTarget {
    /// The whole pane of the chosen meter.
    ChosenPane,
    /// The title of the chosen meter's card.
    CardTitle,
    TrafficDrawer,
}

impl ScrollTarget {
    /// Scrolls to it once the page is redrawn.
    pub fn reveal(self) {
        let selector = match self {
            Self::ChosenPane => format!("#{CHOSEN_PANE_ID}"),
            Self::CardTitle => format!("#{CHOSEN_PANE_ID} .card-title"),
            Self::TrafficDrawer => format!("#{TRAFFIC_DRAWER_ID}"),
        };
        page::scroll_into_view(selector);
    }
}
