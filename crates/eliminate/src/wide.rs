//! Subtraction-free elimination of a dense front in extended range.

use arbdet_core::engine::rounding::{multiply_add, power_of_two};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Extended, Result};
use pulp::Arch;
use rayon::prelude::*;

/// Pivots are applied this many at a time, so that each later column stays in cache.
const PANEL: usize = 16;

/// Eliminates the first `pivots` columns of a column-major front of `height` rows. The result is
/// laid out as in doubles, but holds weights and not their negatives.
pub(crate) fn eliminate(
    front: &mut [Extended],
    height: usize,
    pivots: usize,
    (control, done, total): (&Control, usize, usize),
) -> Result<()> {
    let arch = Arch::new();
    for first in (0..pivots).step_by(PANEL) {
        let width = PANEL.min(pivots - first);
        let (panel, rest) = front[first * height..].split_at_mut(width * height);
        for k in 0..width {
            let (earlier, column) = panel[..(k + 1) * height].split_at_mut(k * height);
            apply(arch, earlier, first, column);
            let (diagonal, below) = column[first + k..].split_first_mut().expect("the root's row");
            *diagonal = below.iter().copied().sum();
            if !diagonal.is_zero() {
                below.iter_mut().for_each(|x| *x = *x / *diagonal);
            }
        }
        if rest.len() >= 1 << 14 {
            rest.par_chunks_mut(height).for_each(|column| apply(arch, panel, first, column));
            control.report("eliminating", (done + first) as u64, Some(total as u64))?;
        } else {
            rest.chunks_mut(height).for_each(|column| apply(arch, panel, first, column));
        }
    }
    Ok(())
}

/// Adds to `column` the paths through the pivots of `panel`, whose first is number `first`.
fn apply(arch: Arch, panel: &[Extended], first: usize, column: &mut [Extended]) {
    vectorized(
        arch,
        #[inline(always)]
        || {
            for (multipliers, k) in panel.chunks(column.len()).zip(first..) {
                let entry = column[k];
                add_multiple(&mut column[k + 1..], multipliers[k + 1..].iter().copied(), entry);
            }
        },
    );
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

/// The sum of the products of non-negative numbers. Aligning them all to the largest avoids the
/// long chain of dependent steps that adding them one by one would be.
#[inline(always)]
pub(crate) fn dot(
    factors: impl Iterator<Item = Extended> + Clone,
    values: &[Extended],
) -> Extended {
    const NEGLIGIBLE: i64 = -200;
    let products = factors.zip(values).map(|(a, b)| {
        let ((a, a_exponent), (b, b_exponent)) = (a.parts(), b.parts());
        (a * b, if a * b == 0.0 { i64::MIN / 2 } else { a_exponent + b_exponent })
    });
    let top = products.clone().fold(i64::MIN / 2, |top, (_, exponent)| top.max(exponent));
    let aligned = products.map(|(x, exponent)| x * power_of_two((exponent - top).max(NEGLIGIBLE)));
    Extended::from_parts(aligned.sum(), top)
}
