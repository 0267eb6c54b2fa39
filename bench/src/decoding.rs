//! How fast frames and captures are decoded.

use crate::HEAP;
use meterscope_codec::{Conversation, Options, hex, mbus::Telegram};
use std::{hint::black_box, time::Instant};

const ROUNDS: u32 = 7;

/// The quickest of `runs`, in seconds.
fn best_of(runs: usize, mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(time).fold(f64::MAX, f64::min)
}

pub fn against_m_bus_parser() {
    let corpus = std::env::var("METERSCOPE_CORPUS")
        .ok()
        .and_then(|folder| std::fs::read_to_string(format!("{folder}/wired.jsonl")).ok());
    let Some(corpus) = corpus else { return println!("Decoding speed: skipped, there is no corpus") };
    let frame_in =
        |line| hex::parse(serde_json::from_str::<serde_json::Value>(line).ok()?.get("hex")?.as_str()?).ok();
    let options = m_bus_parser::DecodeOptions::default();
    let frames: Vec<Vec<u8>> = corpus
        .lines()
        .filter_map(frame_in)
        .filter(|frame| m_bus_parser::decode_bytes(frame, &options).is_ok())
        .collect();
    let microseconds = |decode: &dyn Fn(&[u8])| {
        best_of(200, || frames.iter().for_each(|frame| decode(black_box(frame)))) * 1e6 / frames.len() as f64
    };
    let ours = microseconds(&|frame| drop(black_box(Telegram::decode(frame))));
    let theirs = microseconds(&|frame| drop(black_box(m_bus_parser::decode_bytes(frame, &options))));
    println!(
        "Decoding, {} frames: {ours:.2} µs a frame, m-bus-parser {theirs:.2} µs, {:.1} times as fast",
        frames.len(),
        theirs / ours
    );
}

pub fn growth() {
    let reply = "68 15 15 68 08 03 72 64 16 10 23 C4 18 01 02 00 00 00 00 04 05 FD 85 0A 00 9E 16";
    let noise = |lines: usize| {
        let mut random = fastrand::Rng::with_seed(lines as u64);
        let line =
            |_| hex::spaced(&std::iter::repeat_with(|| random.u8(..)).take(32).collect::<Vec<_>>()) + "\n";
        (0..lines).map(line).collect()
    };
    let inputs: [(&str, &dyn Fn(usize) -> String); 3] = [
        ("a log", &|lines| format!("10:15:02 TX 10 7B 03 7E 16\n10:15:03 RX {reply}\n").repeat(lines)),
        ("noise", &noise),
        ("one endless line", &|lines| format!("10 7B 03 7E 16 {reply} ").repeat(lines)),
    ];
    for (name, make) in inputs {
        report_growth(name, [&make(10_000), &make(100_000)], |text| {
            drop(black_box(Conversation::read(text, Options::default())));
        });
    }
}

/// What `read` costs on `large`, which is ten times `small`.
pub fn report_growth<T>(name: &str, [small, large]: [&T; 2], read: impl Fn(&T)) {
    let [small_heap, heap] = [small, large].map(|input| {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        read(input);
        (HEAP.peak_usage() - before) as f64
    });
    // Equally long runs, by turns, so that a shared machine's changes of speed hit both sizes alike.
    let (mut small_time, mut time) = (0.0, 0.0);
    for _ in 0..ROUNDS {
        small_time += best_of(1, || (0..10).for_each(|_| read(small))) / f64::from(10 * ROUNDS);
        time += best_of(1, || read(large)) / f64::from(ROUNDS);
    }
    println!(
        "Ten times the input, {name}: {:.1} times the time, {:.1} times the memory ({time:.2} s, {:.0} MB)",
        time / small_time,
        heap / small_heap,
        heap / 1e6
    );
}
