//! Input below a limit is read, and input past it is refused early, with the right figures.

use crate::support::*;
use meterscope_codec::{
    Options,
    capture::{MOST_BYTES, MOST_FRAMES, Reader, text_of_file},
    stream::{Flow, Output, Stream},
};

const MIB: usize = 1 << 20;
const REQUEST: &str = "107B037E16";

/// What a reader says before its first step.
fn refusal(text: &str) -> Option<String> {
    let reader = Reader::new(text.into(), None);
    let problem = reader.problems().iter().find(|problem| problem.code == "too-large")?;
    assert!(reader.is_finished());
    Some(problem.message.clone())
}

#[test]
fn raw_bytes_are_refused_with_their_own_size_and_limit() {
    for unit in [WIRED, "E5", "FF"] {
        let file = &bytes(unit).repeat(16 * MIB / bytes(unit).len() + 1)[..=16 * MIB];
        let why = text_of_file(file).err().unwrap();
        assert!(why.contains("16.1 MiB of raw bytes, and the limit for those is 16 MiB"), "{why}");
    }
    assert_eq!(text_of_file(&vec![0xFF; 16 * MIB]).unwrap().len(), MOST_BYTES);
}

#[test]
fn raw_acknowledgements_are_no_text() {
    assert_eq!(frames_hex(&read(&text_of_file(&[0xE5; 3]).unwrap())), ["E5"; 3]);
    assert_eq!(text_of_file(b"Z\xE4hler").unwrap(), "Zähler");
}

#[test]
fn a_text_is_refused_with_its_own_size() {
    assert!(refusal(&"x".repeat(MOST_BYTES + 1)).unwrap().contains("is 32.1 MiB, and the limit is 32 MiB"));
    let why = text_of_file(&b"Z\xE4h ".repeat(7 * MIB)).err().unwrap();
    assert!(why.contains("file of 28 MiB comes to 35 MiB"), "{why}");
}

#[test]
fn too_many_frames_are_refused_before_they_are_read() {
    for text in [
        "E5\n".repeat(MOST_FRAMES + 1),
        format!("{REQUEST}\r\n").repeat(MOST_FRAMES + 1),
        "RX E5\n".repeat(MOST_FRAMES + 1),
        "E5".repeat(MOST_FRAMES + 1),
        "TX 10 7B 03 7E 16\nRX E5\n".repeat(MOST_FRAMES / 2 + 1),
        "RX E5\n".repeat(MOST_FRAMES * 5 / 4),
        REQUEST.repeat(MOST_FRAMES * 5 / 4),
        format!("{WIRED}\n").repeat(100_000) + &"E5\n".repeat(2 * MOST_FRAMES),
    ] {
        assert!(refusal(&text).is_some_and(|why| why.contains("2,000,000 frames")), "{}", &text[..20]);
    }
}

#[test]
fn the_most_frames_are_not_refused() {
    let acknowledgements = "E5\n".repeat(MOST_FRAMES / 2);
    for text in [
        "E5\n".repeat(MOST_FRAMES),
        format!("Log of the cellar\n{REQUEST}\n") + &format!("{REQUEST}\n").repeat(MOST_FRAMES - 1),
        [acknowledgements.as_str(), &"waiting\n".repeat(MIB), &acknowledgements].concat(),
        // More lines than the limit, but fewer frames.
        "10\n7B\n03\n7E\n16\n".repeat(MOST_FRAMES),
    ] {
        assert_eq!(refusal(&text), None, "{}", &text[..20]);
    }
}

#[test]
fn one_step_takes_little_of_a_long_line() {
    for start in ["", "# meterscope capture 1\nTX mbus 107B037E16\n"] {
        let text = start.to_owned() + &format!("{} ", spaced(WIRED)).repeat(5000);
        let mut reader = Reader::new(text.as_str().into(), None);
        let mut frames = Vec::new();
        while !reader.is_finished() {
            let step = reader.step(16 << 10);
            assert!(step.len() < 500, "{} frames in one step", step.len());
            frames.extend(step);
        }
        assert_eq!(frames.iter().filter(|entry| entry.bytes == bytes(WIRED)).count(), 5000);
    }
}

#[test]
fn blank_lines_do_not_fill_a_stream() {
    let mut stream = Stream::new(Options::default(), Output::Table);
    let blank = format!("{}\n", " ".repeat(1023)).repeat(1024);
    for _ in 0..33 {
        stream.add(blank.as_bytes(), Flow::Running).unwrap();
    }
    stream.add(WIRED.as_bytes(), Flow::Ended).unwrap();
    assert!(stream.text().unwrap().contains("68966.1 kWh"));
}
