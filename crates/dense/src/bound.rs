//! An upper estimate of the rounding error of a determinant, formed as the elimination goes.
//!
//! The computed factors are those of A + E, where |E| is about u·|L||U|. So column j of E has entries
//! up to about u·c(j), for c(j) = Σ λ(k)·|U(k, j)| and λ(k) the largest entry in column k of L. The
//! determinant's relative error is trace(U⁻¹·L⁻¹·E). That is a sum with one term for each pivot k:
//! row k of L⁻¹, times E, times column k of U⁻¹. Its size is about u times the lengths of that row,
//! and of that column scaled by c. [Random vectors](crate::random_row) measure both as the elimination goes.
//!
//! The terms are added in full. Their sum bounds every singular value, and so covers the higher
//! orders of the rounding too. It does depend on how the rows are scaled.

use crate::{Elimination, LANES, RandomRow, Scalar, Tableau, mean_square, random_row};

/// Each term is counted this many times over.
const SAFETY: f64 = 2.0;
/// Roundings in a long sum can share a sign. Each run of this many is counted as one more unit.
const ADDITIONS_PER_UNIT: f64 = 32.0;
/// The worst case needs every rounding to be a full half unit, in the one entry that matters most. So
/// the updates that any large matrix has are counted at this share, which leaves ordinary figures alone.
/// Those beyond, as in the corner of an arrow matrix, are counted in full.
const ORDINARY_SHARE: f64 = 0.25;
const ORDINARY_UPDATES: f64 = 160.0;

/// A sum of pivots' or columns' terms in the error of a determinant, in units of roundoff.
///
/// The usual figure takes the roundings within one long sum to cancel for the most part. They do not if
/// the updates are all equal, or each too small to change the entry. Allowing for that in every term
/// would be far too high for an ordinary matrix, so it is allowed for in the one where it costs most.
#[derive(Clone, Copy, Debug, Default)]
pub struct ErrorSum {
    usual: f64,
    worst: f64,
}

impl ErrorSum {
    /// One term: its `usual` figure, the effect `each` of one rounding, and the most `updates` that an
    /// entry has passed through.
    #[inline(always)]
    pub fn term(usual: f64, each: f64, updates: f64) -> Self {
        let excused = (1.0 - ORDINARY_SHARE) * updates.min(ORDINARY_UPDATES);
        Self { usual, worst: each * (updates - excused) }
    }

    /// The figure. It is not finite if anything has left the range of a double.
    #[inline(always)]
    pub fn units(self) -> f64 {
        if self.worst > self.usual { self.worst } else { self.usual }
    }
}

impl std::ops::AddAssign for ErrorSum {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.usual += other.usual;
        self.worst = if other.worst > self.worst { other.worst } else { self.worst };
    }
}

/// What the pivots so far have added to a column that is not yet eliminated.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColumnBound<T = f64> {
    /// Its part of the solution with the transpose of U.
    solutions: RandomRow<T>,
    /// Its c.
    size: f64,
    /// How many additions its entries have passed through, if their roundings are independent; and at most.
    additions: f32,
    updates: f32,
}

impl<T: Scalar> ColumnBound<T> {
    /// Adds what another tableau has done to the same column.
    #[inline(always)]
    pub fn absorb(&mut self, other: &Self) {
        self.solutions = std::array::from_fn(|k| self.solutions[k] + other.solutions[k]);
        self.size += other.size;
        self.additions += other.additions;
        // A term passes through the additions of one child, and then through one for each later child.
        self.updates = self.updates.max(other.updates) + 1.0;
    }
}

/// The state of the bound for one tableau, whose last eight columns carry the [`random_row`] of its rows.
#[derive(Clone, Debug, Default)]
pub struct ForwardBound<T = f64> {
    /// For each of the tableau's other columns.
    pub columns: Vec<ColumnBound<T>>,
    /// For each pivot, its solutions and its λ.
    pivots: Vec<(RandomRow<T>, f64)>,
}

impl<T: Scalar> ForwardBound<T> {
    /// Starts the random vectors of a row that has this number in the whole matrix.
    #[inline(always)]
    pub fn start_row(tableau: &mut Tableau<T>, row: usize, number: usize) {
        let first = tableau.columns() - LANES;
        let entries = random_row(2 * number as u64).into_iter().zip(first..);
        entries.for_each(|(x, column)| tableau.column_mut(column)[row] = x.into());
    }

    /// Follows an elimination, and returns its pivots' part of the error. `seed` must differ between
    /// tableaus.
    #[inline(always)]
    pub fn follow(
        &mut self,
        tableau: &Tableau<T>,
        elimination: &Elimination,
        seed: usize,
    ) -> ErrorSum {
        elimination.column_exchanges().iter().for_each(|&(a, b)| self.columns.swap(a, b));
        self.pivots.clear();
        let (count, carried) = (elimination.pivots(), self.columns.len());
        let additions = 1.0 + (count.min(LANES) as f32).max((count as f32).sqrt());
        let updates = Elimination::updates_in_turn(count) as f32;
        // Multiplying the pivots adds one rounding for each.
        let mut error = ErrorSum::term(count as f64, 0.0, 0.0);
        for (j, own) in self.columns.iter_mut().enumerate() {
            let column = tableau.column(j);
            let (mut solutions, mut size) = (own.solutions, own.size);
            for (&upper, (known, largest)) in column.iter().zip(&self.pivots) {
                solutions = std::array::from_fn(|k| solutions[k] - upper * known[k]);
                size += upper.size() * largest;
            }
            let (additions, updates) = (own.additions + additions, own.updates + updates);
            *own = ColumnBound { solutions, size, additions, updates };
            if j < count {
                let largest = largest_multiplier(tableau, j);
                let (size, inverse) = (size + column[j].size() * largest, column[j].reciprocal());
                let start = random_row(2 * ((seed as u64) << 20 | j as u64) + 1);
                let right =
                    std::array::from_fn(|k| (solutions[k] + T::from(size * start[k])) * inverse);
                let left = std::array::from_fn(|k| tableau.column(carried + k)[j]);
                let updates = f64::from(updates) + Elimination::UPDATES_IN_A_PANEL as f64;
                error += error_of_pivot(&left, &right, additions.into(), updates);
                self.pivots.push((right, largest));
            }
        }
        error
    }
}

/// One pivot's term. `left` and `right` are its solutions with L and with the transpose of U. Its
/// entries have passed through so many independent `additions`, and at most so many `updates`.
#[inline(always)]
pub fn error_of_pivot<T: Scalar>(
    left: &RandomRow<T>,
    right: &RandomRow<T>,
    additions: f64,
    updates: f64,
) -> ErrorSum {
    let size = (mean_square(left) * mean_square(right)).sqrt();
    ErrorSum::term(size * (SAFETY + additions / ADDITIONS_PER_UNIT), size, updates)
}

/// The largest entry in column `k` of L, with its diagonal.
#[inline(always)]
fn largest_multiplier<T: Scalar>(tableau: &Tableau<T>, k: usize) -> f64 {
    let (numbers, stride) = tableau.padded();
    let length = (tableau.rows() - k - 1).next_multiple_of(LANES);
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    let mut largest = [1.0; LANES];
    for chunk in numbers[k * stride + k + 1..][..length].as_chunks::<LANES>().0 {
        largest = std::array::from_fn(|lane| greater(chunk[lane].size(), largest[lane]));
    }
    let halves: [f64; 4] = std::array::from_fn(|lane| greater(largest[lane], largest[lane + 4]));
    greater(greater(halves[0], halves[2]), greater(halves[1], halves[3]))
}
