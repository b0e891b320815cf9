//! Enumeration above a threshold against brute force and the ordered ranking.

use arbdet_core::{Control, Digraph, Extended};
use arbdet_enumerate::{Goal, Threshold, Visit};
use arbdet_kbest::Ranking;
use arbdet_oracle::{self as oracle, Random, assert_close};

#[test]
fn the_fold_visits_exactly_those_above_the_weight() {
    let mut random = Random::new(1);
    for _ in 0..400 {
        let graph = random.small_digraph(6);
        let trees = oracle::arborescences(&graph);
        let least = trees
            .get(random.below(trees.len() + 1))
            .map_or(Extended::ZERO, |tree| tree.0.abs() * (1.0 - 1e-13));
        let mut expected: Vec<_> =
            trees.into_iter().filter(|tree| tree.0.abs() >= least).map(|tree| tree.1).collect();
        let keep = |trees: &mut Vec<Vec<usize>>, tree: &Visit<'_>| {
            trees.push(tree.arcs().iter().map(|arc| arc.index()).collect())
        };
        let mut found = Threshold::new(&graph, &Control::new())
            .fold_above(least, Vec::new, keep, |a, b| [a, b].concat())
            .unwrap();
        expected.sort();
        found.sort();
        assert_eq!(found, expected);
    }
}

fn check_against_ranking(graph: &Digraph, k: u64) {
    let levels = Threshold::new(graph, &Control::new()).sum(Goal::count(k)).levels;
    let (mut ranking, mut weights) = (Ranking::new(graph), Vec::new());
    weights.extend(
        std::iter::from_fn(|| ranking.next_weight().map(Extended::abs)).take(2 * k as usize),
    );
    let last = levels.last().map_or(0, |level| level.count);
    assert!((k.min(weights.len() as u64)..=2 * k).contains(&last), "{last} for {k}");
    for level in levels.iter().rev().step_by(40) {
        assert_close(
            level.captured(),
            weights[..level.count as usize].iter().copied().sum(),
            1e-11,
        );
    }
}

#[test]
fn each_level_is_the_sum_of_the_heaviest() {
    let mut random = Random::new(2);
    for _ in 0..150 {
        check_against_ranking(&random.small_digraph(7), 1 + random.below(60) as u64);
    }
    let stiff = |graph: Digraph| {
        let arcs = graph
            .arcs()
            .map(|arc| (arc.source, arc.target, arc.weight * arc.source.map_or(1e-40, |_| 1.0)));
        Digraph::from_arcs(graph.vertex_count(), arcs).unwrap()
    };
    let graphs = [
        random.band(16, 16, Random::unit),
        random.band(10, 10, |random| random.sign() * random.spread(500.0)),
        random.band(2000, 1, Random::unit),
        random.band(40, 3, |random| 0.5_f64.powi(random.below(3) as i32)),
        stiff(random.band(12, 12, |random| random.spread(8.0))),
        stiff(random.band(300, 2, |random| random.spread(8.0))),
    ];
    graphs.iter().for_each(|graph| check_against_ranking(graph, 30_000));
}

#[test]
fn a_mass_of_equal_weights_does_not_run_on() {
    for n in [24, 60] {
        let levels =
            Threshold::new(&oracle::complete(n), &Control::new()).sum(Goal::count(300_000)).levels;
        let last = levels.last().unwrap();
        assert_eq!((last.count, last.sum()), (300_000, Extended::new(300_000.0)));
    }
}

#[test]
fn threads_change_no_bit() {
    let graph = Random::new(3).band(14, 14, |random| random.sign() * random.spread(3.0));
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Threshold::new(&graph, &Control::new()).sum(Goal::count(3_000_000)))
    };
    assert_eq!(run(1), run(3));
}
