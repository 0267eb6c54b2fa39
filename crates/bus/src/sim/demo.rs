//! The demo bus: a small building, and each documented device.

use super::{
    codes::{HEAT, SIMULATED_MAKER, WATER},
    meter::Meter,
    model::records,
    power_meters,
    server::Server,
    wire::Bus,
};
use crate::Line;
use meterscope_codec::Identity;

/// The ID, the place and the planned address of each M-Bus meter. The two new ones are not at theirs yet.
pub(crate) const DEMO_METER_PLAN: [(u32, &str, u8); 8] = [
    (0x2604_1101, "Flat 1, bathroom", 1),
    (0x2507_3310, "Flat 1, hall", 2),
    (0x2604_1102, "Flat 2, bathroom", 7),
    (0x2604_1103, "Flat 3, bathroom", 8),
    (0x2310_1664, "Garage", 3),
    (0x1400_2291, "Heat pump", 4),
    (0x5100_4478, "Lift", 5),
    (0x3010_0655, "Stairs", 6),
];

/// The unit and the place of each Modbus device.
pub(crate) const DEMO_UNIT_PLAN: [(u8, &str); 4] =
    [(1, "Workshop, camera"), (2, "Workshop, lathe"), (3, "Workshop, mains"), (4, "Workshop, roof")];

/// M-Bus meters at 2400 baud: water (1), heat in three telegrams (2), EnergyCam (3), ECS (4), Conto D4 (5),
/// DHZ (6), and two new ones at address 0. Modbus at 9600 baud: an EnergyCam (1), a power meter
/// without a profile (2), an Eastron SDM630 (3) and a SunSpec meter (4).
pub fn demo_bus(line: Line) -> Bus {
    let meter = |id, medium, primary, telegrams: &[&str]| {
        let identity = Identity { id, manufacturer: SIMULATED_MAKER, version: 1, medium };
        Meter::new(identity, primary, telegrams.iter().map(|digits| records(digits)).collect())
    };
    let water = "0413 2AD20100 023B 7D00 046D 1E2A553C 426C 5E3B 4413 C0C10100 82016C 5F3A 840113 F4AA0100 C2016C 5E39 C40113 9C950100 \
                 82026C 5F38 840213 587C0100";
    let heat = [
        "0406 10A40000 0414 3E560200 022D 3E00 023B 4C01",
        "025A BD02 025E 1C02 0262 A100 0422 C85A0000",
        "426C 3F3C 4406 D4820000 01FD17 00",
    ];
    let meters = vec![
        meter(0x2604_1101, WATER, 1, &[water]),
        meter(0x2507_3310, HEAT, 2, &heat),
        Meter::energycam(0x2310_1664, 3, false, 197),
        Meter::ecs(0x1400_2291, 4, true),
        Meter::conto(0x5100_4478, 5),
        Meter::dhz(0x3010_0655, 6),
        meter(0x2604_1102, WATER, 0, &["0413 0C000000"]),
        meter(0x2604_1103, WATER, 0, &["0413 09000000 42EC7E 7F3C"]),
        Meter::energycam(0x2310_1665, 1, true, 397),
    ];

    let mut bus = Bus::new(meters, line, 0);
    bus.servers.push(Server::new(2, Line::at(9600)));
    bus.servers.push(Server::mapped(3, Line::at(9600), power_meters::sdm630));
    bus.servers.push(Server::mapped(4, Line::at(9600), power_meters::sunspec));
    bus
}
