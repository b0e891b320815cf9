//! What to rank, and how.

use std::str::FromStr;

use arbdet_core::engine::text::by_name;
use arbdet_core::{ArcId, Control, Digraph, Error};

/// The algorithm that finds each next arborescence. All give the same weights in the same order,
/// and each has its own fixed order among ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ranker {
    /// Camerini, Fratta and Maffioli: each subproblem is queued under the exact weight of its
    /// second best, so every subproblem that is solved gives an arborescence, or nearly so.
    Camerini,
    /// Sörensen and Janssens: each arborescence partitions the rest by its arcs. A part is queued
    /// under a bound, solved when it reaches the front, and queued again if it falls short. Its cheaper
    /// bounds make it the faster queue on dense digraphs.
    SorensenJanssens,
    /// Lists a whole range of weights at a time, and sorts it in parallel. In a long ranking it is
    /// ten to a hundred times as fast as a queue. It leaves to a queue any range that does not fit.
    Sweep,
    /// A queue for the first few, and the sweep once that pays. On a narrow digraph, a search of its decision
    /// diagram stands in for the queue. The choice is by counted work, and so is the same on every run.
    #[default]
    Auto,
}

impl Ranker {
    /// Every ranker.
    pub const ALL: &[Self] = &[Self::Camerini, Self::SorensenJanssens, Self::Sweep, Self::Auto];

    /// Its name on the command line, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Camerini => "camerini",
            Self::SorensenJanssens => "sorensen-janssens",
            Self::Sweep => "sweep",
            Self::Auto => "auto",
        }
    }

    /// Whether every arborescence comes from a queue, which keeps some bytes for each.
    #[doc(hidden)]
    pub fn is_queue(self) -> bool {
        matches!(self, Self::Camerini | Self::SorensenJanssens)
    }
}

impl FromStr for Ranker {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        by_name(Self::ALL, Self::name, name, "ranker")
    }
}

/// Options for a [`Ranking`](crate::Ranking).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RankOptions {
    pub(crate) ranker: Ranker,
    pub(crate) required: Vec<ArcId>,
    pub(crate) forbidden: Vec<ArcId>,
    pub(crate) required_edges: Vec<usize>,
    pub(crate) forbidden_edges: Vec<usize>,
    pub(crate) scores: Option<Vec<f64>>,
    pub(crate) single_root_arc: bool,
    pub(crate) memory: u64,
    pub(crate) expected: u64,
    pub(crate) most: u64,
    pub(crate) control: Control,
}

impl Default for RankOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl RankOptions {
    /// All arborescences by falling |weight|, with the default ranker.
    pub fn new() -> Self {
        Self {
            ranker: Ranker::default(),
            required: Vec::new(),
            required_edges: Vec::new(),
            forbidden_edges: Vec::new(),
            forbidden: Vec::new(),
            scores: None,
            single_root_arc: false,
            memory: Control::new().memory_budget(),
            expected: 0,
            most: u64::MAX,
            control: Control::new(),
        }
    }

    /// Sets the bytes that the sweep plans within: by default, the budget of a new [`Control`]. A
    /// ranking does not stop for memory; its [usage](crate::Ranking::memory_usage) tells when to.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = bytes;
        self
    }

    /// Lets the hook of `control` stop the long steps of a ranking on a large digraph. The ranking then
    /// ends for good, and [says so](crate::Ranking::was_stopped).
    #[doc(hidden)]
    #[must_use]
    pub fn stopped_by(mut self, control: &Control) -> Self {
        self.control = control.clone();
        self
    }

    /// About the bytes that a ranking takes before it has given anything: its costs, its duals, its
    /// first kernels, and any scores with their losses.
    #[doc(hidden)]
    pub fn bytes_to_start(&self, graph: &Digraph) -> f64 {
        let each_arc = if self.has_scores() { 104.0 } else { 80.0 };
        each_arc * graph.arc_count() as f64 + 400.0 * graph.vertex_count() as f64
    }

    /// Says how many arborescences will be taken, so that the sweep starts sooner and lists few more.
    /// The weights are the same, but the order among ties may then depend on this count.
    #[must_use]
    pub fn expecting(mut self, count: u64) -> Self {
        self.expected = count;
        self
    }

    /// Says that no more than `count` will be taken, so that no table is built for the last few. Unlike
    /// [`Self::expecting`] it plans nothing, and leaves the order of a ranking that begins with ties as it is.
    #[doc(hidden)]
    #[must_use]
    pub fn at_most(mut self, count: u64) -> Self {
        self.most = count;
        self
    }

    /// Chooses the algorithm.
    #[must_use]
    pub fn ranker(mut self, ranker: Ranker) -> Self {
        self.ranker = ranker;
        self
    }

    /// Ranks only the arborescences that have all of these arcs.
    #[must_use]
    pub fn require(mut self, arcs: impl IntoIterator<Item = ArcId>) -> Self {
        self.required.extend(arcs);
        self
    }

    /// Ranks only the arborescences that have none of these arcs.
    #[must_use]
    pub fn forbid(mut self, arcs: impl IntoIterator<Item = ArcId>) -> Self {
        self.forbidden.extend(arcs);
        self
    }

    /// Ranks only the spanning trees of an [undirected](Digraph::is_undirected) graph that have the edges at
    /// these positions, in either direction. Looking at one of them then takes O(n) time.
    #[must_use]
    pub fn require_edges(mut self, positions: impl IntoIterator<Item = usize>) -> Self {
        self.required_edges.extend(positions);
        self
    }

    /// Ranks only those that have none of the edges at these positions.
    #[must_use]
    pub fn forbid_edges(mut self, positions: impl IntoIterator<Item = usize>) -> Self {
        self.forbidden_edges.extend(positions);
        self
    }

    /// Ranks by the sum of these scores, largest first, in place of |weight|. There is one score
    /// for each arc, at [`ArcId::index`]. Negate them to get the smallest sum first. They may be of
    /// any finite size: an arborescence with a mask of −1e32 comes last, and disturbs no other.
    #[must_use]
    pub fn scores(mut self, scores: impl IntoIterator<Item = f64>) -> Self {
        self.scores = Some(scores.into_iter().collect());
        self
    }

    /// Whether the ranking is by scores.
    pub fn has_scores(&self) -> bool {
        self.scores.is_some()
    }

    /// Ranks only the arborescences with exactly one root arc. With a root arc into every vertex,
    /// these are the spanning trees under any root.
    #[must_use]
    pub fn single_root_arc(mut self, single: bool) -> Self {
        self.single_root_arc = single;
        self
    }
}
