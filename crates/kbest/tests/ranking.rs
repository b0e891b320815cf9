//! Every ranker against brute force and closed forms.

use std::collections::HashSet;

use arbdet_core::{Arborescence, Digraph, Extended};
use arbdet_kbest::{RankOptions, Ranker, Ranking};
use arbdet_oracle::{self as oracle, RBig, Random, assert_close};

const RANKERS: [Ranker; 4] =
    [Ranker::Camerini, Ranker::SorensenJanssens, Ranker::Sweep, Ranker::Auto];

fn indices(tree: &Arborescence) -> Vec<usize> {
    tree.arcs().iter().map(|arc| arc.id.index()).collect()
}

fn check(graph: &Digraph, options: &RankOptions, expected: &[(Extended, Vec<usize>)]) {
    for ranker in RANKERS {
        let ranked: Vec<_> =
            Ranking::with_options(graph, &options.clone().ranker(ranker)).unwrap().collect();
        assert_eq!(ranked.len(), expected.len(), "{ranker:?} on {graph:?}");
        let mut unseen: HashSet<_> = expected.iter().map(|(_, arcs)| arcs.clone()).collect();
        for (tree, (weight, _)) in ranked.iter().zip(expected) {
            assert!(unseen.remove(&indices(tree)), "{ranker:?} repeats or invents on {graph:?}");
            assert_close(tree.weight().abs(), weight.abs(), 1e-12);
            assert_close(
                tree.weight(),
                tree.arcs().iter().map(|arc| Extended::new(arc.weight)).product(),
                1e-14,
            );
        }
    }
}

#[test]
fn the_paper_example_has_sixteen_that_sum_to_42() {
    let weights: Vec<Extended> =
        Ranking::new(&oracle::paper_example()).map(|tree| tree.weight()).collect();
    assert_eq!((weights.len(), weights.into_iter().sum()), (16, Extended::new(42.0)));
}

#[test]
fn cayley_counts_a_mass_of_ties() {
    for (n, ranker) in (0..=6_usize).flat_map(|n| RANKERS.map(|ranker| (n, ranker))) {
        let graph = oracle::complete(n);
        let ranking = Ranking::with_options(&graph, &RankOptions::new().ranker(ranker)).unwrap();
        let trees: Vec<_> = ranking.map(|tree| indices(&tree)).collect();
        assert_eq!(trees.len(), (n + 1).pow(n.max(1) as u32 - 1));
        assert_eq!(trees.iter().collect::<HashSet<_>>().len(), trees.len());
    }
}

#[test]
fn signed_multigraphs_with_ties_and_constraints_match_brute_force() {
    let mut random = Random::new(1);
    for round in 0..1200 {
        let graph = random.small_digraph(6);
        let arcs: Vec<_> = graph.arcs().map(|arc| arc.id).collect();
        let mut some = |most| -> Vec<_> {
            (0..random.below(most).min(arcs.len()))
                .map(|_| arcs[random.below(arcs.len())])
                .collect()
        };
        let (required, forbidden) = (some(1 + round % 3), some(1 + round % 4));
        let mut expected = oracle::arborescences(&graph);
        expected.retain(|(_, tree)| {
            required.iter().all(|id| tree.contains(&id.index()))
                && !forbidden.iter().any(|id| tree.contains(&id.index()))
        });
        check(&graph, &RankOptions::new().require(required).forbid(forbidden), &expected);
    }
}

#[test]
fn growing_kernels_lose_nothing() {
    let mut random = Random::new(2);
    for round in 0..60 {
        // Many parallel arcs on few vertices take several stages and still allow brute force.
        let weight = |random: &mut Random| match round % 3 {
            0 => 0.5_f64.powi(random.below(12) as i32),
            _ => random.spread(6.0),
        };
        let graph = random.digraph(3, 22, weight);
        check(&graph, &RankOptions::new(), &oracle::arborescences(&graph));
    }
}

#[test]
fn larger_digraphs_agree_across_rankers_and_threads() {
    let mut random = Random::new(3);
    let steps = |random: &mut Random| 0.5_f64.powi(random.below(40) as i32);
    let graphs = [
        random.band(300, 1, Random::unit),
        random.band(60, 3, steps),
        random.band(25, 25, Random::unit),
    ];
    for graph in &graphs {
        let run = |ranker, threads| -> Vec<Arborescence> {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let options = RankOptions::new().ranker(ranker);
            pool.install(|| Ranking::with_options(graph, &options).unwrap().take(6000).collect())
        };
        let first = run(RANKERS[0], 1);
        assert!(first.windows(2).all(|pair| pair[1].weight() <= pair[0].weight() * (1.0 + 1e-12)));
        for ranker in RANKERS {
            let own = run(ranker, 1);
            assert!(run(ranker, 3) == own, "{ranker:?}");
            first.iter().zip(&own).for_each(|(a, b)| assert_close(a.weight(), b.weight(), 1e-12));
            assert_eq!(own.iter().map(indices).collect::<HashSet<_>>().len(), 6000);
        }
    }
}

#[test]
fn every_size_of_kernel_lists_each_arborescence_once() {
    let mut random = Random::new(5);
    for round in 0..120 {
        // Sparse enough to list in full, on both sides of the sizes where the contraction changes.
        let n: usize = 7 + round % 16;
        let chain = (0..n).map(|v| (v.checked_sub(1), v));
        let extra: Vec<_> = (0..n.min(19))
            .map(|v| (Some((v + 1 + random.below(3)) % (n + 1)).filter(|&u| u < n), v))
            .collect();
        let weight = |random: &mut Random| {
            if round % 2 == 0 { (1 + random.below(2)) as f64 } else { random.unit() }
        };
        let graph =
            Digraph::from_arcs(n, chain.chain(extra).map(|(u, v)| (u, v, weight(&mut random))))
                .unwrap();
        for ranker in RANKERS {
            let ranked: Vec<_> = Ranking::with_options(&graph, &RankOptions::new().ranker(ranker))
                .unwrap()
                .collect();
            assert!(
                ranked.windows(2).all(|pair| pair[1].weight() <= pair[0].weight() * (1.0 + 1e-12))
            );
            assert_eq!(ranked.iter().map(indices).collect::<HashSet<_>>().len(), ranked.len());
            assert!(
                oracle::error(ranked.iter().map(Arborescence::weight).sum(), &oracle::det(&graph))
                    < 1e-14
            );
        }
    }
}

#[test]
fn a_deep_ring_needs_no_deep_stack_and_ranks_in_closed_form() {
    // Each arborescence of a ring with one root arc cuts it at one place.
    let n = 50_000;
    let ring = (0..n).flat_map(|v| [(Some(v), (v + 1) % n, 1.0), (Some((v + 1) % n), v, 0.5)]);
    let graph = Digraph::from_arcs(n, ring.chain([(None, 0, 1.0)])).unwrap();
    let mut ranking = Ranking::new(&graph);
    for k in 0..20 {
        assert_eq!(ranking.next_weight(), Some(Extended::from_parts(1.0, -k)));
    }
}

#[test]
fn scores_rank_by_their_sum_under_a_single_root_arc() {
    let mut random = Random::new(4);
    for _ in 0..300 {
        let graph = random.small_digraph(5);
        let scores: Vec<f64> = graph.arcs().map(|_| random.below(9) as f64 - 4.0).collect();
        let score = |tree: &[usize]| tree.iter().map(|&arc| scores[arc]).sum::<f64>() as i64;
        let from_root: Vec<bool> = graph.arcs().map(|arc| arc.source.is_none()).collect();
        let trees = oracle::arborescences(&graph).into_iter().map(|(_, tree)| tree);
        let single = trees.filter(|tree| tree.iter().filter(|&&arc| from_root[arc]).count() == 1);
        let mut expected: Vec<i64> = single.map(|tree| score(&tree)).collect();
        expected.sort_by(|a, b| b.cmp(a));
        let options = RankOptions::new().scores(scores.clone()).single_root_arc(true);
        let ranking = Ranking::with_options(&graph, &options).unwrap();
        assert_eq!(ranking.map(|tree| score(&indices(&tree))).collect::<Vec<_>>(), expected);
    }
}

/// Each arborescence's exact score, and the size of its scores.
fn exact_scores(trees: &[Vec<usize>], scores: &[f64]) -> Vec<(RBig, RBig)> {
    let sum = |tree: &[usize], change: fn(f64) -> f64| {
        tree.iter().fold(RBig::ZERO, |sum, &arc| sum + RBig::try_from(change(scores[arc])).unwrap())
    };
    trees.iter().map(|tree| (sum(tree, |x| x), sum(tree, f64::abs))).collect()
}

#[test]
fn scores_of_any_size_leave_the_order_of_the_others_alone() {
    let mut random = Random::new(6);
    let precision = RBig::try_from(1e-13).unwrap();
    for round in 0..oracle::quick_or_long(1500, 100_000) {
        let graph = random.small_digraph(5);
        let large = [-1e12, -1e18, -1e32, f32::MIN.into(), f64::MIN, -1e4, 1e25][round % 7];
        let score = |_| match (round % 5, random.below(4)) {
            (0, _) => -random.spread(600.0),
            (1, 0) => random.sign() * random.spread(60.0),
            (3, 1) if round % 3 == 0 => -large,
            (_, 0) => large,
            (2, _) => 1e-200 * random.unit(),
            _ => random.unit() - 0.5,
        };
        let scores: Vec<f64> = graph.arcs().map(score).collect();
        let single = round % 2 == 0;
        let from_root: Vec<bool> = graph.arcs().map(|arc| arc.source.is_none()).collect();
        let mut expected: Vec<_> =
            oracle::arborescences(&graph).into_iter().map(|tree| tree.1).collect();
        expected.retain(|tree| !single || tree.iter().filter(|&&arc| from_root[arc]).count() == 1);
        let options = RankOptions::new().scores(scores.clone()).single_root_arc(single);
        let ranking =
            Ranking::with_options(&graph, &options.ranker(RANKERS[round / 2 % 4])).unwrap();
        let mut ranked: Vec<_> = ranking.map(|tree| indices(&tree)).collect();
        for pair in exact_scores(&ranked, &scores).windows(2) {
            let slack = (&pair[0].1 + &pair[1].1) * &precision;
            assert!(pair[1].0 <= &pair[0].0 + slack, "round {round}: {scores:?} in {ranked:?}");
        }
        ranked.sort();
        expected.sort();
        assert_eq!(ranked, expected, "round {round}");
    }
}

#[test]
fn a_mask_ranks_as_a_missing_arc_does() {
    let mut random = Random::new(7);
    let graph = oracle::complete(30);
    for (mask, single) in [-1e18, -1e32, f64::MIN].into_iter().flat_map(|m| [(m, false), (m, true)])
    {
        let masked: Vec<_> =
            graph.arcs().map(|arc| arc.id).filter(|_| random.below(5) == 0).collect();
        let plain: Vec<f64> = graph.arcs().map(|_| random.unit()).collect();
        let mut with_masks = plain.clone();
        masked.iter().for_each(|id| with_masks[id.index()] = mask);
        let first = |options: RankOptions| -> Vec<Vec<usize>> {
            let ranking = Ranking::with_options(&graph, &options.single_root_arc(single)).unwrap();
            ranking.take(200).map(|tree| indices(&tree)).collect()
        };
        assert_eq!(
            first(RankOptions::new().scores(with_masks)),
            first(RankOptions::new().scores(plain).forbid(masked))
        );
    }
}
