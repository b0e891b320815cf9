//! Subproblems as links to their parents, and the solving of one.

use arbdet_core::engine::{weight_of, weights};
use arbdet_core::{Digraph, Extended};

use crate::Ranker;
use crate::contraction::Contraction;
use crate::kernel::Kernel;
use crate::split::{Splits, Splitter};

/// The division of a subproblem into the arborescences with an arc and those without it.
#[derive(Debug)]
pub(crate) struct Link<'a> {
    parent: Option<&'a Link<'a>>,
    /// The arc's index in the digraph, which outlasts any kernel.
    arc: u32,
    /// Which side of its own link the divided subproblem is.
    parent_requires: bool,
}

/// One side of a link, or the whole problem. No arborescence is stored: it is solved for again.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Subproblem<'a> {
    pub(crate) link: Option<&'a Link<'a>>,
    pub(crate) requires: bool,
}

impl<'a> Subproblem<'a> {
    pub(crate) fn divide(self, arc: u32) -> Link<'a> {
        Link { parent: self.link, arc, parent_requires: self.requires }
    }

    #[inline]
    pub(crate) fn parent(self) -> Option<Self> {
        self.link.map(|link| Self { link: link.parent, requires: link.parent_requires })
    }

    /// The subproblem whose solving gave this one's best arborescence.
    fn origin(self) -> Self {
        std::iter::successors(Some(self), |at| at.parent())
            .find(|at| !at.requires)
            .unwrap_or_default()
    }
}

/// What is next for a subproblem. Keys are costs above the optimum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Step {
    /// Its best is listed, and no other lies within the stage's limit.
    #[default]
    Listed,
    /// Not even its best lies within the stage's limit.
    Unlisted,
    /// It has a place in the queue.
    Queued(Splits),
}

impl From<Splits> for Step {
    /// For a subproblem whose best is listed.
    #[inline]
    fn from(splits: Splits) -> Self {
        splits.arc().map_or(Self::Listed, |_| Self::Queued(splits))
    }
}

/// What comes of a queued subproblem.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    /// The weight of the arborescence to list, or zero if none is due.
    pub(crate) weight: Extended,
    /// The step for the side without the arc, or for the subproblem itself if it is not divided.
    pub(crate) without: Step,
    /// The step for the side with the arc.
    pub(crate) with: Step,
}

/// A kernel, with what it takes to move between its arcs and the digraph's.
#[derive(Debug)]
pub(crate) struct Stage {
    pub(crate) kernel: Kernel,
    /// Every arborescence that costs at most this much above the optimum is in the kernel.
    pub(crate) limit: i64,
    /// The kernel's index of each of the digraph's arcs that it has.
    local: Vec<u32>,
    weights: Vec<(f64, i64)>,
    fixed_weight: Extended,
}

impl Stage {
    pub(crate) fn new(graph: &Digraph, kernel: &Kernel, limit: i64) -> Self {
        // The search for splits prunes most if it meets the vertices with a cheap second arc first.
        let mut order: Vec<u32> = (0..kernel.vertices.len() as u32).collect();
        order.sort_by_key(|&v| {
            let arcs = &kernel.graph.arcs[kernel.graph.span(v as usize)];
            arcs[1].cost - arcs[0].cost
        });
        let kernel = kernel.reordered(&order);
        let mut local = vec![0; graph.arc_count()];
        kernel.graph.ids.iter().zip(0..).for_each(|(&id, arc)| local[id as usize] = arc);
        let weights =
            kernel.graph.ids.iter().map(|&id| Extended::new(weights(graph)[id as usize]).parts());
        Self {
            local,
            weights: weights.collect(),
            fixed_weight: weight_of(graph, kernel.fixed_arcs()),
            kernel,
            limit,
        }
    }
}

/// One thread's space for solving a stage's subproblems.
#[derive(Debug)]
pub(crate) struct Solver {
    contraction: Contraction,
    splitter: Splitter,
    other_tree: Vec<u32>,
}

impl Solver {
    pub(crate) fn new(stage: &Stage, ranker: Ranker) -> Self {
        let (graph, n) = (&stage.kernel.graph, stage.kernel.vertices.len());
        let (contraction, splitter) = (Contraction::new(graph), Splitter::new(n, ranker));
        Self { contraction, splitter, other_tree: Vec::with_capacity(n) }
    }

    #[inline]
    fn constrain(&mut self, stage: &Stage, mut subproblem: Subproblem<'_>) {
        self.contraction.reset();
        while let Some(link) = subproblem.link {
            let arc = stage.local[link.arc as usize];
            if subproblem.requires {
                self.contraction.require(&stage.kernel.graph, arc);
            } else {
                self.contraction.forbid(&stage.kernel.graph, arc);
            }
            subproblem = Subproblem { link: link.parent, requires: link.parent_requires };
        }
    }

    #[inline]
    fn solve(&mut self, stage: &Stage, required: Option<u32>) -> Option<i64> {
        let cost =
            self.contraction.solve_with(&stage.kernel.graph, required)? - stage.kernel.optimum;
        (cost <= stage.limit).then_some(cost)
    }

    /// The splits after a solve whose arborescence costs `cost`.
    #[inline]
    fn split(&mut self, stage: &Stage, cost: i64) -> Splits {
        self.splitter.split(&self.contraction, &stage.kernel.graph, cost, stage.limit)
    }

    #[inline]
    fn weight(&self, stage: &Stage) -> Extended {
        let (mut product, mut exponent, mut total) = (1.0, 0, stage.fixed_weight);
        for (count, arc) in self.contraction.tree().enumerate() {
            let (mantissa, power) = stage.weights[arc as usize];
            (product, exponent) = (product * mantissa, exponent + power);
            // Mantissas are under 2, so 512 of them cannot overflow.
            if count % 512 == 511 {
                total *= Extended::new(std::mem::replace(&mut product, 1.0));
            }
        }
        total * Extended::from_parts(product, exponent)
    }

    /// The step of a subproblem that the last stage set aside. A listed one has a single cheapest
    /// arborescence, since any tie would have been listed before that stage ended.
    pub(crate) fn resume(
        &mut self,
        stage: &Stage,
        subproblem: Subproblem<'_>,
        listed: bool,
    ) -> Step {
        self.constrain(stage, subproblem);
        match self.solve(stage, None) {
            None => Step::Unlisted,
            Some(cost) if listed => self.split(stage, cost).into(),
            Some(cost) => Step::Queued(Splits::whole(cost)),
        }
    }

    /// Works on the subproblem at the front of the queue, dividing it on its first split if any.
    pub(crate) fn advance(
        &mut self,
        stage: &Stage,
        subproblem: Subproblem<'_>,
        splits: Splits,
    ) -> Outcome {
        self.constrain(stage, subproblem);
        let (key, mut with) = (splits.keys[0], Step::Listed);
        if let Some(arc) = splits.arc().map(|arc| stage.local[arc as usize]) {
            with = splits
                .rest()
                .unwrap_or_else(|| self.more_splits(stage, subproblem, key, arc))
                .into();
            self.contraction.forbid(&stage.kernel.graph, arc);
        }
        let (weight, without) = match self.solve(stage, None) {
            None => (Extended::ZERO, Step::Unlisted),
            Some(cost) if cost > key => (Extended::ZERO, Step::Queued(Splits::whole(cost))),
            Some(cost) => (self.weight(stage), self.split(stage, cost).into()),
        };
        Outcome { weight, without, with }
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
        let splits = self.split(stage, cost);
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
        self.other_tree.extend(self.contraction.tree());
        self.constrain(stage, subproblem.origin());
        self.solve(stage, None);
        let mut pairs = self.contraction.tree().zip(self.other_tree.iter().copied());
        let differs = pairs.find(|(listed, other)| listed != other);
        drop(pairs);
        self.constrain(stage, subproblem);
        differs.map(|(listed, _)| stage.kernel.graph.ids[listed as usize])
    }

    /// The kernel's arcs in the cheapest arborescence of a subproblem.
    pub(crate) fn tree(
        &mut self,
        stage: &Stage,
        subproblem: Subproblem<'_>,
    ) -> impl Iterator<Item = u32> + '_ {
        self.constrain(stage, subproblem);
        self.solve(stage, None);
        self.contraction.tree()
    }
}
