//! What every pivoted LU shares: scaling into range, and an estimate of the error.

use crate::engine::ROUNDOFF;
use crate::extended::power_of_two;
use crate::matrix::column;
use crate::{Digraph, Extended};

/// How many units of roundoff [`jitter`] moves an entry by, at most.
const JITTER: f64 = 16.0;

/// Moves the entry at `(i, j)` by a few units in its last place, in a fixed but irregular way.
#[inline]
pub fn jitter(i: usize, j: usize, entry: f64) -> f64 {
    let mut bits =
        ((i as u64) << 32 ^ j as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    entry + entry * ((bits as i64 >> 40) as f64 * (JITTER * ROUNDOFF / (1 << 23) as f64))
}

/// The relative error to expect in `value`, given the same computation on jittered entries.
///
/// Unlike a condition number, this does not depend on how rows and columns are scaled, and it
/// sees growth in the factors. It is an estimate, on the high side, and no proof.
pub fn estimate_error(value: Extended, jittered: Extended, n: usize) -> f64 {
    if value.is_zero() || jittered.is_zero() {
        return f64::INFINITY;
    }
    let change = ((value - jittered) / value.abs().min(jittered.abs())).abs().to_f64_lossy();
    change.max(n as f64 * ROUNDOFF)
}

/// Powers of two for the rows and columns that bring a matrix's largest entries near 1.
#[derive(Clone, Debug)]
pub struct Scaling {
    /// The power of two that multiplies each row.
    pub rows: Vec<i32>,
    /// The power of two that multiplies each column.
    pub columns: Vec<i32>,
    /// Whether some entry is too small for a double after scaling.
    pub underflows: bool,
}

/// The power of two of a non-zero finite double, or the lowest normal one.
#[inline]
fn exponent(x: f64) -> i32 {
    ((x.to_bits() >> 52) & 0x7ff).max(1) as i32 - 1023
}

impl Scaling {
    /// The scaling of a digraph's matrix. The error is a column with an entry that overflows.
    pub fn new(graph: &Digraph) -> Result<Self, usize> {
        const UNSEEN: i32 = 1 << 20;
        let n = graph.vertex_count();
        let (mut rows, mut columns) = (vec![UNSEEN; n], vec![UNSEEN; n]);
        let mut smallest = 0;
        for j in 0..n {
            let mut largest = -UNSEEN;
            column(graph, j, |i, x| {
                rows[i] = rows[i].min(-exponent(x));
                (smallest, largest) = (smallest.min(exponent(x)), largest.max(exponent(x)));
            });
            if largest > 1023 {
                return Err(j);
            }
            columns[j] = -largest;
        }
        let entries = |visit: &mut dyn FnMut(usize, usize, f64)| {
            (0..n).for_each(|j| column(graph, j, |i, x| visit(i, j, x)))
        };
        let seen = || rows.iter().copied().filter(|&shift| shift != UNSEEN);
        let (low, high) = (seen().min().unwrap_or(0), seen().max().unwrap_or(0));
        // Scaling columns leaves partial pivoting as it is. Scaling rows does not, so rows are
        // scaled only where they differ by more than a double's precision.
        if high - low <= 50 {
            rows.fill(0);
        } else {
            columns.fill(UNSEEN);
            entries(&mut |i, j, x| columns[j] = columns[j].min(-exponent(x) - rows[i]));
        }
        rows.iter_mut().chain(&mut columns).filter(|s| **s == UNSEEN).for_each(|s| *s = 0);
        let mut underflows = false;
        if smallest + low.min(0) < -1000 {
            entries(&mut |i, j, x| underflows |= exponent(x) + rows[i] + columns[j] < -1000);
        }
        Ok(Self { rows, columns, underflows })
    }

    /// The scaled entry.
    #[inline]
    pub fn apply(&self, i: usize, j: usize, entry: f64) -> f64 {
        let shift = i64::from(self.rows[i] + self.columns[j]).clamp(-2000, 2000);
        entry * power_of_two(shift / 2) * power_of_two(shift - shift / 2)
    }

    /// The determinant of the unscaled matrix from the pivots of the scaled one.
    ///
    /// A pivot that is zero or not finite gives zero, and so does one small enough to depend on
    /// entries that underflowed. [`estimate_error`] trusts no zero.
    pub fn det(&self, pivots: impl Iterator<Item = f64>) -> Extended {
        let least = if self.underflows { 1e-280 } else { f64::MIN_POSITIVE };
        let usable =
            |pivot: f64| if pivot.is_finite() && pivot.abs() >= least { pivot } else { 0.0 };
        let shift: i64 = self.rows.iter().chain(&self.columns).map(|&shift| i64::from(shift)).sum();
        pivots
            .map(|pivot| Extended::new(usable(pivot)))
            .product::<Extended>()
            .times_power_of_two(-shift)
    }
}

/// The sign of a permutation of `0..n`.
pub fn permutation_sign(permutation: impl IntoIterator<Item = usize>) -> f64 {
    let mut permutation: Vec<usize> = permutation.into_iter().collect();
    let mut sign = 1.0;
    for i in 0..permutation.len() {
        while permutation[i] != i {
            let j = permutation[i];
            permutation.swap(i, j);
            sign = -sign;
        }
    }
    sign
}
