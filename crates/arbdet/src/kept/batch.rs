//! Many sets of weights, on all threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::arcs::check_count;
use arbdet_core::engine::parallel::each_within_budget;
use arbdet_core::{Error, Result};
use arbdet_eliminate::LANES;

use super::evaluator::{Evaluating, Evaluation, Evaluator, Kept};
use super::scan::Scan;

/// About the operations in one task: enough to be worth another thread.
const TASK: f64 = 1e5;

/// The number of sets in a batch.
pub(super) fn sets_in(weights: &[f64], scan: &Scan) -> Result<usize> {
    match weights.len().checked_rem(scan.count) {
        Some(0) => Ok(weights.len() / scan.count),
        None if weights.is_empty() => Ok(1),
        _ => Err(Error::Invalid(format!(
            "{} weights are no whole number of sets of {}",
            weights.len(),
            scan.count
        ))),
    }
}

pub(super) fn evaluate(
    scan: &Scan,
    kept: Kept<'_>,
    weights: &[f64],
    mut gradients: Option<&mut [f64]>,
    how: &Evaluating,
) -> Result<Vec<Evaluation>> {
    let (sets, count) = (sets_in(weights, scan)?, scan.count);
    gradients.as_ref().map_or(Ok(()), |own| check_count(own.len(), weights.len()))?;
    let control = how.control.reserving("the sums", (sets * size_of::<Evaluation>()) as f64)?;
    let work = (count + kept.map_or(0, |own| own.0.work())) as f64 + scan.plan.work();
    let (each, mut found) =
        (LANES * (1 + (TASK / (work + 100.0)) as usize / LANES), vec![Evaluation::default(); sets]);
    let mut tasks =
        Vec::from_iter(found.chunks_mut(each).zip((0..).step_by(each)).map(|(found, first)| {
            let own = gradients.as_mut().and_then(|rest| rest.split_off_mut(..found.len() * count));
            (first, found, own)
        }));
    let (bytes, done) = (Evaluator::bytes(scan, kept, how), AtomicU64::new(0));
    each_within_budget(
        &mut tasks,
        bytes,
        &control,
        |(first, found, gradients), scratch: &mut Option<Evaluator<'_>>, control| {
            control.report(
                "evaluating",
                done.fetch_add(found.len() as u64, Relaxed),
                Some(sets as u64),
            )?;
            let evaluator = match scratch {
                Some(evaluator) => evaluator,
                None => scratch.insert(Evaluator::new(
                    scan,
                    kept,
                    &how.clone().control(control.clone()),
                )?),
            };
            let own = &weights[*first * count..][..found.len() * count];
            evaluator.evaluate_from(*first, own, found, gradients.as_deref_mut())
        },
    )?;
    Ok(found)
}
