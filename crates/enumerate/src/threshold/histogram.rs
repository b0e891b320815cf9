//! One pass of the search, into bins by cost.
//!
//! A bin adds its weights as integers, so the order in which threads find them changes no bit.

use std::ops::{ControlFlow, RangeInclusive};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use arbdet_core::engine::parallel::{section, task, threads};
use arbdet_core::{Control, Error, Extended, Result};
use rayon::prelude::*;

use super::descent::{Descent, Sink, bits};
use super::level::{Goal, Level};
use super::tail::Fixed;
use super::tasks::USUAL_PARTS;
use super::tree::{Head, SearchTree};

const BINS: i64 = 1024;
/// The sizes of tasks are only estimates, so each thread needs many.
const PARTS_TO_A_THREAD: usize = 16;
/// A thread does not wait for the lock at a pause, unless it has passed over this many in a row. That
/// many keep the count of a [`Tally`] far under 2^32.
const MOST_PAUSES_PASSED: u32 = 16;

/// The arborescences in a range of costs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bin {
    /// The positive and the negative weights, in units of 2^`unit`.
    sums: [u128; 2],
    count: u64,
    unit: i64,
    /// The least and the greatest cost, if the goal asks for them.
    pub(super) costs: Option<(i64, i64)>,
}

impl Bin {
    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// `level`, with this bin added.
    pub(crate) fn after(&self, level: Level) -> Level {
        let [positive, negative] = self.sums.map(|sum| sum as i128);
        let scaled = |units: f64| Extended::from_parts(units, self.unit);
        level.plus(
            self.count,
            scaled((positive - negative) as f64),
            scaled((positive + negative) as f64),
            scaled(self.count as f64),
        )
    }
}

/// A range of costs, divided into bins that are 2^`shift` wide.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    costs: RangeInclusive<i64>,
    shift: u32,
    /// The empty bins.
    empty: Vec<Bin>,
}

impl Grid {
    /// Divides `costs`, which is extended to a whole number of bins. The cost c stands for the
    /// weight `heaviest`·exp(−c / `scale`).
    pub(crate) fn new(costs: RangeInclusive<i64>, heaviest: Extended, scale: f64) -> Self {
        let width = costs.end() - costs.start();
        let shift = (width / BINS).checked_ilog2().map_or(0, |bits| bits + 1);
        let bin = |index: i64| {
            let top =
                heaviest * Extended::from_ln(-((costs.start() + (index << shift)) as f64) / scale);
            Bin { unit: top.parts().1 - 60, ..Bin::default() }
        };
        let bins = (width >> shift) + 1;
        Self {
            empty: (0..bins).map(bin).collect(),
            costs: *costs.start()..=costs.start() + (bins << shift) - 1,
            shift,
        }
    }

    /// The highest cost in any bin.
    pub(crate) fn end(&self) -> i64 {
        *self.costs.end()
    }

    /// The costs of one bin.
    pub(crate) fn costs(&self, bin: usize) -> RangeInclusive<i64> {
        let first = self.costs.start() + ((bin as i64) << self.shift);
        first..=first + (1 << self.shift) - 1
    }
}

/// A pass over one grid, after the arborescences of `before`.
pub(crate) struct Pass<'a> {
    pub(crate) search: &'a SearchTree,
    pub(crate) grid: &'a Grid,
    pub(crate) before: Level,
    pub(crate) goal: Goal,
    /// How many it expects to find.
    pub(crate) expected: u64,
    pub(crate) control: &'a Control,
}

struct Shared {
    bins: Vec<Bin>,
    limit: i64,
    cancelled: bool,
}

impl Pass<'_> {
    /// The bins, which are complete up to the first that meets the goal. That one is complete too,
    /// unless it takes the count over the goal's cap.
    pub(crate) fn run(&self) -> Result<Vec<Bin>> {
        let parts = USUAL_PARTS.max(PARTS_TO_A_THREAD * threads());
        let (tasks, next) = (self.search.tasks(parts), AtomicUsize::new(0));
        let shared = self.shared();
        section(|| {
            (0..rayon::current_num_threads().min(tasks.len())).into_par_iter().for_each(|_| {
                let take = std::iter::from_fn(|| tasks.get(next.fetch_add(1, Relaxed)));
                self.work(take, &shared, u64::MAX);
            })
        });
        Self::finish(shared)
    }

    /// The first `count` in the order of the search, for a grid whose weights are all equal.
    pub(crate) fn first(&self, count: u64) -> Result<Vec<Bin>> {
        let shared = self.shared();
        self.work(std::iter::once(&Vec::new()), &shared, count);
        Self::finish(shared)
    }

    fn shared(&self) -> Mutex<Shared> {
        Mutex::new(Shared {
            bins: self.grid.empty.clone(),
            limit: *self.grid.costs.end(),
            cancelled: false,
        })
    }

    fn finish(shared: Mutex<Shared>) -> Result<Vec<Bin>> {
        let Shared { bins, cancelled, .. } =
            shared.into_inner().expect("no holder of the lock panics");

        if cancelled { Err(Error::Cancelled) } else { Ok(bins) }
    }

    fn work<'t>(
        &self,
        mut tasks: impl Iterator<Item = &'t Vec<u32>>,
        shared: &Mutex<Shared>,
        wanted: u64,
    ) {
        let units = self.grid.empty.iter().map(|bin| bin.unit as i32).chain([0]);
        let tallies = units.map(|unit| [Tally { packed: 0, unit }; 2]).collect();
        let tracked = if self.goal.finds_spreads { self.grid.empty.len() } else { 0 };
        let (limit, extremes) = (self.grid.end(), vec![(i64::MAX, i64::MIN); tracked]);
        let mut sink = Binning { pass: self, shared, tallies, extremes, limit, wanted, passed: 0 };
        let mut descent = Descent::new(self.search);
        // Whether it ran out of tasks or was stopped, it hands over its bins.
        let _ = tasks.try_for_each(|prefix| task(|| descent.run(prefix, &mut sink)));
        let _ = sink.hand_over(&mut lock(shared));
    }
}

/// One thread's part of a bin's positive or negative weights since its last pause.
#[derive(Clone, Copy)]
struct Tally {
    /// The count above `COUNT_SHIFT`, and the sum below it, so that one addition moves both.
    packed: u128,
    unit: i32,
}

const COUNT_SHIFT: u32 = 96;

struct Binning<'a> {
    pass: &'a Pass<'a>,
    shared: &'a Mutex<Shared>,
    /// One pair for each bin, and a last pair that takes whatever lies outside the grid.
    tallies: Vec<[Tally; 2]>,
    /// The least and the greatest cost that it has seen in each bin. Empty unless the goal asks for them.
    extremes: Vec<(i64, i64)>,
    limit: i64,
    /// How many more to take; `u64::MAX` is all.
    wanted: u64,
    /// The pauses since it last handed over.
    passed: u32,
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().expect("no holder of the lock panics")
}

impl Sink for Binning<'_> {
    #[inline(always)]
    fn limit(&self) -> i64 {
        self.limit
    }

    #[inline(always)]
    fn take(
        &mut self,
        head: &Head,
        _: &[u32],
        first: usize,
        mut mask: u64,
    ) -> ControlFlow<(), bool> {
        let Grid { costs, shift, .. } = self.pass.grid;
        let rows = &self.pass.search.tail.rows[first..];
        let (base, width) = (head.cost - costs.start(), (costs.end() - costs.start()) as u64);
        if self.wanted != u64::MAX {
            let inside = bits(mask).filter(|&bit| (base + rows[bit].cost) as u64 <= width);
            mask = inside.take(self.wanted.min(64) as usize).fold(0, |mask, bit| mask | 1 << bit);
            self.wanted -= u64::from(mask.count_ones());
        }
        let found = bits(mask).next().is_some_and(|bit| head.cost + rows[bit].cost <= self.limit);
        let (own, shift, tallies) = (Fixed::new(head.weight), *shift, &mut self.tallies[..]);
        let outside = tallies.len().saturating_sub(1) as u64;
        for bit in bits(mask) {
            let row = rows[bit];
            let bin = ((base + row.cost) as u64 >> shift).min(outside);
            let tally =
                &mut tallies[bin as usize][(own.negative ^ row.weight.negative) as usize % 2];
            let product =
                ((u128::from(own.mantissa) * u128::from(row.weight.mantissa)) >> 64) as u64;
            let down = tally
                .unit
                .wrapping_sub(own.exponent.wrapping_sub(62))
                .wrapping_sub(row.weight.exponent);
            tally.packed += u128::from(product >> (down as u32).min(63)) | 1 << COUNT_SHIFT;
        }
        if !self.extremes.is_empty() {
            for bit in bits(mask) {
                let bin = (base + rows[bit].cost) as u64 >> shift;
                if let Some((least, most)) = self.extremes.get_mut(bin as usize) {
                    let cost = head.cost + rows[bit].cost;
                    (*least, *most) = (cost.min(*least), cost.max(*most));
                }
            }
        }
        if self.wanted == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(found) }
    }

    fn pause(&mut self) -> ControlFlow<()> {
        self.passed += 1;
        match self.shared.try_lock() {
            Ok(mut shared) => self.hand_over(&mut shared),
            Err(_) if self.passed < MOST_PAUSES_PASSED => ControlFlow::Continue(()),
            Err(_) => self.hand_over(&mut lock(self.shared)),
        }
    }
}

impl Binning<'_> {
    /// Hands over the bins, and lowers the limit to the first bin that already meets the goal.
    fn hand_over(&mut self, shared: &mut Shared) -> ControlFlow<()> {
        let Pass { grid, goal, control, before, expected, .. } = *self.pass;
        self.passed = 0;
        let (mut level, mut limit) = (before, None);
        self.tallies.last_mut().into_iter().flatten().for_each(|outside| outside.packed = 0);
        for (index, (all, own)) in shared.bins.iter_mut().zip(&mut self.tallies).enumerate() {
            for (sum, tally) in all.sums.iter_mut().zip(own) {
                let packed = std::mem::take(&mut tally.packed);
                *sum += packed & ((1 << COUNT_SHIFT) - 1);
                all.count += (packed >> COUNT_SHIFT) as u64;
            }
            if let Some(&(least, most)) = self.extremes.get(index).filter(|own| own.0 <= own.1) {
                let known = all.costs.unwrap_or((least, most));
                all.costs = Some((known.0.min(least), known.1.max(most)));
            }
            if limit.is_none() && all.count > 0 {
                level = all.after(level);
                let costs = grid.costs(index);
                limit = goal.is_met(level).then(|| {
                    if level.count > goal.cap() { costs.start() - 1 } else { *costs.end() }
                });
            }
        }
        if self.wanted == u64::MAX {
            shared.limit = shared.limit.min(limit.unwrap_or(i64::MAX));
        }
        self.limit = shared.limit;
        shared.cancelled |=
            control.report("enumerating", level.count, Some(expected.max(level.count))).is_err();
        if shared.cancelled || self.limit < *grid.costs.start() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
