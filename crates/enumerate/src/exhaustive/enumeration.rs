//! Visiting every arborescence.

use std::iter::successors;
use std::mem::take;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::parallel::{section, task};
use arbdet_core::engine::rounding::{LogError, ROUNDOFF, Sum, weight_error};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_eliminate as eliminate;
use arbdet_order::Plan;
use pulp::Arch;
use rayon::prelude::*;

use super::chains::{self, MOST_LEVELS_WALKED};
use super::inner::{InnerLevels, InnerLoops, PLAIN_ADDITIONS};
use super::meter::Meter;
use super::part::{Part, PieceSum, input_hash, plan_hash};
use super::pieces::{Piece, divide, shard};
use super::total::Total;
use super::walk::{Space, Walk};
use crate::visit::{Visit, reduce};

/// A digraph's arborescences, counted and divided into pieces for threads or machines.
///
/// The count comes from one elimination. The pieces come from splitting on one vertex's in-arc
/// after another, wherever a piece is still large, so any digraph divides evenly. Memory does not
/// grow with the count. The time is proportional to it, and the sum has a proven bound on its error.
/// By the paper's matrix-tree theorem, that sum is the determinant.
#[derive(Clone, Debug)]
pub struct Enumeration<'g> {
    graph: &'g Digraph,
    control: Control,
    count: u64,
    total_weight: Extended,
    space: Option<Space>,
    pieces: Vec<Piece>,
    /// Where there are long chains, each piece has a space of its own.
    own_spaces: Vec<Space>,
    arch: Arch,
}

impl<'g> Enumeration<'g> {
    /// The most arborescences that [`Self::new`] accepts: 1e12, a few minutes of one core.
    pub const DEFAULT_LIMIT: u64 = 1_000_000_000_000;

    /// Prepares to enumerate `graph`.
    ///
    /// # Errors
    /// [`Error::TooManyArborescences`] above [`Self::DEFAULT_LIMIT`], or if `control` stops it.
    pub fn new(graph: &'g Digraph, control: &Control) -> Result<Self> {
        Self::with_limit(graph, Self::DEFAULT_LIMIT, control)
    }

    /// As [`Self::new`], accepting up to `limit` arborescences.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_limit(graph: &'g Digraph, limit: u64, control: &Control) -> Result<Self> {
        let plan = Plan::new(graph, control)?;
        let count = eliminate::count(&plan, graph, control)?;
        if count.to_f64_lossy().round() > limit as f64 {
            return Err(Error::TooManyArborescences { count, limit });
        }
        let count = count.to_f64_lossy().round() as u64;
        let total_weight = eliminate::total_weight(&plan, graph, control)?
            * eliminate::log_error(&plan, graph).ceiling();
        let space = Space::new(graph);
        let (pieces, own_spaces) = match &space {
            Some(space) if space.levels() > MOST_LEVELS_WALKED => {
                chains::divide(graph, space, count, control)?
            }
            Some(space) => (divide(space, count, control)?, Vec::new()),
            None => Default::default(),
        };
        Ok(Self {
            graph,
            control: control.clone(),
            count,
            total_weight,
            space,
            pieces,
            own_spaces,
            arch: Arch::new(),
        })
    }

    /// The number of arborescences: exact up to about 1e13, and to 13 digits beyond.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Forms the weight of every arborescence and sums them.
    pub fn sum(&self) -> Total {
        let (sums, complete) = self.sum_pieces(&(0..self.pieces.len()).collect::<Vec<_>>());
        Total { complete, ..self.empty_total().with(&sums) }
    }

    /// Sums shard `index` of `shards`, counted from 0. The shards are fixed, disjoint and roughly
    /// equal, and [`merge`](crate::merge) joins them to the same bits as [`Self::sum`].
    ///
    /// # Errors
    /// If `index` is not under `shards`, or [`Error::Cancelled`].
    pub fn part(&self, index: usize, shards: usize) -> Result<Part> {
        if index >= shards {
            return Err(Error::Invalid(format!(
                "there is no shard {index} among {shards}, counted from 0"
            )));
        }
        let (sums, complete) = self.sum_pieces(&shard(&self.pieces, index, shards));
        let hashes = (input_hash(self.graph), plan_hash(&self.pieces));
        let part = Part::new(hashes, (index, shards), self.pieces.len(), self.empty_total(), sums);
        complete.then_some(part).ok_or(Error::Cancelled)
    }

    /// Folds every arborescence into an accumulator.
    ///
    /// Each piece starts from `init()` and is given to `visit` on one thread. The pieces are then
    /// merged in a fixed order, so the result does not depend on the number of threads.
    ///
    /// ```
    /// # use arbdet_core::{Control, Digraph};
    /// # let graph = Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]])?;
    /// let all = arbdet_enumerate::Enumeration::new(&graph, &Control::new())?;
    /// let rooted_at_first =
    ///     all.fold(|| 0, |count, tree| *count += u64::from(tree.parent(0).is_none()), |a, b| a + b)?;
    /// assert_eq!(rooted_at_first, 8);
    /// # Ok::<(), arbdet_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Cancelled`].
    pub fn fold<T: Send>(
        &self,
        init: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &Visit<'_>) + Sync,
        merge: impl Fn(T, T) -> T + Sync,
    ) -> Result<T> {
        let Some(space) = &self.space else { return Ok(init()) };
        let meter = Meter::new(&self.control, self.count);
        let run = |piece: usize| {
            let (mut accumulator, mut tree) = (init(), Visit::new(self.graph, &space.kernel));
            let mut walk = |space: &Space, prefix: &[u32], tree: &mut Visit<'_>| {
                each(space, prefix, &meter, |walk, changed| {
                    tree.set(&space.kernel, changed, walk.chosen[changed..].iter().copied());
                    tree.weight = walk.weight();
                    visit(&mut accumulator, tree);
                })
            };
            let flow = match self.own_spaces.get(piece) {
                None => walk(space, &self.pieces[piece].prefix, &mut tree),
                Some(own) => {
                    successors(own.settled.as_ref(), |settled| settled.before.as_ref())
                        .for_each(|settled| tree.settle(&settled.arcs));
                    chains::shorten(self.graph, own, |part, is_short| {
                        part.settled.iter().for_each(|settled| tree.settle(&settled.arcs));
                        if is_short { walk(part, &[], &mut tree) } else { meter.add(0) }
                    })
                }
            };
            flow.is_continue().then_some(accumulator).ok_or(Error::Cancelled)
        };
        Ok(reduce(0..self.pieces.len(), &run, &merge)?.unwrap_or_else(init))
    }

    /// The total of `count` of the arborescences, summed by a [`Self::fold`] with compensation,
    /// whose |weights| come to at most `total_weight`.
    #[doc(hidden)]
    pub fn total_of(&self, count: u64, sum: Extended, total_weight: Extended) -> Total {
        // Lemma 9: with k the lengths of the compensated sums together, and in units of
        // u·total_weight,
        //
        //     error ≤ (n + GROUP_PRODUCTS) + PLAIN_ADDITIONS + 2·NESTED_SUMS + k²·u.
        //
        // A fold has no uncompensated additions in the inner loops, and fewer in merging its pieces.
        const GROUP_PRODUCTS: usize = 2;
        // Within a vector lane, over the lanes, over a piece, and over the pieces.
        const NESTED_SUMS: usize = 4;
        let n = self.graph.vertex_count();
        let longest_piece = self.pieces.first().map_or(0.0, |piece| piece.count as f64);
        let terms = 2.0 * longest_piece + self.pieces.len() as f64;
        let first_order = n + GROUP_PRODUCTS + PLAIN_ADDITIONS + 2 * NESTED_SUMS;
        let error = LogError::roundings(first_order as f64 + terms * terms * ROUNDOFF);
        let rounding = total_weight * (error + weight_error(self.graph)).relative();
        Total { n, count, sum, total_weight, rounding, complete: true }
    }

    fn empty_total(&self) -> Total {
        self.total_of(0, Extended::ZERO, self.total_weight)
    }

    fn sum_pieces(&self, pieces: &[usize]) -> (Vec<PieceSum>, bool) {
        let Some(space) = &self.space else { return (Vec::new(), true) };
        let levels = InnerLevels::new(space);
        let meter = Meter::new(
            &self.control,
            pieces.iter().fold(0, |total, &piece| self.pieces[piece].count.saturating_add(total)),
        );
        let next = AtomicU64::new(0);
        let work = |_| {
            let mut adder = Adder::new(&meter, self.arch);
            let next_piece =
                || pieces.get(next.fetch_add(1, Relaxed) as usize).filter(|_| !meter.is_stopped());
            let mut sum_piece = |&piece: &usize| {
                // If the meter stops it, the count and the sum are those of the terms so far.
                let _ = match self.own_spaces.get(piece) {
                    None => adder.add(space, &self.pieces[piece].prefix, levels.as_ref()),
                    Some(own) => {
                        chains::shorten(self.graph, own, |part, is_short| match is_short {
                            true => adder.add(part, &[], InnerLevels::new(part).as_ref()),
                            false => meter.add(0),
                        })
                    }
                };
                let (count, sum) = (take(&mut adder.count), take(&mut adder.sum));
                PieceSum { piece, count, sum: sum.value() }
            };
            std::iter::from_fn(next_piece)
                .map(|piece| task(|| sum_piece(piece)))
                .collect::<Vec<_>>()
        };
        let mut sums: Vec<PieceSum> = section(|| {
            (0..rayon::current_num_threads()).into_par_iter().flat_map_iter(work).collect()
        });
        sums.sort_by_key(|sum| sum.piece);
        (sums, !meter.is_stopped())
    }
}

/// One thread's sum of a piece.
struct Adder<'a> {
    meter: &'a Meter<'a>,
    arch: Arch,
    loops: InnerLoops,
    count: u64,
    sum: Sum,
}

impl<'a> Adder<'a> {
    fn new(meter: &'a Meter<'a>, arch: Arch) -> Self {
        Self { meter, arch, loops: InnerLoops::default(), count: 0, sum: Sum::default() }
    }

    /// Adds the arborescences that begin with `prefix`: on vector lanes, unless the weights are too
    /// widely spread for there to be inner levels.
    fn add(
        &mut self,
        space: &Space,
        prefix: &[u32],
        inner: Option<&InnerLevels>,
    ) -> ControlFlow<()> {
        // All threads write to one counter, so they must do so seldom.
        const BETWEEN_REPORTS: u64 = 1 << 20;
        let Some(inner) = inner else {
            return each(space, prefix, self.meter, |walk, _| {
                self.count += 1;
                self.sum.add(walk.weight());
            });
        };
        let mut reported = self.count;
        Walk::new(space, prefix).descend(inner.start, |walk, _| {
            let (more, weight) = self.loops.sum(inner, walk, self.arch);
            self.count += more;
            self.sum.add(weight);
            if self.count < reported + BETWEEN_REPORTS {
                return ControlFlow::Continue(());
            }
            self.meter.add(self.count - std::mem::replace(&mut reported, self.count))
        })?;
        self.meter.add(self.count - reported)
    }
}

/// Visits the arborescences that begin with `prefix`, one by one.
#[inline]
fn each(
    space: &Space,
    prefix: &[u32],
    meter: &Meter<'_>,
    mut visit: impl FnMut(&Walk<'_>, usize),
) -> ControlFlow<()> {
    const STRIDE: u64 = 1 << 14;
    let mut count = 0;
    meter.add(0)?;
    Walk::new(space, prefix).descend(space.levels(), |walk, changed| {
        visit(walk, changed);
        count += 1;
        if count % STRIDE == 0 { meter.add(STRIDE) } else { ControlFlow::Continue(()) }
    })?;
    meter.add(count % STRIDE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let graph =
            arbdet_oracle::Random::new(1).band(8, 8, |random| random.sign() * random.unit());
        let all = Enumeration::new(&graph, &Control::new()).unwrap();
        for arch in arbdet_core::engine::vector::instruction_sets() {
            assert_eq!(Enumeration { arch, ..all.clone() }.sum(), all.sum());
        }
    }
}
