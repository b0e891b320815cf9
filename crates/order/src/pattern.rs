//! Which vertices are joined by an arc in either direction.

use arbdet_core::Digraph;
use arbdet_core::engine::arcs::{Components, sources, span};

/// The pattern of A + Aᵀ off the diagonal.
pub(super) struct Adjacency {
    starts: Vec<u32>,
    /// For one vertex after another, ascending.
    neighbours: Vec<u32>,
}

impl Adjacency {
    /// That of the arcs within the components.
    pub(super) fn of(graph: &Digraph, components: Option<&Components>) -> Self {
        let n = graph.vertex_count();
        let mut inward = Self::with_room(n, graph.arc_count());
        for v in 0..n {
            let is_inner =
                |u: usize| components.map_or(u < n, |components| components.together(u, v));
            let distinct =
                sources(graph)[span(graph, v)].chunk_by(|a, b| a == b).map(|same| same[0]);
            inward.push(distinct.filter(|&u| is_inner(u as usize)));
        }
        inward.symmetrised()
    }

    /// That of a matrix by columns, whose rows are distinct but in any order.
    pub(super) fn of_columns(starts: &[usize], rows: &[u32]) -> Self {
        let mut columns = Self::with_room(starts.len() - 1, rows.len());
        for (ends, j) in starts.windows(2).zip(0..) {
            columns.push(rows[ends[0]..ends[1]].iter().copied().filter(|&i| i != j));
        }
        // Transposing sorts each list.
        columns.transposed().symmetrised()
    }

    fn symmetrised(self) -> Self {
        if self.is_symmetric() {
            return self;
        }
        let (other, mut both) =
            (self.transposed(), Self::with_room(self.size(), 2 * self.entries()));
        for v in 0..self.size() as u32 {
            let (mut first, mut second) = (self.neighbours(v), other.neighbours(v));
            while let ([a, ..], [b, ..]) = (first, second) {
                both.neighbours.push(*a.min(b));
                (first, second) = (&first[usize::from(a <= b)..], &second[usize::from(b <= a)..]);
            }
            both.push(first.iter().chain(second).copied());
        }
        both
    }

    fn with_room(vertices: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(vertices + 1);
        starts.push(0);
        Self { starts, neighbours: Vec::with_capacity(entries) }
    }

    #[inline]
    fn push(&mut self, neighbours: impl Iterator<Item = u32>) {
        neighbours.for_each(|u| self.neighbours.push(u));
        self.starts.push(self.neighbours.len() as u32);
    }

    /// In a symmetric pattern, the vertices in turn meet each list in its order.
    fn is_symmetric(&self) -> bool {
        let mut next = self.starts.clone();
        (0..self.size() as u32).all(|v| {
            self.neighbours(v).iter().all(|&u| {
                let at = &mut next[u as usize];
                *at += 1;
                *at <= self.starts[u as usize + 1] && self.neighbours[*at as usize - 1] == v
            })
        })
    }

    fn transposed(&self) -> Self {
        let mut starts = vec![0; self.size() + 2];
        self.neighbours.iter().for_each(|&u| starts[u as usize + 2] += 1);
        (1..starts.len()).for_each(|u| starts[u] += starts[u - 1]);
        let mut neighbours = vec![0; self.entries()];
        for v in 0..self.size() as u32 {
            for &u in self.neighbours(v) {
                neighbours[starts[u as usize + 1] as usize] = v;
                starts[u as usize + 1] += 1;
            }
        }
        starts.pop();
        Self { starts, neighbours }
    }

    /// The pattern among some vertices, which are ascending and are numbered anew.
    pub(super) fn among(&self, vertices: &[u32]) -> Self {
        let mut numbers = vec![u32::MAX; self.size()];
        vertices.iter().zip(0..).for_each(|(&v, number)| numbers[v as usize] = number);
        let mut part = Self::with_room(vertices.len(), self.entries() / 2);
        for &v in vertices {
            part.push(
                self.neighbours(v).iter().map(|&u| numbers[u as usize]).filter(|&u| u != u32::MAX),
            );
        }
        part
    }

    pub(super) fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn entries(&self) -> usize {
        self.neighbours.len()
    }

    #[inline]
    pub(super) fn neighbours(&self, v: u32) -> &[u32] {
        &self.neighbours[self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize]
    }
}
