//! Slow, plainly right references for arbdet's tests: brute force and exact arithmetic.
//!
//! Nothing here shares an algorithm with the engines.
//!
//! ```
//! let graph = arbdet_oracle::paper_example();
//! assert_eq!(arbdet_oracle::arborescences(&graph).len(), 16);
//! assert_eq!(arbdet_oracle::det(&graph), 42.into());
//! ```

mod gallery;
mod hostile;
mod lattice;
mod sparse;

use arbdet_core::{Digraph, Extended};
use dashu_base::Abs;
use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub use crate::gallery::{Shape, gallery};
pub use crate::hostile::{Rows, wilkinson, wright};
pub use crate::lattice::Lattice;
pub use crate::sparse::mesh;

/// `quick`, or `long` if the environment sets `ARBDET_LONG_TESTS`.
pub fn quick_or_long<T>(quick: T, long: T) -> T {
    if std::env::var_os("ARBDET_LONG_TESTS").is_some() { long } else { quick }
}

/// The seeds of a sweep: `0..quick`, or in the long mode `0..long`. With `ARBDET_LONG_TESTS=2/8` it is
/// every eighth of those, from the second on, so that eight runs make up the whole.
pub fn seeds(quick: u64, long: u64) -> Vec<u64> {
    let Ok(mode) = std::env::var("ARBDET_LONG_TESTS") else { return (0..quick).collect() };
    let (part, parts) = mode.split_once('/').unwrap_or(("1", "1"));
    let [part, parts] = [part, parts].map(|text| text.parse::<u64>().expect("PART/PARTS"));
    assert!((1..=parts).contains(&part), "the parts are numbered from 1 to {parts}");
    (part - 1..long).step_by(parts as usize).collect()
}

/// A seeded source of test inputs.
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream with this seed.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// An integer in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    /// A number in (0, 1].
    pub fn unit(&mut self) -> f64 {
        ((self.0.next_u64() >> 11) + 1) as f64 / (1_u64 << 53) as f64
    }

    /// A number that is log-uniform over `decades` decades around 1.
    pub fn spread(&mut self, decades: f64) -> f64 {
        10_f64.powf(decades * (self.unit() - 0.5))
    }

    /// 1 or -1.
    pub fn sign(&mut self) -> f64 {
        [1.0, -1.0][self.below(2)]
    }

    /// The numbers under `n` in a random order.
    pub fn permutation(&mut self, n: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..n).collect();
        (1..n).for_each(|k| order.swap(k, self.below(k + 1)));
        order
    }

    /// A multigraph with `degree` draws of a source for each vertex.
    pub fn digraph(
        &mut self,
        n: usize,
        degree: usize,
        weight: impl Fn(&mut Self) -> f64,
    ) -> Digraph {
        let arcs: Vec<_> = (0..n * degree)
            .map(|k| (Some(self.below(n + 1)).filter(|&u| u < n), k % n, weight(self)))
            .collect();
        Digraph::from_arcs(n, arcs).unwrap()
    }

    /// A digraph with every root arc, and every arc that spans at most `half_width` vertices.
    pub fn band(
        &mut self,
        n: usize,
        half_width: usize,
        weight: impl Fn(&mut Self) -> f64,
    ) -> Digraph {
        let mut arcs = Vec::new();
        for v in 0..n {
            for u in v.saturating_sub(half_width)..n.min(v + half_width + 1) {
                arcs.push((Some(u).filter(|&u| u != v), v, weight(self)));
            }
        }
        Digraph::from_arcs(n, arcs).unwrap()
    }

    /// A small multigraph, in turn with tied, signed, uniform and widely spread weights.
    pub fn small_digraph(&mut self, max_size: usize) -> Digraph {
        let (n, degree, kind) = (1 + self.below(max_size), 1 + self.below(5), self.below(5));
        self.digraph(n, degree, |random| match kind {
            0 => 1.0,
            1 => random.sign() * (1 + random.below(3)) as f64,
            2 => random.unit(),
            3 => random.sign() * random.spread(12.0),
            _ => random.spread(500.0),
        })
    }
}

/// The paper's 3 × 3 matrix: sixteen arborescences that sum to 42.
pub fn paper_example() -> Digraph {
    Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]]).unwrap()
}

/// The complete digraph with unit weights, which has (n + 1)^(n - 1) arborescences.
pub fn complete(n: usize) -> Digraph {
    Random::new(0).band(n, n, |_| 1.0)
}

/// Every arborescence as its weight and arc indices, the heaviest first, by trying each choice of
/// one arc into each vertex.
pub fn arborescences(graph: &Digraph) -> Vec<(Extended, Vec<usize>)> {
    let n = graph.vertex_count();
    let into: Vec<Vec<_>> = (0..n).map(|v| graph.arcs_into(v).collect()).collect();
    let mut found = Vec::new();
    for mut code in 0..into.iter().map(Vec::len).product() {
        let mut chosen = Vec::with_capacity(n);
        for arcs in &into {
            chosen.push(arcs[code % arcs.len()]);
            code /= arcs.len();
        }
        let reaches_root =
            |v| std::iter::successors(Some(v), |&v: &usize| chosen[v].source).nth(n).is_none();
        if (0..n).all(reaches_root) {
            let weight: Extended = chosen.iter().map(|arc| Extended::new(arc.weight)).product();
            found.push((weight, chosen.iter().map(|arc| arc.id.index()).collect()));
        }
    }
    found.sort_by_key(|(weight, _)| std::cmp::Reverse(weight.abs()));
    found
}

/// The exact value of a number.
pub fn exact(value: Extended) -> RBig {
    let (mantissa, exponent) = value.parts();
    let power = RBig::from(UBig::ONE << exponent.unsigned_abs() as usize);
    let mantissa = RBig::try_from(mantissa).unwrap();
    if exponent < 0 { mantissa / power } else { mantissa * power }
}

/// The exact matrix of a digraph's weights.
pub fn matrix(graph: &Digraph) -> Vec<Vec<RBig>> {
    let n = graph.vertex_count();
    let mut matrix = vec![vec![RBig::ZERO; n]; n];
    for arc in graph.arcs() {
        let weight = exact(Extended::new(arc.weight));
        matrix[arc.target][arc.target] += &weight;
        if let Some(source) = arc.source {
            matrix[source][arc.target] -= weight;
        }
    }
    matrix
}

/// The exact values of a matrix of doubles.
pub fn exact_rows(rows: &[Vec<f64>]) -> Vec<Vec<RBig>> {
    rows.iter().map(|row| row.iter().map(|&x| RBig::try_from(x).unwrap()).collect()).collect()
}

/// The exact determinant of a matrix with column `columns[k]` replaced by the unit vector of row
/// `rows[k]`.
pub fn reduced_matrix_det(matrix: &[Vec<RBig>], rows: &[usize], columns: &[usize]) -> RBig {
    let mut matrix = matrix.to_vec();
    for (&p, &q) in rows.iter().zip(columns) {
        (0..matrix.len()).for_each(|i| matrix[i][q] = u8::from(i == p).into());
    }
    matrix_det(&matrix)
}

/// The exact determinant, by fraction-free elimination.
pub fn matrix_det(matrix: &[Vec<RBig>]) -> RBig {
    let n = matrix.len();
    let mut scale = RBig::ONE;
    let mut rows: Vec<Vec<IBig>> = Vec::new();
    for row in matrix {
        let common = row.iter().fold(RBig::ONE, |common, x| {
            let missing = (x * &common).denominator().clone();
            common * missing
        });
        rows.push(row.iter().map(|x| (x * &common).numerator().clone()).collect());
        scale *= common;
    }
    let mut previous = IBig::ONE;
    for k in 0..n {
        let Some(pivot) = (k..n).find(|&i| !rows[i][k].is_zero()) else { return RBig::ZERO };
        if pivot != k {
            rows.swap(pivot, k);
            scale = -scale;
        }
        for i in k + 1..n {
            for j in k + 1..n {
                rows[i][j] = (&rows[i][j] * &rows[k][k] - &rows[i][k] * &rows[k][j]) / &previous;
            }
        }
        previous = rows[k][k].clone();
    }
    RBig::from(previous) / scale
}

/// The exact determinant of a digraph's matrix.
pub fn det(graph: &Digraph) -> RBig {
    matrix_det(&matrix(graph))
}

/// The exact determinant with column `columns[k]` replaced by the unit vector of row `rows[k]`.
pub fn reduced_det(graph: &Digraph, rows: &[usize], columns: &[usize]) -> RBig {
    reduced_matrix_det(&matrix(graph), rows, columns)
}

/// The determinant for non-negative weights by the plainest subtraction-free elimination, for
/// sizes beyond exact arithmetic.
pub fn eliminate(graph: &Digraph) -> Extended {
    let n = graph.vertex_count();
    let mut into = vec![std::collections::BTreeMap::<usize, Extended>::new(); n];
    let mut reach = vec![0; n + 1];
    for arc in graph.arcs() {
        let source = arc.source.unwrap_or(n);
        *into[arc.target].entry(source).or_default() += Extended::new(arc.weight);
        reach[source] = reach[source].max(arc.target);
    }
    let mut det = Extended::ONE;
    for v in 0..n {
        let column = std::mem::take(&mut into[v]);
        let pivot: Extended = column.values().copied().sum();
        det *= pivot;
        for j in v + 1..=reach[v] {
            let Some(out) = into[j].remove(&v) else { continue };
            for (&i, &weight) in column.iter().filter(|(i, _)| **i != j) {
                *into[j].entry(i).or_default() += weight * out / pivot;
                reach[i] = reach[i].max(j);
            }
        }
    }
    det
}

/// The relative error of `value`: infinite if only the truth is zero.
pub fn error(value: Extended, truth: &RBig) -> f64 {
    match truth.is_zero() {
        true if value.is_zero() => 0.0,
        true => f64::INFINITY,
        false => ((exact(value) - truth) / truth).abs().to_f64().value(),
    }
}

/// Panics unless `value` is within a relative `tolerance` of `expected`.
#[track_caller]
pub fn assert_close(value: Extended, expected: Extended, tolerance: f64) {
    let close =
        value.relative_error(expected).is_some_and(|error| error.to_f64_lossy() <= tolerance);
    assert!(close, "{value} is not within {tolerance:e} of {expected}");
}
