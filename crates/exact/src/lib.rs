//! Exact determinants, from residues modulo enough primes to cover Hadamard's bound.
//!
//! A sparse matrix is eliminated row by row modulo large primes, and a dense one on vector lanes
//! modulo small ones.
//!
//! Source: von zur Gathen and Gerhard (2013), *Modern Computer Algebra*, section 5.5.

mod dense;
mod divisor;
mod modular;
mod polynomial;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use arbdet_core::engine::matrix::{column, exact_column, has_whole_weights};
use arbdet_core::engine::parallel::{section, task};
use arbdet_core::engine::rounding::round_ratio;
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rayon::prelude::*;

use self::dense::Integers;
use self::modular::{Echelon, PRIME_BITS, ResidueRow, entry, invert, multiply, primes};
pub use self::polynomial::StepPolynomials;
use arbdet_order::Plan;

/// Work of more than an hour of processor time is refused.
const MAX_SECONDS: f64 = 3600.0;

/// An exact integer or fraction in lowest terms. It prints as `-66` or `7/3`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exact(RBig);

impl From<i64> for Exact {
    fn from(integer: i64) -> Self {
        Self(integer.into())
    }
}

impl Exact {
    /// The numerator in decimal, with the sign.
    pub fn numerator(&self) -> String {
        self.0.numerator().to_string()
    }

    /// The denominator in decimal: `"1"` for an integer.
    pub fn denominator(&self) -> String {
        self.0.denominator().to_string()
    }

    /// The value, correctly rounded to 53 bits.
    pub fn to_extended(&self) -> Extended {
        round_ratio(self.0.numerator(), self.0.denominator())
    }
}

/// The fraction, for further arithmetic.
pub fn into_ratio(exact: Exact) -> RBig {
    exact.0
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// A column times its common denominator, as a row of the transposed matrix.
struct IntegerColumn {
    entries: ResidueRow,
    denominator: UBig,
    /// At least the binary logarithm of its Euclidean length.
    bits: f64,
}

impl IntegerColumn {
    fn new(plan: &Plan, graph: &Digraph, j: usize) -> Self {
        let mut column = exact_column(graph, j);
        column.retain(|&(i, _)| plan.is_inner(i, j));
        let denominator = column.iter().fold(UBig::ONE, |common, (_, x)| {
            let missing = x.denominator() / (&common).gcd(x.denominator());
            common * missing
        });
        let integer = |(i, x): (usize, RBig)| {
            entry(plan.places[i], x.numerator() * (&denominator / x.denominator()))
        };
        let entries: ResidueRow = column.into_iter().map(integer).collect();
        let square: UBig = entries.iter().map(|(_, _, size)| size.sqr()).sum();
        let bits = if square.is_zero() { 0.0 } else { (square - 1_u8).bit_len() as f64 / 2.0 };
        Self { entries, denominator, bits }
    }
}

/// The time for a digraph of this size and a result of `bits` bits, if each prime also takes
/// `nanoseconds` to eliminate. The constants are measured, in nanoseconds.
fn seconds_with(n: usize, arcs: usize, bits: f64, nanoseconds: f64) -> f64 {
    let (n, arcs) = (n as f64, arcs as f64);
    let primes = (bits / PRIME_BITS).ceil() + 1.0;
    let words = 1.0 + bits / 64.0 / n.max(1.0);
    let each_prime = nanoseconds + 5.0 * arcs * words + 250.0 * n;
    1e-9 * (300.0 * arcs + primes * (each_prime + 6.0 * primes))
}

fn sparse_seconds(plan: &Plan, graph: &Digraph, bits: f64) -> f64 {
    let elimination = 1.3 * plan.work() + 25.0 * plan.fill();
    seconds_with(plan.places.len(), graph.arc_count(), bits, elimination)
}

/// The same for the dense method, without what a divisor may save.
fn dense_seconds(plan: &Plan, graph: &Digraph, bits: f64) -> f64 {
    let n = plan.places.len() as f64;
    let limbs = Integers::limbs_for(bits / n.max(1.0));
    let each_prime = 0.025 * n.powi(3) + (4.0 + 0.5 * limbs) * n * n + 400.0 * n + 3000.0;
    1e-9 * (300.0 * graph.arc_count() as f64 + (bits / 22.0 + 1.0) * (each_prime + bits / 8.0))
}

fn seconds(plan: &Plan, graph: &Digraph, bits: f64) -> f64 {
    sparse_seconds(plan, graph, bits).min(dense_seconds(plan, graph, bits))
}

/// The matrix, if it is dense and its entries are integers that doubles hold with room to spare.
fn small_integers(plan: &Plan, graph: &Digraph, control: &Control) -> Option<Integers> {
    let n = plan.places.len();
    let some_bits = 8.0 * n as f64;
    let suits = dense_seconds(plan, graph, some_bits) < sparse_seconds(plan, graph, some_bits)
        && dense_fits(n, 1.0, control);
    let mut entries = (suits && has_whole_weights(graph)).then(|| vec![0.0; n * n])?;
    (0..n).for_each(|j| column(graph, j, |i, x| entries[j * n + i] = x));
    entries.iter().all(|x| x.abs() < (1_u64 << 51) as f64).then(|| Integers::of_doubles(n, entries))
}

fn dense_fits(n: usize, limbs: f64, control: &Control) -> bool {
    let copies = limbs + 1.0 + rayon::current_num_threads() as f64;
    8.0 * copies * (n as f64).powi(2) <= control.memory_budget() as f64
}

/// A floor on [`exact_seconds`] for a result of at least `bits` bits, which needs no [`Plan`].
pub fn least_exact_seconds(n: usize, arcs: usize, bits: f64) -> f64 {
    seconds_with(n, arcs, bits, 0.0)
}

/// A rough estimate of the processor time of [`exact`], from a sample of the columns.
pub fn exact_seconds(plan: &Plan, graph: &Digraph) -> f64 {
    let n = plan.places.len();
    let sample = (0..n).step_by(n / 16 + 1).map(|j| IntegerColumn::new(plan, graph, j).bits);
    let count = sample.len().max(1) as f64;
    seconds(plan, graph, sample.sum::<f64>() * n as f64 / count)
}

/// The exact determinant of the numbers as they were written.
///
/// The time is that of one sparse elimination for each 52 bits of the result, or of one dense LU for
/// each 22, in parallel. A dense matrix of small integers mostly needs a tenth as many.
///
/// # Errors
/// [`Error::TooSlow`] if that would be more than an hour; or if `control` cancels or its memory
/// budget is too small.
pub fn exact(plan: &Plan, graph: &Digraph, control: &Control) -> Result<Exact> {
    let refuse =
        |seconds| if seconds > MAX_SECONDS { Err(Error::TooSlow { seconds }) } else { Ok(()) };
    control.report("exact arithmetic", 0, None)?;
    let n = plan.places.len();
    if let Some(matrix) = small_integers(plan, graph, control) {
        refuse(dense_seconds(plan, graph, matrix.bits))?;
        if let Some(det) = matrix.det(control)? {
            return Ok(Exact(det.into()));
        }
    }
    let small = plan.work() < 1e4;
    if !small {
        refuse(exact_seconds(plan, graph))?;
        let bytes = 8.0 * plan.fill() * rayon::current_num_threads() as f64;
        control.check_memory("exact arithmetic", bytes + 40.0 * graph.arc_count() as f64)?;
    }
    let (mut rows, mut denominators, mut bits) = (vec![ResidueRow::new(); n], Vec::new(), 0.0);
    for j in 0..n {
        let column = IntegerColumn::new(plan, graph, j);
        rows[plan.places[j] as usize] = column.entries;
        denominators.push(column.denominator);
        bits += column.bits;
    }
    let longest = rows.iter().flatten().map(|(.., size)| size.bit_len()).max().unwrap_or(0);
    let is_dense = dense_seconds(plan, graph, bits) < sparse_seconds(plan, graph, bits)
        && dense_fits(n, Integers::limbs_for(longest as f64), control);
    refuse(seconds(plan, graph, bits))?;
    let det =
        is_dense.then(|| Integers::of_columns(&rows, bits).det(control)).transpose()?.flatten();
    let by_rows = || {
        refuse(sparse_seconds(plan, graph, bits))
            .and_then(|()| sparse_det(&rows, bits, small, control))
    };
    Ok(Exact(RBig::from_parts(det.map_or_else(by_rows, Ok)?, product(&denominators))))
}

/// The determinant of integer rows, which is at most 2^`bits`. A `small` one takes a single thread.
fn sparse_det(rows: &[ResidueRow], bits: f64, small: bool, control: &Control) -> Result<IBig> {
    // One more bit tells the sign.
    let primes = primes(((bits + 1.0) / PRIME_BITS) as usize + 1);
    let done = AtomicU64::new(0);
    let residue = |echelon: &mut Echelon, &prime: &u64| {
        let done = done.fetch_add(1, Ordering::Relaxed);
        control.report("exact arithmetic", done, Some(primes.len() as u64))?;
        Ok(echelon.det(rows, prime))
    };
    let residues: Vec<u64> = if small {
        let mut echelon = Echelon::default();
        primes.iter().map(|prime| residue(&mut echelon, prime)).collect::<Result<_>>()?
    } else {
        let residue = |echelon: &mut Echelon, prime| task(|| residue(echelon, prime));
        section(|| primes.par_iter().map_init(Echelon::default, residue).collect::<Result<_>>())?
    };
    combine(&residues, &primes, control)
}

/// The integer of least magnitude with these residues.
fn combine(residues: &[u64], primes: &[u64], control: &Control) -> Result<IBig> {
    let (mut value, mut modulus) = (UBig::ZERO, UBig::ONE);
    for (done, (&residue, &prime)) in residues.iter().zip(primes).enumerate() {
        if done % 256 == 255 {
            control.report("combining residues", done as u64, Some(primes.len() as u64))?;
        }
        let missing = residue + prime - &value % prime;
        value += &modulus * multiply(missing, invert(&modulus % prime, prime), prime);
        modulus *= prime;
    }
    let negative = &value << 1 > modulus;
    Ok(if negative { IBig::from(value) - modulus } else { value.into() })
}

/// Multiplies halves, so that the factors stay alike in size.
fn product(factors: &[UBig]) -> UBig {
    match factors.split_at(factors.len() / 2) {
        ([], rest) => rest.first().cloned().unwrap_or(UBig::ONE),
        (left, right) => product(left) * product(right),
    }
}
