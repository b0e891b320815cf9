//! Which vertices lie on every path from the root to another.
//!
//! An arc into a vertex from one that it dominates is in no arborescence, and every other arc is
//! in some arborescence.
//!
//! Source: Georgiadis, Tarjan and Werneck (2006), *Finding dominators in practice*.

use arbdet_core::{Control, Result};

use crate::costs::CostGraph;
use crate::{NONE, SETTING_UP, unstopped};

/// The dominator tree, numbered so that each subtree is a range.
#[derive(Debug)]
pub struct Dominators {
    /// Each vertex's number in depth-first order.
    number: Vec<u32>,
    /// The start and the size of each vertex's subtree, indexed by its depth-first number.
    ranges: Vec<(u32, u32)>,
}

impl Dominators {
    /// Builds the tree by the semi-NCA algorithm. Only the `active` arcs count, and the root must
    /// reach every vertex through them.
    pub fn new(graph: &CostGraph, active: impl Fn(usize) -> bool) -> Self {
        unstopped(|control| Self::unless_stopped(graph, active, control))
    }

    pub(crate) fn unless_stopped(
        graph: &CostGraph,
        active: impl Fn(usize) -> bool,
        control: &Control,
    ) -> Result<Self> {
        let (number, vertices, parent) = depth_first(graph, &active, control)?;
        let count = vertices.len();
        let mut semi: Vec<u32> = (0..count as u32).collect();
        let (mut least, mut ancestor, mut path) = (semi.clone(), parent.clone(), Vec::new());
        for w in (1..count).rev() {
            for arc in graph.span(vertices[w] as usize).filter(|&arc| active(arc)) {
                control.heed(SETTING_UP, arc)?;
                let u = number[graph.arcs[arc].source as usize] as usize;
                let mut at = u;
                while at > w && ancestor[at] as usize > w {
                    path.push(at);
                    at = ancestor[at] as usize;
                }
                while let Some(below) = path.pop() {
                    least[below] = least[below].min(least[at]);
                    (ancestor[below], at) = (ancestor[at], below);
                }
                semi[w] = semi[w].min(least[u]);
            }
            least[w] = semi[w];
        }
        let mut dominator = parent;
        for w in 1..count {
            while dominator[w] > semi[w] {
                dominator[w] = dominator[dominator[w] as usize];
            }
        }
        let mut ranges = vec![(0, 1); count];
        for w in (1..count).rev() {
            let above = dominator[w] as usize;
            ranges[w].0 = ranges[above].1;
            ranges[above].1 += ranges[w].1;
        }
        (1..count).for_each(|w| ranges[w].0 += ranges[dominator[w] as usize].0);
        Ok(Self { number, ranges })
    }

    /// Whether every path from the root to `other` goes through `vertex`.
    #[inline]
    pub fn dominates(&self, vertex: u32, other: u32) -> bool {
        let range = |v: u32| self.ranges[self.number[v as usize] as usize];
        let (first, size) = range(vertex);
        (first..first + size).contains(&range(other).0)
    }
}

/// A depth-first search. Returns each vertex's number, and for each number its vertex and the
/// number of its parent.
fn depth_first(
    graph: &CostGraph,
    active: impl Fn(usize) -> bool,
    control: &Control,
) -> Result<(Vec<u32>, Vec<u32>, Vec<u32>)> {
    let n = graph.vertex_count();
    let (mut first_out, mut out) = (vec![NONE; n + 1], Vec::new());
    for (_, arc) in graph.arcs.iter().enumerate().filter(|&(index, _)| active(index)) {
        let next = std::mem::replace(&mut first_out[arc.source as usize], out.len() as u32);
        out.push((arc.target, next));
    }
    let (mut number, mut vertices, mut parent) = (vec![NONE; n + 1], vec![n as u32], vec![0]);
    number[n] = 0;
    let mut stack = vec![n];
    while let Some(&u) = stack.last() {
        let Some(&(v, next)) = out.get(first_out[u] as usize) else {
            stack.pop();
            continue;
        };
        control.heed(SETTING_UP, first_out[u] as usize)?;
        first_out[u] = next;
        if number[v as usize] == NONE {
            number[v as usize] = vertices.len() as u32;
            vertices.push(v);
            parent.push(number[u]);
            stack.push(v as usize);
        }
    }
    Ok((number, vertices, parent))
}
