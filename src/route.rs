//! The screens and their addresses.

use crate::browser::page;

#[derive(Clone, Copy, PartialEq)]
pub enum Screen {
    Analyser,
    Console,
    Builder,
    Devices,
    /// Reached from the console.
    Report,
}

impl Screen {
    pub const ALL: [Self; 4] = [Self::Analyser, Self::Console, Self::Builder, Self::Devices];

    pub fn of(fragment: &str) -> Self {
        Self::ALL
            .into_iter()
            .chain([Self::Report])
            .find(|screen| fragment.starts_with(screen.address()))
            .unwrap_or(Self::Analyser)
    }

    pub fn address(self) -> &'static str {
        match self {
            Self::Analyser => "#/analyse",
            Self::Console => "#/console",
            Self::Builder => "#/build",
            Self::Devices => "#/devices",
            Self::Report => "#/report",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Analyser => "Analyser",
            Self::Console => "Console",
            Self::Builder => "Builder",
            Self::Devices => "Devices",
            Self::Report => "Report",
        }
    }

    pub fn show(self) {
        page::navigate(self.address());
    }
}
