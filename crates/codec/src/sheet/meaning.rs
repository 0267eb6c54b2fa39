//! What a list is for, and what its columns may mean.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    Meters,
    Keys,
}

impl Purpose {
    /// The meanings that a column may be given.
    pub fn meanings(self) -> &'static [Meaning] {
        match self {
            Self::Meters => &[Meaning::Unused, Meaning::Id, Meaning::Label, Meaning::Primary, Meaning::Unit],
            Self::Keys => &[Meaning::Unused, Meaning::Id, Meaning::Key],
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    #[default]
    Unused,
    Id,
    /// Several such columns are joined.
    Label,
    Primary,
    Unit,
    /// A row may hold several.
    Key,
}

impl Meaning {
    pub fn title(self) -> &'static str {
        match self {
            Self::Unused => "Not used",
            Self::Id => "Meter ID",
            Self::Label => "Place",
            Self::Primary => "Primary address",
            Self::Unit => "Modbus unit",
            Self::Key => "AES key",
        }
    }

    pub(super) fn may_repeat(self) -> bool {
        matches!(self, Self::Unused | Self::Label | Self::Key)
    }
}
