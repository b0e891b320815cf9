//! The families that have the shapes of real sparse matrices and networks.

use arbdet_core::{Digraph, Result};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// A digraph as it is drawn.
pub(super) struct Shape {
    pub(super) n: usize,
    decades: f64,
    random: Xoshiro256PlusPlus,
    pub(super) arcs: Vec<(Option<usize>, usize, f64)>,
}

impl Shape {
    pub(super) fn new(n: usize, seed: u64, decades: f64) -> Self {
        Self { n, decades, random: Xoshiro256PlusPlus::seed_from_u64(seed), arcs: Vec::new() }
    }

    /// With a `column_sum`, every vertex has that root arc and no other.
    pub(super) fn built(
        mut self,
        build: fn(&mut Self),
        column_sum: Option<f64>,
    ) -> Result<Digraph> {
        if self.n > 0 {
            build(&mut self);
        }
        if let Some(sum) = column_sum {
            self.arcs.retain(|arc| arc.0.is_some());
            self.arcs.extend((0..self.n).map(|v| (None, v, sum)));
        }
        // A matrix has no parallel arcs, and its file should have this same digraph.
        self.arcs.sort_by_key(|arc| (arc.1, arc.0));
        self.arcs.dedup_by_key(|arc| (arc.1, arc.0));
        Digraph::from_arcs(self.n, self.arcs)
    }

    pub(super) fn uniform(&mut self) -> f64 {
        super::generate::uniform(self.random.next_u64())
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        (self.random.next_u64() % bound as u64) as usize
    }

    /// A vertex before `v`, at a distance that is as likely to lie in any octave as in another.
    pub(super) fn near(&mut self, v: usize) -> usize {
        v - (libm::pow(v as f64 + 1.0, self.uniform()) as usize).clamp(1, v)
    }

    fn join(&mut self, (u, v): (usize, usize), forth: f64, back: f64) {
        self.arcs.extend([(Some(u), v, forth), (Some(v), u, back)]);
    }

    pub(super) fn landscape(&mut self) {
        let depths: Vec<f64> = (0..self.n).map(|_| 0.6 * self.uniform()).collect();
        self.arcs.push((None, 0, 1.0));
        for v in (1..self.n).flat_map(|v| [v; 4]) {
            let u = self.near(v);
            let saddle = depths[u].max(depths[v]) + 0.4 * self.uniform();
            // The rate out of a well is an arc into it.
            let [into_v, into_u] =
                [v, u].map(|well| libm::exp10(self.decades * (depths[well] - saddle)));
            self.join((u, v), into_v, into_u);
        }
    }

    pub(super) fn power_grid(&mut self) {
        for v in 0..self.n {
            let lines = if v == 0 { 0 } else { 1 + usize::from(self.below(5) == 0) };
            for _ in 0..lines {
                let u = self.near(v);
                let conductance = libm::exp10(2.0 * (self.uniform() + self.uniform()));
                self.join((u, v), conductance, conductance);
            }
            if v % 50 == 0 {
                let to_ground = libm::exp10(-4.0 * self.uniform());
                self.arcs.push((None, v, to_ground));
            }
        }
    }

    /// Each point of the chain has two vertices, of which only the first reaches the next point.
    pub(super) fn nested(&mut self) {
        let [along, inward, outward] =
            [600.0, 1.0, 6000.0].map(|size| size * (1.0 + self.uniform()));
        for v in 0..self.n {
            if v % 2 == 1 {
                self.join((v - 1, v), 2.0 * outward, inward);
                let beside = [v.checked_sub(3), Some(v + 1).filter(|&u| u < self.n)];
                self.arcs.extend(beside.into_iter().flatten().map(|u| (Some(u), v, outward)));
            } else if v > 0 {
                self.join((v - 2, v), along, along);
            }
        }
        self.arcs.extend([0, (self.n - 1) / 2 * 2].map(|end| (None, end, along)));
    }

    pub(super) fn tied_mesh(&mut self) {
        let (n, side) = (self.n, (self.n - 1).isqrt() + 1);
        for v in 0..n {
            let before = [(v % side > 0).then(|| v - 1), v.checked_sub(side)];
            before.into_iter().flatten().for_each(|u| self.join((u, v), 1.0, 1.0));
            if before.contains(&None) || (v + 1) % side == 0 || v + side >= n {
                self.arcs.push((None, v, 1.0));
            }
        }
    }

    pub(super) fn hubs(&mut self) {
        // Each vertex stands here once for each of its neighbours.
        let mut ends = vec![0];
        for v in 0..self.n {
            let known = ends.len();
            for _ in 0..v.min(2) {
                let (u, forth, back) = (ends[self.below(known)], self.uniform(), self.uniform());
                self.join((u, v), forth, back);
                ends.extend([u, v]);
            }
            let root_arc = self.uniform();
            self.arcs.push((None, v, root_arc));
        }
    }
}
