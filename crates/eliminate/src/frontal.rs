//! Multifrontal elimination: each front gathers its arcs and its children's remainders.
//!
//! Source: Duff and Reid (1983), *The multifrontal solution of indefinite sparse symmetric linear
//! equations*.

use arbdet_core::engine::arcs::weights;
use arbdet_core::{Control, Error, Extended, Result};
use faer::MatMut;

use crate::assembly::{Assembly, Remainder, height};
use crate::blocked::{self, FrontFailure};
use crate::order::Front;
use crate::plan::Plan;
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
    control.check_memory("elimination", kept + 8.0 * copies * largest * largest)?;

    let mut factors = Factors::new(plan);
    let mut assembly = Assembly::new(plan, weights);
    let mut waiting: Vec<Vec<Remainder<'_>>> = plan.fronts.iter().map(|_| Vec::new()).collect();
    for (index, front) in plan.fronts.iter().enumerate() {
        let (pivots, size, height) = (front.pivots.len(), front.size(), height(front));
        let children = std::mem::take(&mut waiting[index]);
        let progress = (control, front.pivots.start, n);
        if index % 1024 == 1023 {
            control.report("eliminating", front.pivots.start as u64, Some(n as u64))?;
        }
        assembly.enter(front);
        if keep == Keep::LastFrontWhole && index + 1 == plan.fronts.len() {
            let whole = Storage::Wide(assembly.wide(index, &children));
            factors.blocks.push((whole, height, Storage::Plain(Vec::new())));
            break;
        }
        let wide_bytes = kept + 16.0 * copies * (size * size) as f64;
        let mut block =
            eliminate_front(&assembly, (index, front), &children, wide_bytes, progress)?;
        factors.pivots.extend((0..pivots).map(|k| block.get(k * height + k)));
        if let Some(&next) = front.boundary.first() {
            let block = block.part(height, pivots..size + 1, pivots..size);
            waiting[assembly.front_of[next as usize] as usize]
                .push(Remainder { boundary: &front.boundary, block });
        }
        if keep != Keep::Nothing {
            let (rows, mut stride) = (block.part(height, 0..pivots, pivots..size), height);
            if keep == Keep::Upper && size > pivots {
                (block, stride) = (block.part(height, 0..pivots, 0..pivots), pivots);
            }
            block.truncate(pivots * stride);
            factors.blocks.push((block, stride, rows));
        }
    }
    if keep == Keep::All {
        factors.links = assembly.links();
    }
    factors.shifts = assembly.shifts;
    Ok(factors)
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
    wide::eliminate(&mut entries, height, pivots, progress)?;
    Ok(Storage::Wide(entries))
}
