//! A wide band, eight pivots at a time, through a dense window that slides along.
//!
//! Each block of pivots leaves its Schur complement in the window. That moves to the top left
//! corner, and the band's next rows and columns fill the rest. Past its end, the matrix goes on as
//! the identity. These passes work in doubles, and leave whatever does not fit them to slower ones.

use std::ops::Range;

use arbdet_core::engine::rounding::{ROUNDOFF, two_sum};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Extended, Result};
use arbdet_dense::{Block, ColumnBound, ColumnSum, Elimination, ForwardBound, LANES, Threshold};
use pulp::Arch;

use crate::Band;
use crate::scalar::Scalar;

/// The pivots that are taken between two moves of the window.
const STEP: usize = LANES;
/// The steps between two reports of progress.
const STEPS_BETWEEN_REPORTS: usize = 512;

/// The part of a band from one pivot on.
struct Window<'a> {
    band: &'a Band<'a>,
    block: Block,
    /// The rows and columns of the matrix that it holds. The block may have more, to carry along.
    rows: usize,
    columns: usize,
    /// The row and the column of the matrix at its corner.
    first: usize,
}

impl<'a> Window<'a> {
    /// Moves on by `STEP` pivots. The rows and columns that come in are zero.
    #[inline(always)]
    fn slide(&mut self) {
        let (kept, all_rows) = (self.rows - STEP, self.block.rows());
        let all_columns = self.block.columns();
        let (numbers, stride) = self.block.padded_mut();
        for to in (0..self.columns - STEP).chain(self.columns..all_columns) {
            let from = if to < self.columns { to + STEP } else { to };
            let (from, to) = (from * stride, to * stride);
            for row in (0..kept).step_by(LANES) {
                let chunk: [f64; LANES] =
                    *numbers[from + STEP + row..].first_chunk().expect("padded");
                numbers[to + row..][..LANES].copy_from_slice(&chunk);
            }
            numbers[to + kept..][..STEP].fill(0.0);
            if all_rows > self.rows {
                numbers[to + self.rows] = numbers[from + self.rows];
            }
        }
        numbers[(self.columns - STEP) * stride..self.columns * stride].fill(0.0);
        self.first += STEP;
    }

    /// Writes the entries off the diagonal, times `sign`, that have these places along their
    /// diagonals. `places(k)` is given the row less the column, and counts columns of the window.
    #[inline(always)]
    fn load(&mut self, sign: f64, places: impl Fn(isize) -> Range<usize>) {
        let (numbers, stride) = self.block.padded_mut();
        let lower = self.band.lower.iter().zip(1..);
        for (diagonal, k) in lower.chain(self.band.upper.iter().zip((1..).map(|k: isize| -k))) {
            let columns = places(k);
            let start = (self.first + columns.start).wrapping_add_signed(k.min(0));
            let entries = diagonal.get(start..).unwrap_or_default().iter().take(columns.len());
            let corner = (columns.start * (stride + 1)).wrapping_add_signed(k);
            entries.enumerate().for_each(|(at, x)| numbers[corner + at * (stride + 1)] = sign * x);
        }
    }

    /// The columns in which the diagonal `k` crosses the part of the window outside its top left
    /// `old` rows and columns.
    #[inline(always)]
    fn new_places(
        &self,
        (old_rows, old_columns): (usize, usize),
    ) -> impl Fn(isize) -> Range<usize> + use<> {
        let (rows, columns) = (self.rows as isize, self.columns as isize);
        move |k| {
            let start = (old_rows as isize - k).min(old_columns as isize).max(-k).max(0);
            start as usize..(rows - k).min(columns).max(start) as usize
        }
    }

    fn report(&self, task: &'static str, control: &Control) -> Result<()> {
        match (self.first / STEP + 1).is_multiple_of(STEPS_BETWEEN_REPORTS) {
            true => control.report(task, self.first as u64, Some(self.band.size() as u64)),
            false => Ok(()),
        }
    }
}

/// The determinant by partial pivoting, and a high figure for its relative error. `None` if a pivot
/// is zero, or that figure passes `most_error`.
pub(crate) fn pivoted(
    band: &Band<'_>,
    most_error: f64,
    arch: Arch,
    control: &Control,
) -> Result<Option<(Extended, f64)>> {
    let (n, rows) = (band.size(), band.lower.len() + STEP);
    let columns = rows + band.upper.len();
    control.check_memory("band LU", 8.0 * ((rows + 2 * LANES) * (columns + LANES)) as f64)?;
    let block = Block::zeros(rows, columns + LANES);
    let mut window = Window { band, block, rows, columns, first: 0 };
    let (mut elimination, mut bound) = (Elimination::default(), ForwardBound::default());
    elimination.arch = arch;
    let (mut det, mut units, mut old_rows) = (Extended::ONE, 0.0, 0);
    vectorized(
        arch,
        #[inline(always)]
        || {
            while window.first < n {
                window.report("factoring", control)?;
                // A row comes in whole, since the window is as wide as its last row can fill.
                window.load(
                    if band.entries { 1.0 } else { -1.0 },
                    window.new_places((old_rows, columns)),
                );
                for (row, i) in (old_rows..rows).zip(window.first + old_rows..) {
                    window.block.column_mut(row)[row] = if i < n { band.entry(i, i) } else { 1.0 };
                    ForwardBound::start_row(&mut window.block, row, i);
                }
                bound.columns.resize(columns, ColumnBound::default());
                elimination.run_among(
                    &mut window.block,
                    (rows, STEP),
                    &Threshold::LARGEST,
                    control,
                )?;
                units += bound.follow(&window.block, &elimination, window.first);
                if !(elimination.pivots() == STEP && units * ROUNDOFF <= most_error) {
                    return Ok(None);
                }
                det *= elimination.det(&window.block);
                bound.columns.drain(..STEP);
                window.slide();
                old_rows = rows - STEP;
            }
            Ok(Some((det, units * ROUNDOFF)))
        },
    )
}

/// The sum of the arborescences. `None` if a weight is negative, a pivot is zero, or a product may
/// have left the range of a double.
pub(crate) fn subtraction_free(
    band: &Band<'_>,
    arch: Arch,
    control: &Control,
) -> Result<Option<Extended>> {
    let size = band.half_width() + STEP;
    control.check_memory("band elimination", 8.0 * ((size + 2 * LANES) * size) as f64)?;
    // The last row is the root's.
    let block = Block::zeros(size + 1, size);
    let mut window = Window { band, block, rows: size, columns: size, first: 0 };
    let mut elimination = Elimination::default();
    elimination.arch = arch;
    let (mut det, mut old) = (Extended::ONE, 0);
    vectorized(
        arch,
        #[inline(always)]
        || {
            while window.first < band.size() {
                window.report("eliminating", control)?;
                window.load(if band.entries { 1.0 } else { -1.0 }, window.new_places((old, old)));
                for start in (old..size).step_by(LANES) {
                    let Some(root_arcs) = root_arcs(band, window.first + start) else {
                        return Ok(None);
                    };
                    (start..size)
                        .zip(root_arcs)
                        .for_each(|(j, x)| window.block.column_mut(j)[size] = -x);
                }
                elimination.run(&mut window.block, STEP, &ColumnSum, control)?;
                if elimination.pivots() < STEP || !has_moderate_factors(&window.block) {
                    return Ok(None);
                }
                det *= elimination.det(&window.block);
                window.slide();
                old = size - STEP;
            }
            Ok(Some(det))
        },
    )
}

/// The root arcs of eight vertices, each within a unit in its last place; 1 past the end. `None` if
/// any arc into them is negative or not moderate.
#[inline(always)]
fn root_arcs(band: &Band<'_>, first: usize) -> Option<[f64; LANES]> {
    let sign = if band.entries { -1.0 } else { 1.0 };
    let (mut high, mut low, mut lost) = (eight(band.centre, first, 0), [0.0; LANES], [0.0; LANES]);
    let mut is_valid = [true; LANES];
    let above = band.upper.iter().zip(1..);
    for (diagonal, back) in above.chain(band.lower.iter().zip(std::iter::repeat(0))) {
        let entries = eight(diagonal, first, back);
        for lane in 0..LANES {
            is_valid[lane] &= (sign * entries[lane] >= 0.0) & entries[lane].is_zero_or_moderate();
            let (rounding, second_rounding);
            (high[lane], rounding) = two_sum(high[lane], entries[lane]);
            (low[lane], second_rounding) = two_sum(low[lane], rounding);
            lost[lane] += second_rounding.abs();
        }
    }
    // As in `exact_sum`, which takes over if the compensation has itself lost anything that matters.
    let arcs: [f64; LANES] = std::array::from_fn(|lane| match high[lane] + low[lane] {
        _ if first + lane >= band.size() => 1.0,
        sum if band.entries && lost[lane] <= sum.abs() * ROUNDOFF / 128.0 => sum,
        _ => band.root_arc(first + lane),
    });
    let is_weight =
        |(&arc, is_valid): (&f64, bool)| is_valid && arc >= 0.0 && arc.is_zero_or_moderate();
    arcs.iter().zip(is_valid).all(is_weight).then_some(arcs)
}

/// Eight entries from place `first - back`, with zeros for those outside the diagonal.
#[inline(always)]
fn eight(diagonal: &[f64], first: usize, back: usize) -> [f64; LANES] {
    let start = first.wrapping_sub(back);
    match diagonal.get(start..).and_then(<[f64]>::first_chunk) {
        Some(&entries) => entries,
        None => {
            std::array::from_fn(|k| diagonal.get(start.wrapping_add(k)).copied().unwrap_or(0.0))
        }
    }
}

/// Whether the pivots' rows and columns are so far inside the range that no product of them was lost.
/// No multiplier has vanished either: it is a weight of at least 1e-200 over such a pivot.
#[inline(always)]
fn has_moderate_factors(block: &Block) -> bool {
    let (numbers, stride) = block.padded();
    let (own, others) = numbers.split_at(STEP * stride);
    let tops = others.chunks_exact(stride).filter_map(<[f64]>::first_chunk::<STEP>);
    let mut fits = [true; LANES];
    for chunk in own.as_chunks::<LANES>().0.iter().chain(tops) {
        fits = std::array::from_fn(|lane| fits[lane] & chunk[lane].is_zero_or_moderate());
    }
    fits == [true; LANES]
}
