//! Digraphs from ndarray, nalgebra, sprs, faer's sparse matrices and petgraph.

use arbdet::faer::sparse::{SparseColMat, Triplet};
use arbdet::{Digraph, Options};
use ndarray::s;
use petgraph::graph::UnGraph;

const ROWS: [[f64; 3]; 3] = [[4.0, -1.0, 0.0], [-2.0, 4.0, -3.0], [-1.0, -2.0, 5.0]];

#[test]
fn every_layout_gives_the_same_arcs() {
    let cells = || (0..9).map(|at| (at / 3, at % 3, ROWS[at / 3][at % 3]));
    let padded = ndarray::Array2::from_shape_fn((6, 3), |(j, i)| ROWS[2 - i][j / 2]);
    let wide = nalgebra::DMatrix::from_fn(4, 5, |i, j| ROWS[i % 3][(j + 2) % 3]);
    let mut triplets = sprs::TriMat::new((3, 3));
    cells().for_each(|(i, j, x)| triplets.add_triplet(i, j, x));
    let entries = Vec::from_iter(cells().map(|(i, j, x)| Triplet::new(i, j, x)));
    let sparse = SparseColMat::<usize, f64>::try_new_from_triplets(3, 3, &entries).unwrap();
    for found in [
        arbdet::from_ndarray(&padded.slice(s![..;2, ..;-1]).t()),
        arbdet::from_nalgebra(&wide.view((0, 1), (3, 3))),
        arbdet::from_sprs(triplets.to_csr::<usize>().view()),
        arbdet::from_sprs(triplets.to_csc::<u32>().view()),
        arbdet::from_faer_sparse(sparse.as_ref()),
    ] {
        assert!(found.unwrap().arcs().eq(Digraph::from_rows(&ROWS).unwrap().arcs()));
    }
    assert!(arbdet::from_ndarray(&padded).is_err() && arbdet::from_nalgebra(&wide).is_err());
}

#[test]
fn a_tree_of_a_petgraph_graph_has_its_edge_ids() {
    let mut graph = UnGraph::<(), f64>::default();
    let [a, c, b] = [(); 3].map(|()| graph.add_node(()));
    let lines = [(a, b, 0.0), (b, a, 5.0), (a, b, 7.0), (c, b, 2.0), (a, c, 1.0), (c, c, 8.0)];
    let ids = lines.map(|(u, v, weight)| graph.add_edge(u, v, weight));
    let found = arbdet::from_petgraph(&graph, c, |edge| *edge.weight()).unwrap();
    let best = arbdet::top(&found.digraph, 1).unwrap().remove(0).arborescence;
    assert_eq!(
        Vec::from_iter(best.arcs().iter().map(|arc| found.edge(arc.id).unwrap())),
        [ids[2], ids[3]]
    );
    // With every weight 1, the sum counts the five spanning trees that were kept.
    let kept = arbdet::dominant(&found.digraph, &Options::new().count(99)).unwrap();
    assert_eq!(kept.evaluate(&vec![1.0; found.edges.len()]).unwrap().value.to_f64(), Some(5.0));
    assert!(arbdet::from_petgraph(&graph, 7.into(), |_| 1.0).is_err());
}
