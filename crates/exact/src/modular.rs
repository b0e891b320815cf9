//! Determinants of integer matrices modulo a prime.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, PoisonError};

use arbdet_core::engine::matrix::permutation_sign;
use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// Primes lie just under 2^52, so that 2^24 products add in 128 bits before they are reduced.
pub(crate) const PRIME_BITS: f64 = 51.99;

/// A sparse row: `(column, entry)`, with the sign apart so that residues are quick to take.
pub(crate) type ResidueRow = Vec<(u32, bool, UBig)>;

pub(crate) fn entry(column: u32, value: IBig) -> (u32, bool, UBig) {
    (column, value.sign() == Sign::Negative, value.unsigned_abs())
}

#[inline]
pub(crate) fn multiply(a: u64, b: u64, modulus: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64
}

/// The inverse of a non-zero residue, by Euclid's algorithm.
pub(crate) fn invert(value: u64, prime: u64) -> u64 {
    let (mut a, mut b, mut x, mut y) = (value, prime, 1_i64, 0_i64);
    while b != 0 {
        (a, b, x, y) = (b, a % b, y, x - (a / b) as i64 * y);
    }
    x.rem_euclid(prime as i64) as u64
}

/// Miller–Rabin for an odd number over 23. These nine bases decide every number under 3·10^18.
pub(crate) fn is_prime(n: u64) -> bool {
    const BASES: [u64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];
    let twos = (n - 1).trailing_zeros();
    let passes = |base: u64| {
        let power = (twos..u64::BITS - n.leading_zeros()).rev().fold(1, |power, bit| {
            let square = multiply(power, power, n);
            if (n - 1) >> bit & 1 == 1 { multiply(square, base, n) } else { square }
        });
        let mut squares =
            std::iter::successors(Some(power), |&x| Some(multiply(x, x, n))).take(twos as usize);
        power == 1 || squares.any(|x| x == n - 1)
    };
    BASES.iter().all(|&base| !n.is_multiple_of(base)) && BASES.into_iter().all(passes)
}

/// The `count` largest primes under 2^52.
pub(crate) fn primes(count: usize) -> Vec<u64> {
    static FOUND: Mutex<Vec<u64>> = Mutex::new(Vec::new());
    let mut found = FOUND.lock().unwrap_or_else(PoisonError::into_inner);
    let mut candidate = found.last().copied().unwrap_or((1 << 52) + 1);
    while found.len() < count {
        candidate -= 2;
        if is_prime(candidate) {
            found.push(candidate);
        }
    }
    found[..count].to_vec()
}

/// Space for one elimination, reused from prime to prime.
#[derive(Default)]
pub(crate) struct Echelon {
    /// The row being reduced, as sums that are not yet taken modulo the prime.
    sums: Vec<u128>,
    /// The columns in which `sums` is not zero.
    pending: BinaryHeap<Reverse<u32>>,
    /// For each pivot column: the inverse of the pivot, and where the rest of its row is.
    pivots: Vec<Option<(u64, std::ops::Range<usize>)>>,
    entries: Vec<(u32, u64)>,
}

impl Echelon {
    /// Reduces one row after another. Each takes its first free non-zero column as its pivot.
    pub(crate) fn det(&mut self, rows: &[ResidueRow], prime: u64) -> u64 {
        let Self { sums, pending, pivots, entries } = self;
        sums.resize(rows.len(), 0);
        pivots.clear();
        pivots.resize(rows.len(), None);
        entries.clear();
        let (mut det, mut order) = (1, Vec::with_capacity(rows.len()));
        for row in rows {
            for (column, negative, size) in row {
                let residue = size % prime;
                sums[*column as usize] =
                    u128::from(if *negative { prime - residue } else { prime + residue });
                pending.push(Reverse(*column));
            }
            let (mut pivot, start) = (None, entries.len());
            while let Some(Reverse(column)) = pending.pop() {
                let value = (std::mem::take(&mut sums[column as usize]) % u128::from(prime)) as u64;
                match (&pivots[column as usize], pivot) {
                    _ if value == 0 => {}
                    (_, Some(_)) => entries.push((column, value)),
                    (None, None) => pivot = Some((column as usize, value)),
                    (Some((inverse, rest)), None) => {
                        let factor = u128::from(prime - multiply(value, *inverse, prime));
                        for &(column, entry) in &entries[rest.clone()] {
                            let sum = &mut sums[column as usize];
                            if *sum == 0 {
                                pending.push(Reverse(column));
                            }
                            *sum += factor * u128::from(entry);
                        }
                    }
                }
            }
            let Some((column, value)) = pivot else { return 0 };
            pivots[column] = Some((invert(value, prime), start..entries.len()));
            det = multiply(det, value, prime);
            order.push(column);
        }
        if permutation_sign(order) < 0.0 { prime - det } else { det }
    }
}
