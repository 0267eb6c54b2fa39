use crate::support::*;
use meterscope_bus::{
    Line,
    site::{Meter, MeterList, Reception, Written},
};
use meterscope_codec::{Identity, mbus::Address, modbus::Framing};

#[test]
fn a_readout_fills_the_row_that_a_scan_made() {
    let mut list = MeterList::default();
    let key = find(&mut list, 1_234_567, 4);
    list.set_label(key, "Kitchen");
    let (telegram, overview) = reply(identity(1_234_567), 4, 0x04, "04 13 D2 04 00 00");
    assert_eq!(list.enter_readout(&[telegram], &overview, LINE, at("2026-03-01 10:00")), Ok(key));
    list.enter_fault(key, "No answer.");
    let row = list.row(key).unwrap();
    let reading = row.reading.as_ref().unwrap();
    assert_eq!((reading.value, reading.unit.as_str()), ("1.234".parse().ok(), "m³"));
    assert_eq!((reading.shown.as_str(), reading.time), ("1.234 m³", Some(at("2026-03-01 10:00"))));
    assert_eq!((row.alarms.len(), shown(&list)), (1, vec!["01234567 Kitchen (not read)".into()]));
    read(&mut list, 1_234_567, 4, 1300, "2026-03-01 10:05");
    assert_eq!((list.rows()[0].alarms.len(), shown(&list)), (0, vec!["01234567 Kitchen".into()]));
}

#[test]
fn a_shared_address_is_flagged_until_a_write_frees_it() {
    let mut list = MeterList::default();
    let [first, second, third] = [(1, 7), (2, 7), (3, 0)].map(|(id, primary)| find(&mut list, id, primary));
    assert_eq!(shown(&list), ["00000001 (shared address)", "00000002 (shared address)", "00000003"]);
    assert_eq!(list.row(first).unwrap().mbus_address(), Some(Address::Secondary(identity(1))));
    assert_eq!(
        (list.key_at(Address::Primary(7)), list.address_plan()),
        (None, vec![(second, 1), (third, 2)])
    );
    let written = Written { meter: Some(identity(2)), address: Some(1), ..Written::default() };
    // The row that was chosen is not the meter that answered.
    list.enter_write(Some(first), &written, at("2026-03-01"));
    assert_eq!(shown(&list), ["00000001", "00000002", "00000003"]);
    assert_eq!([7, 1].map(|at| list.key_at(Address::Primary(at))), [Some(first), Some(second)]);
}

#[test]
fn a_meter_keeps_its_row_over_a_new_id_medium_and_rate() {
    for is_read_back_first in [false, true] {
        let mut list = MeterList::default();
        let key = find(&mut list, 11, 3);
        list.set_label(key, "Attic");
        let now = Identity { medium: 3, ..identity(22) };
        if is_read_back_first {
            list.enter_found(&Meter::found(Some(now), Some(3), 9600), LINE).unwrap();
        }
        let written = Written {
            meter: Some(identity(11)),
            identity: Some(now),
            line: Some(Line::at(9600)),
            ..Written::default()
        };
        list.enter_write(None, &written, at("2026-03-01"));
        assert_eq!(
            (shown(&list), list.writes()[0].meter.as_str()),
            (vec!["00000022 Attic".into()], "00000011")
        );
        assert_eq!(list.row(key).map(|row| (row.identity, row.line)), Some((Some(now), written.line)));
        assert_ne!(find(&mut list, 11, 9), key);
    }
}

#[test]
fn units_and_radio_meters_stand_beside_wired_ones() {
    let mut list = MeterList::default();
    find(&mut list, 1, 1);
    let unit = list.enter_unit(Framing::Rtu, 1, Line::at(9600)).unwrap();
    assert_eq!(list.enter_unit(Framing::Rtu, 1, Line::at(19200)), Ok(unit));
    let (_, overview) = reply(identity(2), 0, 0, "");
    list.enter_heard(identity(2), &overview, Reception::new(Some(-71), true), at("2026-03-01")).unwrap();
    assert_eq!(shown(&list), ["00000001", "Unit 1", "00000002 (key missing)"]);
    assert_eq!((list.site().meters.len(), list.key_of_unit(1)), (1, Some(unit)));
}
