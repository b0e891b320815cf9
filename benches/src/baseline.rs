//! What the engines are measured against.

use arbdet::Digraph;
use arbdet::faer::dyn_stack::{MemBuffer, MemStack};
use arbdet::faer::linalg::lu::partial_pivoting::factor::{
    lu_in_place as factor, lu_in_place_scratch,
};
use arbdet::faer::{Mat, get_global_parallelism};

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

/// faer's LU at its quickest: one copy, factored in place, with no split into L and U.
pub(crate) fn lu_in_place(matrix: &Mat<f64>) -> Mat<f64> {
    let (mut copy, n, par) = (matrix.clone(), matrix.nrows(), get_global_parallelism());
    let mut memory = MemBuffer::new(lu_in_place_scratch::<u32, f64>(n, n, par, Default::default()));
    factor(
        copy.as_mut(),
        &mut vec![0_u32; n],
        &mut vec![0; n],
        par,
        MemStack::new(&mut memory),
        Default::default(),
    );
    copy
}

#[test]
fn the_plain_enumerator_finds_the_paper_example() {
    let graph =
        Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]]).unwrap();
    assert_eq!(enumerate(&graph), (16, 42.0));
}
