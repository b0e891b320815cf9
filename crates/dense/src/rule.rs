//! How pivots are chosen, and in what arithmetic.

use crate::{LANES, Scalar};

/// What differs between eliminations.
pub trait Rule<T: Scalar = f64>: Sync {
    /// The place of the pivot in a column, from its diagonal down and padded with zeros. Only the
    /// first `candidates` entries may be taken. `None` passes the column over.
    fn choose(&self, column: &mut [[T; LANES]], candidates: usize) -> Option<usize>;

    /// The reciprocal of a pivot.
    #[inline(always)]
    fn invert(&self, pivot: T) -> T {
        pivot.reciprocal()
    }

    /// A number as it must be before it is multiplied.
    #[inline(always)]
    fn reduce(&self, x: T) -> T {
        x
    }
}

/// The largest candidate, if it is at least this share of the largest entry in its column.
#[derive(Clone, Copy, Debug)]
pub struct LargeEnough(pub f64);

impl LargeEnough {
    /// The largest candidate, unless it is zero: partial pivoting, where all rows are candidates.
    pub const LARGEST: Self = Self(0.0);
}

impl<T: Scalar> Rule<T> for LargeEnough {
    #[inline(always)]
    fn choose(&self, column: &mut [[T; LANES]], candidates: usize) -> Option<usize> {
        // A key is a magnitude with its place in the last bits, so one pass finds both. Of two
        // entries that agree to nine digits, the first wins.
        const PLACE: i64 = (1 << 20) - 1;
        let (mut best, mut largest) = ([0; LANES], [0; LANES]);
        let mut places: [i64; LANES] = std::array::from_fn(|lane| PLACE - lane as i64);
        let last = PLACE - candidates as i64;
        for chunk in column.iter() {
            for lane in 0..LANES {
                let key = (chunk[lane].size().to_bits() as i64 & (i64::MAX - PLACE)) | places[lane];
                best[lane] = best[lane].max(if places[lane] > last { key } else { 0 });
                largest[lane] = largest[lane].max(key);
                places[lane] -= LANES as i64;
            }
        }
        let [best, largest] = [best, largest].map(|keys| keys.into_iter().fold(0, i64::max));
        let size = |key: i64| f64::from_bits((key & !PLACE) as u64);
        (size(best).is_normal() && size(best) >= self.0 * size(largest))
            .then_some((PLACE - (best & PLACE)) as usize)
    }
}

/// Subtraction-free elimination of negated weights: the pivot is the sum of the weights below it.
#[derive(Clone, Copy, Debug)]
pub struct ColumnSum;

impl Rule for ColumnSum {
    #[inline(always)]
    fn choose(&self, column: &mut [[f64; LANES]], _: usize) -> Option<usize> {
        let mut sums: [f64; LANES] =
            std::array::from_fn(|lane| if lane == 0 { 0.0 } else { column[0][lane] });
        for chunk in &column[1..] {
            sums = std::array::from_fn(|lane| sums[lane] + chunk[lane]);
        }
        let halves: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
        let pivot = -((halves[0] + halves[2]) + (halves[1] + halves[3]));
        column[0][0] = pivot;
        pivot.is_normal().then_some(0)
    }
}

/// Integers modulo a prime, held in doubles. The first entry that is not zero is the pivot.
///
/// Factors are reduced to about half the prime in size, and sums are not reduced at all. So all is
/// exact while the prime is at most [`Self::largest_prime`].
#[derive(Clone, Copy, Debug)]
pub struct Modulo {
    prime: f64,
    reciprocal: f64,
}

impl Modulo {
    /// Arithmetic modulo an odd prime.
    pub fn new(prime: u64) -> Self {
        Self { prime: prime as f64, reciprocal: (prime as f64).recip() }
    }

    /// A bound on the primes for `n` pivots (lemma 16): (n + 2)·(p/2 + 2)² < 2^53.
    pub fn largest_prime(n: usize) -> u64 {
        2 * (((1 << 53) / (n as u64 + 2)).isqrt() - 3)
    }
}

impl Rule for Modulo {
    #[inline(always)]
    fn choose(&self, column: &mut [[f64; LANES]], candidates: usize) -> Option<usize> {
        column.iter_mut().for_each(|chunk| *chunk = chunk.map(|x| self.reduce(x)));
        column.as_flattened()[..candidates].iter().position(|&x| x != 0.0)
    }

    /// By Euclid's algorithm.
    #[inline]
    fn invert(&self, pivot: f64) -> f64 {
        let (mut a, mut b, mut x, mut y) = (pivot.abs() as u32, self.prime as u32, 1_i32, 0_i32);
        while b > 1 {
            (a, b, x, y) = (b, a % b, y, x - (a / b) as i32 * y);
        }
        self.reduce(f64::from(y) * pivot.signum())
    }

    #[inline(always)]
    fn reduce(&self, x: f64) -> f64 {
        // Adding this leaves no bit for a fraction.
        const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
        x - ((x * self.reciprocal + ROUNDER) - ROUNDER) * self.prime
    }
}
