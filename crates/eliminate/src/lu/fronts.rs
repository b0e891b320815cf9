//! The determinant of a sparse signed matrix, in the fronts of a [`Plan`].
//!
//! A front takes its pivots from among its own rows and columns, if they are not too small beside the
//! rest of their columns. A column with no such pivot is *delayed*: it goes to the parent with one of
//! the rows that are left. No factors are kept, and a [`ForwardBound`] follows the error.
//!
//! Source: Duff and Reid (1984), *The multifrontal solution of unsymmetric sets of linear equations*.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::matrix::column;
use arbdet_core::engine::rounding::{ROUNDOFF, entry_error};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Error, Extended, Result};
use arbdet_dense::{ColumnBound, Elimination, ErrorSum, ForwardBound, LANES, LargeEnough, Tableau};

use super::scaling::Scaling;
use crate::Plan;
use crate::order::Front;
use crate::schedule::{FrontWorker, Grouped, add_runs, front_of_places, runs, up_the_tree};

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: LargeEnough = LargeEnough(0.1);
/// Delays may add this many times the plan's work, and this much besides.
const MOST_SLOWDOWN: f64 = 30.0;
const MOST_EXTRA_WORK: f64 = 1e8;

/// An entry of the scaled matrix: the places of its row and its column, and its value.
type PlacedEntry = (u32, u32, f64);

/// The determinant, and a high figure for its relative error. `None` if a pivot is zero or out of
/// range, or if delays make the fronts too large.
pub(super) fn det(plan: &Plan<'_>, control: &Control) -> Result<Option<(Extended, f64)>> {
    let (graph, n) = (plan.graph, plan.places.len());
    let entry_bytes = (2 * size_of::<PlacedEntry>() * (graph.arc_count() + n)) as f64;
    let largest = plan.fronts.iter().map(Front::size).max().unwrap_or(0);
    let spare_bytes = control.memory_budget() as f64 - entry_bytes;
    if bytes_for(largest) > spare_bytes {
        return Ok(None);
    }
    let (scaling, front_of) = (Scaling::equilibrating(graph)?, front_of_places(&plan.fronts));
    let mut entries: Vec<PlacedEntry> = Vec::with_capacity(graph.arc_count() + n);
    for j in 0..n {
        column(graph, j, |i, x| {
            if plan.is_inner(i, j) {
                entries.push((plan.places[i], plan.places[j], scaling.apply(i, j, x)));
            }
        });
    }
    // An entry belongs to the front of whichever of its row and its column goes first.
    let owned = |&entry: &PlacedEntry| (front_of[entry.0.min(entry.1) as usize] as usize, entry);
    let grouped = Grouped::new(plan.fronts.len(), entries.iter().map(owned));
    drop(entries);
    let threads = (rayon::current_num_threads() as f64)
        .min(spare_bytes / (2.0 * bytes_for(largest)))
        .max(1.0)
        .floor();
    let shared = Job {
        fronts: &plan.fronts,
        entries: grouped,
        control,
        most_bytes: spare_bytes / threads,
        most_delayed_work: (MOST_SLOWDOWN * plan.work() + MOST_EXTRA_WORK) as u64,
        delayed_work: AtomicU64::new(0),
    };
    let workers = match up_the_tree(&plan.fronts, &front_of, threads as usize, || {
        Factorer::new(&shared, n)
    }) {
        Err(Error::OverMemoryBudget { .. } | Error::Singular(_) | Error::TooSlow { .. }) => {
            return Ok(None);
        }
        workers => workers?,
    };
    let mut parts: Vec<_> = workers.into_iter().flat_map(|worker| worker.parts).collect();
    parts.sort_by_key(|&(index, ..)| index);
    let value = scaling.undo(parts.iter().map(|&(_, product, _)| product).product());
    let mut error = ErrorSum::default();
    parts.iter().for_each(|&(.., own)| error += own);
    Ok(Some((value, error.units() * (ROUNDOFF + entry_error(graph)))))
}

/// The bytes for a front of this size, with its children's remainders and its own.
fn bytes_for(size: usize) -> f64 {
    24.0 * ((size + 2 * LANES) as f64).powi(2)
}

struct Job<'a> {
    fronts: &'a [Front],
    entries: Grouped<PlacedEntry>,
    control: &'a Control,
    /// For each thread.
    most_bytes: f64,
    /// The multiplications that delays may add, and have added.
    most_delayed_work: u64,
    delayed_work: AtomicU64,
}

/// What a front leaves: its delayed rows and columns, and then its boundary.
struct Remainder<'a> {
    delayed: usize,
    boundary: &'a [u32],
    /// By columns, with the probes last.
    entries: Vec<f64>,
    columns: Vec<ColumnBound>,
}

/// One thread's part. A tableau has the front's own places, then the delayed ones, then the boundary.
struct Factorer<'a> {
    shared: &'a Job<'a>,
    /// Each place's row in the current tableau.
    local: Vec<u32>,
    rows: Vec<(usize, usize)>,
    tableau: Tableau,
    elimination: Elimination,
    bound: ForwardBound,
    /// For each front that it did: its index, the signed product of its pivots, and their error.
    parts: Vec<(usize, Extended, ErrorSum)>,
}

impl<'a> Factorer<'a> {
    fn new(shared: &'a Job<'a>, n: usize) -> Self {
        let (rows, tableau, elimination, bound, parts) = Default::default();
        Self { shared, local: vec![0; n], rows, tableau, elimination, bound, parts }
    }

    /// Refuses a front that its delays make too large or too slow.
    fn check_size(&self, front: &Front, delayed: usize) -> Result<()> {
        let Job { control, most_bytes, most_delayed_work, ref delayed_work, .. } = *self.shared;
        let size = front.size() + delayed;
        if bytes_for(size) > most_bytes {
            return control.check_memory("LU", f64::INFINITY);
        }
        let work = ((front.pivots.len() + delayed) * size * size
            - front.pivots.len() * front.size().pow(2)) as u64;
        match delayed_work.fetch_add(work, Relaxed) + work > most_delayed_work {
            true => Err(Error::TooSlow { seconds: f64::INFINITY }),
            false => Ok(()),
        }
    }

    #[inline(always)]
    fn assemble(&mut self, index: usize, delayed: usize, children: &[Remainder<'_>]) {
        let front = &self.shared.fronts[index];
        let (own, size) = (front.pivots.len(), front.size() + delayed);
        self.tableau.reset(size, size + LANES);
        self.bound.columns.clear();
        self.bound.columns.resize(size, ColumnBound::default());
        for (row, place) in front.pivots.clone().enumerate() {
            self.local[place] = row as u32;
            ForwardBound::start_row(&mut self.tableau, row, place);
        }
        let later = front.boundary.iter().zip(own + delayed..);
        later.for_each(|(&place, row)| self.local[place as usize] = row as u32);
        let row = |&place: &u32| self.local[place as usize] as usize;
        for (i, j, x) in self.shared.entries.of(index) {
            self.tableau.column_mut(row(j))[row(i)] = *x;
        }
        let mut next = own;
        for child in children {
            let rows = (next..next + child.delayed).chain(child.boundary.iter().map(row));
            runs(rows.clone(), &mut self.rows);
            let columns = child.entries.chunks_exact(child.columns.len());
            for (j, entries) in rows.clone().chain(size..size + LANES).zip(columns) {
                add_runs(self.tableau.column_mut(j), entries, &self.rows);
            }
            rows.zip(&child.columns).for_each(|(j, bound)| self.bound.columns[j].absorb(bound));
            next += child.delayed;
        }
    }

    #[inline(always)]
    fn remainder(&self, boundary: &'a [u32]) -> Remainder<'a> {
        let (pivots, tableau) = (self.elimination.pivots(), &self.tableau);
        let mut entries =
            Vec::with_capacity((tableau.rows() - pivots) * (tableau.columns() - pivots));
        (pivots..tableau.columns())
            .for_each(|j| entries.extend_from_slice(&tableau.column(j)[pivots..]));
        let columns = self.bound.columns[pivots..].to_vec();
        Remainder { delayed: columns.len() - boundary.len(), boundary, entries, columns }
    }
}

impl<'a> FrontWorker for Factorer<'a> {
    type Remainder = Remainder<'a>;

    fn eliminate(
        &mut self,
        index: usize,
        children: &[Remainder<'a>],
    ) -> Result<Option<Remainder<'a>>> {
        let Job { fronts, control, .. } = *self.shared;
        let (front, delayed) = (&fronts[index], children.iter().map(|child| child.delayed).sum());
        if index % 1024 == 1023 || front.size() + delayed > 256 {
            control.report("factoring", index as u64, Some(fronts.len() as u64))?;
        }
        if delayed > 0 {
            self.check_size(front, delayed)?;
        }
        vectorized(
            self.elimination.arch,
            #[inline(always)]
            || {
                self.assemble(index, delayed, children);
                let candidates = front.pivots.len() + delayed;
                self.elimination.run(&mut self.tableau, candidates, &THRESHOLD, control)?;
                let error = self.bound.follow(&self.tableau, &self.elimination, index);
                let is_last = front.boundary.is_empty();
                if !error.units().is_finite() || (is_last && self.elimination.pivots() < candidates)
                {
                    return Err(Error::Singular("a front has no pivot".into()));
                }
                self.parts.push((index, self.elimination.det(&self.tableau), error));
                Ok((!is_last).then(|| self.remainder(&front.boundary)))
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use arbdet_oracle::{self as oracle, RBig, Random};

    use super::*;

    #[test]
    fn fronts_are_honest_however_many_pivots_are_delayed() {
        let (control, mut regular, mut answered) = (&Control::new(), 0, 0);
        for round in oracle::seeds(200, 6000) {
            let mut random = Random::new(round);
            let (side, dimensions) = [(12, 2), (5, 3), (14, 2)][round as usize % 3];
            // The shifts bring the mesh near to singular, or all the way.
            let shift = [0.0, 2_f64.powi(-(random.below(45) as i32)), 3.0][random.below(3)];
            let graph = oracle::mesh(side, dimensions, |i, j| match (round % 5, i == j) {
                (0, _) | (1, false) => random.digit(),
                (2, false) => random.digit() * 4_f64.powi(random.below(9) as i32),
                (3, false) => 1.0,
                (_, false) => random.sign(),
                (_, true) => shift,
            });
            let plan = Plan::new(&graph).unwrap();
            assert!(plan.fronts.len() > 1);
            let truth: RBig = crate::exact(&plan, control).unwrap().to_string().parse().unwrap();
            regular += usize::from(!truth.is_zero());
            let found = det(&plan, control).unwrap().filter(|&(_, estimate)| estimate < 0.01);
            if let Some((value, estimate)) = found {
                let error = oracle::error(value, &truth);
                assert!(error <= 10.0 * estimate, "round {round}: {error:e} for {estimate:e}");
                answered += usize::from(estimate < 1e-6);
            }
        }
        assert!(4 * answered > 3 * regular, "six digits in {answered} of {regular}");
    }
}
