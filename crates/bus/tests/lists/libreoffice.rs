//! What LibreOffice makes of our exports, under a German and an English locale. It needs `soffice`.

use crate::{billing::visit, support::*};
use meterscope_bus::{
    language::Language,
    site::{CellKind, MeterList, Period, ReportChoices, write_workbook},
};
use meterscope_codec::{Identity, Options, csv::Locale};
use std::{fs, path::PathBuf, process::Command};

/// Tabs between cells, text in quotes, values as they are shown, and a file for each sheet.
const AS_SHOWN: &str = "csv:Text - txt - csv (StarCalc):9,34,76,1,,0,true,false,true,false,false,-1";

/// IDs that a spreadsheet would take for numbers.
const IDS: [&str; 3] = ["00000001", "1234E567", "1234E056"];

struct Office {
    folder: PathBuf,
    locale: Locale,
}

impl Office {
    fn new(tag: &str, locale: Locale) -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("libreoffice-{tag}"));
        _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(folder.join("profile/user")).unwrap();
        let settings = format!(
            r#"<oor:items xmlns:oor="http://openoffice.org/2001/registry"><item oor:path="/org.openoffice.Setup/L10N">
            <prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>{tag}</value></prop></item></oor:items>"#
        );
        fs::write(folder.join("profile/user/registrymodifications.xcu"), settings).unwrap();
        Self { folder, locale }
    }

    fn convert(&self, name: &str, format: &str) {
        let mut command = Command::new("soffice");
        command.current_dir(&self.folder);
        command.arg(format!("-env:UserInstallation=file://{}/profile", self.folder.display()));
        if name.ends_with(".csv") {
            let separator = if self.locale == Locale::Comma { b';' } else { b',' };
            command.arg(format!("--infilter=CSV:{separator},34,76"));
        }
        command.args(["--headless", "--convert-to", format, "--outdir", "out", name]);
        assert!(command.output().unwrap().status.success());
    }

    /// Opens the file, and gives a way to the cells of each of its sheets.
    fn open(&self, name: &str, file: &[u8]) -> impl Fn(&str) -> Vec<Vec<String>> {
        fs::write(self.folder.join(name), file).unwrap();
        self.convert(name, AS_SHOWN);
        let (stem, _) = name.split_once('.').unwrap();
        move |sheet| {
            let text = fs::read_to_string(self.folder.join(format!("out/{stem}-{sheet}.csv"))).unwrap();
            text.lines().skip(1).map(|line| line.split('\t').map(Into::into).collect()).collect()
        }
    }

    /// The file `name` as LibreOffice saves it again.
    fn saved_as_xlsx(&self, name: &str) -> MeterList {
        self.convert(name, "xlsx");
        MeterList::open(&fs::read(self.folder.join("out").join(name).with_extension("xlsx")).unwrap())
            .unwrap()
    }

    /// A number in English notation, as the locale shows it.
    fn shown(&self, number: &str) -> String {
        if self.locale == Locale::Point {
            return number.into();
        }
        Vec::from_iter(number.split('.').map(|part| part.replace(',', "."))).join(",")
    }
}

fn site() -> MeterList {
    let mut list = MeterList::default();
    visit(&mut list, 1, "13", "2026-02-01", 1200, Some((2025, 1000)));
    visit(&mut list, 1, "13", "2027-02-01 10:41", 1_054_320, Some((2026, 48_002)));
    for id in &IDS[1..] {
        let meter: Identity = format!("{id}24400107").parse().unwrap();
        let (telegram, overview) = reply(meter, 0, 0, "04 13 31 D4 00 00");
        list.enter_readout(&[telegram], &overview, LINE, at("2027-02-01")).unwrap();
    }
    list
}

fn assert_ids_are_text(rows: &[Vec<String>], column: usize) {
    let mut ids: Vec<&str> = rows.iter().map(|cells| cells[column].as_str()).collect();
    ids.dedup();
    assert_eq!(ids, IDS.map(|id| format!("\"{id}\"")));
}

/// Each number of "All records" is a number, with its value.
fn assert_records(office: &Office, rows: &[Vec<String>], list: &MeterList) {
    assert_ids_are_text(rows, 1);
    let cells = list.all_records(&Options::default()).rows.concat();
    for (cell, shown) in cells.iter().zip(rows.concat()) {
        if cell.kind == CellKind::Number && !cell.text.is_empty() {
            let plain = office.shown(&shown).replace(',', "");
            assert_eq!(plain.parse::<f64>().ok(), cell.text.parse().ok(), "{shown}");
        }
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn numbers_are_numbers_and_ids_are_text() {
    let list = site();
    let options = Options::default();
    let readings = |list: &MeterList| -> Vec<_> {
        let values = list.rows().iter().map(|row| [&row.reading, &row.due_reading]);
        values.flatten().flatten().map(|reading| (reading.value, reading.time)).collect()
    };

    for office in [Office::new("de-DE", Locale::Comma), Office::new("en-US", Locale::Point)] {
        let rows = office.open("list.csv", list.to_csv(office.locale).as_bytes())("list");
        assert_ids_are_text(&rows, 0);
        assert_eq!([&rows[0][11], &rows[0][20]], [&office.shown("1054.32"), &office.shown("48.002")]);
        assert_eq!(readings(&office.saved_as_xlsx("list.csv")), readings(&list));

        let csv = list.all_records_csv(&options, office.locale);
        assert_records(&office, &office.open("records.csv", csv.as_bytes())("records"), &list);

        for (language, [meters, consumption, records], reading, due_date) in [
            (Language::English, ["Meters", "Consumption", "All records"], 11, "2026-12-31"),
            (Language::German, ["Zähler", "Verbrauch", "Alle Datensätze"], 8, "31.12.2026"),
        ] {
            let choices = ReportChoices { language, period: Period::DueDates };
            let file = write_workbook(&list, None, at("2027-03-01"), &choices, &options).unwrap();
            let sheet = office.open("report.xlsx", &file);
            assert_ids_are_text(&sheet(meters), 0);
            assert_eq!(sheet(meters)[0][reading], office.shown("1,054.320"));
            assert_ids_are_text(&sheet(consumption), 1);
            assert_eq!(
                sheet(consumption)[0][4..7],
                [office.shown("48.002"), due_date.into(), office.shown("47.002")]
            );
            assert_records(&office, &sheet(records), &list);
            assert_eq!(readings(&office.saved_as_xlsx("report.xlsx")), readings(&list));
        }
    }
}
