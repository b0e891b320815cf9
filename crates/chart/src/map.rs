//! A digraph of any size laid out around one of its arborescences, with the root in the middle.

use std::f64::consts::TAU;

use arbdet::{Arborescence, Digraph};

use crate::canvas::{Canvas, INK, MUTED, Point, px};
use crate::text::{clipped, width};

const FONT: f64 = 12.0;
/// Beyond this many, labels would hide the arcs.
const MOST_LABELS: usize = 70;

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
    let half = size * width(text) / 2.0 + 2.0;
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

/// Where each vertex stands; the root is the last.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    pub(crate) side: f64,
    places: Vec<Point>,
    /// The vertices in each one's subtree.
    below: Vec<usize>,
}

impl Map {
    /// Each subtree gets a sector in proportion to its size. Without `with_root`, a lone child of the
    /// root takes the middle.
    pub(crate) fn new(tree: &Arborescence, with_root: bool) -> Self {
        let n = tree.arcs().len();
        let mut children = vec![Vec::new(); n + 1];
        tree.arcs().iter().for_each(|arc| children[arc.source.unwrap_or(n)].push(arc.target));
        let mut order = vec![n];
        for at in 0..=n {
            order.extend_from_slice(&children[order[at]]);
        }
        let mut below = vec![1; n + 1];
        let mut height = vec![0.0_f64; n + 1];
        for &v in order[1..].iter().rev() {
            let parent = tree.arcs()[v].source.unwrap_or(n);
            below[parent] += below[v];
            height[parent] = height[parent].max(height[v] + 1.0);
        }
        let side = (90.0 * (n as f64).sqrt() + 200.0).min(1400.0);
        let reach = side / 2.0 - 50.0;
        // For each vertex: where its sector starts, its angle, and its distance from the middle.
        let mut sectors = vec![(0.0, TAU, 0.0); n + 1];
        for &v in &order {
            let (mut start, angle, radius) = sectors[v];
            let is_hidden = v == n && !with_root && children[n].len() == 1;
            for &child in &children[v] {
                let own = angle * below[child] as f64 / (below[v] - 1) as f64;
                // A child steps out by an equal part of the room that its own subtree has.
                let step = if is_hidden { 0.0 } else { (reach - radius) / (height[child] + 1.0) };
                let longest = (reach / 4.0).max(reach / height[n]);
                sectors[child] = (start, own, radius + step.min(longest));
                start += own;
            }
        }
        let place = |&(start, angle, radius): &(f64, f64, f64)| {
            let (sin, cos) = (start + angle / 2.0).sin_cos();
            (side / 2.0 + radius * sin, side / 2.0 - radius * cos)
        };
        Self { side, places: sectors.iter().map(place).collect(), below }
    }

    fn dot_radius(&self, vertex: usize) -> f64 {
        let least = if self.places.len() > 100 { 1.6 } else { 3.5 };
        least + 0.55 * (self.below[vertex] as f64).ln()
    }

    /// An arrow between two vertices. It bends to its left, so that opposite ones stay apart. Without a
    /// head it is a straight line.
    pub(crate) fn arrow(
        &self,
        canvas: &mut Canvas,
        (from, to): (usize, usize),
        stroke: Stroke,
        has_head: bool,
    ) {
        let (a, b) = (self.places[from], self.places[to]);
        if !has_head {
            let path = format!("M{},{} L{},{}", px(a.0), px(a.1), px(b.0), px(b.1));
            let (width, opacity) = (px(stroke.width), px(stroke.opacity));
            return canvas.shape(
                "path",
                &[
                    ("d", &path),
                    ("stroke", &stroke.colour),
                    ("stroke-width", &width),
                    ("opacity", &opacity),
                ],
            );
        }
        let control =
            (a.0.midpoint(b.0) + 0.08 * (b.1 - a.1), a.1.midpoint(b.1) - 0.08 * (b.0 - a.0));
        let short =
            (self.dot_radius(to) / (control.0 - b.0).hypot(control.1 - b.1).max(1e-9)).min(0.5);
        let tip = (b.0 + short * (control.0 - b.0), b.1 + short * (control.1 - b.1));
        arrow(canvas, &[a, control, tip], stroke);
    }

    /// Draws the vertices, and labels as many as have room: the `noted` first, and then those with
    /// the largest subtrees.
    pub(crate) fn vertices(
        &self,
        canvas: &mut Canvas,
        graph: &Digraph,
        with_root: bool,
        noted: &[usize],
    ) {
        let n = graph.vertex_count();
        let mut shown: Vec<usize> = (0..n + usize::from(with_root)).collect();
        for &v in &shown {
            let (x, y) = self.places[v];
            let radius = px(self.dot_radius(v));
            canvas.shape(
                "circle",
                &[("cx", &px(x)), ("cy", &px(y)), ("r", &radius), ("fill", &MUTED)],
            );
        }
        shown.sort_by_key(|&v| std::cmp::Reverse(self.below[v]));
        let mut taken: Vec<(usize, Point, f64)> = Vec::new();
        for &v in noted.iter().chain(&shown) {
            let label =
                clipped(&if v == n { graph.root_label() } else { graph.label(v).into() }, 16);
            let half = FONT * width(&label) / 2.0 + 3.0;
            let gap = self.dot_radius(v) + 0.7 * FONT;
            let is_free = |at: &Point| {
                taken.iter().all(|&(other, (x, y), other_half)| {
                    other != v
                        && ((x - at.0).abs() > half + other_half || (y - at.1).abs() > 1.4 * FONT)
                })
            };
            let (x, y) = self.places[v];
            if let Some(at) = [(x, y - gap), (x, y + gap)].into_iter().find(is_free) {
                tag(canvas, at, FONT, &label, INK);
                taken.push((v, at, half));
            }
            if taken.len() == MOST_LABELS {
                break;
            }
        }
    }
}
