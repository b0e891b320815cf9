//! Scores of any size, masks and the single root, against sums over every arborescence.

use std::ops::ControlFlow;

use arbdet::{Control, Digraph, Ensemble, Extended, Method, Options, ScoreBatch, Status};
use arbdet_oracle::{self as oracle, Random, assert_close};

const CONTROL: &Control = &Control::new();
const SIDE: usize = 6;

/// Each tree of a member that has the fewest masks, as its total without them and its parents, the
/// best first; and that number of masks.
fn best_trees(cells: &[f64], length: usize, single_root: bool) -> (Vec<(f64, Vec<usize>)>, usize) {
    let graph = oracle::complete(length - 1);
    let parent_of: Vec<usize> = graph.arcs().map(|arc| arc.source.map_or(0, |u| u + 1)).collect();
    let mut trees = Vec::new();
    for (_, arcs) in oracle::arborescences(&graph) {
        let parents: Vec<usize> = arcs.iter().map(|&arc| parent_of[arc]).collect();
        let scores = || parents.iter().zip(1..).map(|(&i, j)| cells[i * SIDE + j]);
        let under_root = parents.iter().filter(|&&i| i == 0).count();
        if scores().all(f64::is_finite) && (!single_root || under_root <= 1) {
            let masks = scores().filter(|&score| score == -1e32).count();
            trees.push((masks, scores().filter(|&score| score != -1e32).sum::<f64>(), parents));
        }
    }
    let masks = trees.iter().map(|tree| tree.0).min().unwrap_or(0);
    trees.sort_by(|a, b| b.1.total_cmp(&a.1));
    (trees.into_iter().filter(|tree| tree.0 == masks).map(|tree| (tree.1, tree.2)).collect(), masks)
}

#[test]
fn a_batch_agrees_with_brute_force() {
    const MEMBERS: usize = 40;
    let mut random = Random::new(1);
    for round in 0..oracle::quick_or_long(30, 3000) {
        let (spread, single_root) = ([1.0, 60.0, 400.0, 3000.0, 1e6][round % 5], round % 2 == 0);
        let (mask, masked) = ([-1e32, f64::NEG_INFINITY, -1e9][round % 3], random.below(4));
        let mut score =
            |_| if random.below(8) < masked { mask } else { spread * (random.unit() - 0.5) };
        let cells: Vec<f64> = (0..MEMBERS * SIDE * SIDE).map(&mut score).collect();
        let lengths: Vec<usize> = (0..MEMBERS).map(|_| 1 + random.below(SIDE)).collect();
        let batch = ScoreBatch::new(&cells, SIDE)
            .unwrap()
            .lengths(&lengths)
            .unwrap()
            .single_root(single_root);
        let logs = batch.log_partition(CONTROL).unwrap();
        let shares = batch.marginals(CONTROL).unwrap();
        let entropies = batch.entropy(CONTROL).unwrap();
        let best = batch.best(1, CONTROL).unwrap();
        for (member, cells) in cells.chunks(SIDE * SIDE).enumerate() {
            let shares = &shares[member * SIDE * SIDE..][..SIDE * SIDE];
            let (trees, masks) = best_trees(cells, lengths[member], single_root);
            let Some(&(top, _)) = trees.first() else {
                assert_eq!(
                    (logs[member], best.totals[member]),
                    (f64::NEG_INFINITY, f64::NEG_INFINITY)
                );
                assert!(shares.iter().all(|&share| share == 0.0));
                continue;
            };
            let tolerance = 1e-13 * (10.0 + spread + top.abs());
            let rest = trees.iter().map(|tree| (tree.0 - top).exp()).sum::<f64>().ln();
            let masked = -1e32 * masks as f64;
            assert!(
                (logs[member] - (top + rest + masked)).abs() <= tolerance - 1e-15 * masked,
                "round {round}"
            );
            assert!((best.totals[member] - (top + masked)).abs() <= tolerance - 1e-15 * masked);
            let mut expected = [0.0; SIDE * SIDE];
            let mut entropy = 0.0;
            for (total, parents) in &trees {
                let log = total - top - rest;
                parents.iter().zip(1..).for_each(|(i, j)| expected[i * SIDE + j] += log.exp());
                entropy -= log * log.exp();
            }
            let is_near = |(a, b): (&f64, f64)| (a - b).abs() <= tolerance * b + 1e-300;
            assert!(
                shares.iter().zip(expected).all(is_near),
                "round {round}: {shares:?} for {expected:?}"
            );
            assert!((entropies[member] - entropy).abs() < 100.0 * tolerance, "round {round}");
        }
    }
}

#[test]
fn equal_scores_give_cayley_s_counts_on_both_sides_of_the_lanes_limit() {
    for side in [128, 129] {
        let (cells, words) = (vec![0.0_f32; side * side], side as f64 - 1.0);
        let batch = ScoreBatch::new(&cells, side).unwrap();
        let single = batch.clone().single_root(true);
        assert!(
            (batch.log_partition(CONTROL).unwrap()[0] - (words - 1.0) * (words + 1.0).ln()).abs()
                < 1e-10
        );
        assert!((single.entropy(CONTROL).unwrap()[0] - (words - 1.0) * words.ln()).abs() < 1e-10);
        assert!((batch.marginals(CONTROL).unwrap()[1] - 2.0 / (words + 1.0)).abs() < 1e-15);
        assert!((single.marginals(CONTROL).unwrap()[1] - 1.0 / words).abs() < 1e-15);
    }
}

#[test]
fn a_bad_batch_is_refused_by_its_place() {
    let mut cells = [0.0; 18];
    cells[9] = f64::NAN;
    assert!(ScoreBatch::new(&cells, 3).unwrap().marginals(CONTROL).is_ok());
    cells[9 + 5] = f64::NAN;
    let error = ScoreBatch::new(&cells, 3).unwrap().marginals(CONTROL).unwrap_err().to_string();
    assert!(error.contains("(1, 2) of member 1"), "{error}");
    assert!(ScoreBatch::new(&cells, 4).is_err() && ScoreBatch::new(&cells, 0).is_err());
    assert!(ScoreBatch::new(&cells, 3).unwrap().lengths(&[3, 4]).is_err());
}

#[test]
fn sums_of_scores_are_enclosed_and_their_shares_add_up() {
    let mut random = Random::new(2);
    let graph = oracle::complete(4);
    for round in 0..oracle::quick_or_long(60, 6000) {
        let (spread, single_root) = ([2.0, 2000.0, 1e6][round % 3], round % 2 == 0);
        // Whole numbers add exactly.
        let mut scores: Vec<f64> =
            (0..16).map(|_| (spread * (random.unit() - 0.5)).round()).collect();
        scores[random.below(16)] = -1e32;
        let ensemble = Ensemble::new(&graph).scores(&scores).unwrap().single_root(single_root);
        let all = oracle::arborescences(&graph).into_iter().map(|(_, arcs)| arcs);
        let counted =
            all.filter(|arcs| !single_root || arcs.iter().filter(|&arc| arc % 4 == 3).count() == 1);
        let mut totals: Vec<f64> =
            counted.map(|arcs| arcs.iter().map(|&arc| scores[arc]).sum()).collect();
        totals.sort_by(|a, b| b.total_cmp(a));
        let sum: Extended = totals.iter().map(|&total| Extended::from_ln(total)).sum();
        assert_close(ensemble.det(&Options::new()).unwrap().value, sum, 1e-14);
        for options in [Options::new(), Options::new().count(3), Options::new().tolerance(1e-6)] {
            let found = ensemble.det(&options).unwrap();
            let range = found.enclosure.unwrap();
            assert!(found.status == Status::Complete && range.lower <= sum && sum <= range.upper);
        }
        let mut listed = Vec::new();
        let keep = |ranked: arbdet::Ranked| {
            let score = ranked.arborescence.score(&scores);
            assert_close(ranked.share.unwrap(), Extended::from_ln(score) / sum, 1e-13);
            listed.push(score);
            ControlFlow::Continue(())
        };
        ensemble.top_each(&Options::new(), keep).unwrap();
        assert_eq!(listed, totals);
        let curve = ensemble.curve(&Options::new().count(20).forecast(true)).unwrap();
        assert!(curve.lu.is_none() && curve.points.iter().all(|point| point.error <= point.bound));
    }
}

#[test]
fn a_forecast_for_scores_is_near_the_count_that_it_takes() {
    let (graph, mut random) = (oracle::complete(7), Random::new(3));
    let scores: Vec<f64> =
        (0..49).map(|arc| if arc == 9 { -1e32 } else { 5000.0 + 5.0 * random.unit() }).collect();
    for single_root in [false, true] {
        let ensemble = Ensemble::new(&graph).scores(&scores).unwrap().single_root(single_root);
        let forecast = ensemble.forecast(0.05, CONTROL).unwrap();
        let taken = ensemble.det(&Options::new().tolerance(0.05)).unwrap().arborescences.unwrap();
        assert!(!forecast.counted && forecast.at_least <= Extended::new(taken as f64));
        assert_close(forecast.k, Extended::new(taken as f64), 0.1);
    }
}

#[test]
fn what_cannot_be_summed_is_refused_by_its_cause() {
    let graph = Digraph::from_arcs(
        2,
        [(Some(1), 0, 1.0), (None, 0, 1.0), (Some(0), 1, 1.0), (None, 1, 1.0)],
    )
    .unwrap();
    let refusal = |scores: &[f64], method| {
        let found = Ensemble::new(&graph)
            .scores(scores)
            .and_then(|scored| scored.det(&Options::new().method(method)));
        found.unwrap_err().to_string()
    };
    assert!(refusal(&[0.0; 3], Method::Auto).contains("3 scores for 4 arcs"));
    assert!(refusal(&[0.0; 4], Method::Exact).contains("neither scores"));
    assert!(refusal(&[0.0, -1e32, 0.0, -1e32], Method::Auto).contains("logarithm is -1e32"));
    assert!(refusal(&[0.0, -1e32, 0.0, -1.5e32], Method::Auto).contains("too far apart"));
}
