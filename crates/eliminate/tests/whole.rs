//! Subtraction-free elimination against independent references.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Digraph, Error, Extended};
use arbdet_eliminate::{self as eliminate, ComplexTotals, Turned};
use arbdet_oracle::{self as oracle, Random, assert_close};
use arbdet_order::Plan;
use faer::c64;

fn plan_of(graph: &Digraph) -> Plan {
    Plan::new(graph, &Control::new()).unwrap()
}

fn total(graph: &Digraph) -> Extended {
    eliminate::total_weight(&plan_of(graph), graph, &Control::new()).unwrap()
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
        assert!(error <= eliminate::log_error(&plan_of(&graph), &graph).to_f64());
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
        eliminate::factor(&plan_of(&graph), &graph, &Control::new()).unwrap().solve(&mut x);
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
    let plan = plan_of(&graph);
    let expected = oracle::RBig::from(61).pow(59);
    assert!(
        oracle::error(eliminate::count(&plan, &graph, &Control::new()).unwrap(), &expected) < 1e-13
    );
}

#[test]
fn solves_give_cofactors_with_small_relative_error() {
    let mut random = Random::new(3);
    for (n, decades) in [(7, 2.0), (7, 400.0), (45, 2.0)] {
        let graph = sparse(&mut random, n, |random| random.spread(decades));
        let plan = plan_of(&graph);
        let mut x = vec![Extended::ZERO; n];
        x[2] = Extended::ONE;
        eliminate::factor(&plan, &graph, &Control::new()).unwrap().solve(&mut x);
        let det = oracle::det(&graph);
        for i in (0..n).step_by(n / 7) {
            assert!(oracle::error(x[i], &(oracle::reduced_det(&graph, &[2], &[i]) / &det)) < 1e-13);
        }
    }
}

#[test]
fn what_is_too_large_is_refused_first() {
    let graph = Random::new(7).band(400, 400, Random::unit);
    let small = Control::new().memory(1 << 20);
    assert!(matches!(
        eliminate::total_weight(&plan_of(&graph), &graph, &small),
        Err(Error::OverMemoryBudget { .. })
    ));
}

#[test]
fn one_plan_serves_any_digraph_on_its_pattern() {
    let mut random = Random::new(10);
    let plan = plan_of(&oracle::mesh(12, 2, |i, j| if i == j { 5.0 } else { -1.0 }));
    for _ in 0..20 {
        let graph =
            oracle::mesh(12, 2, |i, j| if i == j { 5.0 } else { -(random.below(3) as f64) / 2.0 });
        let found = eliminate::total_weight(&plan, &graph, &Control::new()).unwrap();
        assert_close(found, oracle::eliminate(&graph), 1e-13);
    }
}

#[test]
fn complex_totals_are_those_of_brute_force_in_any_order_and_range() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let small = random.small_digraph(6);
        // Vertices that have only a root arc make the digraph large enough to be ordered into fronts.
        let (n, padding) = (small.vertex_count(), if seed % 2 == 0 { 0 } else { 50 });
        let arcs = small.arcs().map(|arc| (arc.source, arc.target, arc.weight));
        let padded = arcs.chain((n..n + padding).map(|v| (None, v, 1.0)));
        let graph = Digraph::from_arcs(n + padding, padded).unwrap();
        let angles = Vec::from_iter(small.arcs().map(|_| random.unit() * (seed % 3) as f64));
        let weight = |arc: usize| {
            let own = Extended::new(graph.arc(graph.arc_id(arc).unwrap()).weight);
            let turn = c64::cis(angles.get(arc).copied().unwrap_or(0.0));
            Turned::new(own.times_power_of_two(-5000), turn, turn)
        };
        let plan = Plan::new(&graph, &Control::new()).unwrap();
        let found = ComplexTotals::new(&plan, &graph).totals(&weight, &Control::new()).unwrap();
        let trees = oracle::arborescences(&small);
        let total: Extended = trees.iter().map(|tree| tree.0.abs()).sum();
        for ((size, phase), turns) in found.into_iter().zip(1..) {
            let size = size.times_power_of_two(5000 * (n + padding) as i64);
            if total.is_zero() {
                assert!(size.is_zero());
                continue;
            }
            let term = |(weight, arcs): &(Extended, Vec<usize>)| {
                let angle: f64 = arcs.iter().map(|&arc| angles[arc]).sum();
                c64::cis(angle * f64::from(turns)) * (*weight / total).to_f64_lossy()
            };
            let off = phase * (size / total).to_f64_lossy() - trees.iter().map(term).sum::<c64>();
            // Without phases, weights of both signs can cancel exactly, and a pivot is then raised.
            assert!(off.norm() < if seed % 3 == 0 { 1e-6 } else { 1e-11 }, "seed {seed}: {off}");
        }
    }
}
