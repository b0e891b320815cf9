//! Matrices that are made to fool LU, and ones that only look as if they should.

use crate::{RBig, Random, exact};

/// A matrix, row by row.
pub type Rows = Vec<Vec<f64>>;

pub(crate) fn rows(n: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Rows {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}

/// Wilkinson's matrix, on which partial pivoting doubles the last column at each step, and its determinant.
pub fn wilkinson(n: usize) -> (Rows, RBig) {
    let entry = |i, j| if i == j || j + 1 == n { 1.0 } else { -f64::from(i > j) };
    (rows(n, entry), RBig::from(2).pow(n as isize - 1))
}

/// A well-conditioned matrix of even size on which partial pivoting grows, and its determinant.
///
/// Source: Wright (1993), *A collection of problems for which Gaussian elimination with partial
/// pivoting is unstable*.
pub fn wright(n: usize) -> (Rows, RBig) {
    let (along, across) = (0.95, 0.3);
    let entry = |i: usize, j: usize| match (i / 2 == j / 2 + 1, i % 2 == j % 2) {
        (true, true) => -along,
        (true, false) => -across,
        _ => f64::from(i == j || i + n - 2 == j),
    };
    // It is det(I + Sᵐ) for the step S between blocks, whose eigenvalues are along ± across.
    let [along, across] = [along, across].map(|x| exact(arbdet_core::Extended::new(x)));
    let factor = |eigenvalue: RBig| RBig::ONE + eigenvalue.pow(n as isize / 2 - 1);
    (rows(n, entry), factor(&along + &across) * factor(along - across))
}

impl Random {
    /// An integer from −9 to 9.
    pub fn digit(&mut self) -> f64 {
        self.below(19) as f64 - 9.0
    }

    /// The same matrix with its vertices in a random order.
    pub fn relabelled(&mut self, matrix: &Rows) -> Rows {
        let order = self.permutation(matrix.len());
        rows(matrix.len(), |i, j| matrix[order[i]][order[j]])
    }

    /// The same matrix with each row and each column scaled, over this many decades.
    pub fn scaled(&mut self, matrix: &Rows, decades: f64) -> Rows {
        let n = matrix.len();
        let scales: Vec<f64> = (0..2 * n).map(|_| self.spread(decades)).collect();
        rows(n, |i, j| scales[i] * matrix[i][j] * scales[n + j])
    }

    /// A dense matrix of at least two rows, with a singular 2 × 2 block that nothing else touches.
    pub fn with_singular_block(&mut self, n: usize) -> Rows {
        let sides = [(); 4].map(|()| 1.0 + self.below(19) as f64);
        let matrix = rows(n, |i, j| match (i < 2, j < 2) {
            (true, true) => sides[i] * sides[2 + j],
            (false, false) => self.unit() - 0.5,
            _ => 0.0,
        });
        self.relabelled(&matrix)
    }

    /// A well-conditioned band with entries of both signs: a permutation of a dominant diagonal.
    pub fn benign(&mut self, n: usize, half_width: usize) -> Rows {
        let exchanged = half_width > 0 && self.below(2) == 0;
        let row_of = |j: usize| if exchanged && (j ^ 1) < n { j ^ 1 } else { j };
        rows(n, |i, j| match i.abs_diff(j) <= half_width {
            _ if i == row_of(j) => {
                self.sign() * (1.0 + self.unit()) * half_width.min(n).max(1) as f64
            }
            true if self.below(4) > 0 => self.unit() - 0.5,
            _ => 0.0,
        })
    }

    /// A band of one of several kinds that are often singular, nearly so, or wildly graded.
    pub fn hostile(&mut self, n: usize, half_width: usize) -> Rows {
        let kind = self.below(8);
        let step = [1e3, 1e8, 1e16, 2_f64.powi(60), 1e70][self.below(5)];
        let tied = [self.digit() / 7.0, self.digit() / 3.0, self.digit() / 10.0];
        let mut matrix = rows(n, |i, j| match kind {
            _ if i.abs_diff(j) > half_width => 0.0,
            0 => self.digit(),
            1 => self.digit() * (self.below(2) as f64),
            2 => self.digit() * step.powi(self.below(5) as i32 - 2),
            3 => (self.below(3) as f64 - 1.0) * step.powi(self.below(3) as i32 - 1),
            4 => tied[(i.cmp(&j) as i32 + 1) as usize],
            5 => self.digit() / 10.0,
            _ => self.unit() - 0.5,
        });
        let gap = 10_f64.powi(-(self.below(20) as i32));
        for i in (0..n).filter(|_| kind >= 6 || (kind == 4 && step > 1e8)) {
            // Each row then sums to nearly nothing.
            matrix[i][i] -= matrix[i].iter().sum::<f64>() * (1.0 + gap);
        }
        if self.below(4) == 0 { self.scaled(&matrix, 100.0) } else { matrix }
    }
}
