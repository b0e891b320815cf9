//! Multifrontal LU with threshold pivoting, for real or complex entries.
//!
//! A front takes its pivots from among its own rows and columns, if they are not too small beside the
//! rest of their columns. A column with no such pivot is *delayed*: it goes to the parent with one of
//! the rows that are left. A [`ForwardBound`] follows the error, so the factors need not be kept.
//!
//! Source: Duff and Reid (1984), *The multifrontal solution of unsymmetric sets of linear equations*.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::attempt::{OUT_OF_RANGE, Reason, Tried};
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use arbdet_dense::{
    ColumnBound, Elimination, ErrorSum, ForwardBound, LANES, LargeEnough, Polar, Scalar, Tableau,
};
use arbdet_order::{
    Front, FrontWorker, Grouped, Plan, add_runs, front_of_places, runs, up_the_tree,
};

use crate::Keep;

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: LargeEnough = LargeEnough(0.1);
/// Delays may add this many times the plan's work, and this much besides.
const MOST_SLOWDOWN: f64 = 30.0;
const MOST_EXTRA_WORK: f64 = 1e8;

/// An entry of a scaled matrix: the places of its row and its column, and its value.
pub(crate) type PlacedEntry<T> = (u32, u32, T);

/// What [`factor`] gives.
pub(crate) struct Frontal<T> {
    pub(crate) det: Polar<T>,
    /// An upper estimate for its relative error, in units of roundoff.
    pub(crate) error: f64,
    /// In the order of the fronts; none unless they were asked for.
    pub(crate) kept: Vec<FrontFactors<T>>,
}

/// One front's columns of L and rows of U.
pub(crate) struct FrontFactors<T> {
    pub(crate) pivots: usize,
    /// The places of its rows and of its columns, those of the pivots first.
    pub(crate) rows: Vec<u32>,
    pub(crate) columns: Vec<u32>,
    pub(crate) entries: Vec<T>,
}

impl<T> FrontFactors<T> {
    /// A pivot's whole column, or the pivots' rows of any other.
    pub(crate) fn column(&self, j: usize) -> &[T] {
        match (j.checked_sub(self.pivots), self.rows.len()) {
            (None, size) => &self.entries[j * size..][..size],
            (Some(later), size) => &self.entries[self.pivots * (size + later)..][..self.pivots],
        }
    }
}

/// The bytes for a front of this size, with its children's remainders and its own.
fn bytes_for<T>(size: usize) -> f64 {
    (3 * size_of::<T>()) as f64 * ((size + 2 * LANES) as f64).powi(2)
}

/// The bytes that one thread needs if nothing is delayed, provided that they are within the budget.
pub(crate) fn check_memory<T>(fronts: &[Front], control: &Control) -> Result<f64> {
    let bytes = bytes_for::<T>(fronts.iter().map(Front::size).max().unwrap_or(0));
    control.check_memory("LU", bytes).map(|()| bytes)
}

/// Factors a matrix that has no two `entries` in one position, and none between components. It declines
/// if a pivot is zero or out of range, or if delays make the fronts too large.
pub(crate) fn factor<T: Scalar>(
    plan: &Plan,
    entries: Vec<PlacedEntry<T>>,
    keep: Keep,
    control: &Control,
) -> Tried<Frontal<T>> {
    let (spare_bytes, front_of) = (control.memory_budget() as f64, front_of_places(&plan.fronts));
    let fitting = spare_bytes / (2.0 * check_memory::<T>(&plan.fronts, control)?);
    let threads = (rayon::current_num_threads() as f64).min(fitting).max(1.0).floor();
    // An entry belongs to the front of whichever of its row and its column goes first.
    let owned = |&entry: &PlacedEntry<T>| (front_of[entry.0.min(entry.1) as usize] as usize, entry);
    let shared = Job {
        fronts: &plan.fronts,
        entries: Grouped::new(plan.fronts.len(), entries.iter().map(owned)),
        keep,
        control,
        most_bytes: spare_bytes / threads,
        most_delayed_work: (MOST_SLOWDOWN * plan.work() + MOST_EXTRA_WORK) as u64,
        delayed_work: AtomicU64::new(0),
    };
    drop(entries);
    let new_worker = || Factorer::new(&shared, plan.places.len());
    let (mut parts, mut kept) = (Vec::new(), Vec::new());
    for worker in up_the_tree(&plan.fronts, &front_of, threads as usize, new_worker)? {
        parts.extend(worker.parts);
        kept.extend(worker.kept);
    }
    parts.sort_by_key(|&(index, ..)| index);
    kept.sort_by_key(|&(index, _)| index);
    let (mut det, mut error) = (Polar::new(T::from(1.0)), ErrorSum::default());
    for (_, product, own) in parts {
        det = det * product;
        error += own;
    }
    Ok(Frontal { det, error: error.units(), kept: kept.into_iter().map(|(_, own)| own).collect() })
}

struct Job<'a, T> {
    fronts: &'a [Front],
    entries: Grouped<PlacedEntry<T>>,
    keep: Keep,
    control: &'a Control,
    /// For each thread.
    most_bytes: f64,
    /// The multiplications that delays may add, and have added.
    most_delayed_work: u64,
    delayed_work: AtomicU64,
}

/// What a front leaves: its delayed rows and columns, and then its boundary.
struct Remainder<'a, T> {
    delayed: usize,
    /// The places of each delayed row and column, if the factors are kept.
    delayed_places: Vec<(u32, u32)>,
    boundary: &'a [u32],
    /// By columns, with the random vectors last.
    entries: Vec<T>,
    columns: Vec<ColumnBound<T>>,
}

/// One thread's part. A tableau has the front's own places, then the delayed ones, then the boundary.
struct Factorer<'a, T> {
    shared: &'a Job<'a, T>,
    /// Each place's row in the current tableau.
    local: Vec<u32>,
    rows: Vec<(usize, usize)>,
    tableau: Tableau<T>,
    elimination: Elimination,
    bound: ForwardBound<T>,
    /// For each front that it did: its index, the signed product of its pivots, and their error.
    parts: Vec<(usize, Polar<T>, ErrorSum)>,
    kept: Vec<(usize, FrontFactors<T>)>,
}

impl<'a, T: Scalar> Factorer<'a, T> {
    fn new(shared: &'a Job<'a, T>, n: usize) -> Self {
        let (rows, tableau, elimination, bound, parts, kept) = Default::default();
        Self { shared, local: vec![0; n], rows, tableau, elimination, bound, parts, kept }
    }

    /// Declines a front that its delays make too large or too slow.
    fn check_size(&self, front: &Front, delayed: usize) -> Tried<()> {
        let Job { most_bytes, most_delayed_work, ref delayed_work, .. } = *self.shared;
        let size = front.size() + delayed;
        if bytes_for::<T>(size) > most_bytes {
            return Err(Reason::OverBudget.into());
        }
        let work = ((front.pivots.len() + delayed) * size * size
            - front.pivots.len() * front.size().pow(2)) as u64;
        match delayed_work.fetch_add(work, Relaxed) + work > most_delayed_work {
            true => Err(Reason::TooSlow.into()),
            false => Ok(()),
        }
    }

    #[inline(always)]
    fn assemble(&mut self, index: usize, delayed: usize, children: &[Remainder<'_, T>]) {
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

    /// Copies out the factors of the front that was just eliminated, and gives the places that it delays.
    fn keep_factors(&mut self, index: usize, children: &[Remainder<'_, T>]) -> Vec<(u32, u32)> {
        let (front, pivots) = (&self.shared.fronts[index], self.elimination.pivots());
        let own = front.pivots.clone().map(|place| (place as u32, place as u32));
        let delayed = children.iter().flat_map(|child| child.delayed_places.iter().copied());
        let (mut rows, mut columns): (Vec<u32>, Vec<u32>) =
            own.chain(delayed).chain(front.boundary.iter().map(|&place| (place, place))).unzip();
        self.elimination.row_exchanges().for_each(|(a, b)| rows.swap(a, b));
        self.elimination.column_exchanges().iter().for_each(|&(a, b)| columns.swap(a, b));
        let part = |j| &self.tableau.column(j)[..if j < pivots { rows.len() } else { pivots }];
        let mut entries = Vec::with_capacity(pivots * (2 * rows.len() - pivots));
        (0..columns.len()).for_each(|j| entries.extend_from_slice(part(j)));
        let left =
            (pivots..rows.len() - front.boundary.len()).map(|at| (rows[at], columns[at])).collect();
        self.kept.push((index, FrontFactors { pivots, rows, columns, entries }));
        left
    }

    #[inline(always)]
    fn remainder(&self, boundary: &'a [u32], delayed_places: Vec<(u32, u32)>) -> Remainder<'a, T> {
        let (pivots, tableau) = (self.elimination.pivots(), &self.tableau);
        let mut entries =
            Vec::with_capacity((tableau.rows() - pivots) * (tableau.columns() - pivots));
        (pivots..tableau.columns())
            .for_each(|j| entries.extend_from_slice(&tableau.column(j)[pivots..]));
        let columns = self.bound.columns[pivots..].to_vec();
        Remainder {
            delayed: columns.len() - boundary.len(),
            delayed_places,
            boundary,
            entries,
            columns,
        }
    }
}

impl<'a, T: Scalar> FrontWorker for Factorer<'a, T> {
    type Remainder = Remainder<'a, T>;

    fn eliminate(
        &mut self,
        index: usize,
        children: &[Remainder<'a, T>],
    ) -> Tried<Option<Remainder<'a, T>>> {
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
                if !error.units().is_finite() {
                    return Err(OUT_OF_RANGE);
                } else if is_last && self.elimination.pivots() < candidates {
                    return Err(Reason::NoPivot.into());
                }
                self.parts.push((index, self.elimination.det(&self.tableau), error));
                let is_kept = self.shared.keep == Keep::Factors;
                let places = if is_kept { self.keep_factors(index, children) } else { Vec::new() };
                Ok((!is_last).then(|| self.remainder(&front.boundary, places)))
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use arbdet_oracle::{self as oracle, Random};
    use faer::{Mat, c64};

    use super::*;

    #[test]
    fn complex_fronts_give_faer_s_determinant() {
        let mut delays = 0;
        for seed in oracle::seeds(100, 3000) {
            let mut random = Random::new(seed);
            let graph = oracle::mesh(7 + random.below(6), 2, |_, _| 1.0);
            let (n, plan) = (graph.vertex_count(), Plan::new(&graph, &Control::new()).unwrap());
            let (mut matrix, diagonal) =
                (Mat::<c64>::zeros(n, n), [0.0, 1.0, 4.0][random.below(3)] + 1e-3);
            let place = |(i, j, _): (usize, usize, f64)| {
                let size = if i == j { diagonal } else { 1.0 };
                matrix[(i, j)] = c64::from_polar(size * (0.5 + random.unit()), 7.0 * random.unit());
                (plan.places[i], plan.places[j], matrix[(i, j)])
            };
            let entries = graph.to_triplets().into_iter().map(place).collect();
            let found = factor(&plan, entries, Keep::Factors, &Control::new()).unwrap();
            let ratio = found.det.phase * found.det.magnitude.to_f64_lossy() / matrix.determinant();
            assert!(
                (ratio - 1.0).norm() < found.error * f64::EPSILON && found.error < 1e9,
                "seed {seed}"
            );
            let mut fronts = found.kept.iter().zip(plan.fronts.iter());
            delays += usize::from(fronts.any(|(own, front)| own.pivots < front.pivots.len()));
        }
        assert!(delays > 10, "{delays}");
    }
}
