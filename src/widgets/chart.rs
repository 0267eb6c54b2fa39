//! A small line chart. The exact values are always in a table beside it.

use leptos::prelude::*;

const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 300.0;
/// More dots would run into each other.
const MOST_DOTS: usize = 60;

#[derive(Clone, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub x_label: String,
    pub y_label: String,
    /// No line joins it to the point before.
    pub follows_gap: bool,
}

fn share(value: f64, from: f64, to: f64) -> f64 {
    if to > from { (value - from) / (to - from) } else { 0.5 }
}

/// `points` are in rising order of `x`.
#[component]
pub fn Chart(name: String, points: Vec<Point>) -> impl IntoView {
    let by_y = |a: &&Point, b: &&Point| a.y.total_cmp(&b.y);
    let (Some(low), Some(high), [first, .., last]) =
        (points.iter().min_by(by_y), points.iter().max_by(by_y), points.as_slice())
    else {
        return view! { <p class="hint">"The chart appears with the second value."</p> }.into_any();
    };
    let place = |point: &Point| {
        let (x, y) = (share(point.x, first.x, last.x), 1.0 - share(point.y, low.y, high.y));
        format!("{:.0},{:.0}", x * WIDTH, y * HEIGHT)
    };
    let step = |(index, point): (usize, &Point)| {
        let pen = if index == 0 || point.follows_gap { 'M' } else { 'L' };
        format!("{pen}{}", place(point))
    };
    let trace: String = points.iter().enumerate().map(step).collect();
    let dotted = if points.len() <= MOST_DOTS { points.as_slice() } else { &[] };
    let dots: String = dotted.iter().map(|point| format!("M{}h0", place(point))).collect();
    let description = format!(
        "{name}: from {} at {} to {} at {}",
        first.y_label, first.x_label, last.y_label, last.x_label
    );
    view! {
        <div class="chart">
            <div class="y-axis">
                <span>{high.y_label.clone()}</span>
                <span>{low.y_label.clone()}</span>
            </div>
            <svg
                role="img"
                aria-label=description
                viewBox=format!("0 0 {WIDTH} {HEIGHT}")
                preserveAspectRatio="none"
            >
                <path class="trace" d=trace />
                <path class="dots" d=dots />
            </svg>
            <div class="x-axis">
                <span>{first.x_label.clone()}</span>
                <span>{last.x_label.clone()}</span>
            </div>
        </div>
    }
    .into_any()
}
