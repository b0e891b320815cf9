//! The matrix digraph.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use crate::labels::Labels;
use crate::positions::Positions;
use crate::written::Numbers;
use crate::{Error, Result};

/// An arc's place in its [`Digraph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArcId(u32);

impl ArcId {
    /// The arc's place in [`Digraph::arcs`]. That is **not** its place in the list that the digraph was made
    /// from, since arcs are sorted and zeros are dropped. For that, see [`Digraph::position`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One arc of a [`Digraph`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arc {
    /// Its place in the digraph.
    pub id: ArcId,
    /// The vertex that it leaves; `None` is the root.
    pub source: Option<usize>,
    /// The vertex that it enters.
    pub target: usize,
    /// Its weight: finite, and never zero.
    pub weight: f64,
}

/// The digraph of a square matrix: one vertex for each column, and a root.
///
/// Vertices are numbered from 0, as the rows and columns of the matrix are, and the root is
/// written `None`. Labels are for people: unless names are given they run from `"1"`, and the
/// root's is `"0"`, as in the paper.
///
/// Arcs may be parallel and weights negative. Loops and arcs of weight zero add nothing to a
/// determinant and are left out. Arcs are grouped by target and ordered by source, the root last;
/// parallel arcs keep the order in which they were given. [`Self::position`] leads back to the caller's order.
#[derive(Clone, Debug)]
pub struct Digraph {
    /// Where each vertex's in-arcs start, and then the number of arcs.
    pub(crate) starts: Vec<u32>,
    /// The root is the number of vertices.
    pub(crate) sources: Vec<u32>,
    pub(crate) weights: Numbers,
    /// The diagonal, if the input was a matrix: rounded root arcs cannot always give it back.
    pub(crate) diagonal: Option<Numbers>,
    pub(crate) labels: Labels,
    /// Set if the arcs came as a list, and otherwise found when first needed.
    pub(crate) positions: OnceLock<std::sync::Arc<Positions>>,
}

/// The id of the arc at an index.
#[inline]
pub fn arc_id(index: usize) -> ArcId {
    ArcId(index as u32)
}

/// The indices of the arcs into a vertex.
#[inline]
pub fn span(graph: &Digraph, target: usize) -> Range<usize> {
    graph.starts[target] as usize..graph.starts[target + 1] as usize
}

/// Each arc's source. The root is the number of vertices.
#[inline]
pub fn sources(graph: &Digraph) -> &[u32] {
    &graph.sources
}

/// Each arc's weight.
#[inline]
pub fn weights(graph: &Digraph) -> &[f64] {
    &graph.weights.values
}

impl Digraph {
    /// The number of vertices apart from the root, which is the dimension of the matrix.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of arcs, root arcs included.
    #[inline]
    pub fn arc_count(&self) -> usize {
        self.sources.len()
    }

    /// The id whose [index](ArcId::index) this is, if there are so many arcs.
    pub fn arc_id(&self, index: usize) -> Option<ArcId> {
        (index < self.arc_count()).then(|| arc_id(index))
    }

    /// The arc with this id.
    ///
    /// # Panics
    /// If the id is from a digraph with more arcs.
    pub fn arc(&self, id: ArcId) -> Arc {
        self.arc_at(id.index(), self.starts.partition_point(|&start| start <= id.0) - 1)
    }

    #[inline]
    pub(crate) fn arc_at(&self, index: usize, target: usize) -> Arc {
        let source = Some(self.sources[index] as usize).filter(|&v| v < self.vertex_count());
        Arc { id: arc_id(index), source, target, weight: self.weights.values[index] }
    }

    /// All arcs, grouped by target.
    pub fn arcs(&self) -> impl Iterator<Item = Arc> + '_ {
        (0..self.vertex_count()).flat_map(|target| self.arcs_into(target))
    }

    /// The arcs into one vertex.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn arcs_into(&self, target: usize) -> impl ExactSizeIterator<Item = Arc> + Clone + '_ {
        span(self, target).map(move |index| self.arc_at(index, target))
    }

    /// Names the vertices.
    ///
    /// # Errors
    /// If there is not exactly one label for each vertex, or if two are equal.
    pub fn with_labels(mut self, labels: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        self.labels = Labels::named(labels, self.vertex_count())?;
        Ok(self)
    }

    /// Labels the vertices with their numbers, starting from `first`.
    #[must_use]
    pub fn numbered_from(self, first: usize) -> Self {
        Self { labels: Labels::Numbered(first), ..self }
    }

    /// A vertex's label.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn label(&self, vertex: usize) -> Cow<'_, str> {
        assert!(vertex < self.vertex_count(), "there is no vertex {vertex}");
        self.labels.get(vertex)
    }

    /// The root's label: `"0"`, or else `"root"`, primed until no vertex has it.
    pub fn root_label(&self) -> String {
        let mut label = String::from("0");
        while self.vertex(&label).is_some() {
            label = if label == "0" { "root".into() } else { label + "'" };
        }
        label
    }

    /// The vertex with this label.
    pub fn vertex(&self, label: &str) -> Option<usize> {
        self.labels.find(label, self.vertex_count())
    }

    /// A vertex that no path from the root reaches. If there is one, the determinant is 0.
    pub fn unreachable_vertex(&self) -> Option<usize> {
        self.unreachable_through(|_, _| true)
    }

    /// As [`Self::unreachable_vertex`], using only the root arcs that pass `usable(vertex, weight)`.
    pub(crate) fn unreachable_through(&self, usable: impl Fn(usize, f64) -> bool) -> Option<usize> {
        let n = self.vertex_count();
        let is_root_arc =
            |v, arc: usize| self.sources[arc] as usize == n && usable(v, self.weights.values[arc]);
        // One sweep settles most digraphs. The rest wait on the sources of their in-arcs.
        let mut reached = vec![false; n + 1];
        for v in 0..n {
            reached[v] = span(self, v)
                .rev()
                .any(|arc| is_root_arc(v, arc) || reached[self.sources[arc] as usize]);
        }
        reached[..n].iter().position(|&reached| !reached)?;
        const END: u32 = u32::MAX;
        let mut first_waiting = vec![END; n + 1];
        let mut waiting: Vec<(u32, u32)> = Vec::new();
        for v in (0..n).filter(|&v| !reached[v]) {
            for &source in &self.sources[span(self, v)] {
                let next =
                    std::mem::replace(&mut first_waiting[source as usize], waiting.len() as u32);
                waiting.push((v as u32, next));
            }
        }
        let mut stack: Vec<usize> = (0..n).filter(|&v| reached[v]).collect();
        while let Some(source) = stack.pop() {
            let mut at = first_waiting[source];
            while let Some(&(v, next)) = waiting.get(at as usize) {
                if !std::mem::replace(&mut reached[v as usize], true) {
                    stack.push(v as usize);
                }
                at = next;
            }
        }
        reached[..n].iter().position(|&reached| !reached)
    }

    /// The bytes that the arcs and weights take.
    pub fn memory_usage(&self) -> usize {
        4 * (self.starts.len() + self.sources.len())
            + self.weights.bytes()
            + self.positions.get().map_or(0, |own| own.bytes())
            + self.diagonal.as_ref().map_or(0, Numbers::bytes)
    }

    pub(crate) fn check_vertex(&self, vertex: usize) -> Result<()> {
        let n = self.vertex_count();
        if vertex >= n {
            return Err(Error::Invalid(format!("index {vertex} is out of range for {n} vertices")));
        }
        Ok(())
    }
}
