//! Elimination, LU and exact arithmetic against independent references.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Digraph, Error, Extended};
use arbdet_eliminate::{Plan, checked_lu, exact, lu, lu_solve};
use arbdet_oracle::{self as oracle, Random, assert_close};

fn total(graph: &Digraph) -> Extended {
    Plan::new(graph).unwrap().total_weight(&Control::new()).unwrap()
}

/// A sparse digraph in which every vertex has a root arc.
fn sparse(random: &mut Random, n: usize, weight: impl Fn(&mut Random) -> f64) -> Digraph {
    let arcs = (0..4 * n).map(|k| ((k >= n).then(|| random.below(n)), k % n, weight(random)));
    Digraph::from_arcs(n, arcs).unwrap()
}

#[test]
fn elimination_is_accurate_and_within_its_bound_at_any_condition() {
    let mut random = Random::new(1);
    for round in 0..150 {
        let (n, decades) = (1 + random.below(11), [1.0, 30.0, 200.0, 600.0][round % 4]);
        let graph = random.digraph(n, 1 + round % 7, |random| random.spread(decades));
        let error = oracle::error(total(&graph), &oracle::det(&graph));
        assert!(error <= 10.0 * n as f64 * ROUNDOFF, "round {round}: {error:e}");
        assert!(error <= Plan::new(&graph).unwrap().error_bound());
    }
}

#[test]
fn blocked_sparse_and_extended_paths_agree_with_the_plain_one() {
    let mut random = Random::new(2);
    for decades in [1.0, 100.0, 350.0, 610.0] {
        let weight = |random: &mut Random| random.spread(decades);
        let graphs = [
            random.band(150, 150, weight),
            random.band(2000, 3, weight),
            sparse(&mut random, 200, weight),
        ];
        for graph in &graphs {
            assert_close(
                total(graph),
                oracle::eliminate(graph),
                10.0 * graph.vertex_count() as f64 * ROUNDOFF,
            );
        }
    }
}

#[test]
fn a_product_that_underflows_is_not_dropped() {
    // The only way from the root into the last vertices is a chain of 1e-200 steps.
    for n in [12, 300] {
        let chain = (1..n).flat_map(|v| [(Some(v - 1), v, 1e-200), (Some(v), v - 1, 1.0)]);
        let graph = Digraph::from_arcs(n, chain.chain([(None, 0, 1e-200)])).unwrap();
        assert_close(total(&graph), (0..n).map(|_| Extended::new(1e-200)).product(), 1e-13);
    }
}

#[test]
fn components_are_eliminated_apart_and_solved_together() {
    let mut random = Random::new(9);
    for round in 0..20 {
        // Short arcs in both directions make small components, and long ones all lead forward.
        let n = 41 + round;
        let mut arcs: Vec<_> = (0..n).map(|v| (None, v, random.unit())).collect();
        for v in 1..n {
            arcs.push((Some(random.below(v)), v, random.spread(30.0)));
            arcs.extend(
                (random.below(3) > 0)
                    .then(|| [(Some(v), v - 1, 0.5), (Some(v - 1), v, 3.0)])
                    .into_iter()
                    .flatten(),
            );
        }
        let order = random.permutation(n);
        let graph = Digraph::from_arcs(
            n,
            arcs.into_iter().map(|(u, v, w)| (u.map(|u| order[u]), order[v], w)),
        )
        .unwrap();
        let det = oracle::eliminate(&graph);
        assert_close(total(&graph), det, 1e-13);
        let mut x = vec![Extended::ZERO; n];
        x[order[n - 1]] = Extended::ONE;
        Plan::new(&graph).unwrap().factor(&Control::new()).unwrap().solve(&mut x);
        // Every vertex drains to the root, so the root arcs weigh a column of the inverse to 1.
        let drained =
            graph.arcs().filter(|arc| arc.source.is_none()).map(|arc| x[arc.target] * arc.weight);
        assert_close(drained.sum(), Extended::ONE, 1e-13);
        let last = order[n - 1];
        assert_close(x[last], oracle::eliminate(&graph.rooted_at(last).unwrap()) / det, 1e-13);
    }
}

#[test]
fn cayley_counts_the_complete_digraph() {
    let graph = oracle::complete(60);
    let plan = Plan::new(&graph).unwrap();
    let expected = dashu_int::UBig::from(61_u8).pow(59);
    assert_eq!(exact(&plan, &Control::new()).unwrap().to_string(), expected.to_string());
    assert!(oracle::error(plan.count(&Control::new()).unwrap(), &expected.into()) < 1e-13);
}

#[test]
fn solves_give_cofactors_with_small_relative_error() {
    let mut random = Random::new(3);
    for (n, decades) in [(7, 2.0), (7, 400.0), (45, 2.0)] {
        let graph = sparse(&mut random, n, |random| random.spread(decades));
        let plan = Plan::new(&graph).unwrap();
        let mut x = vec![Extended::ZERO; n];
        x[2] = Extended::ONE;
        plan.factor(&Control::new()).unwrap().solve(&mut x);
        let det = oracle::det(&graph);
        for i in (0..n).step_by(n / 7) {
            assert!(oracle::error(x[i], &(oracle::reduced_det(&graph, &[2], &[i]) / &det)) < 1e-13);
        }
    }
}

#[test]
fn exact_arithmetic_matches_fraction_free_elimination() {
    let mut random = Random::new(4);
    for round in 0..200 {
        let graph = match round {
            0..4 => sparse(&mut random, 50, |random| random.below(5) as f64 - 2.0),
            _ => random.small_digraph(7),
        };
        let value = exact(&Plan::new(&graph).unwrap(), &Control::new()).unwrap();
        let truth = oracle::det(&graph);
        assert_eq!(value.to_string(), truth.to_string());
        assert!(oracle::error(value.to_extended(), &truth) <= ROUNDOFF);
    }
}

#[test]
fn lu_neither_overflows_nor_minds_scaled_rows() {
    let mut random = Random::new(5);
    for graph in
        [random.band(300, 300, |random| 1e3 * random.unit()), random.band(3000, 2, Random::unit)]
    {
        let (value, estimate) = checked_lu(&graph, &Control::new()).unwrap();
        assert_close(value, total(&graph), estimate);
        assert!(estimate < 1e-10);
        let solution = lu_solve(&graph, &[5], &[5], &Control::new()).unwrap();
        assert_close(solution.entries[0], total(&graph.rooted_at(5).unwrap()) / value, 1e-10);
    }
    let graded = Digraph::from_rows(&[[1e-250, 2e-250], [3e250, 4e250]]).unwrap();
    assert_close(lu(&graded, &Control::new()).unwrap(), Extended::new(-2.0), 1e-14);
}

#[test]
fn the_estimate_of_lu_error_is_not_fooled() {
    let mut random = Random::new(6);
    for round in 0..100 {
        let n = 3 + random.below(8);
        let mut rows: Vec<Vec<f64>> =
            (0..n).map(|_| (0..n).map(|_| random.unit() - 0.5).collect()).collect();
        let gap = 10_f64.powi(-(round % 20));
        rows[0] = (0..n).map(|j| rows[1][j] - rows[2][j] + gap * random.unit()).collect();
        let (value, estimate) =
            checked_lu(&Digraph::from_rows(&rows).unwrap(), &Control::new()).unwrap();
        let truth = oracle::matrix_det(&oracle::exact_rows(&rows));
        if value.is_zero() {
            assert!(estimate == f64::INFINITY && gap < 1e-14);
            continue;
        }
        // Relative to the value, so that the error is finite even for a singular matrix.
        let error = (truth / oracle::exact(value) - oracle::RBig::ONE).to_f64().value().abs();
        assert!(error <= 2.0 * estimate, "{error:e} against {estimate:e}");
        assert!(estimate * gap < 1e-11, "{estimate:e} for a gap of {gap:e}");
    }
}

#[test]
fn what_is_too_large_is_refused_first() {
    let graph = Random::new(7).band(400, 400, Random::unit);
    let small = Control::new().memory(1 << 20);
    assert!(matches!(
        Plan::new(&graph).unwrap().total_weight(&small),
        Err(Error::OverMemoryBudget { .. })
    ));
    assert!(matches!(lu(&graph, &small), Err(Error::OverMemoryBudget { .. })));
    let long = Random::new(8).band(200_000, 1, Random::unit);
    assert!(matches!(
        exact(&Plan::new(&long).unwrap(), &Control::new()),
        Err(Error::TooSlow { .. })
    ));
}
