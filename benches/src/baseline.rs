//! The plain enumerator that the exhaustive sum is measured against.

use arbdet::Digraph;

/// The count and the sum of all arborescences, by plain recursion on an array of parents.
pub(crate) fn enumerate(graph: &Digraph) -> (u64, f64) {
    fn choose(
        arcs: &[Vec<(usize, f64)>],
        parents: &mut [usize],
        v: usize,
        weight: f64,
        total: &mut (u64, f64),
    ) {
        if v == arcs.len() {
            *total = (total.0 + 1, total.1 + weight);
            return;
        }
        for &(source, arc) in &arcs[v] {
            let mut top = source;
            while top < v {
                top = parents[top];
            }
            if top != v {
                parents[v] = source;
                choose(arcs, parents, v + 1, weight * arc, total);
            }
        }
    }
    let n = graph.vertex_count();
    let arcs: Vec<Vec<_>> = (0..n)
        .map(|v| graph.arcs_into(v).map(|arc| (arc.source.unwrap_or(n), arc.weight)).collect())
        .collect();
    let mut total = (0, 0.0);
    choose(&arcs, &mut vec![0; n], 0, 1.0, &mut total);
    total
}

#[test]
fn the_plain_enumerator_finds_the_paper_example() {
    let graph =
        Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]]).unwrap();
    assert_eq!(enumerate(&graph), (16, 42.0));
}
