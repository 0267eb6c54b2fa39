//! Whole decodes, as snapshots that a person can read. `INSTA_UPDATE=always` rewrites them.

use meterscope_codec::{Conversation, Field, Frame, Options, hex, mbus::encode};

fn tree(fields: &[Field], bytes: &[u8], depth: usize, lines: &mut Vec<String>) {
    for field in fields {
        let own = if field.children.is_empty() { hex::spaced(field.span.of(bytes)) } else { String::new() };
        lines.push(
            format!("  {own:<17} {}{}: {}", "  ".repeat(depth), field.name, field.value).trim_end().into(),
        );
        tree(&field.children, bytes, depth + 1, lines);
    }
}

fn page(frame: &Frame) -> String {
    let mut lines = vec![frame.summary()];
    if let Some(card) = frame.overview() {
        lines.push(format!("  card: {}", card.title()));
        lines.extend(card.headline.iter().map(|main| format!("  main: {} = {}", main.name, main.text())));
        lines.extend(card.live.iter().map(|live| format!("  live: {} = {}", live.name, live.text())));
        lines.extend(card.time.iter().map(|time| format!("  time: {time}")));
        lines.extend(card.alarms.iter().map(|alarm| format!("  alarm: {alarm}")));
    }
    lines.extend(frame.problems().iter().map(|problem| format!("  {}: {}", problem.code, problem.message)));
    for source in frame.sources() {
        lines.push(format!("\n  {}", source.name));
        tree(&source.fields, &source.bytes, 0, &mut lines);
    }
    lines.join("\n")
}

fn decode(capture: &str) -> String {
    Conversation::read(capture, Options::default())
        .frames()
        .map(|frame| page(&frame))
        .collect::<Vec<_>>()
        .join("\n\n")
}

fn reply(data: &str) -> String {
    hex::spaced(&hex::parse(data).and_then(|data| encode::long(0x08, 5, 0x72, &data)).unwrap_or_default())
}

#[test]
fn heat_meter_with_a_low_battery() {
    let reply = reply(
        "67 45 23 71 24 40 01 04 2A 04 00 00  04 06 E7 91 00 00  02 2D 5B 01  02 3B 1F 02  02 5A BD 02  02 5E CE 01 \
         04 6D 1E 0A 2F 33  44 06 10 7A 00 00  42 6C 1F 3C  0F 01 02",
    );
    insta::assert_snapshot!(decode(&format!("10 7B 05 80 16\n{reply}")));
}

#[test]
fn reply_with_a_wrong_checksum() {
    let reply = reply("01 00 00 60 24 40 01 07 01 00 00 00  0C 13 50 12 00 00");
    insta::assert_snapshot!(decode(&reply.replace("13 50", "13 51")));
}

#[test]
fn radio_frame_with_an_extended_link_layer() {
    insta::assert_snapshot!(decode(
        "1A 44 24 40 44 33 22 11 01 1B 8C 20 07 7A 07 00 00 00 02 65 66 08 02 FB 1A C2 01"
    ));
}

#[test]
fn modbus_read_and_refusal() {
    let frames = [&[0x04, 0, 6, 0, 2][..], &[0x04, 4, 0, 2, 1, 0], &[0x03, 0x9C, 0x41, 0, 1], &[0x83, 2]];
    let lines = frames.map(|pdu| hex::spaced(&meterscope_codec::modbus::Framing::Rtu.wrap(7, pdu)));
    insta::assert_snapshot!(decode(&lines.join("\n")));
}

#[test]
fn water_meter_with_a_layout_of_its_makers_own() {
    insta::assert_snapshot!(decode("13 44 68 50 04 03 02 60 74 72 A2 06 9F 33 7B 00 30 0B 2D 00"));
}

#[test]
fn compact_frame_after_its_full_frame() {
    insta::assert_snapshot!(decode(
        "16 44 24 40 04 03 02 60 01 07 78 04 13 10 27 00 00 44 13 88 13 00 00\n\
         16 44 24 40 04 03 02 60 01 07 79 50 E6 31 B9 11 27 00 00 88 13 00 00"
    ));
}
