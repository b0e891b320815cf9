//! Subtraction-free elimination of a dense front in doubles, on faer's matrix product.
//!
//! The front holds negated weights, so this is recursive LU without row exchanges in which every
//! update adds numbers of one sign. The one difference is the pivot: it is the sum of the column
//! below it, and what the updates leave on the diagonal is never read.

use std::ops::Range;

use arbdet_core::Control;
use arbdet_core::engine::attempt::{OUT_OF_RANGE, Tried};
use arbdet_core::engine::vector::vectorized;
use arbdet_dense::Triangular;
use arbdet_dense::product;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef};
use pulp::Arch;

use arbdet_dense::shared;

/// The widest panel that is eliminated column by column.
const PANEL: usize = 8;
const LANES: usize = 16;
/// The least product that is safe from underflow, with a margin for the rounding of the check.
pub(crate) const LEAST: f64 = 4.0 * f64::MIN_POSITIVE;

/// Eliminates the first `pivots` columns of `front`, after `done` of `total` vertices. If a product
/// would underflow it declines, and leaves the front spoiled.
pub(crate) fn eliminate(
    mut front: MatMut<'_, f64>,
    pivots: usize,
    (control, done, total): (&Control, usize, usize),
) -> Tried<()> {
    let mut state = State { arch: Arch::new(), least: vec![0.0; 2 * pivots], control, done, total };
    state.panel(front.rb_mut().subcols_mut(0, pivots), 0)?;
    state.update(front, 0, pivots)
}

/// Divides the `columns` of an update, each of which takes `work` multiplications, into even strips
/// between which the hook is heard. They are wide enough for the matrix product to keep its speed.
pub(crate) fn strips(columns: usize, work: usize) -> impl Iterator<Item = Range<usize>> {
    const MOST_WORK: usize = 1 << 33;
    const LEAST_WIDTH: usize = 192;
    let count = columns.div_ceil((MOST_WORK / work.max(1)).max(LEAST_WIDTH));
    (0..count).map(move |strip| columns * strip / count..columns * (strip + 1) / count)
}

struct State<'a> {
    arch: Arch,
    /// The first half has each pivot's least non-zero multiplier. The second is scratch space.
    least: Vec<f64>,
    control: &'a Control,
    done: usize,
    total: usize,
}

impl State<'_> {
    /// Eliminates all columns of `a`, whose first is pivot number `first`.
    fn panel(&mut self, mut a: MatMut<'_, f64>, first: usize) -> Tried<()> {
        let width = a.ncols();
        if width <= PANEL {
            let least = &mut self.least[first..first + width];
            return vectorized(
                self.arch,
                #[inline(always)]
                || narrow_panel(a, least),
            );
        }
        let half = (width / 2).next_multiple_of(PANEL);
        self.panel(a.rb_mut().subcols_mut(0, half), first)?;
        self.update(a.rb_mut(), first, half)?;
        self.panel(a.get_mut(half.., half..), first + half)
    }

    /// Applies the `pivots` eliminated columns at the left of `a` to the rest.
    fn update(&mut self, a: MatMut<'_, f64>, first: usize, pivots: usize) -> Tried<()> {
        let (eliminated, mut later) = a.split_at_col_mut(pivots);
        for columns in strips(later.ncols(), pivots * later.nrows()) {
            if pivots >= 64 {
                let (done, total) = ((self.done + first + pivots) as u64, Some(self.total as u64));
                self.control.report("eliminating", done, total)?;
            }
            self.update_strip(eliminated.rb(), later.rb_mut().get_mut(.., columns), first)?;
        }
        Ok(())
    }

    fn update_strip(
        &mut self,
        eliminated: MatRef<'_, f64>,
        strip: MatMut<'_, f64>,
        first: usize,
    ) -> Tried<()> {
        let pivots = eliminated.ncols();
        let (lower, multipliers) = eliminated.split_at_row(pivots);
        let (mut rows, rest) = strip.split_at_row_mut(pivots);
        shared(pivots * pivots * rows.ncols(), |par| {
            Triangular::UnitLower.solve(lower.rb(), rows.rb_mut(), par)
        });
        // Checked before the product, which subnormal numbers would slow a hundredfold.
        let middle = self.least.len() / 2;
        let (least, scratch) = self.least.split_at_mut(middle);
        let safe = vectorized(
            self.arch,
            #[inline(always)]
            || products_are_safe(rows.rb(), &least[first..first + pivots], &mut scratch[..pivots]),
        );
        if !safe {
            return Err(OUT_OF_RANGE);
        }
        shared(pivots * rest.nrows() * rest.ncols(), |par| {
            product(rest, Accum::Add, multipliers.rb(), rows.rb(), -1.0, par)
        });
        Ok(())
    }
}

/// The lesser of `least` and the magnitude of a negated weight, unless that is zero.
#[inline(always)]
fn least_non_zero(least: f64, entry: f64) -> f64 {
    if entry != 0.0 && -entry < least { -entry } else { least }
}

#[inline(always)]
fn products_are_safe(rows: MatRef<'_, f64>, multipliers: &[f64], least: &mut [f64]) -> bool {
    least.fill(f64::MAX);
    for column in rows.try_as_col_major().expect("fronts are column-major").col_iter() {
        let column = column.try_as_col_major().expect("fronts are column-major").as_slice();
        least.iter_mut().zip(column).for_each(|(least, &x)| *least = least_non_zero(*least, x));
    }
    least.iter().zip(multipliers).all(|(entry, multiplier)| entry * multiplier >= LEAST)
}

#[inline(always)]
fn column_of(a: MatMut<'_, f64>, j: usize) -> &mut [f64] {
    a.col_mut(j).try_as_col_major_mut().expect("fronts are column-major").as_slice_mut()
}

/// The sum and the least non-zero magnitude of negated weights.
#[inline(always)]
fn sum_and_least(entries: &[f64]) -> (f64, f64) {
    let (mut sums, mut least) = ([0.0; LANES], [f64::MAX; LANES]);
    let (vectors, tail) = entries.as_chunks::<LANES>();
    for vector in vectors {
        for lane in 0..LANES {
            sums[lane] -= vector[lane];
            least[lane] = least_non_zero(least[lane], vector[lane]);
        }
    }
    let mut width = if vectors.is_empty() { 1 } else { LANES };
    while width > 1 {
        width /= 2;
        for lane in 0..width {
            sums[lane] += sums[lane + width];
            least[lane] = least_non_zero(least[lane], -least[lane + width]);
        }
    }
    tail.iter().fold((sums[0], least[0]), |(sum, least), &x| (sum - x, least_non_zero(least, x)))
}

#[inline(always)]
fn narrow_panel(mut a: MatMut<'_, f64>, least: &mut [f64]) -> Tried<()> {
    for j in 0..a.ncols() {
        let (mut earlier, rest) = a.rb_mut().split_at_col_mut(j);
        let column = column_of(rest, 0);
        for k in 0..j {
            let entry = column[k];
            if entry == 0.0 {
                continue;
            }
            if -entry * least[k] < LEAST {
                return Err(OUT_OF_RANGE);
            }
            let multipliers = &column_of(earlier.rb_mut(), k)[k + 1..];
            column[k + 1..].iter_mut().zip(multipliers).for_each(|(x, l)| *x -= l * entry);
        }
        let (pivot, smallest) = sum_and_least(&column[j + 1..]);
        column[j] = pivot;
        least[j] = 1.0;
        if pivot > 0.0 {
            let inverse = pivot.recip();
            least[j] = smallest * inverse;
            if least[j] < LEAST {
                return Err(OUT_OF_RANGE);
            }
            column[j + 1..].iter_mut().for_each(|x| *x *= inverse);
        }
    }
    Ok(())
}
