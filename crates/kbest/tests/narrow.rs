//! The search of a narrow diagram's paths, against a queue and against counts in closed form.

use std::collections::HashSet;

use arbdet_core::{Digraph, Extended};
use arbdet_kbest::{RankOptions, Ranker, Ranking};
use arbdet_oracle::{self as oracle, Random, assert_close};
use rayon::prelude::*;

/// Each vertex is joined both ways to the one `step` further on, for each step; round the end, if `is_ring`.
fn band(
    n: usize,
    steps: &[usize],
    is_ring: bool,
    root: f64,
    mut weight: impl FnMut() -> f64,
) -> Digraph {
    let mut arcs = Vec::from_iter((0..n).map(|v| (None, v, root)));
    for (u, v) in (0..n).flat_map(|u| steps.iter().map(move |step| (u, u + step))) {
        if v < n || is_ring {
            let both = weight();
            arcs.extend([(Some(u), v % n, both), (Some(v % n), u, both)]);
        }
    }
    Digraph::from_arcs(n, arcs).unwrap()
}

/// Up to `count` weights of distinct arborescences, and how many of them were listed as paths.
fn list(graph: &Digraph, options: &RankOptions, count: usize) -> (Vec<Extended>, u64) {
    let mut ranking = Ranking::with_options(graph, options).unwrap();
    let (mut weights, mut seen) = (Vec::new(), HashSet::new());
    for tree in ranking.by_ref().take(count) {
        let arcs = tree.arcs();
        assert!(seen.insert(Vec::from_iter(arcs.iter().map(|arc| arc.id))), "a repeat");
        if weights.len() % 37 == 0 {
            let way_up = |v| std::iter::successors(Some(v), |&v: &usize| arcs[v].source);
            assert!((0..arcs.len()).all(|v| way_up(v).nth(arcs.len()).is_none()), "a cycle");
            let product = arcs.iter().map(|arc| Extended::new(arc.weight)).product();
            assert_close(tree.weight(), product, 2.3e-16 * arcs.len() as f64);
        }
        weights.push(tree.weight());
    }
    (weights, ranking.sweep_counts().paths)
}

#[test]
fn paths_have_the_weights_that_a_queue_lists() {
    const COUNT: usize = 2500;
    let is_searched = |seed: u64| {
        let mut random = Random::new(seed);
        let (n, root) = (30 + random.below(60), [1e-2, -1e-4, 1e-200][random.below(3)]);
        let (steps, is_ring) =
            [(&[1][..], false), (&[1], true), (&[1, 2], false), (&[1, 1], false)][random.below(4)];
        let (kind, single_root) = (random.below(4), random.below(4) == 0);
        let graph = band(n, steps, is_ring, root, || match kind {
            0 => 0.7,
            1 => [1.0, -3.0][random.below(2)],
            2 => random.spread(40.0),
            _ => random.spread(0.5),
        });
        let options = RankOptions::new().single_root_arc(single_root);
        let (expected, _) = list(&graph, &options.clone().ranker(Ranker::Camerini), COUNT);
        let (weights, paths) = list(&graph, &options.expecting(seed % 2 * COUNT as u64), COUNT);
        assert_eq!(weights.len(), expected.len(), "seed {seed}");
        weights.iter().zip(&expected).for_each(|(a, b)| assert_close(a.abs(), b.abs(), 1e-10));
        paths > 0
    };
    let searched =
        oracle::seeds(300, 20_000).into_par_iter().filter(|&seed| is_searched(seed)).count();
    assert!(searched > 100, "only {searched} were searched as paths");
}

#[test]
fn a_ring_with_one_root_arc_has_the_square_of_its_length() {
    let graph = band(150, &[1], true, 0.5, || 1.0);
    let (weights, paths) = list(&graph, &RankOptions::new().single_root_arc(true), usize::MAX);
    assert_eq!(weights, [Extended::new(0.5)].repeat(150 * 150));
    assert!(paths > 20_000, "{paths}");
}

#[test]
fn a_ranking_too_long_for_the_memory_of_paths_does_without_them() {
    let graph = band(150, &[1], true, 0.01, || 1.0);
    let paths =
        |expected| list(&graph, &RankOptions::new().expecting(expected).memory(1 << 30), 1000).1;
    assert!(paths(1 << 23) > 0);
    assert_eq!(paths((1 << 23) + 1), 0);
}
