//! Building digraphs and reading them back.

use arbdet_core::engine::matrix::swallowed_root_arc;
use arbdet_core::{Digraph, Network};
use arbdet_oracle::{Random, arborescences, paper_example};

#[test]
fn the_paper_example_has_the_arcs_of_its_table() {
    let weights: Vec<f64> = paper_example().arcs().map(|arc| arc.weight).collect();
    assert_eq!(weights, [1.0, 1.0, 2.0, 1.0, 2.0, 1.0, 1.0, 3.0, 1.0]);
}

#[test]
fn every_constructor_gives_the_matrix_back() {
    let mut random = Random::new(1);
    for n in [0, 1, 2, 9, 17, 400] {
        let entries: Vec<f64> = (0..n * n)
            .map(|_| random.sign() * random.spread(60.0) * random.below(3) as f64)
            .collect();
        let matrix = faer::Mat::from_fn(n, n, |i, j| entries[i * n + j]);
        let halves = (0..2 * n * n).map(|k| (k / n % n, k % n, entries[k % (n * n)] / 2.0));
        let graphs = [
            Digraph::from_matrix(&matrix).unwrap(),
            Digraph::from_row_major(n, &entries).unwrap(),
            Digraph::from_triplets(n, halves).unwrap(),
        ];
        for graph in &graphs {
            assert_eq!(graph.to_matrix(), matrix);
            assert!(graph.arcs().eq(graphs[0].arcs()));
        }
    }
}

#[test]
fn a_vertex_is_unreachable_exactly_when_there_is_no_arborescence() {
    let mut random = Random::new(2);
    for _ in 0..500 {
        let graph = random.small_digraph(6);
        assert_eq!(graph.unreachable_vertex().is_some(), arborescences(&graph).is_empty());
    }
}

#[test]
fn rates_are_reversed_arcs_and_a_step_adds_the_identity() {
    let network = Network::from_rates(2, [(0, 1, 3.0), (1, 0, 5.0), (0, 0, -3.0)]).unwrap();
    let step = network.step_digraph(2.0).unwrap().to_matrix();
    assert_eq!(step, faer::mat![[7.0, -10.0], [-6.0, 11.0]]);
    let dense = Network::from_matrix(faer::mat![[-3.0, 3.0], [5.0, -5.0]]).unwrap();
    assert!(dense.digraph().arcs().eq(network.digraph().arcs()));
}

#[test]
fn root_arcs_at_the_level_of_rounding_are_noticed() {
    let rounded = Digraph::from_rows(&[[0.1 + 0.2, -0.7], [-0.3, 0.7]]).unwrap();
    assert!(swallowed_root_arc(&rounded).is_some());
    assert!(swallowed_root_arc(&paper_example()).is_none());
}

#[test]
fn bad_input_is_named() {
    let message = |result: arbdet_core::Result<Digraph>| result.unwrap_err().to_string();
    assert!(message(Digraph::from_rows(&[[1.0, 2.0]])).contains("not square"));
    assert!(message(Digraph::from_rows(&[[1.0, f64::NAN], [0.0, 1.0]])).contains("(0, 1)"));
    assert!(message(Digraph::from_rows(&[[1e308, 0.0], [1e308, 1.0]])).contains("column 1"));
    assert!(message(Digraph::from_arcs(2, [(Some(2), 0, 1.0)])).contains("out of range"));
    assert!(message(paper_example().with_labels(["a", "b", "a"])).contains("twice"));
    let negative = Network::from_rates(2, [(0, 1, -1.0)]).unwrap_err().to_string();
    assert!(negative.contains("from 1 to 2 is negative"));
}
