//! The builder's form: its bad fields, its dates, and what outlives a change of command or a reload.

use crate::{modbus::rtu, support::*};
use meterscope_codec::{
    Key,
    capture::Mark,
    command::{Draft, Drafts, Values},
    hex,
    profile::{Library, Profile},
};

const KEY: &str = "5A1C9E07B3D2486F90AB17C4E6035D28";

fn record(quantity: &str, value: &str) -> Values {
    Values::default().with("quantity", quantity).with("value", value)
}

fn with_records(command: &str, records: &[Values]) -> Draft {
    let mut draft = Draft::new(command);
    draft.records = records.into();
    draft
}

fn of_device(profile: &str, command: &str) -> Draft {
    let mut draft = Draft::new(command);
    draft.profile = Some(profile.into());
    draft
}

fn built(draft: &Draft) -> String {
    hex::spaced(&draft.build_typed(&Library::default()).unwrap())
}

/// The blamed fields, such as "address" and "1.value".
fn blamed(draft: &Draft) -> Vec<String> {
    let refusals = draft.build_or_blame(&Library::default()).unwrap_err().into_iter();
    let record = |index: Option<usize>| index.map(|index| format!("{index}.")).unwrap_or_default();
    refusals.map(|refusal| record(refusal.record) + &refusal.key.unwrap_or_default()).collect()
}

#[test]
fn a_bad_value_blames_its_field() {
    for (draft, field) in [
        (Draft::new("req-ud2").with("address", 256), "address"),
        (Draft::new("application-reset").with("address", "x"), "address"),
        (Draft::new("select").with("mask", "12"), "mask"),
        (Draft::new("set-clock").with("time", "1975-01-01"), "time"),
        (Draft::new("rsp-ud").with("id", "12"), "id"),
        (Draft::new("rsp-ud").with("manufacturer", "A"), "manufacturer"),
        (Draft::new("long-frame").with("data", "00".repeat(253)), "data"),
        (Draft::new("raw").with("bytes", "0G"), "bytes"),
        (Draft::new("raw"), "bytes"),
        (Draft::new("modbus-pdu"), "pdu"),
        (Draft::new("read-holding-registers").with("quantity", 126), "quantity"),
        (Draft::new("write-register").with("address", 1).with("values", "1 2"), "values"),
        (of_device("nzr-dhz", "enter-edit-mode").with("password", 65536), "password"),
        (of_device("nzr-dhz", "leave-edit-mode").with("address", "x"), "address"),
        (with_records("snd-ud", &[record("Volumen", "1")]), "0.quantity"),
        (with_records("snd-ud", &[record("Date", "2026-01-02").with("dateBits", "00")]), "0.dateBits"),
    ] {
        assert_eq!(blamed(&draft), [field], "{draft:?}");
    }
}

#[test]
fn an_empty_field_is_asked_for() {
    let refusal = |draft: Draft| draft.build_typed(&Library::default()).unwrap_err();
    assert_eq!(refusal(Draft::new("set-clock")), "Date and time: give a value.");
    assert_eq!(refusal(with_records("snd-ud", &[record("Date", "")])), "Record 1: Give a value.");
}

#[test]
fn every_bad_field_is_blamed_at_once() {
    let good = record("Volume (m³)", "1");
    let records = [good.clone(), record("Volume (m³)", "x"), good.with("tariff", "-1")];
    let draft = with_records("rsp-ud", &records).with("version", 300);
    assert_eq!(blamed(&draft), ["version", "1.value", "2.tariff"]);
}

#[test]
fn a_date_opens_as_a_date_whatever_its_other_bits_are() {
    for (bytes, value) in [
        ("02 6C 5F 35", "2026-05-31"),
        ("04 6D 1E 2C 5F 35", "2026-05-31 12:30"),
        ("04 6D 1E 0C 5F 35", "2026-05-31 12:30"),
        ("04 6D 00 80 5F 35", "2026-05-31 00:00"),
        ("06 6D 47 1E EC 5F 35 16", "2026-05-31 12:30:07"),
        ("0E 6D 07 30 12 31 05 26", "2026-05-31 12:30:07"),
        ("03 6D 07 1E 0C", "12:30:07"),
        ("42 6C FF FF", "no date"),
        ("42 6C 00 00", "no date"),
    ] {
        let text = reply(bytes);
        let draft = Draft::of(&frame(&text));
        assert_eq!((draft.records[0].get("value"), built(&draft)), (Some(value), text), "{bytes}");
    }
}

#[test]
fn an_edited_date_keeps_summer_time_and_gets_its_own_century() {
    for (bytes, value, edited) in [
        ("04 6D 1E 8C 5F 35", "2027-06-01 08:15", "04 6D 0F 88 61 36"),
        ("04 6D 1E AC 5F 35", "1999-06-01 08:15", "04 6D 0F 88 61 C6"),
        ("04 6D 9E 2C 5F 35", "2027-06-01 08:15", "04 6D 0F 28 61 36"),
    ] {
        let mut draft = Draft::of(&frame(&reply(bytes)));
        draft.records[0].set("value", value.into());
        assert_eq!(built(&draft), reply(edited));
    }
}

#[test]
fn a_modbus_frame_opens_with_the_name_of_its_framing() {
    let draft = Draft::of(&frame("00 01 00 00 00 06 01 03 00 10 00 02"));
    assert_eq!(draft.values.get("framing"), Some("TCP"));
}

#[test]
fn only_a_request_is_marked_as_sent() {
    for draft in [Draft::new("req-ud2"), Draft::new("write-register"), of_device("nzr-dhz", "read-modes")] {
        assert_eq!(draft.mark(), Some(Mark::Sent));
    }
    for reply in [ENERGYCAM, "E5", &rtu("01 04 02 00 07")] {
        assert_eq!(Draft::of(&frame(reply)).mark(), None, "{reply}");
    }
}

#[test]
fn each_command_is_taken_up_where_it_was_left() {
    let reply = Draft::of(&frame(ENERGYCAM));
    let mut drafts = Drafts::default();
    drafts.set(reply.clone());
    drafts.choose(None, "snd-ud");
    assert_eq!(drafts.chosen(), &Draft::new("snd-ud"));
    drafts.set(Draft::new("req-ud2").with("address", 9));
    drafts.choose(None, "rsp-ud");
    assert_eq!(drafts.chosen(), &reply);
    drafts.choose(None, "req-ud2");
    assert_eq!(built(drafts.chosen()), "10 7B 09 84 16");
}

fn stored(draft: &Draft, library: &Library, keys: &[Key]) -> String {
    let mut drafts = Drafts::default();
    drafts.set(draft.clone());
    drafts.to_stored(library, keys)
}

#[test]
fn a_stored_form_builds_the_same_frame() {
    let sixteen_bytes = rtu("01 0F 00 00 00 38 07 11 22 33 44 55 66 77");
    for draft in [
        Draft::of(&frame(ENERGYCAM)),
        Draft::of(&frame(&reply(&format!("04 6D 1E 0C 5F 35 02 FF 12 64 00 0F {}", "A5 ".repeat(16))))),
        Draft::new("raw").with("bytes", sixteen_bytes),
        Draft::new("raw").with("bytes", "01 02 03"),
        Draft::new("write-registers").with("address", 4).with("values", "10000 ".repeat(8)),
        of_device("nzr-dhz", "leave-edit-mode").with("address", 6),
    ] {
        let restored = Drafts::from_stored(&stored(&draft, &Library::default(), &[])).unwrap();
        assert!(!restored.lacks_secret(), "{draft:?}");
        assert_eq!(built(restored.chosen()), built(&draft));
    }
}

#[test]
fn no_key_or_password_is_stored() {
    let own = "format = 1\nid = \"mine\"\nname = \"Mine\"\n[[command]]\nid = \"open\"\ntitle = \"Open\"\n\
               send = \"51 02 FF 01 {word:le16}\"\nparams = [{ key = \"word\", label = \"Word\", max = 65535 }]";
    let library = Library::default().with(Profile::parse(own).unwrap());
    let send = |quantity, value| with_records("snd-ud", &[record(quantity, value)]);
    let set_key = format!("0D FD 19 E0 {KEY}");
    for (draft, secret) in [
        (of_device("nzr-dhz", "enter-edit-mode").with("password", 48879), "48879"),
        (of_device("nzr-dhz", "write-password").with("old", 48879).with("new", 48879), "48879"),
        (of_device("mine", "open").with("word", 48879), "48879"),
        (of_device("removed", "open").with("word", 48879), "48879"),
        (send("Password", "48879"), "48879"),
        (send("password", "too long 48879"), "48879"),
        (send("Access code, operator", "48879"), "48879"),
        (send("FD 16", "48879"), "48879"),
        (send("FF 44", "48879"), "48879"),
        (send("Raw bytes", "02 FD 16 EF BE"), "EF BE"),
        (send("Raw bytes", &set_key), KEY),
        (send("Raw bytes", KEY), KEY),
        (send("Volume (m³)", KEY), KEY),
        (Draft::new("long-frame").with("data", "02 FF 44 EF BE"), "EF BE"),
        (Draft::new("long-frame").with("data", format!("0F {KEY}")), KEY),
        (Draft::new("raw").with("bytes", "53 01 51 02 FD 16 EF BE"), "EF BE"),
        (Draft::new("raw").with("bytes", KEY), KEY),
        (Draft::new("raw").with("bytes", KEY).with("check", "Modbus CRC"), KEY),
        (Draft::new("modbus-pdu").with("pdu", format!("41 {KEY}")), KEY),
        (Draft::new("req-ud2").with("address", KEY), KEY),
    ] {
        let text = stored(&draft, &library, &[]);
        assert!(!text.contains(secret), "{text}");
        assert!(Drafts::from_stored(&text).unwrap().lacks_secret(), "{text}");
    }
}

#[test]
fn a_known_key_is_not_stored_even_in_a_harmless_frame_or_under_another_command() {
    let mut drafts = Drafts::default();
    drafts.set(with_records("rsp-ud", &[record("Raw bytes", &format!("0F {}", KEY.to_lowercase()))]));
    drafts.choose(None, "req-ud2");
    let has_key = |keys: &[Key]| drafts.to_stored(&Library::default(), keys).to_uppercase().contains(KEY);
    assert!(has_key(&[]));
    assert!(!has_key(&[Key::parse(KEY).unwrap()]));
}

#[test]
fn a_version_1_form_opens_whole_and_any_other_says_why_not() {
    let sample = include_str!("samples/v1.builder.json");
    let mut drafts = Drafts::from_stored(sample).unwrap();
    assert_eq!(built(drafts.chosen()), "68 07 07 68 73 07 51 02 13 D2 04 B6 16");
    drafts.choose(Some("nzr-dhz"), "enter-edit-mode");
    assert_eq!((drafts.chosen().values.get("address"), drafts.lacks_secret()), (Some("6"), true));

    assert!(Drafts::from_stored("{\"format\":2}").unwrap_err().contains("newer Meterscope"));
    for damaged in ["", "null", "{\"format\":1}", &sample[..60]] {
        assert!(Drafts::from_stored(damaged).unwrap_err().contains("damaged"), "{damaged}");
    }
}
