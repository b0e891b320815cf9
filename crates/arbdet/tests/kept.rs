//! Kept sums, scans and positions, against brute force and exact arithmetic.

use arbdet::{
    Control, Digraph, Dominant, Ensemble, Error, Evaluating, Extended, Family, Generator, Network,
    Options, Scan, Syntax, dominant, evaluate_formula,
};
use arbdet_oracle::{self as oracle, RBig, Random};

type Line = (Option<usize>, usize, f64);

/// Shuffled lines, with parallel arcs, loops and zeros. `padding` more vertices hang from them.
fn lines(random: &mut Random, padding: usize) -> (usize, Vec<Line>) {
    let n = 1 + random.below(5);
    let mut lines = Vec::from_iter((0..n).map(|v| (None, v, random.spread(4.0))));
    for _ in 0..3 * n {
        let weight = if random.below(8) == 0 { 0.0 } else { random.spread(4.0) };
        lines.push((random.below(n + 1).checked_sub(1), random.below(n), weight));
    }
    lines.extend((n..n + padding).map(|v| (Some(random.below(v)), v, random.spread(1.0))));
    (n + padding, random.permutation(lines.len()).into_iter().map(|at| lines[at]).collect())
}

fn at(n: usize, lines: &[Line], weights: &[f64]) -> Digraph {
    Digraph::from_arcs(n, lines.iter().zip(weights).map(|(line, &weight)| (line.0, line.1, weight)))
        .unwrap()
}

/// In turn ordinary, signed, with zeros, and far too spread for doubles.
fn weights(random: &mut Random, count: usize, kind: usize) -> Vec<f64> {
    let mut weight = |_| match kind % 4 {
        0 => random.spread(3.0),
        1 => random.sign() * random.spread(3.0),
        2 => f64::from(random.below(5) > 0) * random.unit(),
        _ => random.spread(600.0),
    };
    (0..count).map(&mut weight).collect()
}

fn terms(kept: &Dominant, weights: &[f64]) -> Vec<RBig> {
    let product = |tree| {
        kept.tree(tree)
            .iter()
            .fold(RBig::ONE, |all, &at| all * oracle::exact(Extended::new(weights[at])))
    };
    (0..kept.len()).map(product).collect()
}

fn sum<'a>(terms: impl IntoIterator<Item = &'a RBig>) -> RBig {
    terms.into_iter().fold(RBig::ZERO, |sum, term| sum + term)
}

#[test]
fn a_kept_sum_has_its_value_its_gradient_and_a_true_bound_at_any_weights() {
    let mut tight = 0;
    for seed in oracle::seeds(200, 5000) {
        let mut random = Random::new(seed);
        // Over forty vertices, the elimination has several fronts.
        let (n, lines) = lines(&mut random, if seed % 10 == 0 { 45 } else { 0 });
        let graph = Digraph::from_arcs(n, lines.clone()).unwrap();
        let kept = dominant(&graph, &Options::new().count(1 + random.below(60) as u64)).unwrap();
        let (count, sets) = (lines.len(), 1 + random.below(if n > 40 { 3 } else { 11 }));
        let all = Vec::from_iter((0..sets).flat_map(|set| weights(&mut random, count, set)));
        let mut gradients = vec![7.0; all.len()];
        let found = kept.evaluate_batch(&all, Some(&mut gradients), &Evaluating::new()).unwrap();
        let wholes = kept.scan().evaluate_batch(&all, &Evaluating::new()).unwrap();
        for (set, (weights, gradient)) in all.chunks(count).zip(gradients.chunks(count)).enumerate()
        {
            let (terms, det) = (terms(&kept, weights), oracle::det(&at(n, &lines, weights)));
            assert_eq!(kept.evaluate(weights).unwrap(), found[set], "seed {seed}");
            if det.is_zero() || sum(&terms).is_zero() {
                assert!(
                    found[set].value.is_zero() && (wholes[set].value.is_zero() == det.is_zero())
                );
                continue;
            }
            let (error, bound) =
                (oracle::error(found[set].value, &det), found[set].proven_error.unwrap());
            assert!(
                oracle::error(found[set].value, &sum(&terms)) < 1e-10,
                "seed {seed}, set {set}"
            );
            assert!(error <= bound, "seed {seed}, set {set}");
            assert!(
                oracle::error(wholes[set].value, &det) <= wholes[set].proven_error.unwrap_or(1e-9)
            );
            tight += usize::from(bound < error + 1e-11);
            let trees = Vec::from_iter((0..kept.len()).map(|tree| kept.tree(tree)));
            for (position, &slope) in gradient.iter().enumerate() {
                let with_it = trees.iter().zip(&terms).filter(|own| own.0.contains(&position));
                let share = (sum(with_it.map(|own| own.1)) / sum(&terms)).to_f64().value();
                assert!(
                    (slope - share).abs() < 1e-9 * (1.0 + share.abs()),
                    "seed {seed}, set {set}"
                );
            }
        }
    }
    assert!(tight > 500, "{tight}");
}

#[test]
fn logarithms_of_any_size_give_the_same_sums_with_a_single_root_too() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let (n, lines) = lines(&mut random, 0);
        let (graph, single_root) = (at(n, &lines, &vec![1.0; lines.len()]), seed % 2 == 1);
        let spread = [3.0, 5000.0][seed as usize / 2 % 2];
        let logs = Vec::from_iter(lines.iter().map(|_| 1e4 + spread * random.unit()));
        let scores = Vec::from_iter(graph.arcs().map(|arc| logs[graph.position(arc.id).unwrap()]));
        let all = Ensemble::new(&graph).scores(&scores).unwrap().single_root(single_root);
        let options = Options::new().count(3);
        let (kept, how) = (all.dominant(&options).unwrap(), Evaluating::new().logarithms(true));
        let (found, ranked) =
            (kept.evaluator(&how).unwrap().evaluate(&logs).unwrap(), all.det(&options).unwrap());
        oracle::assert_close(found.value, ranked.value, 1e-13);
        assert!(
            (found.proven_error.unwrap() - ranked.proven_error.unwrap()).abs() < 1e-12,
            "seed {seed}"
        );
        let whole = kept.scan().evaluator(&how).unwrap().evaluate(&logs).unwrap();
        oracle::assert_close(whole.value, all.det(&Options::new()).unwrap().value, 1e-13);
    }
}

#[test]
fn a_digraph_too_large_for_lanes_has_the_bound_of_its_ranking() {
    for (family, n) in [
        (Family::Spread, 40),
        (Family::Spread, 230),
        (Family::Landscape, 400),
        (Family::Nested, 3000),
    ] {
        let (graph, options) =
            (Generator::new(family, n).digraph().unwrap(), Options::new().count(3000));
        let (kept, ranked) =
            (dominant(&graph, &options).unwrap(), arbdet::det_with(&graph, &options).unwrap());
        assert_eq!(kept.scan().weights_of(&graph).unwrap(), kept.weights());
        oracle::assert_close(kept.evaluate(kept.weights()).unwrap().value, ranked.value, 1e-11);
        let whole = kept.scan().evaluate_batch(kept.weights(), &Evaluating::new()).unwrap()[0];
        oracle::assert_close(whole.value, arbdet::det(&graph).unwrap().value, 1e-11);
    }
}

#[test]
fn a_tolerance_takes_the_fewest_and_a_cover_meets_it_at_every_set() {
    for seed in 1..20 {
        let graph = Generator::new(Family::Spread, 6).seed(seed).digraph().unwrap();
        let kept = dominant(&graph, &Options::new().tolerance(1e-3)).unwrap();
        let fewer = dominant(&graph, &Options::new().count(kept.len().max(2) as u64 - 1)).unwrap();
        assert!(
            kept.len() == 1 || fewer.evaluate(kept.weights()).unwrap().proven_error > Some(1e-3)
        );
        let logs = Vec::from_iter((2..20).flat_map(|heat| {
            kept.weights().iter().map(move |own| own.ln() * 2.0 / f64::from(heat).sqrt())
        }));
        let how = Evaluating::new().logarithms(true);
        assert!(kept.evaluate_batch(&logs, None, &how).unwrap()[17].misses_tolerance);
        let wider = kept.cover(&logs, &how).unwrap();
        let mut trees = Vec::from_iter((0..wider.len()).map(|tree| wider.tree(tree)));
        assert_eq!(trees[kept.len() - 1], kept.tree(kept.len() - 1));
        trees.sort_unstable();
        assert!(
            trees.windows(2).all(|pair| pair[0] != pair[1]) && trees.len() < 7_usize.pow(5) / 2
        );
        for set in logs.chunks(36) {
            let weights = Vec::from_iter(set.iter().map(|own| own.exp()));
            let mut other = graph.clone();
            other.set_weights(&weights).unwrap();
            assert!(
                oracle::error(wider.evaluate(&weights).unwrap().value, &oracle::det(&other))
                    <= 1e-3
            );
        }
        assert!(fewer.cover(&logs, &how).is_err());
    }
    let hopeless = Generator::new(Family::Uniform, 12).digraph().unwrap();
    assert!(matches!(
        dominant(&hopeless, &Options::new().tolerance(0.1)),
        Err(Error::ToleranceTooCostly { .. })
    ));
}

#[test]
fn positions_lead_back_to_the_callers_list() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let (n, lines) = lines(&mut random, 0);
        let (mut graph, root) = (Digraph::from_arcs(n, lines.clone()).unwrap(), random.below(n));
        for graph in [&graph, &graph.rooted_at(root).unwrap()] {
            for arc in graph.arcs() {
                let line = graph.position(arc.id).map_or((None, root, 1.0), |at| lines[at]);
                assert_eq!(
                    (line, graph.position_count()),
                    ((arc.source, arc.target, arc.weight), lines.len())
                );
            }
        }
        let doubled = Vec::from_iter(lines.iter().map(|line| -2.0 * line.2));
        assert!(
            graph.set_weights(&vec![0.0; lines.len()]).is_err()
                && graph.set_weights(&doubled[1..]).is_err()
        );
        graph.set_weights(&doubled).unwrap();
        assert!(graph.arcs().eq(at(n, &lines, &doubled).arcs()));
    }
    let network = Network::from_rates(2, [(1, 0, 3.0), (0, 1, 0.0), (1, 0, 5.0)]).unwrap();
    let step = network.step_digraph(0.5).unwrap();
    let positions =
        Vec::from_iter(step.arcs().map(|arc| (step.position(arc.id).unwrap(), arc.weight)));
    assert_eq!(positions, [(3, 1.0), (0, 1.5), (2, 2.5), (4, 1.0)]);

    // A matrix has a place for a root arc that is zero for now.
    let scan =
        Scan::new(&Digraph::from_rows(&[[2.0, -3.0], [-2.0, 4.0]]).unwrap(), &Control::new())
            .unwrap();
    assert_eq!(
        scan.weights_of(&Digraph::from_rows(&[[9.0, 0.0], [-2.0, 4.0]]).unwrap()).unwrap(),
        [7.0, 0.0, 2.0, 4.0]
    );
    let diagonal =
        Scan::new(&Digraph::from_rows(&[[1.0, 0.0], [0.0, 1.0]]).unwrap(), &Control::new())
            .unwrap();
    assert!(diagonal.weights_of(&Digraph::from_rows(&[[9.0, 0.0], [-2.0, 4.0]]).unwrap()).is_err());
}

#[test]
fn stored_lists_and_formulas_give_the_same_sum() {
    let control = Control::new();
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let (n, lines) = lines(&mut random, 0);
        let graph = Digraph::from_arcs(n, lines).unwrap();
        let kept = Ensemble::new(&graph)
            .single_root(seed % 4 == 0)
            .dominant(&Options::new().count(9))
            .unwrap();
        let (stored, sum) = (kept.to_stored(), kept.evaluate(kept.weights()).unwrap());
        assert_eq!(
            Dominant::from_stored(stored.clone(), &control)
                .unwrap()
                .evaluate(kept.weights())
                .unwrap(),
            sum
        );
        let formula = kept
            .formula(None, [Syntax::Text, Syntax::Python][seed as usize % 2], &control)
            .unwrap();
        let values = formula
            .symbols
            .iter()
            .map(|(name, at)| (name.as_str(), Extended::new(kept.weights()[*at])));
        oracle::assert_close(evaluate_formula(&formula.text, values).unwrap(), sum.value, 1e-14);

        // A damaged list is refused, or is still one of distinct arborescences.
        let mut damaged = stored;
        let list = if seed % 2 == 0 { &mut damaged.changes } else { &mut damaged.first };
        let (place, arc) = (random.below(list.len() + 1), random.below(graph.arc_count() + 2));
        list.get_mut(place).into_iter().for_each(|own| *own = arc as u32);
        if let Ok(other) = Dominant::from_stored(damaged, &control) {
            let ones = vec![1.0; kept.weights().len()];
            let all = other.scan().evaluate_batch(&ones, &Evaluating::new()).unwrap()[0];
            assert!(other.evaluate(&ones).unwrap().value <= all.value * (1.0 + 1e-12));
            for parents in (0..other.len()).map(|tree| other.parents(tree)) {
                assert!(
                    (0..n)
                        .all(|v| std::iter::successors(Some(v), |&v| parents[v]).nth(n).is_none())
                );
            }
        }
    }
}

#[test]
fn bad_sets_are_refused_by_their_place() {
    let kept = dominant(&oracle::paper_example(), &Options::new().count(4)).unwrap();
    for (bad, logarithms) in
        [(f64::NAN, false), (f64::NEG_INFINITY, false), (f64::NAN, true), (f64::INFINITY, true)]
    {
        let mut sets = vec![1.0; 9 * 20];
        sets[9 * 13 + 8] = bad;
        let error = kept.evaluate_batch(
            &sets,
            None,
            &Evaluating::new().logarithms(logarithms).bound(false),
        );
        assert!(error.unwrap_err().to_string().starts_with("set 13: the number at position 8"));
    }
    assert!(
        kept.evaluate(&[1.0; 8]).is_err()
            && kept.evaluate_batch(&[1.0; 10], None, &Evaluating::new()).is_err()
    );
    for empty in
        [Digraph::from_arcs(0, []).unwrap(), Digraph::from_arcs(2, [(Some(0), 1, 1.0)]).unwrap()]
    {
        let kept = dominant(&empty, &Options::new().tolerance(0.1)).unwrap();
        assert_eq!(kept.evaluate(kept.weights()).unwrap().value.to_f64(), Some(kept.len() as f64));
    }
}
