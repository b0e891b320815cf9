//! Whether a transposition or changes of sign may turn a matrix into a diagonally dominant M-matrix.
//!
//! That is one with no positive entry off the diagonal and no negative column sum, so its digraph has
//! no negative arc weight. The signs are R and C in A = R·M·C. Arrays, bands and digraphs share this test.

/// The test, which is given one column after another. It uses rounded sums, so passing is no proof.
#[derive(Clone, Debug, Default)]
pub struct MMatrixTest {
    signs: Signs,
    /// Whether the diagonal has been outweighed in some column, and in some row.
    outweighed: [bool; 2],
}

impl MMatrixTest {
    /// Whether the matrix can still pass after column `j`, which has these `(row, entry)` off its
    /// `diagonal`. `row_sum` is the sum of the other magnitudes in row `j`, or any lower bound on that.
    #[inline]
    pub fn admits(
        &mut self,
        j: usize,
        diagonal: f64,
        mut others: impl Iterator<Item = (usize, f64)> + Clone,
        row_sum: f64,
    ) -> bool {
        self.outweighed[0] |= !dominates(diagonal, others.clone().map(|(_, x)| x.abs()).sum());
        self.weigh_row(diagonal, row_sum);
        // With C = R·sign(diagonal), M's entry is negative if R[i]·R[j]·diagonal·x is.
        self.outweighed != [true; 2]
            && others
                .all(|(i, x)| x == 0.0 || self.signs.relate(i, j, (x < 0.0) == (diagonal < 0.0)))
    }

    /// Takes in a row whose sum was not known when its column was given.
    #[inline]
    pub fn weigh_row(&mut self, diagonal: f64, row_sum: f64) {
        self.outweighed[1] |= !dominates(diagonal, row_sum);
    }

    /// The forms that are worth checking exactly: `false` for M as it stands, `true` for its transpose.
    pub fn transpositions(&self) -> impl Iterator<Item = bool> + use<> {
        let outweighed = self.outweighed;
        [false, true].into_iter().filter(move |&transposed| !outweighed[usize::from(transposed)])
    }

    /// A row's entry of R, 1 or −1.
    pub fn row_sign(&mut self, row: usize) -> f64 {
        if row < self.signs.parent.len() && self.signs.top(row).1 { -1.0 } else { 1.0 }
    }
}

/// It allows for the rounding of the sum.
#[inline]
fn dominates(diagonal: f64, others: f64) -> bool {
    others <= 1.000_001 * diagonal.abs()
}

/// A sign for each vertex, under constraints that two signs are equal or opposite.
///
/// It is a union–find forest in which each vertex knows whether its sign differs from its
/// parent's. It grows with the highest vertex named, so an early contradiction costs little.
#[derive(Clone, Debug, Default)]
struct Signs {
    parent: Vec<u32>,
    differs: Vec<bool>,
}

impl Signs {
    /// Adds a constraint, and returns whether it agrees with all those before it.
    #[inline]
    fn relate(&mut self, a: usize, b: usize, opposite: bool) -> bool {
        while self.parent.len() <= a.max(b) {
            self.parent.push(self.parent.len() as u32);
            self.differs.push(false);
        }
        let (a_top, a_differs) = self.top(a);
        let (b_top, b_differs) = self.top(b);
        let tops_differ = a_differs ^ b_differs ^ opposite;
        if a_top == b_top {
            return !tops_differ;
        }
        self.parent[a_top.max(b_top)] = a_top.min(b_top) as u32;
        self.differs[a_top.max(b_top)] = tops_differ;
        true
    }

    /// The top of a vertex's tree, and whether their signs differ. The path is halved on the way.
    #[inline]
    fn top(&mut self, mut vertex: usize) -> (usize, bool) {
        let mut differs = false;
        while self.parent[vertex] as usize != vertex {
            let parent = self.parent[vertex] as usize;
            self.differs[vertex] ^= self.differs[parent];
            self.parent[vertex] = self.parent[parent];
            differs ^= self.differs[vertex];
            vertex = self.parent[vertex] as usize;
        }
        (vertex, differs)
    }
}
