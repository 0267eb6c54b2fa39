//! An ECS parameter set as a table by quantity and phase, with its substitution bits worked out.

use super::parameter_set::ParameterSet;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParameterRow {
    pub name: String,
    /// By [`ParameterSet::COLUMNS`]; none where the interface has no such value.
    pub cells: [Option<ParameterCell>; 4],
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParameterCell {
    /// The value's full name: the box's label, and the key for [`ParameterSet::with_value`].
    pub name: String,
    pub is_sent: bool,
}

fn places() -> impl Iterator<Item = (usize, u8)> {
    (0..6).flat_map(|byte| (0..8).map(move |bit| (byte, bit)))
}

impl ParameterSet {
    pub const COLUMNS: [&str; 4] = ["L1", "L2", "L3", "Total"];

    fn names(self) -> Vec<String> {
        self.items(true).into_iter().map(|item| item.name).collect()
    }

    /// Every value that an interface can send, and whether this set selects it.
    pub fn table(self) -> Vec<ParameterRow> {
        let sent = self.names();
        let cell = |name: String| Some(ParameterCell { is_sent: sent.contains(&name), name });
        let by_phase = |quantity: &str, end: &str| ParameterRow {
            name: format!("{quantity}{end}"),
            cells: ["L1", "L2", "L3", "total"].map(|phase| cell(format!("{quantity} {phase}{end}"))),
        };
        let voltages = |name: &str, phases: [&str; 3]| {
            let [a, b, c] = phases.map(|phase| cell(format!("Voltage {phase}")));
            ParameterRow { name: name.into(), cells: [a, b, c, None] }
        };
        let mut rows = Vec::new();
        for energy in [
            "Active energy import",
            "Active energy export",
            "Reactive energy import",
            "Reactive energy export",
        ] {
            rows.extend([", tariff 1", ", tariff 2"].map(|tariff| by_phase(energy, tariff)));
        }
        rows.extend(["Active power", "Reactive power", "Apparent power"].map(|power| by_phase(power, "")));
        rows.push(voltages("Voltage", ["L1", "L2", "L3"]));
        rows.push(voltages("Voltage to the next phase", ["L1–L2", "L2–L3", "L3–L1"]));
        rows.extend(["Current", "Power factor"].map(|quantity| by_phase(quantity, "")));
        rows.extend(
            ["Frequency", "Running tariff", "Range overflow alarms", "Parameter set"]
                .map(|name| ParameterRow { name: name.into(), cells: [None, None, None, cell(name.into())] }),
        );
        rows
    }

    /// The set that sends the same values, but for this one. Whether they fit a reply, [`Self::check`] says.
    pub fn with_value(self, name: &str, is_sent: bool) -> Result<Self, String> {
        let mut wanted = self.names();
        wanted.retain(|other| other != name);
        wanted.extend(is_sent.then(|| name.to_owned()));
        let substitutions = [0, 0x04].into_iter().flat_map(|s1| {
            [0, 0x08, 0x10].into_iter().flat_map(move |s2| [0, 0x80, 0x20, 0x40].map(|s3| s1 | s2 | s3))
        });
        let mut candidates: Vec<u8> = substitutions.collect();
        let [first, ..] = self.0;
        candidates.sort_by_key(|candidate| (candidate ^ first & 0xFC).count_ones());
        candidates.into_iter().find_map(|substitution| Self::sending(&wanted, substitution)).ok_or_else(|| {
            format!(
                "The interface cannot send “{name}” beside the others. It has room for three of active import, \
                 active export, reactive import, reactive export and power, and for reactive or apparent power \
                 but not both."
            )
        })
    }

    fn sending(wanted: &[String], substitution: u8) -> Option<Self> {
        let mut set = Self([substitution, 0, 0, 0, 0, 0]);
        let offered: Vec<_> =
            places().filter_map(|(byte, bit)| Some((set.item(byte, bit)?.name, byte, bit))).collect();
        for name in wanted {
            let (_, byte, bit) = offered.iter().find(|(offered, ..)| offered == name)?;
            *set.0.get_mut(*byte)? |= 1 << bit;
        }
        Some(set)
    }
}

#[test]
fn each_cell_ticks_just_its_own_value() {
    let cells = |set: ParameterSet| set.table().into_iter().flat_map(|row| row.cells).flatten();
    let none = ParameterSet([0; 6]);
    for cell in cells(none) {
        let set = none.with_value(&cell.name, true).unwrap();
        assert_eq!(set.names(), [cell.name.as_str()]);
        assert!(set.with_value(&cell.name, false).unwrap().names().is_empty());
    }
    for substitutions in [0x03, 0x07, 0x0B, 0x13, 0x23, 0x43, 0x83] {
        let all = ParameterSet([substitutions, 255, 255, 255, 255, 255]);
        assert_eq!(cells(all).filter(|cell| cell.is_sent).count(), all.names().len());
    }
    let apparent = ParameterSet::DEFAULT.with_value("Apparent power total", true).unwrap();
    assert_eq!(apparent.to_string(), "82 FF 00 8F C7 FF");
    assert!(apparent.with_value("Reactive power L1", true).unwrap_err().contains("not both"));
}
