//! Ordinary sparse shapes, with arcs both ways along each edge and a root arc as a last resort.

use arbdet_core::Digraph;

use crate::Random;

type Edges = Vec<(usize, usize)>;

/// A grid of about `n` vertices in rows of `width`.
fn grid(n: usize, width: usize) -> Edges {
    let n = n - n % width;
    let across = (0..n).filter(|v| (v + 1) % width > 0).map(|v| (v, v + 1));
    across.chain((width..n).map(|v| (v - width, v))).collect()
}

impl Random {
    /// A square grid in which each cell has one of its two diagonals.
    fn triangulation(&mut self, n: usize) -> Edges {
        let width = n.isqrt();
        let corners = (0..n - n % width - width).filter(|v| (v + 1) % width > 0);
        let diagonal = |v: usize| [(v, v + width + 1), (v + 1, v + width)][self.below(2)];
        corners.map(diagonal).chain(grid(n, width)).collect()
    }

    /// A ring, a chain, a ladder, a grid, a triangulation or a tree with a few more edges, on about `n`
    /// vertices, which must be at least 24. Weights are symmetric, of a few values, or independent.
    pub fn sparse_shape(&mut self, n: usize) -> Digraph {
        let edges = match self.below(7) {
            0 => (0..n).map(|v| (v, (v + 1) % n)).collect(),
            1 => grid(n, 1),
            2 => grid(n, 2),
            3 => grid(n, 3 + self.below(10)),
            4 | 5 => self.triangulation(n),
            _ => (1..n + n / 8).map(|v| (self.below(v.min(n)), v % n)).collect(),
        };
        let n = edges.iter().map(|&(u, v)| u.max(v) + 1).max().unwrap_or(0);
        let (kind, root) = (self.below(8), [0.01, 0.01, 1e-6, 0.5][self.below(4)]);
        let mut arcs = Vec::from_iter((0..n).map(|v| (None, v, root)));
        for (u, v) in edges {
            let [forth, back] = match kind {
                0..=2 => [0.01 + self.unit(); 2],
                3 | 4 => [(); 2].map(|()| [1.0, 1e-3][self.below(2)]),
                5 => [(1 + self.below(3)) as f64; 2],
                6 => [(); 2].map(|()| 0.01 + self.unit()),
                _ => [2.0, 1.0],
            };
            arcs.extend([(Some(u), v, forth), (Some(v), u, back)]);
        }
        Digraph::from_arcs(n, arcs).unwrap()
    }
}

/// A mesh with entries between neighbours, whose vertex v is at the place v / side^axis % side.
pub fn mesh(side: usize, dimensions: u32, mut entry: impl FnMut(usize, usize) -> f64) -> Digraph {
    let n = side.pow(dimensions);
    let steps = (0..n).flat_map(|v| (0..dimensions).map(move |axis| (v, side.pow(axis))));
    let pairs = steps
        .filter(|&(v, step)| v / step % side + 1 < side)
        .flat_map(|(v, step)| [(v, v + step), (v + step, v)]);
    Digraph::from_triplets(n, pairs.chain((0..n).map(|v| (v, v))).map(|(i, j)| (i, j, entry(i, j))))
        .unwrap()
}
