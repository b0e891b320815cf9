//! Strongly connected components, which are the diagonal blocks of a block triangular matrix.

use crate::Digraph;
use crate::digraph::span;

/// The strongly connected components of a digraph without its root.
///
/// They are numbered so that no arc leads to an earlier one. In that order the matrix is block
/// upper triangular, and its determinant is the product of those of the diagonal blocks.
#[derive(Clone, Debug)]
pub struct Components {
    /// Each vertex's component.
    component: Vec<u32>,
    /// The vertices by component, each component's ascending.
    vertices: Vec<u32>,
    /// Where each component starts in `vertices`, and then the number of vertices.
    starts: Vec<u32>,
}

impl Components {
    /// The components of `graph`, in O(n + m) time.
    pub fn of(graph: &Digraph) -> Self {
        let n = graph.vertex_count();
        if n > 0 && longest_two_way_path(graph) == n {
            let starts = vec![0, n as u32];
            return Self { component: vec![0; n], vertices: (0..n as u32).collect(), starts };
        }
        Self::new(n, |v| {
            graph.sources[span(graph, v)].iter().map(|&u| u as usize).filter(move |&u| u < n)
        })
    }

    /// The components of the digraph on `n` vertices whose arcs into v come from `sources(v)`.
    ///
    /// Source: Gabow (2000), *Path-based depth-first search for strong and biconnected components*.
    pub fn new<I: Iterator<Item = usize>>(n: usize, sources: impl Fn(usize) -> I) -> Self {
        const UNSEEN: u32 = u32::MAX;
        const FINISHED: u32 = u32::MAX - 1;
        let mut found =
            Self { component: vec![0; n], vertices: Vec::with_capacity(n), starts: vec![0] };
        // The vertices that have no component yet, and each one's place among them.
        let mut open: Vec<u32> = Vec::new();
        let mut place = vec![UNSEEN; n];
        // The places at which `open` divides into sets that are known to be strongly connected.
        let mut divisions: Vec<u32> = Vec::new();
        let mut path = Vec::new();
        for start in 0..n {
            let mut next = Some(start).filter(|&start| place[start] == UNSEEN);
            loop {
                if let Some(v) = next.take() {
                    place[v] = open.len() as u32;
                    divisions.push(place[v]);
                    open.push(v as u32);
                    path.push((v, sources(v)));
                }
                // Nothing more is to be learnt once all vertices are in one set.
                if open.len() == n && divisions.len() == 1 {
                    found.push(&mut open);
                    return found;
                }
                let Some((v, unexplored)) = path.last_mut() else { break };
                match unexplored.next() {
                    Some(u) if place[u] == UNSEEN => next = Some(u),
                    // An arc from an open vertex closes a cycle, which merges the sets on it.
                    Some(u) => while divisions.pop_if(|first| *first > place[u]).is_some() {},
                    None => {
                        if let Some(first) = divisions.pop_if(|first| *first == place[*v]) {
                            let members = &mut open[first as usize..];
                            members.iter().for_each(|&v| place[v as usize] = FINISHED);
                            found.push(members);
                            open.truncate(first as usize);
                        }
                        path.pop();
                    }
                }
            }
        }
        found
    }

    fn push(&mut self, members: &mut [u32]) {
        let number = self.count() as u32;
        members.sort_unstable();
        members.iter().for_each(|&v| self.component[v as usize] = number);
        self.vertices.extend_from_slice(members);
        self.starts.push(self.vertices.len() as u32);
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of a vertex's component.
    #[inline]
    pub fn containing(&self, vertex: usize) -> usize {
        self.component[vertex] as usize
    }

    /// Whether two vertices share a component. The root, which is number n, is in none.
    #[inline]
    pub fn together(&self, source: usize, target: usize) -> bool {
        self.component.get(source) == Some(&self.component[target])
    }

    /// Each component's vertices, ascending.
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|ends| &self.vertices[ends[0] as usize..ends[1] as usize])
    }
}

/// The most consecutive vertices that are each joined to the next in both directions. They lie in
/// one component, so this tells that a dense or banded digraph has a large one in O(n log n) time.
pub fn longest_two_way_path(graph: &Digraph) -> usize {
    let has_arc =
        |u: usize, v: usize| graph.sources[span(graph, v)].binary_search(&(u as u32)).is_ok();
    let lengths = (0..graph.vertex_count()).scan(0, |length, v| {
        let joined = v > 0 && has_arc(v - 1, v) && has_arc(v, v - 1);
        *length = if joined { *length + 1 } else { 1 };
        Some(*length)
    });
    lengths.max().unwrap_or(0)
}
