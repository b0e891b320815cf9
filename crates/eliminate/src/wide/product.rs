//! The product of non-negative matrices in extended range, on faer's product in doubles.
//!
//! Each row of the left factor and each column of the right is scaled by a power of two, so that its
//! largest entry is near 2^500. Entries more than 1,000 octaves under that are *dropped*, so no
//! product leaves the range of a double. A sum that is not far above all that was dropped from it
//! is *doubtful*, and is formed again in extended range. So the result is right for any entries, and
//! quick for most (lemma 18).

use std::hint::select_unpredictable;

use arbdet_core::Extended;
use arbdet_core::engine::parallel::{section, task};
use arbdet_core::engine::rounding::{extend, multiply_add, power_of_two};
use arbdet_core::engine::vector::vectorized;
use arbdet_dense::parallelism;
use arbdet_dense::product;
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};
use pulp::Arch;
use rayon::prelude::*;

use super::{add_multiple, column, column_mut};

/// Scaled entries lie from 2^−`HALF` to 2^(`HALF` + 1), and 2^20 of their products can be added.
const HALF: i64 = 500;
/// A sum must be this many octaves above its largest dropped product: 2 for the mantissas, 20 for
/// the number of products, and 80 to spare.
const MARGIN: i64 = 102;
/// The exponent of zero, and the far lower one of an entry that there is not.
const OF_ZERO: i64 = i64::MIN / 8;
const OF_NONE: i64 = i64::MIN / 4;
/// The columns that are multiplied at a time.
const STRIP: usize = 128;
/// The most rows that are multiplied at a time: in a product of one strip, and of more.
const NARROW_BLOCK: usize = 256;
const BLOCK: usize = 1024;
/// Adding a product to its sum takes as long as this many multiplications.
const ENTRY_WORK: usize = 64;
/// With fewer multiplications, or fewer for each entry, scaling takes longer than it saves.
const LEAST_WORK: usize = 1024;
const LEAST_DEPTH: usize = 4;
/// One sum by itself takes this many times as long as one among a whole column.
const COST_ALONE: usize = 5;

/// The exponents of the largest entry of a row or a column, and of the largest that was dropped.
#[derive(Clone, Copy)]
struct Exponents {
    top: i64,
    dropped: i64,
}

/// The left factor, as it is and scaled.
struct Left<'a> {
    wide: MatRef<'a, Extended>,
    scaled: Vec<f64>,
    tops: Vec<i64>,
    dropped: Vec<i64>,
}

#[inline(always)]
fn exponent(x: Extended, of_zero: i64) -> i64 {
    if x.is_zero() { of_zero } else { x.parts().1 }
}

/// An entry scaled under `top`, and its exponent if it is dropped.
#[inline(always)]
fn scale(x: Extended, top: i64) -> (f64, i64) {
    let own = exponent(x, OF_NONE);
    let scaled = x.parts().0 * power_of_two((own - top + HALF).max(-HALF));
    if own - top < -2 * HALF { (0.0, own) } else { (scaled, OF_NONE) }
}

impl<'a> Left<'a> {
    #[inline(always)]
    fn new(wide: MatRef<'a, Extended>) -> Self {
        let (rows, depth) = wide.shape();
        let (mut tops, mut dropped) = (vec![OF_NONE; rows], vec![OF_NONE; rows]);
        for k in 0..depth {
            for (top, &x) in tops.iter_mut().zip(column(wide, k)) {
                *top = exponent(x, OF_NONE).max(*top);
            }
        }
        let mut scaled = vec![0.0; rows * depth];
        for (k, scaled) in scaled.chunks_exact_mut(rows).enumerate() {
            let own = &column(wide, k)[..rows];
            let (tops, dropped) = (&tops[..rows], &mut dropped[..rows]);
            for i in 0..rows {
                let (x, lost) = scale(own[i], tops[i]);
                (scaled[i], dropped[i]) = (x, dropped[i].max(lost));
            }
        }
        Self { wide, scaled, tops, dropped }
    }

    #[inline(always)]
    fn add_strip(&self, mut sums: MatMut<'_, Extended>, right: MatRef<'_, Extended>) {
        let ((rows, width), depth) = (sums.shape(), right.nrows());
        let (mut scaled, mut products) = (vec![0.0; depth * width], vec![0.0; rows * width]);
        let mut exponents = Vec::with_capacity(width);
        for (j, scaled) in scaled.chunks_exact_mut(depth).enumerate() {
            exponents.push(scale_column(column(right, j), scaled));
        }
        product(
            MatMut::from_column_major_slice_mut(&mut products, rows, width),
            Accum::Replace,
            MatRef::from_column_major_slice(&self.scaled, rows, depth),
            MatRef::from_column_major_slice(&scaled, depth, width),
            1.0,
            Par::Seq,
        );
        for (j, products) in products.chunks_exact_mut(rows).enumerate() {
            let sums = column_mut(sums.rb_mut(), j);
            let doubtful = self.add_column(sums, products, exponents[j]);
            if doubtful > 0 {
                self.redo(sums, products, doubtful, column(right, j));
            }
        }
    }

    /// Adds the products to the sums that are not doubtful, makes the other products negative, and
    /// counts those.
    #[inline(always)]
    fn add_column(&self, sums: &mut [Extended], products: &mut [f64], own: Exponents) -> usize {
        let rows = sums.len();
        let (tops, dropped) = (&self.tops[..rows], &self.dropped[..rows]);
        let (products, mut doubtful) = (&mut products[..rows], 0);
        for i in 0..rows {
            let product = extend(products[i]).times_power_of_two(tops[i] + own.top - 2 * HALF);
            let lost = (dropped[i] + own.top).max(tops[i] + own.dropped);
            let least = exponent(sums[i], OF_ZERO).max(exponent(product, OF_ZERO));
            let is_doubtful = least < lost + MARGIN;
            // A sum is stored whether it changes or not, so that the loop can use vector lanes.
            sums[i] += select_unpredictable(is_doubtful, Extended::ZERO, product);
            products[i] = if is_doubtful { -1.0 } else { 0.0 };
            doubtful += usize::from(is_doubtful);
        }
        doubtful
    }

    /// Forms the `count` sums whose `marks` are negative in extended range.
    #[inline(always)]
    fn redo(&self, sums: &mut [Extended], marks: &[f64], count: usize, factors: &[Extended]) {
        let doubtful = (0..marks.len()).filter(|&i| marks[i] < 0.0);
        if count * COST_ALONE < sums.len() {
            for i in doubtful {
                let terms = self.wide.row(i).iter().zip(factors);
                sums[i] = terms.fold(sums[i], |sum, (&a, &b)| multiply_add(a, b, sum));
            }
        } else {
            let mut all = sums.to_vec();
            add_plainly(&mut all, self.wide, factors);
            doubtful.for_each(|i| sums[i] = all[i]);
        }
    }
}

#[inline(always)]
fn scale_column(entries: &[Extended], scaled: &mut [f64]) -> Exponents {
    let (mut top, mut dropped) = (OF_NONE, OF_NONE);
    for &x in entries {
        top = top.max(exponent(x, OF_NONE));
    }
    for (scaled, &x) in scaled.iter_mut().zip(entries) {
        let (x, lost) = scale(x, top);
        (*scaled, dropped) = (x, dropped.max(lost));
    }
    Exponents { top, dropped }
}

/// `sums += left · factors`, one entry after another.
#[inline(always)]
fn add_plainly(sums: &mut [Extended], left: MatRef<'_, Extended>, factors: &[Extended]) {
    for (k, &factor) in factors.iter().enumerate() {
        add_multiple(sums, column(left, k).iter().copied(), factor);
    }
}

/// `sums += left · right`. The result does not depend on the number of threads.
pub(super) fn add_product(
    arch: Arch,
    mut sums: MatMut<'_, Extended>,
    left: MatRef<'_, Extended>,
    right: MatRef<'_, Extended>,
) {
    let (rows, depth, width) = (left.nrows(), left.ncols(), right.ncols());
    let work = rows * depth * width;
    if work < LEAST_WORK || depth.min(width) < LEAST_DEPTH {
        return vectorized(
            arch,
            #[inline(always)]
            || {
                for j in 0..width {
                    add_plainly(column_mut(sums.rb_mut(), j), left, column(right, j));
                }
            },
        );
    }
    let is_shared = parallelism(rows * width * (depth + ENTRY_WORK)) != Par::Seq;
    let height = rows.div_ceil(rows.div_ceil(if width > STRIP { BLOCK } else { NARROW_BLOCK }));
    let add_band = |(band, sums): (usize, MatMut<'_, Extended>)| {
        let left = left.subrows(band * height, sums.nrows());
        let left = vectorized(
            arch,
            #[inline(always)]
            || Left::new(left),
        );
        each_strip(sums, is_shared, |first, sums| {
            let right = right.subcols(first, sums.ncols());
            vectorized(
                arch,
                #[inline(always)]
                || left.add_strip(sums, right),
            );
        });
    };
    if is_shared && height < rows {
        let bands = sums.par_row_chunks_mut(height).enumerate();
        return section(|| bands.for_each(|band| task(|| add_band(band))));
    }
    for first in (0..rows).step_by(height) {
        add_band((first / height, sums.rb_mut().subrows_mut(first, height.min(rows - first))));
    }
}

/// Gives `work` each strip of columns, with the index of its first.
pub(super) fn each_strip(
    mut all: MatMut<'_, Extended>,
    is_shared: bool,
    work: impl Fn(usize, MatMut<'_, Extended>) + Sync,
) {
    let width = all.ncols();
    if is_shared && width > STRIP {
        let strips = all.par_col_chunks_mut(STRIP).enumerate();
        return section(|| strips.for_each(|(at, strip)| task(|| work(at * STRIP, strip))));
    }
    for first in (0..width).step_by(STRIP) {
        work(first, all.rb_mut().subcols_mut(first, STRIP.min(width - first)));
    }
}

#[cfg(test)]
mod tests {
    use arbdet_core::engine::vector::instruction_sets;
    use faer::Mat;

    use super::*;

    /// Spreads on both sides of what a scaled row holds, with and without zeros.
    #[test]
    fn agrees_with_sums_of_one_product_after_another() {
        let mut state = 1_u64;
        let mut next = move |below: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) % below
        };
        let shapes = [
            (3, 4, 5),
            (16, 8, 8),
            (40, 3, 40),
            (37, 29, 131),
            (9, 70, 12),
            (257, 4, 5),
            (1025, 4, 129),
        ];
        for octaves in [1, 900, 1002, 2500, 20_000, 1 << 30] {
            for ((rows, depth, width), zeros) in shapes.iter().flat_map(|&s| [(s, 0), (s, 8)]) {
                let mut random = |rows, columns| {
                    Mat::from_fn(rows, columns, |_, _| {
                        let mantissa = if next(10) < zeros { 0.0 } else { 1.0 + next(999) as f64 };
                        Extended::from_parts(mantissa, 700 - next(octaves) as i64)
                    })
                };
                let (start, left, right) =
                    (random(rows, width), random(rows, depth), random(depth, width));
                for arch in instruction_sets() {
                    let mut sums = start.clone();
                    add_product(arch, sums.as_mut(), left.as_ref(), right.as_ref());
                    for (i, j) in (0..rows).flat_map(|i| (0..width).map(move |j| (i, j))) {
                        let products = (0..depth).map(|k| left[(i, k)] * right[(k, j)]);
                        let error =
                            sums[(i, j)].relative_error(products.chain([start[(i, j)]]).sum());
                        assert!(error.unwrap() < Extended::new(1e-14), "{octaves} at {i}, {j}");
                    }
                }
            }
        }
    }
}
