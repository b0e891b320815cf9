//! The families with real shapes: that they have those shapes, and that long rankings hold on them.

use arbdet::{Digraph, Extended, Family, Generator, RankOptions, Ranker, Ranking, det};
use arbdet_oracle::{self as oracle, assert_close};

const SHAPES: [Family; 5] =
    [Family::Landscape, Family::PowerGrid, Family::Nested, Family::TiedMesh, Family::Hubs];

fn generated(family: Family, n: usize) -> Digraph {
    Generator::new(family, n).digraph().unwrap()
}

#[test]
fn every_size_is_rooted_and_has_the_exact_determinant() {
    for (family, n) in SHAPES.into_iter().flat_map(|family| (1..=18).map(move |n| (family, n))) {
        let graph = Generator::new(family, n).seed(n as u64).digraph().unwrap();
        assert_eq!((graph.vertex_count(), graph.unreachable_vertex()), (n, None), "{family:?}");
        assert!(oracle::error(det(&graph).unwrap().value, &oracle::det(&graph)) < 1e-13);
    }
}

#[test]
fn each_has_the_shape_that_it_is_named_for() {
    let back = |graph: &Digraph, from: usize, to: usize| {
        graph.arcs_into(from).find(|arc| arc.source == Some(to)).map(|arc| arc.weight)
    };
    let grid = generated(Family::PowerGrid, 500);
    let lines = grid.arcs().filter_map(|arc| Some((arc.source?, arc.target, arc.weight)));
    let lines = lines.inspect(|&(u, v, weight)| assert_eq!(back(&grid, u, v), Some(weight)));
    assert!((2 * 499..3 * 499).contains(&lines.count()), "a tree, and a few more");

    let wells = generated(Family::Landscape, 500);
    assert_eq!(wells.arcs().filter(|arc| arc.source.is_none()).count(), 1);
    assert!(
        wells.arcs().all(|arc| arc.source.is_none_or(|u| back(&wells, u, arc.target).is_some()))
    );

    // The spanning trees of a wheel with four spokes.
    assert_close(det(&generated(Family::TiedMesh, 4)).unwrap().value, Extended::new(45.0), 1e-15);

    let hubs = generated(Family::Hubs, 2000);
    let most = (0..2000).map(|v| hubs.arcs_into(v).count()).max().unwrap();
    assert!(most * 2000 > 10 * hubs.arc_count(), "the largest hub has {most} arcs");
}

#[test]
fn a_diagram_takes_them_over_and_lists_the_weights_that_a_queue_does() {
    const COUNT: usize = 30_000;
    let steps = (1..150).flat_map(|v| [(Some(v - 1), v, 1.0), (Some(v), v - 1, 1.0)]);
    let string = Digraph::from_arcs(150, steps.chain((0..150).map(|v| (None, v, 1e-3)))).unwrap();
    let graphs = SHAPES.map(|family| generated(family, 150));
    for (place, graph) in graphs.iter().chain([&string]).enumerate() {
        let list = |options: RankOptions| {
            let mut ranking = Ranking::with_options(graph, &options).unwrap();
            let next = || {
                Some((
                    ranking.next_weight()?,
                    ranking.is_sweeping() || ranking.sweep_counts().paths > 0,
                ))
            };
            std::iter::from_fn(next).take(COUNT).unzip::<_, _, Vec<_>, Vec<_>>()
        };
        let (expected, _) = list(RankOptions::new().ranker(Ranker::Camerini));
        assert!(expected.len() > 5000);
        for hint in [0, COUNT as u64] {
            let (weights, by_diagram) = list(RankOptions::new().expecting(hint));
            assert_eq!(weights.len(), expected.len());
            weights.iter().zip(&expected).for_each(|(&a, &b)| assert_close(a, b, 1e-12));
            assert!(hint == 0 || by_diagram.contains(&true), "digraph {place} kept to the queue");
        }
    }
}

const ENGINEERS: [Family; 3] = [Family::Circuit, Family::LinearProgram, Family::Plant];

#[test]
fn an_engineers_matrix_of_any_size_has_the_exact_determinant() {
    for (family, n) in ENGINEERS.into_iter().flat_map(|family| (0..=40).map(move |n| (family, n))) {
        let graph = Generator::new(family, n).seed(n as u64).digraph().unwrap();
        assert_eq!(graph.vertex_count(), n);
        assert!(oracle::error(det(&graph).unwrap().value, &oracle::det(&graph)) < 1e-13);
    }
}

/// The ranges hold adder_dcop_05, bp_1200 and west0479 of the SuiteSparse Matrix Collection.
#[test]
fn engineers_matrices_have_the_patterns_of_real_ones() {
    for (family, n, in_a_row, mirrored, on_the_diagonal, in_the_fullest) in [
        (Family::Circuit, 1813, 5.0..7.0, 0.5..0.8, 0.98..1.0, 1000..1500),
        (Family::LinearProgram, 822, 4.5..7.0, 0.0..0.05, 0.0..0.03, 200..500),
        (Family::Plant, 479, 3.0..5.0, 0.0..0.05, 0.0..0.03, 5..20),
    ] {
        let graph = generated(family, n);
        let entries = graph.to_triplets().into_iter().filter(|entry| entry.2 != 0.0);
        let pattern = std::collections::HashSet::<_>::from_iter(entries.map(|(i, j, _)| (i, j)));
        let count = |is: &dyn Fn(usize, usize) -> bool| {
            pattern.iter().filter(|&&(i, j)| is(i, j)).count() as f64
        };
        let (all, diagonal) = (pattern.len() as f64, count(&|i, j| i == j));
        let pairs = count(&|i, j| i != j && pattern.contains(&(j, i)));
        let fullest = (0..n).map(|row| count(&|i, _| i == row) as usize).max().unwrap();
        assert!(in_a_row.contains(&(all / n as f64)), "{family:?}");
        assert!(mirrored.contains(&(pairs / (all - diagonal))), "{family:?}");
        assert!(on_the_diagonal.contains(&(diagonal / n as f64)), "{family:?}");
        assert!(in_the_fullest.contains(&fullest), "{family:?}");
        assert!(!det(&graph).unwrap().value.is_zero());
    }
}
