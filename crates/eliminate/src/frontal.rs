//! Multifrontal elimination: each front gathers its arcs and its children's remainders.
//!
//! Source: Duff and Reid (1983), *The multifrontal solution of indefinite sparse symmetric linear
//! equations*.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use arbdet_core::engine::arcs::weights;
use arbdet_core::engine::attempt::{NoAnswer, Tried};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use faer::MatMut;

use crate::assembly::{Assembly, Remainder, height};
use crate::doubles;
use crate::solve::Factors;
use crate::storage::Storage;
use crate::weight::Weight;
use crate::wide;
use arbdet_order::Front;
use arbdet_order::Plan;
use arbdet_order::{FrontWorker, up_the_tree};

/// The sum of |weight| over all arborescences: the determinant, if no weight is negative.
///
/// # Errors
/// If `control` cancels, or its memory budget is too small.
pub fn total_weight(plan: &Plan, graph: &Digraph, control: &Control) -> Result<Extended> {
    Ok(eliminate(plan, graph, weights(graph), Keep::Nothing, control)?.det())
}

/// The same with these weights, one for each arc, in place of the digraph's. They may be zero.
///
/// # Errors
/// As [`total_weight`].
pub fn total_with(
    plan: &Plan,
    graph: &Digraph,
    weights: &[Extended],
    control: &Control,
) -> Result<Extended> {
    Ok(eliminate(plan, graph, weights, Keep::Nothing, control)?.det())
}

/// The number of arborescences, to within [`log_error`](crate::log_error).
///
/// # Errors
/// As [`total_weight`].
pub fn count(plan: &Plan, graph: &Digraph, control: &Control) -> Result<Extended> {
    Ok(eliminate(plan, graph, &vec![1.0; graph.arc_count()], Keep::Nothing, control)?.det())
}

/// For a strongly connected digraph with no root arc, a positive x with A·x = 0.
///
/// # Errors
/// As [`total_weight`].
pub fn null_vector(plan: &Plan, graph: &Digraph, control: &Control) -> Result<Vec<Extended>> {
    Ok(eliminate(plan, graph, weights(graph), Keep::Upper, control)?.null_vector())
}

/// The same with these weights, one for each arc.
///
/// # Errors
/// As [`total_weight`].
pub fn null_vector_with(
    plan: &Plan,
    graph: &Digraph,
    weights: &[Extended],
    control: &Control,
) -> Result<Vec<Extended>> {
    Ok(eliminate(plan, graph, weights, Keep::Upper, control)?.null_vector())
}

/// Factors the matrix of the digraph's |weights|, and keeps the factors.
///
/// # Errors
/// As [`total_weight`].
pub fn factor(plan: &Plan, graph: &Digraph, control: &Control) -> Result<Factors> {
    eliminate(plan, graph, weights(graph), Keep::All, control)
}

/// The same with these weights, one for each arc.
///
/// # Errors
/// As [`total_weight`].
pub fn factor_with(
    plan: &Plan,
    graph: &Digraph,
    weights: &[Extended],
    control: &Control,
) -> Result<Factors> {
    eliminate(plan, graph, weights, Keep::All, control)
}

/// How much of the factors outlasts the elimination, beside the pivots.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    Nothing,
    /// Enough for back substitution.
    Upper,
    All,
    /// All, but the last front is only assembled, in extended range.
    LastFrontWhole,
}

/// Eliminates every vertex.
pub(crate) fn eliminate<W: Weight>(
    plan: &Plan,
    graph: &Digraph,
    weights: &[W],
    keep: Keep,
    control: &Control,
) -> Result<Factors> {
    let n = plan.places.len();
    if weights.len() != graph.arc_count() {
        return Err(Error::Invalid(format!(
            "{} weights for {} arcs",
            weights.len(),
            graph.arc_count()
        )));
    }
    let kept = if keep != Keep::Nothing && plan.fronts.len() > 1 { 8.0 * plan.fill() } else { 0.0 };
    // Beside a front stand its children's remainders, which together are about as large.
    let copies = plan.fronts.len().min(2) as f64;
    let largest = plan.fronts.iter().map(Front::size).max().unwrap_or(0) as f64;
    let each_thread = 8.0 * copies * largest * largest;
    control.check_memory("elimination", kept + each_thread)?;
    let most_threads =
        (control.memory_budget() as f64 - kept) / (2.0 * each_thread + 4.0 * n as f64);

    let (assembly, done) = (Assembly::new(plan, graph, weights), AtomicUsize::new(0));
    let new_worker = || Eliminator {
        fronts: &plan.fronts,
        assembly: assembly.clone(),
        keep,
        kept_bytes: kept,
        progress: (control, &done, n),
        unreported: 0,
        pivots: Vec::new(),
        of_fronts: Vec::new(),
    };
    let workers = up_the_tree(&plan.fronts, &assembly.front_of, most_threads as usize, new_worker);
    let workers = workers.map_err(NoAnswer::into_error)?;
    let (mut factors, mut of_fronts) = (Factors::new(plan), Vec::new());
    factors.pivots.resize(workers.iter().map(|worker| worker.pivots.len()).sum(), Extended::ZERO);
    for worker in workers {
        worker.pivots.into_iter().for_each(|(place, pivot)| factors.pivots[place] = pivot);
        of_fronts.extend(worker.of_fronts);
    }
    of_fronts.sort_by_key(|&(index, _)| index);
    factors.of_fronts = of_fronts.into_iter().map(|(_, stored)| stored).collect();
    if keep == Keep::All {
        factors.links = assembly.links();
    }
    factors.shifts = Arc::unwrap_or_clone(assembly.shifts);
    Ok(factors)
}

/// One thread's part of an elimination.
struct Eliminator<'p, W> {
    fronts: &'p [Front],
    assembly: Assembly<'p, W>,
    keep: Keep,
    kept_bytes: f64,
    /// How many vertices all threads have reported, and of how many.
    progress: (&'p Control, &'p AtomicUsize, usize),
    unreported: usize,
    /// Its pivots by their places, and what is kept of its fronts by their indices.
    pivots: Vec<(usize, Extended)>,
    of_fronts: Vec<(usize, (Storage, usize, Storage))>,
}

impl<'p, W: Weight> FrontWorker for Eliminator<'p, W> {
    type Remainder = Remainder<'p>;

    fn eliminate(
        &mut self,
        index: usize,
        children: &[Remainder<'p>],
    ) -> Tried<Option<Remainder<'p>>> {
        const BETWEEN_REPORTS: usize = 4096;
        const LARGE_FRONT: usize = 256;
        let (front, keep, (control, done, n)) = (&self.fronts[index], self.keep, self.progress);
        let (pivots, size, height) = (front.pivots.len(), front.size(), height(front));
        if self.unreported >= BETWEEN_REPORTS || size >= LARGE_FRONT {
            done.fetch_add(std::mem::take(&mut self.unreported), Relaxed);
            control.report("eliminating", done.load(Relaxed) as u64, Some(n as u64))?;
        }
        self.assembly.enter(front);
        if keep == Keep::LastFrontWhole && index + 1 == self.fronts.len() {
            let whole = Storage::Wide(self.assembly.wide(index, children));
            self.of_fronts.push((index, (whole, height, Storage::Doubles(Vec::new()))));
            return Ok(None);
        }
        // The product in extended range scales up to a quarter of the front into doubles.
        let wide_bytes =
            self.kept_bytes + ((16 * self.fronts.len().min(2) + 2) * size * size) as f64;
        let progress = (control, done.load(Relaxed) + self.unreported, n);
        let mut stored =
            eliminate_front(&self.assembly, (index, front), children, wide_bytes, progress)?;
        self.unreported += pivots;
        self.pivots
            .extend(front.pivots.clone().zip((0..pivots).map(|k| stored.get(k * height + k))));
        let remainder = (size > pivots).then(|| Remainder {
            boundary: &front.boundary,
            stored: stored.part(height, pivots..size + 1, pivots..size),
        });
        if keep != Keep::Nothing {
            let (rows, mut stride) = (stored.part(height, 0..pivots, pivots..size), height);
            if keep == Keep::Upper && size > pivots {
                (stored, stride) = (stored.part(height, 0..pivots, 0..pivots), pivots);
            }
            stored.truncate(pivots * stride);
            self.of_fronts.push((index, (stored, stride, rows)));
        }
        Ok(remainder)
    }
}

/// Assembles and eliminates one front: in doubles if they suffice, and otherwise in extended range,
/// where the whole elimination needs `wide_bytes`.
fn eliminate_front<W: Weight>(
    assembly: &Assembly<'_, W>,
    (index, front): (usize, &Front),
    children: &[Remainder<'_>],
    wide_bytes: f64,
    progress @ (control, ..): (&Control, usize, usize),
) -> Result<Storage> {
    let (pivots, size, height) = (front.pivots.len(), front.size(), height(front));
    if let Some(mut entries) = assembly.in_doubles(index, children) {
        let view = MatMut::from_column_major_slice_mut(&mut entries, height, size);
        match doubles::eliminate(view.subrows_mut(0, size + 1), pivots, progress) {
            Ok(()) => return Ok(Storage::Doubles(entries)),
            Err(NoAnswer::Declined(_)) => {}
            Err(NoAnswer::Failed(error)) => return Err(error),
        }
    }
    control.check_memory("elimination in extended range", wide_bytes)?;
    let mut entries = assembly.wide(index, children);
    wide::eliminate(&mut entries, (size + 1, height), pivots, progress)?;
    Ok(Storage::Wide(entries))
}
