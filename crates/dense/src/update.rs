//! Applying a panel of up to eight pivots to the columns beside it.

use std::ops::Range;

use pulp::Simd;

use crate::{LANES, Rule, Scalar};

/// Pivots that have been taken, with their multipliers below them.
#[derive(Clone, Copy)]
pub(crate) struct Panel<'a, T> {
    /// Its padded columns.
    pub(crate) columns: &'a [T],
    pub(crate) stride: usize,
    /// The row of its first pivot, and their number.
    pub(crate) first: usize,
    pub(crate) width: usize,
}

/// Exchanges row `first + k` with `rows[k]` in each of some padded columns.
#[inline(always)]
pub(crate) fn exchange<T>(columns: &mut [T], stride: usize, first: usize, rows: &[u32]) {
    if rows.iter().zip(first..).all(|(&other, row)| other as usize == row) {
        return;
    }
    // Two columns at a time share the work of the loop.
    let mut pairs = columns.chunks_exact_mut(2 * stride);
    for pair in &mut pairs {
        let (left, right) = pair.split_at_mut(stride);
        let right = &mut right[..stride];
        for (&other, row) in rows.iter().zip(first..) {
            left.swap(row, other as usize);
            right.swap(row, other as usize);
        }
    }
    for column in pairs.into_remainder().chunks_exact_mut(stride) {
        rows.iter().zip(first..).for_each(|(&other, row)| column.swap(row, other as usize));
    }
}

impl<T: Scalar> Panel<'_, T> {
    /// The entries in one vector.
    #[inline(always)]
    fn lanes<S: Simd>() -> usize {
        size_of::<T::Vector<S>>() / size_of::<T>()
    }

    /// Solves for the pivots' rows in the columns `right`, and subtracts their multiples from the
    /// rows below, up to `end`.
    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, simd: S, rule: &impl Rule<T>, right: &mut [T], end: usize) {
        match self.width {
            0 => {}
            1 | 2 => self.apply_as::<S, 2>(simd, rule, right, end),
            3 | 4 => self.apply_as::<S, 4>(simd, rule, right, end),
            _ => self.apply_as::<S, LANES>(simd, rule, right, end),
        }
    }

    /// The panel is taken to be `K` wide, with no multipliers in the columns that it lacks.
    #[inline(always)]
    fn apply_as<S: Simd, const K: usize>(
        self,
        simd: S,
        rule: &impl Rule<T>,
        right: &mut [T],
        end: usize,
    ) {
        self.solve::<K>(rule, right);
        let mut rows = self.first + self.width..end;
        // The multipliers stay in registers, of which AVX-512 has twice as many as the others.
        let lanes = Self::lanes::<S>();
        let tall = S::REGISTER_COUNT >= 32;
        while !rows.is_empty() {
            rows.start += lanes
                * match rows.len().div_ceil(lanes) {
                    3.. if tall => self.subtract::<S, K, 3>(simd, right, rows.clone()),
                    2.. => self.subtract::<S, K, 2>(simd, right, rows.clone()),
                    _ => self.subtract::<S, K, 1>(simd, right, rows.clone()),
                };
        }
    }

    #[inline(always)]
    fn solve<const K: usize>(self, rule: &impl Rule<T>, right: &mut [T]) {
        let mut lower = [[T::default(); K]; K];
        for (k, column) in self.columns.chunks_exact(self.stride).take(self.width).enumerate() {
            let column = &column[self.first..][..K];
            lower[k] =
                std::array::from_fn(
                    |i| if i > k && i < self.width { column[i] } else { T::default() },
                );
        }
        for column in right.chunks_exact_mut(self.stride) {
            let rows = column[self.first..].first_chunk_mut::<K>().expect("columns are padded");
            let mut x = *rows;
            for k in 0..K - 1 {
                let known = rule.reduce(x[k]);
                x = std::array::from_fn(|i| x[i] - lower[k][i] * known);
            }
            *rows = x.map(|x| rule.reduce(x));
        }
    }

    /// Updates the first `R` vectors of `rows`, and returns `R`. The last may reach past them, and
    /// there it subtracts zero.
    #[inline(always)]
    fn subtract<S: Simd, const K: usize, const R: usize>(
        self,
        simd: S,
        right: &mut [T],
        rows: Range<usize>,
    ) -> usize {
        let lanes = Self::lanes::<S>();
        let mut multipliers = [[T::splat(simd, T::default()); R]; K];
        for k in 0..K {
            let start = k * self.stride;
            let own = self.columns.get(start + rows.start..start + rows.end);
            let own = own.filter(|_| k < self.width).unwrap_or_default();
            for r in 0..R {
                let part = own.get(r * lanes..).unwrap_or_default();
                multipliers[k][r] = match T::as_simd::<S>(part).first() {
                    Some(&whole) => whole,
                    None => T::partial_load(simd, part),
                };
            }
        }
        for column in right.chunks_exact_mut(self.stride) {
            let factors = *column[self.first..].first_chunk::<K>().expect("columns are padded");
            let entries = T::as_mut_simd::<S>(&mut column[rows.start..][..R * lanes]);
            // Summed apart from the entry, so that many tiny updates are not each rounded away.
            let first = T::splat(simd, factors[0]);
            // A closure here might not be inlined, and would then lose the vector instructions.
            let mut sums = multipliers[0];
            for r in 0..R {
                sums[r] = T::simd_mul(simd, sums[r], first);
            }
            for k in 1..K {
                let factor = T::splat(simd, factors[k]);
                for r in 0..R {
                    sums[r] = T::simd_mul_add(simd, [multipliers[k][r], factor, sums[r]]);
                }
            }
            for r in 0..R {
                entries[r] = T::simd_sub(simd, entries[r], sums[r]);
            }
        }
        R
    }
}
