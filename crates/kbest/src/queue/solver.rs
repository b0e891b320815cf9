//! Solving a subproblem, on whichever contraction suits the kernel.

use arbdet_core::Extended;

use super::contract::Contract;
use super::small::Small;
use super::split::{Splits, Splitter};
use super::subproblem::{Outcome, Stage, Step, Subproblem};
use crate::contraction::Contraction;
use crate::costs::CostGraph;
use crate::scratch;

/// The contraction for a kernel of any size.
#[derive(Debug)]
#[repr(align(128))]
pub(crate) struct General {
    contraction: Contraction,
    splitter: Splitter,
    required: Vec<u32>,
    forbidden: Vec<u32>,
}

impl Contract for General {
    #[inline]
    fn constrain(&mut self, graph: &CostGraph, constraints: impl Iterator<Item = (u32, bool)>) {
        // A branch here would be mispredicted, so the arc is written to both lists and only the
        // right one grows.
        let (mut required, mut forbidden) = (0, 0);
        for (arc, requires) in constraints {
            (self.required[required], self.forbidden[forbidden]) = (arc, arc);
            required += usize::from(requires);
            forbidden += usize::from(!requires);
        }
        self.contraction.constrain(graph, &self.required[..required], &self.forbidden[..forbidden]);
    }

    fn forbid(&mut self, graph: &CostGraph, arc: u32) {
        self.contraction.forbid(graph, arc);
    }

    fn solve(&mut self, graph: &CostGraph, required: Option<u32>) -> Option<i64> {
        self.contraction.solve_with(graph, required)
    }

    fn split(&mut self, graph: &CostGraph, slack: i64, exact: bool) -> Splits {
        self.splitter.split(&self.contraction, graph, slack, exact)
    }

    fn solve_work(&self) -> u64 {
        self.contraction.work()
    }

    fn split_work(&self) -> u64 {
        50 + 4 * self.splitter.looked_at
    }

    fn tree(&self) -> impl Iterator<Item = u32> {
        self.contraction.tree()
    }
}

/// One thread's space for solving a stage's subproblems.
#[derive(Debug)]
pub(crate) enum Solver {
    Eight(Box<Worker<Small<8>>>),
    Sixteen(Box<Worker<Small<16>>>),
    Any(Box<Worker<General>>),
}

macro_rules! with_worker {
    ($solver:expr, $worker:ident => $call:expr) => {
        match $solver {
            Solver::Eight($worker) => $call,
            Solver::Sixteen($worker) => $call,
            Solver::Any($worker) => $call,
        }
    };
}

impl Solver {
    pub(crate) fn new(stage: &Stage, exact: bool) -> Self {
        let (graph, n) = (&stage.kernel.graph, stage.kernel.vertices.len());
        let general = || General {
            contraction: Contraction::new(graph),
            splitter: Splitter::new(n),
            required: scratch(0, n + 1),
            forbidden: scratch(0, graph.arcs.len() + 1),
        };
        let eight = Small::new(graph).map(|engine| Self::Eight(Worker::new(engine, n, exact)));
        eight
            .or_else(|| {
                Small::new(graph).map(|engine| Self::Sixteen(Worker::new(engine, n, exact)))
            })
            .unwrap_or_else(|| Self::Any(Worker::new(general(), n, exact)))
    }

    /// Resumes a subproblem that the last stage set aside. If its cheapest arborescence was listed,
    /// no other ties with it, since any tie would have been listed before that stage ended.
    pub(crate) fn resume(
        &mut self,
        stage: &Stage,
        subproblem: Subproblem<'_>,
        listed: bool,
    ) -> Step {
        with_worker!(self, worker => {
            worker.constrain(stage, subproblem);
            match worker.solve(stage, None) {
                None => Step::Unlisted,
                Some(cost) if listed => worker.split(stage, cost, worker.exact).into(),
                Some(cost) => Step::Queued(Splits::whole(cost)),
            }
        })
    }

    /// Works on the subproblem at the front of the queue, dividing it on its first split if any.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        stage: &Stage,
        subproblem: Subproblem<'_>,
        splits: Splits,
    ) -> Outcome {
        with_worker!(self, worker => worker.advance(stage, subproblem, splits))
    }

    /// Solves a subproblem for its cheapest arborescence alone.
    pub(crate) fn solve(&mut self, stage: &Stage, subproblem: Subproblem<'_>) {
        with_worker!(self, worker => {
            worker.constrain(stage, subproblem);
            worker.solve(stage, None);
        });
    }

    /// Writes the last solve's arc into each vertex of the kernel.
    #[inline]
    pub(crate) fn write_tree(&self, arcs: &mut [u32]) {
        with_worker!(self, worker => {
            arcs.iter_mut().zip(worker.engine.tree()).for_each(|(place, arc)| *place = arc);
        });
    }
}

#[derive(Debug)]
pub(crate) struct Worker<E> {
    engine: E,
    /// Whether a subproblem's first splits are exact.
    exact: bool,
    other_tree: Vec<u32>,
    /// The work of the solves for the current subproblem.
    work: u64,
}

impl<E: Contract> Worker<E> {
    fn new(engine: E, n: usize, exact: bool) -> Box<Self> {
        Box::new(Self { engine, exact, other_tree: scratch(0, n), work: 0 })
    }

    #[inline(always)]
    fn constrain(&mut self, stage: &Stage, subproblem: Subproblem<'_>) {
        self.engine.constrain(&stage.kernel.graph, subproblem.constraints(stage));
    }

    #[inline(always)]
    fn solve(&mut self, stage: &Stage, required: Option<u32>) -> Option<i64> {
        let cost = self.engine.solve(&stage.kernel.graph, required);
        self.work += self.engine.solve_work();
        Some(cost? - stage.kernel.optimum).filter(|&cost| cost <= stage.limit)
    }

    /// The splits after a solve whose arborescence costs `cost`, with the digraph's arcs.
    #[inline(always)]
    fn split(&mut self, stage: &Stage, cost: i64, exact: bool) -> Splits {
        let graph = &stage.kernel.graph;
        let Splits { keys, arcs } = self.engine.split(graph, stage.limit - cost, exact);
        self.work += self.engine.split_work();
        Splits {
            keys: keys.map(|loss| cost + loss),
            arcs: arcs.map(|arc| graph.ids.get(arc as usize).copied().unwrap_or(arc)),
        }
    }

    #[inline(always)]
    fn advance(&mut self, stage: &Stage, subproblem: Subproblem<'_>, splits: Splits) -> Outcome {
        // That of the queue itself, and of walking the links.
        const ENTRY_WORK: u64 = 120;
        self.work = ENTRY_WORK;
        self.constrain(stage, subproblem);
        let (key, mut with) = (splits.keys[0], Step::Listed);
        if let Some(arc) = splits.arc().map(|arc| stage.local[arc as usize]) {
            with = splits
                .rest()
                .unwrap_or_else(|| self.more_splits(stage, subproblem, key, arc))
                .into();
            self.engine.forbid(&stage.kernel.graph, arc);
        }
        let (weight, without) = match self.solve(stage, None) {
            None => (Extended::ZERO, Step::Unlisted),
            Some(cost) if cost > key => (Extended::ZERO, Step::Queued(Splits::whole(cost))),
            Some(cost) => {
                (stage.weight(self.engine.tree()), self.split(stage, cost, self.exact).into())
            }
        };
        Outcome { weight, without, with, work: self.work }
    }

    /// The splits of the side that has `arc`, by solving again for its listed arborescence.
    fn more_splits(
        &mut self,
        stage: &Stage,
        subproblem: Subproblem<'_>,
        key: i64,
        arc: u32,
    ) -> Splits {
        let cost = self.solve(stage, Some(arc)).expect("the listed arborescence has the arc");
        // Exact for both rankers: on a long cycle, cheap bounds would lead through n empty parts.
        let splits = self.split(stage, cost, true);
        let tied = key == cost && splits.keys[0] == cost;
        match tied.then(|| self.untie(stage, subproblem)).flatten() {
            Some(arc) => Splits::single(key, arc),
            None => Splits { keys: splits.keys.map(|next| next.max(key)), ..splits },
        }
    }

    /// Where costs tie, the last solve may have found another arborescence than the listed one.
    /// Then this gives an arc that only the listed one has, which separates the two.
    #[cold]
    fn untie(&mut self, stage: &Stage, subproblem: Subproblem<'_>) -> Option<u32> {
        self.other_tree.clear();
        self.other_tree.extend(self.engine.tree());
        self.constrain(stage, subproblem.origin());
        self.solve(stage, None);
        let differs = self
            .engine
            .tree()
            .zip(&self.other_tree)
            .find_map(|(listed, &other)| (listed != other).then_some(listed));
        self.constrain(stage, subproblem);
        differs.map(|listed| stage.kernel.graph.ids[listed as usize])
    }
}
