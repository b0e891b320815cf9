//! A digraph of any size laid out around one of its arborescences, with the root in the middle.

use std::f64::consts::TAU;

use arbdet::{Arborescence, Digraph};

use crate::arrows::{Stroke, Taken, along, arrow, distance, half_size};
use crate::canvas::{Canvas, INK, MUTED, Point, px};
use crate::text::clipped;

const FONT: f64 = 12.0;
/// Beyond this many, labels would hide the arcs.
const MOST_LABELS: usize = 70;
/// Up to this many vertices, arrows bend around them and labels avoid the arrows. More leave no room for that.
const MOST_AVOIDED: usize = 100;
/// How near an arrow may pass to a vertex that it does not touch.
const CLEARANCE: f64 = 14.0;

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

    /// The same vertices around a circle, in the order in which a walk round the tree meets them.
    pub(crate) fn on_a_circle(self) -> Self {
        let (n, middle) = (self.places.len() - 1, self.side / 2.0);
        let polar = |&v: &usize| {
            let (across, up) = (self.places[v].0 - middle, middle - self.places[v].1);
            let radius = across.hypot(up).round() as i64;
            (
                if radius == 0 {
                    -1
                } else {
                    (1000.0 * across.atan2(up).rem_euclid(TAU)).round() as i64
                },
                radius,
            )
        };
        let (mut order, mut places) = (Vec::from_iter(0..n), self.places.clone());
        order.sort_by_key(polar);
        for (k, v) in order.into_iter().enumerate() {
            let (sin, cos) = (TAU * k as f64 / n as f64).sin_cos();
            places[v] = (middle + (middle - 60.0) * sin, middle - (middle - 60.0) * cos);
        }
        places[n] = (-self.side, -self.side);
        Self { places, ..self }
    }

    fn dot_radius(&self, vertex: usize) -> f64 {
        let least = if self.places.len() > 100 { 1.6 } else { 3.5 };
        least + 0.55 * (self.below[vertex] as f64).ln()
    }

    /// The control point of a line that bends to its left by at least this share of its length, so that opposite ones
    /// stay apart, and by more if it would pass through another vertex.
    fn control(&self, (from, to): (usize, usize), least_bend: f64) -> Point {
        let (a, b) = (self.places[from], self.places[to]);
        let control = |bend: f64| {
            (a.0.midpoint(b.0) + bend * (b.1 - a.1), a.1.midpoint(b.1) - bend * (b.0 - a.0))
        };
        let room = |bend: f64| {
            let others = self.places.iter().filter(|&&place| place != a && place != b);
            let points = (1..32).map(|k| along([a, control(bend), b], f64::from(k) / 32.0));
            points
                .flat_map(|point| others.clone().map(move |&place| -distance(point, place)))
                .fold(-CLEARANCE, f64::max)
        };
        if self.places.len() > MOST_AVOIDED || room(least_bend) <= -CLEARANCE {
            return control(least_bend);
        }
        let bends = [0.16, 0.24, 0.34, 0.46, 0.6].map(|bend| (bend, room(bend)));
        control(
            bends.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(least_bend, |best| best.0),
        )
    }

    /// Draws an arrow between two vertices, or without a head a line, and returns its curve.
    pub(crate) fn arrow(
        &self,
        canvas: &mut Canvas,
        taken: &mut Taken,
        ends: (usize, usize),
        stroke: Stroke,
        has_head: bool,
    ) -> [Point; 3] {
        let (a, b) = (self.places[ends.0], self.places[ends.1]);
        let control = self.control(ends, if has_head { 0.08 } else { 0.0 });
        let before_end = |length: f64| {
            let part = (length / distance(control, b).max(1e-9)).min(0.5);
            (b.0 + part * (control.0 - b.0), b.1 + part * (control.1 - b.1))
        };
        if has_head {
            arrow(canvas, &[a, control, before_end(self.dot_radius(ends.1) + 1.0)], stroke);
        } else {
            let [a, control, b] = [a, control, b].map(|(x, y)| format!("{},{}", px(x), px(y)));
            let (width, opacity) = (px(stroke.width), px(stroke.opacity));
            canvas.shape(
                "path",
                &[
                    ("d", &format!("M{a} Q{control} {b}")),
                    ("fill", &"none"),
                    ("stroke", &stroke.colour),
                    ("stroke-width", &width),
                    ("opacity", &opacity),
                ],
            );
        }
        if self.places.len() <= MOST_AVOIDED {
            taken.add_line((1..24).map(|k| along([a, control, b], f64::from(k) / 24.0)));
            if has_head {
                let half = 2.0 + 0.8 * stroke.width;
                taken.add(before_end(self.dot_radius(ends.1) + 1.0 + half), (half, half));
            }
        }
        [a, control, b]
    }

    /// Marks the vertex at which the trees start or end.
    pub(crate) fn ring(&self, canvas: &mut Canvas, taken: &mut Taken, vertex: usize) {
        let ((x, y), radius) = (self.places[vertex], self.dot_radius(vertex) + 4.0);
        canvas.shape(
            "circle",
            &[
                ("cx", &px(x)),
                ("cy", &px(y)),
                ("r", &px(radius)),
                ("fill", &"white"),
                ("stroke", &INK),
                ("stroke-width", &1.6),
            ],
        );
        taken.add((x, y), (radius, radius));
    }

    /// Draws the vertices, and labels as many as have room: the `noted` first, and then those with
    /// the largest subtrees.
    pub(crate) fn vertices(
        &self,
        canvas: &mut Canvas,
        taken: &mut Taken,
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
            if self.places.len() <= MOST_AVOIDED {
                taken.add((x, y), (radius, radius));
            }
        }
        shown.sort_by_key(|&v| std::cmp::Reverse(self.below[v]));
        let mut labelled = Vec::new();
        for &v in noted.iter().chain(&shown) {
            let label =
                clipped(&if v == n { graph.root_label() } else { graph.label(v).into() }, 16);
            let ((x, y), half, gap) =
                (self.places[v], half_size(FONT, &label), self.dot_radius(v) + 2.0);
            let ways = [
                (0.0, -1.0),
                (0.0, 1.0),
                (1.0, 0.0),
                (-1.0, 0.0),
                (0.9, -0.9),
                (-0.9, -0.9),
                (0.9, 0.9),
                (-0.9, 0.9),
            ];
            let around = |gap: f64| {
                ways.map(|(across, down)| (x + across * (gap + half.0), y + down * (gap + half.1)))
            };
            let is_crowded = self.places.len() > MOST_AVOIDED;
            let places = around(gap).into_iter().chain(around(gap + 7.0)).take(if is_crowded {
                2
            } else {
                16
            });
            if !labelled.contains(&v)
                && taken.tag(canvas, places, (FONT, &label, INK), Taken::SOLID - 1.0)
            {
                labelled.push(v);
            }
            if labelled.len() == MOST_LABELS {
                break;
            }
        }
    }
}
