//! A band of medium width, one pivot at a time, through a [window of slots](crate::slots).
//!
//! These passes work in doubles, and leave whatever does not fit them to slower ones.

use std::hint::select_unpredictable;

use arbdet_core::engine::attempt::Estimate;
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Extended, Result};
use arbdet_dense::{ErrorSum, RandomRow, error_of_pivot, random_row};
use pulp::{Arch, Simd};

use crate::Band;
use crate::range::Extremes;
use crate::slots::{MOST_SLOTS, Pass, STRETCH, Window, add_multiple, joined, with_slots};
use crate::stretch::Stretch;
use arbdet_core::engine::rounding::Real;

const BETWEEN_REPORTS: usize = 32 * STRETCH;

pub(crate) fn suits(band: &Band<'_>) -> bool {
    (2..=MOST_SLOTS).contains(&band.half_width()) && band.half_width() < band.size()
}

fn report(task: &'static str, first: usize, band: &Band<'_>, control: &Control) -> Result<()> {
    match first > 0 && first.is_multiple_of(BETWEEN_REPORTS) {
        true => control.report(task, first as u64, Some(band.size() as u64)),
        false => Ok(()),
    }
}

/// The sum of the arborescences. `None` if a weight is negative, a pivot is zero, or a product may have
/// left the range of a double.
pub(crate) fn subtraction_free(
    band: &Band<'_>,
    arch: Arch,
    control: &Control,
) -> Result<Option<Extended>> {
    with_slots(band.half_width(), arch, Summing { band, control })
}

struct Summing<'a> {
    band: &'a Band<'a>,
    control: &'a Control,
}

impl Pass for Summing<'_> {
    type Output = Result<Option<Extended>>;

    #[inline(always)]
    fn run<S: Simd, const W: usize>(self, simd: S) -> Self::Output {
        let Self { band, control } = self;
        // Entries are negated weights. A column carries what its root arc has gained, likewise.
        let (mut window, above) = (Window::<W, f64>::new(band, false), band.upper.len());
        let mut stretch = Stretch::new(band, STRETCH.min(band.size()), 0);
        let (mut det, mut slot, mut pivot_row) = (Extended::ONE, 0, [0.0; W]);
        for first in (0..band.size()).step_by(STRETCH) {
            report("eliminating", first, band, control)?;
            stretch.move_to(first);
            if !stretch.load_root_arcs() {
                return Ok(None);
            }
            let mut factors = Extremes::default();
            for (k, root_arc) in window.load(first).zip(&stretch.root_arcs) {
                let (own, later, row) = window.at(k);
                let new = row.first();
                let entries: [f64; W] =
                    std::array::from_fn(|s| select_unpredictable(s == slot, new, own.entries[s]));
                let root_arc = root_arc - own.extra;
                let pivot = root_arc - joined(&entries, |a, b| a + b);
                let inverse = 1.0 / pivot;
                row.take(slot, later, &mut pivot_row[..above]);
                let (multipliers, to_root) = (entries.map(|x| x * -inverse), root_arc * inverse);
                for (column, &factor) in later.iter_mut().zip(&pivot_row[..above]) {
                    add_multiple(simd, &mut column.entries, &multipliers, factor);
                    column.extra += to_root * factor;
                }
                // No multiplier has vanished: it is a weight of at least 1e-200 over such a pivot.
                if !(pivot.is_moderate() && to_root.is_zero_or_moderate()) {
                    return Ok(None);
                }
                factors.see(&multipliers);
                factors.see(&pivot_row);
                det *= Extended::new(pivot);
                slot = if slot + 1 == window.below { 0 } else { slot + 1 };
            }
            if !factors.are_moderate() {
                return Ok(None);
            }
        }
        Ok(Some(det))
    }
}

/// A column's part in the [bound](arbdet_dense::ForwardBound).
#[derive(Clone, Copy, Default)]
struct Bound {
    solutions: RandomRow,
    size: f64,
}

/// The determinant by partial pivoting, and an upper estimate for its relative error. `None` if a pivot is
/// zero, or that figure passes `most_error`.
pub(crate) fn pivoted(
    band: &Band<'_>,
    most_error: f64,
    arch: Arch,
    control: &Control,
) -> Result<Option<Estimate>> {
    with_slots(band.lower.len(), arch, Factoring { band, most_error, control })
}

struct Factoring<'a> {
    band: &'a Band<'a>,
    most_error: f64,
    control: &'a Control,
}

impl Pass for Factoring<'_> {
    type Output = Result<Option<Estimate>>;

    #[inline(always)]
    fn run<S: Simd, const W: usize>(self, simd: S) -> Self::Output {
        let Self { band, most_error, control } = self;
        let mut window = Window::<W, Bound>::new(band, true);
        let (below, above) = (window.below, band.upper.len());
        // Each slot's row: its number, and its random vectors.
        let mut numbers: [i64; W] =
            std::array::from_fn(|s| if s < below { s as i64 } else { i64::MAX });
        let mut row_probes: [RandomRow; W] = std::array::from_fn(|s| random_row(2 * s as u64));
        // No pivot's row so far has an entry past the column `reach`.
        let (mut pivot_row, mut reach) = ([0.0; 2 * MOST_SLOTS], 0);
        let (mut det, mut error) = (Extended::ONE, ErrorSum::default());
        for first in (0..band.size()).step_by(STRETCH) {
            report("factoring", first, band, control)?;
            for k in window.load(first) {
                let (own, later, row) = window.at(k);
                let (mut pivot, mut number) = (row.first(), (k + below) as i64);
                let mut left = random_row(2 * number as u64);
                let slot = largest(&own.entries);
                let takes_slot = own.entries[slot].abs() >= pivot.abs();
                if takes_slot {
                    std::mem::swap(&mut pivot, &mut own.entries[slot]);
                }
                let (inverse, chosen) =
                    (1.0 / pivot, if takes_slot { numbers[slot] } else { number });
                if !pivot.is_normal() {
                    return Ok(None);
                }
                // The sign changes for each earlier row that the pivot's passes over.
                let passed = numbers.iter().fold(0, |odd, &other| odd ^ u64::from(other < chosen));
                det *= Extended::new(f64::from_bits(pivot.to_bits() ^ passed << 63));
                reach = reach.max(chosen as usize + above);
                let pivot_row = &mut pivot_row[..reach - k];
                if takes_slot {
                    row.take(slot, later, pivot_row);
                    std::mem::swap(&mut number, &mut numbers[slot]);
                    std::mem::swap(&mut left, &mut row_probes[slot]);
                } else {
                    pivot_row.iter_mut().zip(row.later()).for_each(|(own, x)| *own = x);
                }
                // No multiplier is over 1, so a column's size gains just its entry.
                let (size, start) = (own.extra.size + pivot.abs(), random_row(2 * k as u64 + 1));
                let right: RandomRow =
                    std::array::from_fn(|p| (own.extra.solutions[p] + size * start[p]) * inverse);
                let (multipliers, negated) = (own.entries.map(|x| x * -inverse), right.map(|x| -x));
                for (column, &factor) in later.iter_mut().zip(&*pivot_row) {
                    add_multiple(simd, &mut column.entries, &multipliers, factor);
                    add_multiple(simd, &mut column.extra.solutions, &negated, factor);
                    column.extra.size += factor.abs();
                }
                for (own, &multiplier) in row_probes.iter_mut().zip(&multipliers[..below]) {
                    add_multiple(simd, own, &left, multiplier);
                }
                // Multiplying the pivots adds one rounding for each.
                error += ErrorSum::term(1.0, 0.0, 0.0);
                error += error_of_pivot(&left, &right, (below + above) as f64, below as f64);
            }
            if error.units().is_nan() || error.units() * ROUNDOFF > most_error {
                return Ok(None);
            }
        }
        Ok(Some(Estimate { value: det, error: error.units() * ROUNDOFF }))
    }
}

/// The slot of the largest entry. Each magnitude has its slot in its last bits, so one pass finds both.
#[inline(always)]
fn largest<const W: usize>(entries: &[f64; W]) -> usize {
    const SLOT: u64 = MOST_SLOTS as u64 - 1;
    let keys: [f64; W] =
        std::array::from_fn(|s| f64::from_bits(entries[s].abs().to_bits() & !SLOT | s as u64));
    ((joined(&keys, |a, b| if a > b { a } else { b }).to_bits() & SLOT) as usize).min(W - 1)
}
