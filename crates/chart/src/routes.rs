//! The union of the heaviest routes, in layers from top to bottom.

use std::collections::{BTreeMap, BTreeSet};

use arbdet::{Digraph, Extended, Route};

use crate::arrows::{Stroke, Taken, arrow, distance};
use crate::canvas::{COLOURS, Canvas, INK, MUTED, Point, px};
use crate::text::{clipped, percent, significant, width};

const MOST_ROUTES: usize = 30;
const LAYER: f64 = 76.0;
const HEADING: f64 = 84.0;
const HALF_HEIGHT: f64 = 11.0;

/// One step of some routes, between vertices that are numbered as they first appear.
struct Hop {
    ends: (usize, usize),
    share: Extended,
    is_in_first: bool,
}

/// The vertices in the order that they first appear, and the steps likewise.
fn union(routes: &[Route], root: Option<usize>) -> (Vec<usize>, Vec<Hop>) {
    let (mut vertices, mut numbers) = (Vec::new(), BTreeMap::new());
    let (mut steps, mut known) = (Vec::new(), BTreeMap::new());
    for (rank, route) in routes.iter().enumerate() {
        let mut number = |v: usize| {
            *numbers.entry(v).or_insert_with(|| {
                vertices.push(v);
                vertices.len() - 1
            })
        };
        let path: Vec<usize> = root.iter().chain(&route.path).map(|&v| number(v)).collect();
        for ends in path.windows(2).map(|pair| (pair[0], pair[1])) {
            let at = *known.entry(ends).or_insert(steps.len());
            steps.extend((at == steps.len()).then_some(Hop {
                ends,
                share: Extended::ZERO,
                is_in_first: rank == 0,
            }));
            steps[at].share += route.share;
        }
    }
    (vertices, steps)
}

/// Each vertex's layer: its longest way from the start. A step that would close a cycle with those of
/// heavier routes is left to point upwards.
fn layers(count: usize, steps: &[Hop]) -> Vec<usize> {
    let mut layers = vec![0; count];
    let mut next: Vec<Vec<usize>> = vec![Vec::new(); count];
    for &Hop { ends: (from, to), .. } in steps {
        let mut raised = BTreeMap::new();
        let mut stack = vec![(to, layers[from] + 1)];
        while let Some((v, layer)) = stack.pop().filter(|_| !raised.contains_key(&from)) {
            if layer > *raised.get(&v).unwrap_or(&layers[v]) {
                raised.insert(v, layer);
                stack.extend(next[v].iter().map(|&after| (after, layer + 1)));
            }
        }
        if !raised.contains_key(&from) {
            raised.into_iter().for_each(|(v, layer)| layers[v] = layer);
            next[from].push(to);
        }
    }
    layers
}

/// A place as its layer and its lane, counted from the middle.
type Slot = (usize, i64);

/// The slot of each vertex, and those that each step passes through.
fn slots(layers: &[usize], steps: &[Hop]) -> (Vec<Slot>, Vec<Vec<Slot>>) {
    let mut taken = BTreeSet::from([(0, 0)]);
    let mut near = |layer: usize, lane: i64| {
        let outwards = if lane < 0 { -1 } else { 1 };
        let lanes =
            (0..).flat_map(|distance| [lane + outwards * distance, lane - outwards * distance]);
        lanes.map(|lane| (layer, lane)).find(|&slot| taken.insert(slot)).unwrap_or((layer, lane))
    };
    let mut own: Vec<Option<Slot>> = vec![None; layers.len()];
    own.iter_mut().take(1).for_each(|start| *start = Some((0, 0)));
    let mut ways = Vec::new();
    for &Hop { ends: (from, to), .. } in steps {
        let mut lane = own[from].unwrap_or_default().1;
        let between: Vec<usize> = match layers[from] < layers[to] {
            true => (layers[from] + 1..layers[to]).collect(),
            false => (layers[to] + 1..layers[from]).rev().collect(),
        };
        let pass = |layer| {
            let slot = near(layer, lane);
            lane = slot.1;
            slot
        };
        ways.push(between.into_iter().map(pass).collect());
        own[to].get_or_insert_with(|| near(layers[to], lane));
    }
    (own.into_iter().map(Option::unwrap_or_default).collect(), ways)
}

/// The first thirty routes as one SVG. A step is as wide as the routes through it are heavy. With
/// `with_root`, each starts at the root.
pub fn routes_picture(graph: &Digraph, routes: &[Route], with_root: bool) -> String {
    let routes = &routes[..routes.len().min(MOST_ROUTES)];
    let n = graph.vertex_count();
    let (vertices, steps) = union(routes, with_root.then_some(n));
    let label =
        |&v: &usize| clipped(&if v == n { graph.root_label() } else { graph.label(v).into() }, 20);
    let labels: Vec<String> = vertices.iter().map(label).collect();
    let half_width = labels.iter().map(|label| 6.5 * width(label) + 8.0).fold(18.0, f64::max);
    let (own, ways) = slots(&layers(vertices.len(), &steps), &steps);
    let all = || own.iter().chain(ways.iter().flatten());
    let (left, right) =
        all().fold((0, 0), |(left, right), slot| (left.min(slot.1), right.max(slot.1)));
    let lane_width = 2.0 * half_width + 90.0;
    let span = (right - left) as f64 * lane_width;
    let page = (span + lane_width + 30.0).max(560.0);
    let place = |&(layer, lane): &Slot| -> Point {
        ((page - span) / 2.0 + (lane - left) as f64 * lane_width, HEADING + layer as f64 * LAYER)
    };
    let mut canvas =
        Canvas::new((page, all().map(|slot| place(slot).1).fold(HEADING, f64::max) + 30.0));
    let captured = routes.last().map_or(Extended::ZERO, |route| route.captured);
    let title = match routes.len() {
        0 => "No route is listed".into(),
        _ if routes.iter().any(|route| !route.is_proven) => {
            format!("These routes hold {}, and may not be the heaviest", percent(captured))
        }
        1 => format!("The heaviest route holds {}", percent(captured)),
        count => format!("The {count} heaviest routes hold {}", percent(captured)),
    };
    canvas.text((16.0, 24.0), 15.0, "start", &title, &[("font-weight", &"bold")]);
    let key =
        "A step shows the summed share of these routes that take it. Blue: the heaviest of them.";
    canvas.text((16.0, 44.0), 12.0, "start", key, &[("fill", &MUTED)]);
    let (mut tags, mut taken) = (Vec::new(), Taken::default());
    own.iter().for_each(|slot| taken.add(place(slot), (half_width, HALF_HEIGHT)));
    for (step, way) in steps.iter().zip(&ways).rev() {
        let (from, to) = (place(&own[step.ends.0]), place(&own[step.ends.1]));
        let points = course(from, way.iter().map(place).collect(), to, half_width);
        let part = (step.share / captured).to_f64_lossy();
        let colour = COLOURS[usize::from(!step.is_in_first)];
        arrow(&mut canvas, &points, Stroke { colour, width: 0.6 + 9.0 * part, opacity: 0.9 });
        let (before, tip) = (points[points.len() - 2], points[points.len() - 1]);
        let head = 3.0 + 5.0 * part;
        taken.add(between(tip, before, head / distance(tip, before).max(head)), (head, head));
        tags.push((points, share_text(step.share), colour));
    }
    for (points, text, colour) in tags.iter().rev() {
        // Where a line runs through the middle of two of its points, or near its ends.
        let stretch = |(k, pair): (usize, &[Point])| {
            let parts: &[f64] = if k == 0 { &[0.42, 0.3, 0.55, 0.2, 0.68] } else { &[0.5] };
            Vec::from_iter(parts.iter().map(|&part| between(pair[0], pair[1], part)))
        };
        // A step that passes a layer has a place of its own there.
        let straight = |three: &[Point]| (three[0].0 == three[2].0).then_some(three[1]);
        let passed = points.windows(3).filter_map(straight);
        taken.tag(
            &mut canvas,
            passed.chain(points.windows(2).enumerate().flat_map(stretch)),
            (10.5, text, colour),
            f64::INFINITY,
        );
    }
    own.iter()
        .zip(&labels)
        .for_each(|(slot, label)| vertex(&mut canvas, place(slot), half_width, label));
    canvas.finish()
}

fn between(a: Point, b: Point, part: f64) -> Point {
    (a.0 + part * (b.0 - a.0), a.1 + part * (b.1 - a.1))
}

/// Three digits of a share, or of what it lacks, so that it says 100% only if it is all.
fn share_text(share: Extended) -> String {
    match 1.0 - share.to_f64_lossy() {
        ..1e-13 => "100%".into(),
        lacking => format!(
            "{}%",
            significant(share * 100.0, 3.max(2 - lacking.log10().floor() as i32) as usize)
        ),
    }
}

/// The points of an arrow from the rim of one vertex to that of another.
fn course(from: Point, mut way: Vec<Point>, to: Point, half_width: f64) -> Vec<Point> {
    if way.is_empty() && to.1 <= from.1 {
        way.push((from.0.midpoint(to.0) + 1.6 * half_width, from.1.midpoint(to.1) - 8.0));
    }
    let rim = |centre: Point, towards: Point| {
        let (across, down) = (towards.0 - centre.0, towards.1 - centre.1);
        let part = (across.abs() / half_width).max(down.abs() / (HALF_HEIGHT + 1.0)).recip();
        (centre.0 + part * across, centre.1 + part * down)
    };
    let start = rim(from, *way.first().unwrap_or(&to));
    let end = rim(to, *way.last().unwrap_or(&from));
    [&[start], &way[..], &[end]].concat()
}

fn vertex(canvas: &mut Canvas, (x, y): Point, half_width: f64, label: &str) {
    canvas.shape(
        "rect",
        &[
            ("x", &px(x - half_width)),
            ("y", &px(y - HALF_HEIGHT)),
            ("width", &px(2.0 * half_width)),
            ("height", &(2.0 * HALF_HEIGHT)),
            ("rx", &8),
            ("fill", &"white"),
            ("stroke", &INK),
        ],
    );
    canvas.text((x, y + 4.5), 12.5, "middle", label, &[]);
}
