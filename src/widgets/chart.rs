//! A small line chart. The exact values are always in a table beside it.

use super::{Html, block, element, hint, span};

pub struct Point {
    pub x: f64,
    pub y: f64,
    pub x_label: String,
    pub y_label: String,
}

/// `points` are in rising order of `x`.
pub fn chart(name: &str, points: &[Point]) -> Html {
    let by_y = |a: &&Point, b: &&Point| a.y.total_cmp(&b.y);
    let (Some(low), Some(high), [first, .., last]) =
        (points.iter().min_by(by_y), points.iter().max_by(by_y), points)
    else {
        return hint("The chart appears with the second value.");
    };
    let scaled = |value: f64, from: f64, to: f64, size: f64| {
        (if to > from { (value - from) / (to - from) } else { 0.5 } * size) as i32
    };
    let place = |point: &Point| {
        format!(
            "{},{}",
            scaled(point.x, first.x, last.x, 1000.0),
            300 - scaled(point.y, low.y, high.y, 300.0)
        )
    };
    let places: Vec<String> = points.iter().map(place).collect();
    let dots: String =
        places.iter().filter(|_| points.len() <= 60).map(|place| format!("M{place}h0")).collect();
    let description = format!(
        "{name}: from {} at {} to {} at {}",
        first.y_label, first.x_label, last.y_label, last.x_label
    );
    let plot = element("svg", "")
        .attribute("role", "img")
        .attribute("aria-label", &description)
        .attribute("viewBox", "0 0 1000 300")
        .attribute("preserveAspectRatio", "none")
        .children(vec![
            element("path", "trace").attribute("d", &format!("M{}", places.join("L"))),
            element("path", "dots").attribute("d", &dots),
        ]);
    let ends = |class, from: &String, to: &String| block(class, vec![span("", from), span("", to)]);
    block(
        "chart",
        vec![
            ends("y-axis", &high.y_label, &low.y_label),
            plot,
            ends("x-axis", &first.x_label, &last.x_label),
        ],
    )
}
