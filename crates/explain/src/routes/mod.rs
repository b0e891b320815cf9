//! The heaviest routes to a vertex, in order.
//!
//! In an arborescence each vertex has one *route* from the root. Routes are grown backwards from
//! their last vertex. Given an *ending* S of one, the vertex before it is i in proportion to the weight
//! of the arc from i, times the chance that the walk from i reaches the root before it meets S. A
//! longer ending never has a larger share, so best-first search finishes the routes in order.
//!
//! Source: Lawler (1987), *Loop-erased self-avoiding random walk and the Laplacian random walk*.

mod chain;
mod solver;
mod sum_tree;

use std::collections::BinaryHeap;

use arbdet_core::engine::rounding::Sum;
use arbdet_core::{Control, Error, Extended, Result};
use chain::Chain;
use solver::ArrivalSolver;
use sum_tree::SumTree;

use crate::Weights;

/// By default the search stops after this many operations, which take some seconds.
const USUAL_WORK: f64 = 3e9;
/// On a large digraph it may still reduce it this many times.
const USUAL_REDUCTIONS: f64 = 60.0;
/// The search stays with the ending that it just extended while that has this much of the largest share.
/// Hopping between endings of like share would reduce the digraph again at each hop.
const STAYING_SHARE: f64 = 0.3;
/// An ending, its entry in the queue and its terms in the sum tree, with room for each list to double.
const BYTES_PER_ENDING: f64 = 128.0;

/// Where routes begin and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteEnds {
    /// From the root to this vertex. Shares are of the determinant.
    To(usize),
    /// From the first vertex to the second. Shares are of that entry of the inverse.
    Between(usize, usize),
    /// In the digraph of a rate network, the way that probability flows from the first state to the
    /// second, which is against the arcs. Shares are of the trees that drain into the second, and so
    /// of its equilibrium probability; in the digraph of a step, they are of the flow in that step.
    Flow(usize, usize),
}

impl RouteEnds {
    /// From `start` or else from the root, to `end`; among rates, with the flow.
    ///
    /// # Errors
    /// If a route among rates has no start.
    pub fn new(start: Option<usize>, end: usize, among_rates: bool) -> Result<Self> {
        match (start, among_rates) {
            (Some(start), true) => Ok(Self::Flow(start, end)),
            (Some(start), false) => Ok(Self::Between(start, end)),
            (None, false) => Ok(Self::To(end)),
            (None, true) => Err(Error::NoStart),
        }
    }
}

/// One route, with the arborescences that have it taken together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// Its place, from 1.
    pub rank: u64,
    /// Its vertices from first to last, without the root.
    pub path: Vec<usize>,
    /// Its share of the total |weight|.
    pub share: Extended,
    /// The share of this route and all before it.
    pub captured: Extended,
    /// The share of all after it. It is summed, not subtracted, so it too has a small relative error.
    pub uncaptured: Extended,
    /// Whether it is sure to be the heaviest after those before it. If not, it was found
    /// [greedily](Routes::go_on_greedily), and only its share is exact.
    pub is_proven: bool,
}

/// An ending of a route: its earliest vertex, and the ending after that.
#[derive(Clone, Copy, Debug)]
struct Ending {
    vertex: u32,
    rest: Option<u32>,
}

/// A lazy iterator over routes by falling share. Routes through parallel arcs count as one.
///
/// Nothing is subtracted, so every share has a small relative error at any stiffness. Each step of
/// the search takes a small dense solve, and now and then an elimination. Where no few routes
/// dominate, as on a grid, it may take astronomically many steps to finish even one: the iterator then
/// ends at its budget, and [`Self::stopped_by`] says so.
#[derive(Debug)]
pub struct Routes {
    /// `None` if there is no route.
    solver: Option<ArrivalSolver>,
    /// A share up to this is only that of arborescences which do not count.
    least_share: Extended,
    /// The number of the vertex that stands for the root.
    root: usize,
    is_flow: bool,
    control: Control,
    endings: Vec<Ending>,
    /// The ending that was last extended, and its vertices from the last of the route backwards.
    current_index: Option<u32>,
    current: Vec<usize>,
    is_on_current: Vec<bool>,
    /// Of equal shares the newest goes first, which finishes a route soonest.
    queue: BinaryHeap<(Extended, u32)>,
    /// The ending to extend next, if it was kept out of the queue.
    ahead: Option<(Extended, u32)>,
    /// The shares of that ending and those in the queue, by ending.
    waiting: SumTree,
    captured: Sum,
    listed: u64,
    steps: u64,
    most_steps: Option<u64>,
    /// Once the search is greedy, the work at which it ends.
    greedy_until: Option<f64>,
    stopped_by: Option<Error>,
}

fn usual_work(solver: &ArrivalSolver) -> f64 {
    USUAL_WORK.max(USUAL_REDUCTIONS * solver.reduction_work)
}

impl Routes {
    /// Prepares the search.
    ///
    /// # Errors
    /// If a vertex is out of range.
    #[doc(hidden)]
    pub fn new(weights: &Weights<'_>, ends: RouteEnds, control: &Control) -> Result<Self> {
        let n = weights.digraph().vertex_count();
        let (source, target) = match ends {
            RouteEnds::To(target) => (None, target),
            RouteEnds::Between(source, target) | RouteEnds::Flow(target, source) => {
                (Some(source), target)
            }
        };
        if let Some(vertex) = source.into_iter().chain([target]).find(|&vertex| vertex >= n) {
            return Err(Error::Invalid(format!("index {vertex} is out of range for {n} vertices")));
        }
        let chain = Chain::new(weights, source)?.filter(|chain| chain.can_arrive[target]);
        let (solver, stopped_by) = match chain.map(|chain| ArrivalSolver::new(chain, control)) {
            Some(Err(stop @ (Error::Cancelled | Error::OverMemoryBudget { .. }))) => {
                (None, Some(stop))
            }
            solver => (solver.transpose()?, None),
        };
        let mut routes = Self {
            solver,
            least_share: weights.least_share(),
            root: n,
            is_flow: matches!(ends, RouteEnds::Flow(..)),
            control: control.clone(),
            endings: Vec::new(),
            current_index: None,
            current: Vec::new(),
            is_on_current: vec![false; n + 1],
            queue: BinaryHeap::new(),
            ahead: None,
            waiting: SumTree::default(),
            captured: Sum::default(),
            listed: 0,
            steps: 0,
            most_steps: None,
            greedy_until: None,
            stopped_by,
        };
        if routes.solver.is_some() || routes.stopped_by.is_some() {
            routes.enqueue(None, &[(target, Extended::ONE)]);
        }
        Ok(routes)
    }

    /// Ends the search after this many steps. Without a number, it ends after some seconds' work,
    /// which is counted and not timed.
    #[must_use]
    pub fn most_steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { most_steps: steps.into(), ..self }
    }

    /// After the search has run out of steps, lets it go on for a third of its usual work, without a proof of
    /// the order. Each route then starts from the heaviest ending that is left, and takes the likeliest step
    /// from there to its end.
    pub fn go_on_greedily(&mut self) {
        if let (Some(Error::TooManySteps(_)), Some(solver)) = (&self.stopped_by, &self.solver) {
            (self.greedy_until, self.stopped_by) =
                (Some(solver.work + usual_work(solver) / 3.0), None);
        }
    }

    /// Why the iterator ended while routes were left: [`Error::TooManySteps`],
    /// [`Error::OverMemoryBudget`] or [`Error::Cancelled`].
    pub fn stopped_by(&self) -> Option<&Error> {
        self.stopped_by.as_ref()
    }

    /// The share of the routes that have not been listed.
    pub fn uncaptured(&self) -> Extended {
        self.waiting.sum().min(Extended::ONE)
    }

    /// No route that has not been listed has a larger share than this.
    pub fn largest_left(&self) -> Extended {
        self.queue.peek().max(self.ahead.as_ref()).map_or(Extended::ZERO, |&(share, _)| share)
    }

    fn enqueue(&mut self, rest: Option<u32>, steps: &[(usize, Extended)]) {
        self.waiting.set(self.endings.len(), steps.iter().map(|&(_, share)| share));
        let first = self.endings.len() as u32;
        self.endings
            .extend(steps.iter().map(|&(vertex, _)| Ending { vertex: vertex as u32, rest }));
        let entries = steps.iter().map(|&(_, share)| share).zip(first..);
        let least = self.largest_left() * STAYING_SHARE;
        let best = entries.clone().max();
        let stays =
            |&(share, ending): &(Extended, u32)| share >= least && !self.is_finished(ending);
        self.ahead = best.filter(|own| self.greedy_until.is_some() || stays(own));
        self.queue.extend(entries.filter(|&entry| Some(entry) != self.ahead));
    }

    fn is_finished(&self, ending: u32) -> bool {
        let earliest = self.endings[ending as usize].vertex as usize;
        self.solver.as_ref().is_some_and(|solver| solver.chain.goal == earliest)
    }

    fn dequeue(&mut self) {
        if let Some((_, ending)) = self.ahead.take().or_else(|| self.queue.pop()) {
            self.waiting.set(ending as usize, std::iter::once(Extended::ZERO));
        }
    }

    /// The vertices of an ending, the earliest first.
    fn vertices(&self, ending: u32) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(ending), |&at| self.endings[at as usize].rest)
            .map(|at| self.endings[at as usize].vertex as usize)
    }

    /// Makes an ending the current one. That takes one step if it extends the last.
    fn move_to(&mut self, index: u32) {
        let Ending { vertex, rest } = self.endings[index as usize];
        let mut added = vec![vertex as usize];
        if rest != self.current_index.replace(index) {
            self.current.drain(..).for_each(|v| self.is_on_current[v] = false);
            added = self.vertices(index).collect();
        }
        added.iter().for_each(|&v| self.is_on_current[v] = true);
        self.solver.iter_mut().for_each(|solver| solver.work += added.len() as f64);
        self.current.extend(added.into_iter().rev());
    }

    /// Replaces the next ending by those that are one vertex longer.
    fn step(&mut self, index: u32, share: Extended) -> Result<()> {
        const GUESSES: usize = 16;
        self.move_to(index);
        let ending = &self.current;
        let Some(solver) = &mut self.solver else { return Ok(()) };
        let is_spent = match (self.greedy_until, self.most_steps) {
            (None, Some(most)) => self.steps >= most,
            (until, _) => solver.work > until.unwrap_or(usual_work(solver)),
        };
        if is_spent {
            return Err(Error::TooManySteps(self.steps));
        }
        self.control.report("searching routes", self.steps, self.most_steps)?;
        self.control
            .check_memory("the search for routes", BYTES_PER_ENDING * self.endings.len() as f64)?;
        let mut steps: Vec<_> = solver.chain.steps(ending[ending.len() - 1]).collect();
        steps.retain(|(vertex, _)| !self.is_on_current[*vertex]);
        if steps.len() > 1 {
            // The top of a heap holds most of its largest entries.
            let soon = self.queue.iter().take(GUESSES);
            let others =
                || soon.map(|&(_, at)| self.endings[at as usize].vertex as usize).collect();
            solver.weigh(ending, &mut steps, others, &self.control)?;
        }
        solver.work += (100 + 50 * steps.len()) as f64;
        steps.retain(|(_, weight)| !weight.is_zero());
        let total: Extended = steps.iter().map(|&(_, weight)| weight).sum();
        steps
            .iter_mut()
            .for_each(|(_, weight)| *weight = share * (*weight / total).min(Extended::ONE));
        steps.retain(|&(_, share)| share > self.least_share);
        self.steps += 1;
        self.dequeue();
        self.enqueue(Some(index), &steps);
        Ok(())
    }
}

impl Iterator for Routes {
    type Item = Route;

    fn next(&mut self) -> Option<Route> {
        while self.stopped_by.is_none() {
            let &(share, ending) = self.ahead.as_ref().or(self.queue.peek())?;
            if !self.is_finished(ending) {
                self.stopped_by = self.step(ending, share).err();
                continue;
            }
            self.dequeue();
            self.captured.add(share);
            self.listed += 1;
            let mut path: Vec<usize> = self.vertices(ending).filter(|&v| v != self.root).collect();
            if self.is_flow {
                path.reverse();
            }
            let uncaptured = self.uncaptured();
            let captured = if uncaptured.is_zero() { Extended::ONE } else { self.captured.value() };
            let captured = captured.min(Extended::ONE);
            let (rank, is_proven) = (self.listed, self.greedy_until.is_none());
            return Some(Route { rank, path, share, captured, uncaptured, is_proven });
        }
        None
    }
}

impl std::iter::FusedIterator for Routes {}
