//! A sample of each released version of each stored format. These files never change.

use crate::support::*;
use meterscope_codec::{profile::Profile, share};

const FRAMES: [&str; 3] =
    ["107B037E16", "6815156808037264161023C4180102000000000405FD850A009E16", "01040043000341DF"];

#[test]
fn version_1_files_open_whole() {
    for text in [
        include_str!("samples/v1.capture.txt"),
        include_str!("samples/v1.ticket.txt"),
        include_str!("samples/v1.json"),
        include_str!("samples/v1.csv"),
    ] {
        let conversation = read(text);
        assert_eq!(frames_hex(&conversation), FRAMES);
        assert_eq!(conversation.entries()[1].time.as_deref(), Some("2026-12-21 10:15:03"));
    }
}

#[test]
fn a_version_1_link_opens_whole() {
    let opened = share::open(include_str!("samples/v1.link.txt").trim()).unwrap().unwrap();
    assert_eq!(frames_hex(&read(&opened.text)), FRAMES);
    assert_eq!(
        (opened.view.note.as_str(), opened.view.frame, opened.view.field),
        ("Cellar B", Some(1), vec![0, 3, 2])
    );
    assert_eq!(opened.view.own_profile.as_deref(), Some(include_str!("samples/v1.profile.toml")));
}

#[test]
fn a_version_1_profile_passes_its_tests() {
    assert_eq!(Profile::parse(include_str!("samples/v1.profile.toml")).unwrap().commands().len(), 2);
}

#[test]
fn files_of_a_later_version_say_so() {
    for text in [
        "# meterscope capture 2\nTX mbus E5",
        "{\"format\":2,\"frames\":[]}",
        "frame,hex (meterscope csv 2)\n1,E5",
    ] {
        assert!(
            read(text).is_empty() && read(text).problems()[0].message.contains("newer Meterscope"),
            "{text}"
        );
    }
}
