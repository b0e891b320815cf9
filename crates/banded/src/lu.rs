//! Band LU with partial pivoting, through a window of rows that slides along.
//!
//! Rounding an operation on entry (i, j) changes ln|det| by the rounding error times the derivative
//! of ln|det| by that entry. Running the elimination backwards gives all those derivatives, and the
//! estimate of the error is the sum of these changes. The backward run needs each step's pivot row
//! and multipliers. They are not all kept: a stretch of steps is run again when its turn comes.
//!
//! A difference that cancels to zero hides the error that it stands for: two such errors may
//! matter only together, and each then has a derivative of zero. So after any near-total
//! cancellation the estimate is taken again from a *perturbed* run, which adds a unit of roundoff to
//! every difference.

use std::hint::select_unpredictable;
use std::ops::Range;

use arbdet_core::engine::attempt::Estimate;
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Extended, Result};
use pulp::Arch;

use crate::range::or_in_extended_range;
use crate::subtraction::{Perturbed, Subtraction, Watched};
use crate::{Band, medium, panels, two_sided};
use arbdet_core::engine::attempt::{NoAnswer, OUT_OF_RANGE, Tried};
use arbdet_core::engine::rounding::Real;

/// A stretch records about this many numbers, which then stay in cache.
const STRETCH_NUMBERS: usize = 1 << 15;

/// The determinant and a figure for its relative error, in about the time of LU alone. `None` unless
/// that figure is at most `most_error`, and for the narrow bands on which it would gain nothing.
///
/// # Errors
/// If `control` cancels or its memory budget is too small.
pub fn quick_lu(band: &Band<'_>, most_error: f64, control: &Control) -> Result<Option<Estimate>> {
    let found = match (band.lower.len(), band.upper.len()) {
        (1, 1) if band.entries && band.size() > 1 => two_sided::det(band, control)?,
        _ if medium::suits(band) => medium::pivoted(band, most_error, Arch::new(), control)?,
        _ if panels::suit(band) => panels::pivoted(band, most_error, Arch::new(), control)?,
        _ => None,
    };
    Ok(found.filter(|found| found.error <= most_error))
}

/// The determinant of any band, and an estimate of its relative error.
///
/// The estimate comes from the conditioning of the factors, and is infinite for a zero pivot. The
/// time is O(n·b²) for half-width b, and the extra memory O(b·√(n·b)).
///
/// # Errors
/// If a number is not finite, or `control` cancels or its memory budget is too small.
pub fn pivoted_lu(band: &Band<'_>, control: &Control) -> Result<Estimate> {
    let most = band.size().saturating_sub(1);
    let widths = Widths { below: band.lower.len().min(most), above: band.upper.len().min(most) };
    let mut watched = Watched::default();
    let found = factor_in_range(band, widths, &mut watched, control)?;
    if !watched.has_cancelled() || found.error >= 1.0 {
        return Ok(found);
    }
    let perturbed = factor_in_range(band, widths, &mut Perturbed::default(), control)?;
    let change = ((perturbed.value - found.value) / found.value).abs().to_f64_lossy();
    Ok(Estimate { error: found.error.max(perturbed.error).max(change), ..found })
}

fn factor_in_range<S: Subtraction>(
    band: &Band<'_>,
    widths: Widths,
    how: &mut S,
    control: &Control,
) -> Result<Estimate> {
    // Constant widths let the narrow windows live in registers.
    let in_doubles = vectorized(
        Arch::new(),
        #[inline(always)]
        || match (widths.below, widths.above) {
            (1, 1) => factor(band, Widths { below: 1, above: 1 }, [0.0; 6], how, control),
            (2, 2) => factor(band, Widths { below: 2, above: 2 }, [0.0; 15], how, control),
            _ => factor(band, widths, vec![0.0; widths.window()], how, control),
        },
    );
    let wide = || factor(band, widths, vec![Extended::ZERO; widths.window()], how, control);
    Ok(or_in_extended_range(in_doubles, wide)?.unwrap_or(Estimate::UNKNOWN))
}

/// The diagonals below and above the main one.
///
/// The *window* has a row for each candidate pivot, from the current column on. Its first row is
/// free between steps. A step's *record* is its pivot row, its multipliers, and the pivot's row.
#[derive(Clone, Copy)]
struct Widths {
    below: usize,
    above: usize,
}

impl Widths {
    #[inline(always)]
    fn width(self) -> usize {
        self.below + self.above + 1
    }

    #[inline(always)]
    fn window(self) -> usize {
        (self.below + 1) * self.width()
    }

    #[inline(always)]
    fn record(self) -> usize {
        self.width() + self.below
    }

    /// How many of the window's rows are out of use at step `k` of `n`, as the matrix runs out.
    #[inline(always)]
    fn rows_gone(self, k: usize, n: usize) -> usize {
        (k + self.below + 1).saturating_sub(n)
    }
}

/// The records of one stretch of steps.
struct Tape<T> {
    numbers: Vec<T>,
    pivot_rows: Vec<u32>,
}

/// `zeros` is an empty window.
#[inline(always)]
fn factor<T: Real, W: AsMut<[T]> + Clone>(
    band: &Band<'_>,
    widths: Widths,
    zeros: W,
    how: &mut impl Subtraction,
    control: &Control,
) -> Tried<Estimate> {
    let n = band.size();
    let length = (STRETCH_NUMBERS / widths.record()).max((n * widths.below).isqrt()).min(n).max(1);
    let stretches = n.div_ceil(length);
    let stretch = |index: usize| index * length..n.min((index + 1) * length);
    let numbers = (stretches + 2) * widths.window() + length * (widths.record() + 1);
    control.check_memory("band LU", (size_of::<T>() * numbers) as f64)?;
    let mut tape =
        Tape { numbers: vec![T::default(); length * widths.record()], pivot_rows: vec![0; length] };

    let mut window = zeros.clone();
    for (i, row) in window.as_mut().chunks_exact_mut(widths.width()).skip(1).enumerate() {
        load(band, i, 0, row)?;
    }
    let mut checkpoints = Vec::with_capacity(stretches);
    let mut det = Extended::ONE;
    for index in 0..stretches {
        if index % 16 == 15 {
            control.report("factoring", stretch(index).start as u64, Some(n as u64))?;
        }
        checkpoints.push(window.clone());
        det *= forward(band, widths, stretch(index), window.as_mut(), &mut tape, how)?;
        if det.is_zero() {
            return band
                .check_finite()
                .map(|()| Estimate { value: det, error: f64::INFINITY })
                .map_err(NoAnswer::from);
        }
    }

    let mut derivatives = zeros;
    // Multiplying the pivots adds one rounding for each.
    let mut units = n as f64;
    for (index, mut window) in checkpoints.into_iter().enumerate().rev() {
        if index % 16 == 15 {
            control.report("estimating the error", (n - index * length) as u64, Some(n as u64))?;
        }
        if index + 1 < stretches {
            forward(band, widths, stretch(index), window.as_mut(), &mut tape, how)?;
        }
        units += backward(n, widths, stretch(index), derivatives.as_mut(), &tape, how)?;
    }
    Ok(Estimate { value: det, error: units * ROUNDOFF })
}

/// Takes some steps and records them. Returns the product of their pivots, with its sign.
#[inline(always)]
fn forward<T: Real>(
    band: &Band<'_>,
    widths: Widths,
    steps: Range<usize>,
    window: &mut [T],
    tape: &mut Tape<T>,
    how: &mut impl Subtraction,
) -> Tried<Extended> {
    let width = widths.width();
    let records = tape.numbers.chunks_exact_mut(widths.record()).zip(&mut tape.pivot_rows);
    let mut product = Extended::ONE;
    for (k, (record, chosen)) in steps.zip(records) {
        how.begin_step(k);
        let pivot = match widths.rows_gone(k, band.size()) {
            0 => {
                // The newest row takes the free first place, which passes it over all the others.
                load(band, k + widths.below, k, &mut window[..width])?;
                let pivot = eliminate(window, width, record, chosen, how)?;
                if widths.below % 2 == 1 { T::default() - pivot } else { pivot }
            }
            gone => eliminate(&mut window[gone * width..], width, record, chosen, how)?,
        };
        if pivot == T::default() {
            return Ok(Extended::ZERO);
        }
        product *= pivot.to_extended();
    }
    Ok(product)
}

/// Brings the pivot row to the first place, and moves the other rows on by one column. Returns the
/// pivot, negated if that took an exchange.
#[inline(always)]
fn eliminate<T: Real>(
    window: &mut [T],
    width: usize,
    record: &mut [T],
    chosen: &mut u32,
    how: &mut impl Subtraction,
) -> Tried<T> {
    let mut largest = (window[0].magnitude(), 0);
    for (row, number) in window.chunks_exact(width).zip(0..).skip(1) {
        let size = row[0].magnitude();
        largest = select_unpredictable(size > largest.0, (size, number), largest);
    }
    *chosen = largest.1;
    let (pivot_row, others) = window.split_at_mut(width);
    exchange(pivot_row, others, *chosen);
    let pivot = pivot_row[0];
    // With both factors of every product moderate, nothing underflows and a zero is a true one.
    let mut fits = pivot_row.iter().fold(true, |fits, x| fits & x.is_zero_or_moderate());
    if pivot == T::default() {
        return Ok(pivot);
    }
    let (kept_row, multipliers) = record.split_at_mut(width);
    kept_row.copy_from_slice(pivot_row);
    for (row, kept) in others.chunks_exact_mut(width).zip(multipliers) {
        let multiplier = row[0] / pivot;
        fits &= multiplier.is_moderate() | (row[0] == T::default());
        *kept = multiplier;
        for j in 1..width {
            row[j - 1] = how.minus(row[j], multiplier * pivot_row[j]);
        }
        row[width - 1] = T::default();
    }
    let signed = select_unpredictable(*chosen == 0, pivot, T::default() - pivot);
    if fits { Ok(signed) } else { Err(OUT_OF_RANGE) }
}

/// Exchanges the first row with row number `chosen`, where `others` are numbered from 1.
#[inline(always)]
fn exchange<T: Real>(first: &mut [T], others: &mut [T], chosen: u32) {
    const NARROW: usize = 5;
    for (row, number) in others.chunks_exact_mut(first.len()).zip(1..) {
        if first.len() <= NARROW {
            // A mispredicted branch would cost more than the whole step.
            for (a, b) in first.iter_mut().zip(row) {
                (*a, *b) = select_unpredictable(number == chosen, (*b, *a), (*a, *b));
            }
        } else if number == chosen {
            first.swap_with_slice(row);
        }
    }
}

/// Takes the recorded steps back, and returns their part of the error in units of roundoff.
/// `derivatives` holds those of ln|det| by the entries of the window.
#[inline(always)]
fn backward<T: Real>(
    n: usize,
    widths: Widths,
    steps: Range<usize>,
    derivatives: &mut [T],
    tape: &Tape<T>,
    how: &mut impl Subtraction,
) -> Tried<f64> {
    let width = widths.width();
    let records = tape.numbers.chunks_exact(widths.record()).zip(&tape.pivot_rows);
    let (mut units, mut worst) = (T::default(), T::default());
    for (k, (record, &chosen)) in steps.zip(records).rev() {
        how.begin_step(n + k);
        let step_units = match widths.rows_gone(k, n) {
            0 => take_back(derivatives, width, record, chosen, how),
            gone => take_back(&mut derivatives[gone * width..], width, record, chosen, how),
        };
        units = units + step_units;
        worst = if step_units > worst { step_units } else { worst };
    }
    // An update that is too small to change its entry is rounded away, though its product is tiny.
    // As in `ErrorSum`, the step where that would cost most is counted for each further update.
    let units = units + worst * T::from_f64(widths.below.saturating_sub(2) as f64);
    match units.is_zero_or_moderate() {
        true => Ok(units.to_extended().to_f64_lossy()),
        false => Err(OUT_OF_RANGE),
    }
}

/// The chain rule for one call of [`eliminate`]. Returns the sum, over the products that it formed
/// and the entries of its pivot row, of their size times the derivative by the entry that they fed.
#[inline(always)]
fn take_back<T: Real>(
    derivatives: &mut [T],
    width: usize,
    record: &[T],
    chosen: u32,
    how: &mut impl Subtraction,
) -> T {
    let (by_pivot_row, others) = derivatives.split_at_mut(width);
    let (pivot_row, multipliers) = record.split_at(width);
    let inverse = T::from_f64(1.0) / pivot_row[0];
    by_pivot_row.fill(T::default());
    by_pivot_row[0] = inverse;
    let mut units = T::default();
    for (by_row, &multiplier) in others.chunks_exact_mut(width).zip(multipliers) {
        let mut by_multiplier = T::default();
        let mut changes = T::default();
        for j in (1..width).rev() {
            by_row[j] = by_row[j - 1];
            by_multiplier = how.minus(by_multiplier, by_row[j] * pivot_row[j]);
            changes = changes + (by_row[j] * pivot_row[j]).magnitude();
            by_pivot_row[j] = how.minus(by_pivot_row[j], by_row[j] * multiplier);
        }
        by_row[0] = by_multiplier * inverse;
        by_pivot_row[0] = how.minus(by_pivot_row[0], by_row[0] * multiplier);
        units = units + (changes + by_multiplier.magnitude()) * multiplier.magnitude();
    }
    for (&by_entry, &entry) in by_pivot_row.iter().zip(pivot_row) {
        units = units + (by_entry * entry).magnitude();
    }
    exchange(by_pivot_row, others, chosen);
    units
}

/// Fills `row` with row `i` of the matrix, from column `first` on.
#[inline(always)]
fn load<T: Real>(band: &Band<'_>, i: usize, first: usize, row: &mut [T]) -> Tried<()> {
    for (entry, j) in row.iter_mut().zip(first..) {
        let value = band.entry(i, j);
        if !value.is_finite() {
            return Err(band.not_finite().into());
        }
        *entry = T::from_f64(value);
    }
    Ok(())
}
