//! The report in German, and the tables that come back from either language.

use crate::{billing::*, storing::sample, support::*};
use meterscope_bus::{
    language::Language,
    site::{ExchangeEnd, MeterList, Period, Report, ReportChoices, Row, Section},
};
use meterscope_codec::{
    Conversation, Identity, Options, Quantity,
    csv::Locale,
    hex,
    sheet::{Import, Purpose},
};

const GERMAN: ReportChoices = ReportChoices { language: Language::German, period: Period::DueDates };

/// A heat meter with all that a row can have.
fn heated_site() -> MeterList {
    let mut list = MeterList::default();
    list.import(&Import::of_text("ID,Place,Primary address\n120034,WE 1,101", Purpose::Meters).unwrap())
        .unwrap();
    let records = format!("{} 02 5A 92 01 02 5E BD 02", records("05", 689_661, Some((2026, 601_200))));
    let (telegram, overview) = reply(Identity { medium: 4, ..identity(120_034) }, 7, 0x04, &records);
    list.enter_readout(&[telegram], &overview, LINE, at("2027-02-01 10:41:07")).unwrap();

    let mut json: serde_json::Value = serde_json::from_str(&list.to_json()).unwrap();
    json["name"] = "Mühlweg 4".into();
    json["technician"] = "Frühschicht".into();
    json["meters"][0]["checks"] = serde_json::json!([{ "code": "sensors-swapped", "message": "" }]);
    MeterList::from_json(&json.to_string()).unwrap()
}

fn first_row(section: &Section) -> Vec<String> {
    section
        .headings
        .iter()
        .zip(&section.rows[0])
        .map(|(heading, cell)| format!("{heading}: {}", cell.text))
        .collect()
}

/// Our CSV, and the workbook in each language.
fn files(list: &MeterList) -> Vec<Vec<u8>> {
    let csv_files = [Locale::Point, Locale::Comma].map(|locale| list.to_csv(locale).into_bytes());
    #[cfg(feature = "spreadsheets")]
    let csv_files = [csv_files, Language::ALL.map(|language| workbook(list, language))].concat();
    csv_files.to_vec()
}

#[cfg(feature = "spreadsheets")]
fn workbook(list: &MeterList, language: Language) -> Vec<u8> {
    let choices = ReportChoices { language, ..GERMAN };
    meterscope_bus::site::write_workbook(list, None, at("2027-03-01"), &choices, &Options::default()).unwrap()
}

#[test]
fn a_german_report_has_the_trades_terms_numbers_and_dates() {
    let report = Report::with_choices(&heated_site(), None, at("2027-03-01 08:00"), &GERMAN);
    assert_eq!(report.facts[2], ("Datum", "01.03.2027 08:00".into()));
    assert_eq!(
        first_row(&report.sections[0]),
        [
            "Einbauort: WE 1",
            "Typ: PAD Wärmezähler, Rücklauf",
            "Zählernummer: 00120034",
            "Adressen: primär 7, geplant 101\n0012003424400104",
            "Zählerstand: 68.966,1 kWh",
            "Abgelesen am: 01.02.2027 10:41",
            "Meldungen, Bemerkungen: Batterie schwach; nicht auf der geplanten Adresse",
            "Stichtagswert: 60.120,0 kWh",
            "Stichtag: 31.12.2026",
            "Vorlauf: 40,2 °C",
            "Rücklauf: 70,1 °C",
            "Prüfhinweise: Fühler vertauscht?",
        ]
    );
    assert!(report.sections[0].notes[0].contains("keine Meldungen des Zählers"));

    let report = Report::with_choices(&sample(), None, at("2027-03-01"), &GERMAN);
    let writes = report.sections.iter().find(|section| section.title == "Parametrierungen").unwrap();
    assert_eq!(first_row(writes)[3], "Änderung: Primäradresse");
    assert_eq!(first_row(writes)[6], "Ergebnis: Ausgeführt und zurückgelesen.");
}

#[test]
fn every_export_opens_again_with_all_that_is_billed() {
    let facts = |row: &Row| {
        let readings = [&row.reading, &row.due_reading].map(|reading| {
            let reading = reading.clone().unwrap();
            (reading.name, reading.value.map(|value| (value.mantissa(), value.exponent())), reading.time)
        });
        let checks: Vec<_> = row.checks.iter().map(|check| check.code).collect();
        (row.identity, row.planned_address(), readings, row.temperatures, row.alarms.clone(), checks)
    };
    let list = heated_site();
    for file in files(&list) {
        assert_eq!(facts(&MeterList::open(&file).unwrap().rows()[0]), facts(&list.rows()[0]));
        let imported = list.clone().import(&Import::read(&file, Purpose::Meters).unwrap());
        assert_eq!(imported.unwrap(), "1 expected, 0 missing.");
    }

    let (earlier, mut list, [first, _, third]) = twice_replaced();
    enter(&mut list, first, ExchangeEnd::Final, "14.5");
    enter(&mut list, third, ExchangeEnd::Start, "0.1");
    for (earlier_file, file) in files(&earlier).iter().zip(files(&list)) {
        let opened_earlier = MeterList::open(earlier_file).unwrap();
        for period in [Period::Readings, Period::DueDates] {
            let from_files = bill(&MeterList::open(&file).unwrap(), Some(&opened_earlier), period);
            assert_eq!(from_files, bill(&list, Some(&earlier), period));
        }
    }
}

#[test]
#[cfg(feature = "spreadsheets")]
fn a_german_workbook_names_its_site_and_opens_without_its_records() {
    let file = workbook(&heated_site(), Language::German);
    let opened = MeterList::open(&file).unwrap();
    assert_eq!([opened.name, opened.technician], ["Mühlweg 4", "Frühschicht"]);

    let sheets = |file: &[u8]| -> Vec<String> {
        meterscope_codec::sheet::tables(file).unwrap().into_iter().map(|table| table.name).collect()
    };
    assert_eq!(sheets(&file), ["Zähler", "Übersicht", "Verbrauch", "Liste für Meterscope"]);
    assert_eq!(sheets(&workbook(&heated_site(), Language::English)), ["Meters", "Summary", "Consumption"]);
}

#[test]
fn the_standards_alarms_are_german_and_a_makers_own_stay_english() {
    let mut alarms = Vec::new();
    for status in [0x01, 0x02, 0x03, 0x3C, 0xE0] {
        alarms.extend(reply(identity(1), 1, status, "01 FD 17 12 81 40 FD 17 01").1.alarms);
    }
    let errors = (0..=u8::MAX).map(|code| vec![0x08, 1, 0x70, code]);
    for body in errors.chain([vec![0x08, 1, 0x70], vec![0x08, 1, 0x71, 3]]) {
        let sum = body.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte));
        let frame = [&[0x68, body.len() as u8, body.len() as u8, 0x68][..], &body, &[sum, 0x16]].concat();
        let frame = Conversation::read(&hex::spaced(&frame), Options::default()).frame(0).unwrap();
        alarms.extend(frame.overview().unwrap().alarms);
    }
    assert!(alarms.len() > 270);
    for alarm in &alarms {
        let german = Language::German.alarm(alarm);
        assert!(german != *alarm && !german.contains("error") && !german.contains("Maker"), "{german}");
        assert_eq!(Language::English.alarm(alarm), *alarm);
    }
    let german = |alarm| Language::German.alarm(alarm);
    assert_eq!(german("Error flag bits 1, 4 set (hex 12)"), "Fehlerflag: Bits 1, 4 gesetzt (hex 12)");
    assert_eq!(german("Temperature, sensor 2 open"), "Temperature, sensor 2 open");
}

#[test]
fn every_medium_and_the_usual_quantities_have_german_names() {
    for medium in 0..u8::MAX {
        let kind = format!("PAD {}", Identity { medium, ..Identity::ANY }.medium_text().to_lowercase());
        let is_reserved = kind.contains("reserved");
        assert!(is_reserved || Language::German.kind_of_meter(&kind) != kind, "{kind}");
    }
    // These are the quantities of the standard's primary table.
    for quantity in Quantity::ALL.iter().take_while(|&&quantity| quantity != Quantity::ReactiveEnergy) {
        assert_ne!(Language::German.name(quantity.id()), quantity.id());
    }
    let name = Language::German.name("Volume (backward flow only), maximum, tariff 2, odd");
    assert_eq!(name, "Volumen (nur rückwärts), Maximum, Tarif 2, odd");
    for heading in heated_site().all_records(&Options::default()).headings {
        assert_ne!(Language::German.fixed_name(heading), heading);
    }
}
