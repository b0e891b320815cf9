//! Multifrontal elimination: each front gathers its arcs and its children's remainders.
//!
//! Source: Duff and Reid (1983), *The multifrontal solution of indefinite sparse symmetric linear
//! equations*.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use arbdet_core::engine::arcs::weights;
use arbdet_core::{Control, Error, Extended, Result};
use faer::MatMut;

use crate::assembly::{Assembly, Remainder, height};
use crate::blocked::{self, FrontFailure};
use crate::order::Front;
use crate::plan::Plan;
use crate::schedule::{FrontWorker, up_the_tree};
use crate::solve::Factors;
use crate::storage::Storage;
use crate::weight::Weight;
use crate::wide;

impl Plan<'_> {
    /// The sum of |weight| over all arborescences: the determinant, if no weight is negative.
    ///
    /// # Errors
    /// If `control` cancels, or its memory budget is too small.
    pub fn total_weight(&self, control: &Control) -> Result<Extended> {
        Ok(eliminate(self, weights(self.graph), Keep::Nothing, control)?.det())
    }

    /// The sum over all arborescences with these weights, one for each arc, in place of the
    /// digraph's. Signs are ignored and weights may be zero.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn total_with(&self, weights: &[Extended], control: &Control) -> Result<Extended> {
        Ok(eliminate(self, weights, Keep::Nothing, control)?.det())
    }

    /// The number of arborescences, to within [`Self::error_bound`].
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn count(&self, control: &Control) -> Result<Extended> {
        Ok(eliminate(self, &vec![1.0; self.graph.arc_count()], Keep::Nothing, control)?.det())
    }

    /// Factors the matrix of the digraph's |weights|.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn factor(&self, control: &Control) -> Result<Factors> {
        eliminate(self, weights(self.graph), Keep::All, control)
    }

    /// For a strongly connected digraph with no root arc, a positive x with A·x = 0.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn null_vector(&self, control: &Control) -> Result<Vec<Extended>> {
        let mut x = vec![Extended::ZERO; self.places.len()];
        eliminate(self, weights(self.graph), Keep::Upper, control)?.solve_with(&mut x, false);
        Ok(x)
    }

    /// Factors the matrix of these |weights|, one for each arc.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn factor_with(&self, weights: &[Extended], control: &Control) -> Result<Factors> {
        eliminate(self, weights, Keep::All, control)
    }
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
    plan: &Plan<'_>,
    weights: &[W],
    keep: Keep,
    control: &Control,
) -> Result<Factors> {
    let (graph, n) = (plan.graph, plan.places.len());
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

    let (assembly, done) = (Assembly::new(plan, weights), AtomicUsize::new(0));
    let new_worker = || Eliminator {
        fronts: &plan.fronts,
        assembly: assembly.clone(),
        keep,
        kept_bytes: kept,
        progress: (control, &done, n),
        unreported: 0,
        pivots: Vec::new(),
        blocks: Vec::new(),
    };
    let workers = up_the_tree(&plan.fronts, &assembly.front_of, most_threads as usize, new_worker)?;
    let (mut factors, mut blocks) = (Factors::new(plan), Vec::new());
    factors.pivots.resize(workers.iter().map(|worker| worker.pivots.len()).sum(), Extended::ZERO);
    for worker in workers {
        worker.pivots.into_iter().for_each(|(place, pivot)| factors.pivots[place] = pivot);
        blocks.extend(worker.blocks);
    }
    blocks.sort_by_key(|&(index, _)| index);
    factors.blocks = blocks.into_iter().map(|(_, block)| block).collect();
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
    blocks: Vec<(usize, (Storage, usize, Storage))>,
}

impl<'p, W: Weight> FrontWorker for Eliminator<'p, W> {
    type Remainder = Remainder<'p>;

    fn eliminate(
        &mut self,
        index: usize,
        children: &[Remainder<'p>],
    ) -> Result<Option<Remainder<'p>>> {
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
            self.blocks.push((index, (whole, height, Storage::Plain(Vec::new()))));
            return Ok(None);
        }
        // The product in extended range scales up to a quarter of the front into doubles.
        let wide_bytes =
            self.kept_bytes + ((16 * self.fronts.len().min(2) + 2) * size * size) as f64;
        let progress = (control, done.load(Relaxed) + self.unreported, n);
        let mut block =
            eliminate_front(&self.assembly, (index, front), children, wide_bytes, progress)?;
        self.unreported += pivots;
        self.pivots
            .extend(front.pivots.clone().zip((0..pivots).map(|k| block.get(k * height + k))));
        let remainder = (size > pivots).then(|| Remainder {
            boundary: &front.boundary,
            block: block.part(height, pivots..size + 1, pivots..size),
        });
        if keep != Keep::Nothing {
            let (rows, mut stride) = (block.part(height, 0..pivots, pivots..size), height);
            if keep == Keep::Upper && size > pivots {
                (block, stride) = (block.part(height, 0..pivots, 0..pivots), pivots);
            }
            block.truncate(pivots * stride);
            self.blocks.push((index, (block, stride, rows)));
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
    if let Some(mut entries) = assembly.plain(index, children) {
        let view = MatMut::from_column_major_slice_mut(&mut entries, height, size);
        match blocked::eliminate(view.subrows_mut(0, size + 1), pivots, progress) {
            Ok(()) => return Ok(Storage::Plain(entries)),
            Err(FrontFailure::NeedsWide) => {}
            Err(FrontFailure::Cancelled(error)) => return Err(error),
        }
    }
    control.check_memory("elimination in extended range", wide_bytes)?;
    let mut entries = assembly.wide(index, children);
    wide::eliminate(&mut entries, (size + 1, height), pivots, progress)?;
    Ok(Storage::Wide(entries))
}
