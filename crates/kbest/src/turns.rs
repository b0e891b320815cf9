//! What every ranker can do, so that rankers can take turns at one list.

use std::sync::Arc;

use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::{ArcId, Control, Digraph, Extended, Result};

use crate::change::Change;
use crate::kernel::Relaxation;

/// The least work of the queue for one arborescence.
const LEAST_QUEUED_WORK: f64 = 300.0;
/// Where it takes more than this, cycles nest deep.
const SLOW_PACE: f64 = 3000.0;

/// The problem, and how far all rankers together have come.
pub(crate) struct Job<'a> {
    pub(crate) graph: &'a Digraph,
    /// The arcs of the cheapest arborescence, which the others are told apart from.
    pub(crate) cheapest: &'a [ArcId],
    pub(crate) relaxation: &'a Arc<Relaxation>,
    pub(crate) control: &'a Control,
    pub(crate) done: Done,
    /// Whether some ranker [is one](TakesTurns::is_fast_fallback).
    pub(crate) has_fast_fallback: bool,
}

/// What a ranker has done, or what several have.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Done {
    /// The arborescences that were handed out.
    pub(crate) listed: u64,
    /// Every one under this cost above the optimum is among them, so no ranker may list it again.
    pub(crate) listed_under: i64,
    /// The subproblems that a queue has solved, and its work for them, in about nanoseconds. A queue
    /// can always go on, so its pace is what any other ranker has to beat.
    pub(crate) solved: u64,
    pub(crate) queued_work: u64,
    /// Whether it has [left](Job::has_fast_fallback) a mass of ties to another.
    pub(crate) has_left_mass: bool,
}

impl Done {
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            listed: self.listed + other.listed,
            listed_under: self.listed_under.max(other.listed_under),
            solved: self.solved + other.solved,
            queued_work: self.queued_work + other.queued_work,
            has_left_mass: self.has_left_mass || other.has_left_mass,
        }
    }

    /// The queue's work for one arborescence.
    pub(crate) fn pace(&self) -> f64 {
        (self.queued_work as f64 / self.solved.max(1) as f64).max(LEAST_QUEUED_WORK)
    }

    pub(crate) fn is_slow(&self) -> bool {
        self.pace() > SLOW_PACE
    }
}

/// The cost of the last arborescence that was listed, and the changes of all so far that have it.
pub(crate) type Ties = (i64, Vec<Vec<Change>>);

/// What one piece of a ranker's work came to.
pub(crate) enum Progress {
    /// It has moved to an arborescence of this weight.
    Listed(Extended),
    /// It may now have some [at hand](TakesTurns::at_hand), or more work to do.
    Working,
    /// It cannot go on at a fair price. It has listed just those [under a cost](Done::listed_under).
    GivesUp,
    /// No arborescence is left.
    Finished,
}

/// A ranker. Its choices must rest on counted work and never on a clock, so that every run agrees.
pub(crate) trait TakesTurns {
    /// Whether it takes the turn from a ranker that is less preferred. `ties` are those of that ranker,
    /// which it must not repeat; `None` if they were too many to keep.
    fn takes_over(&mut self, _job: &Job<'_>, _ties: impl FnOnce() -> Option<Ties>) -> bool {
        false
    }

    /// Its own ties, for a ranker that would take over.
    fn ties(&self) -> Option<Ties> {
        None
    }

    /// Whether it can stand in for a slow queue. A preferred ranker then risks less work, and leaves it any
    /// mass of ties, since none could take over from one that has begun on that.
    fn is_fast_fallback(&self, _job: &Job<'_>) -> bool {
        false
    }

    /// Does a piece of work, short enough for the caller to look at its budget and its hook in time.
    fn work(&mut self, job: &Job<'_>) -> Result<Progress>;

    /// Moves to the next arborescence if that takes no work, and gives its weight.
    fn at_hand(&mut self) -> Option<Extended> {
        None
    }

    /// The sums of the next few hundred weights, if a thread has already added them.
    fn subtotal(&self) -> Option<&Subtotal> {
        None
    }

    /// Moves past those, and gives the last weight.
    fn pass_subtotal(&mut self) -> Option<Extended> {
        None
    }

    /// Gives `visit` each change of the arborescence that was last moved to.
    fn changes(&mut self, visit: impl FnMut(Change));

    fn done(&self) -> Done;

    fn bytes(&self) -> usize;
}
