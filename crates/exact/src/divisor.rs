//! A large divisor of a determinant, from one linear system solved p-adically.
//!
//! By Cramer's rule, the denominator of cᵀA⁻¹b divides the determinant for any integer vectors b and
//! c. For irregular ones it is usually nearly all of it. Each digit of the solution in base p takes
//! O(n²) time, where each further prime would take O(n³).
//!
//! Sources: Dixon (1982), *Exact solution of linear equations using p-adic expansions*; Abbott,
//! Bronstein and Mulders (1999), *Fast deterministic computation of determinants of dense matrices*.

use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use arbdet_dense::{Elimination, Modulo, Rule, Tableau, random_row};
use dashu_base::{BitTest, DivRem, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// The entries of b and c are under this in size.
const LARGEST: f64 = 256.0;
/// The columns that are subtracted in one pass.
const AT_ONCE: usize = 4;

/// A divisor of the determinant of `entries`, which is at most 2^`bits`. `factors` are those modulo
/// `prime`, and are regular. It is 1 if the entries are too large for exact sums in doubles.
pub(super) fn large_divisor(
    entries: &[f64],
    bits: f64,
    prime: u64,
    factors: &(Tableau, Elimination),
    control: &Control,
) -> Result<UBig> {
    let (n, largest) =
        (factors.0.rows(), entries.iter().fold(LARGEST, |most, x| most.max(x.abs())));
    if (n + 1) as f64 * largest * prime as f64 >= (1_u64 << 53) as f64 {
        return Ok(UBig::ONE);
    }
    let irregular = |lane: usize| {
        Vec::from_iter((0..n as u64).map(|i| (random_row(i)[lane] * LARGEST / 2.0).round()))
    };
    let (mut residual, weights) = (irregular(0), irregular(1));
    // Lemma 16: the numerator is at most n²·LARGEST² times Hadamard's bound, and the fraction is
    // determined modulo more than twice the product of both bounds.
    let numerator_bits = (bits + 2.0 * (n as f64 * LARGEST).log2()).ceil() + 1.0;
    let count = ((numerator_bits + bits + 2.0) / (prime as f64).log2()) as usize + 2;
    let solver = ModularSolver::new(factors, prime);
    let (mut x, mut digits) = (vec![0.0; n], Vec::with_capacity(count));
    for done in 0..count {
        if done % 64 == 63 {
            control.report("lifting", done as u64, Some(count as u64))?;
        }
        vectorized(
            factors.1.arch,
            #[inline(always)]
            || {
                x.copy_from_slice(&residual);
                solver.solve(&mut x);
                for (first, x) in (0..).step_by(AT_ONCE).zip(x.chunks(AT_ONCE)) {
                    subtract(&mut residual, x, |k| &entries[(first + k) * n..]);
                }
                residual.iter_mut().for_each(|r| *r /= prime as f64);
            },
        );
        digits.push(x.iter().zip(&weights).map(|(x, c)| x * c).sum::<f64>() as i64);
    }
    let modulus = UBig::from(prime).pow(count);
    let value = digits.iter().rev().fold(IBig::ZERO, |value, &digit| value * prime + digit);
    Ok(denominator(value.rem_euclid(IBig::from(modulus.clone())), modulus, numerator_bits as usize))
}

/// The denominator of the fraction with this residue whose numerator has at most so many bits.
///
/// Source: Wang (1981), *A p-adic algorithm for univariate partial fractions*.
fn denominator(residue: UBig, modulus: UBig, numerator_bits: usize) -> UBig {
    let (mut larger, mut smaller, mut before, mut factor) =
        (modulus, residue, IBig::ZERO, IBig::ONE);
    while smaller.bit_len() > numerator_bits {
        let (quotient, rest) = larger.div_rem(&smaller);
        before -= quotient * &factor;
        (larger, smaller, before, factor) = (smaller, rest, factor, before);
    }
    factor.unsigned_abs()
}

/// Subtracts up to [`AT_ONCE`] columns, each times its factor.
#[inline(always)]
fn subtract<'a>(sums: &mut [f64], factors: &[f64], column: impl Fn(usize) -> &'a [f64]) {
    let columns: [&[f64]; AT_ONCE] =
        std::array::from_fn(|k| &column(k.min(factors.len() - 1))[..sums.len()]);
    let factors: [f64; AT_ONCE] = std::array::from_fn(|k| factors.get(k).copied().unwrap_or(0.0));
    for i in 0..sums.len() {
        sums[i] -= (0..AT_ONCE).map(|k| columns[k][i] * factors[k]).sum::<f64>();
    }
}

struct ModularSolver<'a> {
    factors: &'a (Tableau, Elimination),
    modulo: Modulo,
    inverses: Vec<f64>,
}

impl<'a> ModularSolver<'a> {
    fn new(factors: &'a (Tableau, Elimination), prime: u64) -> Self {
        let modulo = Modulo::new(prime);
        let inverses =
            (0..factors.0.rows()).map(|k| modulo.invert(factors.0.column(k)[k])).collect();
        Self { factors, modulo, inverses }
    }

    /// Overwrites `x` with the solution modulo the prime, each entry about half of that or less.
    #[inline(always)]
    fn solve(&self, x: &mut [f64]) {
        let ((tableau, elimination), modulo, n) = (self.factors, self.modulo, x.len());
        elimination.row_exchanges().for_each(|(a, b)| x.swap(a, b));
        x.iter_mut().for_each(|x| *x = modulo.reduce(*x));
        for first in (0..n).step_by(AT_ONCE) {
            let (known, rest) = x.split_at_mut(n.min(first + AT_ONCE));
            for k in first..known.len() {
                known[k] = modulo.reduce(known[k]);
                (k + 1..known.len()).for_each(|i| known[i] -= tableau.column(k)[i] * known[k]);
            }
            subtract(rest, &known[first..], |k| &tableau.column(first + k)[known.len()..]);
        }
        for first in (0..n).step_by(AT_ONCE).rev() {
            let (rest, known) = x[..n.min(first + AT_ONCE)].split_at_mut(first);
            for k in (0..known.len()).rev() {
                known[k] = modulo.reduce(modulo.reduce(known[k]) * self.inverses[first + k]);
                (0..k).for_each(|i| known[i] -= tableau.column(first + k)[first + i] * known[k]);
            }
            subtract(rest, known, |k| tableau.column(first + k));
        }
    }
}
