//! Judges a read-back: does it show what was written?

use meterscope_codec::{
    DateTime, Identity, Value,
    command::{Param, Values},
    hex,
    mbus::{self, Telegram, encode},
    modbus::{Adu, Table},
    profile::{Command, Message, Profile, parameter_set::ParameterSet},
};
use std::{collections::BTreeMap, time::Duration};

/// What a read brought.
#[derive(Clone, Debug, Default)]
pub(super) struct Answer {
    frames: Vec<Vec<u8>>,
    table: Table,
    registers: BTreeMap<u16, u16>,
}

impl Answer {
    pub fn of_frames(frames: Vec<Vec<u8>>) -> Self {
        Self { frames, ..Self::default() }
    }

    pub fn of_registers(reply: &Adu) -> Self {
        let registers = reply.first_address().map(|first| (first..=u16::MAX).zip(reply.values()).collect());
        Self {
            table: reply.table().unwrap_or_default(),
            registers: registers.unwrap_or_default(),
            ..Self::default()
        }
    }

    fn words(&self, table: Table, first: u16, count: usize) -> Option<Vec<u16>> {
        let word = |address| self.registers.get(&address).copied().filter(|_| table == self.table);
        (first..=u16::MAX).take(count).map(word).collect()
    }

    /// The data of the first record with this VIF and these VIFEs.
    fn data_of(&self, vif: &[u8]) -> Option<&[u8]> {
        self.frames
            .iter()
            .flat_map(|frame| raw_records(frame))
            .find(|(own, _)| *own == vif)
            .map(|(_, data)| data)
    }

    pub fn identity(&self) -> Option<Identity> {
        Telegram::decode(self.frames.first()?).identity()
    }

    /// The size of each energy register in these subunits.
    fn energies(&self, subunits: &[u32]) -> Vec<u128> {
        let telegrams: Vec<Telegram> = self.frames.iter().map(|frame| Telegram::decode(frame)).collect();
        let records = telegrams.iter().flat_map(Telegram::records);
        records
            .filter(|record| record.unit() == "Wh" && subunits.contains(&record.subunit))
            .filter_map(|record| Some(record.value.number()?.mantissa().unsigned_abs()))
            .collect()
    }
}

/// Each record's VIF with its VIFEs, and its data.
fn raw_records(frame: &[u8]) -> Vec<(&[u8], &[u8])> {
    fn split_chain(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        bytes.split_at_checked(1 + bytes.iter().position(|byte| byte & 0x80 == 0)?)
    }
    let telegram = Telegram::decode(frame);
    telegram
        .records()
        .iter()
        .filter_map(|record| split_chain(split_chain(record.span.of(frame))?.1))
        .collect()
}

/// What the device must show after a write.
#[derive(Clone, Debug)]
pub(super) enum Expectation {
    /// A record with this data, in any width. The parameter words the value.
    Record {
        vif: Vec<u8>,
        data: Vec<u8>,
        param: Option<Box<Param>>,
    },
    /// In the bits of `mask`.
    Registers {
        table: Table,
        first: u16,
        words: Vec<u16>,
        mask: u16,
    },
    /// Two input registers that count seconds on from this time.
    Clock {
        first: u16,
        seconds: u32,
    },
    /// One bit of a DHZ's operating modes.
    Mode {
        name: &'static str,
        bit: u8,
        is_on: bool,
    },
    /// The energy registers of these subunits start from zero.
    EnergyReset {
        subunits: Vec<u32>,
    },
    Medium(u8),
}

/// What a read-back shows.
pub(super) struct Evidence {
    pub is_as_written: bool,
    pub value: String,
}

const DHZ_MODES: [u8; 2] = [0xFF, 0x24];
const PARAMETER_SET: [u8; 2] = [0xFD, 0x0B];

impl Expectation {
    /// For an M-Bus command. None if no reply can show its effect.
    pub fn of_send(profile: &Profile, command: &Command, ci: u8, data: &[u8]) -> Option<Self> {
        let read_back = profile.command(command.read_back.as_ref()?)?.message(&Values::default()).ok()?;
        let param = command.params.first().cloned().map(Box::new);
        // Makers' own codes, which mean other things on other devices.
        match (profile.id(), ci, data) {
            ("nzr-dhz", 0x51, [_, 0xFF, 0x44, ..]) => {
                Some(Self::Mode { name: "edit mode", bit: 1, is_on: true })
            }
            ("nzr-dhz", 0x50, [0xC0]) => Some(Self::Mode { name: "edit mode", bit: 1, is_on: false }),
            ("nzr-dhz", 0x50, [0x90]) => Some(Self::Mode { name: "test mode", bit: 2, is_on: false }),
            ("janitza-ecs", 0x51, [0x01, 0xFF, 0x13, which]) => {
                let subunits = [(0x01, 0), (0x10, 2)].into_iter().filter(|(bit, _)| which & bit != 0);
                Some(Self::EnergyReset { subunits: subunits.map(|(_, subunit)| subunit).collect() })
            }
            ("janitza-ecs", 0x51, [0x7F]) => {
                Some(Self::Record { vif: PARAMETER_SET.into(), data: ParameterSet::DEFAULT.0.into(), param })
            }
            (_, 0x51, &[0x07, 0x79, .., medium]) => Some(Self::Medium(medium)),
            (_, 0x51, _) => {
                let frame = encode::long(mbus::SND_UD, 0, ci, data).ok()?;
                let &[(vif, data)] = raw_records(&frame).as_slice() else { return None };
                // A maker's code in a reply may be another quantity, unless it is asked for by that code.
                let is_selected =
                    matches!(&read_back, Message::Send { data, .. } if data.get(1..) == Some(vif));
                (is_selected || vif.first() != Some(&0xFF)).then(|| Self::Record {
                    vif: vif.into(),
                    data: data.into(),
                    param,
                })
            }
            _ => None,
        }
    }

    /// For a Modbus request. None if it writes no values.
    pub fn of_request(request: &Adu) -> Option<Self> {
        let words = Some(request.values()).filter(|words| !words.is_empty())?;
        Some(Self::Registers {
            table: request.table()?,
            first: request.first_address()?,
            words,
            mask: u16::MAX,
        })
    }

    /// None if `now` does not tell. `passed` is the time since the write.
    pub fn judge(&self, before: Option<&Answer>, now: &Answer, passed: Duration) -> Option<Evidence> {
        let (is_as_written, value) = match self {
            Self::Record { vif, data, param } => {
                let found = now.data_of(vif)?;
                let is_set = *vif == PARAMETER_SET;
                let value =
                    if is_set { hex::spaced(found) } else { worded(unsigned(found)?, param.as_deref()) };
                (unsigned(found)? == unsigned(data)?, value)
            }
            Self::Registers { table, first, words, mask } => {
                let found = now.words(*table, *first, words.len())?;
                let shown: Vec<String> = found.iter().map(|word| (word & mask).to_string()).collect();
                (found.iter().zip(words).all(|(found, word)| (found ^ word) & mask == 0), shown.join(", "))
            }
            Self::Clock { first, seconds } => {
                let words = now.words(Table::Input, *first, 2)?;
                let found = words.into_iter().fold(0, |time, word| time << 16 | u32::from(word));
                let time = DateTime::from_unix(found);
                let is_set =
                    found.checked_sub(*seconds).is_some_and(|ahead| u64::from(ahead) <= passed.as_secs() + 2);
                (is_set, Value::DateTime(time).friendly_text(""))
            }
            Self::Mode { name, bit, is_on } => {
                let found = now.data_of(&DHZ_MODES)?.first()? >> bit & 1 == 1;
                (found == *is_on, format!("{name} {}", if found { "on" } else { "off" }))
            }
            Self::EnergyReset { subunits } => {
                let earlier = before.map(|before| before.energies(subunits));
                judge_reset(earlier.as_deref(), &now.energies(subunits))?
            }
            Self::Medium(medium) => {
                now.identity().map(|meter| (meter.medium == *medium, meter.medium_text()))?
            }
        };
        Some(Evidence { is_as_written, value })
    }

    /// The likely reason why a device acknowledged the write and did not take it.
    pub fn excuse(&self) -> &'static str {
        match self {
            Self::EnergyReset { .. } => "A meter approved for billing blocks the reset.",
            _ => "It may be locked, or the value may not suit it.",
        }
    }
}

/// A meter under load has counted on by the time it is read, so a register that fell was reset too.
fn judge_reset(before: Option<&[u128]>, now: &[u128]) -> Option<(bool, String)> {
    let highest = *now.iter().max()?;
    let value = format!("energy registers up to {highest} Wh or varh");
    if highest == 0 {
        return Some((true, "energy registers at zero".into()));
    }
    let before = before.filter(|before| before.len() == now.len())?;
    let counted = || before.iter().zip(now).filter(|(before, _)| **before > 0);
    Some((counted().next().is_some() && counted().all(|(before, now)| now < before), value))
}

/// Low byte first.
fn unsigned(data: &[u8]) -> Option<u64> {
    (data.len() <= 8).then(|| data.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

/// The label of the parameter's choice with this number, or the number.
fn worded(number: u64, param: Option<&Param>) -> String {
    let label = param.and_then(|param| {
        param
            .choices()
            .find(|&choice| param.number(&Values::default().with(&param.key, choice)) == Ok(number))
    });
    label.map_or_else(|| number.to_string(), String::from)
}

#[cfg(test)]
mod tests {
    use super::judge_reset;

    #[test]
    fn a_reset_counts_if_every_register_fell_or_is_zero() {
        let was_reset = |before, now| judge_reset(before, now).map(|(was_reset, _)| was_reset);
        assert_eq!(was_reset(None, &[0, 0]), Some(true));
        assert_eq!(was_reset(Some(&[90_000, 0]), &[12, 1]), Some(true), "a meter under load counts on");
        assert_eq!(was_reset(Some(&[90_000, 500]), &[12, 500]), Some(false));
        assert_eq!(was_reset(Some(&[90_000, 0]), &[90_012, 0]), Some(false));
        assert_eq!(was_reset(None, &[12, 0]), None, "small or not, nothing shows that it fell");
        assert_eq!(was_reset(Some(&[]), &[]), None, "the parameter set has no such register");
    }
}
