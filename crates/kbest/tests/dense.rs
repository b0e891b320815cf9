//! The dense contraction against brute force and against a ranking.

use arbdet_core::Digraph;
use arbdet_kbest::engine::{DenseContraction, Rooting, Standing};
use arbdet_kbest::{RankOptions, Ranking};
use arbdet_oracle::{self as oracle, RBig, Random};

/// The array as a digraph with a root arc into each vertex that may head a tree, and each arc's score.
fn digraph(cells: &[Vec<f64>], rooting: Rooting) -> (Digraph, Vec<f64>) {
    let n = cells.len();
    let root = match rooting {
        Rooting::Under(root) | Rooting::Single(root) => Some(root),
        _ => None,
    };
    let places = (0..n).flat_map(|j| (0..n).map(move |i| (i, j)));
    let arcs = places.filter(|&(i, j)| i != j && Some(j) != root && cells[i][j].is_finite());
    let heads = (0..n).filter(|&v| root.is_none_or(|root| root == v)).map(|v| (None, v, 1.0));
    let graph = Digraph::from_arcs(n, arcs.map(|(i, j)| (Some(i), j, 1.0)).chain(heads)).unwrap();
    let scores = graph.arcs().map(|arc| arc.source.map_or(0.0, |i| cells[i][arc.target])).collect();
    (graph, scores)
}

#[test]
fn the_tree_is_the_best_and_is_alone_only_if_no_other_ties() {
    let (mut random, mut dense) = (Random::new(1), DenseContraction::default());
    let mut standings = [0; 3];
    for round in 0..oracle::quick_or_long(3000, 300_000) {
        let n = 1 + random.below(5);
        let odd = [f64::NEG_INFINITY, -1e32, f64::MIN, 1e25, f64::MAX, 0.0, 1e-200][round % 7];
        let mut cell = |_| match (random.below(4), round % 2) {
            (0, _) => odd,
            (_, 0) => random.unit() - 0.5,
            _ => random.below(5) as f64,
        };
        let cells: Vec<Vec<f64>> = (0..n).map(|_| (0..n).map(&mut cell).collect()).collect();
        let root = random.below(n);
        let rooting = [Rooting::Under(root), Rooting::Single(root), Rooting::Anywhere][round % 3];
        let standing = dense.solve(n, rooting, |i, j| cells[i][j]);
        standings[standing as usize] += 1;
        if standing == Standing::Unknown {
            continue;
        }
        let (graph, scores) = digraph(&cells, rooting);
        let arcs: Vec<_> = graph.arcs().collect();
        let sum = |tree: &[usize], change: fn(f64) -> f64| {
            tree.iter()
                .fold(RBig::ZERO, |sum, &arc| sum + RBig::try_from(change(scores[arc])).unwrap())
        };
        let children =
            |tree: &[usize], of| tree.iter().filter(|&&arc| arcs[arc].source == of).count();
        let (own, others): (Vec<_>, Vec<_>) = (oracle::arborescences(&graph).into_iter())
            .map(|(_, tree)| tree)
            .filter(|tree| children(tree, None) == 1)
            .filter(|tree| rooting != Rooting::Single(root) || children(tree, Some(root)) == 1)
            .partition(|tree| tree.iter().map(|&arc| arcs[arc].source).eq(dense.parents()));
        assert_eq!(own.len(), 1, "round {round}: no arborescence of {cells:?}");
        let total = sum(&own[0], |x| x);
        let slack = sum(&own[0], f64::abs) * RBig::try_from(1e-12).unwrap();
        for other in others.iter().map(|tree| sum(tree, |x| x)) {
            let is_right =
                if standing == Standing::Alone { other < total } else { other <= &total + &slack };
            assert!(is_right, "round {round}: {standing:?} under {rooting:?} of {cells:?}");
        }
    }
    assert!(standings.iter().all(|&count| count > 100), "{standings:?}");
}

#[test]
fn ordinary_scores_give_the_first_tree_of_a_ranking() {
    let (mut random, mut dense) = (Random::new(2), DenseContraction::default());
    for n in (6..=18).chain([31, 32, 33, 70]) {
        for (rooting, mask) in [(Rooting::Under(n / 2), -1e32), (Rooting::Anywhere, f64::INFINITY)]
        {
            // A symmetric part makes the cycles nest.
            let mut cell = |i: usize, j: usize| match random.below(8) {
                0 => mask,
                _ => random.unit() - i.abs_diff(j) as f64 * (n % 2) as f64,
            };
            let cells: Vec<Vec<f64>> =
                (0..n).map(|i| (0..n).map(|j| cell(i, j)).collect()).collect();
            assert_eq!(dense.solve(n, rooting, |i, j| cells[i][j]), Standing::Alone);
            let (graph, scores) = digraph(&cells, rooting);
            let options = RankOptions::new().scores(scores).single_root_arc(true);
            let first = Ranking::with_options(&graph, &options).unwrap().next().unwrap();
            assert!(first.arcs().iter().map(|arc| arc.source).eq(dense.parents()), "n = {n}");
        }
    }
}
