//! Where the vertices of a drawing stand. The root is the last.

use arbdet::Arborescence;

use crate::canvas::Point;

/// Up to this many vertices stand on a circle, the same for every arborescence.
pub(crate) const MOST_ON_CIRCLE: usize = 10;

pub(crate) struct Layout {
    pub(crate) places: Vec<Point>,
    pub(crate) size: Point,
}

/// Vertices of this half-width and half-height around a circle, with the root at the top. An arc gets some more `room`.
pub(crate) fn circle(n: usize, with_root: bool, half: Point, room: f64) -> Layout {
    let count = (n + usize::from(with_root)) as f64;
    let radius = (16.0 * count + 30.0).max(half.0 * count / 2.2) + room * count / 6.0;
    let centre = (radius + half.0 + 22.0, radius + half.1 + 14.0);
    let place = |v: usize| {
        let angle = std::f64::consts::TAU * (v + usize::from(with_root)) as f64 / count;
        (centre.0 + radius * angle.sin(), centre.1 - radius * angle.cos())
    };
    Layout { places: (0..=n).map(place).collect(), size: (2.0 * centre.0, 2.0 * centre.1) }
}

/// The arborescence from left to right, with a row for each leaf.
pub(crate) fn tree(tree: &Arborescence, with_root: bool, half: Point, room: f64) -> Layout {
    let n = tree.arcs().len();
    let mut children = vec![Vec::new(); n + 1];
    tree.arcs().iter().for_each(|arc| children[arc.source.unwrap_or(n)].push(arc.target));
    let (column, row) = (2.0 * half.0 + 74.0 + room, 2.0 * half.1 + 10.0);
    let mut places = vec![(half.0 + 14.0 - if with_root { 0.0 } else { column }, 0.0); n + 1];
    let (mut order, mut stack, mut leaves) = (Vec::new(), vec![n], 0.0);
    while let Some(v) = stack.pop() {
        order.push(v);
        if children[v].is_empty() {
            places[v].1 = half.1 + 10.0 + row * leaves;
            leaves += 1.0;
        }
        for &child in children[v].iter().rev() {
            places[child].0 = places[v].0 + column;
            stack.push(child);
        }
    }
    for &v in order.iter().rev() {
        if let Some((&first, &last)) = children[v].first().zip(children[v].last()) {
            places[v].1 = places[first].1.midpoint(places[last].1);
        }
    }
    let width = places.iter().fold(0.0, |width, place| place.0.max(width)) + half.0 + 14.0;
    Layout { places, size: (width, row * leaves + 14.0) }
}
