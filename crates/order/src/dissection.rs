//! Cutting a mesh in halves, along the vertices at one distance from a far corner.
//!
//! Source: George and Liu (1978), *An automatic nested dissection algorithm for irregular finite
//! element problems*.

use super::pattern::Adjacency;
use arbdet_core::engine::parallel::{section, task};

/// A side with fewer vertices is not cut.
const LEAST_CUT: usize = 6000;
const MOST_DEPTH: u32 = 6;
/// A separator has at most this many times n^(2/3) vertices, as that of a cube does.
const MOST_SIZE: f64 = 1.6;
/// One of up to this many is harmless whatever its shape.
const ALWAYS_GOOD: usize = 32;
const UNSEEN: u32 = u32::MAX;

/// An uncut side, or a separator. It is never empty.
pub(super) struct Region {
    /// Ascending.
    pub(super) vertices: Vec<u32>,
    pub(super) is_separator: bool,
}

/// The regions, with each separator after the two sides that it divides; `None` if there is no good cut.
pub(super) fn dissect(pattern: &Adjacency) -> Option<Vec<Region>> {
    regions(pattern, 1)
}

fn regions(pattern: &Adjacency, depth: u32) -> Option<Vec<Region>> {
    let [near, separator, far] = (pattern.size() >= LEAST_CUT).then(|| cut(pattern))??;
    let side = |vertices: Vec<u32>| {
        let is_large = depth < MOST_DEPTH && vertices.len() >= LEAST_CUT;
        let Some(mut own) =
            is_large.then(|| regions(&pattern.among(&vertices), depth + 1)).flatten()
        else {
            return vec![Region { vertices, is_separator: false }];
        };
        own.iter_mut()
            .flat_map(|region| &mut region.vertices)
            .for_each(|v| *v = vertices[*v as usize]);
        own
    };
    let (mut all, more) = section(|| rayon::join(|| task(|| side(near)), || task(|| side(far))));
    all.extend(more.into_iter().chain([Region { vertices: separator, is_separator: true }]));
    Some(all)
}

/// The distance of each vertex from `start` through those that are `open`, and those that it reaches,
/// nearest first.
fn search(pattern: &Adjacency, start: u32, open: impl Fn(u32) -> bool) -> (Vec<u32>, Vec<u32>) {
    let (mut distances, mut order) = (vec![UNSEEN; pattern.size()], vec![start]);
    distances[start as usize] = 0;
    for at in 0.. {
        let Some(&v) = order.get(at) else { break };
        let next = distances[v as usize] + 1;
        for &u in pattern.neighbours(v) {
            if distances[u as usize] == UNSEEN && open(u) {
                distances[u as usize] = next;
                order.push(u);
            }
        }
    }
    (distances, order)
}

/// The near side, the separator and the far side of a connected pattern.
fn cut(pattern: &Adjacency) -> Option<[Vec<u32>; 3]> {
    let n = pattern.size();
    let (_, order) = search(pattern, 0, |_| true);
    let (distances, order) = search(pattern, *order.get(n - 1)?, |_| true);
    let distance = |v: u32| distances[v as usize];
    let middle = distance(order[n / 2]);
    let mut sides = [const { Vec::new() }; 3];
    for v in 0..n as u32 {
        let leads_on = || pattern.neighbours(v).iter().any(|&u| distance(u) > middle);
        sides[if distance(v) > middle {
            2
        } else {
            usize::from(distance(v) == middle && leads_on())
        }]
        .push(v);
    }
    let [near, separator, far] = &sides;
    let is_small = separator.len() as f64 <= MOST_SIZE * (n as f64).powf(2.0 / 3.0);
    // A separator becomes dense. In a mesh it would anyway, but not if it runs across the branches of
    // a tree. There it does not hang together.
    let hangs_together = || {
        let is_close = |u: u32| distance(u).abs_diff(middle) <= 1;
        let (reached, _) = search(pattern, separator[separator.len() / 2], is_close);
        2 * separator.iter().filter(|&&v| reached[v as usize] != UNSEEN).count() > separator.len()
    };
    let is_even = 3 * near.len().min(far.len()) >= n;
    (is_even && is_small && (separator.len() <= ALWAYS_GOOD || hangs_together())).then_some(sides)
}
