//! The order of elimination, and its division into dense fronts.

use std::ops::Range;
use std::sync::Arc;

use arbdet_core::engine::arcs::{Components, longest_two_way_path, sources};
use arbdet_core::{Control, Digraph, Result};

use crate::fill::order_pattern;
use crate::fill_reducing_order;
use crate::pattern::Adjacency;

/// Up to this many vertices, finding an order takes longer than it saves.
const MOST_UNORDERED: usize = 40;

/// Vertices that are eliminated together, in one dense array.
///
/// The array has a column for each pivot and then each boundary vertex, the same rows, and a last
/// row for the root. Vertices are named by their place in the order of elimination.
#[derive(Clone, Debug)]
pub struct Front {
    /// Their places.
    pub pivots: Range<usize>,
    /// The later vertices that the pivots touch, ascending.
    pub boundary: Vec<u32>,
}

impl Front {
    /// The number of its columns.
    pub fn size(&self) -> usize {
        self.pivots.len() + self.boundary.len()
    }

    /// The multiplications that eliminating its pivots takes.
    pub fn work(&self) -> f64 {
        let cube = |size: usize| (size as f64).powi(3) / 3.0;
        cube(self.size()) - cube(self.boundary.len())
    }

    /// The places of its columns, in order.
    pub fn vertices(&self) -> impl Iterator<Item = usize> + '_ {
        self.pivots.clone().chain(self.boundary.iter().map(|&place| place as usize))
    }
}

/// A fill-reducing order for a digraph, which serves any other whose arcs are among its own.
///
/// A dense digraph is one front. A sparse one is ordered by nested dissection and approximate minimum
/// degree. Strongly connected components are eliminated apart, so an acyclic digraph takes linear time.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Each vertex's place in the order.
    pub places: Arc<[u32]>,
    /// By rising places, so each comes before its parent.
    pub fronts: Arc<[Front]>,
    /// The strongly connected components, if there are several and they are eliminated apart.
    pub components: Option<Arc<Components>>,
}

impl Plan {
    /// Orders the vertices of `graph`.
    ///
    /// # Errors
    /// If the factors would have more entries than can be indexed, or if `control` cancels or its
    /// memory budget is too small.
    pub fn new(graph: &Digraph, control: &Control) -> Result<Self> {
        let n = graph.vertex_count();
        let one_front = || {
            let fronts = [Front { pivots: 0..n, boundary: Vec::new() }].into();
            Ok(Self { places: (0..n as u32).collect(), fronts, components: None })
        };
        let is_dense_around =
            |connected: usize| 3 * connected >= n && graph.arc_count() >= n * n / 8;
        if n <= MOST_UNORDERED
            || (is_dense_around(n) && is_dense_around(longest_two_way_path(graph)))
        {
            return one_front();
        }
        let components = Components::of(graph);
        if components.iter().any(|vertices| is_dense_around(vertices.len())) {
            return one_front();
        }
        let components = (components.count() > 1).then(|| Arc::new(components));
        let (places, fronts) = fill_reducing_order(graph, components.as_deref(), control)?;
        Ok(Self { places: places.into(), fronts: fronts.into(), components })
    }

    /// Orders them with no regard to components, so that the factors serve solves.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn undivided(graph: &Digraph, control: &Control) -> Result<Self> {
        let (places, fronts) = fill_reducing_order(graph, None, control)?;
        Ok(Self { places: places.into(), fronts: fronts.into(), components: None })
    }

    /// The same for a matrix whose column j has the `rows` from `starts[j]` on, which are distinct.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn of_columns(starts: &[usize], rows: &[u32], control: &Control) -> Result<Self> {
        control.reserving("ordering", (40 * rows.len() + 200 * starts.len()) as f64)?;
        let (places, fronts) = order_pattern(&Adjacency::of_columns(starts, rows), None, control)?;
        Ok(Self { places: places.into(), fronts: fronts.into(), components: None })
    }

    /// Whether an arc is eliminated as itself. One from another component acts as a root arc.
    #[inline]
    pub fn is_inner(&self, source: usize, target: usize) -> bool {
        self.components.as_ref().is_none_or(|components| components.together(source, target))
    }

    /// The vertex from which an arc into `target` counts as coming. The root is number n.
    #[inline]
    pub fn source(&self, graph: &Digraph, arc: usize, target: usize) -> usize {
        let source = sources(graph)[arc] as usize;
        if self.is_inner(source, target) { source } else { self.places.len() }
    }

    /// The multiplications of one elimination.
    pub fn work(&self) -> f64 {
        self.fronts.iter().map(Front::work).sum()
    }

    /// The entries of the factors.
    pub fn fill(&self) -> f64 {
        let entries = |front: &Front| front.pivots.len() * (front.size() + front.boundary.len());
        self.fronts.iter().map(|front| entries(front) as f64).sum()
    }
}
