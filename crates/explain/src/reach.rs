//! Which vertices some arcs lead to.

use arbdet_core::Digraph;
use arbdet_core::engine::arcs::{sources, span};

/// The targets of the usable arcs out of each vertex, and last out of the root.
pub(crate) struct OutArcs {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl OutArcs {
    pub(crate) fn new(graph: &Digraph, is_usable: impl Fn(usize) -> bool) -> Self {
        let n = graph.vertex_count();
        let arcs = || {
            let all = (0..n).flat_map(|v| span(graph, v).map(move |arc| (arc, v)));
            all.filter(|&(arc, _)| is_usable(arc)).map(|(arc, v)| (sources(graph)[arc] as usize, v))
        };
        let mut starts = vec![0; n + 3];
        arcs().for_each(|(source, _)| starts[source + 2] += 1);
        (1..n + 3).for_each(|v| starts[v] += starts[v - 1]);
        let mut targets = vec![0; starts[n + 2] as usize];
        arcs().for_each(|(source, target)| {
            targets[starts[source + 1] as usize] = target as u32;
            starts[source + 1] += 1;
        });
        starts.pop();
        Self { starts, targets }
    }

    fn from(&self, vertex: usize) -> &[u32] {
        &self.targets[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// Marks `start` and all that it leads to through unmarked vertices. Returns whether it was new.
    pub(crate) fn mark(&self, start: usize, marked: &mut [bool]) -> bool {
        if std::mem::replace(&mut marked[start], true) {
            return false;
        }
        let mut stack = vec![start];
        while let Some(v) = stack.pop() {
            let next = self.from(v).iter().map(|&target| target as usize);
            stack.extend(next.filter(|&target| !std::mem::replace(&mut marked[target], true)));
        }
        true
    }

    /// Whether the arcs hold an arborescence, with a single root arc if that is asked for.
    pub(crate) fn hold_a_tree(&self, single_root: bool) -> bool {
        let n = self.starts.len() - 2;
        let mut marked = vec![false; n + 1];
        let mut start = n;
        if single_root {
            // If any child of the root leads to every vertex, so does the last that marks a new one.
            let children = self.from(n).iter().map(|&child| child as usize);
            let last = children
                .fold(None, |last, v| if self.mark(v, &mut marked) { Some(v) } else { last });
            let Some(last) = last else { return false };
            start = last;
            marked.fill(false);
        }
        self.mark(start, &mut marked);
        marked[..n].iter().all(|&marked| marked)
    }
}
