//! Arrows, and texts that are set on them.

use crate::canvas::{Canvas, Point, px};
use crate::text::width;

/// How an arrow is drawn.
#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    pub(crate) colour: &'static str,
    pub(crate) width: f64,
    pub(crate) opacity: f64,
}

/// Draws a smooth line through `points`, with a head that ends at the last.
pub(crate) fn arrow(canvas: &mut Canvas, points: &[Point], stroke: Stroke) {
    let [first, middle @ .., tip] = points else { return };
    let before = middle.last().unwrap_or(first);
    let length = (before.0 - tip.0).hypot(before.1 - tip.1).max(1e-9);
    let back = ((before.0 - tip.0) / length, (before.1 - tip.1) / length);
    let head = (4.0 + 1.3 * stroke.width).min(0.7 * length);
    let base = (tip.0 + back.0 * head, tip.1 + back.1 * head);
    let text = |(x, y): Point| format!("{},{}", px(x), px(y));
    let mut path = format!("M{}", text(*first));
    for (at, &control) in middle.iter().enumerate() {
        let next =
            middle.get(at + 1).map(|next| (control.0.midpoint(next.0), control.1.midpoint(next.1)));
        path += &format!(" Q{} {}", text(control), text(next.unwrap_or(base)));
    }
    path += &format!(" L{}", text(base));
    canvas.open("g", &[("opacity", &px(stroke.opacity))]);
    canvas.shape(
        "path",
        &[
            ("d", &path),
            ("fill", &"none"),
            ("stroke", &stroke.colour),
            ("stroke-width", &px(stroke.width)),
        ],
    );
    let half = 1.4 + 0.85 * stroke.width;
    let corners = [
        *tip,
        (base.0 + back.1 * half, base.1 - back.0 * half),
        (base.0 - back.1 * half, base.1 + back.0 * half),
    ];
    canvas.shape("polygon", &[("points", &corners.map(text).join(" ")), ("fill", &stroke.colour)]);
    canvas.close("g");
}

/// Writes a text on a white patch, centred on a point.
pub(crate) fn tag(canvas: &mut Canvas, (x, y): Point, size: f64, text: &str, colour: &str) {
    let half = half_size(size, text).0;
    canvas.shape(
        "rect",
        &[
            ("x", &px(x - half)),
            ("y", &px(y - 0.6 * size)),
            ("width", &px(2.0 * half)),
            ("height", &px(1.2 * size)),
            ("rx", &3),
            ("fill", &"white"),
            ("opacity", &0.85),
        ],
    );
    canvas.text((x, y + 0.36 * size), size, "middle", text, &[("fill", &colour)]);
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// The point at a part `t` of the way along a quadratic curve.
pub(crate) fn along([from, control, to]: [Point; 3], t: f64) -> Point {
    let blend =
        |a: f64, b: f64, c: f64| (1.0 - t) * (1.0 - t) * a + 2.0 * t * (1.0 - t) * b + t * t * c;
    (blend(from.0, control.0, to.0), blend(from.1, control.1, to.1))
}

/// What a picture has that a text should not cover: boxes, each as its middle and half of its size.
#[derive(Default)]
pub(crate) struct Taken {
    boxes: Vec<(Point, Point, f64)>,
}

impl Taken {
    /// What it costs to cover a stretch of a line, and to cover anything else.
    const LINE: f64 = 1.0;
    pub(crate) const SOLID: f64 = 100.0;

    pub(crate) fn add(&mut self, middle: Point, half: Point) {
        self.boxes.push((middle, half, Self::SOLID));
    }

    pub(crate) fn add_line(&mut self, points: impl Iterator<Item = Point>) {
        self.boxes.extend(points.map(|point| (point, (2.0, 2.0), Self::LINE)));
    }

    /// Writes a text at the first of the `places` that covers the least, unless that costs over `most`.
    pub(crate) fn tag(
        &mut self,
        canvas: &mut Canvas,
        places: impl Iterator<Item = Point>,
        (size, text, colour): (f64, &str, &str),
        most: f64,
    ) -> bool {
        let own = half_size(size, text);
        let cost = |at: Point| -> f64 {
            let is_covered = |&&((x, y), half, _): &&(Point, Point, f64)| {
                (x - at.0).abs() < half.0 + own.0 && (y - at.1).abs() < half.1 + own.1
            };
            self.boxes.iter().filter(is_covered).map(|taken| taken.2).sum()
        };
        let best = places.map(|at| (at, cost(at))).min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((at, _)) = best.filter(|&(_, cost)| cost <= most) else { return false };
        tag(canvas, at, size, text, colour);
        self.add(at, own);
        true
    }
}

pub(crate) fn half_size(size: f64, text: &str) -> Point {
    (size * width(text) / 2.0 + 2.0, 0.6 * size)
}
