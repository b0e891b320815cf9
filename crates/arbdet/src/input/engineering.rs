//! The families that have the shapes of engineers' sparse matrices. These have entries of both signs, and are drawn as
//! matrices.

use super::shapes::Shape;

type Entry = (usize, usize, f64);

impl Shape {
    /// A size between two powers of ten, likeliest in the middle.
    fn size(&mut self, low: f64, high: f64) -> f64 {
        libm::exp10(low + (high - low) * self.uniform().midpoint(self.uniform()))
    }

    /// A third of the coefficients of a model are 1 or −1. All are multiples of 2^−10, so that a column's sum is exact
    /// in binary and in print, which keeps the zeros of the diagonal.
    fn coefficient(&mut self, decades: f64) -> f64 {
        let size = if self.below(3) == 0 { 1.0 } else { self.size(-decades, decades) };
        (size * 1024.0).ceil() / if self.below(2) == 0 { 1024.0 } else { -1024.0 }
    }

    /// The coefficient of the unknown that an equation is written for, which is among its larger ones.
    fn pivot(&mut self, decades: f64) -> f64 {
        let drawn = (0..4).map(|_| self.coefficient(decades));
        drawn.max_by(|a, b| a.abs().total_cmp(&b.abs())).expect("four")
    }

    /// Equations are listed in another order than their unknowns.
    fn with_rows_shuffled(&mut self, mut entries: Vec<Entry>) -> Vec<Entry> {
        let mut rows = Vec::from_iter(0..self.n);
        (1..self.n).for_each(|i| rows.swap(i, self.below(i + 1)));
        entries.sort_by_key(|&(i, j, _)| (i, j));
        entries.dedup_by_key(|&mut (i, j, _)| (i, j));
        entries.into_iter().map(|(i, j, x)| (rows[i], j, x)).collect()
    }

    /// Repeated entries add.
    fn take_matrix(&mut self, mut entries: Vec<Entry>) {
        entries.sort_by_key(|&(i, j, _)| (j, i));
        for column in entries.chunk_by(|a, b| a.1 == b.1) {
            let sum = |entries: &[Entry]| entries.iter().map(|entry| entry.2).sum::<f64>();
            let cells = column.chunk_by(|a, b| a.0 == b.0).filter(|own| own[0].0 != own[0].1);
            self.arcs.extend(cells.map(|own| (Some(own[0].0), own[0].1, -sum(own))));
            self.arcs.push((None, column[0].1, sum(column)));
        }
    }

    /// Modified nodal analysis. Vertex 0 is a supply rail, and vertex 1 the current of the source that holds it.
    pub(super) fn circuit(&mut self) {
        let mut entries = vec![(0, 0, 1.0)];
        entries.extend([(0, 1, 1.0), (1, 0, 1.0)].into_iter().filter(|_| self.n > 1));
        let mut gate = 2;
        for v in 2..self.n {
            if self.below(4) == 0 {
                gate = v;
            }
            let within = (v > gate).then(|| gate + self.below(v - gate));
            let rail = (self.below(10) < 7).then_some(0);
            for u in within.into_iter().chain(rail) {
                let conductance = self.size(-7.0, -1.0);
                entries.extend([(u, u), (v, v)].map(|(i, j)| (i, j, conductance)));
                entries.extend([(u, v), (v, u)].map(|(i, j)| (i, j, -conductance)));
            }
            entries.push((v, v, self.size(-12.0, -2.0)));
            // A transistor's current depends on the voltage of another gate, and now and then of a later one.
            for _ in (0..2).filter(|_| gate > 2) {
                let u = match self.below(50) {
                    0 => (v + 1 + self.below(20)).min(self.n - 1),
                    _ => gate - 1 - self.below((gate - 2).min(20)),
                };
                entries.push((v, u, self.size(-9.0, -3.0)));
            }
        }
        self.take_matrix(entries);
    }

    /// A triangular matrix but for a nucleus in its middle. Its last rows are constraints on many variables.
    pub(super) fn linear_program(&mut self) {
        let (n, mut entries) = (self.n, Vec::new());
        let (nucleus, dense) = (n / 3..n * 2 / 3, 1 + n / 12);
        for j in 0..n {
            entries.push((j, j, self.pivot(2.5)));
            let is_slack = !nucleus.contains(&j) && self.below(4) == 0;
            for _ in 0..if is_slack { 0 } else { 1 + self.below(11) } {
                let i = match self.below(8) {
                    0..3 if nucleus.contains(&j) => (j + self.below(30))
                        .saturating_sub(15)
                        .clamp(nucleus.start, nucleus.end - 1),
                    0..2 => (j + self.below(30)).min(n - 1),
                    _ => n - (dense - self.near(dense)).min(n - j),
                };
                entries.push((i, j, self.coefficient(2.5)));
            }
        }
        let entries = self.with_rows_shuffled(entries);
        self.take_matrix(entries);
    }

    /// Each unit's equations have its own unknowns and those of the stream that enters it. In the middle of the plant,
    /// streams also flow back.
    pub(super) fn plant(&mut self) {
        const UNIT: usize = 10;
        let (n, mut entries) = (self.n, Vec::new());
        let looped = n / 8..n * 7 / 8;
        for i in 0..n {
            entries.push((i, i, self.pivot(4.0)));
            for _ in 0..1 + self.below(5) {
                let j = match self.below(100) {
                    0 if looped.contains(&i) => looped.start + self.below(looped.len()),
                    1..25 if looped.contains(&i) => (i + 1 + self.below(UNIT)).min(looped.end - 1),
                    _ => i.saturating_sub(1 + self.below(UNIT)),
                };
                entries.push((i, j, self.coefficient(4.0)));
            }
        }
        let entries = self.with_rows_shuffled(entries);
        self.take_matrix(entries);
    }
}
