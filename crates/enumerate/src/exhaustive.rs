//! Visiting every arborescence.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::{LogError, ROUNDOFF, Sum, weight_error};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_eliminate::Plan;
use pulp::Arch;
use rayon::prelude::*;

use crate::block::{Block, Layout, PLAIN_ADDITIONS};
use crate::part::{Part, PieceSum, input_hash, plan_hash};
use crate::pieces::{Piece, divide, shard};
use crate::visit::{Visit, reduce};
use crate::walk::{Space, Walk};

/// The sum of a digraph's arborescences.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Total {
    /// The dimension of the matrix.
    pub n: usize,
    /// How many arborescences were summed.
    pub count: u64,
    /// The sum of their weights.
    pub sum: Extended,
    /// At least the sum of |weight| over all arborescences.
    pub total_weight: Extended,
    /// A proven bound on the rounding error of `sum`.
    pub rounding: Extended,
    /// False if the hook stopped the enumeration, and `sum` has only some of the terms.
    pub complete: bool,
}

/// A digraph's arborescences, counted and divided into pieces for threads or machines.
///
/// The count comes from one elimination. The pieces come from splitting on one vertex's in-arc
/// after another, wherever a piece is still large, so any digraph divides evenly. Memory does not
/// grow with the count.
#[derive(Clone, Debug)]
pub struct Enumeration<'g> {
    graph: &'g Digraph,
    control: Control,
    count: u64,
    total_weight: Extended,
    space: Option<Space>,
    pieces: Vec<Piece>,
    arch: Arch,
}

/// Progress over all threads.
struct Meter<'a> {
    control: &'a Control,
    total: u64,
    done: AtomicU64,
    stopped: AtomicBool,
}

impl Meter<'_> {
    fn add(&self, count: u64) -> ControlFlow<()> {
        let done = self.done.fetch_add(count, Relaxed) + count;
        if self.stopped.load(Relaxed)
            || self.control.report("enumerating", done, Some(self.total)).is_err()
        {
            self.stopped.store(true, Relaxed);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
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
        let plan = Plan::new(graph)?;
        let count = plan.count(control)?;
        if count.to_f64_lossy().round() > limit as f64 {
            return Err(Error::TooManyArborescences { count, limit });
        }
        let count = count.to_f64_lossy().round() as u64;
        let total_weight = plan.total_weight(control)? * plan.log_error().ceiling();
        let space = Space::new(graph);
        let pieces =
            space.as_ref().map_or(Ok(Vec::new()), |space| divide(space, count, control))?;
        Ok(Self {
            graph,
            control: control.clone(),
            count,
            total_weight,
            space,
            pieces,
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
        let meter = self.meter(self.count);
        let run = |piece: usize| {
            let (mut accumulator, mut tree) = (init(), Visit::new(self.graph, &space.kernel));
            let flow = each(space, &self.pieces[piece], &meter, |walk, changed| {
                tree.set(changed, walk.chosen[changed..].iter().copied());
                tree.weight = walk.weight();
                visit(&mut accumulator, &tree);
            });
            flow.is_continue().then_some(accumulator).ok_or(Error::Cancelled)
        };
        Ok(reduce(0..self.pieces.len(), &run, &merge)?.unwrap_or_else(init))
    }

    fn meter(&self, total: u64) -> Meter<'_> {
        Meter {
            control: &self.control,
            total,
            done: AtomicU64::new(0),
            stopped: AtomicBool::new(false),
        }
    }

    /// The total of `count` of the arborescences, summed by a [`Self::fold`] with compensation,
    /// whose |weights| come to at most `total_weight`.
    #[doc(hidden)]
    pub fn total_of(&self, count: u64, sum: Extended, total_weight: Extended) -> Total {
        let n = self.graph.vertex_count();
        // A compensated sum's second-order error grows with the square of a piece's length.
        let longest = self.pieces.first().map_or(0.0, |piece| piece.count as f64);
        let units = (n + PLAIN_ADDITIONS + 24) as f64 + longest * longest * ROUNDOFF;
        let rounding =
            total_weight * (LogError::roundings(units) + weight_error(self.graph)).relative();
        Total { n, count, sum, total_weight, rounding, complete: true }
    }

    fn empty_total(&self) -> Total {
        self.total_of(0, Extended::ZERO, self.total_weight)
    }

    fn sum_pieces(&self, pieces: &[usize]) -> (Vec<PieceSum>, bool) {
        let Some(space) = &self.space else { return (Vec::new(), true) };
        let layout = Layout::new(space);
        let meter = self.meter(
            pieces.iter().fold(0, |total, &piece| self.pieces[piece].count.saturating_add(total)),
        );
        let next = AtomicU64::new(0);
        let work = |_| {
            let mut block = Block::default();
            let take = || {
                pieces
                    .get(next.fetch_add(1, Relaxed) as usize)
                    .filter(|_| !meter.stopped.load(Relaxed))
            };
            let sum_piece = |&piece: &usize| {
                let (mut count, mut sum, mut reported) = (0, Sum::default(), 0);
                // A stop is recorded in the meter, and the terms so far still count.
                let _ = match &layout {
                    None => each(space, &self.pieces[piece], &meter, |walk, _| {
                        count += 1;
                        sum.add(walk.weight());
                    }),
                    Some(layout) => {
                        let flow = Walk::new(space, &self.pieces[piece].prefix).descend(
                            layout.start,
                            |walk, _| {
                                let (more, weight) = block.sum(layout, walk, self.arch);
                                count += more;
                                sum.add(weight);
                                if count < reported + (1 << 16) {
                                    return ControlFlow::Continue(());
                                }
                                meter.add(count - std::mem::replace(&mut reported, count))
                            },
                        );
                        if flow.is_break() { flow } else { meter.add(count - reported) }
                    }
                };
                PieceSum { piece, count, sum: sum.value() }
            };
            std::iter::from_fn(take).map(sum_piece).collect::<Vec<_>>()
        };
        let mut sums: Vec<PieceSum> =
            (0..rayon::current_num_threads()).into_par_iter().flat_map_iter(work).collect();
        sums.sort_by_key(|sum| sum.piece);
        (sums, !meter.stopped.into_inner())
    }
}

/// Visits a piece's arborescences one by one.
#[inline]
fn each(
    space: &Space,
    piece: &Piece,
    meter: &Meter<'_>,
    mut visit: impl FnMut(&Walk<'_>, usize),
) -> ControlFlow<()> {
    const STRIDE: u64 = 1 << 14;
    let mut count = 0;
    meter.add(0)?;
    Walk::new(space, &piece.prefix).descend(space.levels(), |walk, changed| {
        visit(walk, changed);
        count += 1;
        if count % STRIDE == 0 { meter.add(STRIDE) } else { ControlFlow::Continue(()) }
    })?;
    meter.add(count % STRIDE)
}

impl Total {
    /// This total, with the sums of these pieces in their order.
    pub(crate) fn with(self, sums: &[PieceSum]) -> Self {
        let count = sums.iter().fold(0, |count, piece| piece.count.saturating_add(count));
        Self { count, sum: sums.iter().map(|piece| piece.sum).sum(), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let graph =
            arbdet_oracle::Random::new(1).band(8, 8, |random| random.sign() * random.unit());
        let all = Enumeration::new(&graph, &Control::new()).unwrap();
        for arch in arbdet_core::engine::instruction_sets() {
            assert_eq!(Enumeration { arch, ..all.clone() }.sum(), all.sum());
        }
    }
}
