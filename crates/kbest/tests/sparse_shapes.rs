//! The default ranker and the sweep against a queue, on the sparse shapes that users bring.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Mutex;

use arbdet_core::{Digraph, Extended};
use arbdet_kbest::engine::SweepCounts;
use arbdet_kbest::{RankOptions, Ranker, Ranking};
use arbdet_oracle::{self as oracle, Random, assert_close};
use rayon::prelude::*;

/// Up to `count` weights. Where `checks_trees`, it also checks that no arborescence comes twice, and
/// that a sample of them have no cycle and the weight that was given.
fn list(
    graph: &Digraph,
    options: &RankOptions,
    count: usize,
    checks_trees: bool,
) -> (Vec<Extended>, SweepCounts) {
    let mut ranking = Ranking::with_options(graph, options).unwrap();
    let (mut weights, mut seen, mut changed) = (Vec::new(), HashSet::new(), Vec::new());
    while weights.len() < count
        && let Some(weight) = ranking.next_weight()
    {
        weights.push(weight);
        if !checks_trees {
            continue;
        }
        let arcs = ranking.current_with_changes(&mut changed).unwrap().arcs();
        let hash = |&v: &usize| BuildHasherDefault::<DefaultHasher>::new().hash_one(arcs[v].id);
        assert!(seen.insert(changed.iter().map(hash).fold(0, u64::wrapping_add)), "a repeat");
        if weights.len() % 509 == 0 {
            let way_up = |v| std::iter::successors(Some(v), |&v: &usize| arcs[v].source);
            assert!(changed.iter().all(|&v| way_up(v).nth(arcs.len()).is_none()), "a cycle");
            assert_close(weight, arcs.iter().map(|arc| Extended::new(arc.weight)).product(), 1e-12);
        }
    }
    (weights, ranking.sweep_counts())
}

/// From `least` to `most`, evenly in the logarithm of the logarithm, so that most are small.
fn size(random: &mut Random, least: f64, most: f64) -> usize {
    (least * (most / least).powf(random.unit().powi(3))) as usize
}

/// Compares the rankers on one seed's shape, and gives what the sweep did.
fn compare(seed: u64, most_work: usize) -> SweepCounts {
    let mut random = Random::new(seed);
    let n = size(&mut random, 30.0, 2000.0);
    let graph = random.sparse_shape(n);
    // The queue takes a time in proportion to n for each.
    let count = size(&mut random, 4000.0, 1e6).min(most_work / n);
    let options = RankOptions::new().single_root_arc(random.below(8) == 0);
    let (expected, _) = list(&graph, &options.clone().ranker(Ranker::Camerini), count, false);
    let mut counts = SweepCounts::default();
    for ranker in [Ranker::Auto, Ranker::Sweep] {
        // A plan for far more than is taken, or little memory, makes tables lower their slack.
        let expecting = [0, count, count, 20 * count][random.below(4)] as u64;
        let memory = [1 << 20, 8 << 20, 2 << 30, 2 << 30][random.below(4)];
        let options = options.clone().ranker(ranker).expecting(expecting).memory(memory);
        let (weights, own) = list(&graph, &options, count, count * n < most_work / 4);
        assert_eq!(weights.len(), expected.len());
        weights.into_iter().zip(&expected).for_each(|(a, &b)| assert_close(a, b, 1e-10));
        counts += own;
    }
    counts
}

#[test]
fn every_ranker_lists_the_same_weights() {
    let all = Mutex::new(SweepCounts::default());
    let most_work = oracle::quick_or_long(1_500_000, 60_000_000);
    oracle::seeds(200, 4000).into_par_iter().for_each(|seed| {
        let outcome = std::panic::catch_unwind(|| compare(seed, most_work));
        *all.lock().unwrap() += outcome.unwrap_or_else(|_| panic!("seed {seed} failed"));
    });
    let all = all.into_inner().unwrap();
    println!("{all:?}");
    assert!(all.tables > 200 && all.cells > 20, "{all:?}");
    assert!(all.paths > 50_000, "{all:?}");
    assert!(all.merges > 200 && all.narrowed_merges > 20, "{all:?}");
}
