//! The demo bus's two Modbus electricity meters, under a load that swells and ebbs.

use super::map::Map;
use meterscope_codec::modbus::Table::{Holding, Input};
use std::time::Duration;

const POWER_FACTORS: [f32; 3] = [0.98, 0.95, 0.91];

/// Each phase's volts, amperes and watts, and the frequency.
fn load(now: Duration) -> ([f32; 3], [f32; 3], [f32; 3], f32) {
    let swell = |period: u64| (now.as_secs() % period).abs_diff(period / 2) as f32;
    let round = |value: f32| (value * 10.0).round() / 10.0;
    let amperes = [6.0 + swell(24) * 0.3, 3.2 + swell(14) * 0.2, 9.5 - swell(40) * 0.1].map(round);
    let volts = amperes.map(|amperes| round(233.0 - amperes * 0.3));
    let mut watts = volts;
    for ((watts, amperes), factor) in watts.iter_mut().zip(amperes).zip(POWER_FACTORS) {
        *watts = (*watts * amperes * factor).round();
    }
    (volts, amperes, watts, (4997.0 + swell(10)) / 100.0)
}

/// An Eastron SDM630.
pub(super) fn sdm630(now: Duration) -> Map {
    let (volts, amperes, watts, hertz) = load(now);
    let imported = (1_824_750 + now.as_secs() / 8) as f32 / 100.0;
    let mut map = Map::default();
    (map.most_registers, map.alignment, map.fills_gaps) = (80, 2, true);
    map.set_floats(Input, 0, &[volts, amperes, watts].concat());
    map.set_floats(Input, 30, &POWER_FACTORS);
    map.set_floats(Input, 52, &[watts.iter().sum()]);
    map.set_floats(Input, 62, &[0.94]);
    map.set_floats(Input, 70, &[hertz, imported, 312.5]);
    map.set_floats(
        Input,
        342,
        &[imported + 312.5, 0.0, 6120.25, 3507.0, imported - 9627.25, 100.5, 96.75, 115.25],
    );
    map.set(Holding, 0xFC02, &[0x0070]);
    map
}

/// A SunSpec meter of model 203, right behind its common model.
pub(super) fn sunspec(now: Duration) -> Map {
    const METER: u16 = 40_072;
    let (volts, amperes, watts, hertz) = load(now + Duration::from_secs(5));
    let steps =
        |values: [f32; 3], per_unit: f32| values.map(|value| (value * per_unit).round() as i16 as u16);
    let words = |count: u64| [(count >> 16) as u16, count as u16];
    let mut map = Map::default();
    map.set(Holding, 40_000, &[0; 179]);
    map.set(Holding, 40_000, &[0x5375, 0x6E53, 1, 66]);
    for (first, text) in [(40_004, "Meterscope"), (40_020, "SunSpec meter"), (40_052, "26120044")] {
        map.set_text(Holding, first, 16, text);
    }
    map.set(Holding, METER - 2, &[203, 105]);
    map.set(Holding, METER + 1, &steps(amperes, 100.0));
    map.set(Holding, METER + 6, &steps(volts, 10.0));
    map.set(
        Holding,
        METER + 14,
        &[(hertz * 100.0).round() as u16, 0, -watts.iter().sum::<f32>() as i16 as u16],
    );
    map.set(Holding, METER + 17, &steps(watts, -1.0));
    map.set(Holding, METER + 31, &[940]);
    map.set(Holding, METER + 36, &words(9_406_200 + now.as_secs()));
    map.set(Holding, METER + 44, &words(2_750_310));
    for (offset, power) in [(4, -2_i16), (13, -1), (15, -2), (35, -1)] {
        map.set(Holding, METER + offset, &[power as u16]);
    }
    map.set(Holding, METER + 105, &[0xFFFF, 0]);
    map
}
