//! Exact accuracy curves for weights on a lattice, far beyond any listing.
//!
//! If an arc weighs ±x^cost, the determinant is a polynomial in x whose coefficients count the arborescences
//! of each total cost. At a large enough power of two for x, they are the digits of one integer.

use arbdet_core::Digraph;
use dashu_int::IBig;

/// A digraph whose arcs weigh ±exp(−step·cost).
pub struct Lattice {
    /// The number of vertices.
    pub n: usize,
    /// Each arc's source, target, cost and sign.
    pub arcs: Vec<(Option<usize>, usize, usize, i8)>,
    /// The logarithm of the ratio of neighbouring weights.
    pub step: f64,
}

impl Lattice {
    /// Its weights, rounded to doubles.
    pub fn digraph(&self) -> Digraph {
        let weight = |cost: usize, sign| f64::from(sign) * (-self.step * cost as f64).exp();
        let arcs = self.arcs.iter().map(|&(u, v, cost, sign)| (u, v, weight(cost, sign)));
        Digraph::from_arcs(self.n, arcs).expect("finite weights")
    }

    /// For each total cost, the arborescences that have it, counted with their signs or without.
    fn counts(&self, with_signs: bool) -> Vec<f64> {
        let n = self.n;
        let bits = 2 + n * (2 + (self.arcs.len() / n).max(n).ilog2() as usize);
        let mut a = vec![vec![IBig::ZERO; n]; n];
        for &(source, v, cost, sign) in &self.arcs {
            let weight = IBig::from(if with_signs { sign } else { 1 }) << (bits * cost);
            a[v][v] += &weight;
            source.into_iter().for_each(|u| a[u][v] -= &weight);
        }
        // Bareiss's elimination, in which every division is exact.
        let (mut rest, mut sign) = (IBig::ONE, 1_i32);
        for k in 0..n {
            let Some(row) = (k..n).find(|&i| !a[i][k].is_zero()) else { return Vec::new() };
            a.swap(k, row);
            sign *= if row == k { 1 } else { -1 };
            for (i, j) in (k + 1..n).flat_map(|i| (k + 1..n).map(move |j| (i, j))) {
                a[i][j] = (&a[i][j] * &a[k][k] - &a[i][k] * &a[k][j]) / &rest;
            }
            rest = a[k][k].clone();
        }
        let (mut rest, half, mut counts) = (rest * sign, IBig::ONE << (bits - 1), Vec::new());
        while !rest.is_zero() {
            let higher = (&rest + &half) >> bits;
            counts.push((rest - (&higher << bits)).to_f64().value());
            rest = higher;
        }
        counts
    }

    /// From no arborescence on, the count after each set of ties and the signed share of the determinant
    /// that is then left. With one sign, the curve is straight between them.
    pub fn curve(&self) -> Vec<(f64, f64)> {
        let (counts, net) = (self.counts(false), self.counts(true));
        let first = counts.iter().position(|&count| count > 0.0).unwrap_or(0);
        let term = |cost: usize| {
            net.get(cost).unwrap_or(&0.0) * (-self.step * (cost - first) as f64).exp()
        };
        let left = |cost: usize| (cost..counts.len()).rev().map(term).sum::<f64>();
        let whole = left(first);
        (first..=counts.len())
            .map(|cost| (counts[..cost].iter().sum(), left(cost) / whole))
            .collect()
    }
}
