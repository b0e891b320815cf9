//! Curves against real enumeration.

use arbdet::{
    Control, Digraph, Extended, Family, Generator, Method, Options, Point, Ranking, Study,
    StudyGroup, Warning, curve, det_with, orient,
};
use arbdet_oracle::{self as oracle, Random};

#[test]
fn a_whole_curve_stays_under_its_bound_and_ends_at_the_determinant() {
    for &family in Family::ALL {
        let graph = Generator::new(family, 8).digraph().unwrap();
        let (curve, truth) =
            (curve(&graph, &Options::new().count(u64::MAX)).unwrap(), oracle::det(&graph));
        assert!(curve.points.windows(2).all(|pair| pair[0].k < pair[1].k));
        for point in &curve.points {
            assert!(
                oracle::error(point.sum, &truth) <= point.bound.to_f64_lossy(),
                "{family:?} at {}",
                point.k
            );
        }
        let (last, all) = (
            curve.points.last().unwrap(),
            arbdet::Enumeration::new(&graph, &Control::new()).unwrap(),
        );
        assert_eq!(last.k, all.count());
        assert!(last.bound.to_f64_lossy() < 1e-9);
    }
}

#[test]
fn a_curve_sees_when_lu_is_wrong() {
    let stiff = Generator::new(Family::Stiff, 6).decades(25.0).digraph().unwrap();
    assert!(curve(&stiff, &Options::new().count(5)).unwrap().lu_is_wrong());
    assert!(!curve(&oracle::paper_example(), &Options::new()).unwrap().lu_is_wrong());
}

/// Ties, levels, gaps and smooth weights on seven vertices: far more arborescences than are first ranked.
fn bent(seed: u64) -> Digraph {
    let mut random = Random::new(seed);
    let weight = |random: &mut Random| match seed % 6 {
        0 => 1.0,
        1 => [1.0, 0.02][random.below(2)],
        2 => [1.0, 1e-5][random.below(2)] * (1.0 + 1e-4 * random.unit()),
        3 => random.spread(6.0),
        4 => [1.0, 2.0, 3.0][random.below(3)] * if random.below(12) == 0 { -1.0 } else { 1.0 },
        _ => random.unit() - 0.1,
    };
    random.band(7, 7, weight)
}

/// After each count, the sum and the |weight| that are left, from a listing.
fn left_after_each(graph: &Digraph) -> Vec<(f64, f64)> {
    let mut ranking = Ranking::new(graph);
    let weights = Vec::from_iter(std::iter::from_fn(|| ranking.next_weight()));
    let mut left = vec![(0.0, 0.0)];
    for weight in weights.into_iter().rev().map(Extended::to_f64_lossy) {
        left.push((left[left.len() - 1].0 + weight, left[left.len() - 1].1 + weight.abs()));
    }
    left.reverse();
    left
}

#[test]
fn every_count_on_a_line_is_within_a_tenth_of_the_truth() {
    for (seed, method) in oracle::seeds(12, 300)
        .into_iter()
        .flat_map(|seed| [(seed, Method::KBest), (seed, Method::Threshold)])
    {
        let (graph, has_one_sign) = (bent(seed), seed % 6 < 4);
        let found = curve(&graph, &Options::new().method(method).count(u64::MAX)).unwrap();
        let (left, scale) = (left_after_each(&graph), found.scale.to_f64_lossy());
        assert_eq!(found.sum.method, method);
        assert!((0..6).all(|power| found.points.iter().any(|point| point.k == 10_u64.pow(power))));
        assert!(found.points.len() < 3000, "seed {seed} by {method}");
        let mut unjoined = 0;
        for pair in found.points.windows(2) {
            let (a, b) = (pair[0], pair[1]);
            for k in a.k..=b.k {
                let way = (k as f64 / a.k as f64).ln() / (b.k as f64 / a.k as f64).ln();
                let is_true = |of: fn(&Point) -> Extended, truth: f64| {
                    let drawn =
                        of(&a).to_f64_lossy().powf(1.0 - way) * of(&b).to_f64_lossy().powf(way);
                    truth < 1e-11 || (drawn / truth).ln().abs() < 0.1
                };
                let (error, bound) = (left[k as usize].0.abs() / scale, left[k as usize].1 / scale);
                assert!(
                    !b.bound_joins || is_true(|own| own.bound, bound),
                    "seed {seed} by {method} at {k}"
                );
                // Among ties of both signs, the sum depends on the ranker.
                let is_comparable = b.error_joins && seed % 6 != 4;
                assert!(
                    !is_comparable || is_true(|own| own.error, error),
                    "seed {seed} by {method} at {k}"
                );
            }
            unjoined +=
                usize::from(!(b.error_joins && b.bound_joins) && b.bound.to_f64_lossy() > 1e-11);
        }
        assert!(unjoined == 0 || !has_one_sign, "seed {seed} by {method}: {unjoined} gaps");
    }
}

#[test]
fn the_counts_that_are_asked_for_are_exact_by_any_method() {
    for seed in oracle::seeds(12, 300) {
        let (graph, mut random) = (bent(seed), Random::new(seed));
        let left = left_after_each(&graph);
        let mut at = vec![1, 4095, 4097, 20_000, 20_001, 262_143];
        at.extend((0..6).map(|_| 1 + random.below(262_000) as u64));
        at.sort_unstable();
        for method in [Method::KBest, Method::Threshold] {
            let at = &at[..at.len() - seed as usize / 6 % 2];
            let found =
                curve(&graph, &Options::new().method(method).at(at.iter().copied())).unwrap();
            assert_eq!(Vec::from_iter(found.points.iter().map(|point| point.k)), at, "seed {seed}");
            assert_eq!(found.sum.arborescences.as_ref(), at.last());
            let truth = oracle::det(&graph);
            for point in &found.points {
                assert!(oracle::error(point.sum, &truth) <= point.bound.to_f64_lossy());
                let (net, all) = left[point.k as usize];
                let off = (point.sum.to_f64_lossy() - (left[0].0 - net)).abs();
                assert!(seed % 6 == 4 || off < 1e-10 * left[0].1, "seed {seed} at {}", point.k);
                assert!(
                    ((point.bound * found.scale).to_f64_lossy() - all).abs() < 1e-10 * left[0].1
                );
            }
        }
    }
    let at =
        |options: Options| curve(&oracle::paper_example(), &options).map(|own| own.points.len());
    assert_eq!(at(Options::new().at([99, 3, 3, 16, 17])).unwrap(), 2);
    assert!(at(Options::new().at([])).is_err() && at(Options::new().at([0, 1])).is_err());
    assert!(at(Options::new().at([2]).count(5)).is_err());
}

#[test]
fn orienting_keeps_the_determinant_and_leaves_one_sign() {
    let mut warned = 0;
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let n = 2 + random.below(5);
        let plain = random.band(n, 2, |random| (1 + random.below(99)) as f64);
        let signs =
            Vec::from_iter((0..2 * n).map(|_| if seed % 3 == 0 { 1.0 } else { random.sign() }));
        let changed = plain.to_triplets().into_iter().map(|(i, j, x)| {
            let x = x * signs[i] * signs[n + j];
            if seed % 2 == 0 { (j, i, x) } else { (i, j, x) }
        });
        let graph = Digraph::from_triplets(n, changed).unwrap().with_labels(10..10 + n).unwrap();
        let warnings = det_with(&graph, &Options::new().count(1)).unwrap().warnings;
        let Some((oriented, change)) = orient(&graph, &Control::new()) else {
            let signs =
                Vec::from_iter(oracle::arborescences(&graph).iter().map(|own| own.0.sign()));
            assert!(warnings.is_empty() && signs.iter().all(|&sign| sign == signs[0]));
            continue;
        };
        assert_eq!(warnings, [Warning::Unoriented(change)]);
        assert_eq!((oracle::det(&oriented), oriented.label(0)), (oracle::det(&graph), "10".into()));
        let trees = oracle::arborescences(&oriented);
        assert!(trees.iter().all(|own| own.0.sign() == trees[0].0.sign()));
        assert!(det_with(&graph, &Options::new().count(u64::MAX)).unwrap().warnings.is_empty());
        warned += 1;
    }
    assert!(warned > 100, "{warned}");
}

#[test]
fn a_study_has_the_quantiles_of_its_curves() {
    let study = Study::new([Family::Spread, Family::Tridiagonal], [3, 6]).decades([4.0]).seeds(5);
    let trials = study.run(&Options::new().at([2, 40]).tolerance(0.01)).unwrap();
    let groups = StudyGroup::of(&trials, 0.25).unwrap();
    assert_eq!((trials.len(), groups.len()), (20, 4));
    for group in &groups {
        let graph = |seed| {
            Generator::new(group.first.family, group.first.n)
                .decades(4.0)
                .seed(seed)
                .digraph()
                .unwrap()
        };
        let of_seeds = |of: &dyn Fn(Digraph) -> Extended| {
            let mut values = Vec::from_iter((1..=5).map(graph).map(of));
            values.sort_unstable();
            [values[1], values[2], values[3]]
        };
        let error =
            |graph| curve(&graph, &Options::new().count(40)).unwrap().points.last().unwrap().error;
        let needs = |graph| arbdet::forecast(&graph, 0.01, &Control::new()).unwrap().k;
        let (errors, needed) = (group.errors[1], group.needed.unwrap());
        assert_eq!(group.k, [2, 40]);
        assert_eq!([errors.low, errors.median, errors.high], of_seeds(&error));
        assert_eq!([needed.low, needed.median, needed.high], of_seeds(&needs));
    }
    assert!(
        StudyGroup::of(&trials, 0.6).is_err()
            && study.clone().seeds(0).run(&Options::new()).is_err()
    );
    assert!(study.seeds(u64::MAX).run(&Options::new()).is_err());
}
