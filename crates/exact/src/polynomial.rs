//! det(I + A·t) and an entry of its adjugate, as exact polynomials in t.
//!
//! Modulo each prime, A is made similar to a Hessenberg matrix, whose leading minors obey a
//! recurrence. The adjugate is the determinant times Σ (−A·t)^k, cut off at degree n − 1.
//!
//! Source: Cohen (1993), *A Course in Computational Algebraic Number Theory*, algorithm 2.2.9.

use std::sync::atomic::{AtomicU64, Ordering};

use arbdet_core::engine::matrix::exact_column;
use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Control, Digraph, Error, Result};
use dashu_base::{BitTest, Gcd};
use dashu_int::UBig;
use dashu_ratio::RBig;
use rayon::prelude::*;

use super::modular::{PRIME_BITS, ResidueRow, entry, invert, multiply, primes};
use super::{Exact, MAX_SECONDS, combine};

/// The coefficients of t^0 to t^(n−1), for a matrix A whose columns sum to zero.
#[derive(Clone, Debug)]
pub struct StepPolynomials {
    /// Those of det(I + A·t).
    pub determinant: Vec<Exact>,
    /// Those of the entry of its adjugate that was asked for.
    pub entry: Option<Vec<Exact>>,
}

impl StepPolynomials {
    /// It takes about n³ multiplications for each 52 bits of the longest coefficient, in parallel.
    ///
    /// # Errors
    /// [`Error::TooSlow`], or if `control` cancels or its memory budget is too small.
    pub fn new(graph: &Digraph, at: Option<(usize, usize)>, control: &Control) -> Result<Self> {
        let n = graph.vertex_count();
        let (columns, denominator) = integer_columns(graph, control)?;
        // A coefficient sums over forests, so none is above the product of the 1 + A[j][j], and a
        // column's diagonal entry is its longest.
        let longest = |column: &ResidueRow| column.iter().map(|(.., x)| x.bit_len()).max();
        let bits: usize = columns.iter().map(|column| longest(column).unwrap_or(0) + 1).sum();
        check_cost(n, bits as f64, control)?;
        let primes = primes(((bits + 1) as f64 / PRIME_BITS) as usize + 1);
        let done = AtomicU64::new(0);
        let of_prime = |&prime: &u64| {
            let done = done.fetch_add(1, Ordering::Relaxed);
            control.report("exact arithmetic", done, Some(primes.len() as u64))?;
            Ok(residues(&columns, at, prime))
        };
        let residues: Vec<Vec<u64>> = section(|| {
            primes.par_iter().map(|prime| task(|| of_prime(prime))).collect::<Result<_>>()
        })?;
        let coefficient = |place: usize| {
            let own: Vec<u64> = residues.iter().map(|all| all[place]).collect();
            let numerator = combine(&own, &primes, control)?;
            Ok(Exact(RBig::from_parts(numerator, denominator.pow(place % n))))
        };
        let mut determinant: Vec<Exact> = section(|| {
            (0..residues[0].len())
                .into_par_iter()
                .map(|m| task(|| coefficient(m)))
                .collect::<Result<_>>()
        })?;
        let entry = at.map(|_| determinant.split_off(n));
        Ok(Self { determinant, entry })
    }
}

/// Refuses integers of so many bits. The constants are measured, in nanoseconds.
fn check_cost(n: usize, bits: f64, control: &Control) -> Result<()> {
    let (n, primes) = (n as f64, bits / PRIME_BITS);
    let seconds = 1e-9 * primes * (2.0 * n.powi(3) + 15.0 * n * primes);
    if seconds > MAX_SECONDS {
        return Err(Error::TooSlow { seconds });
    }
    control.check_memory("exact arithmetic", n * bits)
}

/// The columns of the matrix times the common denominator of all its entries, and that.
fn integer_columns(graph: &Digraph, control: &Control) -> Result<(Vec<ResidueRow>, UBig)> {
    let n = graph.vertex_count();
    let columns: Vec<_> = (0..n).map(|j| exact_column(graph, j)).collect();
    let mut common = UBig::ONE;
    for column in &columns {
        for (_, x) in column {
            common *= x.denominator() / (&common).gcd(x.denominator());
        }
        check_cost(n, (n * common.bit_len()) as f64, control)?;
    }
    let integer =
        |(i, x): &(usize, RBig)| entry(*i as u32, x.numerator() * (&common / x.denominator()));
    Ok((columns.iter().map(|column| column.iter().map(integer).collect()).collect(), common))
}

/// Multiplies by one residue without dividing, by Shoup's method.
#[derive(Clone, Copy)]
struct Multiplier {
    value: u64,
    quotient: u64,
    prime: u64,
}

impl Multiplier {
    fn new(value: u64, prime: u64) -> Self {
        Self { value, quotient: ((u128::from(value) << 64) / u128::from(prime)) as u64, prime }
    }

    /// `sums += terms · value`.
    fn add(self, sums: &mut [u64], terms: &[u64]) {
        let Self { value, quotient, prime } = self;
        let reduce = |x: u64| x.min(x.wrapping_sub(prime));
        for (sum, &term) in sums.iter_mut().zip(terms).filter(|_| value != 0) {
            let estimate = ((u128::from(term) * u128::from(quotient)) >> 64) as u64;
            let product = term.wrapping_mul(value).wrapping_sub(estimate.wrapping_mul(prime));
            *sum = reduce(*sum + reduce(product));
        }
    }
}

fn dot<'a>(left: impl Iterator<Item = &'a u64>, right: &[u64], prime: u64) -> u64 {
    let sum: u128 = left.zip(right).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum();
    (sum % u128::from(prime)) as u64
}

/// The determinant's n coefficients modulo `prime`, and then any of the entry.
fn residues(columns: &[ResidueRow], at: Option<(usize, usize)>, prime: u64) -> Vec<u64> {
    let n = columns.len();
    let mut negated = vec![vec![0; n]; n];
    for (j, column) in columns.iter().enumerate() {
        for (i, negative, size) in column {
            let residue = size % prime;
            negated[*i as usize][j] = if *negative { residue } else { (prime - residue) % prime };
        }
    }
    // Entry (i, j) of each power of −A.
    let series = at.map(|(i, j)| {
        let unit = Vec::from_iter((0..n).map(|k| u64::from(k == j)));
        let step =
            |x: &Vec<u64>| Some(negated.iter().map(|row| dot(row.iter(), x, prime)).collect());
        Vec::from_iter(std::iter::successors(Some(unit), step).take(n).map(|x| x[i]))
    });
    make_hessenberg(&mut negated, prime);
    // det(I + A·t) is det(x·I − (−A)) with its coefficients reversed.
    let mut found = characteristic(&negated, prime);
    found.reverse();
    found.truncate(n);
    if let Some(series) = series {
        (0..n).for_each(|m| found.push(dot(found[..=m].iter().rev(), &series, prime)));
    }
    found
}

/// Clears all below the first subdiagonal, by similarities.
fn make_hessenberg(rows: &mut [Vec<u64>], prime: u64) {
    let n = rows.len();
    let mut factors = Vec::with_capacity(n);
    for k in 1..n.saturating_sub(1) {
        let Some(pivot) = (k..n).find(|&i| rows[i][k - 1] != 0) else { continue };
        rows.swap(k, pivot);
        rows.iter_mut().for_each(|row| row.swap(k, pivot));
        let (upper, below) = rows.split_at_mut(k + 1);
        let inverse = invert(upper[k][k - 1], prime);
        factors.clear();
        factors.push(1);
        for row in below {
            let factor = multiply(row[k - 1], inverse, prime);
            factors.push(factor);
            Multiplier::new((prime - factor) % prime, prime)
                .add(&mut row[k - 1..], &upper[k][k - 1..]);
        }
        rows.iter_mut().for_each(|row| row[k] = dot(row[k..].iter(), &factors, prime));
    }
}

/// det(x·I − H) for a Hessenberg matrix, from the coefficient of x^0.
fn characteristic(rows: &[Vec<u64>], prime: u64) -> Vec<u64> {
    let mut minors = vec![vec![1]];
    for m in 0..rows.len() {
        let mut next = [&[0], &minors[m][..]].concat();
        let mut chain = prime - 1;
        for i in (0..=m).rev() {
            Multiplier::new(multiply(chain, rows[i][m], prime), prime).add(&mut next, &minors[i]);
            chain = multiply(chain, rows[i][i.saturating_sub(1)], prime);
        }
        minors.push(next);
    }
    minors.pop().unwrap_or_default()
}
