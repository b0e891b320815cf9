//! A quick look at whether a digraph may have a narrow diagram.

use rustc_hash::FxHashSet;

use crate::costs::CostGraph;

/// The largest treewidth that is tried. At that, a layer already has some hundreds of nodes.
const MOST_WIDTH: usize = 4;
/// Parallel arcs aside, such a digraph has fewer arcs than this for each vertex.
const MOST_ARCS_EACH: usize = 4 * MOST_WIDTH;

/// Whether its vertices can be eliminated one by one, each with few neighbours left. A grid soon has none such.
pub(super) fn is_thin(graph: &CostGraph) -> bool {
    let n = graph.vertex_count();
    if graph.arcs.len() > MOST_ARCS_EACH * n {
        return false;
    }
    let mut neighbours = vec![FxHashSet::default(); n];
    for arc in graph.arcs.iter().filter(|arc| (arc.source as usize) < n) {
        neighbours[arc.source as usize].insert(arc.target);
        neighbours[arc.target as usize].insert(arc.source);
    }
    // By the number of their neighbours. A vertex is listed again whenever that changes.
    let mut waiting = [const { Vec::new() }; MOST_WIDTH + 1];
    let list = |waiting: &mut [Vec<u32>], v: u32, degree: usize| {
        waiting.get_mut(degree).into_iter().for_each(|own| own.push(v));
    };
    neighbours.iter().zip(0..).for_each(|(own, v)| list(&mut waiting, v, own.len()));
    while let Some((degree, v)) =
        (0..=MOST_WIDTH).find_map(|degree| Some((degree, waiting[degree].pop()?)))
    {
        if neighbours[v as usize].len() != degree {
            continue;
        }
        let around = std::mem::take(&mut neighbours[v as usize]);
        for &u in &around {
            let own = &mut neighbours[u as usize];
            own.remove(&v);
            own.extend(around.iter().filter(|&&other| other != u));
            list(&mut waiting, u, own.len());
        }
    }
    neighbours.iter().all(FxHashSet::is_empty)
}
