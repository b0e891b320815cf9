//! Working up the tree of fronts, on independent subtrees at once.
//!
//! A front's *parent* is the one that has the first vertex of its boundary. Threads start from the
//! leaves, and whichever finishes the last child of a front goes on to that front. Children are
//! handed over in a fixed order, so no result depends on which thread did what.

use std::ops::AddAssign;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use arbdet_core::engine::attempt::Tried;
use arbdet_core::engine::parallel::{chained, section};
use rayon::prelude::*;

use crate::Front;

/// With fewer multiplications than this, other threads would take too long to wake.
const LEAST_SHARED_WORK: f64 = 1e6;
/// What any front costs beside its multiplications.
const WORK_OF_A_FRONT: f64 = 5000.0;
/// The leaves are taken in this many runs for each thread.
const RUNS_FOR_A_THREAD: usize = 32;

/// The front that has each place.
pub fn front_of_places(fronts: &[Front]) -> Vec<u32> {
    let mut front_of = Vec::with_capacity(fronts.last().map_or(0, |front| front.pivots.end));
    fronts.iter().zip(0..).for_each(|(front, index)| front_of.resize(front.pivots.end, index));
    front_of
}

/// Items sorted by a key, and where those of each key start.
pub struct Grouped<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Grouped<T> {
    /// Groups items whose keys are under `count`, and keeps the order within each group.
    pub fn new(count: usize, keyed: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        keyed.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut items = vec![T::default(); starts[count + 1]];
        keyed.for_each(|(key, item)| {
            items[starts[key + 1]] = item;
            starts[key + 1] += 1;
        });
        Self { starts, items }
    }

    /// The items with this key.
    #[inline]
    pub fn of(&self, key: usize) -> &[T] {
        &self.items[self.starts[key]..self.starts[key + 1]]
    }
}

/// One thread's way of eliminating fronts.
pub trait FrontWorker: Send {
    /// What a front hands to its parent.
    type Remainder: Send;

    /// `children` are in the order of their fronts. A front with no boundary has no remainder.
    ///
    /// # Errors
    /// Any, which stops all threads.
    fn eliminate(
        &mut self,
        index: usize,
        children: &[Self::Remainder],
    ) -> Tried<Option<Self::Remainder>>;
}

/// Eliminates every front after its children, with at most `most_threads` workers, and returns those.
///
/// # Errors
/// The first that a worker gives.
pub fn up_the_tree<W: FrontWorker>(
    fronts: &[Front],
    front_of: &[u32],
    most_threads: usize,
    new_worker: impl Fn() -> W + Sync,
) -> Tried<Vec<W>> {
    if fronts.len() == 1 {
        let mut worker = new_worker();
        return worker.eliminate(0, &[]).map(|_| vec![worker]);
    }
    let parent =
        |index: usize| fronts[index].boundary.first().map(|&next| front_of[next as usize] as usize);
    let links = (0..fronts.len()).filter_map(|index| Some((parent(index)?, index as u32)));
    let children = Grouped::new(fronts.len(), links);
    let waiting =
        Vec::from_iter((0..fronts.len()).map(|at| AtomicU32::new(children.of(at).len() as u32)));
    let remainders = Vec::from_iter(fronts.iter().map(|_| Mutex::new(None)));
    let remainder = |index: usize| remainders[index].lock().unwrap_or_else(PoisonError::into_inner);
    let leaves = Vec::from_iter((0..fronts.len()).filter(|&at| children.of(at).is_empty()));

    let work: f64 = fronts.iter().map(|front| front.work() + WORK_OF_A_FRONT).sum();
    let threads = if work < LEAST_SHARED_WORK { 1 } else { rayon::current_num_threads() };
    let threads = threads.min(most_threads).min(leaves.len()).max(1);
    let runs = Vec::from_iter(leaves.chunks(leaves.len() / (RUNS_FOR_A_THREAD * threads) + 1));
    let next_run = AtomicUsize::new(0);
    let climb = |_| {
        let (mut worker, mut handed) = (new_worker(), Vec::new());
        while let Some(&run) = runs.get(next_run.fetch_add(1, Ordering::Relaxed)) {
            for &leaf in run {
                let mut next = Some(leaf);
                while let Some(index) = next {
                    let mut earlier: f64 = 0.0;
                    for (own, chain) in
                        children.of(index).iter().filter_map(|&at| remainder(at as usize).take())
                    {
                        handed.push(own);
                        earlier = earlier.max(chain);
                    }
                    let (own, chain) = chained(earlier, || worker.eliminate(index, &handed));
                    let stop_all = |_: &_| next_run.store(runs.len(), Ordering::Relaxed);
                    *remainder(index) = own.inspect_err(stop_all)?.map(|own| (own, chain));
                    handed.clear();
                    next =
                        parent(index).filter(|&at| waiting[at].fetch_sub(1, Ordering::AcqRel) == 1);
                }
            }
        }
        Ok(worker)
    };
    section(|| match threads {
        1 => Ok(vec![climb(0)?]),
        _ => (0..threads).into_par_iter().with_max_len(1).map(climb).collect(),
    })
}

/// The rows of a remainder in its parent, as runs of neighbours: each its first row there, and its length.
#[inline]
pub fn runs(rows: impl Iterator<Item = usize>, runs: &mut Vec<(usize, usize)>) {
    runs.clear();
    for row in rows {
        match runs.last_mut() {
            Some((first, length)) if *first + *length == row => *length += 1,
            _ => runs.push((row, 1)),
        }
    }
}

/// Adds a column of a remainder to its parent's.
#[inline(always)]
pub fn add_runs<T: Copy + AddAssign>(column: &mut [T], mut entries: &[T], runs: &[(usize, usize)]) {
    for &(first, length) in runs {
        let own = entries.split_off(..length).unwrap_or_default();
        column[first..][..length].iter_mut().zip(own).for_each(|(sum, x)| *sum += *x);
    }
}
