//! The order of elimination, and its division into dense fronts.

use std::sync::Arc;

use arbdet_core::engine::arcs::{Components, longest_two_way_path, sources};
use arbdet_core::engine::rounding::{LogError, weight_error};
use arbdet_core::{Control, Digraph, Result};

use crate::order::{Front, fill_reducing_order};

/// A fill-reducing order for subtraction-free elimination, good for any weights on one digraph.
///
/// To remove a vertex, the pivot is the sum of the arcs into it from the root and the vertices
/// that remain, and each path through it adds to a direct arc. Nothing is subtracted, so every
/// result has a small relative error at any condition number, and no pivot is searched for.
/// Products that a double cannot hold are detected, and their front is redone in extended range.
///
/// A dense digraph is one front and takes 2n³/3 operations in 8n² bytes. A sparse one is ordered
/// by dissection and approximate minimum degree, and independent fronts are eliminated in parallel. Strongly connected
/// components are eliminated apart, so an acyclic digraph takes linear time.
///
/// Source: Grassmann, Taksar and Heyman (1985), *Regenerative analysis and steady state
/// distributions for Markov chains*.
#[derive(Clone, Debug)]
pub struct Plan<'g> {
    pub(crate) graph: &'g Digraph,
    /// Each vertex's place in the order.
    pub(crate) places: Arc<[u32]>,
    pub(crate) fronts: Arc<[Front]>,
    /// The strongly connected components, if there are several and they are eliminated apart.
    pub(crate) components: Option<Arc<Components>>,
}

/// A [`Plan`] without its digraph, for an owner that keeps both.
#[derive(Clone, Debug)]
pub struct DetachedPlan {
    places: Arc<[u32]>,
    fronts: Arc<[Front]>,
    components: Option<Arc<Components>>,
}

impl DetachedPlan {
    /// Orders the vertices of `graph`, as [`Plan::within`] does.
    pub fn new(graph: &Digraph, control: &Control) -> Result<Self> {
        let Plan { places, fronts, components, .. } = Plan::within(graph, control)?;
        Ok(Self { places, fronts, components })
    }

    /// The plan, given the digraph that it was made for.
    pub fn attach<'g>(&self, graph: &'g Digraph) -> Plan<'g> {
        let Self { places, fronts, components } = self.clone();
        Plan { graph, places, fronts, components }
    }
}

/// Up to this many vertices, finding an order takes longer than it saves.
const ALWAYS_DENSE: usize = 40;

impl<'g> Plan<'g> {
    /// Orders the vertices of `graph`.
    ///
    /// # Errors
    /// If the factors would have more entries than can be indexed.
    pub fn new(graph: &'g Digraph) -> Result<Self> {
        Self::within(graph, &Control::new())
    }

    /// The same, within a budget and heeding a hook.
    ///
    /// # Errors
    /// As [`Self::new`], or if `control` cancels or its memory budget is too small.
    pub fn within(graph: &'g Digraph, control: &Control) -> Result<Self> {
        let n = graph.vertex_count();
        let one_front = || {
            let fronts = [Front { pivots: 0..n, boundary: Vec::new() }].into();
            Ok(Self { graph, places: (0..n as u32).collect(), fronts, components: None })
        };
        let is_dense_around =
            |connected: usize| 3 * connected >= n && graph.arc_count() >= n * n / 8;
        if n <= ALWAYS_DENSE || (is_dense_around(n) && is_dense_around(longest_two_way_path(graph)))
        {
            return one_front();
        }
        let components = Components::of(graph);
        if components.iter().any(|vertices| is_dense_around(vertices.len())) {
            return one_front();
        }
        let components = (components.count() > 1).then(|| Arc::new(components));
        let (places, fronts) = fill_reducing_order(graph, components.as_deref(), control)?;
        Ok(Self { graph, places: places.into(), fronts: fronts.into(), components })
    }

    /// Whether an arc is eliminated as itself. One from another component acts as a root arc.
    #[inline]
    pub(crate) fn is_inner(&self, source: usize, target: usize) -> bool {
        self.components.as_ref().is_none_or(|components| components.together(source, target))
    }

    /// The vertex from which an arc into `target` counts as coming. The root is number n.
    #[inline]
    #[doc(hidden)]
    pub fn source(&self, arc: usize, target: usize) -> usize {
        let source = sources(self.graph)[arc] as usize;
        if self.is_inner(source, target) { source } else { self.places.len() }
    }

    /// A proven bound on the relative error of [`Self::total_weight`], from the input as written.
    /// Real errors are far smaller: about √n units of roundoff.
    pub fn error_bound(&self) -> f64 {
        self.log_error().to_f64()
    }

    /// The same bound, on the logarithm (lemma 4).
    ///
    /// An arborescence has one arc in each column, so changing the arcs of c columns by r roundings
    /// changes the total by at most c·r. A pivot changes each column that remains in its front by
    ///
    /// r ≤ (additions in earlier fronts) + (additions in this one) + `OTHER_ROUNDINGS`.
    #[doc(hidden)]
    pub fn log_error(&self) -> LogError {
        // Adding the vertex's own arcs, the pivot's reciprocal, the multiplier, its product with an
        // arc, and the product of the pivots.
        const OTHER_ROUNDINGS: usize = 5;
        let mut earlier_additions = vec![0; self.places.len()];
        // Each arc may be added to a parallel one.
        let mut roundings = self.graph.arc_count() as f64;
        for front in self.fronts.iter() {
            for (k, place) in front.pivots.clone().enumerate() {
                let each = earlier_additions[place] + front.size() + OTHER_ROUNDINGS;
                roundings += (front.size() - k) as f64 * each as f64;
            }
            for &place in &front.boundary {
                earlier_additions[place as usize] += front.pivots.len() + 1;
            }
        }
        LogError::roundings(roundings) + weight_error(self.graph)
    }

    /// The multiplications of one elimination.
    pub fn work(&self) -> f64 {
        self.fronts.iter().map(Front::work).sum()
    }

    /// The entries of the factors.
    pub(crate) fn fill(&self) -> f64 {
        let entries = |front: &Front| front.pivots.len() * (front.size() + front.boundary.len());
        self.fronts.iter().map(|front| entries(front) as f64).sum()
    }
}
