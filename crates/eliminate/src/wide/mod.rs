//! Subtraction-free elimination of a dense front in extended range.
//!
//! It is the same recursion as in doubles, so nearly all of its work is in [`add_product`].

mod product;

use arbdet_core::engine::rounding::{multiply_add, power_of_two};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Extended, Result};
use arbdet_dense::parallelism;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef, Par};
use pulp::Arch;

use self::product::{add_product, each_strip};
use crate::doubles::strips;

/// The widest panel that is eliminated column by column.
const PANEL: usize = 8;

/// Eliminates the first `pivots` columns of a column-major front, whose columns are `stride` apart
/// and have `rows` entries. The result is laid out as in doubles, but holds weights and not their
/// negatives.
pub(crate) fn eliminate(
    front: &mut [Extended],
    (rows, stride): (usize, usize),
    pivots: usize,
    progress: (&Control, usize, usize),
) -> Result<()> {
    let (size, arch) = (front.len() / stride, Arch::new());
    let mut front = MatMut::from_column_major_slice_mut(front, stride, size).subrows_mut(0, rows);
    panel(arch, front.rb_mut().subcols_mut(0, pivots), progress)?;
    update(arch, front, pivots, progress)
}

#[inline(always)]
fn column<'a>(a: MatRef<'a, Extended>, j: usize) -> &'a [Extended] {
    a.col(j).try_as_col_major().expect("fronts are column-major").as_slice()
}

#[inline(always)]
fn column_mut(a: MatMut<'_, Extended>, j: usize) -> &mut [Extended] {
    a.col_mut(j).try_as_col_major_mut().expect("fronts are column-major").as_slice_mut()
}

/// Eliminates all columns of `a`, after `done` of `total` vertices.
fn panel(
    arch: Arch,
    mut a: MatMut<'_, Extended>,
    progress @ (control, done, total): (&Control, usize, usize),
) -> Result<()> {
    let width = a.ncols();
    if width <= PANEL {
        vectorized(
            arch,
            #[inline(always)]
            || narrow_panel(a),
        );
        return Ok(());
    }
    let half = (width / 2).next_multiple_of(PANEL);
    panel(arch, a.rb_mut().subcols_mut(0, half), progress)?;
    update(arch, a.rb_mut(), half, progress)?;
    panel(arch, a.get_mut(half.., half..), (control, done + half, total))
}

#[inline(always)]
fn narrow_panel(mut a: MatMut<'_, Extended>) {
    for j in 0..a.ncols() {
        let (earlier, rest) = a.rb_mut().split_at_col_mut(j);
        let own = column_mut(rest, 0);
        add_paths(earlier.rb(), own);
        let (pivot, below) = own[j..].split_first_mut().expect("the root's row");
        *pivot = below.iter().copied().sum();
        if !pivot.is_zero() {
            for x in below {
                *x = *x / *pivot;
            }
        }
    }
}

/// Adds to a column the paths through some pivots, whose multipliers start in its first row.
#[inline(always)]
fn add_paths(multipliers: MatRef<'_, Extended>, own: &mut [Extended]) {
    for k in 0..multipliers.ncols() {
        let entry = own[k];
        add_multiple(&mut own[k + 1..], column(multipliers, k)[k + 1..].iter().copied(), entry);
    }
}

/// Applies the `pivots` eliminated columns at the left of `a` to the rest.
fn update(
    arch: Arch,
    a: MatMut<'_, Extended>,
    pivots: usize,
    (control, done, total): (&Control, usize, usize),
) -> Result<()> {
    /// What a multiplication costs here, against one in doubles.
    const COST: usize = 4;
    let (lower, mut rows, multipliers, mut rest) = a.split_at_mut(pivots, pivots);
    for columns in strips(rows.ncols(), COST * pivots * (pivots + rest.nrows())) {
        if pivots >= 32 {
            control.report("eliminating", (done + pivots) as u64, Some(total as u64))?;
        }
        let mut rows = rows.rb_mut().get_mut(.., columns.clone());
        let is_shared = parallelism(pivots * pivots * rows.ncols()) != Par::Seq;
        each_strip(rows.rb_mut(), is_shared, |_, rows| finish_rows(arch, lower.rb(), rows));
        add_product(arch, rest.rb_mut().get_mut(.., columns), multipliers.rb(), rows.rb());
    }
    Ok(())
}

/// Adds to each pivot's row the paths through the pivots before it.
fn finish_rows(arch: Arch, lower: MatRef<'_, Extended>, rows: MatMut<'_, Extended>) {
    if lower.ncols() <= PANEL {
        return vectorized(
            arch,
            #[inline(always)]
            || finish_few_rows(lower, rows),
        );
    }
    let half = (lower.ncols() / 2).next_multiple_of(PANEL);
    let (first, _, between, second) = lower.split_at(half, half);
    let (mut upper, mut later) = rows.split_at_row_mut(half);
    finish_rows(arch, first, upper.rb_mut());
    add_product(arch, later.rb_mut(), between, upper.rb());
    finish_rows(arch, second, later);
}

/// The same for one panel. Its rows are copied out, so that vector lanes can run along them.
#[inline(always)]
fn finish_few_rows(lower: MatRef<'_, Extended>, mut rows: MatMut<'_, Extended>) {
    const RUN: usize = 32;
    let (height, whole) = (rows.nrows(), rows.ncols() / RUN * RUN);
    for first in (0..whole).step_by(RUN) {
        let mut copy = [[Extended::ZERO; RUN]; PANEL];
        for j in 0..RUN {
            copy.iter_mut().zip(column(rows.rb(), first + j)).for_each(|(row, &x)| row[j] = x);
        }
        for k in 0..height {
            let (own, later) = copy[k..height].split_first_mut().expect("the pivot's row");
            for (row, &multiplier) in later.iter_mut().zip(&column(lower, k)[k + 1..]) {
                add_multiple(row, own.iter().copied(), multiplier);
            }
        }
        for j in 0..RUN {
            let entries = column_mut(rows.rb_mut(), first + j);
            entries.iter_mut().zip(&copy).for_each(|(x, row)| *x = row[j]);
        }
    }
    for j in whole..rows.ncols() {
        add_paths(lower, column_mut(rows.rb_mut(), j));
    }
}

/// `sums += terms · factor`.
#[inline(always)]
pub(crate) fn add_multiple(
    sums: &mut [Extended],
    terms: impl Iterator<Item = Extended>,
    factor: Extended,
) {
    if !factor.is_zero() {
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = multiply_add(term, factor, *sum);
        }
    }
}

/// `sums += left · right`, for column-major matrices with no negative entry. Each sum has a small relative error, and
/// most of the work is a product in doubles.
pub fn add_wide_product(
    sums: MatMut<'_, Extended>,
    left: MatRef<'_, Extended>,
    right: MatRef<'_, Extended>,
) {
    add_product(Arch::new(), sums, left, right);
}

#[inline(always)]
pub(crate) fn dot(
    factors: impl Iterator<Item = Extended> + Clone,
    values: &[Extended],
) -> Extended {
    sum_of_products(factors.zip(values.iter().copied()))
}

/// The sum of the products of non-negative numbers. Aligning them all to the largest avoids the
/// long chain of dependent steps that adding them one by one would be.
#[inline(always)]
pub fn sum_of_products(pairs: impl Iterator<Item = (Extended, Extended)> + Clone) -> Extended {
    const NEGLIGIBLE: i64 = -200;
    let products = pairs.map(|(a, b)| {
        let ((a, a_exponent), (b, b_exponent)) = (a.parts(), b.parts());
        (a * b, if a * b == 0.0 { i64::MIN / 2 } else { a_exponent + b_exponent })
    });
    let top = products.clone().fold(i64::MIN / 2, |top, (_, exponent)| top.max(exponent));
    let aligned = products.map(|(x, exponent)| x * power_of_two((exponent - top).max(NEGLIGIBLE)));
    Extended::from_parts(aligned.sum(), top)
}
