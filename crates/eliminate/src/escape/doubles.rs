//! The recursion in doubles, on faer's matrix product. Fronts hold negated weights.

use arbdet_core::{Control, Extended};
use arbdet_dense::Triangular;
use arbdet_dense::product;
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

use super::Arithmetic;
use crate::doubles::{self, LEAST};
use arbdet_core::engine::attempt::{OUT_OF_RANGE, Tried};
use arbdet_core::engine::parallel::{mapped, section, task};
use arbdet_dense::{parallelism, shared};
use rayon::prelude::*;

/// A probability of 1 is this power of two, which leaves nearly all of a double's range below it.
const TOP: i64 = 1000;
/// The triangular systems that are solved together.
const SYSTEMS: usize = 48;

#[derive(Clone)]
pub(super) struct Doubles<'a>(pub(super) &'a Control);

pub(super) fn probability(scaled: f64) -> Extended {
    Extended::from_parts(scaled, -TOP)
}

/// The bits of the least magnitude that is not zero, less one. Zero wraps round to the largest.
fn least_bits(entries: &[f64]) -> u64 {
    entries.iter().map(|x| x.abs().to_bits().wrapping_sub(1)).fold(f64::MAX.to_bits(), u64::min)
}

impl Arithmetic for Doubles<'_> {
    type Number = f64;

    const CERTAIN: f64 = f64::from_bits(((1023 + TOP) as u64) << 52);

    fn eliminate(&mut self, front: &mut [f64], size: usize, pivots: usize) -> Tried<()> {
        let front = MatMut::from_column_major_slice_mut(front, size + 1, size);
        doubles::eliminate(front, pivots, (self.0, 0, size))
    }

    fn substitute(
        &mut self,
        front: &[f64],
        size: usize,
        pivots: usize,
        escapes: &mut [f64],
    ) -> Tried<()> {
        let kept = size - pivots;
        let multipliers =
            MatRef::from_column_major_slice(&front[..(size + 1) * pivots], size + 1, pivots);
        let (own, later) = multipliers.split_at_row(pivots);
        let (mut unknown, known) =
            MatMut::from_column_major_slice_mut(escapes, kept, size + 1).split_at_col_mut(pivots);
        shared(kept * kept * pivots, |par| {
            product(unknown.rb_mut(), Accum::Replace, known.as_ref(), later, -1.0, par);
        });
        // Each vertex that was kept has a system of its own, so a task takes a few.
        let solve = |rows: MatMut<'_, f64>| {
            Triangular::UnitUpper.solve(own.transpose(), rows.transpose_mut(), Par::Seq);
        };
        match parallelism(kept * pivots * pivots) {
            Par::Seq => (0..kept).step_by(SYSTEMS).for_each(|first| {
                solve(unknown.rb_mut().subrows_mut(first, SYSTEMS.min(kept - first)))
            }),
            _ => section(|| {
                unknown.par_row_chunks_mut(SYSTEMS).for_each(|rows| task(|| solve(rows)))
            }),
        }
        // Every product was of a multiplier and a finished escape.
        let least_in_column = |k: usize| least_bits(&front[k * (size + 1)..][k + 1..=size]);
        let least = |bits: Vec<u64>| f64::from_bits(bits.into_iter().min().unwrap_or(0));
        let least_multiplier = least(mapped(pivots, size, least_in_column)).min(1.0);
        let least_escape =
            least(mapped(size + 1, kept, |i| least_bits(&escapes[i * kept..][..kept])));
        let is_safe = least_multiplier * least_escape >= LEAST;
        if is_safe { Ok(()) } else { Err(OUT_OF_RANGE) }
    }
}
