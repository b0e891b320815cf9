//! One pass of a recurrence over a band, in batches on threads.

use std::marker::PhantomData;
use std::ops::Range;

use arbdet_core::engine::attempt::Reason;
use arbdet_core::engine::parallel::{section, task, threads};
use arbdet_core::engine::rounding::LogError;
use arbdet_core::{Control, Error, Extended, Result};
use pulp::Arch;
use rayon::prelude::*;

use crate::lanes::{Batch, CHUNKS, Transfers};
use crate::recurrence::{Pentadiagonal, Recurrence, Tridiagonal, Wide};
use crate::tile::{ROOT_DOUBT, STEPS};
use crate::{Band, medium, panels, window};

/// The vertices of a chunk. It is no multiple of a page, which would make the chunks of a batch
/// compete for the same cache sets.
const CHUNK: usize = 1032;
/// Threads work on this many batches before their transfer matrices are applied.
const WAVE: usize = 512;

/// The determinant of a band with no negative arc weight, or `None` if it has one.
///
/// Nothing is subtracted, so the relative error is at most [`error_bound`] at any condition number.
/// The time is O(n·b²) for half-width b, and the extra memory does not grow with n. The result
/// does not depend on the number of threads.
///
/// # Errors
/// If a number is not finite, or `control` cancels.
pub fn subtraction_free(band: &Band<'_>, control: &Control) -> Result<Option<Extended>> {
    subtraction_free_on(Arch::new(), band, control)
}

fn subtraction_free_on(arch: Arch, band: &Band<'_>, control: &Control) -> Result<Option<Extended>> {
    match (band.lower.len(), band.upper.len()) {
        (1, 1) => sweep::<Tridiagonal, 1, 2>(band, arch, control),
        (2, 2) => sweep::<Pentadiagonal, 2, 6>(band, arch, control),
        _ if medium::suits(band) => match medium::subtraction_free(band, arch, control)? {
            None => window::eliminate(band, arch, control),
            total => Ok(total),
        },
        _ if panels::suit(band) => match panels::subtraction_free(band, arch, control)? {
            None => window::eliminate(band, arch, control),
            total => Ok(total),
        },
        _ => window::eliminate(band, arch, control),
    }
}

/// A proven bound on the relative error of [`subtraction_free`].
pub fn error_bound(band: &Band<'_>) -> f64 {
    log_error(band).to_f64()
}

/// The same bound, on the logarithm (lemma 5).
pub fn log_error(band: &Band<'_>) -> LogError {
    // A term passes through at most this many operations in one step of either recursion.
    const RECURSION_DEPTH: usize = 6;
    // Applying a chunk's transfer matrix takes seven, and a chunk has at least eight vertices. See also
    // `LEAST_FOR_RANK_ONE`.
    const TRANSFER: usize = 1;
    // A root arc from diagonals is within one unit in its last place, but for `ROOT_DOUBT`.
    const ROOT_SUM: f64 = 2.0;
    let b = band.half_width();
    let each_vertex = match (band.lower.len(), band.upper.len()) {
        (1, 1) | (2, 2) => RECURSION_DEPTH + TRANSFER,
        // A pivot changes b + 1 columns, each by its own b additions, a reciprocal, two products and a
        // sum.
        _ => (b + 1) * (b + 4),
    };
    let root_arc = if band.entries { ROOT_SUM + ROOT_DOUBT } else { 0.0 };
    LogError::roundings((each_vertex as f64 + root_arc) * band.size() as f64)
}

/// The paper's recursion on a tridiagonal or pentadiagonal band with weights of any sign.
///
/// Negative weights can cancel, and then the result may have no correct digit: compare it with
/// [`pivoted_lu`](crate::pivoted_lu).
///
/// # Errors
/// If the band is wider, or a number is not finite.
pub fn recursion(band: &Band<'_>) -> Result<Extended> {
    fn whole<R: Recurrence<W, N>, const W: usize, const N: usize>(
        band: &Band<'_>,
    ) -> Result<Extended> {
        let mut state = empty_state();
        advance::<R, W, N>(band, 0..band.size(), &mut state).map(|_| state[0])
    }
    match band.half_width() {
        0 | 1 => whole::<Tridiagonal, 1, 2>(band),
        2 => whole::<Pentadiagonal, 2, 6>(band),
        half_width => Err(Error::BandTooWide { half_width, limit: 2 }),
    }
}

fn empty_state<const N: usize>() -> [Extended; N] {
    std::array::from_fn(|i| if i == 0 { Extended::ONE } else { Extended::ZERO })
}

/// Adds vertices one by one in extended range. Returns whether all their weights are non-negative.
fn advance<R: Recurrence<W, N>, const W: usize, const N: usize>(
    band: &Band<'_>,
    vertices: Range<usize>,
    state: &mut [Extended; N],
) -> Result<bool> {
    let mut non_negative = true;
    for v in vertices {
        let root_arc = band.root_arc(v);
        let forward: [f64; W] =
            std::array::from_fn(|k| if k < v { band.arc(v - k - 1, v) } else { 0.0 });
        let backward: [f64; W] =
            std::array::from_fn(|k| if k < v { band.arc(v, v - k - 1) } else { 0.0 });
        for &weight in forward.iter().chain(&backward).chain([&root_arc]) {
            if !weight.is_finite() {
                return Err(band.not_finite());
            }
            non_negative &= weight >= 0.0;
        }
        *state = R::step(
            Wide,
            *state,
            Extended::new(root_arc),
            forward.map(Extended::new),
            backward.map(Extended::new),
        );
    }
    Ok(non_negative)
}

fn sweep<R: Recurrence<W, N>, const W: usize, const N: usize>(
    band: &Band<'_>,
    arch: Arch,
    control: &Control,
) -> Result<Option<Extended>> {
    const TILE: usize = CHUNKS * STEPS;
    let n = band.size();
    // Starting on a cache line of the usual allocation keeps most loads from straddling two.
    let start = n.min(CHUNKS);
    let end = start + n.saturating_sub(start + W) / TILE * TILE;
    let batch = |index: usize| {
        start + index * CHUNKS * CHUNK..end.min(start + (index + 1) * CHUNKS * CHUNK)
    };
    let transfers = |index: usize| -> Transfers<N> {
        let (first, length, recurrence) =
            (batch(index).start, batch(index).len() / CHUNKS, PhantomData::<R>);
        match arch.dispatch(Batch::<R, W, N, 8> { band, first, length, arch, recurrence }) {
            Err(Reason::OutOfRange) => {
                arch.dispatch(Batch::<R, W, N, 1> { band, first, length, arch, recurrence })
            }
            outcome => outcome,
        }
    };
    let mut state = empty_state();
    if !advance::<R, W, N>(band, 0..start, &mut state)? {
        return Ok(None);
    }
    let (batches, mut wave) = ((end - start).div_ceil(CHUNKS * CHUNK), Vec::new());
    for first in (0..batches).step_by(WAVE) {
        let indices = first..batches.min(first + WAVE);
        if indices.len() >= 16 && threads() > 1 {
            control.report("sweeping the band", batch(first).start as u64, Some(n as u64))?;
            let batches = indices.into_par_iter().with_max_len(32);
            section(|| batches.map(|index| task(|| transfers(index))).collect_into_vec(&mut wave));
        } else {
            if first > 0 {
                control.report("sweeping the band", batch(first).start as u64, Some(n as u64))?;
            }
            wave.extend(indices.map(transfers));
        }
        for (outcome, index) in wave.drain(..).zip(first..) {
            match outcome {
                Ok(transfers) => {
                    transfers.iter().for_each(|transfer| state = transfer.apply(state))
                }
                Err(Reason::OutOfRange) if advance::<R, W, N>(band, batch(index), &mut state)? => {}
                Err(_) => return Ok(None),
            }
        }
    }
    Ok(advance::<R, W, N>(band, end..n, &mut state)?.then_some(state[0]))
}

#[cfg(test)]
mod tests {
    use arbdet_oracle::{Random, assert_close};

    use super::*;
    use crate::OwnedBand;
    use crate::transfer::{LEAST_FOR_RANK_ONE, Transfer};

    #[test]
    fn every_instruction_set_agrees_with_the_plain_recursion() {
        let (mut random, control) = (Random::new(1), Control::new());
        for (half_width, decades) in
            [1, 2].into_iter().flat_map(|b| [1.0, 25.0, 70.0, 500.0].map(|d| (b, d)))
        {
            // A fifth of the arcs are missing, so that transfer matrices have exact zeros.
            let graph = random.band(9000, half_width, |random| random.spread(decades));
            let kept = graph
                .arcs()
                .filter(|arc| arc.source == arc.target.checked_sub(1) || random.below(5) > 0);
            let graph = arbdet_core::Digraph::from_arcs(
                9000,
                kept.map(|arc| (arc.source, arc.target, arc.weight)),
            )
            .unwrap();
            let owned = OwnedBand::of_arcs(&graph, &control).unwrap();
            for arch in arbdet_core::engine::vector::instruction_sets() {
                let det = subtraction_free_on(arch, &owned.band(), &control).unwrap().unwrap();
                assert!(!det.is_zero());
                assert_close(det, recursion(&owned.band()).unwrap(), 1e-12);
            }
        }
    }

    /// Holds each column of each transfer matrix of a batch against the plain recursion. Counts those of rank one.
    fn checked_rank_ones<R: Recurrence<W, N>, const W: usize, const N: usize>(
        band: &Band<'_>,
        length: usize,
        arch: Arch,
    ) -> usize {
        let batch = Batch::<R, W, N, 8> { band, first: W, length, arch, recurrence: PhantomData };
        let transfers = arch.dispatch(batch).unwrap();
        for (chunk, transfer) in transfers.iter().enumerate() {
            for column in 0..N {
                let mut state = [Extended::ZERO; N];
                state[column] = Extended::ONE;
                let (fast, first) = (transfer.apply(state), W + chunk * length);
                advance::<R, W, N>(band, first..first + length, &mut state).unwrap();
                (0..N).for_each(|i| assert_close(fast[i], state[i], 2e-14));
            }
        }
        transfers.iter().filter(|transfer| matches!(transfer, Transfer::RankOne { .. })).count()
    }

    #[test]
    fn one_column_stands_for_all_only_where_a_band_has_forgotten_its_past() {
        let (mut random, control) = (Random::new(2), Control::new());
        let mut rank_ones = [[0; 2]; 2];
        for shape in 0..300 {
            let (half_width, length) = (1 + shape % 2, STEPS * (7 + random.below(12)));
            // Weak root arcs make a long memory, and missing arcs make exact zeros.
            let (is_weak, gaps) = (shape % 3 == 0, [usize::MAX, 50, 4][shape / 6 % 3]);
            let n = CHUNKS * length + 2 * half_width;
            let graph = random.band(n, half_width, |random| 0.5 + random.unit());
            let root_scale = if is_weak { 1e-9 } else { 0.1 + 5.0 * random.unit() };
            let arcs = graph.arcs().filter_map(|arc| match arc.source {
                None => Some((None, arc.target, arc.weight * root_scale)),
                _ if !is_weak && random.below(gaps) == 0 => None,
                source => Some((source, arc.target, arc.weight)),
            });
            let graph = arbdet_core::Digraph::from_arcs(n, arcs).unwrap();
            let owned = OwnedBand::of_arcs(&graph, &control).unwrap();
            for arch in arbdet_core::engine::vector::instruction_sets() {
                let count = match half_width {
                    1 => checked_rank_ones::<Tridiagonal, 1, 2>(&owned.band(), length, arch),
                    _ => checked_rank_ones::<Pentadiagonal, 2, 6>(&owned.band(), length, arch),
                };
                assert!(count == 0 || length >= LEAST_FOR_RANK_ONE);
                rank_ones[half_width - 1][usize::from(is_weak)] += count;
            }
        }
        assert!(rank_ones.iter().all(|&[strong, weak]| strong > 300 && weak == 0), "{rank_ones:?}");
    }
}
