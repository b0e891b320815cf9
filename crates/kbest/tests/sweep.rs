//! Long rankings, in which the sweep takes over, against a queue and against exact sums.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use arbdet_core::{Digraph, Extended};
use arbdet_kbest::{RankOptions, Ranker, Ranking};
use arbdet_oracle::{self as oracle, Random, assert_close};

/// A listing: each weight, with a hash of its arcs.
struct Listed {
    trees: Vec<(Extended, u64)>,
    swept: usize,
    most_bytes: usize,
}

/// Lists up to `count`, and checks that each is an arborescence, of its weight, and new.
fn list(graph: &Digraph, options: &RankOptions, count: usize) -> Listed {
    let mut ranking = Ranking::with_options(graph, options).unwrap();
    let mut listed = Listed { trees: Vec::new(), swept: 0, most_bytes: 0 };
    let (mut first, mut changed) = (None, Vec::new());
    while listed.trees.len() < count && ranking.next_weight().is_some() {
        listed.swept += usize::from(ranking.is_sweeping());
        let tree = ranking.current_with_changes(&mut changed).unwrap();
        let (arcs, n) = (tree.arcs(), graph.vertex_count());
        let ids: Vec<_> = arcs.iter().map(|arc| arc.id).collect();
        listed
            .trees
            .push((tree.weight(), BuildHasherDefault::<DefaultHasher>::new().hash_one(&ids)));
        let first = first.get_or_insert_with(|| ids.clone());
        changed.sort_unstable();
        assert!(changed.iter().copied().eq((0..n).filter(|&v| ids[v] != first[v])));
        let way_up = |v| std::iter::successors(Some(v), |&v: &usize| arcs[v].source);
        assert!(changed.iter().all(|&v| way_up(v).nth(n).is_none()), "a cycle");
        let product = arcs.iter().map(|arc| Extended::new(arc.weight)).product();
        assert_close(tree.weight(), product, 1e-13);
        if listed.trees.len().is_multiple_of(64) {
            listed.most_bytes = listed.most_bytes.max(ranking.memory_usage());
        }
    }
    assert_eq!(
        listed.trees.iter().map(|tree| tree.1).collect::<HashSet<_>>().len(),
        listed.trees.len()
    );
    listed
}

fn assert_same_weights(listed: &Listed, expected: &Listed) {
    assert_eq!(listed.trees.len(), expected.trees.len());
    let pairs = listed.trees.iter().zip(&expected.trees);
    pairs.for_each(|(a, b)| assert_close(a.0.abs(), b.0.abs(), 1e-12));
}

/// Distinct, tied in masses, all equal, widely spread, or of both signs.
fn weight(kind: usize) -> impl Fn(&mut Random) -> f64 {
    move |random| match kind % 6 {
        0 => random.unit(),
        1 => 0.5_f64.powi(random.below(4) as i32),
        2 => 1.0,
        3 => random.spread(200.0),
        4 => 1.0 + random.below(2) as f64 * 1e-9 * random.unit(),
        _ => random.sign() * random.spread(3.0),
    }
}

fn shape(random: &mut Random, round: usize) -> Digraph {
    let weight = weight(round);
    match round / 6 % 5 {
        0 => random.band(12, 12, weight),
        1 => random.band(80, 1, weight),
        2 => random.band(40, 3, weight),
        3 => random.digraph(70, 4, weight),
        _ => random.digraph(4, 40, weight),
    }
}

fn queue() -> RankOptions {
    RankOptions::new().ranker(Ranker::Camerini)
}

#[test]
fn the_sweep_lists_the_weights_that_a_queue_does() {
    let mut random = Random::new(1);
    let (mut swept, mut all) = (0, 0);
    for round in 0..oracle::quick_or_long(30, 1500) {
        let (graph, count) = (shape(&mut random, round), 3000 + random.below(20_000));
        let expected = list(&graph, &queue(), count);
        let hint = [0, count, count / 3, 50 * count][random.below(4)] as u64;
        for ranker in [Ranker::Sweep, Ranker::Auto] {
            let listed = list(&graph, &RankOptions::new().ranker(ranker).expecting(hint), count);
            assert_same_weights(&listed, &expected);
            (swept, all) = (swept + listed.swept, all + listed.trees.len());
        }
    }
    assert!(swept > all / 2, "the sweep listed only {swept} of {all}");
}

#[test]
fn a_whole_listing_sums_to_the_determinant() {
    let mut random = Random::new(2);
    for round in 0..oracle::quick_or_long(12, 600) {
        let graph = match round / 6 % 2 {
            0 => random.band(6, 6, weight(round)),
            _ => random.band(11, 1, weight(round)),
        };
        let sweep = RankOptions::new().ranker([Ranker::Sweep, Ranker::Auto][random.below(2)]);
        let weights = list(&graph, &sweep, usize::MAX).trees.into_iter().map(|tree| tree.0);
        let weights: Vec<_> = weights.collect();
        assert!(weights.is_sorted_by(|a, b| b.abs() <= a.abs() * (1.0 + 1e-12)));
        // Cayley's count for 7 vertices, and the 22nd Fibonacci number for a fan.
        assert_eq!(weights.len(), [16_807, 17_711][round / 6 % 2]);
        if round % 6 != 5 {
            assert!(oracle::error(weights.into_iter().sum(), &oracle::det(&graph)) < 1e-11);
        }
    }
}

#[test]
fn constraints_and_scores_hold_in_the_sweep() {
    let mut random = Random::new(3);
    for round in 0..oracle::quick_or_long(12, 600) {
        let graph = random.band(9, 9, weight(round));
        let arcs: Vec<_> = graph.arcs().collect();
        let required = arcs[random.below(arcs.len())];
        let forbidden: Vec<_> = (0..6).map(|_| arcs[random.below(arcs.len())].id).collect();
        let options =
            queue().require([required.id]).forbid(forbidden).single_root_arc(round % 2 == 0);
        let options = match round / 6 % 2 {
            0 => options,
            _ => options.scores(arcs.iter().map(|arc| arc.weight.abs().ln())),
        };
        let expected = list(&graph, &options, 8000);
        for ranker in [Ranker::Sweep, Ranker::Auto] {
            assert_same_weights(&list(&graph, &options.clone().ranker(ranker), 8000), &expected);
        }
    }
}

#[test]
fn the_order_and_the_bits_are_the_same_on_any_number_of_threads() {
    let mut random = Random::new(4);
    for round in [0, 1, 2, 13, 23] {
        let graph = shape(&mut random, round);
        let [one, many] = [1, 7].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| list(&graph, &RankOptions::new(), 150_000))
        });
        assert!(one.trees == many.trees && one.swept > 100_000, "round {round}: {}", one.swept);
    }
}

#[test]
fn a_sweep_takes_few_bytes_and_plans_within_its_budget() {
    const COUNT: usize = 400_000;
    for kind in [0, 2] {
        let graph = Random::new(5).band(14, 14, weight(kind));
        let free = list(&graph, &RankOptions::new(), COUNT);
        assert!(free.most_bytes <= 32 * COUNT, "{} bytes", free.most_bytes);
        let tight = list(&graph, &RankOptions::new().memory(6 << 20), COUNT);
        assert_same_weights(&tight, &free);
        assert!(tight.most_bytes <= 6 << 20, "{} bytes", tight.most_bytes);
    }
}

#[test]
fn the_default_sweeps_most_of_a_short_lazy_ranking() {
    let mut random = Random::new(6);
    for n in [8, 20, 60] {
        let graph = random.band(n, n, weight(0));
        let listed = list(&graph, &RankOptions::new(), 2000);
        assert_same_weights(&listed, &list(&graph, &queue(), 2000));
        assert!(listed.swept > 1200, "n = {n}: the sweep listed only {}", listed.swept);
        assert!(n > 20 || list(&graph, &RankOptions::new().at_most(60), 60).swept == 0, "n = {n}");
        let tied = random.band(n, n, weight(2));
        let [short, lazy] =
            [100, u64::MAX].map(|most| list(&tied, &RankOptions::new().at_most(most), 100).trees);
        assert!(short == lazy);
    }
}
